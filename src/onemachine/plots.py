"""Gantt charts, and the style that all figures share."""

from io import BytesIO
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from ._runtime.atomic import StrPath, atomic
from .files._write import CHART_FORMATS, check_target
from .model import Result, Schedule
from .model._instance import ticks_of

__all__ = ["COLOURS", "STYLE", "gantt", "save"]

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


class _Chart(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


def _bars(ax: Axes, left: Any, right: Any, rows: Any, **style: Any) -> None:
    x, y = np.stack([left, right, right, left], axis=1), rows[:, None] + np.array([-0.36, -0.36, 0.36, 0.36])
    if len(rows):
        ax.add_collection(PolyCollection(list(np.stack([x, y], axis=2)), linewidth=0.5, **style))


def _draw(ax: Axes, schedule: Schedule, title: str) -> None:
    jobs, order, rows = schedule.jobs, schedule._order, np.arange(schedule.jobs.n)
    ticks = [schedule._end - ticks_of(jobs).p, schedule._end, ticks_of(jobs).d, ticks_of(jobs).r]
    moments = [jobs._moments(column[order]) for column in ticks]
    start, end, due, release = map(date2num, moments) if jobs.calendar else moments
    split, late = np.clip(due, start, end), end > due
    early = (split > start) | ~late
    _bars(ax, start[early], split[early], rows[early], color=COLOURS["sky"], label="work")
    _bars(ax, split[late], end[late], rows[late], color=COLOURS["red"], label="work after the due date")
    size = 7 if jobs.n <= 40 else 4 if jobs.n <= _LABELLED_JOBS else 1
    # A far-off due date would squeeze the schedule into a corner, so it is drawn at the edge.
    reach = (end.max() - release.min()) / 2 or 1
    shown = np.clip(due, release.min() - reach, end.max() + reach)
    ax.hlines(rows[late], shown[late], start[late].clip(shown[late]), COLOURS["red"], ":", linewidth=0.8)
    ax.plot(
        shown[shown == due], rows[shown == due], "D", color="black", markersize=size * 0.7, label="due date"
    )
    if (beyond := shown != due).any():
        ax.plot(
            shown[beyond],
            rows[beyond],
            "D",
            color="black",
            mfc="none",
            ms=size * 0.7,
            label="due off the chart",
        )
    if ticks_of(jobs).r.any():
        ax.plot(release, rows, ">", color=COLOURS["green"], markersize=size, label="release date")

    names, labelled = jobs.names, rows[:: 1 if jobs.n <= _LABELLED_JOBS else jobs.n // 40]
    labels = [name if len(name := names[job]) <= 30 else name[:29] + "…" for job in order[labelled]]
    ax.set_yticks(labelled, labels, fontsize=9 if jobs.n <= 40 else 7, parse_math=False)
    ax.autoscale_view()
    ax.set(ylim=(jobs.n - 0.4, -0.6), xlabel="time", ylabel="job, in order")
    ax.set_title(title, loc="left", pad=24 + 12 * (jobs.n > 40), wrap=True)
    ax.tick_params(labeltop=jobs.n > 40)
    if jobs.calendar:
        ax.xaxis.set_major_locator(locator := AutoDateLocator(jobs.calendar.start.tzinfo))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, jobs.calendar.start.tzinfo))
    gap = 0.2 + 1.5 * (jobs.n > 40)
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=gap, borderpad=0, columnspacing=1
    )


def gantt(result: Result | Schedule, ax: Axes | None = None) -> Figure:
    """One row per job, with its release date, its due date, and the part of its work that is late."""
    schedule = result.schedule if isinstance(result, Result) else result
    n = schedule.jobs.n
    with mpl.rc_context(STYLE):
        if ax is None:
            height = 1.5 + max(0.28 * min(n, 40), 0.11 * n) if n <= _LABELLED_JOBS else 9
            ax = _Chart(figsize=(9, height)).subplots()
        _draw(ax, schedule, repr(result) if isinstance(result, Result) else "")
    return cast(Figure, ax.figure)


def save(figure: Figure, path: StrPath) -> None:
    """Write a figure as PNG, SVG or PDF, with the same bytes on every run."""
    check_target(path, CHART_FORMATS)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(Path(path).suffix.lower())
    with mpl.rc_context(STYLE), atomic(path) as draft:
        figure.savefig(draft, metadata=undated)
