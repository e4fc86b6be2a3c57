"""1||ΣU and 1||ΣwU. Some optimum runs its on-time jobs first, by due date, so only that set is sought."""

import heapq
import math
from bisect import bisect_left

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.kernel import Bools, Floats, Ints, kernel
from ...model._objectives import PLAIN_LATE_JOBS, WEIGHTED_LATE_JOBS, Outcome, Problem
from ..bounds.basics import rounding_margin

_FIRST_WIDTH = 64


def _on_time_first(problem: Problem, on_time: Ints) -> Ints:
    late = np.ones(problem.n, bool)
    late[on_time] = False
    return np.lexsort((problem.p, problem.d, late))


@kernel
def _moore(p: Ints, d: Ints) -> Bools:
    on_time = np.ones(len(p), np.bool_)
    longest = [(p[0], 0) for _ in range(0)]
    now = 0
    for j in range(len(p)):
        heapq.heappush(longest, (-p[j], j))
        now += p[j]
        if now > d[j]:
            _, dropped = heapq.heappop(longest)
            now, on_time[dropped] = now - p[dropped], False
    return on_time


def moore(problem: Problem, budget: Budget = UNLIMITED) -> Outcome:
    """Solve 1||ΣU: take the jobs by due date, and drop the longest so far whenever one is late."""
    PLAIN_LATE_JOBS.require(problem, "moore")
    jobs = problem.by_due_date()
    on_time = jobs[_moore(problem.p[jobs], problem.d[jobs])]
    return Outcome(_on_time_first(problem, on_time), problem.n - len(on_time))


@kernel
def _relax(p: Ints, d: Ints, w: Ints) -> tuple[Ints, Floats]:
    """The LP in which part of a job may be on time: each job's on-time work, and its price of time."""
    kept, price = p.copy(), np.zeros(len(p) + 1)
    cheapest = [(0.0, 0) for _ in range(0)]
    now = 0
    for j in range(len(p)):
        heapq.heappush(cheapest, (w[j] / p[j], j))
        now += p[j]
        while now > d[j]:
            price[j], k = cheapest[0]
            cut = min(kept[k], now - d[j])
            now, kept[k] = now - cut, kept[k] - cut
            if kept[k] == 0:
                heapq.heappop(cheapest)
    for j in range(len(p) - 1, -1, -1):
        price[j] = max(price[j], price[j + 1])
    return kept, price


def _still_to_lose(p: Ints, d: Ints, w: Ints, price: Floats) -> Floats:
    """By LP duality, the jobs from j on lose at least this[j] + price[j]·t if they start at time t."""
    terms = np.minimum(w, price[:-1] * p) + np.diff(price) * d
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)


@kernel
def _step(states: Ints, p: int, d: int, w: int, price: float, allowance: float) -> Ints:
    """Add a job to the undominated (time, lost weight) pairs, which rise in time and fall in loss.

    Pairs with lost + price·time above the allowance cannot improve on the best schedule, and are dropped.
    """
    n = len(states)
    merged = np.empty((2 * n, 2), np.int64)
    fitting = n
    while fitting > 0 and states[fitting - 1, 0] + p > d:
        fitting -= 1
    late = on_time = count = 0
    least, latest = states[0, 1] + w + 1, -1
    while late < n or on_time < fitting:
        if on_time == fitting or (late < n and states[late, 0] < states[on_time, 0] + p):
            time, lost = states[late, 0], states[late, 1] + w
            late += 1
        else:
            time, lost = states[on_time, 0] + p, states[on_time, 1]
            on_time += 1
        if lost < least and lost + price * time <= allowance:
            count += time != latest
            merged[count - 1, 0], merged[count - 1, 1] = time, lost
            least, latest = lost, time
    return merged[:count]


@kernel
def _first_from(states: Ints, time: int) -> int:
    low, high = 0, len(states)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if states[middle, 0] < time else (low, middle)
    return low


@kernel
def _program(
    p: Ints, d: Ints, w: Ints, price: Floats, allowance: Floats, centre: Ints, width: int, budget: Budget
) -> tuple[Bools, bool, bool]:
    """Lawler and Moore's DP, keeping the `width` states nearest the LP's time after each job.

    Returns the on-time jobs, whether a schedule was found, and whether no state was left out. Only every
    √n-th stage is stored; the rest are computed again on the way back.
    """
    n, stride = len(p), int(math.sqrt(len(p))) + 1
    on_time, complete = np.zeros(n, np.bool_), True

    def after(states: Ints, j: int) -> tuple[Ints, bool]:
        states = _step(states, p[j], d[j], w[j], price[j + 1], allowance[j + 1])
        first = max(0, min(_first_from(states, centre[j]) - width // 2, len(states) - width))
        return states[first : first + width], len(states) <= width

    states = np.zeros((1, 2), np.int64)
    stored = [states]
    for j in range(n):
        states, whole = after(states, j)
        complete &= whole
        if spent(budget) or len(states) == 0:
            return on_time, False, complete and len(states) == 0
        if (j + 1) % stride == 0:
            stored.append(states)

    time, lost = states[-1, 0], states[-1, 1]
    for first in range((n - 1) // stride * stride, -1, -stride):
        if spent(budget):
            return on_time, False, False
        stages = [stored[first // stride]]
        for j in range(first, min(first + stride, n) - 1):
            stages.append(after(stages[-1], j)[0])
        for j in range(first + len(stages) - 1, first - 1, -1):
            states = stages[j - first]
            k = _first_from(states, time)
            if k < len(states) and states[k, 0] == time and states[k, 1] == lost - w[j]:
                lost -= w[j]
            else:
                time, on_time[j] = time - p[j], True
    return on_time, True, complete


def _counting_bound(p: Ints, d: Ints, w: Ints, budget: Budget = UNLIMITED) -> int:
    """At least as many jobs are late as under Moore's algorithm. Charge each a fee, and the LP the rest.

    This closes the gap that the LP leaves where w is p plus a constant. The bound is concave in the fee.
    """
    late, margin = int((~_moore(p, d)).sum()), rounding_margin(3.0 * w.sum(), len(p))

    def bound(fee: int) -> float:
        rest = np.maximum(w - fee, 0)
        relaxed = _still_to_lose(p, d, rest, _relax(p, d, rest)[1])[0]
        return float(fee * late + (w - fee - rest).sum() + relaxed)

    fees = range(int(w.sum()) // len(p))  # up to the mean weight, so no sum overflows
    # Any fee gives a valid bound, so the search may stop anywhere.
    best = bisect_left(fees, True, key=lambda fee: budget.spent or bound(fee + 1) <= bound(fee))
    return math.ceil(bound(best) - 2 * margin)


def _least_loss(p: Ints, d: Ints, w: Ints, budget: Budget) -> tuple[Bools, int]:
    """The on-time set and a bound on the lost weight, for jobs by due date with 0 < p ≤ d."""
    kept, price = _relax(p, d, w)
    margin = rounding_margin(3.0 * w.sum(), len(p))
    floor = float(_still_to_lose(p, d, w, price)[0]) - margin
    gain = w - price[:-1] * p
    best, bound, width = kept == p, math.ceil(floor), _FIRST_WIDTH
    while (lost := int(w[~best].sum())) > bound:
        if budget.spent or 64 * width * (math.isqrt(len(p)) + 2) > budget.memory:
            return best, bound
        # A better schedule cannot go against the LP on a job whose reduced cost exceeds the gap.
        free = np.abs(gain) <= lost - 1 - floor + margin
        fixed = ~free & (gain > 0)
        room = np.minimum.accumulate((d - np.cumsum(p * fixed))[::-1])[::-1]
        core = p[free], np.maximum(room[free], 0), w[free]
        core_kept, core_price = _relax(*core)
        target = lost - 1 - int(w[~free & ~fixed].sum())
        allowance = target + margin - _still_to_lose(*core, core_price)
        chosen, found, complete = _program(*core, core_price, allowance, np.cumsum(core_kept), width, budget)
        fixed[free] = chosen
        if found and w[~fixed].sum() < lost:
            best = fixed
        if complete:
            break
        if width == _FIRST_WIDTH and w[~best].sum() > bound and not budget.spent:
            bound = max(bound, _counting_bound(p, d, w, budget))
        width *= 4
    return best, int(w[~best].sum())


def lawler_moore(problem: Problem, budget: Budget = UNLIMITED) -> Outcome:
    """Solve 1||ΣwU by dynamic programming, after fixing most jobs by LP bounds.

    A stage keeps only undominated states, so it is never longer than the smaller of time and weight.
    """
    WEIGHTED_LATE_JOBS.require(problem, "lawler_moore")
    p, d, _, w, _ = problem
    jobs = problem.by_due_date()
    instant = np.flatnonzero((p == 0) & (d >= 0))
    jobs = jobs[((p > 0) & (p <= d))[jobs]]
    on_time, lost = _least_loss(p[jobs], d[jobs], w[jobs], budget)
    return Outcome(_on_time_first(problem, np.append(instant, jobs[on_time])), int(w[p > d].sum()) + lost)
