"""Saving a schedule or a comparison as csv, tsv or xlsx."""

import ast
import csv
import re
import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._runtime.atomic import StrPath, atomic, check_target
from ..._runtime.errors import InputError, Notice
from ...model._instance import Instance, origin_of, ticks_of
from ...model._numbers import counted, plain
from ...model._schedule import Result, Schedule, schedule_columns, timing_of
from ...model._wording import csv_quoted, listed, unused_line
from ..calendar.calendar import Calendar
from ..tables.grids.text import FORMULA_ESCAPE
from ..tables.plan import plan_column

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMATS = (".csv", ".tsv", ".xlsx")
_DURATIONS = ("processing", "changeover", "lateness", "tardiness")  # next to dates, they state their unit
_SURROGATE = re.compile("[\ud800-\udfff]")


class Output(NamedTuple):
    """A table that is ready to be saved. A text file gets only the `columns`."""

    title: str  # of the sheet
    columns: dict[str, list[Any]]
    summary: list[tuple[str, Any]]  # the labels and texts on a workbook's second sheet
    late: Sequence[bool]  # for each row, whether it is shaded; empty if none is
    best: Container[tuple[int, str]] = ()  # the row and header of each cell that is bold
    formats: Mapping[str, str] = {}  # number formats, by header


def default_objective(jobs: Instance) -> str:
    """Return the objective that the command minimises if none is given."""
    if origin_of(jobs).has_tails:
        return "max-lateness"
    return "weighted-tardiness" if ticks_of(jobs).weighted else "tardiness"


def _summary(
    facts: Mapping[str, Any], notices: Iterable[str], warned: Sequence[str]
) -> list[tuple[str, Any]]:
    """Return the rows of the summary sheet: the facts that are not empty, the warnings and the notes."""
    rows = [(label, fact) for label, fact in facts.items() if fact]
    rows += [("Warning", warning) for warning in warned]
    return rows + [("Note", notice) for notice in notices if notice not in warned]


def _unused_text(unused: Mapping[str, Any] | None) -> str | None:
    """Return the line "Not used" without its label."""
    return unused_line(unused).partition(": ")[2] if unused else None


def _unambiguous(moment: Any, day_means_later: bool) -> Any:
    """Convert a moment to text if a spreadsheet's date would read back as another moment.

    A spreadsheet keeps only milliseconds. It also cannot tell midnight from a date without a time of day,
    which matters if such a date stands for a later time (`day_means_later`).
    """
    if isinstance(moment, datetime):
        taken_for_a_day = moment.time() == time.min and day_means_later
        if taken_for_a_day or moment.microsecond % 1000:
            return str(moment)
    return moment


def _schedule_output(result: Result | Schedule) -> Output:
    """Return a schedule's table, with a last column for what else is needed to read it back."""
    solved = result if isinstance(result, Result) else None
    schedule = result.schedule if isinstance(result, Result) else result
    jobs, columns, changeovers = schedule.jobs, schedule_columns(schedule), timing_of(schedule).changeover
    late = columns["late"] if ticks_of(jobs).has_due else []
    changeover_time = counted(plain(Fraction(int(changeovers.sum()), ticks_of(jobs).scale)), jobs.time_unit)
    facts = {
        "Verdict": solved and solved.verdict,
        "Late jobs": late and f"{sum(map(bool, late)):,} of {jobs.n:,}",
        "Changeovers": changeovers.any() and f"{(changeovers > 0).sum():,}, which take {changeover_time}",
        "Missed deadlines": schedule.missed and listed([jobs.names[job] for job in schedule.missed]),
        "Read": jobs.summary,
        "Not used": _unused_text(jobs.unused),
    }
    if isinstance(calendar := jobs.calendar, Calendar):
        facts["Machine starts"], facts["Working hours"] = calendar.options()["start"], calendar.hours.text
        facts["Closed"] = ", ".join(calendar.hours.closed_text)
        for name in {"due", "deadline", "release"} & set(columns):
            day_means_later = name != "release" and bool(calendar.due_time_of_day)
            columns[name] = [_unambiguous(moment, day_means_later) for moment in columns[name]]
        # A working hour is as long as any hour, but a working day is shorter than a day.
        unit = calendar.unit_name if calendar.unit in ("days", "weeks") else calendar.unit
        headers = {name: f"{name} ({unit})" for name in _DURATIONS if name in columns}
        headers |= {header: f"{header} (input)" for header in headers.values()}
        columns = {headers.get(name, name): values for name, values in columns.items()}
    objective = solved.objective if solved and solved.objective != default_objective(jobs) else None
    columns |= plan_column(jobs, schedule.order, objective)
    source = solved or jobs
    return Output("schedule", columns, _summary(facts, source.notices, source.warnings), late)


def names_in(text: str) -> list[str]:
    """Split a list of names at its commas. A name that has a comma is in double quotes, as in CSV."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]


def _order_text(order: Any) -> Any:
    """Write an order as names with commas. It may have become text in a round trip through a CSV file."""
    if isinstance(order, str):
        with suppress(ValueError, SyntaxError):  # pandas writes a list as "['a', 'b']"
            order = ast.literal_eval(order) if order.startswith(("['", '["')) else order
    if isinstance(order, str):
        return FORMULA_ESCAPE.sub("", order)
    return ", ".join(csv_quoted(str(name)) for name in order) if isinstance(order, Iterable) else order


def _comparison_output(table: "pd.DataFrame") -> Output:
    """Return a comparison's table. pandas may have dropped its `attrs`, so only the summary uses them."""
    from ..comparison import best_cells, records

    if not (rows := records(table)):
        raise InputError("the comparison has no rows to save")
    if "rule" not in rows[0] and "read" not in table.attrs:
        raise InputError("write needs a table from compare, but this DataFrame has no column 'rule'")
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    for name in [name for name in columns if name in ("order", "order_x", "order_y")]:  # merge adds suffixes
        columns[name] = list(map(_order_text, columns.pop(name)))
    about = {"read": "unknown: this table has lost that record, and any warnings with it"} | table.attrs
    facts = {"Read": about["read"], "Not used": _unused_text(about.get("unused"))}
    facts["Unit of time"] = about.get("unit")
    summary = _summary(facts, about.get("notices", ()), about.get("warnings", ()))
    missed = [bool(row.get("missed_deadlines")) for row in rows]
    return Output("comparison", columns, summary, missed, best_cells(rows), {"utilisation": "0.0%"})


def _without_surrogates(output: Output, path: StrPath) -> Output:
    """Replace each lone Unicode surrogate, which no file format can hold, by its code, with a warning."""
    broken: list[str] = []

    def encodable(cell: Any) -> Any:
        if isinstance(cell, str) and not cell.isascii() and _SURROGATE.search(cell):
            broken.append(cell)
            return _SURROGATE.sub(lambda found: f"\\u{ord(found[0]):04x}", cell)
        return cell

    columns = {encodable(header): list(map(encodable, cells)) for header, cells in output.columns.items()}
    summary = [(label, encodable(text)) for label, text in output.summary]
    if broken:
        message = f"{path}: {broken[0][:40]!r} holds a broken character, which was written as its code"
        warnings.warn(message, Notice, stacklevel=3)
    return output._replace(columns=columns, summary=summary)


def _escape_formula(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Text that already has such an apostrophe gets another, since reading removes one.
    """
    if isinstance(cell, str) and re.match(r"'*[-=+@]", cell) and not re.fullmatch(r"[-+]?[\d.,]+", cell):
        return "'" + cell
    return cell


def _write_text(output: Output, path: StrPath, delimiter: str) -> None:
    """Write a csv or tsv file."""
    rows = [tuple(output.columns), *zip(*output.columns.values(), strict=True)]
    # Excel needs a byte-order mark to read anything but ASCII as UTF-8.
    is_ascii = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with atomic(path) as draft, draft.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(map(_escape_formula, row) for row in rows)


def write(result: "Result | Schedule | pd.DataFrame", path: StrPath) -> None:
    """Save a schedule or a comparison as csv, tsv or xlsx.

    A schedule is saved with one row for each job, in the order in which the jobs run, and `read` opens it
    again as a table of jobs. A workbook has a second sheet, which says what was read and lists the warnings.
    The file is replaced only once it has been written completely.

    Parameters
    ----------
    result : Result, Schedule or pandas.DataFrame
        What to save. A DataFrame is the table from `compare`. It may have been filtered, merged with another
        table, or read back from a CSV file. If pandas dropped its `attrs` on the way, a workbook's second
        sheet says that what was read is unknown.
    path : str or os.PathLike
        The file to write. Its suffix, which is .csv, .tsv or .xlsx, chooses the format.

    Raises
    ------
    InputError
        If `result` is none of those things, if the suffix is unknown, if the file cannot be written, or if a
        workbook cannot hold a text or the number of columns.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import onemachine as om
    >>> result = om.solve(om.Instance([4, 2], due=[5, 3], names=["gate", "door"]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     om.write(result, path := pathlib.Path(folder, "plan.csv"))
    ...     print(path.read_text(), end="")
    position,job,processing,due,start,completion,lateness,tardiness,late
    1,door,2,3,0,2,-1,0,False
    2,gate,4,5,2,6,1,1,True
    """
    check_target(path, TABLE_FORMATS)
    if isinstance(result, Result | Schedule):
        output = _schedule_output(result)
    elif hasattr(result, "iloc") and hasattr(result, "columns"):
        output = _comparison_output(result)
    else:
        raise InputError(f"write needs a result, a schedule or a comparison, not a {type(result).__name__}")
    output, suffix = _without_surrogates(output, path), Path(path).suffix.lower()
    if suffix == ".xlsx":
        from .workbook import write_workbook  # openpyxl is slow to import

        write_workbook(output, path)
    else:
        _write_text(output, path, "\t" if suffix == ".tsv" else ",")
