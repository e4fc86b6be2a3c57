"""The papers' protocols: what each paper does with one random instance. `run_trials` repeats them.

Their defaults follow the papers' text literally. `replicate` passes the study's own settings instead.
"""

from .._methods.protocol import difficulty, percent, proved
from ..dynasearch._protocol import improvements, late_jobs
from ..hybrid._protocol import ants, ants_table, both_algorithms, chase
from ..metric._protocol import PAPER_CLASSES, metric_errors, metric_pair

__all__ = [
    "PAPER_CLASSES",
    "ants",
    "ants_table",
    "both_algorithms",
    "chase",
    "difficulty",
    "improvements",
    "late_jobs",
    "metric_errors",
    "metric_pair",
    "percent",
    "proved",
]
