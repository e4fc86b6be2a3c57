"""What is saved of a schedule or a comparison: its columns and its summary, in any file format."""

import ast
import csv
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._runtime.errors import InputError
from ...model._instance import Instance, origin_of, ticks_of
from ...model._numbers import counted, plain
from ...model._schedule import Result, Schedule, schedule_columns, timing_of
from ...model._wording import csv_quoted, listed, unused_line
from ..calendar.calendar import Calendar
from ..tables.grids.text import FORMULA_ESCAPE
from ..tables.plan import plan_column

if TYPE_CHECKING:
    import pandas as pd

_DURATIONS = ("processing", "changeover", "lateness", "tardiness")  # next to dates, they state their unit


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


def _summary(facts: dict[str, Any], notices: Iterable[str], warned: Sequence[str]) -> list[tuple[str, Any]]:
    """Return the rows of the summary sheet: the facts that are not empty, the warnings and the notes."""
    rows = [(label, fact) for label, fact in facts.items() if fact]
    rows += [("Warning", warning) for warning in warned]
    return rows + [("Note", notice) for notice in notices if notice not in warned]


def _reading_facts(summary: str, unused: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return what was read, and the line "Not used" without its label."""
    return {"Read": summary, "Not used": unused and unused_line(unused).partition(": ")[2]}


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


def schedule_output(result: Result | Schedule) -> Output:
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
        **_reading_facts(jobs.summary, jobs.unused),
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


def comparison_output(table: "pd.DataFrame") -> Output:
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
    facts = _reading_facts(about["read"], about.get("unused")) | {"Unit of time": about.get("unit")}
    summary = _summary(facts, about.get("notices", ()), about.get("warnings", ()))
    missed = [bool(row.get("missed_deadlines")) for row in rows]
    return Output("comparison", columns, summary, missed, best_cells(rows), {"utilisation": "0.0%"})
