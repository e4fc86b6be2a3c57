"""Algorithm A (section 1 of the hybrid paper): Lawler's decomposition for 1||ΣT, with rules 1 to 4.

Let F*(N, t) be the least total tardiness of the jobs N if they start at time t, and j* the longest of them.
Take the due-date order, and move j* to a position k that is no earlier than its own. That splits the other
jobs into N', which run before j*, and N'', which run after it. Lawler (1977) proved that some optimal order
has one of these splits. This is the paper's Lemma 1, and its procedure ProcL is the recurrence

    F*(N, t) = min over k in L(N, t) of F*(N', t) + (S_k − d_j*)⁺ + F*(N'', S_k),

where S_k is the completion time of j*, x⁺ is max(x, 0), and L(N, t) lists the positions that the rules in
`_elimination.py` leave. Three shortcuts avoid most of the branching:

- If no job of the due-date order is late, F* = 0.
- If the job with the latest due date is on time at the very end, it can go there: it costs nothing, and
  every other job can only end sooner.
- If L(N, t) has only the last position, j* goes there, and the other jobs form the only subproblem.

The values of the subproblems that do branch are memoised. `_job_sets.py` gives each set N a number, and
defines the fields of its record. notebooks/essays/hybrid_method.ipynb has the recurrence in plain Python, as
`algorithm_a`.
"""

import numpy as np

from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, bare_kernel, kernel
from .._runtime.time_limit import time_limited
from ..model._objectives import PLAIN_TARDINESS, Outcome, Problem
from ._job_sets import (
    EMPTY,
    FULL,
    POSITION,
    SET,
    UNKNOWN,
    JobSets,
    Records,
    link_sides,
    link_without_last,
    next_position,
    record,
    set_of,
)
from ._memo import ENTRY_BYTES, enlarged, find, new_memo, store

# A frame of the recursion's stack, for a subproblem that branches:
#   set, start  the subproblem (N, t)
#   position    the position k that is being tried, as an index into `JobSets.positions`
#   removed     the tardiness of the jobs that the shortcuts removed on the way to this subproblem
#   best        the least value of the positions tried so far
#   cost        the terms of the recurrence that are known so far for position k
#   awaits      the side of j* whose value is being computed
_FRAME = record("set start position removed best cost awaits")
_NOTHING, _AFTER, _BEFORE = range(3)
# The kernels return a negative code in place of a value if they cannot finish:
#   _STOPPED  the time is up
#   _CROWDED  the memo is half full, and should be enlarged
#   FULL      a new set was needed, but the table of sets had no room for it, or the time was up
_STOPPED, _CROWDED = -1, -3
# The entries of the array `counts`: how many more values may be stored until the memo is half full, and the
# number of possible start times, Σp + 1. The memo's key for a subproblem is set · (Σp + 1) + start.
_FREE_ENTRIES, _START_TIMES = range(2)
# For each set, the table reserves this many positions, and this many slots of its hash table.
_POSITIONS_PER_SET, _SLOTS_PER_SET = 8, 4
_BYTES_PER_SET = SET.itemsize + _POSITIONS_PER_SET * POSITION.itemsize + _SLOTS_PER_SET * ENTRY_BYTES


@bare_kernel
def _least(
    table: JobSets, memo: Ints, counts: Ints, stack: Records, number: int, start: int, budget: Budget
) -> int:
    """F*(N, t) for the set `number` and t = `start`, or a negative code. The recursion runs on `stack`."""
    p, d, _, sets, positions, _, _ = table
    times, depth = counts[_START_TIMES], 0
    while True:
        # Apply the shortcuts until the subproblem is solved or branches. If it branches and is not in the
        # memo, `value` becomes -1, and k is the first position in L(N, t).
        removed = value = k = 0
        while start > sets[number].on_time:
            this = sets[number]
            if start <= this.last_free:  # the second shortcut; the first one ends this loop
                if this.without_last == UNKNOWN and (spent(budget) or not link_without_last(table, number)):
                    return FULL
                number = this.without_last
                continue
            k = this.end - 1  # the last position; the third shortcut applies if L(N, t) has no earlier one
            if start < this.longest_last:
                k = next_position(p, d, positions, this, this.begin, start)
            if k < this.end - 1:
                value = find(memo, number * times + start)
                break
            if this.without_longest == UNKNOWN and (spent(budget) or not link_sides(table, number, k)):
                return FULL
            removed += max(0, start + this.work - this.due)
            number = this.without_longest
        if value >= 0:
            value += removed
        elif spent(budget):
            return _STOPPED
        else:
            depth += 1
            frame = stack[depth]
            frame.set, frame.start, frame.position, frame.removed = number, start, k - 1, removed
            frame.best, frame.awaits = INFINITY, _NOTHING

        # Return the value to the frames on the stack, until one of them needs another subproblem. The side
        # before j* is skipped if the other two terms already reach the best value.
        while True:
            if depth == 0:
                return value
            frame = stack[depth]
            if frame.awaits == _AFTER and frame.cost + value < frame.best:
                frame.cost, frame.awaits = frame.cost + value, _BEFORE
                number, start = positions[frame.position].before, frame.start
                break
            if frame.awaits == _BEFORE:
                frame.best = min(frame.best, frame.cost + value)
            this = sets[frame.set]
            frame.position = next_position(p, d, positions, this, frame.position + 1, frame.start)
            if frame.position < this.end:
                position = positions[frame.position]
                if position.after == UNKNOWN and not link_sides(table, frame.set, frame.position):
                    return FULL
                number, start = position.after, frame.start + position.offset
                frame.cost, frame.awaits = max(0, start - this.due), _AFTER
                break
            store(memo, frame.set * times + frame.start, frame.best)
            value = frame.best + frame.removed
            counts[_FREE_ENTRIES] -= 1
            if counts[_FREE_ENTRIES] < 0:
                return _CROWDED
            depth -= 1


@kernel
def _solve(table: JobSets, memo: Ints, counts: Ints, stack: Records, order: Ints, budget: Budget) -> int:
    """Return the optimum, or a negative code, and write an optimal order into `order`.

    The order is traced from the top: each subproblem takes the first position that attains its value.
    """
    p, d, rank, sets, positions, _, _ = table
    root = set_of(table, 0, len(p) - 1, len(p))
    optimum = FULL if root == FULL else _least(table, memo, counts, stack, root, 0, budget)
    if optimum < 0:
        return optimum
    pending = [(root, 0, 0, optimum)]
    while pending:
        if spent(budget):
            return _STOPPED
        number, start, index, value = pending.pop()  # the set's jobs go into `order` from `index` on
        this = sets[number]
        if start <= this.on_time:
            for j in range(this.first, this.last + 1):
                if rank[j] <= rank[this.longest]:
                    order[index] = j
                    index += 1
            continue
        k = this.begin - 1
        while True:
            k = next_position(p, d, positions, this, k + 1, start)
            if k == this.end:
                raise AssertionError("no position attains the subproblem's value")
            position = positions[k]
            if position.after == UNKNOWN and not link_sides(table, number, k):
                return FULL
            end = start + position.offset
            after = _least(table, memo, counts, stack, position.after, end, budget)
            before = _least(table, memo, counts, stack, position.before, start, budget)
            if min(before, after) < 0:
                return min(before, after)
            if before + max(0, end - this.due) + after == value:
                break
        # The set's jobs up to job k, other than j*, run before j*.
        ahead = (rank[this.first : position.job + 1] < rank[this.longest]).sum()
        order[index + ahead] = this.longest
        pending.append((position.before, start, index, before))
        pending.append((position.after, end, index + ahead + 1, after))
    return optimum


def _with_room(table: JobSets, sets: int) -> JobSets:
    """A copy of the table with room for that many sets."""
    larger = table._replace(
        sets=np.empty(sets, SET),
        positions=np.empty(_POSITIONS_PER_SET * sets + len(table.p), POSITION),
        numbers=enlarged(table.numbers, _SLOTS_PER_SET * sets, UNLIMITED),
    )
    larger.sets[: len(table.sets)] = table.sets
    larger.positions[: len(table.positions)] = table.positions
    return larger


@time_limited
def decomposition(
    problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None
) -> Outcome:
    """Minimise total tardiness exactly, by Lawler's decomposition with elimination rules 1 to 4.

    This is Algorithm A of the hybrid paper, with memoisation. When the memo reaches the memory limit, it
    evicts old values and the search goes on.

    Parameters
    ----------
    problem : Problem
        Total tardiness, without weights or release dates.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        An optimal order, with its value as the lower bound. The method has no order of its own until it
        finishes, so if it is stopped it returns the due-date order and no bound. The order is None if the
        sets of jobs outgrow 40 % of the memory limit.

    Raises
    ------
    InputError
        If the problem has another objective, weights, release dates or constraints.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([14, 8, 7, 3, 6, 8, 3], due=[22, 23, 25, 27, 34, 35, 38])
    >>> om.hybrid.decomposition(jobs.problem())
    Outcome(order=array([1, 2, 3, 4, 5, 6, 0]), lower_bound=27)
    """
    PLAIN_TARDINESS.require(problem, "decomposition")
    jobs, n = problem.by_due_date(), problem.n
    p, d = problem.p[jobs], problem.d[jobs]
    rank = np.argsort(np.argsort(p, kind="stable"))
    times = int(p.sum()) + 1
    empty_set = np.zeros(1, SET)
    empty_set[EMPTY]["on_time"], empty_set[EMPTY]["last"] = INFINITY, -1
    table = JobSets(p, d, rank, empty_set, np.empty(0, POSITION), new_memo(1), np.array([1, 0]))
    # The sets may take 2/5 of the memory, because they are held twice while they are copied. The memo's keys
    # must fit in 64 bits. Most instances need no more than 16n sets.
    most_sets = min(budget.memory * 2 // (5 * _BYTES_PER_SET), 2**63 // times)
    table = _with_room(table, max(1, min(16 * n, most_sets)))
    memo, slots, counts = new_memo(1), 1, np.array([0, times])
    stack, order = np.empty(n + 1, _FRAME), np.empty(n, np.int64)

    # The kernels cannot enlarge the tables. So when one is full, it is enlarged here and the search starts
    # again. That costs little, because the subproblems that were solved are still in the memo.
    result = _CROWDED
    while result < 0:
        if result == _CROWDED:
            # The memo starts with 2n² slots, grows fourfold, and is kept half empty. If there would be no
            # room for it to grow once more, it takes all the memory that is free, and evicts from then on.
            free = (budget.memory - 2 * len(table.sets) * _BYTES_PER_SET) // ENTRY_BYTES - slots
            wanted = max(4 * slots, min(2 * n * n, 2**20))
            final = 5 * wanted > free
            counts[_FREE_ENTRIES] = INFINITY if final else (wanted - slots) // 2
            if free > slots:
                slots = free if final else wanted
                memo = enlarged(memo, slots, budget)
        elif result == FULL and len(table.sets) < most_sets and not budget.spent:
            sets = min(2 * len(table.sets), most_sets)
            free = (budget.memory - (sets + len(table.sets)) * _BYTES_PER_SET) // ENTRY_BYTES
            if slots > free:  # the sets are needed, whereas the memo's values can be computed again
                del memo
                memo, slots, counts[_FREE_ENTRIES] = new_memo(max(1, free)), free, INFINITY
            table = _with_room(table, sets)
        else:
            return Outcome(jobs if budget.spent else None)
        result = _solve(table, memo, counts, stack, order, budget)
    return Outcome(jobs[order], result)
