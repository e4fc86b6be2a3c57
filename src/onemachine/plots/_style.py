"""The style that all figures share, and saving a figure."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from .._runtime.atomic import CHART_FORMATS, StrPath, atomic, check_target
from ..model._wording import printable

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
LABELLED_JOBS = 250  # up to this number, every job is named in a chart
_LETTERS_PER_INCH = 14
_LEGEND_COLUMNS = 6
_CJK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Malgun Gothic")


class Chart(Figure):
    """A figure that Jupyter shows without pyplot. Where images cannot be shown, its label describes it."""

    def __repr__(self) -> str:
        return str(self.get_label()) or super().__repr__()

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


@contextmanager
def chart_axes(ax: Axes | None, size: tuple[float, float], description: str) -> Iterator[Axes]:
    """Apply the shared style, and yield the given axes or else those of a new figure."""
    with mpl.rc_context(STYLE):
        yield ax or Chart(figsize=size, label=description).subplots()


def letters_wide(ax: Axes) -> float:
    """Return about how many letters fit across the axes."""
    return float(ax.bbox.width / ax.figure.dpi) * _LETTERS_PER_INCH


def short_name(name: str) -> str:
    """Shorten a job's name for a label, and remove control characters, which an SVG file cannot hold."""
    text = printable(name)
    return text if len(text) <= 30 else text[:29] + "…"


def literal_text() -> dict[str, Any]:
    """Return text properties that show a name literally: $ starts no formula, and CJK fonts are tried."""
    installed = {font.name for font in fontManager.ttflist}
    fallbacks = [font for font in _CJK_FONTS if font in installed]
    return {"parse_math": False, "fontfamily": [*mpl.rcParams["font.family"], *fallbacks]}


def legend_above(ax: Axes, gap: float) -> int:
    """Draw the legend above the axes, with each label once, and return the number of its rows."""
    entries = dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True))
    rows = math.ceil(len(entries) / _LEGEND_COLUMNS)
    spacing: dict[str, Any] = {"borderaxespad": gap, "borderpad": 0, "columnspacing": 1, "handlelength": 1.4}
    columns = math.ceil(len(entries) / rows)
    ax.legend(entries.values(), entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **spacing)
    return rows


def save(figure: Figure, path: StrPath) -> None:
    """Save a figure as PNG, SVG or PDF.

    The file records no date, so the same figure gives the same bytes on every run.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure to save.
    path : str or os.PathLike
        The file to write. Its suffix, which is .png, .svg or .pdf, chooses the format.

    Raises
    ------
    InputError
        If the suffix is none of those, or if the file cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import onemachine as om
    >>> figure = om.plots.gantt(om.solve(om.Instance([4, 2], due=[5, 3])))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     om.plots.save(figure, path := pathlib.Path(folder, "plan.pdf"))
    ...     path.read_bytes()[:4]
    b'%PDF'
    """
    check_target(path, CHART_FORMATS)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(Path(path).suffix.lower())
    with mpl.rc_context(STYLE), atomic(path) as draft:
        figure.savefig(draft, metadata=undated)
