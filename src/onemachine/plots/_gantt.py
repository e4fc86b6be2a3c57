"""The Gantt chart of one schedule, with a row for each job."""

import textwrap
from datetime import date, datetime, time
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime.kernel import Ints
from ..model import Result, Schedule
from ..model._constraints import NO_DEADLINE
from ..model._instance import job_columns, ticks_of
from ..model._schedule import timing_of
from ._style import COLOURS, LABELLED_JOBS, chart_axes, legend_above, letters_wide, literal_text, short_name
from ._time_axis import TimeAxis

_FEW_JOBS = 40  # up to this number, rows have their full height
_MARK_SIZES = (_FEW_JOBS, 7), (LABELLED_JOBS, 4), (np.inf, 1)  # by the greatest number of jobs


def _far_date(moment: date | float) -> str:
    """Return the label of a due date that lies outside the chart."""
    if isinstance(moment, datetime) and moment.time() != time.min:
        return f"due {moment:%d %b %Y, %H:%M}"
    return f"due {moment:%d %b %Y}" if isinstance(moment, date) else f"due {moment:,.12g}"


def _draw_due_dates(axis: TimeAxis, schedule: Schedule, rows: Ints, size: float) -> None:
    """Mark each due date, with a dotted line to its job. One outside the chart becomes a labelled arrow."""
    ax, jobs, (start, end) = axis.ax, schedule.jobs, axis.runs(schedule)
    before, beyond = axis.has_due & (axis.due < axis.edges[0]), axis.has_due & (axis.due > axis.edges[1])
    within = axis.has_due & ~before & ~beyond
    if within.any():
        ax.plot(axis.due[within], rows[within], "kD", ms=size * 0.7, label="due date")
    left, right = ax.dataLim.intervalx
    margin = (right - left) / 7 or 1
    shown = np.clip(axis.due, left - margin, right + margin)
    late, early = axis.has_due & (shown < start), axis.has_due & (shown > end)
    ax.hlines(rows[late], shown[late], start[late], COLOURS["red"], ":", linewidth=0.8)
    if jobs.n <= LABELLED_JOBS:
        ax.hlines(rows[early], end[early], shown[early], "#777777", ":", linewidth=0.8)
    for far, arrow, side in (before, "$←$", "left"), (beyond, "$→$", "right"):
        if far.any():
            ax.plot(shown[far], rows[far], "k", ls="", marker=arrow, ms=size * 1.4, label="due off the chart")
        given = job_columns(jobs)["due"] if far.any() else ()
        for job in np.flatnonzero(far) if jobs.n <= _FEW_JOBS else ():
            place = shown[job], rows[job]
            ax.annotate(_far_date(given[job]), place, (0, 4), textcoords="offset points", ha=side, size=7)


def _draw_dates(axis: TimeAxis, schedule: Schedule, rows: Ints) -> None:
    """Mark the release dates, hard deadlines and due dates."""
    ax, jobs = axis.ax, schedule.jobs
    size = next(size for most, size in _MARK_SIZES if jobs.n <= most)
    if len(axis.pauses):  # a line joins the parts of a job that pauses
        ax.hlines(rows, *axis.runs(schedule), "#888888", linewidth=0.6, zorder=0.9)
    if ticks_of(jobs).r.any():
        ax.plot(axis.release, rows, ">", color=COLOURS["green"], markersize=size, label="release date")
    if constraints := ticks_of(jobs).constraints:
        hard = constraints.deadline < NO_DEADLINE
        at = axis.given("deadline", np.where(hard, constraints.deadline, 0))
        if (hard := hard & (at >= axis.edges[0]) & (at <= axis.edges[1])).any():
            ax.plot(at[hard], rows[hard], "k|", ms=size * 2, mew=size / 3, label="hard deadline")
    if axis.has_due.any():
        _draw_due_dates(axis, schedule, rows, size)


def _draw_schedule(ax: Axes, schedule: Schedule, title: str) -> None:
    """Draw the bars, the dates, the jobs' names, the legend and the title."""
    n, names, order = schedule.jobs.n, schedule.jobs.names, timing_of(schedule).order
    rows = np.argsort(order)
    axis = TimeAxis(ax, [schedule], schedule.jobs.calendar)
    axis.draw_work(schedule, rows, linewidth=0.5)
    _draw_dates(axis, schedule, rows)
    axis.finish()
    labelled = np.arange(n)[:: 1 if n <= LABELLED_JOBS else n // 40]
    labels = [short_name(names[job]) for job in order[labelled]]
    ax.set_yticks(labelled, labels, fontsize=9 if n <= _FEW_JOBS else 7, **literal_text())
    ax.set(ylim=(n - 0.4, -0.6), ylabel="job, in order")
    # matplotlib's own wrapping breaks the layout of a low figure.
    lines = textwrap.fill(title, max(20, int(letters_wide(ax))), break_on_hyphens=False)
    top_lines = 0  # the number of lines of tick labels, which a tall chart repeats at the top
    if n > _FEW_JOBS:
        ax.tick_params(labeltop=True)
        top_lines = 3 if schedule.jobs.calendar else 1
    legend_rows = legend_above(ax, gap=0.2 + 1.5 * top_lines)
    ax.set_title(lines, loc="left", pad=10 + 14 * legend_rows + 12 * top_lines)


def gantt(result: Result | Schedule, ax: Axes | None = None) -> Figure:
    """Draw a schedule as a Gantt chart, with one row for each job.

    Work that is done after the job's due date is red, and changeovers are hatched. Due dates, release dates
    and hard deadlines are marked. With working hours, closed time is shaded, and a job that pauses is drawn
    in parts.

    Parameters
    ----------
    result : Result or Schedule
        The schedule to draw. The verdict of a result becomes the title.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made, with a height that suits the number of jobs.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which a notebook displays and `save` writes to a file.

    Examples
    --------
    >>> import onemachine as om
    >>> figure = om.plots.gantt(om.solve(om.Instance([4, 2], due=[5, 3], names=["gate", "door"])))
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['door', 'gate']
    """
    schedule = result.schedule if isinstance(result, Result) else result
    n, title = schedule.jobs.n, result.verdict if isinstance(result, Result) else ""
    height = 1.7 + max(0.28 * min(n, _FEW_JOBS), 0.11 * n) if n <= LABELLED_JOBS else 9  # inches
    with chart_axes(ax, (9, height), f"Gantt chart with a row for each job. {title}") as ax:
        _draw_schedule(ax, schedule, title)
    return cast(Figure, ax.figure)
