"""One schedule, with a row for each job."""

import textwrap
from typing import cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime.kernel import Ints
from ..model import Result, Schedule
from ..model._instance import ticks_of
from ._style import COLOURS, LABELLED_JOBS, STYLE, Chart, as_written, inches_wide, legend_above, short_name
from ._time_axis import TimeAxis

_TITLE_LETTERS_PER_INCH = 14


def _draw_dates(axis: TimeAxis, schedule: Schedule, rows: Ints) -> None:
    ax, n = axis.ax, schedule.jobs.n
    size = 7 if n <= 40 else 4 if n <= LABELLED_JOBS else 1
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
    axis = TimeAxis(ax, [schedule], schedule.jobs.calendar)
    axis.draw_work(schedule, rows, linewidth=0.5)
    _draw_dates(axis, schedule, rows)
    axis.finish()
    labelled = np.arange(n)[:: 1 if n <= LABELLED_JOBS else n // 40]
    labels = [short_name(names[job]) for job in schedule._order[labelled]]
    ax.set_yticks(labelled, labels, fontsize=9 if n <= 40 else 7, **as_written())
    ax.set(ylim=(n - 0.4, -0.6), ylabel="job, in order")
    # matplotlib's own wrapping breaks the layout of a low figure.
    lines = textwrap.fill(
        title, max(20, int(inches_wide(ax) * _TITLE_LETTERS_PER_INCH)), break_on_hyphens=False
    )
    top_lines = 0  # of the times, which a tall chart repeats above
    if n > 40:
        ax.tick_params(labeltop=True)
        top_lines = 2 if schedule.jobs.calendar else 1
    ax.set_title(lines, loc="left", pad=24 + 12 * top_lines)
    legend_above(ax, gap=0.2 + 1.5 * top_lines)


def gantt(result: Result | Schedule, ax: Axes | None = None) -> Figure:
    """One row per job, with its release date, its due date, and the part of its work that is late.

    Under working hours the closed time is shaded, and a job that pauses is drawn in parts.
    """
    schedule = result.schedule if isinstance(result, Result) else result
    n = schedule.jobs.n
    with mpl.rc_context(STYLE):
        if ax is None:
            height = 1.7 + max(0.28 * min(n, 40), 0.11 * n) if n <= LABELLED_JOBS else 9
            ax = Chart(figsize=(9, height)).subplots()
        _draw_schedule(ax, schedule, result.verdict if isinstance(result, Result) else "")
    return cast(Figure, ax.figure)
