"""Writing an xlsx workbook: the table on the first sheet, and a summary of what was read on the second."""

import math
import re
import textwrap
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ..._runtime.atomic import StrPath, atomic
from ..._runtime.errors import InputError
from .output import Output

_MOST_CHARACTERS, _MOST_DIGITS = 32_767, 15  # that a cell can hold
_MOST_COLUMNS = 16_384
_FIRST_DAY = date(1900, 3, 1)  # spreadsheet programs disagree about earlier dates
_WIDEST, _SUMMARY_WIDTH = 50, 100  # characters
_LINE_HEIGHT = 15  # points
_MEASURED_ROWS = 1000  # a column is made wide enough for these first rows
# xlsx writes a character that XML cannot hold as _xHHHH_. An underscore that looks like the start of such an
# escape must be escaped too.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_BOLD = Font(name="Calibri", size=11, bold=True)
_STYLES: dict[str, dict[str, Any]] = {
    "header": {
        "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", "1F4E79"),
    },
    "late": {"fill": PatternFill("solid", "FBD9C5")},
    "best": {"font": _BOLD, "fill": PatternFill("solid", "D5EFE3")},
    "bold": {"font": _BOLD},
    "text": {"alignment": Alignment("left", indent=1)},
    "above numbers": {"alignment": Alignment("right", indent=2)},  # clear of the filter button
    "wrapped": {"alignment": Alignment(wrap_text=True, vertical="top")},
}


def _fits_a_cell(value: Any) -> bool:
    """Tell whether a cell can hold a number, a date or a time without changing it."""
    if isinstance(value, Integral | Decimal):
        return sum(map(str.isdigit, str(value))) <= _MOST_DIGITS
    if isinstance(value, float):
        return math.isfinite(value)
    if getattr(value, "tzinfo", None):
        return False
    if isinstance(value, date):
        return value.toordinal() >= _FIRST_DAY.toordinal()
    return isinstance(value, time | timedelta)


def _storable(value: Any) -> Any:
    """Return the value itself if a cell can hold it unchanged, and otherwise its text."""
    if value is None or (isinstance(value, float | date) and value != value):  # NaN and NaT
        return None
    if not isinstance(value, str) and _fits_a_cell(value):
        return value
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))


def _kind(value: Any) -> type:
    """Return a value's type. The subclasses that pandas and NumPy define count as the built-in types."""
    return next((kind for kind in (datetime, timedelta, float) if isinstance(value, kind)), type(value))


def _column_format(values: list[Any]) -> dict[type, str]:
    """Return a column's number format for each type of cell that needs one.

    Numbers with many decimals, such as durations that come from rates, are shown with two. The cells keep all
    their digits.
    """
    seconds = any(isinstance(value, datetime) and value.second for value in values)
    formats: dict[type, str] = {date: "ddd yyyy-mm-dd", bool: '"TRUE";"TRUE";"FALSE"'}
    formats |= {time: "hh:mm:ss", timedelta: "[h]:mm:ss"}
    formats[datetime] = "ddd yyyy-mm-dd hh:mm:ss" if seconds else "ddd yyyy-mm-dd hh:mm"
    fractions = [value for value in values if isinstance(value, float) and value]
    if any(value != round(value, 4) for value in fractions) and min(map(abs, fractions)) >= 0.005:
        formats |= {float: "0.00", int: "0.00"}
    return formats


def _width(header: str, values: list[Any], formats: dict[type, str]) -> int:
    """Return the width of a column, in characters."""

    def length(value: Any) -> int:
        if isinstance(value, date):
            return len(formats[_kind(value)])
        if isinstance(value, float) and float in formats:
            return len(f"{value:.2f}")
        return sum(2 if letter >= "\u2e80" else 1 for letter in str(value))  # East Asian letters are wide

    beside_filter_button = length(header) + 2
    return min(_WIDEST, max(beside_filter_button, *map(length, values[:_MEASURED_ROWS])) + 2)


def _header_styles(values: list[Any]) -> tuple[str, ...]:
    """Return the styles of a header, which is aligned like the cells below it."""
    first = next((value for value in values if value is not None), "")
    return ("header",) if isinstance(first, str) else ("header", "above numbers")


class _Sheet:
    """A sheet that is written row by row, and prints on the width of one page."""

    def __init__(self, workbook: Workbook, title: str, widths: Iterable[int]) -> None:
        self.sheet = sheet = workbook.create_sheet(title)
        self._cache: dict[tuple[tuple[str, ...], str | None], Any] = {}
        for k, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(k)].width = width
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def cell(self, value: Any, styles: tuple[str, ...], number_format: str | None = None) -> Any:
        """Return a cell with the named styles from `_STYLES`, or the bare value if it needs no style."""
        if not (styles or number_format or isinstance(value, str)):
            return value
        cell = WriteOnlyCell(self.sheet, value)
        if isinstance(value, str):
            cell.data_type, styles = "s", ("text", *styles)  # text is never stored as a formula
        if (styles, number_format) not in self._cache:  # styling each cell anew is slow
            for style in styles:
                for name, setting in _STYLES[style].items():
                    setattr(cell, name, setting)
            cell.number_format = number_format or "General"
            self._cache[styles, number_format] = cell._style
        cell._style = self._cache[styles, number_format]
        return cell


def _add_table(workbook: Workbook, output: Output, columns: dict[str, list[Any]]) -> None:
    """Add the sheet with the table. Its header has filter buttons, and stays in view."""
    formats = {header: _column_format(values) for header, values in columns.items()}
    for header in output.formats.keys() & formats.keys():
        formats[header] = dict.fromkeys((int, float), output.formats[header])
    table = _Sheet(workbook, output.title, map(_width, columns, columns.values(), formats.values()))
    sheet, rows = table.sheet, list(zip(*columns.values(), strict=True))
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    sheet.append([table.cell(header, _header_styles(values)) for header, values in columns.items()])
    for k, row in enumerate(rows):
        usual, cells = ("late",) if output.late and output.late[k] else (), []
        for header, value in zip(columns, row, strict=True):
            styles = ("best",) if (k, header) in output.best else usual
            cells.append(table.cell(value, styles, formats[header].get(_kind(value))))
        sheet.append(cells)


def _add_summary(workbook: Workbook, output: Output) -> None:
    """Add the summary sheet. Rows are given a height, since wrapped text does not enlarge them."""
    summary = _Sheet(workbook, "summary", (16, _SUMMARY_WIDTH))
    for row, (label, text) in enumerate(output.summary, 1):
        lines = len(textwrap.wrap(text, _SUMMARY_WIDTH, max_lines=25))
        summary.sheet.row_dimensions[row].height = _LINE_HEIGHT * lines
        styles = ("wrapped", "late") if label == "Warning" else ("wrapped",)
        summary.sheet.append([summary.cell(label, (*styles, "bold")), summary.cell(_storable(text), styles)])


def write_workbook(output: Output, path: StrPath) -> None:
    """Write a workbook, or refuse a table that it cannot hold completely."""
    if (count := len(output.columns)) > _MOST_COLUMNS:
        cause = f"the plan has {count:,} columns, and a workbook holds {_MOST_COLUMNS:,}"
        raise InputError(f"{path}: {cause}: save it as csv")
    columns = {_storable(header): list(map(_storable, values)) for header, values in output.columns.items()}
    for header, values in columns.items():
        for row, value in enumerate([header, *values], 1):
            if isinstance(value, str) and len(value) > _MOST_CHARACTERS:
                cause = f"row {row}, column {str(header)[:40]!r} has {len(value):,} characters"
                raise InputError(f"{path}: {cause}, and a cell holds {_MOST_CHARACTERS:,}: save it as csv")
    with atomic(path) as draft:
        workbook = Workbook(write_only=True)
        _add_table(workbook, output, columns)
        _add_summary(workbook, output)
        workbook.save(draft)
