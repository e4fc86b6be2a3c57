"""Writing schedules and comparisons."""

import csv
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._runtime.atomic import StrPath, atomic, check_target
from ..._runtime.errors import InputError, Notice
from ...model._instance import Instance, ticks_of
from ...model._numbers import counted, plain
from ...model._schedule import Result, Schedule
from ...model._wording import listed, unused_line
from ..calendar.calendar import Calendar
from ..tables.plan import plan_column

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMATS = (".csv", ".tsv", ".xlsx")
_LENGTHS = ("processing", "changeover", "lateness", "tardiness")  # beside dates, these need their unit
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass
class Page:
    """A table to be saved. Only a workbook shows its `remarks`, `late` rows and `best` cells."""

    title: str
    columns: dict[str, list[Any]]
    remarks: list[tuple[str, Any]]
    late: list[bool] = field(default_factory=list)
    best: set[tuple[int, str]] = field(default_factory=set)
    formats: dict[str, str] = field(default_factory=dict)


def default_objective(jobs: Instance) -> str:
    """What the command minimises unless it is told."""
    if jobs._origin.has_tails:
        return "max-lateness"
    return "weighted-tardiness" if ticks_of(jobs).weighted else "tardiness"


def _remarks(
    facts: Mapping[str, Any], notices: Iterable[str], warned: tuple[str, ...]
) -> list[tuple[str, Any]]:
    remarks = [(label, fact) for label, fact in facts.items() if fact]
    remarks += [("Warning", warning) for warning in warned]
    return remarks + [("Note", notice) for notice in notices if notice not in warned]


def _calendar_facts(calendar: Calendar) -> dict[str, Any]:
    options = calendar.options()
    return {
        "Machine starts": options["start"],
        "Working hours": options["hours"],
        "Closed": ", ".join(options["closed"]),
    }


def _constraint_facts(schedule: Schedule) -> dict[str, Any]:
    jobs, lengths, facts = schedule.jobs, schedule._changeover, {}
    if lengths.any():
        total = plain(Fraction(int(lengths.sum()), ticks_of(jobs).scale))
        facts["Changeovers"] = f"{(lengths > 0).sum():,}, which take {counted(total, jobs.time_unit)}"
    if missed := schedule.missed:
        facts["Missed deadlines"] = listed([jobs.names[job] for job in missed])
    return facts


def _unused_fact(unused: Mapping[str, Any]) -> dict[str, Any]:
    label, _, names = unused_line(unused).partition(": ")
    return {label: names} if unused else {}


def _unmistakable(moment: Any, day_means_later: bool) -> Any:
    """A due date or release as text, where a spreadsheet's own date would read back as another moment."""
    if isinstance(moment, datetime):
        taken_for_a_day = moment.time() == time.min and day_means_later
        if taken_for_a_day or moment.microsecond % 1000:
            return str(moment)
    return moment


def _schedule_page(result: Result | Schedule) -> Page:
    schedule = result.schedule if isinstance(result, Result) else result
    jobs, columns = schedule.jobs, schedule._columns()
    late = columns["late"] if ticks_of(jobs).has_due else []
    facts = {
        "Verdict": result.verdict if isinstance(result, Result) else None,
        "Late jobs": f"{sum(map(bool, late)):,} of {jobs.n:,}" if late else None,
        **_constraint_facts(schedule),
        "Read": jobs.summary,
        **_unused_fact(jobs.unused),
    }
    if isinstance(calendar := jobs.calendar, Calendar):
        facts |= _calendar_facts(calendar)
        for name in {"due", "deadline", "release"} & set(columns):
            day_means_later = name != "release" and bool(calendar.due_time_of_day)
            columns[name] = [_unmistakable(moment, day_means_later) for moment in columns[name]]
        # A working hour is an hour, but a working day is no day.
        unit = calendar.unit_name if calendar.unit in ("days", "weeks") else calendar.unit
        headers = {name: f"{name} ({unit})" for name in _LENGTHS if name in columns}
        headers |= {header: f"{header} (input)" for header in headers.values()}
        columns = {headers.get(name, name): values for name, values in columns.items()}
    objective = result.objective if isinstance(result, Result) else None
    columns |= plan_column(jobs, schedule.order, None if objective == default_objective(jobs) else objective)
    source = result if isinstance(result, Result) else jobs
    return Page("schedule", columns, _remarks(facts, source.notices, source.warnings), late)


def _quoted(name: str) -> str:
    """As in a CSV file, where a name would not read back from a list."""
    return '"' + name.replace('"', '""') + '"' if re.search(r'^"|[,\r\n]', name) else name


def _comparison_page(table: "pd.DataFrame") -> Page:
    from ..comparison import best_values, is_best, records

    rows, about = records(table), table.attrs
    if not rows:
        raise InputError("the comparison has no rows to save")
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    if "order" in columns:
        columns["order"] = [", ".join(map(_quoted, names)) for names in columns.pop("order")]
    facts = {"Read": about["read"], **_unused_fact(about.get("unused", {})), "Unit of time": about["unit"]}
    remarks = _remarks(facts, about["notices"], about["warnings"])
    best = best_values(table)
    cells = {(k, name) for k, row in enumerate(rows) for name in best if is_best(row, name, best)}
    missed = [bool(row.get("missed_deadlines")) for row in rows]
    return Page("comparison", columns, remarks, missed, cells, {"utilisation": "0.0%"})


def _mend_text(page: Page, path: StrPath) -> None:
    """Half a surrogate pair is no character, and no format can hold it."""
    broken: list[str] = []

    def mended(cell: Any) -> Any:
        if isinstance(cell, str) and not cell.isascii() and _SURROGATE.search(cell):
            broken.append(cell)
            return _SURROGATE.sub(lambda found: f"\\u{ord(found[0]):04x}", cell)
        return cell

    page.columns = {mended(header): list(map(mended, cells)) for header, cells in page.columns.items()}
    page.remarks = [(label, mended(remark)) for label, remark in page.remarks]
    if broken:
        message = f"{path}: {broken[0][:40]!r} holds a broken character, which was written as its code"
        warnings.warn(message, Notice, stacklevel=3)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text.

    So does text that has such an apostrophe already, since reading takes one off.
    """
    if isinstance(cell, str) and re.match(r"'*[-=+@]", cell) and not re.fullmatch(r"[-+]?[\d.,]+", cell):
        return "'" + cell
    return cell


def _write_text(page: Page, path: Path, delimiter: str) -> None:
    rows = [tuple(page.columns), *zip(*page.columns.values(), strict=True)]
    # Excel needs a byte-order mark to read anything but ASCII as UTF-8.
    plain = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as file:
        csv.writer(file, delimiter=delimiter).writerows(map(_inert, row) for row in rows)


def write(result: "Result | Schedule | pd.DataFrame", path: StrPath) -> None:
    """Save a schedule, one row per job in its order, or the table from `compare`, as CSV, TSV or xlsx."""
    check_target(path, TABLE_FORMATS)
    if isinstance(result, Result | Schedule):
        page = _schedule_page(result)
    elif "read" in getattr(result, "attrs", ()):
        page = _comparison_page(result)
    else:
        raise InputError(f"write needs a result, a schedule or a comparison, not a {type(result).__name__}")
    _mend_text(page, path)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        from .workbook import write_workbook  # openpyxl is slow to import

        write_workbook(page, path)
    else:
        with atomic(path) as draft:
            _write_text(page, draft, "\t" if suffix == ".tsv" else ",")
