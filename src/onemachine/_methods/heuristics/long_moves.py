"""The best move of one job to any distance, for tardiness.

A move that makes no idle time, and passes none, shifts the jobs between its ends by one amount and leaves
all others alone. So each further position is priced from the one before.
"""

from ..._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from .moves import BACKWARD, FORWARD, SWAP

# A state has a column for each position. The machine is free from START on; a stale position is yet to be
# searched.
JOB, P, D, R, W, START, COST, STALE = range(8)


@inlined
def _tardiness(state: Ints, k: int, end: int) -> int:
    return int(state[W, k] * max(0, end - state[D, k]))


@inlined
def _swap_change(state: Ints, i: int, j: int, late_weight: int, slack: int, limit: int) -> int:
    """The change from swapping positions i < j, or at least `limit`.

    The jobs between them can start `slack` earlier. The weight of the late ones bounds their change.
    """
    shift = state[P, j] - state[P, i]
    change = _tardiness(state, i, state[START, j + 1]) + _tardiness(state, j, state[START, i + 1] + shift)
    change -= state[COST, i] + state[COST, j]
    if change + shift * late_weight >= limit or shift + slack < 0 or state[R, j] > state[START, i]:
        return limit
    change += shift * late_weight
    for first in range(i + 1, j, 32):
        stop = min(j, first + 32)
        ends, due, weight = state[START, first + 1 : stop + 1], state[D, first:stop], state[W, first:stop]
        for k in range(len(ends)):
            # Only a job that the shift takes across its due date adds to the bound.
            lateness = ends[k] - due[k]
            change += weight[k] * max(0, -(lateness + shift) if lateness > 0 else lateness + shift)
        if change >= limit:
            break
    return int(change)


@bare_kernel
def best_far_move(state: Ints, at: int, reach: int) -> tuple[int, int]:
    """The best improving move of the job at a position, and its other end; that is `at` if there is none."""
    length, cost = state[P, at], state[COST, at]
    best, move, other = 0, SWAP, at
    if state[R, at] > state[START, at]:
        return move, other

    passed, late_weight, slack = 0, 0, INFINITY // 2
    for k in range(at + 1, min(state.shape[1] - 1, at + reach + 1)):
        end, room = state[START, k + 1], state[START, k] - state[R, k]
        if room < 0:
            break
        change = _swap_change(state, at, k, late_weight, slack, best)
        if change < best:
            best, move, other = change, SWAP, k
        passed += _tardiness(state, k, end - length) - state[COST, k]
        late_weight += state[W, k] * (end > state[D, k])
        slack = min(slack, room)
        change = passed + _tardiness(state, at, end) - cost
        if change < best and slack >= length:
            best, move, other = change, FORWARD, k

    passed, late_weight, slack = 0, 0, INFINITY // 2
    for k in range(at - 1, max(-1, at - reach - 1), -1):
        start, end = state[START, k], state[START, k + 1]
        if start < max(state[R, at], state[R, k]):
            break
        change = _swap_change(state, k, at, late_weight, slack, best)
        if change < best:
            best, move, other = change, SWAP, k
        passed += _tardiness(state, k, end + length) - state[COST, k]
        late_weight += state[W, k] * (end > state[D, k])
        slack = min(slack, start - state[R, k])
        change = passed + _tardiness(state, at, start + length) - cost
        if change < best:
            best, move, other = change, BACKWARD, k
    return move, other
