"""Workbooks in xlsx, ods, xls and xlsb. python-calamine reads the cells, and `sheet_xml` adds what it omits.

calamine allocates the whole rectangle from a sheet's first cell to its last, so even a small file can need
more memory than there is. The size of that rectangle is therefore checked before calamine loads a sheet.
"""

import io
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time, timedelta
from functools import partial
from typing import Any
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...._runtime.errors import InputError
from ....model._wording import named
from ..request import MAX_UNPACKED_BYTES, Request
from .grid import Grid, Page, check_shape, page_of, whole_grid
from .sheet_xml import SheetDetails, Xlsx, column_letters, ods_details

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_FILLED_CELL = r'<c (?:[^>]*? )??r="{}"[^>/]*>'
_LARGE_AREA = 10**6  # up to this many empty cells are not worth removing
# The DIMENSIONS record of an xls sheet. Its groups are the numbers of rows and columns in use.
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\x01]\0).\0(.[\0\x01])\0\0", re.DOTALL)
_XLSB_ROW, _XLSB_FILLED_CELLS = 0, range(2, 12)  # the types of records, which begin with a row or a column
_INDEX = struct.Struct("<I")  # of a row or a column in xlsb, counted from 0
_HAS_PASSWORD = "this workbook has a password: save it without one"


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn any failure of a parser into an InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust code does not derive from Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if "password" in str(error).casefold():
            raise InputError(_HAS_PASSWORD) from None
        raise InputError(f"this is not a readable xlsx, xls or ods workbook ({error})") from None


def _page(sheet: Any, details: SheetDetails, rows: Sequence[int] = (), columns: Sequence[int] = ()) -> Page:
    """Combine calamine's cells with the details. `rows` and `columns` number a sheet that was compacted."""
    table = dict(zip(rows or range(1, 2**31), sheet.to_python(skip_empty_area=False), strict=False))
    index = {number: k for k, number in enumerate(columns)}
    for (row, column), cell in (details.negatives | details.cells).items():
        cells, k = table.setdefault(row, []), index.get(column, column - 1)
        cells += [None] * (k + 1 - len(cells))
        if (row, column) in details.cells or isinstance(cells[k], date | time | timedelta):
            cells[k] = cell
    page = page_of(
        (row, [int(c) if type(c) is float and c.is_integer() else c for c in table[row]])
        for row in sorted(table)
    )
    spans = sheet.merged_cell_ranges if not details.merges and not rows else None
    merges = details.merges or [(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in spans or ()]
    page = replace(page, hidden_rows=details.hidden_rows, hidden_columns=details.hidden_columns)
    numbers = np.array(columns[: page.cells.shape[1]]) if columns else page.column_numbers
    return replace(page, column_numbers=numbers, merges=merges)


def _compacted(xlsx: Xlsx, title: str, xml: str, rows: list[int], columns: list[int]) -> Any:
    """Load a copy of the sheet that has only the given rows and columns, renumbered without gaps."""
    numbers, letters = column_letters(), list(column_letters())
    row_of = {str(number): k for k, number in enumerate(rows, 1)}
    column_of = dict(zip(columns, letters, strict=False))

    def moved(found: re.Match[str]) -> str:
        return f' r="{column_of.get(numbers[found[1]], "A")}{row_of.get(found[2], 1)}"'

    xml = re.sub(r"<c [^>]*/>|<dimension [^>]*/>", "", xml)
    xml = re.sub(r' r="([A-Z]+)(\d+)"(?=[^<>]*>)', moved, xml)
    with ZipFile(file := io.BytesIO(), "w") as copy:
        for path in xlsx.archive.namelist():
            copy.writestr(path, xml if path == xlsx.sheets[title] else xlsx.archive.read(path))
    return CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue())).get_sheet_by_name(title)


def _xlsx_page(book: Any, xlsx: Xlsx, title: str) -> Page:
    """Load a sheet of an xlsx workbook. If most of its rectangle is empty, compact it first."""
    xml = xlsx.xml(title)
    check_shape(xml.count("</c>"), 1)
    digits = len(str(max(xml.count("</row>"), 9999)))
    if not re.search(rf' r="[A-Z](?:[A-Z]|\d{{{digits + 1}}})', xml):  # no cell is past column Z, or far down
        return _page(book.get_sheet_by_name(title), xlsx.details(xml))
    letters = set(re.findall(_FILLED_CELL.format(r"([A-Z]+)\d+"), xml))
    rows = sorted(map(int, set(re.findall(_FILLED_CELL.format(r"[A-Z]+(\d+)"), xml))))
    columns = sorted(column_letters()[name] for name in letters)
    check_shape(len(rows), len(columns))
    height, width = max(rows, default=0), max(columns, default=0)
    if width > 10 * len(columns) + 100 or height * width > 3 * len(rows) * len(columns) + _LARGE_AREA:
        return _page(_compacted(xlsx, title, xml, rows, columns), xlsx.details(xml), rows, columns)
    return _page(book.get_sheet_by_name(title), xlsx.details(xml))


def _check_xlsb_sheet(data: bytes) -> None:
    """Check the rectangle of an xlsb sheet's filled cells.

    The sheet is a sequence of records. Each has a type, a length and that many bytes. The type and the length
    are written with seven bits in each byte, and with the eighth bit set if another byte follows.
    """
    # A quick test first. If every record is shorter than 128 bytes, every row is below 2**20 and every filled
    # cell is in the first 64 columns, then the sheet is within the limit.
    small_type = rb"\0(?=...[\0-\x0f]\0)|[\x02-\x0b](?=.[\0-\x3f]\0\0\0)|[\x01\x0c-\x7f]|[\x80-\xff]."
    short_body = b"|".join(rb"\x%02x.{%d}" % (length, length) for length in range(128))
    if re.fullmatch(rb"(?s)(?:(?:%b)(?:%b))*+" % (small_type, short_body), data):
        return
    position = row = height = width = 0
    while position < len(data):
        kind = data[position]  # a type of two bytes begins with 128 or more, and is neither a row nor a cell
        position += 2 if kind < 128 else 3
        length, shift = data[position - 1] & 127, 0
        while data[position - 1] >= 128 and shift < 21:  # a length has at most four bytes
            position, shift = position + 1, shift + 7
            length += (data[position - 1] & 127) << shift
        if kind == _XLSB_ROW:
            row = _INDEX.unpack_from(data, position)[0] + 1
        elif kind in _XLSB_FILLED_CELLS:
            height, width = max(height, row), max(width, _INDEX.unpack_from(data, position)[0] + 1)
        position += length
    check_shape(height, width)


def _reader(data: bytes, request: Request) -> tuple[Any, Callable[[str], Page]]:
    """Check a workbook's size and open it. Returns it, and a function that loads a sheet by its name."""
    archive = ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    parts = {part.filename: part.file_size for part in archive.infolist()} if archive else {}
    if sum(parts.values()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6:,} MB, which is the limit")
    if not archive and _ENCRYPTED in data:
        raise InputError(_HAS_PASSWORD)
    details = ods_details(archive) if archive and "content.xml" in parts else {}  # it checks the size too
    if not archive:  # calamine loads all sheets of an xls workbook at once
        shapes = _XLS_DIMENSIONS.findall(data)
        check_shape(sum(int.from_bytes(r, "little") * int.from_bytes(c, "little") for r, c in shapes), 1)
    for path in parts:
        if archive and re.fullmatch(r"xl/worksheets/[^/]*\.bin", path):
            _check_xlsb_sheet(archive.read(path))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if archive and not details and "xl/workbook.bin" not in parts:
        return book, partial(_xlsx_page, book, Xlsx(archive))
    if not details:
        if request.visible:
            raise InputError(f"{named('visible')} cannot tell what this format hides: save it as xlsx or ods")
        merged = ", and merged cells" if archive else ""
        request.note(f"in this format, hidden rows count like any other, and errors{merged} as blanks")
    return book, lambda title: _page(book.get_sheet_by_name(title), details.get(title, SheetDetails()))


def workbook_grids(data: bytes, request: Request) -> list[Grid]:
    """Return a grid for each worksheet. A sheet's cells are loaded when they are first needed."""
    with _refusing_damage():
        book, read_sheet = _reader(data, request)
    load, visible = _refusing_damage()(read_sheet), SheetVisibleEnum.Visible
    if not (sheets := [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]):
        raise InputError("there are no jobs: it has no worksheet")
    return [whole_grid(partial(load, s.name), sheet=s.name, hidden=s.visible != visible) for s in sheets]
