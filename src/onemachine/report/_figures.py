"""Figures for the notebooks, in the style of `onemachine.plots`."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import plots
from ..plots._style import Chart
from ..study import destination, load


def panels(
    count: int = 1, columns: int | None = None, height: float = 2.8, **options: Any
) -> tuple[Figure, Any]:
    """Create a figure as wide as a notebook's page, with a grid of axes.

    Parameters
    ----------
    count : int, default 1
        The number of axes.
    columns : int, optional
        The number of axes in each row. By default all are in one row.
    height : float, default 2.8
        The height of each row, in inches.
    **options
        Passed to matplotlib's `Figure.subplots`, for example `sharey=True`.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.
    axes : numpy.ndarray
        Its axes, row by row, in a flat array.
    """
    mpl.rcParams.update(plots.STYLE)
    columns = columns or count
    rows = -(-count // columns)
    figure = Chart(figsize=(9, height * rows))
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def save_figure(figure: Figure, name: str) -> Figure:
    """Save a figure as figures/NAME.png. Outside a pipeline stage, that folder is under scratch/.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure to save.
    name : str
        The file's name, without its suffix.

    Returns
    -------
    matplotlib.figure.Figure
        The same figure, so that a notebook displays it.
    """
    plots.save(figure, destination(f"figures/{name}.png"))
    return figure


def _beside_published(ax: Axes, cells: pd.DataFrame) -> None:
    """Plot one column against the number of jobs. `cells` holds its rows of `compare`."""
    n, ours, published = (cells[column].astype(float) for column in ("row", "ours", "published"))
    size = 5 if len(cells) < 20 else 2.5
    errors = [(ours - cells["low"]).clip(lower=0), (cells["high"] - ours).clip(lower=0)]
    ax.errorbar(
        n,
        ours,
        errors,
        fmt="o",
        markersize=size,
        elinewidth=0.7,
        ecolor="#9cc8e2",
        label="ours, with its 95 % interval",
    )
    ax.plot(n, published, "x", markersize=size + 1, zorder=3, label="published")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set_xlabel("jobs, n")
    top = 1.05 * ax.get_ylim()[1]
    ax.set_ylim(-0.03 * top, top)


def against_published(
    table: str, labels: Mapping[str, tuple[str, str]], columns: int | None = None
) -> Figure:
    """Plot columns of a published table beside the committed results, and save the figure.

    Parameters
    ----------
    table : str
        The name of the table, such as "metric_table3". The figure is saved under that name.
    labels : mapping
        For each column to plot, the title of its panel and the label of its vertical axis.
    columns : int, optional
        The number of panels in each row. By default all are in one row.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.
    """
    comparison = load("results/comparison")
    figure, axes = panels(len(labels), columns, 2.5)
    for ax, (column, (title, unit)) in zip(axes, labels.items(), strict=True):
        _beside_published(ax, comparison[(comparison["table"] == table) & (comparison["column"] == column)])
        ax.set(title=title, ylabel=unit)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return save_figure(figure, table)
