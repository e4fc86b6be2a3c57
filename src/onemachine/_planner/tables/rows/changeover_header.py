"""Finding a changeover table: which grid holds it, whether it is a matrix or a list, and its header."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._runtime.errors import InputError
from ....model._wording import listed
from ..cells import is_amount, shown
from ..grids.grid import Grid, Page, filled
from ..request import SEARCHED_ROWS
from ..words import group_of, words_in

ACCEPTED_FORMS = (
    "a changeover table is a matrix with a row and a column for each family or job, or a full list of from, "
    "to and time"
)
_LABEL_COLUMNS = 4  # the names of a matrix's rows are in one of this many first columns


def keys_of(cells: Any) -> list[str]:
    """Return the cells as casefolded text, which is the form in which names are compared."""
    return [shown(cell).casefold() for cell in cells]


def directions_in(cell: Any) -> list[str]:
    """Return those of "from", "to", "row" and "column" that a cell's words mean, in their order."""
    return [found for word in words_in(shown(cell)) if (found := group_of("directions", word))]


def best_grid(grids: list[Grid], labels: Collection[str]) -> Grid:
    """Return the grid whose top has the most `labels`, and then the most rows of three or more cells."""
    heads = [grid.load(SEARCHED_ROWS) for grid in grids]
    scores = [
        (
            len(set(keys_of(head.cells[:, :SEARCHED_ROWS].flat)) & {*labels}),
            (head.filled.sum(axis=1) > 2).sum(),
        )
        for head in heads
    ]
    if len(sheets := [g.sheet for g, score in zip(grids, scores, strict=True) if g.sheet and all(score)]) > 1:
        raise InputError(f"the sheets {listed(sheets)} all name jobs or families: save the right one alone")
    return grids[scores.index(max(scores))]


def with_job_names(page: Page, names: Sequence[str]) -> Page | None:
    """Add the jobs' names to a square matrix that has only numbers. Return None for any other table."""
    rows, n = page.filled.sum(axis=1) > 1, len(names)
    if rows.sum() != n or (columns := page.filled[rows].any(axis=0)).sum() != n:
        return None
    square, labels = page.cells[rows][:, columns], set(keys_of(names))
    if not all(map(is_amount, [*square[0, 1:], *square[1:, 0]])):
        return None
    # If the jobs' names are numbers, this may be an incomplete matrix with names, or an incomplete list.
    has_names = not is_amount(square[0, 0]) and {*keys_of(square[0, 1:]), *keys_of(square[1:, 0])} <= labels
    if has_names or (n == 3 and set(keys_of(square[:, :2].flat)) <= labels):
        return None
    top = int(rows.argmax())
    cells = np.insert(page.cells, 0, np.array(None), axis=1)
    cells[rows, 0] = names
    cells = np.insert(cells, top, np.array(None), axis=0)
    cells[top, np.flatnonzero(columns) + 1] = names
    widths = np.full(len(cells), cells.shape[1])
    return Page(cells, np.insert(page.numbers, top, 0), np.arange(cells.shape[1]), widths)


def matrix_header(head: Page, labels: Collection[str]) -> tuple[int, int] | None:
    """Return the header row of a matrix and the column with the names of its rows, or None for a list.

    The header is the row with the most names that recur in one column below it, and that have times below.
    """
    numeric = [k for k, cells in enumerate(head.rows()) if filled(cells) > 2 and any(map(is_amount, cells))]
    matches = {}
    for top in sorted(set(range(len(head))) - set(numeric[1:])):
        header, below = keys_of(head.row(top)), head[top + 1 :]
        for column in np.flatnonzero(head.filled[top:].any(axis=0))[:_LABEL_COLUMNS].tolist():
            names = set(keys_of(below.column(column))) - {""}
            named = [k for k in range(column + 1, len(header)) if header[k] in names]
            if not named or not any(map(is_amount, below.cells[:, named].flat)):
                continue
            # Where names are numbers, a row of a list looks like a header, except for its corner.
            corner = header[column]
            is_name = (
                corner in names
                or corner in labels
                or (is_amount(corner) and (corner != "0" or len(named) < 3))
            )
            if not (is_name and top in numeric):
                matches[top, column] = len({header[k] for k in named})
    return max(matches, key=matches.__getitem__, default=None)


def with_corner(page: Page, top: int) -> Page:
    """Move a matrix's header to the right if it lacks its corner, as in text that is aligned by spaces."""
    if page.widths[top] + 1 != page.widths[top:].max() or page.cells[top, 0] not in page.column(0)[top + 1 :]:
        return page
    cells, widths = page.cells.copy(), page.widths + (np.arange(len(page)) == top)
    cells[top] = np.roll(cells[top], 1)
    return replace(page, cells=cells, widths=widths)


def list_header(head: Page, labels: Collection[str]) -> tuple[int | None, int]:
    """Return the header row of a list, which it may lack, and its first row of data."""
    rows = head.rows()
    has_name = [any(key in labels for key in keys_of(cells)) for cells in rows]
    timed = [k for k, cells in enumerate(rows) if filled(cells) > 2 and any(map(is_amount, cells))]
    if not timed:
        found = f"it begins with {head[:1].named()}, and no row has" if rows else "it is empty, and so lacks"
        raise InputError(f"{found} two names and a time; {ACCEPTED_FORMS}")
    first = next((k for k in timed if has_name[k]), timed[0])
    scores = {
        k: ({"from", "to"} <= {end for cell in rows[k] for end in directions_in(cell)[:1]}, filled(rows[k]))
        for k in range(first)
        if not has_name[k] and not any(map(is_amount, rows[k]))
    }
    # Without the words "from" and "to", a row of fewer than three cells is a title.
    return max((k for k in scores if scores[k] >= (False, 3)), key=scores.__getitem__, default=None), first
