"""Writing schedules."""

import csv
import os
import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._runtime.atomic import StrPath, atomic
from .._runtime.errors import InputError
from ..model._schedule import Result, Schedule

TABLE_FORMATS = (".csv", ".tsv", ".xlsx")
CHART_FORMATS = (".png", ".svg", ".pdf")
_LENGTHS = ("processing", "lateness", "tardiness")  # beside dates, these need their unit


def check_target(path: StrPath, formats: Iterable[str]) -> None:
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(f"{path}: the name must end in {' or '.join(formats)}")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {target.parent} does not exist")
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is a folder, or its folder is read-only")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if isinstance(cell, str) and re.match(r"[-=+@]", cell) and not re.fullmatch(r"[-+]?[\d.,]+", cell):
        return "'" + cell
    return cell


def _write_workbook(rows: Iterable[Iterable[Any]], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def as_cell(value: Any) -> Any:
        native = value is None or isinstance(value, int | float | Decimal | date | time | timedelta)
        if native and not getattr(value, "tzinfo", None):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        cell.data_type = "s"
        return cell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("schedule")
    sheet.freeze_panes = "A2"
    sheet.sheet_format.defaultColWidth = 19  # a date and a time
    for row in rows:
        sheet.append([as_cell(value) for value in row])
    workbook.save(path)


def write(result: Result | Schedule, path: StrPath) -> None:
    """Save a schedule as CSV, TSV or xlsx, one row per job in its order."""
    check_target(path, TABLE_FORMATS)
    schedule = result.schedule if isinstance(result, Result) else result
    columns, calendar = schedule._columns(), schedule.jobs.calendar
    lengths = {name: f"{name} ({calendar.unit})" for name in _LENGTHS} if calendar else {}
    rows = [tuple(lengths.get(name, name) for name in columns), *zip(*columns.values(), strict=True)]
    suffix = Path(path).suffix.lower()
    with atomic(path) as draft:
        if suffix == ".xlsx":
            _write_workbook(rows, draft)
            return
        # Excel needs a byte-order mark to read anything but ASCII as UTF-8.
        plain = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
        with draft.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as file:
            writer = csv.writer(file, delimiter="\t" if suffix == ".tsv" else ",")
            writer.writerows(map(_inert, row) for row in rows)
