"""Formatting tables as Markdown and as LaTeX."""

import math
import re
from itertools import groupby
from textwrap import wrap
from typing import Any

import pandas as pd

from .._runtime.atomic import atomic
from ..study import destination
from ._statistics import Estimate
from ._typesetting import escaped

_LONGEST_UNWRAPPED = 60  # characters; in LaTeX, a column with a longer cell becomes a paragraph
_HEADING_WIDTH = 14  # characters in each line of a LaTeX heading that spans several columns


def _decimals(estimate: Estimate) -> int:
    """Enough decimals to show two digits of the interval's width, but no trailing zeros."""
    width = estimate.high - estimate.low
    most = max(0, 1 - math.floor(math.log10(width))) if 0 < width < math.inf else 3
    return next((k for k in range(most) if all(round(x, k) == round(x, most) for x in estimate)), most)


def _text(value: Any) -> str:
    if isinstance(value, Estimate):
        return f"{value:z.{_decimals(value)}f}"
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:z.4g}" if abs(value) < 1e4 else f"{value:.12g}"
    return " ".join(str(value).splitlines())


def _labelled(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Turn the row labels into columns, unless they only number the rows."""
    table = pd.DataFrame(table)
    if not any(table.index.names) and pd.api.types.is_integer_dtype(table.index):
        return table
    return table.reset_index(names=[name or "" for name in table.index.names], allow_duplicates=True)


def _with_intervals(table: pd.DataFrame) -> pd.DataFrame:
    """Merge the columns `low` and `high` into the column before them, whose cells become estimates."""
    names = list(table)
    if "low" not in names[1:] or names[names.index("low") + 1 :][:1] != ["high"]:
        return table
    centre = names[names.index("low") - 1]
    rows = table[[centre, "low", "high"]].itertuples(index=False)
    merged = table.drop(columns=["low", "high"])
    merged[centre] = [row[0] if pd.isna(row[1]) else Estimate(*map(float, row)) for row in rows]
    return merged


def printed_decimals(published: pd.Series) -> int:
    """The number of decimals with which a paper printed a column."""
    return max(len(str(value).partition(".")[2]) for value in published)


def _comparable_text(values: pd.Series, published: pd.Series) -> pd.Series:
    """Numbers with the paper's decimals. A fraction next to a column of whole numbers gets two."""
    if not pd.api.types.is_numeric_dtype(values):
        return values.map(_text)
    decimals = printed_decimals(published) or (2 if (values.dropna() % 1).any() else 0)
    return values.map(f"{{:.{decimals}f}}".format).where(values.notna(), "")


def as_text(table: pd.DataFrame) -> tuple[pd.DataFrame, list[bool]]:
    """Every cell as text, and whether each column holds numbers.

    In a table from `side_by_side`, each column "disagrees" becomes a mark in the column "ours".
    """
    labels, texts, numeric = [], [], []
    for label, values in table.items():
        heading, source = label if table.columns.nlevels == 2 else (label, None)
        if source == "disagrees" and (heading, "ours") in table:
            continue
        if source and (heading, "published") in table:
            text = _comparable_text(values, table[heading, "published"])
            if source == "ours" and (heading, "disagrees") in table:
                text = text.mask(table[heading, "disagrees"], text + "†")
        else:
            text = list(map(_text, values))
        labels.append(label)
        texts.append(list(text))
        numeric.append(pd.api.types.is_numeric_dtype(values))
    return pd.DataFrame(texts, pd.Index(labels)).T, numeric


def _heading(label: Any) -> str:
    """A column's label as words: "error_pct" becomes "error %", and two levels are joined by a comma."""
    text = _text([part for part in label if part != ""] if isinstance(label, tuple) else label)
    return re.sub(r"(?<!\bZS)_", " ", text.replace("_pct", " %"))  # ZS_DYN is the name of an algorithm


def markdown(table: pd.DataFrame) -> str:
    """Format a table as Markdown.

    Parameters
    ----------
    table : pandas.DataFrame
        Any table. Numbers get four significant digits, except in a table from `side_by_side`, where they get
        the paper's digits, and † marks a disagreement.

    Returns
    -------
    str
        The table, with its row labels unless they only number the rows.

    Examples
    --------
    >>> print(markdown(pd.DataFrame({"n": [10], "error_pct": [1.23456]})))
    | n | error % |
    | ---: | ---: |
    | 10 | 1.235 |
    <BLANKLINE>
    """
    cells, numeric = as_text(_labelled(table))
    rows = [map(_heading, cells), *cells.to_numpy()]
    rows = [[re.sub(r"([|*])", r"\\\1", cell) for cell in row] for row in rows]
    rows.insert(1, ["---:" if right else "---" for right in numeric])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _latex_header(labels: pd.Index) -> list[str]:
    """One row of headings, or two if the labels have two levels. A heading that spans columns is wrapped."""
    if labels.nlevels != 2:
        return [" & ".join(escaped(_heading(label)) for label in labels)]
    spans = []
    for heading, group in groupby(labels.get_level_values(0)):
        count, lines = len(list(group)), wrap(_heading(heading), _HEADING_WIDTH, break_long_words=False)
        stacked = r"\\".join(map(escaped, lines))
        spans.append(rf"\multicolumn{{{count}}}{{c}}{{\shortstack{{{stacked}}}}}")
    return [" & ".join(spans), *_latex_header(labels.get_level_values(1))]


def latex(table: pd.DataFrame) -> str:
    """Format a table as a LaTeX tabular, which needs only pdflatex and the package booktabs.

    Parameters
    ----------
    table : pandas.DataFrame
        Any table. Numbers are printed as by `markdown`. The columns `low` and `high` are joined to the column
        before them, as in 1.2 [0.9, 1.5]. A character that would need a further package is replaced by its
        code, such as (U+4E2D).

    Returns
    -------
    str
        The tabular environment.
    """
    cells, numeric = as_text(_with_intervals(_labelled(table)))
    alignment = ["r" if right else "l" for right in numeric]
    for k, (label, texts) in enumerate(cells.items()):
        if max(map(len, [_heading(label), *texts])) > _LONGEST_UNWRAPPED:
            alignment[k] = r"p{0.3\linewidth}"
    header = [rf"{row} \\" for row in _latex_header(cells.columns)]
    body = [" & ".join(map(escaped, row)) + r" \\" for row in cells.to_numpy()]
    begin = rf"\begin{{tabular}}{{{''.join(alignment)}}}"
    return "\n".join([begin, r"\toprule", *header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def save_for_authors(table: pd.DataFrame, name: str) -> None:
    """Write a table as Markdown and as LaTeX, to data/results/tables/NAME.md and NAME.tex.

    Outside a pipeline stage, that folder is under scratch/.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, which is formatted by `markdown` and by `latex`.
    name : str
        The name of both files, without the suffix.
    """
    for suffix, render in ("md", markdown), ("tex", latex):
        with atomic(destination(f"data/results/tables/{name}.{suffix}")) as draft:
            draft.write_bytes(render(table).encode())
