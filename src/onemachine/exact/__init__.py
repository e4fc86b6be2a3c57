"""Methods that prove their answer, and lower bounds."""

from .._relaxations.bounds import lower_bound
from ._branch_and_bound import branch_and_bound
from ._case_b1 import b1_canonical, b1_modified
from ._decomposition import decomposition
from ._equal_lengths import baptiste
from ._late_jobs import lawler_moore, moore
from ._max_lateness import carlier
from ._time_indexed import time_indexed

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
    "time_indexed",
]
