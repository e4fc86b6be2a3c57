"""A tardiness problem as the time-indexed relaxations see it.

A schedule is a path through time whose steps are jobs. Of all optimal schedules, every rule here and in the
later stages keeps one: the first in dictionary order, with jobs by number and idle time after them all.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.kernel import Bools, Ints, inlined
from ...model._objectives import Problem
from ..bounds.basics import least_makespan

# No path's label passes ROOM in size, so a sum with UNREACHED stays above REACHED and below 2⁶³.
ROOM, REACHED, UNREACHED = 2**59, 2**60, 2**61
_FINEST_UNIT = 2**10
_ROUGH_SLOTS, _WORTH_ROUNDING = 60, 10  # slots for a job of mean length, and the least saving


class Timeline(NamedTuple):
    """Times are in slots, the greatest common divisor of lengths and release dates.

    A label is a cost times `unit`, with a job's number in the bits of `mask`. Job j costs
    max(0, base[j] + slope[j]·end) in that scale.
    """

    p: Ints
    r: Ints
    base: Ints
    slope: Ints
    makespan: int  # the least there is
    idles: bool
    unit: int
    mask: int
    most_reward: int


@inlined
def avoiding(best: int, second: int, job: int, mask: int) -> int:
    """The cost in the better of two labels that does not name `job`."""
    return (second if best & mask == job else best) & ~mask


def slot_length(problem: Problem) -> int:
    return int(np.gcd.reduce(np.append(problem.p, problem.r))) or 1


def horizon_slots(problem: Problem) -> int:
    return int(problem.p.sum() + problem.r.max()) // slot_length(problem)


def rounded(problem: Problem) -> Problem:
    """A like problem with far fewer slots, or the problem itself if its slots are few. It bounds nothing."""
    p, _, r, _, _ = problem
    grid = int(p.mean()) // _ROUGH_SLOTS
    if grid < _WORTH_ROUNDING * slot_length(problem):
        return problem
    return problem._replace(p=np.maximum((p + grid // 2) // grid, 1) * grid, r=(r + grid // 2) // grid * grid)


def _most_reward(problem: Problem) -> int:
    """More than any job can add to the cost of a schedule."""
    p, _, r, w, _ = problem
    return int(w.max()) * int(p.sum() + r.max()) + 2 * int(w.sum()) * int(p.max()) + 1


def label_unit(problem: Problem) -> int:
    """The finest scale at which no label can overflow, or 0 if the numbers are too large for any."""
    p, job_bits = problem.p, 1 << problem.n.bit_length()
    shortest = int(p[p > 0].min(initial=p.max())) // slot_length(problem) or 1
    steps = (horizon_slots(problem) // shortest + 1) * (1 + int((p == 0).sum())) + problem.n + 8
    return job_bits * min(_FINEST_UNIT, ROOM // (2 * steps * _most_reward(problem) * job_bits))


def precedences(problem: Problem) -> Bools:
    """[i, j] says that i goes before j: it is no longer, no lighter, and released and due no later.

    The jobs come by due date. Exchanging such a pair moves the jobs between them earlier, which release
    dates allow only if it moves them by nothing, or if all jobs are released by then.
    """
    p, d, r, w, _ = problem
    shorter = (p[:, None] == p) | ((p[:, None] < p) & (p[:, None] + r >= r.max()))
    no_worse = shorter & (w[:, None] >= w) & (r[:, None] <= r)
    before: Bools = np.triu(no_worse, 1)
    # Where j is late in any case, i may be due later than j. The exchange then gains: it is no tie.
    better = no_worse & ((p[:, None] < p) | (w[:, None] > w)) & (p[:, None] > 0)
    for _ in range(3):
        before |= better & (d[:, None] < np.maximum(r, p @ before) + p)
    return before


def windows(problem: Problem, before: Bools) -> Ints:
    """Rows of a job, and the first and last slot of a range of its ends. A job has one row, or two."""
    p, d, r, _, _ = problem
    jobs, slot = np.arange(problem.n), slot_length(problem)
    first, last = np.maximum(r, p @ before) + p, p.sum() + r.max() - before @ p
    if not problem.has_releases:
        # Until a job is due, the rule on neighbours keeps all higher numbers behind it, and lets no lower one
        # follow. So if it is on time, it ends no later than in due-date order. And the lower numbers that
        # are not done before it must fit after its due date, but for one that straddles that date.
        in_turn = np.cumsum(p)
        first = np.maximum(first, in_turn - (p.sum() - d + np.maximum.accumulate(p)))
        on_time = np.minimum(last, np.minimum(in_turn, d))
        jobs, first, last = (
            np.tile(jobs, 2),
            np.append(first, np.maximum(first, d + 1)),
            np.append(on_time, last),
        )
    ranges = np.stack([jobs, -(-first // slot), last // slot], axis=1)
    return ranges[ranges[:, 1] <= ranges[:, 2]]


def timeline(problem: Problem) -> Timeline:
    """For jobs by due date, with positive weights, none due before it can end or after the horizon."""
    slot, unit = slot_length(problem), label_unit(problem)
    p, r, w = problem.p // slot, problem.r // slot, problem.w
    return Timeline(
        p,
        r,
        base=-unit * w * problem.d,
        slope=unit * w * slot,
        makespan=least_makespan(problem) // slot,
        idles=problem.has_releases,
        unit=unit,
        mask=2 ** problem.n.bit_length() - 1,
        most_reward=_most_reward(problem),
    )
