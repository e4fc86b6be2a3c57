"""The swap searches for 1||ΣT that return to the first pair: "restart", "row" and "recursive".

`swap_search` defines them, and notebooks/essays/hybrid_method.ipynb has the first and the last in plain
Python. They try pairs of positions i < j in lexicographic order. A *row* is all pairs with the same i, and j
is then a *partner* of i. A pair *fails* if its swap does not improve the order. The swap moves each job in
between by shift = p_j − p_i. `swap_evaluation.py` defines the array `profile`, which describes the order.

A direct implementation spends nearly all its time on pairs that have failed before. This one makes exactly
the same swaps, but skips the pairs that must fail:

1. Suppose that (low, high) was the first improving pair, and has just been swapped. Every pair (i, j) with
   i < low had failed. If j < low, no job from i to j has moved, so it fails again.
2. If i < low and j > high, the jobs i and j have not moved either. A position in between, with lateness L,
   adds (L + shift)⁺ − L⁺ to the change from swapping them, and |shift| is at most p_max, the longest
   processing time. That term equals the shift if L ≥ p_max, and 0 if L ≤ −p_max. Only the positions from low
   to high have a new L. So if each of them meets the same one of those two conditions as before, the change
   is the same as before, and the pair fails again.
3. A whole row is skipped if `_row_bound` shows that none of its swaps can improve.

A swap *improves* if its change in tardiness is below `limit`, which is 0 during a descent. When the recursive
search backtracks, a swap must beat the best order found, so `limit` is the best value minus the present one.
"""

import numpy as np

from .._methods.heuristics.swap_evaluation import (
    COST_BEFORE,
    END,
    LATE_WEIGHT_BEFORE,
    D,
    P,
    entry,
    swap_change,
)
from .._runtime.budget import Budget, spent
from .._runtime.kernel import INFINITY, Ints, bare_kernel, inlined, kernel
from .._runtime.simd import WIDTH, if_less, less, load, repeat, trailing_zeros
from ..model._objectives import TARDINESS, Problem

_NO_PARTNER = 0  # position 0 is never the second of a pair


@inlined
def _larger(left: Ints, right: Ints) -> Ints:
    return if_less(left, right, right, left)


@inlined
def _promising_partners(profile: Ints, i: int, first: int, limit: int) -> int:
    """A bit for each of the `WIDTH` partners from `first` on, set if its swap with i may improve.

    This is the O(1) test of `swap_change`, for all those partners at once. The vectors of `simd.py` have no
    subtraction, so the inequality is rearranged to have a sum on each side. `_row_bound` gives the terms of
    the two swapped jobs. The vectors may reach past position n, so `profile` needs `WIDTH` spare columns.
    """
    d_i, end_i = entry(profile, D, i), entry(profile, END, i)
    d_j, end_j, cost_before_j = (
        load(profile[D], first),
        load(profile[END], first),
        load(profile[COST_BEFORE], first),
    )
    shift = load(profile[P], first) + repeat(-entry(profile, P, i))
    late = load(profile[LATE_WEIGHT_BEFORE], first) + repeat(-entry(profile, LATE_WEIGHT_BEFORE, i + 1))
    new = _larger(d_j, repeat(end_i) + shift) + _larger(repeat(d_i), end_j)
    new += _larger(repeat(entry(profile, COST_BEFORE, i + 1)), cost_before_j + shift * late)
    return less(new, repeat(max(d_i, end_i) + limit) + _larger(d_j, end_j) + cost_before_j)


@inlined
def _first_partner(profile: Ints, i: int, start: int, stop: int, limit: int) -> int:
    """The first position in [start, stop) whose swap with position i improves, or `_NO_PARTNER`."""
    while start < stop:
        promising = _promising_partners(profile, i, start, limit)
        j = start + trailing_zeros(promising | 1 << WIDTH)
        if not promising:
            start += WIDTH
        elif j < stop and swap_change(TARDINESS, profile, i, j, limit) < limit:
            return j
        else:
            start = j + 1
    return _NO_PARTNER


@inlined
def _row_bound(profile: Ints, i: int, low: int, high: int, shortest: int, soonest: int) -> int:
    """A lower bound on the change from swapping position i with any partner from `low` to `high`.

    `shortest` is the least p_j of those partners, and `soonest` their least min(d_j, C_j). Tardiness is
    max(C, d) − d, so the two swapped jobs change it by

        max(d_j, C_i + shift) − max(d_i, C_i) + max(d_i, C_j) − max(d_j, C_j).

    If d_j ≤ C_j, the last two terms add up to at least 0. If not, the first and the last cancel, and the
    third is at least C_j. Either way the change is at least max(min(d_j, C_j), C_i + shift) − max(d_i, C_i).
    The jobs in between add at least the shift times the number of late ones. Both bounds rise with the shift,
    so the least shift, `shortest` − p_i, serves for all partners. The product is then least for the nearest
    partner if that shift is positive, and for the farthest otherwise.
    """
    shift, end = shortest - entry(profile, P, i), entry(profile, END, i)
    late = entry(profile, LATE_WEIGHT_BEFORE, low if shift > 0 else high)
    late -= entry(profile, LATE_WEIGHT_BEFORE, i + 1)
    return max(soonest, end + shift) - max(entry(profile, D, i), end) + shift * late


@inlined
def _first_swap(profile: Ints, n: int, low: int, high: int) -> tuple[int, int]:
    """The first improving pair, or a pair with `_NO_PARTNER` if the order is a local minimum.

    By points 1 and 2 at the top, the rows before `low` need only try the partners from `low` to `high`. The
    caller passes `high` = n − 1 if point 2 does not apply, and `low` = 0 to try every pair.
    """
    shortest = soonest = INFINITY
    for j in range(low, high + 1):
        shortest = min(shortest, entry(profile, P, j))
        soonest = min(soonest, entry(profile, D, j), entry(profile, END, j))
    for i in range(n - 1):
        if i < low and _row_bound(profile, i, low, high, shortest, soonest) >= 0:
            continue
        partner = _first_partner(profile, i, max(low, i + 1), high + 1 if i < low else n, 0)
        if partner != _NO_PARTNER:
            return i, partner
    return 0, _NO_PARTNER


@bare_kernel
def _next_swap(profile: Ints, n: int, low: int, high: int, limit: int) -> tuple[int, int]:
    """The first improving pair that comes after the pair (low, high), or a pair with `_NO_PARTNER`.

    There is seldom one, so all rows must usually be tried. Going through them from the last keeps the two
    minima that `_row_bound` needs up to date in O(1). A pair in an earlier row replaces the one found so far.
    """
    found = 0, _NO_PARTNER
    shortest = soonest = INFINITY
    for i in range(n - 2, low - 1, -1):
        shortest = min(shortest, entry(profile, P, i + 1))
        soonest = min(soonest, entry(profile, D, i + 1), entry(profile, END, i + 1))
        if _row_bound(profile, i, i + 1, n - 1, shortest, soonest) < limit:
            partner = _first_partner(profile, i, high + 1 if i == low else i + 1, n, limit)
            if partner != _NO_PARTNER:
                found = i, partner
    return found


@inlined
def _swap(order: Ints, profile: Ints, i: int, j: int, longest: int) -> bool:
    """Swap positions i < j in `order` and in `profile`. `longest` is p_max.

    Returns whether the pairs that enclose the swap must be tried again: see point 2 at the top.
    """
    shift, first_due, last_due = profile[P, j] - profile[P, i], profile[D, j], profile[D, i]
    order[i], order[j] = order[j], order[i]
    profile[P, i], profile[P, j] = profile[P, j], profile[P, i]
    cost, late, retry = profile[COST_BEFORE, i], profile[LATE_WEIGHT_BEFORE, i], False
    first, last, after_last = np.uint64(i), np.uint64(j), np.uint64(j + 1)  # unsigned, as in `entry`
    for k in range(first, after_last):
        profile[COST_BEFORE, k], profile[LATE_WEIGHT_BEFORE, k] = cost, late
        before = profile[END, k] - profile[D, k]
        profile[END, k] += shift * (k < last)
        profile[D, k] = first_due if k == first else profile[D, k]
        profile[D, k] = last_due if k == last else profile[D, k]
        after = profile[END, k] - profile[D, k]
        retry |= (min(before, after) < longest) & (max(before, after) > -longest)
        cost, late = cost + max(0, after), late + (after > 0)
    saved, fewer = profile[COST_BEFORE, j + 1] - cost, profile[LATE_WEIGHT_BEFORE, j + 1] - late
    for k in range(after_last, np.uint64(len(order) + 1)):
        profile[COST_BEFORE, k] -= saved
        profile[LATE_WEIGHT_BEFORE, k] -= fewer
    return retry


@kernel
def restarting_search(
    problem: Problem, order: Ints, profile: Ints, finish_rows: bool, backtrack: bool, budget: Budget
) -> int:
    """Improve `order` in place, and return its total tardiness. `profile` must describe it at the start.

    The search is "row" with `finish_rows`, "recursive" with `backtrack`, and "restart" with neither.
    """
    n, longest = len(order), problem.p.max()
    current = order.copy()
    stack = [(n, n) for _ in range(0)]  # the swaps that led to `current`; numba infers the type from (n, n)
    while True:
        # Descend to a local minimum. It is the best order so far, since every swap on the way improved.
        low = high = 0
        while not spent(budget):
            low, j = _first_swap(profile, n, low, high)
            if j == _NO_PARTNER:
                break
            if backtrack:
                stack.append((low, j))
            high = low
            while j != _NO_PARTNER:
                high = n - 1 if _swap(current, profile, low, j, longest) else max(high, j)
                j = _first_partner(profile, low, j + 1, n, 0) if finish_rows else _NO_PARTNER
        least = profile[COST_BEFORE, n]
        for k in range(n):
            order[k] = current[k]

        # Undo one swap after another, until a pair that has not been tried beats that order.
        j = _NO_PARTNER
        while stack and j == _NO_PARTNER and not spent(budget):
            low, high = stack.pop()
            _swap(current, profile, low, high, longest)
            i, j = _next_swap(profile, n, low, high, least - profile[COST_BEFORE, n])
        if j == _NO_PARTNER:
            return int(least)
        _swap(current, profile, i, j, longest)
        stack.append((i, j))
