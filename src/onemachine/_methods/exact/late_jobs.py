"""The number and the weight of late jobs without release dates: 1||ΣU and 1||ΣwU.

Some optimal order runs its on-time jobs first, by due date, and then the late jobs. So both algorithms number
the jobs by due date and only choose the set of on-time jobs.

1||ΣU: Moore (1968)
    Add the jobs one by one. Whenever the last one is late, remove the longest job so far. After each step,
    the set is a largest on-time set of the jobs so far, and has the least total length among those.

1||ΣwU: Lawler and Moore (1969)
    A state (t, z) of stage j says that the on-time jobs among the first j take t units of time, and that the
    late ones weigh z. Job j leads from (t, z) to (t, z + w_j), and also to (t + p_j, z) if t + p_j ≤ d_j.
    A state dominates another with no smaller t and no smaller z, because every completion of the other fits
    after it too. A stage therefore has at most min(Σp, Σw) + 1 states.

Three additions make this DP fast.

LP bound
    In the linear relaxation any part of a job may be on time, subject to the constraints "the on-time work of
    jobs 1 to k is at most d_k". Let μ_k ≥ 0 be their dual variables, and π_j = Σ_{k ≥ j} μ_k. If the jobs
    from j on start at time t, their late weight is at least

        π_j t + Σ_{i ≥ j} (min(w_i, π_i p_i) − μ_i d_i).

    A state is dropped if this shows that it cannot beat the incumbent.

Reduced-cost fixing
    Deciding job i against the sign of w_i − π_i p_i raises the bound by the absolute value of that number. If
    the bound then rules out a better order, the job is fixed, and the DP runs over the remaining jobs only.

Beam
    A pass keeps only the states whose times are nearest to that of the LP solution, which quickly gives a
    good incumbent. The beam is widened until a pass has discarded no state, and that pass is exact.
"""

import heapq
import math
from bisect import bisect_left

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.kernel import Bools, Floats, Ints, kernel
from ..._runtime.time_limit import time_limited
from ...model._objectives import PLAIN_LATE_JOBS, WEIGHTED_LATE_JOBS, Outcome, Problem
from ..bounds.basics import rounding_margin

_TIME, _LATE_WEIGHT = range(2)  # the columns of an array of states
_FIRST_WIDTH = 64


def _on_time_first(problem: Problem, on_time: Ints) -> Ints:
    late = np.ones(problem.n, bool)
    late[on_time] = False
    return np.lexsort((problem.p, problem.d, late))


@kernel
def _moore(p: Ints, d: Ints) -> Bools:
    """Say which jobs are on time. The jobs are sorted by due date."""
    on_time, now = np.ones(len(p), np.bool_), 0
    longest = [(p[0], 0) for _ in range(0)]  # a heap of the on-time jobs, with the longest on top
    for j in range(len(p)):
        heapq.heappush(longest, (-p[j], j))
        now += p[j]
        if now > d[j]:
            _, removed = heapq.heappop(longest)
            now, on_time[removed] = now - p[removed], False
    return on_time


@time_limited
def moore(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Outcome:
    """Minimise the number of late jobs, 1||ΣU, by Moore's algorithm.

    It takes O(n log n) time, and always runs to its end.

    Parameters
    ----------
    problem : Problem
        A problem with the objective "late-jobs", and no release dates.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        An optimal order, with its value as the lower bound.

    Raises
    ------
    InputError
        If the problem has another objective, weights, release dates or constraints.

    Examples
    --------
    >>> import onemachine as om
    >>> om.exact.moore(om.Instance([4, 2, 3], due=[4, 5, 6]).problem("late-jobs"))
    Outcome(order=array([1, 2, 0]), lower_bound=1)
    """
    PLAIN_LATE_JOBS.require(problem, "moore")
    jobs = problem.by_due_date()
    on_time = jobs[_moore(problem.p[jobs], problem.d[jobs])]
    return Outcome(_on_time_first(problem, on_time), problem.n - len(on_time))


@kernel
def _solve_lp(p: Ints, d: Ints, w: Ints) -> tuple[Ints, Floats]:
    """Return each job's on-time work in the linear relaxation, and the dual values π followed by a 0.

    Whenever a due date is exceeded, the greedy algorithm removes the work with the smallest w/p.
    """
    work, dual, now = p.copy(), np.zeros(len(p) + 1), 0
    by_ratio = [(0.0, 0) for _ in range(0)]  # a heap of the jobs that still have on-time work
    for j in range(len(p)):
        heapq.heappush(by_ratio, (w[j] / p[j], j))
        now += p[j]
        while now > d[j]:
            dual[j], k = by_ratio[0]
            removed = min(work[k], now - d[j])
            now, work[k] = now - removed, work[k] - removed
            if work[k] == 0:
                heapq.heappop(by_ratio)
    for j in range(len(p) - 1, -1, -1):
        dual[j] = max(dual[j], dual[j + 1])
    return work, dual


def _suffix_bounds(p: Ints, d: Ints, w: Ints, dual: Floats) -> Floats:
    """Return, for each j, the LP bound on the late weight of the jobs from j on, without the term π_j t."""
    terms = np.minimum(w, dual[:-1] * p) + np.diff(dual) * d
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)


@kernel
def _first_at_or_after(states: Ints, time: int) -> int:
    """Return the index of the first state whose time is at least `time`."""
    return int(np.searchsorted(states[:, _TIME], time))


@kernel
def _add_job(states: Ints, p: int, d: int, w: int, dual: float, cutoff: float) -> Ints:
    """Return the non-dominated states of the next stage, but none with z + dual · t above `cutoff`.

    The states are sorted by increasing time, and so by decreasing late weight. Their successors with the job
    late, and those with the job on time, form two sorted lists, which are merged.
    """
    n, fitting = len(states), _first_at_or_after(states, d - p + 1)
    merged = np.empty((2 * n, 2), np.int64)
    late = on_time = count = 0
    last_weight, last_time = states[0, _LATE_WEIGHT] + w + 1, -1
    while late < n or on_time < fitting:
        if on_time == fitting or (late < n and states[late, _TIME] < states[on_time, _TIME] + p):
            time, weight = states[late, _TIME], states[late, _LATE_WEIGHT] + w
            late += 1
        else:
            time, weight = states[on_time, _TIME] + p, states[on_time, _LATE_WEIGHT]
            on_time += 1
        if weight < last_weight and weight + dual * time <= cutoff:
            count += time != last_time  # At an equal time, the new state replaces the last one.
            merged[count - 1, _TIME], merged[count - 1, _LATE_WEIGHT] = time, weight
            last_weight, last_time = weight, time
    return merged[:count]


@kernel
def _beam_pass(
    p: Ints, d: Ints, w: Ints, dual: Floats, cutoff: Floats, lp_time: Ints, width: int, budget: Budget
) -> tuple[Bools, bool, bool]:
    """Run the DP, keeping the `width` states nearest to `lp_time[j]` after each job j.

    Returns the on-time jobs, whether a solution within the cutoffs was found, and whether the pass was exact.
    To save memory, only every √n-th stage is stored. The others are recomputed while the solution is traced.
    """
    n, stride = len(p), int(math.sqrt(len(p))) + 1
    on_time, exact = np.zeros(n, np.bool_), True

    def next_stage(states: Ints, j: int) -> tuple[Ints, bool]:
        states = _add_job(states, p[j], d[j], w[j], dual[j + 1], cutoff[j + 1])
        first = max(0, min(_first_at_or_after(states, lp_time[j]) - width // 2, len(states) - width))
        return states[first : first + width], len(states) <= width

    states = np.zeros((1, 2), np.int64)
    checkpoints = [states]
    for j in range(n):
        states, kept_all = next_stage(states, j)
        exact &= kept_all
        if spent(budget) or len(states) == 0:
            return on_time, False, exact and len(states) == 0
        if (j + 1) % stride == 0:
            checkpoints.append(states)

    time, weight = states[-1, _TIME], states[-1, _LATE_WEIGHT]
    for first in range((n - 1) // stride * stride, -1, -stride):
        if spent(budget):
            return on_time, False, False
        stages = [checkpoints[first // stride]]
        for j in range(first, min(first + stride, n) - 1):
            stages.append(next_stage(stages[-1], j)[0])
        for j in range(first + len(stages) - 1, first - 1, -1):
            states = stages[j - first]
            k = _first_at_or_after(states, time)
            if k < len(states) and states[k, _TIME] == time and states[k, _LATE_WEIGHT] == weight - w[j]:
                weight -= w[j]
            else:
                time, on_time[j] = time - p[j], True
    return on_time, True, exact


def _cardinality_bound(p: Ints, d: Ints, w: Ints, budget: Budget = UNLIMITED) -> int:
    """Strengthen the LP bound with the constraint that at least m jobs are late, as in Moore's solution.

    For any multiplier λ ≥ 0, Σ w U = λ Σ U + Σ (w − λ) U ≥ λ m + Σ min(w − λ, 0) + Σ (w − λ)⁺ U, and the LP
    bounds the last sum. This closes the gap that the plain LP leaves when w is p plus a constant. The bound
    is concave in λ, so bisection finds the best λ.
    """
    min_late, margin = int((~_moore(p, d)).sum()), rounding_margin(3.0 * w.sum(), len(p))

    def bound(multiplier: int) -> float:
        excess = np.maximum(w - multiplier, 0)
        lp_bound = _suffix_bounds(p, d, excess, _solve_lp(p, d, excess)[1])[0]
        return float(multiplier * min_late + (w - multiplier - excess).sum() + lp_bound)

    multipliers = range(int(w.sum()) // len(p))  # They end at the mean weight, so that no sum overflows.
    # Every multiplier gives a valid bound, so the bisection may stop when the time is up.
    best = bisect_left(multipliers, True, key=lambda x: budget.spent or bound(x + 1) <= bound(x))
    return math.ceil(bound(best) - 2 * margin)


def _best_on_time_set(p: Ints, d: Ints, w: Ints, budget: Budget) -> tuple[Bools, int]:
    """Return the on-time jobs and a bound on the late weight, for jobs sorted by due date with 0 < p ≤ d."""
    work, dual = _solve_lp(p, d, w)
    margin = rounding_margin(3.0 * w.sum(), len(p))
    lp_bound = float(_suffix_bounds(p, d, w, dual)[0]) - margin
    reduced_cost = w - dual[:-1] * p
    best, bound, width = work == p, math.ceil(lp_bound), _FIRST_WIDTH
    while (value := int(w[~best].sum())) > bound:
        # A pass holds about 2√n stages, and a stage takes 32 bytes for each unit of width.
        if budget.spent or 64 * width * (math.isqrt(len(p)) + 2) > budget.memory:
            return best, bound
        free = np.abs(reduced_cost) <= value - 1 - lp_bound + margin
        on_time = ~free & (reduced_cost > 0)
        # The free jobs get earlier due dates, which leave room for the jobs that are fixed to be on time.
        room = np.minimum.accumulate((d - np.cumsum(p * on_time))[::-1])[::-1]
        core = p[free], np.maximum(room[free], 0), w[free]
        core_work, core_dual = _solve_lp(*core)
        cutoff = value - 1 - int(w[~free & ~on_time].sum()) + margin - _suffix_bounds(*core, core_dual)
        lp_time = np.cumsum(core_work)
        on_time[free], found, exact = _beam_pass(*core, core_dual, cutoff, lp_time, width, budget)
        if found and w[~on_time].sum() < value:
            best = on_time
        if exact:
            break
        if width == _FIRST_WIDTH and w[~best].sum() > bound and not budget.spent:
            bound = max(bound, _cardinality_bound(p, d, w, budget))
        width *= 4
    return best, int(w[~best].sum())


@time_limited
def lawler_moore(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Outcome:
    """Minimise the weight of the late jobs, 1||ΣwU, by Lawler and Moore's dynamic program.

    The linear relaxation first decides most of the jobs. Only non-dominated states are stored, so large
    processing times or weights need not make the method slow.

    Parameters
    ----------
    problem : Problem
        A problem with the objective "weighted-late-jobs" or "late-jobs", and no release dates.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        The best order and a lower bound. The bound equals the order's value unless a limit was reached.

    Raises
    ------
    InputError
        If the problem has another objective, release dates or constraints.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([4, 2, 3], due=[4, 5, 6], weight=[9, 2, 3])
    >>> om.exact.lawler_moore(jobs.problem("weighted-late-jobs"))
    Outcome(order=array([0, 1, 2]), lower_bound=5)
    """
    WEIGHTED_LATE_JOBS.require(problem, "lawler_moore")
    p, d, _, w, _ = problem
    jobs = problem.by_due_date()
    jobs, always_on_time = jobs[((p > 0) & (p <= d))[jobs]], np.flatnonzero((p == 0) & (d >= 0))
    on_time, bound = _best_on_time_set(p[jobs], d[jobs], w[jobs], budget)
    order = _on_time_first(problem, np.append(always_on_time, jobs[on_time]))
    return Outcome(order, int(w[p > d].sum()) + bound)
