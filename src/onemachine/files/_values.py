"""From a table's cells to an Instance: one decimal mark, one time unit, and dates as times from a start."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import chain
from typing import Any

from .._runtime.errors import InputError, JobError
from ..model._calendar import Calendar
from ..model._hours import SECONDS
from ..model._instance import Instance, ticks_of
from ..model._numbers import exact_number
from . import _cells
from ._headers import folded, split_header, unit_of
from ._table import Table

_TIMES = ("processing", "due", "release")
_SERIAL_DATES = range(36_526, 73_051)  # 2000 to 2099, as a spreadsheet numbers its days
_VARIABLE_UNITS = r"month|year|shift|working|business|мес|год|смен|раб|mies|lat|zmian|robocz"


def _each(table: Table, field: str, convert: Callable[[Any], Any]) -> list[Any]:
    values: list[Any] = []
    try:
        for cell in table.columns[table.fields[field]]:
            values.append(convert(cell))
    except InputError as error:
        raise JobError(len(values), field, getattr(error, "cause", str(error))) from None
    return values


def _header_units(table: Table, numeric: list[str], notices: list[str]) -> dict[str, str]:
    words = {field: split_header(table.headers[table.fields[field]])[1] for field in numeric}
    if folded(words.get("processing", "")) in ("p", "pj", "pi"):
        return {}  # these brackets hold symbols, so (d) does not mean days
    if len(set(map(folded, words.values())) - {""}) > 1:
        for field, word in words.items():
            header = table.headers[table.fields[field]]
            if re.search(_VARIABLE_UNITS, word.casefold()):
                raise InputError(f"the unit of {header!r} has no fixed length: give all times in one unit")
            if word and not unit_of(word):
                notices.append(f"{header!r} names no known unit, and was read in that of the other columns")
    return {field: unit for field, word in words.items() if (unit := unit_of(word))}


def _ticks(length: timedelta, unit: str) -> Fraction:
    return Fraction(length // timedelta(microseconds=1), SECONDS[unit] * 10**6)


def _since(start: datetime, moment: datetime, unit: str) -> Fraction:
    if (start.tzinfo is None) != (moment.tzinfo is None):
        raise InputError("the dates and --start must all have a time zone, or none of them")
    return _ticks(moment - start, unit)


def _name(cell: Any) -> str:
    if cell is None:
        raise InputError("the name is missing")
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return text[1:] if re.match(r"'[-=+@]", text) else text  # as `write` protects it


def _numbers(
    table: Table, fields: list[str], decimal: str | None, notices: list[str]
) -> dict[str, list[Any]]:
    columns = [table.columns[table.fields[field]] for field in fields]
    mark = decimal or _cells.decimal_mark(chain(*columns))
    values = {}
    for field in fields:

        def convert(cell: Any) -> Any:
            # Where semicolons part the cells, 1.234 may well be a thousand. Elsewhere it is a decimal.
            point = mark is None and table.grid.separator != ";" and isinstance(cell, str) and "," not in cell
            return _cells.number(cell, "." if point else mark, bool(decimal))

        values[field] = _each(table, field, convert)
    if mark is None and table.grid.separator not in (",", None):
        doubtful = (cell for cell in chain(*columns) if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(cell)))
        if cell := next(doubtful, None):
            notices.append(f"{cell} was read as a decimal; if it is a thousand, set --decimal ,")
    return values


def _dated(
    table: Table, fields: list[str], start: Any, order: str | None, unit: str, notices: list[str]
) -> tuple[dict[str, list[Any]], Calendar]:
    order = order or _cells.date_order(chain([start], *(table.columns[table.fields[f]] for f in fields)))
    moments = {field: _each(table, field, lambda cell: _cells.moment(cell, order)) for field in fields}
    if start is None and "release" not in moments:
        raise InputError("the due dates are calendar dates: say when the machine starts with --start")
    try:
        zero = min(moments["release"]) if start is None else _cells.moment(start, order)
    except (InputError, TypeError) as error:
        raise InputError(f"--start: {error}") from None
    values = {field: [_since(zero, moment, unit) for moment in column] for field, column in moments.items()}
    if "release" in values:
        values["release"] = [max(release, Fraction(0)) for release in values["release"]]
    if "due" in moments and not any(moment.hour or moment.minute for moment in moments["due"]):
        notices.append("a due date without a time of day means 00:00, the start of that day")
    return values, Calendar(zero, unit)


def _as_duration(cell: Any) -> timedelta:
    if (length := _cells.duration(cell)) is None:
        raise InputError(
            "the value is missing" if cell is None else f"{cell!r} is not a duration such as 1:30"
        )
    return length


def to_instance(
    table: Table, decimal: str | None, dates: str | None, start: Any, unit: str | None, notices: list[str]
) -> Instance:
    first = {
        field: next((c for c in table.columns[k] if c is not None), None) for field, k in table.fields.items()
    }
    times = [field for field in _TIMES if field in first]
    dated = [field for field in times[1:] if _cells.is_moment(first[field])]
    # A due date of 9:30 is a time of day, and says nothing about when the machine starts.
    lengths = [field for field in times if isinstance(first[field], timedelta)]
    lengths += ["processing"] * (
        _cells.duration(first["processing"]) is not None and "processing" not in lengths
    )
    numeric = [field for field in times if field not in dated + lengths]
    units = _header_units(table, numeric, notices)
    unit = (
        units.get("processing") or unit or next(iter(units.values()), None) or (None if numeric else "hours")
    )
    if unit is None and (dated or lengths or start is not None):
        raise InputError(f"with dates, numbers need a unit: give --unit, one of {', '.join(SECONDS)}")

    values = _numbers(table, numeric + ["weight"] * ("weight" in first), decimal, notices)
    calendar = None
    if unit is not None:
        for field in units.keys() - {field for field, other in units.items() if other == unit}:
            factor = Fraction(SECONDS[units[field]], SECONDS[unit])
            values[field] = [exact_number(v, j, field, {}) * factor for j, v in enumerate(values[field])]
            notices.append(f"{field} was converted from {units[field]} to {unit}, with 24 hours to a day")
        for field in lengths:
            values[field] = [_ticks(length, unit) for length in _each(table, field, _as_duration)]
        if dated or start is not None:
            moments, calendar = _dated(table, dated, start, dates, unit, notices)
            values |= moments
    names = _each(table, "names", _name) if "names" in first else None
    jobs = Instance(values["processing"], values["due"], values.get("release"), values.get("weight"), names)
    if calendar:
        calendar.check_range(
            int(ticks_of(jobs).d.min()),
            max(int(ticks_of(jobs).d.max()), ticks_of(jobs).span),
            ticks_of(jobs).scale,
        )
    elif (
        jobs.due.min() >= max(_SERIAL_DATES.start, 2 * jobs.processing.sum())
        and jobs.due.max() < _SERIAL_DATES.stop
    ):
        notices.append("the due dates were read as plain times; if they are dates, format the cells as dates")
    jobs.calendar = calendar
    return jobs
