"""The function `read`, which runs the stages that this package's docstring lists."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from ..._runtime.errors import InputError
from ...model._instance import Instance, ticks_of, update_origin
from ...model._wording import listed, named
from ..options import READING_KEYS, with_reading_keywords
from ..settings import with_settings
from .bytes import bytes_of
from .cells import Uncalculated, is_amount, shown
from .columns.auxiliary import merge_auxiliary
from .columns.changeovers import find_changeovers
from .columns.column import Column, columns_of, examples
from .columns.fields import find_fields, lacking
from .columns.unused import warn_of_unused
from .grids import grids_of
from .grids.grid import Grid, page_of, whole_grid
from .headings import require_column
from .instance import summary, to_instance
from .keywords import checked
from .plan import find_plan, text_options
from .request import SEARCHED_ROWS, Request, errors_at
from .rows.changeover_header import keys_of
from .rows.table import changeover_table, job_table
from .values.changeovers import from_one_time, from_table
from .values.jobs import job_values
from .values.names import JobNames


def _content(source: Any) -> Any:
    """Return a file's bytes, or a Python object that can be iterated more than once."""
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not hasattr(source, "iloc")):
        return bytes_of(source)
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        kinds = "a path, an open file, a DataFrame or a list of records"
        raise InputError(f"expected {kinds}, not {type(source).__name__}")
    return list(source) if iter(source) is source else source


def _changeover_grids(job_grids: list[Grid], request: Request) -> list[Grid]:
    """Return the candidate grids of the changeover table, or none if --changeover is one time or absent."""
    source = request.changeover
    if isinstance(source, str) and (
        sheets := [g for g in job_grids if keys_of([g.sheet]) == keys_of([source])]
    ):
        return sheets[:1]
    if source is None or is_amount(source):
        return []
    if isinstance(source, Mapping):
        if not all(isinstance(row, Mapping) for row in source.values()):
            raise InputError("a dict must have the form {from: {to: time}}")
        rows = [
            (shown(one), shown(other), time) for one, row in source.items() for other, time in row.items()
        ]
        return [whole_grid(lambda: page_of(enumerate([("from", "to", "time"), *rows])))]
    is_path = isinstance(source, str | os.PathLike)
    if is_path and not os.path.exists(os.path.expanduser(source)):
        names = f"; the sheets are {listed(grid.sheet for grid in job_grids)}" if job_grids[0].sheet else ""
        raise InputError(f"this is not a time, a sheet or a file that exists{names}")
    return grids_of(_content(source), os.fspath(source) if is_path else "", Request(notices=request.notices))


@contextmanager
def _about_changeovers(request: Request) -> Iterator[Request]:
    """Yield the options that apply to the changeover table, and mark all its messages as being about it."""
    own = replace(request, mapping={}, columns=(), by_position={}, notices=[], warnings=[])
    name = f" {os.fspath(own.changeover)!r}" if isinstance(own.changeover, str | os.PathLike) else ""
    with errors_at(named("changeover") + name):
        yield own
    request.notices.extend(f"changeovers: {text}" for text in own.notices)
    request.warnings.extend(f"changeovers: {text}" for text in own.warnings)


def _by_header(columns: list[Column]) -> dict[str, Column]:
    """Index columns by their headers. A repeated header gets its column's number."""
    single: dict[str, Column] = {}
    for column in columns:
        single[f"{column.header} ({column.index + 1})" if column.header in single else column.header] = column
    return single


def _jobs(grids: list[Grid], request: Request, outputs: Sequence[int] = ()) -> Instance:
    """Run stages 3 to 6. `outputs` has the indices of the columns that a saved plan computed."""
    table = job_table(grids, request)
    given = [column for column in columns_of(table, request) if column.index not in outputs]
    columns, merged_into = merge_auxiliary(given, request)
    fields, others = find_fields(columns, request)
    names = JobNames(table, fields, others, request)

    # The changeover table goes through the same stages, and is recognised by the names that it must have.
    changeovers, ignored, families, about = None, {}, None, ""
    with _about_changeovers(request) as own:
        if own_grids := _changeover_grids(grids, own):
            labels = set(keys_of([*names.names, *(fields["family"].cells if "family" in fields else ())])) - {
                ""
            }
            own_table = changeover_table(own_grids, labels, () if "family" in fields else names.names, own)
            changeovers = find_changeovers(own_table, labels, own)
            ignored = _by_header(changeovers.others)
    for condition in request.where:
        require_column(condition.header, [*table.header, *ignored], "where")

    values, times = job_values(fields, table.grid.separator, request)
    with _about_changeovers(request) as own:
        if changeovers:
            families, about = from_table(changeovers, own_table.grid.separator, names, fields, times, own)
            source = repr(str(own.changeover)) if isinstance(own.changeover, str | os.PathLike) else "a table"
            about = f"changeovers from {source} ({about})"
        elif own.changeover is not None:
            families, about = from_one_time(names, fields, times, own)
    jobs = to_instance(values, times, fields, names, families)
    jobs.summary = summary(table.grid.sheet, fields, times, request) + (about and f"; {about}")

    warn_of_unused(others, fields, names.names, request)
    unused = {column.index for column in others}
    unused |= {index for index, main in merged_into.items() if main in unused}
    # The output has set-ups, quantities and rates only within the processing time, so they are carried too.
    summed = {c.index for c in fields.values() if c.meaning.field in ("setup", "quantity", "rate")}
    carried = _by_header([column for column in given if column.index in unused | summed])
    jobs.extra = {
        h: [None if type(c) is Uncalculated else c for c in col.cells] for h, col in carried.items()
    }
    ignored = {h: c for h, c in carried.items() if c.index in unused} | {
        f"{h} (changeovers)": c for h, c in ignored.items()
    }
    selecting = {condition.header for condition in request.where}
    jobs.unused = report = {h: examples(c.cells) for h, c in ignored.items() if c.key not in selecting}
    used_sheets = {table.grid.sheet, changeovers and own_table.grid.sheet, None}
    for grid in [grid for grid in (*grids, *own_grids) if grid.sheet not in used_sheets]:
        with suppress(InputError):
            if cells := examples(grid.load(SEARCHED_ROWS).cells.ravel().tolist()):
                report[f"sheet {grid.sheet!r}" if grid.sheet in report else str(grid.sheet)] = cells
    if not ticks_of(jobs).has_due:
        empty = [
            f"the column {c.header!r} is empty"
            for c in columns
            if c.meaning.field == "due" and c not in others
        ]
        update_origin(jobs, lacking_due=empty[0] if empty else lacking(["due"], others))
    return jobs


def _read(content: Any, name: str, options: dict[str, Any]) -> Instance:
    """Read a file's bytes or a Python object. `name` is the file's, and `options` are keywords of `read`."""
    request = checked(text_options(content, options))
    grids = grids_of(content, name, request)
    if plan := find_plan(grids):
        request = replace(
            checked(plan.options(options, request)), notices=request.notices, warnings=request.warnings
        )
        jobs = _jobs([plan.grid], request, plan.outputs)
    else:
        # An option for another format is no error: it may be in a settings file, or meant for a second table.
        kind, foreign = (
            ("a", ["encoding", "delimiter", "orlib"]) if grids[0].sheet else ("no", ["sheet", "visible"])
        )
        for keyword in [keyword for keyword in foreign if getattr(request, keyword)]:
            request.note(f"{named(keyword)} is not used, as this is {kind} workbook")
        jobs = _jobs(grids, request)
    jobs.warnings = tuple(request.warnings)
    jobs.notices = (*request.notices, *jobs.notices, *jobs.warnings)
    update_origin(jobs, options=options, objective=plan and plan.record.get("objective"))
    return jobs


@with_reading_keywords
def read(source: Any, **keywords: Any) -> Instance:
    """Read a table of jobs from a file or from a Python object.

    The header is found below any titles, and columns are recognised by their headers in eight languages.
    Times may be numbers, durations or dates. Each keyword is the command's flag of the same name, and the
    page "Tables" of the manual describes the formats and the fields.

    Parameters
    ----------
    source : path, file object, DataFrame, list of records or dict of columns
        The table. A file may be CSV or other text, a workbook, Markdown, JSON or a saved plan. The path "-"
        means standard input.
    mapping : dict or list of str, optional
        The field that each column gives, as in ``{"Lead time": "processing"}``. The fields are job,
        processing, due, release, weight, setup, quantity, rate, family, after, before, deadline and skip.
        A field may have a unit, as in ``"due (hours)"``. The command's flag is ``--map``.
    where : dict, str or list of str, optional
        Keep only the rows with these values, as in ``{"Machine": "saw"}`` or ``"Status!=Done"``. A filter
        also applies to the changeover table, if that has the column.
    without : dict, str or list of str, optional
        Leave out the rows with these values.
    visible : bool, default False
        Leave out a workbook's hidden rows and columns.
    weights : dict or str, optional
        The number for each word in the weight column, as in ``{"High": 3, "Low": 1}``.
    columns : str or list of str, optional
        The fields of a file without a header, in order, as in ``"job,processing,due"``.
    sheet : str or int, optional
        The sheet that holds the jobs: its name, or its number from 1.
    instance : int, optional
        Which instance to read, counted from 1, if the file holds several.
    orlib : int, optional
        Read OR-Library's layout, with this number of jobs in each instance.
    encoding : str, optional
        The encoding of a text file. By default it is detected.
    delimiter : str, optional
        What separates the cells of a text file: one character, "tab" or "space". By default it is detected.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only where all numbers are ambiguous, as 1,234 is.
    dates : {"dmy", "mdy"}, optional
        Whether the day or the month comes first. It is needed only where all dates are ambiguous.
    start : str, number or datetime, optional
        When the machine starts: a date, "now", "today", a time of day or a number. The default is the first
        release date if that is a date, and otherwise 0.
    unit : str, optional
        The unit of the times that state none: seconds, minutes, hours, days or weeks.
    due_at : str or datetime.time, optional
        The time of day for due dates that have none, such as "17:00" or "end".
    hours : str, optional
        When the machine works, as in ``"Mon-Fri 08:00-16:00"``. By default it never pauses.
    closed : str, date or list of them, optional
        The days without work. A range is written ``"2027-08-02..2027-08-13"``.
    changeover : number, str, path, DataFrame, dict or array, optional
        One changeover time, such as 25 or "25 min", or a table of them: the name of a sheet, a file, a
        DataFrame, a dict of the form ``{from: {to: time}}``, or a square array in the order of the jobs.
    set_for : str, optional
        The family or job that the machine is set up for at the start.
    first : str or list of str, optional
        The jobs that are running or must come next, in order.
    settings : path, optional
        A TOML file with any of these options. A keyword overrides the file.

    Returns
    -------
    Instance
        The jobs. Its `summary` says what was read, and `unused` lists the columns and sheets that were
        ignored. `warnings` says why the table may not have been read as you mean it, and `notices` has those
        warnings together with notes on what was assumed.

    Raises
    ------
    InputError
        If the table or an option cannot be understood, or could be understood in two ways. The message names
        the cause, the place and the option that would help.
    Infeasible
        If the precedences form a cycle, or contradict `first`.

    Examples
    --------
    >>> import onemachine as om
    >>> rows = [
    ...     {"job": "door", "hours": 4, "due": 8, "Colour": "white"},
    ...     {"job": "gate", "hours": 2, "due": 3, "Colour": "black"},
    ... ]
    >>> jobs = om.read(rows)
    >>> print(jobs.summary)
    2 jobs: job from 'job', processing from 'hours' (hours), due from 'due' (hours); times in hours
    >>> jobs.unused
    {'Colour': ['white', 'black']}

    With the colours as families, the changeover times are converted to the unit of the jobs:

    >>> cleaning = {"white": {"black": "15 min"}, "black": {"white": "45 min"}}
    >>> om.read(rows, mapping={"Colour": "family"}, changeover=cleaning).changeover.tolist()
    [[0.0, 0.25], [0.75, 0.0]]
    """
    given = with_settings(keywords)
    options = {keyword: value for keyword, value in given.items() if keyword in READING_KEYS}
    checked(options)  # an error in an option is reported without the file's name
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the table"
    with errors_at("standard input" if name == "-" else name):
        jobs = _read(_content(source), name, options)
    if others := [keyword for keyword in given if keyword not in READING_KEYS]:
        jobs.notices = (f"the settings {', '.join(others)} are for the command, not for read", *jobs.notices)
    return jobs
