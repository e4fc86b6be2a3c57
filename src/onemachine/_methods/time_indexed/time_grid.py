"""The discrete time axis of the time-indexed method, its integer labels, precedences and time windows.

Everything here takes a core problem (see `reduction.py`), whose jobs are numbered by due date. `method.py`
defines the Lagrangian multipliers, the target and the cutoff.

**Time.** A *slot* is the greatest common divisor of the processing times and release dates. The *horizon* is
H = Σp + max r. In a schedule without needless idle time, every job ends at a multiple of the slot, and by H.

**The canonical schedule.** Write a schedule as a string, with the number of each job in turn and a letter for
each idle slot, which sorts after all numbers. Among the optimal schedules, call the first in lexicographic
order *canonical*. Every dominance rule of the method removes a schedule only if another one is cheaper, or is
as cheap and lexicographically smaller. So no rule removes the canonical schedule, and the rules can be
combined. A new rule must break ties in the same way, or the rules together may remove every optimal schedule.

**Labels.** The *reduced cost* of a path is the cost of its jobs minus their Lagrangian multipliers. A *label*
packs a reduced cost and a job into one 64-bit integer, as cost · unit + job. Here mask + 1 is the least power
of two above n, and the scale factor `unit` is a multiple of it. The multipliers are rounded so that the
*scaled* cost, cost · unit, is a multiple of mask + 1 too. So `label & mask` is the job and `label & ~mask` is
the scaled cost, one comparison selects the cheaper path together with its job, and no sum is ever rounded.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.kernel import Bools, Ints, inlined
from ...model._objectives import Problem
from ..bounds.basics import least_makespan

# Where no path exists, a label starts at UNREACHED, and reduced costs are added to it like to any other. It
# stays above MAX_REACHED, and the label of a real path stays below that: see `label_unit`.
_MAX_PATH_COST, MAX_REACHED, UNREACHED = 2**59, 2**60, 2**61
NO_JOB = -1  # as a forbidden job, it forbids nothing

_MAX_RESOLUTION = 2**10  # multipliers are rounded to multiples of 1/1024, if the labels have room for that
_COARSE_SLOTS_PER_JOB = 60  # on the coarse grid, a job of mean length takes this many slots
_MIN_COARSENING = 10  # a coarse grid is used only if its slots are at least this many times as long
_PRECEDENCE_ROUNDS = 3  # each round of the second precedence rule builds on the precedences found before


class TimeGrid(NamedTuple):
    """A problem with its times in slots, and its costs on the scale of the labels.

    If job j ends at slot t, it costs max(0, base[j] + slope[j] · t).
    """

    p: Ints
    r: Ints
    base: Ints
    slope: Ints
    precedes: Bools  # see `precedences`
    least_makespan: int
    has_idle_time: bool  # only release dates make idle time useful
    unit: int
    mask: int
    max_multiplier: int  # not scaled by the unit


@inlined
def cost_without(best: int, second: int, forbidden: int, mask: int) -> int:
    """Return the scaled cost in the label `best`, or in `second` if `best` names the forbidden job."""
    return (second if best & mask == forbidden else best) & ~mask


def _horizon(problem: Problem) -> int:
    return int(problem.p.sum() + problem.r.max())


def _slot_length(problem: Problem) -> int:
    return int(np.gcd.reduce(np.concatenate([problem.p, problem.r]))) or 1


def horizon_slots(problem: Problem) -> int:
    """Return the number of slots up to the horizon."""
    return _horizon(problem) // _slot_length(problem)


def rounded(problem: Problem) -> Problem:
    """Round the times to a much coarser grid, or return the problem itself if its slots are few already.

    The result is a similar problem, for a warm start. It is not a relaxation, so it gives no bound. The due
    dates are kept, so it may violate the conditions r + p ≤ d ≤ horizon of a core problem.
    """
    p, _, r, _, _ = problem
    slot = int(p.mean()) // _COARSE_SLOTS_PER_JOB
    if slot < _MIN_COARSENING * _slot_length(problem):
        return problem
    return problem._replace(p=np.maximum((p + slot // 2) // slot, 1) * slot, r=(r + slot // 2) // slot * slot)


def _max_multiplier(problem: Problem) -> int:
    """Return the limit M on the absolute value of a multiplier.

    Any multipliers give a valid bound, so clipping them is safe. M exceeds what one job can add to the cost
    of a schedule, by its own tardiness and by delaying all others, so useful multipliers are not clipped.
    """
    p, _, _, w, _ = problem
    return int(w.max()) * _horizon(problem) + 2 * int(w.sum()) * int(p.max()) + 1


def max_path_length(problem: Problem) -> int:
    """Bound the number of jobs on a path of any stage, counting repetitions.

    Jobs of positive length do not overlap, so at most H / (the shortest length) of them fit. A zero-length
    job occurs at most once at any one time. It can occur only at time 0, at the end of a job of positive
    length, or at the end of idle time, which is one of at most n release dates.
    """
    p, horizon = problem.p, _horizon(problem)
    positive = horizon // int(p[p > 0].min(initial=horizon + 1))
    return positive + int((p == 0).sum()) * (1 + positive + problem.n)


def label_unit(problem: Problem) -> int:
    """Return a unit at which no label can overflow, or 0 if the numbers are too large for any.

    Let M be `_max_multiplier`. A job costs between 0 and max w · H ≤ M, and its multiplier lies between -M
    and M. So its reduced cost is at most 2M in absolute value. The unit is the largest multiple of mask + 1,
    up to _MAX_RESOLUTION times that number, for which

        2M · unit · terms ≤ 2⁵⁹,    with terms = max_path_length + n + 9.

    Then the scaled reduced cost of any path is at most 2⁵⁹ in absolute value. So is the cutoff, which is a
    schedule's cost minus n multipliers. The last 9 terms cover the job bits, and the costs that a SIMD vector
    computes for up to 8 slots beyond the horizon and then discards.

    It follows that a real path's label is below MAX_REACHED = 2⁶⁰, and that a label which began at
    UNREACHED = 2⁶¹ stays within 2⁵⁹ of that, and so above MAX_REACHED. The largest sum that is ever formed
    joins two such labels and one job's cost. It is below 2⁶² + 3 · 2⁵⁹ < 2⁶³.
    """
    job_values, terms = 1 << problem.n.bit_length(), max_path_length(problem) + problem.n + 9
    resolution = _MAX_PATH_COST // (2 * _max_multiplier(problem) * terms * job_values)
    return job_values * min(_MAX_RESOLUTION, resolution)


def precedences(problem: Problem) -> Bools:
    """Return a matrix whose entry [i, j] is True only if i precedes j in the canonical schedule.

    These are Emmons's rules, with weights and release dates. Both need p_i ≤ p_j, w_i ≥ w_j and r_i ≤ r_j.
    Suppose that j precedes i, and exchange them, so that i starts where j started and j ends where i ended.
    The jobs in between move earlier by p_j - p_i. Their release dates allow that if p_i = p_j, or if
    r_j + p_i is at or after every release date, so the rules need one of these too.

    1. If i < j, then d_i ≤ d_j, so the cost of i falls by at least as much as that of j rises. The new string
       is smaller.
    2. Let i be due before j can end, and let Δ ≥ p_i be the delay of j. The cost of j rises by at most w_j Δ.
       That of i falls by at least w_i Δ, and by more if i is shorter. So if i is shorter or heavier, and has
       positive length, the total cost strictly falls.
    """
    p, d, r, w, _ = problem
    p_i, r_i, w_i = p[:, None], r[:, None], w[:, None]
    exchangeable = ((p_i == p) | ((p_i < p) & (r + p_i >= r.max()))) & (w_i >= w) & (r_i <= r)
    precedes: Bools = np.triu(exchangeable, 1)
    strictly_better = exchangeable & ((p_i < p) | (w_i > w)) & (p_i > 0)
    for _ in range(_PRECEDENCE_ROUNDS):
        earliest_end = np.maximum(r, p @ precedes) + p
        precedes |= strictly_better & (d[:, None] < earliest_end)
    return precedes


def completion_windows(problem: Problem, precedes: Bools) -> Ints:
    """Return rows (job, first slot, last slot). In the canonical schedule each job ends in one of its rows.

    A job ends after the work of its predecessors, and leaves room for its successors. Without release dates,
    two more limits hold. They rest on this fact: if job a is directly followed by a job b < a, then b ends
    after d_a. Otherwise a swap would keep a on time, end b no later, and make the string smaller.

    - No job a > j precedes an on-time job j. Otherwise take the last such a: the job after it has a lower
      number, and ends by d_j ≤ d_a. So j is late, or ends no later than it does in due-date order.
    - If any jobs b < j follow job j, the first of them directly follows a job a ≥ j, and so ends after
      d_a ≥ d_j. So their total length is at most H - d_j + max(p_0, ..., p_j). The other jobs b < j precede
      j, so j ends at most that much earlier than it does in due-date order.

    The first limit splits a job's window into an on-time row and a late row.
    """
    p, d, r, _, _ = problem
    jobs, slot, horizon = np.arange(problem.n), _slot_length(problem), _horizon(problem)
    first, last = np.maximum(r, p @ precedes) + p, horizon - precedes @ p
    if not problem.has_releases:
        end_by_due_date = p.cumsum()
        first = np.maximum(first, end_by_due_date - (horizon - d + np.maximum.accumulate(p)))
        last_on_time = np.minimum(last, np.minimum(end_by_due_date, d))
        first_late = np.maximum(first, d + 1)
        jobs, first, last = np.concatenate([[jobs, first, last_on_time], [jobs, first_late, last]], axis=1)
    windows = np.column_stack([jobs, -(-first // slot), last // slot])
    return windows[windows[:, 1] <= windows[:, 2]]


def time_grid(problem: Problem) -> TimeGrid:
    """Convert a problem for which `label_unit` is positive."""
    p, d, r, w, _ = problem
    slot, unit, mask = _slot_length(problem), label_unit(problem), 2 ** problem.n.bit_length() - 1
    job_data = p // slot, r // slot, -unit * w * d, unit * w * slot, precedences(problem)
    makespan = least_makespan(problem) // slot
    return TimeGrid(*job_data, makespan, problem.has_releases, unit, mask, _max_multiplier(problem))
