"""Carlier's (1982) branch and bound for 1|r_j|Lmax, with conflict-directed backjumping.

A node has tightened release dates r and due dates d. It asks whether some order has a maximum lateness below
`best`, the value of the incumbent.

Bounds
    The preemptive earliest-due-date schedule gives a lower bound. Schrage's schedule, which always starts the
    released job with the earliest due date, gives an order.

Branching
    Take a job of maximum lateness in Schrage's schedule, and go back to the last job c before it that has a
    later due date. The jobs after c, up to that job, form the *critical block* J. All of them are released
    after c starts. Running c between two jobs of J gives a lateness of at least
    min r(J) + p(J) + p_c − max d(J), which is worse than Schrage's schedule. So in a better order, either

    - c follows all of J, and its release date can be raised to min r(J) + p(J), or
    - c precedes all of J, and its due date can be lowered to max d(J) − p(J).

Backjumping
    When a node is pruned, some set S of jobs has min r(S) + p(S) − max d(S) ≥ `best`. This *conflict set*
    proves the failure by itself, whatever the dates of the other jobs. The conflict set of a subtree is the
    union of those of its leaves, and of the critical blocks whose two branches both failed. A branch changes
    the dates of its job c only. So if c is not in the subtree's conflict set, the same proof applies to the
    parent, and the other branch is skipped.
"""

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.kernel import INFINITY, Ints, bare_kernel, kernel
from ..._runtime.time_limit import time_limited
from ...model._objectives import LATENESS, MAX_LATENESS, Outcome, Problem, order_value
from ..bounds.priority_schedule import NON_PREEMPTIVE, PREEMPTIVE, priority_schedule


@bare_kernel
def _sort_by_release(jobs: Ints, r: Ints) -> None:
    """Sort in place by insertion, which is fast because few release dates change between nodes."""
    for k in range(1, len(jobs)):
        while k > 0 and r[jobs[k]] < r[jobs[k - 1]]:
            jobs[k], jobs[k - 1] = jobs[k - 1], jobs[k]
            k -= 1


@kernel
def _carlier(
    problem: Problem, by_release: Ints, target: int, best: int, max_nodes: int, budget: Budget
) -> tuple[Ints, int]:
    """Search depth first for an order with a lateness below `best`. Returns an order and a lower bound.

    The search stops early at a lateness of `target` or less, or after `max_nodes` nodes. It reorders
    `by_release`, which holds the jobs sorted by release date.
    """
    p, d, r = problem.p, problem.d.copy(), problem.r.copy()
    best_order, root_bound = by_release.copy(), -INFINITY
    node, last_conflict = 0, np.zeros(len(p), np.int64)  # the last node with the job in its conflict set
    # Each open branch holds the job c, its r and d before the branch, the block's min r(J), p(J) and max
    # d(J), and the number of the last node before the branch was entered.
    branches = [(0, 0, 0, 0, 0, 0, 0) for _ in range(0)]
    while True:
        node += 1
        _sort_by_release(by_release, r)
        end = priority_schedule(by_release, r, p, d, PREEMPTIVE)[1]
        latest = np.argmax(end - d)
        bound = end[latest] - d[latest]
        if node == 1:
            root_bound = bound
        if bound < best:
            order, end, _, _ = priority_schedule(by_release, r, p, d, NON_PREEMPTIVE)
            value = order_value(problem, order)
            if value < best:
                best, best_order = value, order
        if best <= max(root_bound, target) or node >= max_nodes or spent(budget):
            return best_order, root_bound

        if bound < best:
            # Branch, first with c after the block. The job c exists, or Schrage's schedule would equal the
            # bound.
            critical = np.argmax(end - d)
            k, block_release, block_work, block_due = len(order) - 1, INFINITY, 0, d[critical]
            while order[k] != critical:
                k -= 1
            while d[order[k]] <= block_due:
                block_work, block_release = block_work + p[order[k]], min(block_release, r[order[k]])
                k -= 1
            c = order[k]
            branches.append((c, r[c], d[c], block_release, block_work, block_due, node))
            r[c] = block_release + block_work
            continue

        # The node is pruned. Collect jobs by decreasing release date until they form a conflict set.
        work = 0
        for j in by_release[::-1]:
            if d[j] <= d[latest]:
                work, last_conflict[j] = work + p[j], node
                if r[j] + work - d[latest] >= best:
                    break

        while True:
            if len(branches) == 0 or spent(budget):
                return best_order, root_bound if branches else best
            c, release, due, block_release, block_work, block_due, entered = branches.pop()
            was_after_block = r[c] != release
            r[c], d[c] = release, due
            if last_conflict[c] <= entered:
                continue
            if was_after_block:
                branches.append((c, release, due, block_release, block_work, block_due, node))
                d[c] = block_due - block_work
                break
            # Both branches failed. The block proves that there is no third case, so it joins the conflict
            # set.
            for j in range(len(p)):
                if r[j] >= block_release and d[j] <= block_due:
                    last_conflict[j] = node


@time_limited
def carlier(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Outcome:
    """Minimise the maximum lateness with release dates, 1|r_j|Lmax, by Carlier's branch and bound.

    Without release dates, the first node gives the earliest-due-date order and proves it optimal.

    Parameters
    ----------
    problem : Problem
        A problem whose objective is the maximum lateness or the makespan.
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
        If the problem has another objective, or changeovers, precedences or deadlines.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([4, 2], due=[8, 3], release=[0, 1])
    >>> om.exact.carlier(jobs.problem("max-lateness"))
    Outcome(order=array([1, 0]), lower_bound=0)
    """
    LATENESS.require(problem, "carlier")
    by_release = np.argsort(problem.r, kind="stable")
    return Outcome(*_carlier(problem, by_release, -INFINITY, INFINITY, INFINITY, budget))


def on_time_order(problem: Problem, nodes: int, budget: Budget, least_late: bool = True) -> tuple[Ints, int]:
    """Search at most `nodes` nodes for an order with no late job. Returns an order and a bound on Lmax.

    A bound above 0 proves that there is no such order. If none is found and `least_late` is true, the order
    is the least late one that was seen. If `least_late` is false, the search is faster, since it prunes every
    node whose bound is above 0, but a late order that it returns is arbitrary.
    """
    lateness, cutoff = problem._replace(kind=MAX_LATENESS), INFINITY if least_late else 1
    return _carlier(lateness, np.argsort(problem.r, kind="stable"), 0, cutoff, nodes, budget)
