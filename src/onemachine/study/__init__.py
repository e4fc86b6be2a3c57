"""Measuring: the papers' protocols, seeded parallel trials, and the files that they go to."""

from . import protocols
from ._store import destination, load, root, save
from ._trials import run_trials, scaled, trial_rng

__all__ = ["destination", "load", "protocols", "root", "run_trials", "save", "scaled", "trial_rng"]
