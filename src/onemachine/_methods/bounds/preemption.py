"""Lower bounds from preemptive relaxations, for any number of jobs."""

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget
from ..._runtime.kernel import Ints
from ...model._objectives import LATE_JOBS, MAX_LATENESS, TARDINESS, Problem
from .basics import certain_ceiling, unavoidable_cost
from .capacity_relaxation import capacity_multipliers
from .priority_schedule import GIVE_UP, PREEMPT, SHORTEST_REMAINING, run_by_key


def lower_bound(problem: Problem, budget: Budget = UNLIMITED) -> int:
    """A lower bound on the optimum, in time that grows about as n log n."""
    bound = preemptive_bound(problem, budget)
    return max(bound, capacity_multipliers(problem, budget).bound) if problem.kind == TARDINESS else bound


def preemptive_bound(problem: Problem, budget: Budget) -> int:
    """For tardiness, this is stronger than prices where the machine is often idle."""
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
    costly = arrivals[((p > 0) & (w > 0))[arrivals]]
    if not (problem.has_releases and len(costly)):
        return assigned
    instant = unavoidable_cost(problem.take(np.flatnonzero(p == 0)))
    return max(assigned, instant + _busy_time_bound(problem.take(costly), budget))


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
