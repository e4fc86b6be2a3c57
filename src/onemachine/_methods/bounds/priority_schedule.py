"""List scheduling with release dates: the machine always runs the released job with the smallest key.

Several classical schedules are special cases, each computed in O(n log n) time:

==================  =========  ======================================================================
Mode                Key        Schedule
==================  =========  ======================================================================
NON_PREEMPTIVE      due date   Schrage's schedule
PREEMPTIVE          due date   Preemptive earliest due date, which is optimal for 1|r,pmtn|Lmax
SHORTEST_REMAINING  p          Shortest remaining processing time (SRPT): the key is the work left
DROP_LATE_WORK      due date   Preemptive earliest due date, where a job is abandoned at its due date
==================  =========  ======================================================================
"""

import heapq

import numpy as np

from ..._runtime.kernel import Floats, Ints, kernel

# The modes are numpy integers, because numba would compile the kernel once for each Python literal.
NON_PREEMPTIVE, PREEMPTIVE, SHORTEST_REMAINING, DROP_LATE_WORK = map(np.int64, range(4))


@kernel
def priority_schedule(
    jobs: Ints, r: Ints, p: Ints, key: Ints, mode: np.int64
) -> tuple[Ints, Ints, Floats, int]:
    """Schedule `jobs`, which must be sorted by release date. The other arrays are indexed by job.

    Returns the jobs in order of completion, each job's completion time, each job's first moment (the integral
    of t over the times t at which it runs), and the total work that was abandoned.
    """
    n = len(jobs)
    order, end, moment = np.empty(n, np.int64), np.empty(len(p), np.int64), np.zeros(len(p))
    remaining = p.copy()
    waiting = [(key[0], jobs[0]) for _ in range(0)]  # an empty heap, written so that numba can infer its type
    now = released = completed = late_work = 0
    while completed < n:
        if len(waiting) == 0:
            now = max(now, r[jobs[released]])
        while released < n and r[jobs[released]] <= now:
            heapq.heappush(waiting, (key[jobs[released]], jobs[released]))
            released += 1
        _, j = heapq.heappop(waiting)
        duration = remaining[j]
        if mode != NON_PREEMPTIVE and released < n:
            duration = min(duration, r[jobs[released]] - now)
        if mode == DROP_LATE_WORK:
            duration = max(0, min(duration, key[j] - now))
        moment[j] += duration * (now + duration / 2)
        now += duration
        remaining[j] -= duration
        if remaining[j] == 0 or (mode == DROP_LATE_WORK and now >= key[j]):
            order[completed], end[j] = j, now
            completed += 1
            late_work += remaining[j]
        else:
            heapq.heappush(waiting, (remaining[j] if mode == SHORTEST_REMAINING else key[j], j))
    return order, end, moment, late_work
