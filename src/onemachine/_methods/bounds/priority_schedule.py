"""A machine that always runs the released job of least key. Most relaxations here are one such run."""

import heapq

import numpy as np

from ..._runtime.kernel import Floats, Ints, kernel

# Run to completion; interrupt; interrupt, with the work left as key; interrupt, and give up at the key.
# They are numpy integers because numba would compile once for each literal.
WHOLE_JOBS, PREEMPT, SHORTEST_REMAINING, GIVE_UP = map(np.int64, range(4))


@kernel
def run_by_key(arrivals: Ints, r: Ints, p: Ints, key: Ints, rule: np.int64) -> tuple[Ints, Ints, Floats, int]:
    """Run the jobs in `arrivals`, which is sorted by release date.

    Returns their order of leaving, each job's end, each job's integral of time over its work, and the
    work given up.
    """
    n = len(arrivals)
    order, end, moment = np.empty(n, np.int64), np.empty(len(p), np.int64), np.zeros(len(p))
    left = p.copy()
    waiting = [(key[0], arrivals[0]) for _ in range(0)]
    now = arrived = done = given_up = 0
    while done < n:
        if len(waiting) == 0:
            now = max(now, r[arrivals[arrived]])
        while arrived < n and r[arrivals[arrived]] <= now:
            heapq.heappush(waiting, (key[arrivals[arrived]], arrivals[arrived]))
            arrived += 1
        _, j = heapq.heappop(waiting)
        stint = left[j]
        if rule != WHOLE_JOBS and arrived < n:
            stint = min(stint, r[arrivals[arrived]] - now)
        if rule == GIVE_UP:
            stint = max(0, min(stint, key[j] - now))
        moment[j] += stint * (now + stint / 2)
        now += stint
        left[j] -= stint
        if left[j] == 0 or (rule == GIVE_UP and now >= key[j]):
            order[done], end[j] = j, now
            done += 1
            given_up += left[j]
        else:
            heapq.heappush(waiting, (left[j] if rule == SHORTEST_REMAINING else key[j], j))
    return order, end, moment, given_up
