"""Measuring all times of a job table in one unit, from the moment at which the machine starts."""

import re
from datetime import UTC, date, datetime, time, timedelta
from itertools import chain, repeat
from operator import sub
from typing import Any

import numpy as np

from ...._runtime.errors import InputError
from ...._runtime.kernel import Ints
from ....model._numbers import Exact
from ....model._wording import named, spelled
from ...calendar.calendar import Calendar
from ...calendar.hours import SECONDS
from ...calendar.parsing import split_zone
from ..cells import Duration, bad_cell, is_numeric, looked_up, parse_duration, shown
from ..columns.column import POINTS_IN_TIME, Column, Fields
from ..dates import DateStyle, as_datetime, date_order, is_date, lacks_year, parse_column, parse_date
from ..request import Request, errors_at
from .numbers import NumberParser
from .numeric_dates import SERIAL_DAYS, encoding_of
from .units import Units

_DOTTED_CLOCK = re.compile(r"(0?[5-9]|1\d|2[0-3])\.[0-5]\d")  # 14.30 may be a decimal or a time of day
_TIMES = "processing", "setup", "tail", *POINTS_IN_TIME
Dates = list[date | None]


def _zoned(dates: Dates) -> set[bool]:
    """Return {True} if all dates have a time zone, {False} if none has, and otherwise both."""
    return {getattr(given, "tzinfo", None) is not None for given in dates if given}


def _from_start(dates: Dates, calendar: Calendar) -> tuple[list[Any], int]:
    """Return the working time from the start to each date, multiplied by a divisor, and that divisor."""
    if not calendar.has_pauses and calendar.start.tzinfo is None and set(map(type, dates)) == {datetime}:
        # This is the fast path for long tables. It avoids making a Fraction for each date.
        seconds = np.fromiter(map(timedelta.total_seconds, map(sub, dates, repeat(calendar.start))), float)
        if np.array_equal(whole := seconds.astype(np.int64), seconds):
            step = int(np.gcd.reduce(whole, initial=SECONDS[calendar.unit]))
            return (whole // step).tolist(), SECONDS[calendar.unit] // step
    # Each date is converted once. Two dates in the hour that a clock change repeats differ only in `fold`.
    keys = [(given, getattr(given, "fold", 0)) for given in dates]
    times = {(given, fold): given and calendar.time(given) for given, fold in set(keys)}
    return [times[key] for key in keys], 1


def _parse_start(numbers: NumberParser, order: str | None, request: Request) -> Any:
    """Return the option --start as a datetime, a plain number, a Duration such as 08:00, or None."""
    if (word := str(start := request.start).strip().casefold()) in ("now", "today"):
        now = datetime.now().replace(second=0, microsecond=0)
        start = now if word == "now" else as_datetime(now.date())
        request.note(f"{spelled(start=word)} is {start:%Y-%m-%d %H:%M}")
        return start
    text, zone = split_zone(start) if isinstance(start, str) else (start, None)
    if is_date(text) or zone:
        given = as_datetime(parse_date(text, DateStyle(order, date.today())))
        return given.replace(tzinfo=zone) if zone else given
    if start is None or ((clock := parse_duration(start)) and clock.form != "named"):
        return start and clock
    if not is_numeric(start):
        raise bad_cell(start, "a date such as 2026-03-31 14:30, now, today, a time of day or a number")
    if (number := numbers.number(start, "start")) < 0:
        raise InputError(f"{shown(start)} is negative")
    return number


class Times:
    """The times of a job table. `dated` names the fields whose columns have dates.

    Attributes
    ----------
    values : dict
        Each field's times, with None for a blank. Divided by `divisors.get(field, 1)`, they are in the unit
        `units.unit`.
    dates : dict
        The dates themselves, for each field that has dates.
    calendar : Calendar or None
        What converts between dates and times, if there are dates.
    start : int or Fraction
        Without a calendar, the time from which the machine is free. With one, it is 0.
    arrivals : array or None
        If some jobs were released before the start, each job's rank in the order of release.
    """

    def __init__(self, fields: Fields, dated: list[str], numbers: NumberParser, request: Request) -> None:
        self._fields, self._numbers, self._request = fields, numbers, request
        # Each column of times is parsed into either `_dates` or `_amounts`.
        self._dates = {f: dates for f in dated if (dates := parse_column(fields[f].cells, DateStyle()))}
        rest = {field: fields[field] for field in dated if field not in self._dates}
        cells = chain([request.start], *(column.cells for column in rest.values()))
        order = request.dates or date_order(cells, (column.header for column in rest.values()))
        with errors_at(named("start")):
            self._start = _parse_start(numbers, order, request)
        style = DateStyle(order, self._start if isinstance(self._start, date) else None)
        self._dates |= {field: self._parse_dates(column, style) for field, column in rest.items()}
        timed = [field for field in _TIMES if field in fields and field not in dated]
        self._amounts = {field: numbers.amounts(fields[field], field) for field in timed}
        self._find_numeric_dates()
        self._find_times_of_day()

        self.units = units = Units(fields, self._amounts, request)
        self.calendar = self._calendar()
        self.unit_name = self.calendar.unit_name if self.calendar else units.label
        self.values = {f: units.converted(amounts, units.of(f), f) for f, amounts in self._amounts.items()}
        self.divisors: dict[str, int] = {}
        self.dates: dict[str, Dates] = {}
        self.arrivals: Ints | None = None
        self.start: Exact = 0
        if self.calendar:
            self._measure_dates(self.calendar)
        elif self._start is not None:
            self._apply_plain_start()

    def _undated(self) -> Fields:
        """Return the columns of due dates, release dates and deadlines that have amounts and not dates."""
        return {field: self._fields[field] for field in POINTS_IN_TIME if field in self._amounts}

    def _parse_dates(self, column: Column, style: DateStyle) -> Dates:
        """Parse a column of dates. A cell among them may have lost its format, and show its day number."""
        serials = []

        def parse(cell: Any) -> date | None:
            if cell is None or isinstance(cell, date) or not is_numeric(cell) or is_date(cell):
                return None if cell is None else parse_date(cell, style)
            if not SERIAL_DAYS.holds(number := self._numbers.number(cell, "due")):
                raise bad_cell(cell, "a date, as others in its column are")
            serials.append(number)
            return SERIAL_DAYS.decode(number)

        dates = parse_column(column.cells, style) or column.each(parse)
        if serials:
            SERIAL_DAYS.warn_as_dates(column, serials[0], self._request)
        if short := next(filter(lacks_year, column.sample), None):
            example = f"{shown(short)} is {shown(parse_date(short, style))}"
            self._request.note(f"a date without a year takes the one nearest the start, so {example}")
        return dates

    def _find_numeric_dates(self) -> None:
        """Move the fields whose numbers stand for dates from `_amounts` to `_dates`."""
        fields, start, request = self._fields, self._start, self._request
        encodings = {f: encoding_of(f, fields, self._amounts, start, request) for f in self._undated()}
        if not (found := {field: encoding for field, encoding in encodings.items() if encoding}):
            return
        first, encoding = next(iter(found.items()))
        plain_start = start is not None and not isinstance(start, date)
        unitless = Units(fields, {"processing": self._amounts["processing"]}, request).unit is None
        has_origin = not isinstance(start, date) and (plain_start or "release" in found) and not self._dates
        other_start = plain_start and (type(start) is Duration or not encoding.holds(start))
        if other_start or (has_origin and unitless and encoding.unit):
            # Only differences matter, so plain times are right if the durations have the numbers' unit.
            return encoding.warn_as_times(fields[first], request)
        if plain_start:
            self._start = as_datetime(encoding.decode(start))
        for field, encoding in found.items():
            numbers = self._amounts.pop(field)
            self._dates[field] = dates = [number and encoding.decode(number) for number in numbers]
            if getattr(start, "tzinfo", None) and encoding.per_day > 1:  # seconds since 1970 are in UTC
                self._dates[field] = [given and as_datetime(given).replace(tzinfo=UTC) for given in dates]
            encoding.warn_as_dates(fields[field], next(filter(None, numbers)), request)

    def _find_times_of_day(self) -> None:
        """Put due dates such as 9:30 on the day of the start, if the start has a day."""
        clocks, has_clock = [], isinstance(self._start, Duration | datetime)
        for field, column in self._undated().items():
            texts = list(map(shown, column.sample)) if has_clock and not column.meaning.unit.name else []
            if texts and all(map(_DOTTED_CLOCK.fullmatch, texts)):
                cause = f"{texts[0]} in {column.header!r} was read as a decimal"
                self._request.warn(cause, "if it is a time of day, write it with a colon")
            if all(type(a) is Duration and a.form == "clock" for a in self._amounts[field] if a is not None):
                clocks.append(field)
        for field in clocks:
            cause = f"{self._fields[field].header!r} has times of day"
            if self._start is None and "release" not in clocks:
                raise InputError(f"{cause}: say when the machine starts, with {spelled(start='HH:MM')}")
            if isinstance(self._start, datetime):
                midnight = datetime.combine(self._start.date(), time.min, self._start.tzinfo)
                self._dates[field] = [
                    clock and midnight + timedelta(**{unit: float(amount) for amount, unit in clock.parts})
                    for clock in self._amounts.pop(field)
                ]
                self._request.note(f"{cause}, which are those of {midnight.date()}")
            elif self._dates:
                raise InputError(f"{cause}, but other times have dates: give these dates too")

    def _calendar(self) -> Calendar | None:
        """Check the units, and return a calendar if the table or the start has dates."""
        request, with_dates = self._request, bool(self._dates) or isinstance(self._start, date)
        self.units.check(with_dates)
        if request.due_at is not None and not self._dates.keys() & {"due", "deadline"}:
            request.note(f"{named('due_at')} is not used, as the table has no calendar due dates")
        if with_dates:
            start, unit = self._start_date(), self.units.require("with dates")
            return Calendar(start, unit, request.hours, request.due_at)
        if request.hours.text is not None or request.hours.closed:
            raise self._lacking_start("working hours need dates")
        return None

    def _lacking_start(self, cause: str) -> InputError:
        unit = "" if self.units.unit else f", and the unit of the durations with {named('unit')}"
        forms = f"{spelled(start='YYYY-MM-DD HH:MM')} or {spelled(start='now')}"
        return InputError(f"{cause}: give the date on which the machine starts with {forms}{unit}")

    def _start_date(self) -> datetime:
        """Return the date of time 0, which is --start or else the first release date."""
        if isinstance(self._start, datetime):
            is_now = str(self._request.start).strip().isalpha()
            needs_zone = is_now and {True} in map(_zoned, self._dates.values())
            return self._start.astimezone() if needs_zone else self._start
        field = "release" if "release" in self._dates else next(iter(self._dates))
        column, dates = self._fields[field], self._dates[field]
        if len(_zoned(dates)) > 1:
            raise InputError(f"the dates in {column.header!r} must all have a time zone, or none")
        if field == "release" and self._start is None:
            return min(map(as_datetime, filter(None, dates)))
        if is_date(example := next(filter(None, column.cells))):
            raise self._lacking_start(f"{column.header!r} has dates, such as {shown(example)}")
        raise self._lacking_start(f"{self._request.warnings[-1]}. If it has dates")

    def _measure_dates(self, calendar: Calendar) -> None:
        """Convert the dates to working times from the start."""
        request, start = self._request, calendar.start
        for field, dates in self._dates.items():
            kinds = set(map(type, dates))
            only_days = kinds <= {date, type(None)}  # days repeat, so each is converted only once
            moments = given = list(set(dates)) if only_days else dates
            if kinds != {datetime} or start.tzinfo or True in _zoned(given):
                exact = (lambda day: calendar.zoned(as_datetime(day))) if field == "release" else calendar.due
                moments = [day and exact(day) for day in given]
            times, self.divisors[field] = _from_start(moments, calendar)
            self.dates[field] = looked_up(dates, given, moments) if only_days else moments
            self.values[field] = looked_up(dates, given, times) if only_days else times
        if "release" in self.dates:
            arrivals = [moment or start for moment in self.dates["release"]]
            self._delay_releases(arrivals, start)
            self.dates["release"] = [moment if moment > start else start for moment in arrivals]
        promised = chain(self._dates.get("due", ()), self._dates.get("deadline", ()))
        request.notices.extend(calendar.notices(filter(None, promised)))
        if calendar.has_pauses:
            request.warnings.extend(calendar.warnings(filter(None, chain(*self._dates.values()))))
            for column in [column for column in self._undated().values() if not column.meaning.unit.working]:
                request.note(f"{column.header!r} was read as working time from the start")

    def _apply_plain_start(self) -> None:
        """Apply a start such as 100 or 08:00. A number has the due dates' unit, and no time is shifted."""
        if type(self._start) is Duration:
            self.units.require("with a time of day as the start")
            self.start = self.units.total(self._start)
        else:
            self.start = self._start * self.units.factor(self.units.of("due"))
        releases = self.values.get("release") or [None] * len(self.values["processing"])
        self.values["release"] = [self.start if given is None else given for given in releases]
        self._delay_releases(self.values["release"], self.start)

    def _delay_releases(self, arrivals: list[Any], start: Any) -> None:
        """Delay early releases until the start, but record their order for first come, first served."""
        if min(arrivals) < start:
            ranks = {arrival: rank for rank, arrival in enumerate(sorted(set(arrivals)))}
            self.arrivals = np.array([ranks[arrival] for arrival in arrivals])
        self.values["release"] = [r if r and r > self.start else self.start for r in self.values["release"]]
