"""Reading the files that come from outside: another program's results, and optima.csv.

Both have a row for each instance. People open and save them in spreadsheets, so a file may have semicolons or
tabs, decimal commas and a byte order mark. Every cell is read as text, so that a name such as 007 survives.
"""

import io
import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from .._runtime.errors import InputError

_UNSIGNED = r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_NUMBERS = {"seconds": _UNSIGNED, "optimum": f"-?{_UNSIGNED}"}  # what each numeric column may hold


class Row(NamedTuple):
    """What a file says about one instance."""

    place: str  # the file and the row, for messages
    order: str | None  # job names; None if the file has no row for the instance
    number: float  # the seconds or the optimum; NaN if not given


def _cells(path: Path) -> tuple[list[list[Any]], bool]:
    """A CSV file's rows of cells, and whether its numbers may have decimal commas."""
    import pandas as pd

    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        separator = next((letter for letter in text if letter in ",;\t"), ",")
        options = {"dtype": str, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
        table = pd.read_csv(io.StringIO(text), sep=separator, header=None, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a CSV file in UTF-8: {str(error).strip()}") from None
    return table.fillna("").to_numpy().tolist(), separator != ","


def _text(cell: Any) -> str:
    """A DataFrame may hold an order as a list of job names."""
    if isinstance(cell, Collection) and not isinstance(cell, str):
        return " ".join(f'"{job}"' for job in cell)
    return str(cell).strip()


def read_rows(source: Any, required: str, numeric: str, instances: Collection[str]) -> dict[str, Row]:
    """Read a path or a DataFrame, and return the row of each instance that it names.

    It must have the columns `name` and `required`. The column `numeric` may be absent. A file's rows are
    numbered as in a spreadsheet, where the header is row 1, and a DataFrame's rows by its index.
    """
    if hasattr(source, "columns"):
        title, labels, decimal_comma = "the DataFrame", list(source.index), False
        header, body = list(source), source.astype(object).where(source.notna(), "").to_numpy().tolist()
    else:
        (header, *body), decimal_comma = _cells(Path(source))
        title, labels = str(source), list(range(2, len(body) + 2))
    header = [_text(column).lower() for column in header]
    if header.count("name") != 1 or header.count(required) != 1:
        raise InputError(f"{title} needs one column 'name' and one column {required!r}, but has {header}")
    rows: dict[str, Row] = {}
    for label, cells in zip(labels, body, strict=True):
        row, place = dict(zip(header, map(_text, cells), strict=True)), f"{title}, row {label}"
        name, number = row["name"], row.get(numeric, "")
        if not any(row.values()):
            continue
        if name not in instances:
            raise InputError(f"{place}: {name!r} is not among the {len(instances):,} instances of this run")
        if name in rows:
            raise InputError(f"{place}: the instance {name!r} is repeated from {rows[name].place}")
        number = number.replace(",", ".") if decimal_comma else number
        if number and not re.fullmatch(_NUMBERS[numeric], number):
            raise InputError(f"{place}: {row[numeric]!r} is not a valid number in the column {numeric!r}")
        rows[name] = Row(place, row.get("order", ""), float(number or math.nan))
    return rows
