"""The neighbourhood of the block search, and a first-improvement descent in it.

The one move exchanges two adjacent blocks of jobs. It is the 3-opt move that reverses no segment, and it
includes moving a single job. Positions run from 1 to n, with a dummy job at 0 and at n + 1. A move is given
by three cuts i < j < k, each just before that position: the jobs at j, ..., k − 1 go ahead of those at
i, ..., j − 1.

The cost of an order is its objective value plus a penalty for each unit of time past a deadline. A move
passes three tests of rising expense:

1. It must add little changeover time (`_improve_at`). This test is a heuristic.
2. A lower bound on its change in cost, found in constant time, must allow a gain (`_bound_block`).
3. Its exact change in cost must be a gain (`_evaluate_block`).

Costs are floats, because the penalty could overflow an integer. They only steer the search: the caller
evaluates the resulting order exactly.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Floats, Ints, bare_kernel, inlined
from ...model._constraints import NO_DEADLINE
from ...model._objectives import LATE_JOBS, ConstrainedProblem

# The columns of `Sequence.jobs`. The descent tries moves only at the cuts before ACTIVE jobs, and a move
# activates the jobs behind its cuts (the technique known as don't-look bits).
P, D, R, W, DEADLINE, JOB_FAMILY, POSITION, ACTIVE = range(8)
# The rows of `Sequence.at`. CHANGEOVER comes before the job, and END is its completion time. IDLE is the
# total idle time up to there. NEXT_WAIT is the next position whose job waits for its release date. CUTS is
# scratch space for a list of positions.
JOB, FAMILY, CHANGEOVER, END, IDLE, NEXT_WAIT, CUTS = range(7)
# The rows of `Sequence.sums`. SLOPE is the rate at which the cost grows when the jobs are delayed, and
# OVERRUN is the time by which they miss their deadlines.
COST, SLOPE, OVERRUN = range(3)
_MAX_MOVES_PER_JOB = 100  # in one descent, because rounding errors could make it cycle
_STRICT_GAIN = -0.5  # costs are whole numbers but for the penalty, so this asks for a gain of 1


class Sequence(NamedTuple):
    """An order with its schedule, which the kernels change in place.

    `jobs` has a row for each job, and a last row for the dummy. `times` has the changeovers by family. Job
    j's direct predecessors are predecessors[edges[j]:edges[j + 1]]. `at` and `sums` have a column for each
    position, and `sums` holds totals up to and including that position.
    """

    jobs: Ints
    times: Ints
    edges: Ints
    predecessors: Ints
    counts_late_jobs: bool
    at: Ints
    sums: Floats


class Neighbourhood(NamedTuple):
    """The most jobs in a move's shorter and longer block, and the changeover time that it may add."""

    shorter_block: int
    longer_block: int
    tolerance: int


def empty_sequence(problem: ConstrainedProblem) -> Sequence:
    """Return a sequence that is ready for use once its JOB row is filled and `reschedule` has run."""
    n, (family, times, _, deadline) = problem.n, problem.constraints
    dummy_family = len(times) - 1  # its row has the initial changeovers, and its column is padded with zeros
    jobs = np.zeros((n + 1, ACTIVE + 1), np.int64)
    jobs[:n, :POSITION] = np.column_stack([*problem[:4], deadline, family])
    jobs[n, DEADLINE], jobs[n, JOB_FAMILY] = NO_DEADLINE, dummy_family
    at, sums = np.zeros((CUTS + 1, n + 2), np.int64), np.zeros((OVERRUN + 1, n + 2))
    at[JOB], at[FAMILY] = n, dummy_family
    times = np.pad(times, ((0, 0), (0, 1)))
    return Sequence(jobs, times, *problem.constraints.predecessors(), problem.kind == LATE_JOBS, at, sums)


@inlined
def _cost(seq: Sequence, job: int, end: int, penalty: float) -> float:
    jobs = seq.jobs
    late = max(0, end - jobs[job, D])
    if seq.counts_late_jobs:
        late = min(late, 1)
    return float(float(jobs[job, W]) * late + penalty * max(0, end - jobs[job, DEADLINE]))


@bare_kernel
def reschedule(seq: Sequence, first: int, penalty: float) -> None:
    """Recompute the times and the sums from the JOB row, from position `first` on."""
    jobs, at, sums = seq.jobs, seq.at, seq.sums
    size = at.shape[1]
    family, now, idle = at[FAMILY, first - 1], at[END, first - 1], at[IDLE, first - 1]
    cost, slope, overrun = sums[COST, first - 1], sums[SLOPE, first - 1], sums[OVERRUN, first - 1]
    for k in range(first, size):
        job = at[JOB, k]
        changeover, family = seq.times[family, jobs[job, JOB_FAMILY]], jobs[job, JOB_FAMILY]
        wait = max(0, jobs[job, R] - now - changeover)
        now, idle = now + changeover + wait + jobs[job, P], idle + wait
        cost += _cost(seq, job, now, penalty)
        slope += jobs[job, W] if now > jobs[job, D] and not seq.counts_late_jobs else 0
        if now > jobs[job, DEADLINE]:
            slope, overrun = slope + penalty, overrun + (now - jobs[job, DEADLINE])
        jobs[job, POSITION] = k
        at[FAMILY, k], at[CHANGEOVER, k], at[END, k], at[IDLE, k] = family, changeover, now, idle
        sums[COST, k], sums[SLOPE, k], sums[OVERRUN, k] = cost, slope, overrun
    next_wait = size
    for k in range(size - 1, 0, -1):
        at[NEXT_WAIT, k] = next_wait
        if at[IDLE, k] > at[IDLE, k - 1]:
            next_wait = k


@inlined
def _bound_block(seq: Sequence, low: int, high: int, now: int, family: int) -> tuple[float, int]:
    """Return lower bounds on the change in cost and on the end of the block at positions low, ..., high − 1.

    The block is to follow a job of that family, which completes at `now`. This shifts its first job.

    Tardiness and the penalty are convex in a job's completion time, so their change is at least the slope
    times the job's shift. A delay passes on in full as far as the next job that waits for its release, and
    idle time absorbs it from there. When the block moves earlier, no job gains more than the first one does,
    and the block cannot save more than its whole cost. Only this last bound holds for a count of late jobs,
    which is not convex.
    """
    at, sums, job = seq.at, seq.sums, seq.at[JOB, low]
    start = max(now + seq.times[family, at[FAMILY, low]], seq.jobs[job, R])
    shift = start + seq.jobs[job, P] - at[END, low]
    if shift >= 0:
        slope = sums[SLOPE, min(high, at[NEXT_WAIT, low]) - 1] - sums[SLOPE, low - 1]
        return shift * slope, at[END, high - 1] + max(0, shift - (at[IDLE, high - 1] - at[IDLE, low]))
    change = sums[COST, low - 1] - sums[COST, high - 1]
    if not seq.counts_late_jobs:
        change = max(change, shift * (sums[SLOPE, high - 1] - sums[SLOPE, low - 1]))
    return change, at[END, high - 1] + shift


@inlined
def _evaluate_block(
    seq: Sequence, low: int, high: int, now: int, family: int, penalty: float, cutoff: float
) -> tuple[float, int]:
    """Return the exact values that `_bound_block` bounds, or lower bounds if the change exceeds `cutoff`.

    Once a job keeps its completion time, so do all behind it. Once a job is delayed, none behind it can
    gain, so a change above the cutoff is final.
    """
    at, sums, jobs = seq.at, seq.sums, seq.jobs
    cost = sums[COST, low - 1]
    for k in range(low, high):
        job = at[JOB, k]
        now = max(now + seq.times[family, at[FAMILY, k]], jobs[job, R]) + jobs[job, P]
        cost, family = cost + _cost(seq, job, now, penalty), at[FAMILY, k]
        if now == at[END, k] or (now > at[END, k] and cost - sums[COST, k] > cutoff):
            return cost - sums[COST, k], at[END, high - 1]
    return cost - sums[COST, high - 1], now


@inlined
def keeps_precedences(seq: Sequence, i: int, j: int, k: int) -> bool:
    """Check that no job of the move's second block has a predecessor in its first block."""
    if len(seq.predecessors):
        for position in range(j, k):
            job = seq.at[JOB, position]
            for edge in range(seq.edges[job], seq.edges[job + 1]):
                if i <= seq.jobs[seq.predecessors[edge], POSITION] < j:
                    return False
    return True


@inlined
def _improves(seq: Sequence, i: int, j: int, k: int, penalty: float, cutoff: float) -> bool:
    """Check that the move keeps the precedences, and changes the cost by at most `cutoff`.

    The change has three terms: for the block that is advanced, the block that is delayed, and the rest of
    the order. Each starts as a lower bound, and they are made exact one by one.
    """
    at, size = seq.at, seq.at.shape[1]
    advanced, middle = _bound_block(seq, j, k, at[END, i - 1], at[FAMILY, i - 1])
    delayed, now = _bound_block(seq, i, j, middle, at[FAMILY, k - 1])
    rest, _ = _bound_block(seq, k, size, now, at[FAMILY, j - 1])
    if advanced + delayed + rest > cutoff:
        return False
    # The delayed block is the most likely to rule the move out, so it gets a better bound first.
    delayed, _ = _evaluate_block(seq, i, j, middle, at[FAMILY, k - 1], penalty, cutoff - advanced - rest)
    if advanced + delayed + rest > cutoff or not keeps_precedences(seq, i, j, k):
        return False
    advanced, now = _evaluate_block(
        seq, j, k, at[END, i - 1], at[FAMILY, i - 1], penalty, cutoff - delayed - rest
    )
    if advanced + delayed + rest > cutoff:
        return False
    delayed, now = _evaluate_block(seq, i, j, now, at[FAMILY, k - 1], penalty, cutoff - advanced - rest)
    if advanced + delayed + rest > cutoff:
        return False
    rest, _ = _evaluate_block(seq, k, size, now, at[FAMILY, j - 1], penalty, cutoff - advanced - delayed)
    return advanced + delayed + rest <= cutoff


@bare_kernel
def exchange(seq: Sequence, i: int, j: int, k: int, penalty: float) -> None:
    """Make the move with the cuts i < j < k."""
    order = seq.at[JOB]
    for cut in (i, j, k):
        seq.jobs[order[cut], ACTIVE] = 1
    for low, high in ((i, j), (j, k), (i, k)):  # reversing each block, and then both, exchanges them
        for step in range((high - low) // 2):
            order[low + step], order[high - 1 - step] = order[high - 1 - step], order[low + step]
    reschedule(seq, i, penalty)


@inlined
def _improve_at(seq: Sequence, x: int, moves: Neighbourhood, penalty: float, budget: Budget) -> bool:
    """Make the first move with a cut at x that lowers the cost, or saves changeover time at no cost.

    The other cuts are y and z. The job before x gets the job at y as its new successor, the job before y gets
    the job at z, and the job before z gets the job at x. As in Lin and Kernighan's gain criterion, a move is
    dropped as soon as the first one or two of these links add more changeover time than the tolerance. All
    three together may add three times as much. Returns whether a move was made.
    """
    family, changeover, times, size = seq.at[FAMILY], seq.at[CHANGEOVER], seq.times, seq.at.shape[1]
    (shorter, longer, tolerance), cuts = moves, seq.at[CUTS]
    for y in range(max(1, x - longer), min(size, x + longer + 1)):
        first_added = times[family[x - 1], family[y]] - changeover[x]
        if first_added > tolerance or y == x:
            continue
        if spent(budget):  # evaluating a move can take O(n) time
            break
        # The cuts must be in the cyclic order x, y, z, and one of the two blocks must be short.
        if y > x:
            length = longer if y - x <= shorter else shorter
            ranges = (y + 1, min(size, y + 1 + length)), (max(1, x - length), x)
        else:
            middle = min(x, y + 1 + shorter)
            ranges = (y + 1, middle), (max(middle, x - shorter), x)
        second_link, limit = times[family[y - 1]], tolerance - first_added + changeover[y]
        count = 0
        for low, high in ranges:
            for z in range(low, high):  # collect the z that pass, without a branch that would be mispredicted
                cuts[count] = z
                count += second_link[family[z]] <= limit
        for z in cuts[:count]:
            added = first_added + second_link[family[z]] - changeover[y]
            added += times[family[z - 1], family[x]] - changeover[z]
            if added > 3 * tolerance:
                continue
            i, k = min(x, y, z), max(x, y, z)
            j = x + y + z - i - k
            if _improves(seq, i, j, k, penalty, 0.0 if added < 0 else _STRICT_GAIN):
                exchange(seq, i, j, k, penalty)
                return True
    return False


@bare_kernel
def descend(seq: Sequence, moves: Neighbourhood, penalty: float, budget: Budget) -> None:
    """Make improving moves at the cuts before active jobs, until no job is active."""
    size, made, made_before = seq.at.shape[1], 0, -1
    while made_before < made < _MAX_MOVES_PER_JOB * size:
        made_before = made
        for x in range(1, size):
            job = seq.at[JOB, x]
            if seq.jobs[job, ACTIVE]:
                if spent(budget):
                    return
                seq.jobs[job, ACTIVE] = 0
                made += _improve_at(seq, x, moves, penalty, budget)
