"""The Gantt chart of a comparison: several orders of the same jobs, with a row for each order."""

from datetime import date, timedelta
from fractions import Fraction
from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime.errors import InputError
from ..model import Instance, Schedule
from ..model._calendar import Calendar
from ..model._instance import ticks_of
from ..model._wording import shown_rule
from ._style import LABELLED_JOBS, chart_axes, legend_above, letters_wide, literal_text, short_name
from ._time_axis import BAR, TimeAxis

if TYPE_CHECKING:
    import pandas as pd


def _name_bars(axis: TimeAxis, schedule: Schedule, row: int) -> None:
    """Separate the jobs of one row by white lines, and write as much of each name as fits."""
    ax, style = axis.ax, literal_text()
    start, end = axis.runs(schedule)
    ax.vlines(end, row - BAR, row + BAR, "white", linewidth=1.2)
    widths = ((end - start) / np.ptp(ax.get_xlim()) * letters_wide(ax)).astype(int)
    names = map(short_name, schedule.jobs.names)
    for name, middle, room in zip(names, (start + end) / 2, widths, strict=True):
        if room >= min(len(name), 3):
            text = name if len(name) <= room else name[: room - 1] + "…"
            ax.text(middle, row, text, ha="center", va="center", size=7, **style)


def _mark_days(ax: Axes, calendar: Calendar, first: date, last: date) -> None:
    """On an axis of working time, mark where days begin."""
    days = (first + timedelta(k) for k in range(0, (last - first).days + 1, (last - first).days // 400 + 1))
    # A closed day begins at the same working time as the next day, which replaces it in this dict.
    marks = {max(calendar.time(day - timedelta(1)), Fraction()): day for day in days}
    ticks: list[Fraction] = []
    for time in marks:
        if not ticks or time - ticks[-1] >= np.ptp(ax.get_xlim()) / 16:
            ticks.append(time)
    ax.set_xticks(list(map(float, ticks)), [f"{marks[time]:%a\n%d %b}" for time in ticks])
    ax.set_xlabel("working time; each mark is the start of a day")


def orders(jobs: Instance, table: "pd.DataFrame", ax: Axes | None = None) -> Figure:
    """Draw the orders of a comparison on one time axis, with one row for each order.

    Closed time is left out, so that each job is a single bar with room for its name.

    Parameters
    ----------
    jobs : Instance
        The jobs that were compared.
    table : pandas.DataFrame
        The table from `compare`, or some of its rows. The columns `rule` and `order` are used.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which a notebook displays and `save` writes to a file.

    Raises
    ------
    InputError
        If the table has no rows, or if an order is not a list of these jobs' names.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([4, 2, 6], due=[8, 12, 11])
    >>> table = om.compare(jobs)
    >>> figure = om.plots.orders(jobs, table[table.rule.isin(["edd", "best tardiness"])])
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['edd', 'best tardiness (proved)']
    """
    if not len(table) or "order" not in table or any(isinstance(order, str) for order in table["order"]):
        raise InputError("the table has no orders to draw: its column 'order' must hold lists of names")
    schedules = [Schedule(jobs, order) for order in table["order"]]
    labels = [shown_rule(row) for row in table.reset_index(drop=table.index.name is None).to_dict("records")]
    pausing = jobs.calendar if jobs.calendar and jobs.calendar.has_pauses else None
    description = f"Gantt chart with a row for each of these orders: {', '.join(labels)}."
    with chart_axes(ax, (11, 1.2 + 0.32 * len(schedules)), description) as ax:
        axis = TimeAxis(ax, schedules, None if pausing else jobs.calendar)
        ax.set_xmargin(0.01)
        for row, schedule in enumerate(schedules):
            axis.draw_work(schedule, np.full(jobs.n, row), linewidth=0)
        axis.finish()
        if pausing:
            ends = (pausing.date(time, ticks_of(jobs).scale).date() for time in axis.span)
            _mark_days(ax, pausing, *ends)
        ax.set_yticks(range(len(schedules)), labels)
        ax.set_ylim(len(schedules) - 0.4, -0.6)
        ax.grid(False, axis="y")
        for row, schedule in enumerate(schedules if jobs.n <= LABELLED_JOBS else ()):
            _name_bars(axis, schedule, row)
        legend_above(ax, gap=0.2)
    return cast(Figure, ax.figure)
