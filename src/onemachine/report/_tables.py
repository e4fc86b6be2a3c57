"""Tables for authors."""

import re
from typing import Any

import pandas as pd

from .._runtime.atomic import atomic
from ..study import destination

_LATEX = {"\\": r"\textbackslash{}", "|": r"\textbar{}", "~": r"\~{}", "^": r"\^{}"}


def _cells(table: pd.DataFrame) -> tuple[list[list[str]], list[bool]]:
    """The header and rows as text, and which columns hold numbers."""

    def text(value: Any) -> str:
        return (
            ""
            if pd.isna(value)
            else f"{value:.{4 if abs(value) < 1e4 else 12}g}"
            if isinstance(value, float)
            else str(value)
        )

    header = [str(column).replace("_pct", " %").replace("_", " ") for column in table]
    rows = [list(map(text, row)) for row in table.itertuples(index=False)]
    return [header, *rows], [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def markdown(table: pd.DataFrame) -> str:
    rows, numeric = _cells(table)
    rows = [[re.sub(r"([|*])", r"\\\1", cell) for cell in row] for row in rows]
    rows.insert(1, ["---:" if right else "---" for right in numeric])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex(table: pd.DataFrame) -> str:
    """A tabular for the booktabs package."""
    rows, numeric = _cells(table)

    def escaped(cell: str) -> str:
        return re.sub(r"[\\|~^&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), cell)

    header, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
    begin = rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in numeric)}}}"
    return "\n".join([begin, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def save_for_authors(table: pd.DataFrame, name: str) -> None:
    for suffix, render in ("md", markdown), ("tex", latex):
        with atomic(destination(f"data/results/tables/{name}.{suffix}")) as draft:
            draft.write_bytes(render(table).encode())
