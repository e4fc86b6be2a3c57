"""The change in cost when two jobs are swapped, for the sum objectives without release dates.

The swap searches of the hybrid paper and dynasearch all evaluate swaps here.

Swapping the jobs in positions i < j moves every job between them by the same amount, shift = p_j − p_i, and
moves no job outside that span. The exact change therefore takes O(j − i) steps. Most swaps are rejected
sooner, by this lower bound on the new cost of the jobs in between, which takes O(1) with prefix sums:

- Tardiness. A job that is late now will cost at least its present cost plus weight · shift, and a job that is
  on time now will cost at least 0. So the new cost is at least the present cost plus shift times the weight
  of the late jobs, and at least 0.
- Late jobs. If the shift is not negative, no late job becomes on time, so the new cost is at least the
  present cost. Otherwise it is at least 0.

The *profile* of an order holds what this needs: an array with the rows named below, and a column for each
position.
"""

import numpy as np

from ..._runtime.kernel import Ints, bare_kernel, inlined, kernel
from ...model._objectives import LATE_JOBS, Problem, job_cost

# The processing time, due date, weight and completion time of the job in a position; then the total cost of
# the jobs before that position, and the total weight of the late ones. Column n has the last two totals for
# the whole order.
P, D, W, END, COST_BEFORE, LATE_WEIGHT_BEFORE = range(6)


@kernel
def new_profile(n: int) -> Ints:
    """An empty profile for up to n positions."""
    return np.zeros((LATE_WEIGHT_BEFORE + 1, n + 1), np.int64)


@bare_kernel
def fill_profile(problem: Problem, order: Ints, profile: Ints, first: int) -> int:
    """Update `profile` to describe `order`, whose positions before `first` are unchanged. Return the cost."""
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


@inlined
def entry(profile: Ints, row: int, k: int) -> int:
    """`profile[row, k]`, for k ≥ 0.

    An unsigned index cannot count from the end. The compiler can then omit that test, and can use SIMD
    instructions in a loop over k.
    """
    return int(profile[row, np.uint64(k)])


@inlined
def cost_at(kind: int, profile: Ints, k: int, end: int) -> int:
    """The cost of the job that is now in position k, if it were completed at time `end`."""
    return job_cost(kind, end, entry(profile, D, k), entry(profile, W, k))


@inlined
def swap_change(kind: int, profile: Ints, i: int, j: int, limit: int) -> int:
    """The change in cost from swapping positions i < j, or `limit` if the change is not below that."""
    shift = entry(profile, P, j) - entry(profile, P, i)
    # The new cost of the two swapped jobs, minus the present cost of all positions from i to j.
    change = cost_at(kind, profile, i, entry(profile, END, j))
    change += cost_at(kind, profile, j, entry(profile, END, i) + shift)
    change -= entry(profile, COST_BEFORE, j + 1) - entry(profile, COST_BEFORE, i)
    between = entry(profile, COST_BEFORE, j) - entry(profile, COST_BEFORE, i + 1)
    if kind == LATE_JOBS:
        least_between = between if shift >= 0 else 0
    else:
        late_weight = entry(profile, LATE_WEIGHT_BEFORE, j) - entry(profile, LATE_WEIGHT_BEFORE, i + 1)
        least_between = max(0, between + shift * late_weight)
    if change + least_between >= limit:
        return limit
    # Both branches add the same term. The unsigned indices of the first lead the compiler to use SIMD
    # instructions, which were measured to make this loop faster for late jobs, but slower for tardiness.
    for k in range(i + 1, j):
        if kind == LATE_JOBS:
            change += cost_at(kind, profile, k, entry(profile, END, k) + shift)
        else:
            change += job_cost(kind, profile[END, k] + shift, profile[D, k], profile[W, k])
            if change >= limit:  # no cost is negative, so the sum can only grow
                return limit
    return min(change, limit)
