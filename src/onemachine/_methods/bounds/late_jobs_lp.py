"""For late jobs: the dual of the LP in which any part of a job may be on time, in pieces.

It puts tolls on intervals of time. A job either is late, or pays for its work in each interval that holds its
whole window. What the jobs pay, less the tolls on all the time that there is, bounds the weight of late jobs.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Floats, Ints
from ...model._objectives import Problem
from .basics import rounding_margin


class IntervalDuals(NamedTuple):
    """Each interval has a `price` for a unit of work, and holds no job after `last`. Each job has `paid`."""

    start: Ints
    end: Ints
    price: Floats
    last: Ints
    paid: Floats
    margin: float  # for rounding, in any bound that is made of these


def _full_intervals(problem: Problem, budget: Budget) -> tuple[Ints, Ints, Floats]:
    """Fit as much of each job as there is room for, by falling w/p. One that is cut has filled an interval.

    The intervals nest, and the prices of all those around a time add up to the w/p that first filled it.
    """
    p, d, r, w, _ = problem
    starts, row = np.unique(r, return_inverse=True)
    ends, column = np.unique(d, return_inverse=True)
    room, rate = ends - starts[:, None], w / np.maximum(p, 1)
    start, end, price = r.copy(), d.copy(), np.zeros(problem.n)
    outermost = np.zeros(problem.n, bool)
    for j in np.argsort(-rate, kind="stable"):
        if budget.spent:  # any prices give a bound
            break
        around = room[: row[j] + 1, column[j] :]
        fitted = min(p[j], around.min())
        around -= fitted
        if fitted == p[j]:
            continue
        full = around == 0
        start[j], end[j] = starts[full.any(axis=1).argmax()], ends[column[j] :][full.any(axis=0)][-1]
        if not (outermost & (start <= start[j]) & (end[j] <= end)).any():
            inner = outermost & (start[j] <= start) & (end <= end[j])
            price[inner] -= rate[j]
            outermost[inner], outermost[j], price[j] = False, True, rate[j]
    return start[price > 0], end[price > 0], price[price > 0]


def interval_duals(problem: Problem, budget: Budget) -> IntervalDuals:
    """For jobs that could each be on time alone. It takes O(n³) time."""
    p, d, r, w, _ = problem
    start, end, price = _full_intervals(problem, budget)
    holds = (start[:, None] <= r) & (d <= end[:, None])
    last = (holds * np.arange(problem.n)).max(axis=1)
    size = 2 * float(w.sum()) + 2 * float(price.sum()) * float(d.max())
    paid = np.minimum(w, p * (price @ holds))
    return IntervalDuals(start, end, price, last, paid, rounding_margin(size, 3 * problem.n))
