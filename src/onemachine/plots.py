"""Gantt charts, and the style that all figures share."""

from datetime import UTC, date
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num, num2date
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from ._runtime.atomic import StrPath, atomic
from ._runtime.errors import InputError
from ._runtime.kernel import Floats, Ints
from .files._write import CHART_FORMATS, check_target
from .model import Instance, Result, Schedule
from .model._instance import ticks_of

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["COLOURS", "STYLE", "gantt", "orders", "save"]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#000000",
}
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in COLOURS.values()]})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#e8e8e8",
    "font.size": 9,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "savefig.dpi": 130,
    "lines.markersize": 4,
    "svg.hashsalt": "onemachine",
}
_LABELLED_JOBS = 250
_SHOWN_PAUSES = 1500  # more would be thinner than a pixel
_BAR = 0.36  # half its height
_LETTERS_PER_INCH = 17
_DATE_RANGE = date(2, 1, 1), date(9999, 1, 1)
_EAST_ASIAN_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Malgun Gothic",
)


class _Chart(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


class _TimeAxis:
    """The horizontal axis for some schedules of the same jobs: where a time lies, and where work pauses."""

    def __init__(self, ax: Axes, schedules: list[Schedule]) -> None:
        self.ax, self.jobs = ax, schedules[0].jobs
        ticks, calendar = ticks_of(self.jobs), self.jobs.calendar
        first, last = int(ticks.r.min()), max(int(schedule._end.max()) for schedule in schedules)
        self.release = self._given("release", ticks.r, opening=True)
        self.first = self.release.min()
        self.last = max(self.first, self._at(self.jobs._moments(np.array([last])))[0])
        # A far-off due date would squeeze the schedule into a corner, so it is drawn at the edge.
        reach = (self.last - self.first) / 2 or 1
        self.edges = self.first - reach, self.last + reach
        self.due = self._given(
            "due", ticks.d if ticks.undated is None else np.where(ticks.undated, first, ticks.d)
        )
        self.has_due = np.full(self.jobs.n, ticks.has_due) if ticks.undated is None else ~ticks.undated
        self.pauses = np.empty((0, 2))
        if calendar:
            zone = calendar.start.tzinfo
            view = np.clip([self.first - 1.5 * reach, self.last + 1.5 * reach], *date2num(_DATE_RANGE))
            ends = [num2date(edge, zone or UTC).replace(tzinfo=zone) for edge in view]
            pauses = list(islice(calendar.pauses(*ends), _SHOWN_PAUSES + 1))
            if 0 < len(pauses) <= _SHOWN_PAUSES:
                self.pauses = date2num(pauses)

    def _at(self, moments: Any) -> Floats:
        return np.asarray(date2num(moments) if self.jobs.calendar else moments, float)

    def _given(self, field: str, ticks: Ints, opening: bool = False) -> Floats:
        """Dates are drawn where the table has them, which may be in closed time."""
        calendar, dates = self.jobs.calendar, self.jobs._origin.dates.get(field)
        if calendar is None or dates is None:
            return self._at(self.jobs._moments(ticks, opening))
        latest = calendar.zoned(_DATE_RANGE[1])  # another zone's last day may lie beyond the year
        return self._at([min(calendar.zoned(moment or calendar.start), latest) for moment in dates])

    def runs(self, schedule: Schedule) -> tuple[Floats, Floats]:
        """Each job's start and end."""
        ticks, calendar = ticks_of(self.jobs), self.jobs.calendar
        times: tuple[Any, Any] = schedule.start, schedule.completion
        if calendar:
            times = calendar.runs(schedule._end - ticks.p, schedule._end, ticks.r, ticks.scale)
        return self._at(times[0]), self._at(times[1])

    def parts(self, left: Floats, right: Floats) -> tuple[Floats, Floats, Ints]:
        """Stretches of time without their pauses: the parts' ends, and the stretch that each is from."""
        opens, closes = np.append(-np.inf, self.pauses[:, 1]), np.append(self.pauses[:, 0], np.inf)
        first = np.searchsorted(closes, left, "right")
        counts = np.where(left < right, np.searchsorted(opens, right) - first, 1).clip(0)
        source = np.repeat(np.arange(len(left)), counts)
        shift = first[source] + np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
        left, right = left[source], right[source]
        return opens[shift].clip(left, right), closes[shift].clip(left, right), source

    def draw_work(self, schedule: Schedule, rows: Ints, **style: Any) -> None:
        """Each job in its row, and in red what is done after its due date."""
        start, end = self.runs(schedule)
        late = self.has_due & (schedule._end > ticks_of(self.jobs).d)
        split = np.where(late, np.clip(self.due, start, end), end)
        early = (split > start) | ~late
        for left, right, jobs, colour, label in (
            (start, split, early, "sky", "work"),
            (split, end, late, "red", "work after the due date"),
        ):
            left, right, source = self.parts(left[jobs], right[jobs])
            if len(source):
                x = np.stack([left, right, right, left], axis=1)
                y = rows[jobs][source, None] + np.array([-1, -1, 1, 1]) * _BAR
                corners = list(np.stack([x, y], axis=2))
                self.ax.add_collection(PolyCollection(corners, color=COLOURS[colour], label=label, **style))

    def finish(self) -> None:
        """Fit the axis to what was drawn, label it, and shade the closed time."""
        ax, calendar = self.ax, self.jobs.calendar
        ax.autoscale_view()
        if calendar is None:
            ax.set_xlabel(f"time ({self.jobs.time_unit})" if self.jobs.time_unit else "time")
            return
        ax.set_xlabel("time")
        ax.xaxis.set_major_locator(locator := AutoDateLocator(calendar.start.tzinfo, maxticks=9))
        formatter = ConciseDateFormatter(locator, calendar.start.tzinfo)
        formatter.formats[2], formatter.zero_formats[2:4] = (
            "%a %d",
            ["%a %d %b"] * 2,
        )  # planners go by weekdays
        ax.xaxis.set_major_formatter(formatter)
        if len(self.pauses):
            ax.grid(False, axis="x")
            corners = [[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in self.pauses]
            shade = PolyCollection(corners, color="#e4e4e4", linewidth=0, zorder=0, label="closed")
            shade.set_transform(ax.get_xaxis_transform())
            ax.add_collection(shade, autolim=False)


def _label(name: str) -> str:
    """An SVG file cannot hold a control character."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= 30 else text[:29] + "…"


def _as_written() -> dict[str, Any]:
    """Text properties for users' names: no formulas, and whichever East Asian font is installed."""
    installed = {font.name for font in fontManager.ttflist}
    fallbacks = [font for font in _EAST_ASIAN_FONTS if font in installed]
    return {"parse_math": False, "fontfamily": [*mpl.rcParams["font.family"], *fallbacks]}


def _legend(ax: Axes, gap: float) -> None:
    entries = dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True))
    place: dict[str, Any] = {
        "loc": "lower left",
        "bbox_to_anchor": (0, 1),
        "borderaxespad": gap,
        "borderpad": 0,
    }
    ax.legend(entries.values(), entries, ncols=6, columnspacing=1, handlelength=1.4, **place)


def _draw_dates(axis: _TimeAxis, schedule: Schedule, rows: Ints) -> None:
    ax, n = axis.ax, schedule.jobs.n
    size = 7 if n <= 40 else 4 if n <= _LABELLED_JOBS else 1
    start, end = axis.runs(schedule)
    shown = np.clip(axis.due, *axis.edges)
    late = axis.has_due & (shown < start)
    ax.hlines(rows[late], shown[late], start[late], COLOURS["red"], ":", linewidth=0.8)
    if len(axis.pauses):  # a thread through the parts of a paused job
        ax.hlines(rows, start, end, "#888888", linewidth=0.6, zorder=0.9)
    for jobs, fill, label in (
        (shown == axis.due, "black", "due date"),
        (shown != axis.due, "none", "due off the chart"),
    ):
        if (jobs := jobs & axis.has_due).any():
            ax.plot(shown[jobs], rows[jobs], "D", color="black", mfc=fill, ms=size * 0.7, label=label)
    if ticks_of(schedule.jobs).r.any():
        ax.plot(axis.release, rows, ">", color=COLOURS["green"], markersize=size, label="release date")


def _draw_schedule(ax: Axes, schedule: Schedule, title: str) -> None:
    n, names, rows = schedule.jobs.n, schedule.jobs.names, np.argsort(schedule._order)
    axis = _TimeAxis(ax, [schedule])
    axis.draw_work(schedule, rows, linewidth=0.5)
    _draw_dates(axis, schedule, rows)
    axis.finish()
    labelled = np.arange(n)[:: 1 if n <= _LABELLED_JOBS else n // 40]
    labels = [_label(names[job]) for job in schedule._order[labelled]]
    ax.set_yticks(labelled, labels, fontsize=9 if n <= 40 else 7, **_as_written())
    ax.set(ylim=(n - 0.4, -0.6), ylabel="job, in order")
    ax.set_title(title, loc="left", pad=24 + 12 * (n > 40), wrap=True)
    ax.tick_params(labeltop=n > 40)
    _legend(ax, gap=0.2 + 1.5 * (n > 40))


def gantt(result: Result | Schedule, ax: Axes | None = None) -> Figure:
    """One row per job, with its release date, its due date, and the part of its work that is late.

    Under working hours the closed time is shaded, and a job that pauses is drawn in parts.
    """
    schedule = result.schedule if isinstance(result, Result) else result
    n = schedule.jobs.n
    with mpl.rc_context(STYLE):
        if ax is None:
            height = 1.5 + max(0.28 * min(n, 40), 0.11 * n) if n <= _LABELLED_JOBS else 9
            ax = _Chart(figsize=(9, height)).subplots()
        _draw_schedule(ax, schedule, result.verdict if isinstance(result, Result) else "")
    return cast(Figure, ax.figure)


def _name_bars(axis: _TimeAxis, schedule: Schedule, row: int) -> None:
    """Part the jobs of one row by white lines, and name each in its longest part, as far as that has room."""
    ax, names, style = axis.ax, schedule.jobs.names, _as_written()
    start, end = axis.runs(schedule)
    ax.vlines(end, row - _BAR, row + _BAR, "white", linewidth=1.2)
    left, right, source = axis.parts(start, end)
    letters = (right - left) / np.ptp(ax.get_xlim()) * 0.8 * ax.bbox.width / ax.figure.dpi * _LETTERS_PER_INCH
    longest = {source[part]: part for part in np.argsort(letters, kind="stable")}
    for job, part in longest.items():
        name, room = _label(names[job]), int(letters[part])
        if room >= min(len(name), 4):
            text = name if len(name) <= room else name[: room - 1] + "…"
            ax.text((left[part] + right[part]) / 2, row, text, ha="center", va="center", size=7, **style)


def orders(jobs: Instance, table: "pd.DataFrame", ax: Axes | None = None) -> Figure:
    """The orders in a table from `compare`, or in some of its rows, on one time axis."""
    from .model._comparison import records, shown_rule  # pandas is slow to import

    if not len(table):
        raise InputError("the table has no orders to draw")
    schedules = [Schedule(jobs, order) for order in table["order"]]
    with mpl.rc_context(STYLE):
        if ax is None:
            ax = _Chart(figsize=(10, 1.1 + 0.32 * len(schedules))).subplots()
        axis = _TimeAxis(ax, schedules)
        ax.set_xmargin(0.01)
        for row, schedule in enumerate(schedules):
            axis.draw_work(schedule, np.full(jobs.n, row), linewidth=0)
        axis.finish()
        ax.set_yticks(range(len(schedules)), map(shown_rule, records(table)))
        ax.set_ylim(len(schedules) - 0.4, -0.6)
        ax.grid(False, axis="y")
        for row, schedule in enumerate(schedules if jobs.n <= _LABELLED_JOBS else ()):
            _name_bars(axis, schedule, row)
        _legend(ax, gap=0.2)
    return cast(Figure, ax.figure)


def save(figure: Figure, path: StrPath) -> None:
    """Write a figure as PNG, SVG or PDF, with the same bytes on every run."""
    check_target(path, CHART_FORMATS)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(Path(path).suffix.lower())
    with mpl.rc_context(STYLE), atomic(path) as draft:
        figure.savefig(draft, metadata=undated)
