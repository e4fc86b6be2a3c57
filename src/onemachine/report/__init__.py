"""Presenting: intervals, verdicts, tables and figures. No experiment depends on this."""

from ._figures import against_published, panels, save_figure
from ._statistics import Estimate, compare, mean, share, verdict
from ._tables import latex, markdown, save_for_authors

__all__ = [
    "Estimate",
    "against_published",
    "compare",
    "latex",
    "markdown",
    "mean",
    "panels",
    "save_figure",
    "save_for_authors",
    "share",
    "verdict",
]
