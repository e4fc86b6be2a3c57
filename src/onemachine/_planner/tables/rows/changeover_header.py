"""Finding a changeover table: which grid holds it, whether it is a matrix or a list, and its header."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...._runtime.errors import InputError
from ....model._wording import listed
from ..cells import is_amount, keys_of, shown
from ..grids.grid import Grid, Page, filled
from ..request import LABEL_COLUMNS, SEARCHED_ROWS
from ..words import group_of, words_in

ACCEPTED_FORMS = "a changeover table is a matrix of all families or jobs, or a full list of from, to and time"


def directions_in(cell: Any) -> list[str]:
    """Return those of "from", "to", "row" and "column" that a cell's words mean, in their order."""
    return [found for word in words_in(shown(cell)) if (found := group_of("directions", word))]


def _timed_rows(head: Page, width: int) -> list[int]:
    """Return the rows that have a time among at least `width` filled cells."""
    return [k for k, cells in enumerate(head.rows()) if filled(cells) >= width and any(map(is_amount, cells))]


def best_grid(grids: list[Grid], labels: set[str]) -> Grid:
    """Choose the sheet or the delimiter that reveals the most `labels`, and then the most rows with times.

    Splitting at spaces finds words in any text, so another delimiter is preferred if it reveals half as many.
    """
    heads = [grid.load(SEARCHED_ROWS) for grid in grids]
    found = [len(labels.intersection(keys_of(head.cells[:, :SEARCHED_ROWS].flat))) for head in heads]
    scores = {}
    for grid, head, count in zip(grids, heads, found, strict=True):
        rows = len(_timed_rows(head, 2))
        scores[grid] = grid.separator != " " and rows > 1 and 2 * count >= max(found), count, rows
    if len(sheets := [grid.sheet for grid in grids if grid.sheet and all(scores[grid])]) > 1:
        raise InputError(f"the sheets {listed(sheets)} may all hold it: save the right one alone")
    return max(grids, key=scores.__getitem__)


def with_names(page: Page, labels: set[str], jobs: list[str]) -> Page | None:
    """Name the rows of a square matrix that has only times. Return None for any other table.

    The names are those in a header above the matrix, or else those of the `jobs`, in their order.
    """
    rows = np.flatnonzero(page.filled.sum(axis=1) > 1)
    columns = np.flatnonzero(page.filled[rows].any(axis=0))
    has_header = len(rows) == len(columns) + 1 and labels.issuperset(keys_of(page.cells[rows[0], columns]))
    names, rows = (page.cells[rows[0], columns].tolist(), rows[1:]) if has_header else (jobs, rows)
    if not len(rows) == len(columns) == len(names) > 1:
        return None
    square = page.cells[np.ix_(rows, columns)]
    edges = [*square[0, 1:], *square[1:, 0]]
    # If the jobs' names are numbers, this may be an incomplete matrix with names, or an incomplete list.
    is_named = not is_amount(square[0, 0]) and labels.issuperset(keys_of(edges))
    is_list = len(rows) == 3 and labels.issuperset(keys_of(square[:, :2].flat))
    if is_named or is_list or not all(map(is_amount, edges)):
        return None
    cells, numbers = np.insert(page.cells, 0, np.array(None), axis=1), page.numbers
    cells[rows, 0] = names
    if not has_header:
        cells, numbers = np.insert(cells, rows[0], np.array(None), axis=0), np.insert(numbers, rows[0], 0)
        cells[rows[0], columns + 1] = names
    return Page(cells, numbers, np.arange(cells.shape[1]), np.full(len(cells), cells.shape[1]))


def matrix_header(head: Page, labels: set[str]) -> tuple[int, int] | None:
    """Return the header row of a matrix and the column with the names of its rows, or None for a list.

    The header is the row with the most names that recur in one column below it, and that have times below.
    """
    numeric, matches = _timed_rows(head, 3), {}
    for top in sorted(set(range(len(head))) - set(numeric[1:])):
        header, below = keys_of(head.row(top)), head[top + 1 :]
        columns = np.flatnonzero(head.filled[top:].any(axis=0)).tolist()
        is_first = (head.filled[:top].sum(axis=1) < 3).all()
        for column in [k for k in dict.fromkeys(columns[:LABEL_COLUMNS] + columns[-1:]) if k < len(header)]:
            names = set(keys_of(below.column(column))) - {""}
            named = [k for k, key in enumerate(header) if k != column and key in names]
            if not named or not any(map(is_amount, below.cells[:, named].flat)):
                continue
            # Where names are numbers, a row of a list looks like a header, except for its corner.
            corner = header[column]
            opens_table = is_first and column == columns[0] and len(named) > 2
            is_data = corner in names or corner in labels or (is_amount(corner) and not opens_table)
            if top not in numeric or not is_data:
                matches[top, column] = len({header[k] for k in named})
    return max(matches, key=matches.__getitem__, default=None)


def with_corner(page: Page, top: int) -> Page:
    """Move a matrix's header to the right if it lacks its corner, as in text that is aligned by spaces."""
    is_name = page.cells[top, 0] in filter(None, page.column(0)[top + 1 :])
    if not is_name or page.widths[top] + 1 != page.widths[top:].max():
        return page
    cells, widths = page.cells.copy(), page.widths + (np.arange(len(page)) == top)
    cells[top] = np.roll(cells[top], 1)
    return replace(page, cells=cells, widths=widths)


def list_header(head: Page, labels: set[str]) -> tuple[int | None, int]:
    """Return the header row of a list, which it may lack, and its first row of data."""
    rows = head.rows()
    names = [sum(key in labels for key in keys_of(cells)) for cells in rows]
    if not (timed := _timed_rows(head, 3)):
        found = f"it begins with {head[:1].named()}, and no row has" if rows else "it is empty, and so lacks"
        raise InputError(f"{found} two names and a time; {ACCEPTED_FORMS}")
    first = next((k for k in timed if names[k]), timed[0])
    scores = {
        k: ({"from", "to"} <= {end for cell in rows[k] for end in directions_in(cell)[:1]}, filled(rows[k]))
        for k in range(first)
        if names[k] < 2 and not any(map(is_amount, rows[k]))
    }
    # Without the words "from" and "to", a row of fewer than three cells is a title.
    return max((k for k in scores if scores[k] >= (False, 3)), key=scores.__getitem__, default=None), first
