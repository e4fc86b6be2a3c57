"""Finding the table of jobs in a file's grids: its header, its rows, and which column is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from .._runtime.errors import InputError
from ..model._numbers import MAX_JOBS, check_size
from ._grids import Grid, Row
from ._headers import field_of, folded, preference

_SEARCHED_ROWS = 100  # for the header
_TOTALS = {"total", "totals", "sum", "grandtotal", "итого", "всего", "сумма", "razem", "suma"}


@dataclass
class Table:
    grid: Grid
    headers: list[str]
    numbers: list[int]
    columns: list[list[Any]]
    fields: dict[str, int]

    def place(self, job: int, column: int) -> str:
        sheet = f"sheet {self.grid.sheet!r}, " if self.grid.sheet else ""
        return f"{sheet}{self.grid.row_word} {self.numbers[job]}, column {self.headers[column]!r}"


def _trimmed(cell: Any) -> Any:
    return (cell.strip().strip("\u200b\ufeff") or None) if isinstance(cell, str) else cell


def _filled_rows(grid: Grid, most: int) -> list[Row]:
    rows = ((number, [_trimmed(cell) for cell in cells]) for number, cells in grid.rows())
    return list(islice((row for row in rows if row[1].count(None) < len(row[1])), most))


def _is_numeric(cell: Any) -> bool:
    return cell is not None and bool(re.fullmatch(r"[-+−]?[\d.,\s']+(e[-+]?\d+)?", str(cell), re.IGNORECASE))


def _field_named(word: str, option: str) -> str | None:
    if word.strip() in ("", "-", "_", "skip"):
        return None
    if not (field := field_of(word)):
        raise InputError(f"{option}: {word!r} is not one of job, processing, due, release, weight and skip")
    return field


def _read_mapping(mapping: Mapping[str, str]) -> dict[str, str | None]:
    """Folded headers and their fields. A pair may also come as field and header."""
    pairs = [
        (b, a) if field_of(a) and not field_of(b) and b != "skip" else (a, b) for a, b in mapping.items()
    ]
    return {folded(header) or header: _field_named(field, "--map") for header, field in pairs}


def _fields(cells: Sequence[Any], mapped: dict[str, str | None]) -> list[str | None]:
    """A mapped header takes its field from any header that would have had it."""
    keys = [folded(cell) or str(cell) for cell in cells]
    usual = [None if field in mapped.values() else field for field in map(field_of, cells)]
    return [mapped.get(key, field) for key, field in zip(keys, usual, strict=True)]


def _no_header(grids: list[Grid], mapped: dict[str, str | None]) -> InputError:
    rows = [row for grid in grids for row in _filled_rows(grid, 5)]
    if not rows:
        return InputError("there are no jobs: it is empty")
    number, cells = max(rows, key=lambda row: len(set(_fields(row[1], mapped)) - {None}))
    if not any(_fields(cells, mapped)):
        tops = [top[0] for grid in grids if (top := _filled_rows(grid, 1))]
        number, cells = next((row for row in tops if len(row[1]) > 1), tops[0])
    if sum(map(_is_numeric, cells)) >= 2:
        return InputError(
            f"its {len(cells)} columns have no header, so it is not clear which is which: name them with "
            "--columns, as in --columns processing,due,weight (for OR-Library files, use --orlib)"
        )
    lacking = [field for field in ("processing", "due") if field not in _fields(cells, mapped)]
    shown = ", ".join(repr(str(cell)[:40]) for cell in cells[:12] if cell is not None)
    return InputError(
        f"no column is recognised as {' or '.join(lacking)} among {shown} (row {number}): "
        f"name it with --map, as in --map 'HEADER={lacking[0]}'"
    )


def _headed(grids: list[Grid], mapped: dict[str, str | None]) -> tuple[Grid, int]:
    """The grid with a header, and that header's index among its filled rows."""
    found = []
    for grid in grids:
        for k, (_, cells) in enumerate(_filled_rows(grid, _SEARCHED_ROWS)):
            fields = _fields(cells, mapped)
            if {"processing", "due"} <= set(fields) and not str(cells[0]).startswith("# "):
                found.append((grid, k))
                break
        if found and grid.sheet is None:
            break
    if len(found) > 1:
        sheets = ", ".join(repr(grid.sheet) for grid, _ in found)
        raise InputError(f"the sheets {sheets} all hold jobs: choose one with --sheet")
    if not found:
        raise _no_header(grids, mapped)
    return found[0]


def _unheaded(grids: list[Grid], width: int) -> tuple[Grid, int]:
    """The first grid of that width, and the index of the row before its first job."""
    for grid in grids:
        for k, (_, cells) in enumerate(_filled_rows(grid, _SEARCHED_ROWS)):
            if len(cells) >= width and not any(cells[width:]) and any(map(_is_numeric, cells)):
                return grid, k - 1
    raise InputError(f"--columns names {width} columns, but no row of numbers has that many")


def _without_remarks(
    rows: list[Row], header: Sequence[Any], fields: list[str | None], notices: list[str]
) -> list[Row]:
    """Leave out comments, repeated headers, a footnote after an empty row, and a closing row of totals."""
    p, d = fields.index("processing"), fields.index("due")

    def is_comment(cells: Sequence[Any]) -> bool:
        marked = isinstance(cells[0], str) and cells[0].startswith(("# ", "//"))
        return marked and not any(map(_is_numeric, cells[1:]))

    rows = [row for row in rows if row[1] != header and not is_comment(row[1])]
    while len(rows) > 1:
        number, cells = rows[-1]
        words = [cell for cell in cells if cell is not None and not _is_numeric(cell)]
        footnote = number > rows[-2][0] + 1 and len(words) == 1 == len(cells) - cells.count(None)
        totals = bool(words) and folded(words[0]) in _TOTALS
        if totals and len(cells) > max(p, d) and _is_numeric(cells[d]):  # it may be a job of that name
            totals = _adds_up([row[1][p] for row in rows if len(row[1]) > p])
        if not (footnote or totals):
            break
        notices.append(f"row {number} ({str(words[0])[:40]!r}) is not a job, and was left out")
        rows.pop()
    return rows


def _adds_up(cells: list[Any]) -> bool:
    try:
        *parts, total = (float(str(cell).replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return abs(sum(parts) - total) <= 1e-9 * total


def _assign(table: Table, fields: list[str | None]) -> None:
    for field in filter(None, dict.fromkeys(fields)):
        rivals = [k for k, other in enumerate(fields) if other == field]
        if len(rivals) > 1 and field != "names":
            shown = " and ".join(repr(table.headers[k]) for k in rivals)
            raise InputError(f"the columns {shown} both give {field}: choose with --map 'HEADER={field}'")
        if len(rivals) > 1:  # such as an ID and a description: prefer one that tells the jobs apart
            rivals.sort(key=lambda k: (-len(set(map(str, table.columns[k]))), preference(table.headers[k])))
        table.fields[field] = rivals[0]


def find_table(
    grids: list[Grid], columns: str | Sequence[str] | None, mapping: Mapping[str, str], notices: list[str]
) -> Table:
    mapped = _read_mapping(mapping)
    if columns is None:
        grid, top = _headed(grids, mapped)
    else:
        header: Sequence[Any] = columns.split(",") if isinstance(columns, str) else columns
        fields = [_field_named(word, "--columns") for word in header]
        if not {"processing", "due"} <= set(fields):
            raise InputError("--columns must include processing and due")
        grid, top = _unheaded(grids, len(header))
    rows = _filled_rows(grid, MAX_JOBS + 2 * _SEARCHED_ROWS)
    if columns is None:
        header = rows[top][1]
        fields = _fields(header, mapped)
        if absent := [
            key for key in mapping if {folded(key), folded(mapping[key])}.isdisjoint(map(folded, header))
        ]:
            raise InputError(f"--map: there is no column {absent[0]!r}")
    elif top >= 0:
        notices.append(f"the jobs were taken to start at {grid.row_word} {rows[top + 1][0]}")
    rows = _without_remarks(rows[top + 1 :], header, fields, notices)
    check_size(len(rows))
    if not rows:
        raise InputError("there are no jobs below the header")
    width = len(header) if grid.separator else max(len(header), *(len(cells) for _, cells in rows))
    for number, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header has {width}: "
                f"quote any cell that contains {grid.separator!r}, or set --delimiter"
            )
    named = [*header, *[None] * (width - len(header))]
    headers = [f"column {k + 1}" if cell is None else str(cell) for k, cell in enumerate(named)]
    cells_by_column = [[cells[k] if k < len(cells) else None for _, cells in rows] for k in range(width)]
    table = Table(grid, headers, [number for number, _ in rows], cells_by_column, {})
    _assign(table, fields)
    return table
