"""From calendar dates to the times that the methods work in, and back."""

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
_CLOCK_CHANGE_REACH = 5200 * WEEK  # a century on either side of the start


class _Era(NamedTuple):
    """From one clock change to the next, the working time is base + hours.worked(instant + offset)."""

    begin: int
    offset: int
    base: int
    worked: int  # at `begin`


def _instant(moment: dt.datetime) -> int:
    """Microseconds in UTC, or on the wall if there is no zone."""
    return wall_time(moment) - (moment.utcoffset() or dt.timedelta()) // MICROSECOND


@dataclass(frozen=True)
class Calendar:
    """The moment that is time 0, the unit of time, and the hours in which time counts.

    The hours go by the clock of `start`. If that has a named zone, a night shift is an hour shorter or
    longer when the clock changes. `due_at` is the time of day of a due date that has none.
    """

    start: dt.datetime
    unit: str
    hours: Hours = Hours()
    due_at: dt.timedelta | None = None

    @property
    def has_pauses(self) -> bool:
        return bool(self.hours.pauses)

    @property
    def unit_name(self) -> str:
        """Such as "hours" or "working days"."""
        return f"working {self.unit}" if self.hours.pauses else self.unit

    @property
    def due_time_of_day(self) -> dt.timedelta:
        if self.due_at is not None:
            return self.due_at
        return dt.timedelta() if self.hours.text is None else _WHOLE_DAY

    def due(self, given: dt.date) -> dt.date:
        """A due date as the plan shows it. It stays a bare date only if it means the end of that day."""
        if isinstance(given, dt.datetime):
            return self.zoned(given)
        if self.due_time_of_day == _WHOLE_DAY:
            return given
        return self._on_the_wall(dt.datetime.combine(given, dt.time.min) + self.due_time_of_day)

    def zoned(self, moment: dt.date) -> dt.datetime:
        """A moment without a zone is in the start's, if that has a name. A bare date is its last moment."""
        if not isinstance(moment, dt.datetime):
            return self._on_the_wall(dt.datetime.combine(moment, dt.time.max))
        if (moment.tzinfo is None) == (self.start.tzinfo is None):
            return moment
        if moment.tzinfo is None and not isinstance(self.start.tzinfo, dt.timezone):
            return self._on_the_wall(moment)
        raise InputError(
            f"the dates and {named('start')} must all have a time zone, or none of them; or name the zone "
            f"for all, as in {spelled(start=ZONED_EXAMPLE)}"
        )

    def time(self, moment: dt.date) -> Fraction:
        """The working time from the start, in units. A bare date stands for the end of that day."""
        instant = _instant(self.zoned(moment))
        if not isinstance(moment, dt.datetime):
            instant += 1
        return Fraction(self._worked(instant) - self._zero, self._unit_length)

    def date(self, ticks: int, scale: int, opening: bool = False) -> dt.datetime:
        """The moment of a time. Of a pause's two ends it is the first, or with `opening` the last."""
        worked = self._zero + ticks * self._unit_length // scale
        if opening:
            return self._moment(self._resume(worked)[0])
        return self._moment(self._resume(worked - 1)[0] + 1) if ticks else self.start

    def runs(
        self, start: Ints, end: Ints, release: Ints, scale: int
    ) -> tuple[list[dt.datetime], list[dt.datetime]]:
        """When jobs start and end. One without length waits out a pause only for a release date in it."""
        waited_for = set(release[(start == end) & (start == release)].tolist())
        starts, ends = [], []
        for first, last in zip(start.tolist(), end.tolist(), strict=True):
            ends.append(self.date(last, scale, opening=first == last and last in waited_for))
            starts.append(self.date(first, scale, opening=True) if first < last else ends[-1])
        return starts, ends

    def pauses(self, first: dt.datetime, last: dt.datetime) -> Iterator[tuple[dt.datetime, dt.datetime]]:
        """The closed stretches between two moments, cut off at those."""
        closing, end = _instant(first), _instant(last)
        while self.hours.pauses and closing < end:
            opening, room = self._resume(self._worked(closing))
            if opening > closing:
                yield self._moment(closing), self._moment(min(opening, end))
            closing = opening + room

    def check_range(self, first: int, last: int, scale: int) -> None:
        try:
            self.date(first, scale), self.date(last, scale, opening=True)
        except OverflowError:
            raise InputError(
                f"in {self.unit}, the schedule would pass the year 9999: check the unit"
            ) from None

    def options(self) -> dict[str, Any]:
        """Keywords of `read` that give this calendar again, as plain values."""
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
        """What was assumed, given the due dates as they were read: a bare date had no time of day."""
        notices = []
        if self.hours.text is None:
            notices.append(
                "the machine is taken to run round the clock; to give its working hours, add "
                f"{spelled(hours='Mon-Fri 08:00-16:00')}"
            )
        if self.due_at is None and dt.date in set(map(type, due_dates)):
            if self.due_time_of_day:
                meaning = f"the end of that day; {spelled(due_at='12:00')} sets a time"
            else:
                meaning = f"00:00, the start of that day; {spelled(due_at='end')} makes it the end"
            notices.append(f"a due date without a time of day means {meaning}")
        return notices

    def warnings(self, dates: Iterable[dt.date]) -> list[str]:
        """A fixed offset cannot follow the clock change that the table's own dates may show."""
        offsets = {moment.utcoffset() for moment in dates if isinstance(moment, dt.datetime)}
        fixed = isinstance(self.start.tzinfo, dt.timezone)
        if not (self.hours.pauses and fixed and offsets - {self.start.utcoffset()}):
            return []
        return [
            f"the dates differ in their offsets, and the working hours were all taken in {self.start:%Z}; "
            f"to follow clock changes, name the zone, as in {spelled(start=ZONED_EXAMPLE)}"
        ]

    def _on_the_wall(self, moment: dt.datetime) -> dt.datetime:
        localize = getattr(self.start.tzinfo, "localize", None)  # pytz's zones need it
        return localize(moment) if localize else moment.replace(tzinfo=self.start.tzinfo)

    def _moment(self, instant: int) -> dt.datetime:
        moment, zone = dt.datetime.min + instant * MICROSECOND, self.start.tzinfo
        return moment.replace(tzinfo=dt.UTC).astimezone(zone) if zone else moment

    def _offset(self, instant: int) -> int:
        return wall_time(self._moment(instant)) - instant

    def _worked(self, instant: int) -> int:
        era = self._eras[max(0, bisect_right(self._eras, instant, key=lambda era: era.begin) - 1)]
        return era.base + self.hours.worked(instant + era.offset)

    def _resume(self, worked: int) -> tuple[int, int]:
        """As `Hours.resume`, with an instant for the wall time."""
        k = max(0, bisect_right(self._eras, worked, key=lambda era: era.worked) - 1)
        wall, room = self.hours.resume(worked - self._eras[k].base)
        if k + 1 < len(self._eras):
            room = min(room, self._eras[k + 1].worked - worked)
        return wall - self._eras[k].offset, room

    @cached_property
    def _unit_length(self) -> int:
        return self.hours.seconds(self.unit) * SECOND

    @cached_property
    def _zero(self) -> int:
        return self._worked(_instant(self.start))

    @cached_property
    def _eras(self) -> list[_Era]:
        first = last = _instant(self.start)
        if self.hours.pauses and not isinstance(self.start.tzinfo, dt.timezone | None):
            first = max(first - _CLOCK_CHANGE_REACH, DAY)
            last = min(last + _CLOCK_CHANGE_REACH, wall_time(dt.datetime.max) - 2 * WEEK)
        offset = self._offset(first)
        eras = [_Era(first, offset, 0, self.hours.worked(first + offset))]
        for week in range(first, last, WEEK):
            era, offset = eras[-1], self._offset(week + WEEK)
            if offset != era.offset:
                instants = range(week, week + WEEK + 1)
                change = week + bisect_left(instants, True, key=lambda t: self._offset(t) == offset)
                worked = era.base + self.hours.worked(change + era.offset)
                eras.append(_Era(change, offset, worked - self.hours.worked(change + offset), worked))
        return eras
