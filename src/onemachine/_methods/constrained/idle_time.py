"""A final pass over a schedule, which moves later jobs forward into the machine's idle time.

The pass walks through the order from the first job to the last. Where the next job must wait for its release
date, it looks for the shortest later job that

1. has all its predecessors behind it,
2. can run, with both its changeovers, before that release date, and
3. does not lengthen the changeover between its old neighbours by more than the time that it frees there.

By 2 the waiting job is not delayed, and by 3 no job behind the old position is. So no job completes later
than before, which means that no objective grows and no deadline is lost.

The *candidates* are the unscheduled jobs that satisfy 1. A segment tree over the jobs, by processing time,
holds their earliest completion times, and finds the shortest candidate that can complete by a given date in
O(log n) time. Without changeovers, either that job fits or none does. With changeovers it may fail 2 or 3,
and the next is tried. A job that has failed too often stays where it is, and no job is moved twice. So the
pass takes O(n log n + number of precedences) time. That is short enough to run it in full after the time
limit or Ctrl-C, when the schedule needs it most.
"""

import numpy as np

from ..._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from ...model._objectives import Problem, as_constrained, completion_times_by_job

# The columns of `jobs`. PREVIOUS and NEXT link the order into a ring, which the last row closes as a dummy
# job. WAITS counts the unscheduled predecessors, and TRIES is how often the job may still fail to fit.
P, R, FAMILY, PREVIOUS, NEXT, WAITS, TRIES = range(7)
# All jobs share this many tries, so the limit never binds up to 1,000 jobs. Each job has at least a few.
_TOTAL_TRIES, _LEAST_TRIES = 5_000_000, 10


@inlined
def _changeover(jobs: Ints, times: Ints, i: int, j: int) -> int:
    return 0 if j == len(jobs) - 1 else times[jobs[i, FAMILY], jobs[j, FAMILY]]


@inlined
def _fits(jobs: Ints, times: Ints, j: int, waiting_job: int, now: int) -> bool:
    """Check conditions 2 and 3 for moving job j ahead of `waiting_job`, on a machine that is free `now`."""
    start = max(now + _changeover(jobs, times, jobs[waiting_job, PREVIOUS], j), jobs[j, R])
    end = start + jobs[j, P] + _changeover(jobs, times, j, waiting_job)
    in_time = start < jobs[waiting_job, R] and end <= jobs[waiting_job, R]
    before, behind = jobs[j, PREVIOUS], jobs[j, NEXT]
    freed = _changeover(jobs, times, before, j) + jobs[j, P] + _changeover(jobs, times, j, behind)
    return bool(in_time and _changeover(jobs, times, before, behind) <= freed)


@inlined
def _link(jobs: Ints, i: int, j: int) -> None:
    jobs[i, NEXT], jobs[j, PREVIOUS] = j, i


@inlined
def _set_candidate(tree: Ints, jobs: Ints, j: int, is_candidate: bool) -> None:
    """Add job j to the segment tree, or remove it.

    Node k holds the minimum of nodes 2k and 2k + 1, and the leaves are the second half of the array. A job of
    length 0 counts as one of length 1, because it must start strictly before the job that it overtakes.
    """
    node = len(tree) // 2 + j
    tree[node] = jobs[j, R] + max(jobs[j, P], 1) if is_candidate else INFINITY
    while node > 1:
        node //= 2
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@inlined
def _next_candidate(tree: Ints, first: int, date: int) -> int:
    """Return the first candidate from job `first` on that can complete by `date`, or −1."""
    node = len(tree) // 2 + first
    while tree[node] > date:  # go on to the next subtree to the right
        while node % 2:
            node //= 2
        if not node:
            return -1
        node += 1
    while node < len(tree) // 2:  # descend to its leftmost suitable leaf
        node = 2 * node + int(tree[2 * node] > date)
    return node - len(tree) // 2


@bare_kernel
def _fill(jobs: Ints, times: Ints, edges: Ints, successor: Ints, tree: Ints, order: Ints) -> None:
    """Run the pass, and write the result to `order`. The jobs are numbered by processing time.

    `tree` starts empty. It and `jobs` are changed.
    """
    n = len(order)
    for j in range(n):
        _set_candidate(tree, jobs, j, jobs[j, WAITS] == 0)
    last, now, scheduled = n, 0, 0
    while scheduled < n:
        job = jobs[last, NEXT]
        ready, release = now + _changeover(jobs, times, last, job), jobs[job, R]
        j = _next_candidate(tree, 0, release) if ready < release else -1
        while j >= 0 and jobs[j, P] <= release - now and not _fits(jobs, times, j, job, now):
            jobs[j, TRIES] -= 1
            if not jobs[j, TRIES]:
                _set_candidate(tree, jobs, j, False)
            j = _next_candidate(tree, j + 1, release)
        if j >= 0 and jobs[j, P] <= release - now:
            # Job j goes next. It may wait for its own release date, so the next round looks at it.
            _link(jobs, jobs[j, PREVIOUS], jobs[j, NEXT])
            _link(jobs, last, j)
            _link(jobs, j, job)
            continue
        order[scheduled] = job
        last, now, scheduled = job, max(ready, release) + jobs[job, P], scheduled + 1
        _set_candidate(tree, jobs, job, False)
        for j in successor[edges[job] : edges[job + 1]]:
            jobs[j, WAITS] -= 1
            if not jobs[j, WAITS]:
                _set_candidate(tree, jobs, j, True)


def fill_idle_time(problem: Problem, order: Ints) -> Ints:
    """Return the order with jobs moved into idle time. It must respect the precedences."""
    if not problem.has_releases:
        return order
    n, p, r, constraints = problem.n, problem.p, problem.r, as_constrained(problem).constraints
    # Most good schedules have no idle period that a later job could end in, and need no compiled kernel.
    machine_free = np.append(
        0, completion_times_by_job(p, r, order, constraints.changeovers(order))[order[:-1]]
    )
    earliest_later_end = np.minimum.accumulate((r + p)[order][::-1])[::-1]
    if not ((machine_free < r[order]) & (earliest_later_end <= r[order])).any():
        return order
    by_length = np.argsort(p, kind="stable")
    constraints, ring = constraints.take(by_length), np.append(np.argsort(by_length)[order], n)
    jobs = np.zeros((n + 1, TRIES + 1), np.int64)
    jobs[:n, :PREVIOUS] = np.column_stack([p[by_length], r[by_length], constraints.family])
    jobs[n, FAMILY] = len(constraints.times) - 1  # the row of the changeovers before the first job
    jobs[ring, PREVIOUS], jobs[ring, NEXT] = np.roll(ring, 1), np.roll(ring, -1)
    jobs[:n, WAITS] = np.bincount(constraints.pairs[:, 1], minlength=n)
    jobs[:n, TRIES] = max(_LEAST_TRIES, _TOTAL_TRIES // n)
    tree, filled = np.full(2 << n.bit_length(), INFINITY), np.empty(n, np.int64)
    _fill(jobs, constraints.times, *constraints.successors(), tree, filled)
    return by_length[filled]
