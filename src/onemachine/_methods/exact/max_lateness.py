"""Carlier's branch and bound for 1|r_j|Lmax, with backjumping.

A node narrows the jobs' windows (r, d), and asks for an order that beats the best so far. Each dead end
blames the few jobs that prove it. A choice about a job that nothing below it blames played no part, so its
other branch would fail in the same way, and is skipped.
"""

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.kernel import INFINITY, Ints, bare_kernel, kernel
from ...model._objectives import LATENESS, MAX_LATENESS, Outcome, Problem, order_value
from ..bounds.priority_schedule import PREEMPT, WHOLE_JOBS, run_by_key


@bare_kernel
def _max_lateness(end: Ints, d: Ints) -> tuple[int, int]:
    """The greatest lateness, and a job that has it."""
    worst = 0
    for j in range(len(d)):
        if end[j] - d[j] > end[worst] - d[worst]:
            worst = j
    return end[worst] - d[worst], worst


@bare_kernel
def _reorder(arrivals: Ints, r: Ints) -> None:
    """Insertion sort: few release dates change from one node to the next."""
    for k in range(1, len(arrivals)):
        while k > 0 and r[arrivals[k]] < r[arrivals[k - 1]]:
            arrivals[k], arrivals[k - 1] = arrivals[k - 1], arrivals[k]
            k -= 1


@kernel
def _carlier(
    problem: Problem, arrivals: Ints, enough: int, best: int, nodes: int, budget: Budget
) -> tuple[Ints, int]:
    """Looks for a lateness below `best`. Stops early at one of `enough`, or after so many nodes."""
    p, d, r = problem.p, problem.d.copy(), problem.r.copy()
    best_order, floor = arrivals.copy(), -INFINITY
    node, blamed_at = 0, np.zeros(len(p), np.int64)
    # A choice puts a job after or before a block, which has `work` to do between `first` and `last`.
    # It holds the job and its old window, the block, and the node after which the branch began.
    choices = [(0, 0, 0, 0, 0, 0, 0) for _ in range(0)]
    while True:
        node += 1
        _reorder(arrivals, r)
        bound, worst = _max_lateness(run_by_key(arrivals, r, p, d, PREEMPT)[1], d)
        if node == 1:
            floor = bound
        if bound < best:
            order, end, _, _ = run_by_key(arrivals, r, p, d, WHOLE_JOBS)  # Schrage's schedule
            value = order_value(problem, order)
            if value < best:
                best, best_order = value, order
        if best <= max(floor, enough) or node >= nodes or spent(budget):
            return best_order, floor

        if bound < best:
            # Walk back from the latest job to one with a later due date, which holds up all in between.
            # There is one, or Schrage's schedule would have met the bound.
            critical = _max_lateness(end, d)[1]
            k, first, work, last = len(order) - 1, INFINITY, 0, d[critical]
            while order[k] != critical:
                k -= 1
            while d[order[k]] <= last:
                work, first = work + p[order[k]], min(first, r[order[k]])
                k -= 1
            job = order[k]
            choices.append((job, r[job], d[job], first, work, last, node))
            r[job] = first + work
            continue

        # Blame the last-released jobs that together are too late even with preemption.
        work = 0
        for k in range(len(p) - 1, -1, -1):
            j = arrivals[k]
            if d[j] <= d[worst]:
                work, blamed_at[j] = work + p[j], node
                if r[j] + work - d[worst] >= best:
                    break

        while True:
            if len(choices) == 0:
                return best_order, best
            if spent(budget):
                return best_order, floor
            job, release, due, first, work, last, began = choices.pop()
            was_after = r[job] != release
            r[job], d[job] = release, due
            if blamed_at[job] <= began:
                continue
            if was_after:
                choices.append((job, release, due, first, work, last, node))
                d[job] = last - work
                break
            # Both branches failed. That there is no third rests on the block, which so shares the blame.
            for j in range(len(p)):
                if r[j] >= first and d[j] <= last:
                    blamed_at[j] = node


def carlier(problem: Problem, budget: Budget = UNLIMITED) -> Outcome:
    """Solve 1|r_j|Lmax exactly. Without release dates the first node, the due-date order, settles it."""
    LATENESS.require(problem, "carlier")
    return Outcome(
        *_carlier(problem, np.argsort(problem.r, kind="stable"), -INFINITY, INFINITY, INFINITY, budget)
    )


def punctual_order(problem: Problem, nodes: int, budget: Budget, least_late: bool = True) -> tuple[Ints, int]:
    """An order with no late job, if so many nodes bring one. A bound above 0 proves that there is none.

    Failing that, the order is the `least_late` so far, which takes longer, or of no use.
    """
    lateness, upper = problem._replace(kind=MAX_LATENESS), INFINITY if least_late else 1
    return _carlier(lateness, np.argsort(problem.r, kind="stable"), 0, upper, nodes, budget)
