"""Converting dates to working time since the start, and back.

Working hours follow the local clock, whereas durations are real time. The two differ by the offset from UTC,
which changes with daylight saving time. So the time line is divided into periods of constant offset, and
within each period `Hours` does the conversion. An *instant* is a time in UTC, in microseconds.
"""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ..._runtime.errors import InputError
from ..._runtime.kernel import Ints
from ...model._wording import named, spelled
from .hours import DAY, MICROSECOND, MINUTE, SECOND, WEEK, Hours, wall_time
from .parsing import ZONED_EXAMPLE

_WHOLE_DAY = dt.timedelta(days=1)
_CLOCK_CHANGE_REACH = 5200 * WEEK  # clock changes are followed for a century around the start


class _Period(NamedTuple):
    """Between two clock changes, the working time is base + hours.worked(instant + offset)."""

    begin: int  # an instant
    offset: int  # of the local clock from UTC
    base: int  # it makes the working time continuous at `begin`
    worked: int  # the working time at `begin`


def _instant(moment: dt.datetime) -> int:
    """Convert a moment to an instant. A moment without a time zone counts as UTC."""
    return wall_time(moment) - (moment.utcoffset() or dt.timedelta()) // MICROSECOND


@dataclass(frozen=True)
class Calendar:
    """The start of a schedule, its unit of time, and the hours in which the machine works.

    Attributes
    ----------
    start : datetime
        The moment that is time 0. The working hours follow its clock. If it has a named time zone, a night
        shift is an hour shorter or longer when the clock changes.
    unit : str
        The unit of all times: "seconds", "minutes", "hours", "days" or "weeks".
    hours : Hours
        The weekly shifts and the closed days.
    due_at : timedelta or None
        The time of day of a due date that has none, if the user gave one.
    """

    start: dt.datetime
    unit: str
    hours: Hours = Hours()
    due_at: dt.timedelta | None = None

    @property
    def has_pauses(self) -> bool:
        """Whether the machine is ever closed."""
        return bool(self.hours.pauses)

    @property
    def unit_name(self) -> str:
        """The unit as messages name it, such as "hours" or "working days"."""
        return f"working {self.unit}" if self.hours.pauses else self.unit

    @property
    def due_time_of_day(self) -> dt.timedelta:
        """The time of day of a due date that has none. The default is 24:00 with shifts, else 00:00."""
        if self.due_at is not None:
            return self.due_at
        return dt.timedelta() if self.hours.text is None else _WHOLE_DAY

    def due(self, given: dt.date) -> dt.date:
        """Return a due date as the plan shows it. It lacks a time of day only if it means the day's end."""
        if isinstance(given, dt.datetime):
            return self.zoned(given)
        if self.due_time_of_day == _WHOLE_DAY:
            return given
        return self._in_local_zone(dt.datetime.combine(given, dt.time.min) + self.due_time_of_day)

    def zoned(self, moment: dt.date) -> dt.datetime:
        """Give a moment without a time zone that of the start. A date stands for the day's last moment."""
        if not isinstance(moment, dt.datetime):
            return self._in_local_zone(dt.datetime.combine(moment, dt.time.max))
        if (moment.tzinfo is None) == (self.start.tzinfo is None):
            return moment
        if moment.tzinfo is None and not isinstance(self.start.tzinfo, dt.timezone):
            return self._in_local_zone(moment)
        cause = f"the dates and {named('start')} must all have a time zone, or none of them"
        raise InputError(f"{cause}; or name the zone for all, as in {spelled(start=ZONED_EXAMPLE)}")

    def time(self, moment: dt.date) -> Fraction:
        """Convert a moment to working time since the start, in `unit`. A date stands for the day's end."""
        instant = _instant(self.zoned(moment))
        if not isinstance(moment, dt.datetime):
            instant += 1  # from 23:59:59.999999 to 24:00
        return Fraction(self._worked(instant) - self._zero, self._unit_length)

    def date(self, ticks: int, scale: int, opening: bool = False) -> dt.datetime:
        """Convert the working time `ticks / scale` to a moment.

        The two ends of a pause have the same working time. The result is the closing time, which suits the
        end of a job, or with `opening` the opening time, which suits the start of one.
        """
        worked = self._zero + ticks * self._unit_length // scale
        if opening:
            return self._moment(self._resume(worked)[0])
        return self._moment(self._resume(worked - 1)[0] + 1) if ticks else self.start

    def runs(
        self, start: Ints, end: Ints, release: Ints, scale: int
    ) -> tuple[list[dt.datetime], list[dt.datetime]]:
        """Convert the jobs' start and completion times to moments.

        A job of length zero stays at closing time, unless such a job is only released during the pause.
        """
        waited_for = set(release[(start == end) & (start == release)].tolist())
        starts, ends = [], []
        for first, last in zip(start.tolist(), end.tolist(), strict=True):
            ends.append(self.date(last, scale, opening=first == last and last in waited_for))
            starts.append(self.date(first, scale, opening=True) if first < last else ends[-1])
        return starts, ends

    def pauses(self, first: dt.datetime, last: dt.datetime) -> Iterator[tuple[dt.datetime, dt.datetime]]:
        """Iterate over the closed intervals between two moments, clipped to those moments."""
        closing, end = _instant(first), _instant(last)
        while self.hours.pauses and closing < end:
            opening, open_for = self._resume(self._worked(closing))
            if opening > closing:
                yield self._moment(closing), self._moment(min(opening, end))
            closing = opening + open_for

    def check_range(self, first: int, last: int, scale: int) -> None:
        """Refuse working times that lie outside the years which `datetime` can hold."""
        try:
            self.date(first, scale), self.date(last, scale, opening=True)
        except OverflowError:
            raise InputError(f"in {self.unit}, the plan would pass the year 9999: check the unit") from None

    def options(self) -> dict[str, Any]:
        """Return the keywords of `read` that give this calendar again, as values that JSON can hold."""
        zone = getattr(self.start.tzinfo, "key", None)
        start = f"{self.start.replace(tzinfo=None)} {zone}" if zone else str(self.start)
        hour, minute = divmod(self.due_time_of_day // MICROSECOND // MINUTE, 60)
        return {
            "start": start,
            "unit": self.unit,
            "hours": self.hours.text,
            "closed": list(self.hours.closed_text),
            "due_at": "end" if hour == 24 else f"{hour:02}:{minute:02}",
        }

    def notices(self, due_dates: Iterable[dt.date]) -> list[str]:
        """Say what was assumed about working hours, and about due dates without a time of day."""
        notices = []
        if self.hours.text is None:
            example = spelled(hours="Mon-Fri 08:00-16:00")
            notices.append(f"the machine is taken to run round the clock; for working hours, add {example}")
        if self.due_at is None and dt.date in set(map(type, due_dates)):
            if self.due_time_of_day:
                meaning = f"the end of that day; {spelled(due_at='12:00')} sets a time"
            else:
                meaning = f"00:00, the start of that day; {spelled(due_at='end')} makes it the end"
            notices.append(f"a due date without a time of day means {meaning}")
        return notices

    def warnings(self, dates: Iterable[dt.date]) -> list[str]:
        """Warn if the start has a fixed offset from UTC, although the table's dates show a clock change."""
        offsets = {moment.utcoffset() for moment in dates if isinstance(moment, dt.datetime)}
        fixed = isinstance(self.start.tzinfo, dt.timezone)
        if not (self.hours.pauses and fixed and offsets - {self.start.utcoffset()}):
            return []
        cause = f"the dates differ in their offsets, and the working hours were all taken in {self.start:%Z}"
        return [f"{cause}; to follow clock changes, name the zone, as in {spelled(start=ZONED_EXAMPLE)}"]

    def _in_local_zone(self, moment: dt.datetime) -> dt.datetime:
        """Attach the time zone of the start to a moment that has none."""
        localize = getattr(self.start.tzinfo, "localize", None)  # pytz's zones need it
        return localize(moment) if localize else moment.replace(tzinfo=self.start.tzinfo)

    def _moment(self, instant: int) -> dt.datetime:
        """Convert an instant to a moment in the time zone of the start."""
        moment, zone = dt.datetime.min + instant * MICROSECOND, self.start.tzinfo
        return moment.replace(tzinfo=dt.UTC).astimezone(zone) if zone else moment

    def _offset(self, instant: int) -> int:
        """Return the offset of the local clock from UTC at an instant."""
        return wall_time(self._moment(instant)) - instant

    def _worked(self, instant: int) -> int:
        """Convert an instant to working time. Subtract `_zero` to count from the start."""
        period = self._periods[max(0, bisect_right(self._periods, instant, key=lambda p: p.begin) - 1)]
        return period.base + self.hours.worked(instant + period.offset)

    def _resume(self, worked: int) -> tuple[int, int]:
        """Do what `Hours.resume` does, but return an instant in place of the wall time."""
        k = max(0, bisect_right(self._periods, worked, key=lambda p: p.worked) - 1)
        wall, open_for = self.hours.resume(worked - self._periods[k].base)
        if k + 1 < len(self._periods):
            open_for = min(open_for, self._periods[k + 1].worked - worked)
        return wall - self._periods[k].offset, open_for

    @cached_property
    def _unit_length(self) -> int:
        return self.hours.seconds(self.unit) * SECOND

    @cached_property
    def _zero(self) -> int:
        return self._worked(_instant(self.start))

    @cached_property
    def _periods(self) -> list[_Period]:
        """The periods of constant offset. The offset is sampled weekly, and each change is then bisected.

        One period suffices if the zone has no clock changes, or if the machine never pauses.
        """
        first = last = _instant(self.start)
        if self.hours.pauses and not isinstance(self.start.tzinfo, dt.timezone | None):
            first = max(first - _CLOCK_CHANGE_REACH, DAY)
            last = min(last + _CLOCK_CHANGE_REACH, wall_time(dt.datetime.max) - 2 * WEEK)
        offset = self._offset(first)
        periods = [_Period(first, offset, 0, self.hours.worked(first + offset))]
        for week in range(first, last, WEEK):
            period, offset = periods[-1], self._offset(week + WEEK)
            if offset != period.offset:
                instants = range(week, week + WEEK + 1)
                change = week + bisect_left(instants, True, key=lambda t: self._offset(t) == offset)
                worked = period.base + self.hours.worked(change + period.offset)
                periods.append(_Period(change, offset, worked - self.hours.worked(change + offset), worked))
        return periods
