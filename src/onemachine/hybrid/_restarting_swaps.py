"""The swap searches for 1||ΣT that return to the first pair: "restart", "row" and "recursive".

`swap_search` gives their plain rules, and notebooks/essays/hybrid_method.ipynb has the first and the last in
plain Python. Done plainly, nearly all their time goes to pairs that have failed before. This makes the same
swaps, but tries such a pair again only if the last swap can have changed its price. A swap helps if its
change in tardiness is below `limit`, which is 0 until the recursive search backtracks.
"""

import numpy as np

from .._methods.heuristics.swap_evaluation import COST_BEFORE, END, LATE_WEIGHT_BEFORE, D, P
from .._runtime.budget import Budget, spent
from .._runtime.kernel import INFINITY, Ints, bare_kernel, inlined, kernel
from ..model._objectives import Problem

# Partners are screened in whole blocks, so a profile needs this many spare columns. That, and unsigned
# positions, which cannot count from the end, let the compiler screen several at once.
BLOCK = 4
_unsigned = np.uint64
_ONE = _unsigned(1)


@inlined
def _change_at_ends(profile: Ints, i: np.uint64, j: np.uint64) -> int:
    """The tardiness of the two jobs once swapped, less that of all jobs from i to j now."""
    first = max(0, profile[END, i] - profile[P, i] + profile[P, j] - profile[D, j])
    second = max(0, profile[END, j] - profile[D, i])
    return int(first + second - profile[COST_BEFORE, j + _ONE] + profile[COST_BEFORE, i])


@inlined
def _may_help(profile: Ints, i: np.uint64, j: np.uint64, limit: int) -> bool:
    """Judged as if no job in between turned from late to on time or back."""
    inner, shift = i + _ONE, profile[P, j] - profile[P, i]
    late = profile[LATE_WEIGHT_BEFORE, j] - profile[LATE_WEIGHT_BEFORE, inner]
    between = profile[COST_BEFORE, j] - profile[COST_BEFORE, inner] + shift * late
    return bool(_change_at_ends(profile, i, j) + max(0, between) < limit)


@inlined
def _helps(profile: Ints, i: np.uint64, j: np.uint64, limit: int) -> bool:
    change, shift = _change_at_ends(profile, i, j), profile[P, j] - profile[P, i]
    for k in range(i + _ONE, j):
        change += max(0, profile[END, k] + shift - profile[D, k])
    return change < limit


@inlined
def _first_partner(profile: Ints, i: np.uint64, start: np.uint64, stop: np.uint64, limit: int) -> int:
    """The first position in [start, stop) whose swap with i helps, or 0."""
    block = _unsigned(BLOCK)
    while start < stop:
        j = stop
        for k in range((stop - start + block - _ONE) // block * block):
            j = min(j, start + _unsigned(k) if _may_help(profile, i, start + _unsigned(k), limit) else stop)
        if j < stop and _helps(profile, i, j, limit):
            return int(np.int64(j))
        start = j + _ONE
    return 0


@inlined
def _least_change(profile: Ints, i: int, low: int, high: int, shortest: int, soonest: int) -> int:
    """A bound for all partners of i from `low` to `high`: one that is as short and as urgent as any."""
    shift, end = shortest - profile[P, i], profile[END, i]
    late = profile[LATE_WEIGHT_BEFORE, low if shift > 0 else high] - profile[LATE_WEIGHT_BEFORE, i + 1]
    return int(max(soonest, end + shift) - max(profile[D, i], end) + shift * late)


@inlined
def _first_swap(profile: Ints, n: int, low: int, high: int) -> tuple[int, int]:
    """The first swap that gains, or (0, 0). Positions before `low` try only those from `low` to `high`."""
    shortest = soonest = INFINITY
    for j in range(low, high + 1):
        shortest, soonest = min(shortest, profile[P, j]), min(soonest, profile[D, j], profile[END, j])
    for i in range(n - 1):
        if i < low and _least_change(profile, i, low, high, shortest, soonest) >= 0:
            continue
        start, stop = max(low, i + 1), high + 1 if i < low else n
        partner = _first_partner(profile, _unsigned(i), _unsigned(start), _unsigned(stop), 0 * n)
        if partner:
            return i, partner
    return 0, 0


@bare_kernel
def _next_swap(profile: Ints, n: int, low: int, high: int, limit: int) -> tuple[int, int]:
    """The first swap after (low, high) that helps, or (0, 0).

    There is seldom one. So the rows are tried from the last, which gives each its bound for free.
    """
    first = second = 0
    shortest = soonest = INFINITY
    for i in range(n - 2, low - 1, -1):
        shortest = min(shortest, profile[P, i + 1])
        soonest = min(soonest, profile[D, i + 1], profile[END, i + 1])
        if _least_change(profile, i, i + 1, n - 1, shortest, soonest) < limit:
            start = high + 1 if i == low else i + 1
            partner = _first_partner(profile, _unsigned(i), _unsigned(start), _unsigned(n), limit)
            if partner:
                first, second = i, partner
    return first, second


@inlined
def _swap(order: Ints, profile: Ints, i: np.uint64, j: np.uint64, longest: int) -> bool:
    """Swap i and j, and say whether that can change the price of a swap around both.

    It cannot if each position between them is very late both before and after, or very early.
    """
    shift, first_due, last_due = profile[P, j] - profile[P, i], profile[D, j], profile[D, i]
    order[i], order[j] = order[j], order[i]
    profile[P, i], profile[P, j] = profile[P, j], profile[P, i]
    cost, late, felt = profile[COST_BEFORE, i], profile[LATE_WEIGHT_BEFORE, i], False
    for k in range(i, j + _ONE):
        profile[COST_BEFORE, k], profile[LATE_WEIGHT_BEFORE, k] = cost, late
        before = profile[END, k] - profile[D, k]
        profile[END, k] += shift * (k < j)
        profile[D, k] = first_due if k == i else profile[D, k]
        profile[D, k] = last_due if k == j else profile[D, k]
        after = profile[END, k] - profile[D, k]
        felt |= (min(before, after) < longest) & (max(before, after) > -longest)
        cost, late = cost + max(0, after), late + (after > 0)
    saved, fewer = profile[COST_BEFORE, j + _ONE] - cost, profile[LATE_WEIGHT_BEFORE, j + _ONE] - late
    for k in range(j + _ONE, _unsigned(len(order) + 1)):
        profile[COST_BEFORE, k] -= saved
        profile[LATE_WEIGHT_BEFORE, k] -= fewer
    return felt


@kernel
def descend_from_the_top(
    problem: Problem, order: Ints, profile: Ints, finish_rows: bool, backtrack: bool, budget: Budget
) -> int:
    """Improve `order`, which `profile` describes, until no swap helps. Returns its total tardiness."""
    n, longest = len(order), problem.p.max()
    trial = order.copy()
    made = [(n, n) for _ in range(0)]  # the swaps that led to `trial`, in place of a recursion's stack
    while True:
        low = high = 0 * n  # not a literal, which would compile the callees a second time
        while not spent(budget):
            low, j = _first_swap(profile, n, low, high)
            if not j:
                break
            if backtrack:
                made.append((low, j))
            high = low
            while j:
                felt = _swap(trial, profile, _unsigned(low), _unsigned(j), longest)
                high = n - 1 if felt else max(high, j)
                if not finish_rows:
                    break
                j = _first_partner(profile, _unsigned(low), _unsigned(j + 1), _unsigned(n), 0 * n)
        least = profile[COST_BEFORE, n]
        for k in range(n):
            order[k] = trial[k]

        j = 0
        while made and not j and not spent(budget):
            low, high = made.pop()
            _swap(trial, profile, _unsigned(low), _unsigned(high), longest)
            i, j = _next_swap(profile, n, low, high, least - profile[COST_BEFORE, n])
        if not j:
            return int(least)
        _swap(trial, profile, _unsigned(i), _unsigned(j), longest)
        made.append((i, j))
