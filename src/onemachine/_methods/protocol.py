"""What the three papers' experimental protocols have in common.

A protocol says how a paper draws one instance, runs its algorithms on it and scores them. Each paper's
subpackage has its own in `_protocol.py`, and `study` repeats them over many instances.
"""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._runtime.errors import InputError
from .._runtime.kernel import Ints
from ..model._instance import Instance
from ..model._numbers import Number
from ..model._objectives import Outcome, Problem

T = TypeVar("T")
Rng = np.random.Generator
Record = dict[str, Any]  # the results on one instance, by the names of their columns
Exported = dict[str, tuple[Instance, Number | None]]  # a trial's instances and optima, by name suffix


class MethodResult(NamedTuple):
    """What a user's method returned, once it has been checked. `ants` is None unless it counts ants."""

    order: Ints
    ants: int | None


UserMethods = Mapping[str, Callable[..., MethodResult]]  # by name; each is called as f(problem, seed=...)


def percent(part: float, whole: float) -> float:
    """Express one number as a percentage of another.

    Parameters
    ----------
    part : float
        The numerator.
    whole : float
        The denominator, which may be 0.

    Returns
    -------
    float
        100 · part / whole. It is 0 whenever `part` is 0, and otherwise ±∞ if `whole` is 0.
    """
    if not part:
        return 0.0
    return 100 * part / whole if whole else math.copysign(math.inf, part)


def difficulty(index: int) -> tuple[float, float]:
    """Choose the parameters of Potts and Van Wassenhove's generator for an instance.

    They are the relative range of due dates (RDD) and the tardiness factor (TF), each one of 0.2, 0.4, ...,
    1. Any 25 consecutive indices cover all 25 pairs. The pairs are visited in steps of 7, so that a smaller
    sample also varies in both parameters.

    Parameters
    ----------
    index : int
        The instance's number, from 0.

    Returns
    -------
    tuple of float
        RDD and TF.
    """
    rdd, tf = divmod(7 * index % 25, 5)
    return (rdd + 1) / 5, (tf + 1) / 5


def proved(problem: Problem, outcome: Outcome) -> int:
    """Return the optimum from an exact method's outcome, after checking that it is proved.

    Parameters
    ----------
    problem : Problem
        The problem that was solved.
    outcome : Outcome
        The method's order and lower bound.

    Returns
    -------
    int
        The order's value, which equals the bound.

    Raises
    ------
    InputError
        If the two differ, as when the method ran out of memory.
    """
    if outcome.order is None or problem.value(outcome.order) != outcome.lower_bound:
        raise InputError(
            f"the optimum of an instance of {problem.n} jobs was not proved: choose smaller sizes"
        )
    return int(outcome.lower_bound)


def timed(
    work: Callable[..., T], *arguments: Any, wall_clock: bool = False, **options: Any
) -> tuple[T, float]:
    """Call `work`, and return its result and its milliseconds.

    The papers' algorithms run in the calling thread, whose CPU time is the measure that other load disturbs
    least. A user's function may start threads or processes, which only the wall clock sees. So a trial that
    includes one times all its methods with `wall_clock`. The wall clock also replaces a CPU time of 0, or one
    that exceeds it, since some systems count CPU time in ticks of 16 ms.
    """
    wall, cpu = time.perf_counter(), time.thread_time()
    result = work(*arguments, **options)
    cpu, wall = time.thread_time() - cpu, time.perf_counter() - wall
    return result, 1000 * (wall if wall_clock else min(cpu or wall, wall))


def draw_seed(rng: Rng) -> int:
    """Draw a seed for one run of a randomised algorithm."""
    return int(rng.integers(2**32))
