"""Find the best swap or insertion of one job, over any distance, for weighted tardiness.

Only moves that neither create nor cross idle time are considered. Such a move shifts all jobs between its two
positions by the same amount, and leaves all other jobs where they are.

Insertions
    The jobs that the moved job passes are shifted by its length. Their change in cost is a running sum, so
    each further position is evaluated in O(1) time.

Swaps
    The jobs in between are shifted by the difference δ of the two lengths. Tardiness is convex, so their cost
    changes by at least δ times the weight of those that are late. This O(1) bound rejects most swaps. For the
    others it is corrected for each job that the shift takes across its due date, which makes it exact.
"""

from ..._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from .moves import BACKWARD, FORWARD, SWAP

# The rows of a `state`, which describes an order and has a column for each position. JOB is the job there,
# and P, D, R, W and COST are its data and its cost. START is the time at which the job before it ends; one
# extra column holds the end of the last job. ACTIVE is 1 if moves from the position have yet to be tried (it
# is the opposite of a "don't-look bit").
JOB, P, D, R, W, START, COST, ACTIVE = range(8)
_CHUNK = 32  # A swap is evaluated in chunks of this many jobs, so that the inner loop can be vectorised.


@inlined
def _cost_at(state: Ints, k: int, end: int) -> int:
    """Return the cost that the job at position k would have if it ended at `end`."""
    return int(state[W, k] * max(0, end - state[D, k]))


@inlined
def _swap_change(state: Ints, i: int, j: int, late_weight: int, slack: int, cutoff: int) -> int:
    """Return the change in cost from swapping positions i < j. A result of `cutoff` or more is not exact.

    Of the jobs in between, the late ones weigh `late_weight`, and all could start up to `slack` earlier.
    """
    shift = state[P, j] - state[P, i]
    change = _cost_at(state, i, state[START, j + 1]) + _cost_at(state, j, state[START, i + 1] + shift)
    change += shift * late_weight - state[COST, i] - state[COST, j]
    if change >= cutoff or shift + slack < 0 or state[R, j] > state[START, i]:
        return cutoff
    for first in range(i + 1, j, _CHUNK):
        stop = min(j, first + _CHUNK)
        ends, due, weight = state[START, first + 1 : stop + 1], state[D, first:stop], state[W, first:stop]
        for k in range(len(ends)):
            lateness = ends[k] - due[k]
            change += weight[k] * max(0, -(lateness + shift) if lateness > 0 else lateness + shift)
        if change >= cutoff:
            break
    return int(change)


@bare_kernel
def best_long_move(state: Ints, position: int, reach: int) -> tuple[int, int]:
    """Find the most improving move of the job at `position`, over a distance of at most `reach`.

    Returns the kind of move and its other position. If no move improves, that is `position` itself.
    """
    length, cost = state[P, position], state[COST, position]
    best, move, other = 0, SWAP, position
    if state[R, position] > state[START, position]:
        return move, other

    # Moves towards the end. `passed_change` is the change in cost of the jobs that an insertion passes.
    passed_change, late_weight, slack = 0, 0, INFINITY // 2
    for k in range(position + 1, min(state.shape[1] - 1, position + reach + 1)):
        end, time_since_release = state[START, k + 1], state[START, k] - state[R, k]
        if time_since_release < 0:
            break
        change = _swap_change(state, position, k, late_weight, slack, best)
        if change < best:
            best, move, other = change, SWAP, k
        passed_change += _cost_at(state, k, end - length) - state[COST, k]
        late_weight += state[W, k] * (end > state[D, k])
        slack = min(slack, time_since_release)
        change = passed_change + _cost_at(state, position, end) - cost
        if change < best and slack >= length:
            best, move, other = change, FORWARD, k

    # Moves towards the start.
    passed_change, late_weight, slack = 0, 0, INFINITY // 2
    for k in range(position - 1, max(-1, position - reach - 1), -1):
        start, end = state[START, k], state[START, k + 1]
        if start < max(state[R, position], state[R, k]):
            break
        change = _swap_change(state, k, position, late_weight, slack, best)
        if change < best:
            best, move, other = change, SWAP, k
        passed_change += _cost_at(state, k, end + length) - state[COST, k]
        late_weight += state[W, k] * (end > state[D, k])
        slack = min(slack, start - state[R, k])
        change = passed_change + _cost_at(state, position, start + length) - cost
        if change < best:
            best, move, other = change, BACKWARD, k
    return move, other
