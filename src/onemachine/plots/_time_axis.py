"""The time axis that both kinds of Gantt chart share, and the bars that are drawn along it."""

from datetime import UTC, date, datetime
from itertools import chain, islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import DAILY, AutoDateLocator, date2num, num2date

from .._runtime.kernel import Floats, Ints
from ..model import Schedule
from ..model._calendar import Calendar
from ..model._instance import moments_of, origin_of, ticks_of
from ..model._schedule import timing_of
from ._date_labels import DateLabels
from ._style import COLOURS, letters_wide

_SHOWN_PAUSES = 1500  # more would be thinner than a pixel
_DAY_TICKS = 22  # the most ticks on a wide axis of days
BAR = 0.36  # half a bar's height, where rows are 1 apart
_CHANGEOVER = {"facecolor": "white", "edgecolor": COLOURS["purple"], "hatch": "/////", "linewidth": 0.6}
_DATE_RANGE = date(2, 1, 1), date(9999, 1, 1)


def _days(moments: list[datetime]) -> Floats:
    """Convert moments to matplotlib's coordinates, which count days."""
    return np.asarray(date2num(moments), float)


class TimeAxis:
    """The horizontal axis of a chart that shows one or more schedules of the same jobs.

    With a calendar the axis shows dates, and without one it shows the table's unit of time. `span` is the
    first and the last time of the schedules, in ticks. The other attributes are in the axis's coordinates:
    `due` and `release` by job, the `edges` beyond which a due date is not drawn in place, and the `pauses`.
    """

    def __init__(self, ax: Axes, schedules: list[Schedule], calendar: Calendar | None) -> None:
        self.ax, self.jobs, self.calendar = ax, schedules[0].jobs, calendar
        ticks, timings = ticks_of(self.jobs), [timing_of(schedule) for schedule in schedules]
        # A changeover before the first job begins at time 0, even if no job is released until later.
        from_zero = any(timing.changeover[timing.order[0]] for timing in timings)
        self.span = 0 if from_zero else int(ticks.r.min()), max(int(timing.end.max()) for timing in timings)
        self.has_due = np.full(self.jobs.n, ticks.has_due) if ticks.undated is None else ~ticks.undated
        self.due = self.given("due", np.where(self.has_due, ticks.d, 0))
        self.release = self.given("release", ticks.r, opening=True)
        first = self.release.min()
        if from_zero:
            first = min(first, self._at(np.zeros(1, np.int64), opening=True)[0])
        last = max(first, *self._at(np.array(self.span)))
        # A far-off due date would squeeze the schedule into a corner, so it is left off the chart.
        reach = (last - first) / 2 or 1
        self.edges = first - reach, last + reach
        self.pauses = self._pauses(first - 1.5 * reach, last + 1.5 * reach)

    def _at(self, ticks: Ints, opening: bool = False) -> Floats:
        """Convert times to coordinates. `opening` is as in `Calendar.date`."""
        if self.calendar is None:
            return ticks / ticks_of(self.jobs).scale
        return _days(moments_of(self.jobs, ticks, opening))

    def given(self, field: str, ticks: Ints, opening: bool = False) -> Floats:
        """Return the coordinates of a field's dates as the table gives them, which may be in closed time."""
        calendar, dates = self.calendar, origin_of(self.jobs).dates.get(field)
        if calendar is None or dates is None:
            return self._at(ticks, opening)
        latest = calendar.zoned(_DATE_RANGE[1])  # in another zone, 9999-12-31 may overflow
        return _days([min(calendar.zoned(moment or calendar.start), latest) for moment in dates])

    def _pauses(self, left: float, right: float) -> Floats:
        """Return the two ends of each closed interval in a range, or none if there are too many to see."""
        pauses = []
        if self.calendar:
            zone, view = self.calendar.start.tzinfo, np.clip([left, right], *date2num(_DATE_RANGE))
            ends = [num2date(edge, zone or UTC).replace(tzinfo=zone) for edge in view]
            pauses = list(islice(self.calendar.pauses(*ends), _SHOWN_PAUSES + 1))
        return _days(list(chain(*pauses)) if len(pauses) <= _SHOWN_PAUSES else []).reshape(-1, 2)

    def runs(self, schedule: Schedule) -> tuple[Floats, Floats]:
        """Return the coordinates of each job's start and end."""
        ticks, end = ticks_of(self.jobs), timing_of(schedule).end
        if self.calendar is None:
            return self._at(end - ticks.p), self._at(end)
        starts, ends = self.calendar.runs(end - ticks.p, end, ticks.r, ticks.scale)
        return _days(starts), _days(ends)

    def _draw_bars(self, left: Floats, right: Floats, rows: Ints, **style: Any) -> None:
        """Draw intervals as bars, with one part for each period of open time that an interval meets."""
        opens, closes = np.append(-np.inf, self.pauses[:, 1]), np.append(self.pauses[:, 0], np.inf)
        first = np.searchsorted(closes, left, "right")
        counts = np.where(left < right, np.searchsorted(opens, right) - first, 1).clip(0)
        source = np.repeat(np.arange(len(left)), counts)
        # Part k belongs to the interval source[k], and lies in the open period shift[k].
        shift = first[source] + np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
        if len(source):
            left, right = (edge[shift].clip(left[source], right[source]) for edge in (opens, closes))
            x = np.stack([left, right, right, left], axis=1)
            y = rows[source, None] + np.array([-1, -1, 1, 1]) * BAR
            self.ax.add_collection(PolyCollection(list(np.stack([x, y], axis=2)), **style))

    def draw_work(self, schedule: Schedule, rows: Ints, **style: Any) -> None:
        """Draw each job and its changeover in the row `rows[job]`. Work after the due date is red."""
        (start, end), timing = self.runs(schedule), timing_of(schedule)
        late = self.has_due & (timing.end > ticks_of(self.jobs).d)
        split = np.where(late, np.clip(self.due, start, end), end)
        early = (split > start) | ~late
        for left, right, jobs, colour, label in (
            (start, split, early, "sky", "work"),
            (split, end, late, "red", "work after the due date"),
        ):
            self._draw_bars(left[jobs], right[jobs], rows[jobs], color=COLOURS[colour], label=label, **style)
        if (changed := timing.changeover > 0).any():
            begin = timing.changeover_start[changed]
            left, right = self._at(begin, opening=True), self._at(begin + timing.changeover[changed])
            self._draw_bars(left, right, rows[changed], label="changeover", **_CHANGEOVER)

    def finish(self) -> None:
        """Fit the axis to what was drawn, label it, and shade the closed time."""
        ax, calendar = self.ax, self.calendar
        ax.autoscale_view()
        if calendar is None:
            ax.set_xlabel(f"time ({self.jobs.time_unit})" if self.jobs.time_unit else "time")
            return
        ax.set_xlabel("time")
        ax.xaxis.set_major_locator(locator := AutoDateLocator(calendar.start.tzinfo))
        locator.maxticks[DAILY] = _DAY_TICKS if letters_wide(ax) > 4 * _DAY_TICKS else _DAY_TICKS // 2
        ax.xaxis.set_major_formatter(DateLabels(calendar.start.tzinfo))
        if len(self.pauses):
            ax.grid(False, axis="x")
            corners = [[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in self.pauses]
            shade = PolyCollection(corners, color="#ececec", linewidth=0, zorder=0, label="closed")
            shade.set_transform(ax.get_xaxis_transform())
            ax.add_collection(shade, autolim=False)
