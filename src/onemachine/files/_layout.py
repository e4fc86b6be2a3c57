"""Stage 3, first half: which grid holds the jobs, where its header is, and which way the jobs run."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from .._runtime.errors import InputError
from ..model._wording import named
from ._cells import is_numeric, is_value, shown
from ._grids.grid import Grid, Page, Row, check_shape, filled
from ._grids.text import SEPARATORS
from ._headings import column_of, headings
from ._request import MAX_CELLS, Request, Unsettled, listed
from ._words import USUAL

SEARCHED_ROWS = 100
_GUESSED, _WITHOUT_DUE, _WITH_DUE, _WITH_USUAL_WORDS = range(4)


class Layout(NamedTuple):
    """`top` is the header's index among the filled rows; under --columns, that of the first job."""

    grid: Grid
    top: int
    across: bool = False
    grade: tuple[int, ...] = ()
    fitting: int = 0  # rows near the top that look like jobs

    @property
    def merit(self) -> tuple[Any, ...]:
        return self.grade[0] >= _WITH_DUE and self.fitting > 0, self.grade, self.fitting


def turned(page: Page) -> Page:
    """A page whose jobs run across it, with its columns as rows. Titles and notes are dropped."""
    rows = [row for row in page.rows if filled(row[1]) > 1]
    check_shape(max((len(cells) for _, cells in rows), default=0), len(rows))
    columns = enumerate(map(list, zip_longest(*(cells for _, cells in rows))), 1)
    kept = [(number, cells) for number, cells in columns if filled(cells)]
    hidden_rows = {number for number, _ in kept if number - 1 in page.hidden_columns}
    return Page(kept, hidden_rows, {k for k, row in enumerate(rows) if row[0] in page.hidden_rows})


def has_value(cells: list[Any], column: int | None) -> bool:
    return column is not None and column < len(cells) and is_value(cells[column])


def _grade(cells: list[Any], below: list[Row], across: bool, request: Request) -> tuple[int, ...] | None:
    """How surely a row is the header. None, if it is not."""
    if str(cells[0]).startswith("# ") or all(map(is_value, filter(None, cells))):
        return None
    meanings = headings(cells, request)
    fields = {meaning.field for meaning in meanings} - {None}
    p, d = column_of(meanings, "processing"), column_of(meanings, "due", "tail")
    if across:  # jobs may be called P and D, so single letters count only if most labels are known
        in_words = [k for k in (p, d) if k is not None and len(str(cells[k])) > 2]
        if (p is None and d is None) or not (in_words or 2 * len(fields) > filled(cells)):
            return None
    if p is not None and d is not None:
        usual = max(meanings[p].doubt, meanings[d].doubt) <= USUAL
        return _WITH_USUAL_WORDS if usual else _WITH_DUE, not across
    if any(map(is_numeric, cells)) or not any(is_value(cell) for _, row in below[:2] for cell in row):
        return None
    if any(has_value(row, p) for _, row in below[:2]):
        return _WITHOUT_DUE, len(fields), not across
    width = min(filled(cells), filled(below[0][1]))
    return (_GUESSED, len(fields), not across, width) if width > 1 else None


def _is_parted_by_spaces(header: list[Any], below: list[Row]) -> bool:
    """Any line of words can be split at its spaces: a title, and a header that has another separator."""
    widths = [len(cells) for _, cells in below]
    if any(str(cell).endswith(tuple(SEPARATORS)) for cell in header[:-1]):
        return False
    if any(mark in str(cell) for cell in header for mark in SEPARATORS):
        return 2 * widths.count(len(header)) > len(widths)
    return max(widths, default=len(header)) >= min(2, len(header))


def _layouts(grid: Grid, head: Page, request: Request) -> Iterator[Layout]:
    """The best header for jobs that run down the page, and for jobs that run across it."""
    corner = Page([(number, cells[:SEARCHED_ROWS]) for number, cells in head.rows])
    for across, rows in (False, head.rows), (True, turned(corner).rows[:4]):
        grades = [_grade(row[1], rows[k + 1 : k + 3], across, request) or () for k, row in enumerate(rows)]
        if not (grade := max(grades, default=())):
            continue
        top = grades.index(grade)
        header = rows[top][1]
        if grid.separator == " " and not across and not _is_parted_by_spaces(header, rows[top + 1 :]):
            continue
        p = column_of(headings(header, request), "processing")
        jobs = [cells for _, cells in rows[top + 1 :] if not filled(cells[len(header) :])]
        yield Layout(grid, top, across, grade, sum(has_value(cells, p) for cells in jobs))


def fits(cells: list[Any], width: int) -> bool:
    """Whether a row may be a job of a table without a header."""
    shaped = len(cells) >= width and not filled(cells[width:]) and filled(cells) >= min(2, width)
    return shaped and any(map(is_value, cells))


def guessed_columns(rows: list[list[Any]], width: int) -> str:
    """The likeliest fields, for advice. A first column of text, or one that counts, has the names."""
    columns = list(zip_longest(*rows))[:width]
    counts = [shown(cell) for cell in columns[0]] == [str(k + 1) for k in range(len(rows))]
    names, times = ["job"], ["processing", "due", "weight"]
    is_time = [all(is_value(cell) for cell in cells if cell is not None) for cells in columns]
    is_time[0] = is_time[0] and not (counts and width > 2 and len(rows) > 1)
    return ",".join((left.pop(0) if (left := times if time else names) else "skip") for time in is_time)


def _without_header(heads: list[tuple[Grid, Page]]) -> InputError:
    for _, head in heads:
        if head.fault:
            return head.fault
    for grid, head in heads:
        rows = [cells for _, cells in head.rows if sum(map(is_value, cells)) > 1]
        if not rows:
            continue
        width = Counter(map(len, rows)).most_common(1)[0][0]
        rows = [cells for cells in rows if len(cells) == width]
        cause = f"its {width} columns have no header, so it is not clear which is which"
        if grid.separator == " " and (width >= 10 or width > len(head.rows) == 3):
            count = sum(len(cells) for _, cells in grid.load(MAX_CELLS).rows)
            if count % 3 == 0:  # each of OR-Library's files has 125 instances
                cause += (
                    f": name them with {named('columns')}, or for OR-Library's layout give the number of jobs"
                )
                return Unsettled(cause, orlib=count // 375 if count % 375 == 0 else count // 3)
        cause += f": name them, in their order (for OR-Library's layout, use {named('orlib')})"
        return Unsettled(cause, columns=guessed_columns(rows, width))
    tops = [head.rows[0] for _, head in heads if head.rows]
    if not tops:
        return InputError("there are no jobs: it is empty")
    number, cells = tops[0]
    shown_cells = listed(shown(cell) for cell in cells if cell is not None)
    return InputError(f"no table with a header and rows of numbers was found; row {number} has {shown_cells}")


def _headless_layout(heads: list[tuple[Grid, Page]], request: Request) -> Layout:
    width, layouts = len(request.columns), []
    p = column_of(headings(list(request.columns), request), "processing")
    for grid, head in heads:
        if jobs := [k for k, (_, cells) in enumerate(head.rows) if fits(cells, width)]:
            layouts.append(Layout(grid, jobs[0], fitting=sum(has_value(head.rows[k][1], p) for k in jobs)))
    if not layouts:
        error = _without_header(heads)
        if not isinstance(error, Unsettled):
            raise error
        cause = f"{named('columns')} names {width} columns, but no row of numbers has that many"
        raise Unsettled(cause, **error.advice)
    most = max(layout.fitting for layout in layouts)
    return next(layout for layout in layouts if 2 * layout.fitting >= most)


def find_layout(grids: list[Grid], request: Request) -> Layout:
    heads = [(grid, grid.load(SEARCHED_ROWS)) for grid in grids if not grid.hidden]
    if request.columns and heads:
        return _headless_layout(heads, request)
    layouts = [layout for grid, head in heads for layout in _layouts(grid, head, request)]
    best = max(layouts, key=lambda layout: layout.merit, default=None)
    if best is None or best.grade[0] < _WITH_DUE:
        least = _WITH_DUE if best and best.grade[0] == _WITHOUT_DUE else _WITHOUT_DUE
        for grid in filter(lambda grid: grid.hidden, grids):
            if any(other.grade[0] >= least for other in _layouts(grid, grid.load(SEARCHED_ROWS), request)):
                raise Unsettled(f"the jobs are on the hidden sheet {grid.sheet!r}", sheet=grid.sheet)
    if best is None:
        raise _without_header(heads)
    rivals = list(dict.fromkeys(other.grid.sheet for other in layouts if other.merit[:2] == best.merit[:2]))
    if len(rivals) > 1 and best.grade[0] > _GUESSED:
        raise Unsettled(f"the sheets {listed(rivals)} all hold jobs: choose one", sheet=rivals[0])
    for sheet in {other.grid.sheet: None for other in layouts if other.merit[0]}:
        if sheet != best.grid.sheet:
            request.warn(f"the sheet {sheet!r} seems to hold jobs too; {named('sheet')} chooses it")
    return best
