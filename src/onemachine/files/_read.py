"""Reading a table of jobs from a file, standard input or a DataFrame."""

import os
import sys
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from .._runtime.errors import InputError, JobError
from ..model._hours import SECONDS
from ..model._instance import Instance
from ._grids import Grid, frame_grid, json_grid, orlib_grid, text_grids, workbook_grids
from ._headers import unit_of
from ._table import find_table
from ._text import decode
from ._values import to_instance

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _bytes_of(source: Any) -> bytes:
    try:
        if isinstance(source, str | os.PathLike):
            return sys.stdin.buffer.read() if source == "-" else Path(source).expanduser().read_bytes()
        if not hasattr(source, "read"):
            raise InputError(f"expected a path, an open file or a DataFrame, not a {type(source).__name__}")
        data = source.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    return data.encode() if isinstance(data, str) else bytes(data)


def _check_options(decimal: str | None, dates: str | None, unit: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , and not {decimal!r}")
    if dates not in (None, "dmy", "mdy"):
        raise InputError(f"--dates must be dmy or mdy, not {dates!r}")
    if unit is not None and not unit_of(unit):
        raise InputError(f"--unit must be one of {', '.join(SECONDS)}, not {unit!r}")


def read(
    source: Any,
    *,
    sheet: str | int | None = None,
    columns: str | Sequence[str] | None = None,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    orlib: int | None = None,
    instance: int | None = None,
) -> Instance:
    """The jobs in a CSV, TSV, xlsx or JSON file, in standard input ("-"), an open file or a DataFrame.

    Each option is the command line's flag of the same name; `mapping` is --map, as {header: field}.
    What was assumed on the way is in the result's `notices`.
    """
    _check_options(decimal, dates, unit)
    notices: list[str] = []

    def grids() -> list[Grid]:
        if hasattr(source, "columns"):
            return [frame_grid(source)]
        data = _bytes_of(source)
        if data.startswith(_OLD_EXCEL):
            raise InputError("this is an xls workbook, or one with a password: save it as plain xlsx or CSV")
        if data.startswith(_ZIP):
            return workbook_grids(data, sheet)
        text = decode(data, encoding, notices)
        if orlib is not None:
            return [orlib_grid(text, orlib, instance)]
        is_json = text.lstrip().startswith(("{", "[")) and text.rstrip().endswith(("}", "]"))
        return [json_grid(text)] if is_json or name.lower().endswith(".json") else text_grids(text, delimiter)

    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the table"
    name = "standard input" if name == "-" else name
    try:
        table = find_table(grids(), columns, mapping or {}, notices)
        jobs = to_instance(table, decimal, dates, start, unit and unit_of(unit), notices)
    except JobError as error:
        raise InputError(
            f"{name}: {table.place(error.job, table.fields[error.field])}: {error.cause}"
        ) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

    extra: dict[str, list[Any]] = {}
    for k, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True)):
        if k not in table.fields.values() and (header != f"column {k + 1}" or cells.count(None) < len(cells)):
            extra[f"{header} ({k + 1})" if header in extra else header] = cells
    if extra:
        notices.append(f"carried to the output, and not used in solving: {', '.join(map(repr, extra))}")
    jobs.extra, jobs.notices = extra, (*notices, *jobs.notices)
    return jobs
