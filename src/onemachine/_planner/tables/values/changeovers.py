"""The changeover times between the jobs' families, from one time or from a changeover table.

The result is a `Families`: each job's family, and a square matrix of times between families. Where a table
names jobs, each job is a family of its own.
"""

from fractions import Fraction
from typing import Any

from ...._runtime.errors import InputError
from ....model._constraint_input import Families
from ....model._numbers import Exact, counted, plain
from ....model._wording import listed, named, spelled
from ..cells import Duration, Uncalculated, bad_cell, shown
from ..columns.changeovers import Changeovers
from ..columns.column import Column, Fields
from ..request import Request, map_option
from ..rows.changeover_header import ACCEPTED_FORMS, keys_of
from ..words import Header
from .names import JobNames
from .numbers import NumberParser, require_not_negative
from .times import Times
from .units import Units, units_in

MOST_FAMILIES = 5000
Between = dict[tuple[str, str], Exact]  # the time for each pair of casefolded names


def _parsed(
    column: Column, separator: str | None, units: Units, request: Request
) -> tuple[list[Any], str | None]:
    """Return the times in the jobs' unit, and the unit that the column states, if any."""
    amounts, stated = (
        NumberParser([column], separator, request).amounts(column, "changeover"),
        column.meaning.unit,
    )
    if stated.text and not stated.name:
        raise InputError(
            f"the unit {stated.text!r} is not understood: write a unit of time, such as min or h"
        )
    durations = [amount for amount in amounts if type(amount) is Duration]
    if stated.name or durations:
        units.require("beside changeovers with a unit")
    if not (stated.name or request.unit) and any(a and type(a) is not Duration for a in amounts):
        if durations:
            raise InputError(f"some times have a unit and others none: give theirs with {named('unit')}")
        if len(units.known) > 1:
            request.warn(
                f"the changeovers name no unit, and were read in {units.unit}",
                f"{named('unit')} gives another",
            )
    times = units.converted(amounts, stated.name or request.unit, "each changeover")
    require_not_negative(times, column)
    in_cells = units_in(durations, "named", "beside") or ["minutes" for _ in durations[:1]]
    return times, stated.name or next(iter(in_cells), None)


def _in_words(time: Exact, unit: str | None, units: Units) -> str:
    """Express a time of the jobs' unit in another unit, as in "15 minutes"."""
    return counted(plain(Fraction(time, units.factor(unit))), unit or units.unit)


def _job_families(column: Column) -> tuple[list[int], list[str]]:
    """Return each job's family as an index, and the families' names as they are first written."""
    names: dict[str, tuple[int, str]] = {}

    def family(cell: Any) -> int:
        if cell is None or isinstance(cell, Uncalculated):
            raise bad_cell(cell, "a family")
        return names.setdefault(shown(cell).casefold(), (len(names), shown(cell)))[0]

    return column.each(family), [name for _, name in names.values()]


def _set_for(names: list[str], jobs: JobNames, column: Column | None, request: Request) -> str | None:
    """Return the family that --set-for names, directly or through one of the jobs in the table."""
    if (name := request.set_for) is None or name.casefold() in keys_of(names):
        return name
    job = jobs.find(name)
    if column and job is None and name.casefold() in jobs.all_rows:
        return shown(jobs.all_rows[name.casefold()][column.index]) or name
    return name if job is None else shown(column.cells[job]) if column else names[job]


def _families(
    of_job: list[int], times: list[Any], names: list[str] | None, first: list[Any] | None, start: Exact
) -> Families:
    """Add the times before the `first` job, as those from one more family for which the machine is set up.

    The machine is not free before a `start` such as 100, so the first changeover includes the wait for it.
    """
    if first is None:
        return Families(of_job, times, None, names)
    rows = [[*row, 0] for row in (*times, [time + start for time in first])]
    return Families(of_job, rows, len(times), names and [*names, ""])


def _check_count(names: list[str]) -> None:
    if len(names) > MOST_FAMILIES:
        raise InputError(f"there are more than {MOST_FAMILIES:,} families, which is the limit")


def from_one_time(jobs: JobNames, fields: Fields, times: Times, request: Request) -> tuple[Families, str]:
    """Charge the same time whenever the family changes, or else between any two jobs. Describe that too."""
    column = Column("changeover", Header(), [request.changeover], lambda _: "the time")
    (time,), unit = _parsed(column, None, times.units, request)
    text = f"a changeover of {_in_words(time, unit, times.units)}"
    if "family" not in fields:
        request.note(
            f"a changeover comes between any two jobs; {map_option('family')} spares those of one family"
        )
        # The job of --set-for is family 1, and all others are family 0.
        job = None if request.set_for is None else jobs.require(request.set_for)
        of_job, first = (
            [int(k == job) for k in range(len(jobs.names))],
            None if request.set_for is None else [time, 0],
        )
        return _families(of_job, [[time, time], [time, 0]], None, first, times.start), f"{text} between jobs"
    of_job, names = _job_families(fields["family"])
    _check_count(names)
    set_for, keys = _set_for(names, jobs, fields["family"], request), keys_of(names)
    if set_for == request.set_for and set_for is not None and set_for.casefold() not in keys:
        request.warn(f"no job is of the family {set_for!r}", "whichever job comes first needs a changeover")
    matrix = [[0 if one == other else time for other in keys] for one in keys]
    first = None if set_for is None else [0 if key == set_for.casefold() else time for key in keys]
    return _families(of_job, matrix, names, first, times.start), f"{text} between families"


def _between(table: Changeovers, times: list[Any]) -> Between:
    """Index the times by their pairs of names, and refuse a pair that has two."""
    between: Between = {}
    for k, (one, other, time) in enumerate(zip(table.sources, table.targets, times, strict=True)):
        if time is not None and between.setdefault((one.casefold(), other.casefold()), time) != time:
            columns = listed(column.header for column in table.others) if table.others else None
            fix = f"select rows with {named('where')} on {columns}" if columns else "keep only one"
            raise InputError(
                f"{table.times.place(k)}: there is another time from {one!r} to {other!r} already: {fix}"
            )
    return between


def _report_unused(table: Changeovers, between: Between, used: set[str], request: Request) -> None:
    """Note the names that no job has. One that is only ever "from" is probably the state at the start."""
    spelling = {name.casefold(): name for name in dict.fromkeys((*table.sources, *table.targets))}
    if unused := [name for key, name in spelling.items() if key not in used]:
        request.note(f"the times of {listed(unused)} were ignored, as no job has that name or family")
    openings = {one for one, _ in between} - set(keys_of(set(table.targets))) - used
    for name in [name for key, name in spelling.items() if key in openings and request.set_for is None][:1]:
        fix = f"if the machine starts in that state, add {spelled(set_for=name)}"
        request.warn(f"the times from {name!r} were ignored, so the first job needs no changeover", fix)


def _diagonal(between: Between, keys: list[str], request: Request) -> list[Exact] | None:
    """Take the diagonal out of a table by job. As in `Instance`, it has the times before the first job."""
    diagonal = [between.pop((key, key), 0) for key in keys]
    if not any(diagonal):
        return None
    # Some programs fill the diagonal with one huge number, to forbid it.
    is_filler = len(set(diagonal)) == 1 and diagonal[0] > 3 * max(between.values(), default=diagonal[0])
    if is_filler or request.set_for is not None:
        reason = (
            "it has one very large number" if is_filler else f"{named('set_for')} gives the first changeover"
        )
        request.note(f"the diagonal was ignored, as {reason}")
        return None
    request.note("the diagonal gives each job's changeover if it comes first")
    return diagonal


def from_table(
    table: Changeovers, separator: str | None, jobs: JobNames, fields: Fields, times: Times, request: Request
) -> tuple[Families, str]:
    """Look up the times by family, or else by job. Describe the unit, the direction and one example too."""
    parsed, unit = _parsed(table.times, separator, times.units, request)
    between = _between(table, parsed)
    labels = {name for pair in between for name in pair}
    column = fields.get("family")
    of_job, names = _job_families(column) if column else ([], [])
    if labels.isdisjoint(keys_of(names)) and not (column and labels.isdisjoint(keys_of(jobs.names))):
        jobs.require_stable()
        column, of_job, names = None, list(range(len(jobs.names))), jobs.names
    if labels.isdisjoint(keys := keys_of(names)) and not column:
        fix = f"if those are families, add {map_option('family')}"
        raise InputError(f"it names {listed(sorted(labels))}, and no job; {fix}")
    _check_count(names)
    if len(set(keys)) < len(keys):
        raise InputError("some jobs' names differ only in their case: give each a name of its own")
    set_for = _set_for(names, jobs, column, request)
    if set_for is not None and set_for.casefold() not in {*labels, *keys}:
        raise InputError(
            f"{named('set_for')}: there is no family or job {set_for!r} among {listed(sorted(labels))}"
        )
    first = None if column else _diagonal(between, keys, request)

    def row(name: str) -> list[Any]:
        """Return the times from one name to all. Within a family the time is 0, unless the table has one."""
        one = name.casefold()
        if None not in (found := [between.get((one, key), 0 if one == key else None) for key in keys]):
            return found
        other = found.index(None)
        cause = f"it has no time from {name!r} to {names[other]!r}"
        for k in [k for k, key in enumerate(keys) if key not in labels][:1]:
            where = (column or fields.get("job", fields["processing"])).place(of_job.index(k))
            cause = f"it lacks the {'family' if column else 'job'} {names[k]!r} of {where}"
        raise InputError(f"{cause}; {ACCEPTED_FORMS}")

    matrix, first = list(map(row, names)), first if set_for is None else row(set_for)
    _report_unused(table, between, {*keys, *keys_of([set_for])}, request)
    if table.is_guess and matrix != list(map(list, zip(*matrix, strict=True))):
        fix = "if that is wrong, head the columns From and To, or write To \\ From in a matrix's corner"
        request.warn(f"the direction is not stated, and was taken as {table.direction}", fix)
    if not unit and table.mentioned_unit not in (None, request.unit or times.units.unit):
        fix = f"if the times are in {table.mentioned_unit}, write ({table.mentioned_unit}) in the header"
        request.warn(f"a title mentions {table.mentioned_unit}, but states no unit", fix)
    text = f"{unit or 'no unit stated'}, {table.direction}"
    known = set(keys)
    for one, other, time in zip(table.sources, table.targets, parsed, strict=True):
        if time and one != other and known.issuperset(keys_of((one, other))):
            text += f": {one} to {other} takes {_in_words(time, unit or request.unit, times.units)}"
            break
    return _families(of_job, matrix, names if column else None, first, times.start), text
