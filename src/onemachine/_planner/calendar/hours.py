"""Weekly shifts and closed days, in local time.

All times are whole microseconds, counted from Monday 0001-01-01 at 00:00. *Wall time* is what the local clock
shows. *Working time* counts only the part of it in which the machine is open. A conversion takes one division
by the length of a week, one bisection among the week's shifts and one among the closed intervals, so its cost
does not depend on how far away the date is.
"""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import accumulate

from ..._runtime.errors import InputError

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
MICROSECOND = timedelta(microseconds=1)
SECOND = 10**6
MINUTE, HOUR, DAY, WEEK = (SECONDS[unit] * SECOND for unit in ("minutes", "hours", "days", "weeks"))

Span = tuple[int, int]  # the beginning and the end of an interval


def wall_time(moment: datetime) -> int:
    """Return what the clock shows at a moment, in microseconds. The time zone is ignored."""
    return (moment.replace(tzinfo=None) - datetime.min) // MICROSECOND


class _Intervals:
    """Sorted, disjoint intervals. `sums[k]` is the total length of the first k."""

    def __init__(self, spans: list[Span]) -> None:
        self.spans, self.sums = spans, list(accumulate((end - begin for begin, end in spans), initial=0))

    def length_before(self, time: int) -> int:
        """Return how much of the intervals lies before a time."""
        begun = bisect_right(self.spans, time, key=lambda span: span[0])
        return self.sums[begun] - max(0, self.spans[begun - 1][1] - time) if begun else 0


@dataclass(frozen=True)
class Hours:
    """When the machine works. By default it is always open."""

    # Sorted and disjoint, and counted from Monday 00:00. Sunday's night shift may end after the week does.
    shifts: tuple[Span, ...] = ((0, WEEK),)
    day_lengths: frozenset[int] = frozenset([DAY])  # a night shift counts for the day on which it begins
    closed: tuple[Span, ...] = ()  # in wall time, sorted and disjoint
    text: str | None = None  # the option `hours`, as it was given
    closed_text: tuple[str, ...] = ()  # the option `closed`, as it was given

    @property
    def pauses(self) -> bool:
        """Whether the machine is ever closed."""
        return bool(self.closed) or self._open.sums[-1] < WEEK

    def seconds(self, unit: str) -> int:
        """Return the number of working seconds in a unit of time. Days and weeks are working ones."""
        if unit == "weeks":
            return self._open.sums[-1] // SECOND
        if unit != "days":
            return SECONDS[unit]
        if len(self.day_lengths) > 1:
            shown = " and ".join(f"{length / HOUR:g}" for length in sorted(self.day_lengths))
            cause = f"the working days differ in length ({shown} hours), so a time in days is ambiguous"
            raise InputError(f"{cause}: give the table's times in hours")
        return min(self.day_lengths) // SECOND

    def worked(self, wall: int) -> int:
        """Convert a wall time to working time."""
        shift_time = self._shift_time(wall)
        return shift_time - self._lost.length_before(shift_time)

    def resume(self, worked: int) -> tuple[int, int]:
        """Convert a working time to wall time. If a pause falls there, the result is the end of the pause.

        Returns the wall time, and a length of time after it during which the machine is certain to be open.
        """
        closures, sums = self._closures, self._open.sums
        passed = bisect_right(closures, worked)
        weeks, rest = divmod(worked + self._lost.sums[passed], sums[-1])
        shift = bisect_right(sums, rest) - 1
        open_for = sums[shift + 1] - rest
        if passed < len(closures):
            open_for = min(open_for, closures[passed] - worked)
        return weeks * WEEK + self._open.spans[shift][0] + rest - sums[shift], open_for

    def _shift_time(self, wall: int) -> int:
        """Convert a wall time to *shift time*, which is the working time if no day were closed."""
        weeks, rest = divmod(wall, WEEK)
        return weeks * self._open.sums[-1] + self._open.length_before(rest)

    @cached_property
    def _open(self) -> _Intervals:
        """The shifts within one week. The part of Sunday's night shift that falls on Monday comes first."""
        overhang = [(0, end - WEEK) for _, end in self.shifts if end > WEEK]
        return _Intervals(overhang + [(begin, min(end, WEEK)) for begin, end in self.shifts])

    @cached_property
    def _lost(self) -> _Intervals:
        """The closed intervals, in shift time."""
        return _Intervals([(self._shift_time(begin), self._shift_time(end)) for begin, end in self.closed])

    @cached_property
    def _closures(self) -> list[int]:
        """The working time at which each closed interval begins."""
        return [self.worked(begin) for begin, _ in self.closed]
