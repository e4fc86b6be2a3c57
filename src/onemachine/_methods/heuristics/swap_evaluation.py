"""Pricing a swap of two jobs, without release dates, for the searches of two papers."""

import numpy as np

from ..._runtime.kernel import Ints, bare_kernel, inlined
from ...model._objectives import LATE_JOBS, Problem, job_cost

# A profile has a column per position. The last two rows are sums over the positions before it.
P, D, W, END, COST_BEFORE, LATE_WEIGHT_BEFORE = range(6)


@bare_kernel
def fill_profile(problem: Problem, order: Ints, profile: Ints, first: int) -> int:
    """Describe `order` from position `first` on. Returns its cost."""
    p, d, _, w, kind = problem
    now = profile[END, first - 1] if first else 0
    cost, weight = profile[COST_BEFORE, first], profile[LATE_WEIGHT_BEFORE, first]
    for k in range(first, len(order)):
        j = order[k]
        now += p[j]
        cost += job_cost(kind, now, d[j], w[j])
        weight += w[j] * (now > d[j])
        profile[P, k], profile[D, k], profile[W, k], profile[END, k] = p[j], d[j], w[j], now
        profile[COST_BEFORE, k + 1], profile[LATE_WEIGHT_BEFORE, k + 1] = cost, weight
    return int(cost)


def new_profile(n: int) -> Ints:
    return np.zeros((6, n + 1), np.int64)


@inlined
def cost_at(kind: int, profile: Ints, k: int, end: int) -> int:
    """The cost of the job now in position k, if it ended at `end`."""
    return job_cost(kind, end, profile[D, k], profile[W, k])


@inlined
def swap_change(kind: int, profile: Ints, i: int, j: int, limit: int) -> int:
    """The change in cost from swapping positions i < j, or `limit` if it cannot be below that.

    An O(1) bound on the jobs in between rejects nearly every swap; only the rest are priced in full.
    """
    shift = profile[P, j] - profile[P, i]
    change = (
        cost_at(kind, profile, i, profile[END, j])
        + cost_at(kind, profile, j, profile[END, i] + shift)
        - (profile[COST_BEFORE, j + 1] - profile[COST_BEFORE, i])
    )
    between = profile[COST_BEFORE, j] - profile[COST_BEFORE, i + 1]
    if kind == LATE_JOBS:
        least = between if shift >= 0 else 0
    else:
        least = max(
            0, between + shift * (profile[LATE_WEIGHT_BEFORE, j] - profile[LATE_WEIGHT_BEFORE, i + 1])
        )
    if change + least >= limit:
        return limit
    for k in range(i + 1, j):
        change += cost_at(kind, profile, k, profile[END, k] + shift)
    return int(min(change, limit))
