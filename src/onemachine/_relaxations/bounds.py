"""Lower bounds from preemptive relaxations, for any number of jobs."""

import math

import numpy as np

from .._runtime.budget import UNLIMITED, Budget
from .._runtime.kernel import Ints, kernel
from ..model._objectives import LATE_JOBS, MAX_LATENESS, Problem
from .priority import GIVE_UP, PREEMPT, SHORTEST_REMAINING, run_by_key


def certain_ceiling(value: float, size: float, steps: int) -> int:
    """Round a computed bound up, after removing all that rounding may have added to it.

    It came from at most `steps` operations in a row, on terms whose absolute values total `size`.
    """
    return math.ceil(value - rounding_margin(size, steps))


def rounding_margin(size: float, steps: int) -> float:
    return 2.0**-50 * (steps + 8) * size


def lower_bound(problem: Problem, budget: Budget = UNLIMITED) -> int:
    """A lower bound on the optimum, from a few runs of O(n log n)."""
    p, d, r, w, kind = problem
    arrivals = np.argsort(r, kind="stable")
    if kind == MAX_LATENESS:
        return int((run_by_key(arrivals, r, p, d, PREEMPT)[1] - d).max())
    if kind == LATE_JOBS:
        hopeless = r + p > d
        return int(w[hopeless].sum()) + _lost_work_bound(problem, arrivals[(~hopeless & (p > 0))[arrivals]])
    # No schedule ends its k-th job earlier than shortest-remaining-time does, and sorted due dates are the
    # best assignment to those ends.
    order, end, _, _ = run_by_key(arrivals, r, p, p, SHORTEST_REMAINING)
    assigned = int(w.min()) * int(np.maximum(end[order] - np.sort(d), 0).sum())
    alone = w * np.maximum(r + p - d, 0)
    costly = arrivals[((p > 0) & (w > 0))[arrivals]]
    rest = problem.take(costly)
    relaxed = max(_overdue_bound(rest), _busy_time_bound(rest, budget)) if len(costly) else 0
    return max(assigned, int(alone.sum()), int(alone[p == 0].sum()) + relaxed)


def _lost_work_bound(problem: Problem, arrivals: Ints) -> int:
    """Let each unit of a job's work that misses the due date cost w/p.

    Among the jobs that cost at least a given rate, earliest-due-date loses the least work. Adding that up
    over all rates gives the relaxation's optimum; a sample of rates gives a little less.
    """
    if not len(arrivals):
        return 0
    p, d, r, w, _ = problem
    rate = w[arrivals] / p[arrivals]
    samples = min(200, max(3, 1_000_000 // len(rate)))
    levels = np.unique(np.quantile(rate, np.linspace(0, 1, samples, endpoint=False), method="lower"))
    lost = [run_by_key(arrivals[rate >= level], r, p, d, GIVE_UP)[3] for level in levels]
    return certain_ceiling(float(np.diff(levels, prepend=0) @ lost), float(w.sum()), samples)


@kernel
def _overdue_work(problem: Problem, times: Ints) -> float:
    """A unit of overdue work costs w/p for as long as it waits. The jobs come by falling w/p.

    Between two times, at least as much is overdue as a fractional knapsack of the jobs then due leaves out.
    """
    p, d, r, w, _ = problem
    total = 0.0
    for k in range(1, len(times)):
        capacity, waiting = times[k], 0.0
        for j in range(len(p)):
            if d[j] <= times[k - 1]:
                done = max(0, min(p[j], capacity, times[k] - r[j]))
                capacity -= done
                waiting += w[j] * ((p[j] - done) / p[j])
        total += waiting * (times[k] - times[k - 1])
    return total


def _overdue_bound(problem: Problem) -> int:
    p, d, r, w, _ = problem
    samples = min(1000, 20 * len(p), max(20, 10_000_000 // len(p)))
    times = np.unique(np.linspace(0, p.sum() + r.max(), samples).astype(np.int64))
    total = _overdue_work(problem.take(np.argsort(-w / p)), times)
    before_start = int((w * np.maximum(-d, 0)).sum())
    return before_start + certain_ceiling(total, float(w.sum()) * int(times[-1]), len(p) + samples)


def _busy_time_bound(problem: Problem, budget: Budget) -> int:
    """Lagrangian bound: wT ≥ λ(C − d) for 0 ≤ λ ≤ w, and preempting by λ/p minimises the right side.

    The jobs come by release date.
    """
    p, d, r, w, _ = problem
    jobs, steepest = np.arange(len(p)), w / p
    rate, best = steepest, 0
    reach = p.mean() + (p.sum() + r.max()) / 20
    for step in range(min(100, max(1, 1_000_000 // len(p)))):
        moment = run_by_key(jobs, r, p, np.argsort(np.argsort(-rate)), PREEMPT)[2]
        end = moment / p + p / 2
        size = float(rate * p @ (end + np.abs(d)))
        best = max(best, certain_ceiling(float(rate * p @ (end - d)), size, 3 * len(p)))
        if budget.spent:
            break
        rate = np.minimum(steepest, rate * np.exp(np.clip((end - d) / reach, -1, 1) * 3 / (1 + step / 4)))
    return best
