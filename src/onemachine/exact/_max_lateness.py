"""Carlier's branch and bound for 1|r_j|Lmax."""

import numpy as np

from .._relaxations.priority import PREEMPT, WHOLE_JOBS, run_by_key
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, kernel
from ..model._objectives import LATENESS, Outcome, Problem, order_value


@kernel
def _max_lateness(end: Ints, d: Ints) -> tuple[int, int]:
    """The greatest lateness, and a job that has it."""
    worst = 0
    for j in range(len(d)):
        if end[j] - d[j] > end[worst] - d[worst]:
            worst = j
    return end[worst] - d[worst], worst


@kernel
def _reorder(arrivals: Ints, r: Ints) -> None:
    """Insertion sort: few release dates change from one node to the next."""
    for k in range(1, len(arrivals)):
        while k > 0 and r[arrivals[k]] < r[arrivals[k - 1]]:
            arrivals[k], arrivals[k - 1] = arrivals[k - 1], arrivals[k]
            k -= 1


@kernel
def _carlier(problem: Problem, arrivals: Ints, budget: Budget) -> tuple[Ints, int]:
    p, d, r = problem.p, problem.d.copy(), problem.r.copy()
    best, best_order = INFINITY, arrivals.copy()
    floor = _max_lateness(run_by_key(arrivals, r, p, d, PREEMPT)[1], d)[0]
    # Each entry gives one job a window. It is a node, or else it restores the window after a subtree.
    pending = [(0, r[0], d[0], True)]
    while pending and best > floor:
        job, release, due, is_node = pending.pop()
        r[job], d[job] = release, due
        if not is_node:
            continue
        if best < INFINITY and spent(budget):
            return best_order, floor
        _reorder(arrivals, r)
        if _max_lateness(run_by_key(arrivals, r, p, d, PREEMPT)[1], d)[0] >= best:
            continue
        order, end, _, _ = run_by_key(arrivals, r, p, d, WHOLE_JOBS)  # Schrage's schedule
        if order_value(problem, order) < best:
            best, best_order = order_value(problem, order), order

        # Walk back from the latest job to one with a later due date, which holds up all in between.
        critical = _max_lateness(end, d)[1]
        k, work, first = len(order) - 1, 0, INFINITY
        while order[k] != critical:
            k -= 1
        while k >= 0 and d[order[k]] <= d[critical]:
            work, first = work + p[order[k]], min(first, r[order[k]])
            k = k - 1 if first + work < end[critical] else -1
        if k >= 0:
            job = order[k]
            pending.append((job, r[job], d[job], False))
            pending.append((job, r[job], d[critical] - work, True))
            pending.append((job, first + work, d[job], True))
    return best_order, best


def carlier(problem: Problem, budget: Budget = UNLIMITED) -> Outcome:
    """Solve 1|r_j|Lmax exactly. Without release dates the first node, the due-date order, settles it."""
    LATENESS.require(problem, "carlier")
    return Outcome(*_carlier(problem, np.argsort(problem.r, kind="stable"), budget))
