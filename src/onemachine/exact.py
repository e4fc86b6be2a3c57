"""Exact methods, and a lower bound.

Each method takes a `Problem`, from `Instance.problem`, and returns an `Outcome`: an order and a lower bound
on the optimum. The order is proved optimal if its value equals that bound. At its `time_limit`, or on Ctrl-C,
a method returns the best order and bound that it has found so far.
"""

from ._methods.bounds.preemption import lower_bound
from ._methods.exact.branch_and_bound import branch_and_bound
from ._methods.exact.late_jobs import lawler_moore, moore
from ._methods.exact.max_lateness import carlier
from ._methods.exact.on_time_sets import on_time_sets
from ._methods.time_indexed.method import time_indexed
from .hybrid import b1_canonical, b1_modified, decomposition
from .metric import baptiste

__all__ = [
    "b1_canonical",
    "b1_modified",
    "baptiste",
    "branch_and_bound",
    "carlier",
    "decomposition",
    "lawler_moore",
    "lower_bound",
    "moore",
    "on_time_sets",
    "time_indexed",
]
