"""The study's figures."""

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
    """A figure of the page's width in the shared style, with a flat list of axes."""
    mpl.rcParams.update(plots.STYLE)
    columns = columns or count
    rows = -(-count // columns)
    figure = Chart(figsize=(9, height * rows))
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def save_figure(figure: Figure, name: str) -> Figure:
    plots.save(figure, destination(f"figures/{name}.png"))
    return figure


def _beside_published(ax: Axes, cells: pd.DataFrame) -> None:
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
    """Ours beside the paper's values, saved under the table's name. `labels` has titles and units."""
    comparison = load("results/comparison")
    figure, axes = panels(len(labels), columns, 2.5)
    for ax, (column, (title, unit)) in zip(axes, labels.items(), strict=True):
        _beside_published(ax, comparison[(comparison["table"] == table) & (comparison["column"] == column)])
        ax.set(title=title, ylabel=unit)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return save_figure(figure, table)
