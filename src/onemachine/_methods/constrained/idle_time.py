"""Filling idle time with jobs that fit it. No job ends later, so no objective or deadline suffers."""

import heapq

import numpy as np

from ..._runtime.kernel import Ints, inlined, kernel
from ...model._objectives import Problem, as_constrained, job_ends

P, R, FAMILY, BEFORE, BEHIND, PLACED = range(6)  # the last row stands for both ends of the order


@inlined
def _changeover(jobs: Ints, times: Ints, i: int, j: int) -> int:
    return 0 if j == len(jobs) - 1 else times[jobs[i, FAMILY], jobs[j, FAMILY]]


@inlined
def _fits(jobs: Ints, times: Ints, j: int, following: int, now: int) -> bool:
    """Whether j can run before `following`, which waits for its release, and is not missed where it was."""
    start = max(now + _changeover(jobs, times, jobs[following, BEFORE], j), jobs[j, R])
    end = start + jobs[j, P] + _changeover(jobs, times, j, following)
    before, behind = jobs[j, BEFORE], jobs[j, BEHIND]
    through = _changeover(jobs, times, before, j) + jobs[j, P] + _changeover(jobs, times, j, behind)
    in_time = start < jobs[following, R] and end <= jobs[following, R]
    return bool(in_time and _changeover(jobs, times, before, behind) <= through)


@inlined
def _link(jobs: Ints, i: int, j: int) -> None:
    jobs[i, BEHIND], jobs[j, BEFORE] = j, i


@kernel
def _fill(jobs: Ints, times: Ints, edges: Ints, awaited: Ints, arrivals: Ints, order: Ints) -> None:
    n, waiting = len(order), [(0, 0) for _ in range(0)]  # a heap, by length
    last, now, arrived, count = n, 0, 0, 0
    while count < n:
        following = jobs[last, BEHIND]
        ready, release = now + _changeover(jobs, times, last, following), jobs[following, R]
        while arrived < n and jobs[arrivals[arrived], R] < release:
            heapq.heappush(waiting, (jobs[arrivals[arrived], P], arrivals[arrived]))
            arrived += 1
        tried, filler = [(0, 0) for _ in range(0)], -1
        while ready < release and filler < 0 and waiting and waiting[0][0] <= release - now:
            length, j = heapq.heappop(waiting)
            if not jobs[j, PLACED]:
                tried.append((length, j))
                free = j != following
                for edge in range(edges[j], edges[j + 1]):
                    free = free and jobs[awaited[edge], PLACED] == 1
                if free and _fits(jobs, times, j, following, now):
                    filler = j
        for entry in tried:
            heapq.heappush(waiting, entry)
        if filler >= 0:
            _link(jobs, jobs[filler, BEFORE], jobs[filler, BEHIND])
            _link(jobs, last, filler)
            _link(jobs, filler, following)
        else:
            order[count], jobs[following, PLACED] = following, 1
            last, now, count = following, max(ready, release) + jobs[following, P], count + 1


def fill_idle_time(problem: Problem, order: Ints) -> Ints:
    if not problem.has_releases:
        return order
    n, p, r, constraints = problem.n, problem.p, problem.r, as_constrained(problem).constraints
    free = np.append(0, job_ends(p, r, order, constraints.changeovers(order))[order[:-1]])
    soonest = np.minimum.accumulate((r + p)[order][::-1])[::-1]
    if not ((free < r[order]) & (soonest <= r[order])).any():
        return order
    jobs, ring = np.zeros((n + 1, PLACED + 1), np.int64), np.append(order, n)
    jobs[:n, :BEFORE], jobs[n, FAMILY] = (
        np.column_stack([p, r, constraints.family]),
        len(constraints.times) - 1,
    )
    jobs[ring, BEFORE], jobs[ring, BEHIND] = np.roll(ring, 1), np.roll(ring, -1)
    filled = np.empty(n, np.int64)
    _fill(jobs, constraints.times, *constraints.awaited(), np.argsort(r), filled)
    return filled
