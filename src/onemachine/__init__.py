"""Scheduling jobs with due dates on one machine."""

from importlib import import_module
from types import ModuleType

from . import exact, heuristics, metric
from ._solver.compare import compare
from ._solver.solve import solve
from .files import read, write
from .metric import recheck
from .model import InputError, Instance, Notice, Result, Schedule, generators

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Instance",
    "Notice",
    "Result",
    "Schedule",
    "compare",
    "exact",
    "generators",
    "heuristics",
    "metric",
    "read",
    "recheck",
    "solve",
    "write",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("plots", "report", "study"):  # slow to import, and a small solve needs none of them
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
