"""The dispatch rule ATCS (apparent tardiness cost with setups) of Lee, Bhaskaran and Pinedo (1997).

A job is available once it is released and its predecessors have run. Whenever the machine is free, at a
time t, the rule takes the available job j with the greatest priority

    (w_j / p_j) · exp(−slack_j / (k₁ · mean p)) · exp(−changeover to j / (k₂ · mean changeover)),

where slack_j = max(0, d_j − p_j − t), and k₁ and k₂ are the look-ahead parameters. If no job is available,
t advances until one is. Ties go to the earlier due date. The code compares the priorities' logarithms.

The rule need not look at every job at every step. Jobs of one family need the same changeover. Among those
with slack, the logarithms all rise at the same rate, and among those without slack they are constant. So the
ranking within each of these two groups never changes, and each group is kept in a heap. A step compares only
the tops of the heaps, and the rule takes O(n · (log n + number of families)) time.
"""

import heapq
import math

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Floats, Ints, kernel
from ...model._objectives import ConstrainedProblem, Problem

# The columns of `jobs`. SLACK_ENDS is d − p, and WAITS counts the unscheduled predecessors. LATEST_START is
# that of `_latest_starts`. HEAP is the number of the heap that holds the job, or one of the two states below.
P, SLACK_ENDS, R, FAMILY, WAITS, LATEST_START, HEAP = range(7)
UNAVAILABLE, SCHEDULED = -1, -2

Heaps = list[list[tuple[float, int]]]  # heap 2f has family f's jobs with slack, and heap 2f + 1 the others


def weight_ratios(problem: Problem) -> Floats:
    """Return each job's w/p, kept positive and finite so that it has a logarithm."""
    return np.maximum(problem.w, 1e-30) / np.maximum(problem.p, 1e-60)


def mean_changeover(problem: ConstrainedProblem) -> float:
    """Return the mean changeover time over all ordered pairs of different jobs."""
    family, times, _, _ = problem.constraints
    members = np.bincount(family, minlength=times.shape[1]).astype(float)
    total = float(members @ times[:-1] @ members - members @ times.diagonal())
    return total / max(1, problem.n**2 - problem.n)


def look_aheads(problem: ConstrainedProblem) -> tuple[float, float]:
    """Return k₁, which depends on the range of the due dates, and k₂, which depends on their tightness.

    The range and the tightness are clipped, so that both parameters are positive on any instance.
    """
    processing, changeover = float(problem.p.mean()) or 1, mean_changeover(problem) or 1
    makespan = problem.n * (processing + changeover)  # an estimate
    due_range = min(1, float(np.ptp(problem.d)) / makespan)
    tightness = min(1, max(0.1, 1 - float(problem.d.mean()) / makespan))
    k1 = 4.5 + due_range if due_range <= 0.5 else 6 - 2 * due_range
    return k1, tightness / (2 * math.sqrt(changeover / processing))


@kernel
def _move(jobs: Ints, heaps: Heaps, tops: Ints, j: int, target: int, key: float) -> None:
    """Move job j to the heap `target`, or mark it SCHEDULED. tops[h] stays heap h's best job, or −1."""
    source, jobs[j, HEAP] = jobs[j, HEAP], target
    if target >= 0:
        heapq.heappush(heaps[target], (key, j))
    for number in source, target:
        if number >= 0:
            heap = heaps[number]
            while heap and jobs[heap[0][1], HEAP] != number:  # an entry is deleted once it reaches the top
                heapq.heappop(heap)
            tops[number] = heap[0][1] if heap else -1


@kernel
def _dispatch(
    jobs: Ints,
    log_ratio: Floats,
    times: Ints,
    rates: tuple[float, float],
    precedences: tuple[Ints, Ints],
    deadline_order: Ints,
    budget: Budget,
) -> Ints:
    """Return the jobs that the rule schedules before the budget is spent. This changes `jobs`.

    `rates` has the factors of the slack and of the changeover in the logarithm of the priority.
    """
    (slack_rate, changeover_rate), (edges, successor), n = rates, precedences, len(jobs)
    heaps = [[(0.0, 0) for _ in range(0)] for _ in range(2 * times.shape[1])]
    tops, order = np.full(len(heaps), -1), np.empty(n, np.int64)
    # Two heaps of future events, as (time, job): releases, and the moments at which slack runs out.
    slack_ends = [(0, 0) for _ in range(0)]
    releases = [(jobs[j, R], j) for j in range(n) if not jobs[j, WAITS]]
    heapq.heapify(releases)
    # The machine is free from time `free`, after a job of `family`. `released` counts the jobs that are
    # available or scheduled, and `cursor` is a position in `deadline_order`.
    free, family, released, cursor = 0, len(times) - 1, 0, 0
    for k in range(n):
        if spent(budget):
            return order[:k]
        now = free
        while releases and (releases[0][0] <= now or released <= k):
            release, j = heapq.heappop(releases)
            if jobs[j, HEAP] == UNAVAILABLE:
                now, released = max(now, release), released + 1
                key = slack_rate * jobs[j, SLACK_ENDS] - log_ratio[j]
                _move(jobs, heaps, tops, j, 2 * jobs[j, FAMILY], key)
                heapq.heappush(slack_ends, (jobs[j, SLACK_ENDS], j))
        while slack_ends and slack_ends[0][0] <= now:
            j = heapq.heappop(slack_ends)[1]
            if jobs[j, HEAP] != SCHEDULED:
                _move(jobs, heaps, tops, j, 2 * jobs[j, FAMILY] + 1, -log_ratio[j])
        job, highest = -1, -np.inf
        for j in tops:
            if j >= 0:
                slack, changeover = max(0, jobs[j, SLACK_ENDS] - now), times[family, jobs[j, FAMILY]]
                priority = log_ratio[j] - slack_rate * slack - changeover_rate * changeover
                if priority > highest or (priority == highest and j < job):
                    job, highest = j, priority

        while cursor < len(deadline_order) and jobs[deadline_order[cursor], HEAP] == SCHEDULED:
            cursor += 1
        if cursor < len(deadline_order):
            urgent = deadline_order[cursor]
            end = max(free + times[family, jobs[job, FAMILY]], jobs[job, R]) + jobs[job, P]
            if end + times[jobs[job, FAMILY], jobs[urgent, FAMILY]] > jobs[urgent, LATEST_START]:
                job, released = urgent, released + int(jobs[urgent, HEAP] == UNAVAILABLE)

        free = max(free + times[family, jobs[job, FAMILY]], jobs[job, R]) + jobs[job, P]
        order[k], family = job, jobs[job, FAMILY]
        _move(jobs, heaps, tops, job, SCHEDULED, 0.0)
        for j in successor[edges[job] : edges[job + 1]]:
            jobs[j, WAITS] -= 1
            if not jobs[j, WAITS]:
                heapq.heappush(releases, (jobs[j, R], j))
    return order


def _latest_starts(problem: ConstrainedProblem, deadline_order: Ints) -> Ints:
    """Return, by job, the latest start from which the rest of `deadline_order` can meet its deadlines."""
    latest, part = np.zeros(problem.n, np.int64), problem.take(deadline_order)
    if part.n:
        ends = np.cumsum(part.p + part.constraints.changeovers(np.arange(part.n)))
        slack = np.minimum.accumulate((part.constraints.deadline - ends)[::-1])[::-1]
        latest[deadline_order] = ends + slack - part.p
    return latest


def atcs_order(
    problem: ConstrainedProblem, k1: float, k2: float, budget: Budget, deadline_order: Ints | None = None
) -> Ints:
    """Return the order that ATCS builds. Once the budget is spent, the remaining jobs follow by due date.

    `deadline_order` is our addition to the rule. It lists the jobs with deadlines and all their predecessors,
    in an order that respects the precedences. Its first unscheduled job replaces the rule's choice whenever
    that choice would push it past its latest start.
    """
    by_due = problem.by_due_date()
    problem = problem.take(by_due)  # so that the lower index wins a tie
    deadline_order = by_due[:0] if deadline_order is None else np.argsort(by_due)[deadline_order]
    family, times, pairs, _ = problem.constraints
    waits, latest = np.bincount(pairs[:, 1], minlength=problem.n), _latest_starts(problem, deadline_order)
    heap = np.full(problem.n, UNAVAILABLE)
    jobs = np.column_stack([problem.p, problem.d - problem.p, problem.r, family, waits, latest, heap])
    rates = 1 / (k1 * float(problem.p.mean()) or 1), 1 / (k2 * mean_changeover(problem) or 1)
    log_ratio, precedences = np.log(weight_ratios(problem)), problem.constraints.successors()
    order = _dispatch(jobs, log_ratio, times, rates, precedences, deadline_order, budget)
    return np.append(by_due[order], by_due[jobs[:, HEAP] != SCHEDULED])
