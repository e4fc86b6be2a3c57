"""The job sets N of Algorithm A, each with the positions that rules 1 to 4 leave for its longest job j*.

`_elimination.py` states the rules, and applies them to one subproblem (N, t). But the decomposition meets few
sets, each at hundreds of start times t. So here the rules are worked out once for a set, as an interval of
start times for each position.

**Naming a set.** Jobs are numbered by (due date, processing time), and *ranked* by (processing time, number).
The decomposition only ever removes the job of highest rank, and cuts the rest at some number. So each set is
all jobs from `first` to `last` that rank no higher than its `longest`, and those three identify it exactly.

**The intervals.** Rules 1 to 3 are linear in t: rule 1 gives an upper limit, and rules 2 and 3 a lower one.
Where rules 2 and 3 hold, rule 4 is monotone: a position that passes at t passes at every later start. So rule
4 is tested only when needed. A success settles all later start times, and a failure all earlier ones.

**Why rule 4 is monotone.** Move j* from a position i to a later position k. We show that F(π^k) − F(π^i) does
not rise with t. Each job that j* passes gains min(its tardiness in π^i, p_j*), which never falls as t grows.
The loss of j* grows only while j* is on time in π^i, and then at rate at most 1. In that case, let h be the
first passed job that ends at or after its due date in π^i. There is one, since rules 2 and 3 make job k such
a job. The job just before h is on time and is due no later than h. So h is late by at most p_h, which is less
than p_j*. The gain of h therefore grows at rate 1, which makes up for the loss of j*.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from ._memo import find, store

Records = NDArray[Any]


def record(fields: str) -> np.dtype[np.void]:
    """The type of an array's element that has these integer fields."""
    return np.dtype((np.record, [(name, np.int64) for name in fields.split()]))


# A set of jobs:
#   on_time          up to this start time, no job of the due-date order is late
#   last_free        up to this start time, the job `last` is on time at the very end
#   longest_last     from this start time on, rule 1 leaves j* only the last position
#   without_longest  the number of this set without j*
#   work, due        the total processing time, and the due date of j*
#   without_last     the number of this set without the job `last`
#   begin, end       its positions are `positions[begin:end]`; the last of them puts j* at the end
#   first, last      its jobs of least and of greatest number
#   longest          j*
SET = record(
    "on_time last_free longest_last without_longest work due without_last begin end first last longest"
)
# A position k for j*:
#   earliest, until  the rules can keep it only at start times t with earliest ≤ t < until
#   sure             from this start time on, it is known to pass rule 4
#   offset           S_k − t, the time from the start until j* is completed
#   before, after    the numbers of the sets N' and N'' on its two sides
#   job              job k, the greatest number among j* and the jobs before it
POSITION = record("earliest until sure offset before after job")

# In place of a set's number: the empty set, a set not yet looked up, and no room for a new set.
EMPTY, UNKNOWN, FULL = 0, -1, -2


class JobSets(NamedTuple):
    """The jobs in due-date order, and the sets that have been met so far."""

    p: Ints
    d: Ints
    rank: Ints
    sets: Records
    positions: Records
    numbers: Ints  # a hash table from (longest, first, last) to the set's index in `sets`
    used: Ints  # how many sets, and how many positions, are filled


@bare_kernel
def set_of(table: JobSets, low: int, high: int, rank_limit: int) -> int:
    """The number of the set of jobs from `low` to `high` that rank below `rank_limit`. It is added if new."""
    p, d, rank, sets, positions, numbers, used = table
    while low <= high and rank[low] >= rank_limit:
        low += 1
    if low > high:
        return EMPTY
    while rank[high] >= rank_limit:
        high -= 1
    top = -1  # the rank of j*
    for j in range(low, high + 1):
        top = max(top, rank[j] if rank[j] < rank_limit else -1)
    key = (top * len(p) + low) * len(p) + high + 1
    number = find(numbers, key)
    if number >= 0:
        return number
    number, count = used[0], used[1]
    if number == len(sets) or count + len(p) > len(positions):
        return FULL
    store(numbers, key, number)

    # Go through the set by due date. Once j* has been met, each gap between jobs is a position for it.
    # `least_end` is the least S_k that rules 2 and 3 allow there. The last round is the gap after all jobs.
    this = sets[number]
    this.longest_last, this.without_longest = -INFINITY, UNKNOWN
    work, on_time, least_end, longest, previous = 0, INFINITY, -INFINITY, -1, -1
    for j in range(low, high + 2):
        if j <= high and rank[j] > top:
            continue
        next_due = d[j] if j <= high else INFINITY
        if longest >= 0 and max(least_end, work) < next_due:  # or else no start time t ≥ 0 keeps it
            position = positions[count]
            position.earliest, position.until = least_end - work, next_due - work  # rules 2 and 3; rule 1
            position.sure = INFINITY if previous > longest else -INFINITY  # the first position passes rule 4
            position.offset, position.job, position.before, position.after = work, previous, UNKNOWN, UNKNOWN
            count += 1
            if j <= high:
                this.longest_last = max(this.longest_last, position.until)
        if j <= high:
            work, previous = work + p[j], j
            on_time = min(on_time, d[j] - work)
            if longest >= 0:
                least_end = max(least_end, d[j] + p[j])
            elif rank[j] == top:
                longest = j
    this.on_time, this.last_free, this.without_last = on_time, d[high] - work, UNKNOWN
    this.begin, this.end, this.work, this.due = used[1], count, work, d[longest]
    this.first, this.last, this.longest = low, high, longest
    used[0], used[1] = number + 1, count
    return int(number)


@bare_kernel
def link_sides(table: JobSets, number: int, k: int) -> bool:
    """Look up the sets on both sides of `positions[k]`, in the set `number`. False if the table is full."""
    this, position = table.sets[number], table.positions[k]
    before = set_of(table, this.first, position.job, table.rank[this.longest])
    after = set_of(table, position.job + 1, this.last, table.rank[this.longest])
    if before == FULL or after == FULL:
        return False
    position.before, position.after = before, after
    if k == this.end - 1:
        this.without_longest = before
    return True


@bare_kernel
def link_without_last(table: JobSets, number: int) -> bool:
    """Look up the set `number` without its last job. False if the table is full."""
    this = table.sets[number]
    smaller = set_of(table, this.first, this.last - 1, table.rank[this.longest] + 1)
    if smaller != FULL:
        this.without_last = smaller
    return smaller != FULL


@bare_kernel
def _passes_rule_4(p: Ints, d: Ints, longest: int, job: int, end: int) -> bool:
    """Whether F(π^k) ≤ F(π^i) for all i < k, where j* follows `job` in π^k and is completed at `end`."""
    # The tardiness of j* in π^k, less the gains of the jobs that it has passed since position i.
    cost = max(0, end - d[longest])
    for j in range(job, longest, -1):
        if p[j] < p[longest]:  # j is in the set
            cost -= min(p[longest], max(0, end - d[j]))
            end -= p[j]
            if cost > max(0, end - d[longest]):
                return False
    return True


@inlined
def next_position(p: Ints, d: Ints, positions: Records, this: Any, k: int, start: int) -> int:
    """The first index from k on whose position is in L(N, t), for N = `this` and t = `start`, or `this.end`.

    What a test of rule 4 shows is recorded in `positions`.
    """
    while k < this.end:
        position = positions[k]
        if position.earliest <= start and start < position.until:
            if start >= position.sure:
                break
            if _passes_rule_4(p, d, this.longest, position.job, start + position.offset):
                position.sure = start
                break
            position.earliest = start + 1
        k += 1
    return k
