"""1|r|ΣwU: a DP that decides the jobs by due date, and keeps the partial schedules that no other beats.

An *exact* step runs a job whole, perhaps after some that are due later, which fill the wait for its release.
A *relaxed* step lets those be interrupted, so that they need not be chosen yet. That leaves far fewer states.
The best set of on-time jobs is then a bound, and mostly an answer too: Carlier's method finds it an order.
docs/methods.md has the reasons for each rule.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.errors import InputError
from ..._runtime.kernel import Bools, Floats, Ints, bare_kernel
from ...model._objectives import LATE_JOBS, Outcome, Problem, Scope, as_order, postpone_late_jobs
from ..bounds.late_jobs_lp import IntervalDuals, interval_duals
from .max_lateness import punctual_order

SCOPE = Scope((LATE_JOBS,))
MAX_ON_TIME_SET_JOBS = 30_000  # so that a turn fits 16 bits
_FIRST_WIDTH, _WIDER = 32, 4
_EXACT_SHARE = 4  # a relaxed sweep takes exact steps until they fill one part in so many of its width
_STATE_BYTES = 120  # for each job, with the copies that a step makes
_PAIR_BYTES = 20  # for each pair of jobs, while the tolls are worked out
_NOT_TAKEN = np.iinfo(np.int16).max


class _States(NamedTuple):
    """Partial schedules, one to a row.

    `lost` is the weight that is late so far. `ready` is the time at which the machine is free. After a
    relaxed step it has a column for each waiting job: the time from which that job has the machine, if all
    the idle time since its release is moved to the end. `turn` is the step at which each job was taken.
    """

    lost: Ints
    ready: Ints
    turn: NDArray[np.int16]

    def only(self, rows: Ints | Bools) -> "_States":
        return _States(self.lost[rows], self.ready[rows], self.turn[rows])

    def join(self, other: "_States") -> "_States":
        pairs = (self.lost, other.lost), (self.ready, other.ready), (self.turn, other.turn)
        return _States._make(np.concatenate(pair) for pair in pairs)


@bare_kernel
def _unbeaten(lost: Ints, ready: Ints, owed: Ints, kept: Ints, budget: Budget) -> int:
    """List the states that no earlier one beats, until `kept` is full. Returns their number.

    One beats another if it is ready no later, and loses no more even without what only the other has done.
    """
    count = 0
    for new in range(len(lost)):
        if count == len(kept) or spent(budget):
            break
        beaten = False
        for place in range(count):
            old = kept[place]
            lead, column = lost[new] - lost[old], 0
            while lead >= 0 and column < ready.shape[1] and ready[old, column] <= ready[new, column]:
                column += 1
            if column == ready.shape[1]:
                for job in range(owed.shape[1]):
                    lead -= max(0, owed[old, job] - owed[new, job])
                if lead >= 0:
                    beaten = True
                    break
        if not beaten:
            kept[count], count = new, count + 1
    return count


class _Sweep:
    """One pass over the jobs for a schedule that loses less than `upper`, with at most `width` states."""

    def __init__(
        self, problem: Problem, tolls: IntervalDuals, upper: int, width: int, budget: Budget
    ) -> None:
        self.problem, self.tolls, self.upper, self.width, self.budget = problem, tolls, upper, width, budget
        self.by_release = np.argsort(problem.r, kind="stable")
        self.unexplored = upper  # no schedule through a state that was left out loses less

    def waiting(self, k: int) -> Ints:
        """The jobs from k on that are released by k's due date, by release."""
        _, d, r, _, _ = self.problem
        jobs = self.by_release
        return np.extract((jobs >= k) & (r[jobs] <= d[min(k, len(d) - 1)]), jobs)

    def bounds(self, states: _States, k: int, waiting: Ints, open_jobs: Bools) -> Floats:
        """The least loss in the end, if the jobs from k on are undecided."""
        start, end, price, last, paid, margin = self.tolls
        start, end, price = start[last >= k], end[last >= k], price[last >= k]
        column = np.searchsorted(self.problem.r[waiting], start)
        free_from = np.maximum(start, states.ready[:, np.minimum(column, states.ready.shape[1] - 1)])
        to_pay = paid[k:].sum() - ~open_jobs @ paid[waiting]
        bounds: Floats = states.lost + to_pay - np.maximum(end - free_from, 0) @ price - margin
        return bounds

    def best(self, states: _States, k: int, waiting: Ints) -> _States:
        """The unbeaten states that may improve on `upper`, or the most promising of them."""
        open_jobs = states.turn[:, waiting] == _NOT_TAKEN
        bounds, owed = self.bounds(states, k, waiting, open_jobs), open_jobs * self.problem.w[waiting]
        rows = np.lexsort((states.ready.sum(axis=1), states.lost + owed.sum(axis=1), bounds))
        rows = rows[((bounds <= self.upper - 1) & (states.lost < self.upper))[rows]]
        kept = np.empty(min(self.width + 1, len(rows)), np.int64)
        owed = np.ascontiguousarray(owed[rows])
        rows = rows[kept[: _unbeaten(states.lost[rows], states.ready[rows], owed, kept, self.budget)]]
        if len(rows) > self.width:
            self.unexplored = min(self.unexplored, math.ceil(bounds[rows[self.width]]))
        return states.only(rows[: self.width])

    def exact_step(self, states: _States, k: int) -> _States:
        p, d, r, w, _ = self.problem

        def run(states: _States, j: int, latest_start: int) -> _States:
            start = np.maximum(states.ready[:, 0], r[j])
            after = states.only((start <= latest_start) & (states.turn[:, j] == _NOT_TAKEN))
            after.turn[:, j], after.ready[:] = k, np.maximum(after.ready, r[j]) + p[j]
            return after

        waiting, undone = self.waiting(k), states.turn[:, k] == _NOT_TAKEN
        filled = states.only(undone)
        for j in waiting[r[waiting] < r[k]] if (filled.ready < r[k]).any() else ():
            filled = filled.join(run(filled, j, min(r[k] - 1, d[k] - p[k] - p[j])))
            if len(filled.lost) > 2 * self.width:
                filled = self.best(filled, k, waiting)
        passed = states._replace(lost=states.lost + w[k] * undone)
        return self.best(run(filled, k, d[k] - p[k]).join(passed), k + 1, self.waiting(k + 1))

    def relaxed_step(self, states: _States, k: int) -> _States:
        p, d, r, w, _ = self.problem
        waiting, undone = self.waiting(k), states.turn[:, k] == _NOT_TAKEN
        states = states._replace(ready=np.maximum(states.ready, r[waiting]))
        own = int((waiting == k).argmax())
        taken = states.only(undone & (states.ready[:, own] + p[k] <= d[k]))
        taken.turn[:, k] = k
        taken.ready[:, : own + 1] += p[k]
        taken.ready[:, own:] = np.maximum(taken.ready[:, own:], taken.ready[:, own : own + 1])
        states = taken.join(states._replace(lost=states.lost + w[k] * undone))

        following = self.waiting(k + 1)
        ready = np.zeros((len(states.lost), max(1, len(following))), np.int64)
        ready[:, : len(waiting) - 1] = np.delete(states.ready, own, axis=1)
        ready[:, len(waiting) - 1 : len(following)] = r[following[len(waiting) - 1 :]]
        return self.best(states._replace(ready=ready), k + 1, following)

    def run(self, most_exact: float) -> tuple[Ints | None, int]:
        """The turns of the best schedule, and a bound. Steps are relaxed once one gives too many states."""
        n, exact = self.problem.n, most_exact > 0
        states = _States(
            np.zeros(1, np.int64), np.zeros((1, 1), np.int64), np.full((1, n), _NOT_TAKEN, np.int16)
        )
        for k in range(n):
            if exact:
                unexplored, after = self.unexplored, self.exact_step(states, k)
                if len(after.lost) > most_exact:
                    exact, self.unexplored = False, unexplored
            states = after if exact else self.relaxed_step(states, k)
            if self.budget.spent:
                return None, 0
            if not len(states.lost):
                return None, self.unexplored
        best = states.lost.argmin()
        return states.turn[best].astype(np.int64), min(int(states.lost[best]), self.unexplored)


def _order(problem: Problem, turn: Ints, nodes: int, budget: Budget) -> Ints:
    """The jobs taken, in their turns or, if that makes one late, by Carlier's method. Then the rest."""
    order = np.lexsort((problem.r, turn))
    taken = order[: (turn != _NOT_TAKEN).sum()]
    if problem.take(taken).value(np.arange(len(taken))) > 0:
        taken[:] = taken[punctual_order(problem.take(taken), nodes, budget)[0]]
    return postpone_late_jobs(problem, order)


def _least_loss(problem: Problem, best: Ints, budget: Budget) -> Outcome:
    """Relaxed and exact sweeps take turns, and get wider."""
    widest = budget.memory // (_STATE_BYTES * problem.n)
    if not widest or _PAIR_BYTES * problem.n**2 > budget.memory:
        return Outcome(best, 0)
    tolls, bound = interval_duals(problem, budget), 0
    width, most_exact = min(_FIRST_WIDTH, widest), 0
    while width <= widest:
        for limit in most_exact, width:
            if bound == (upper := problem.value(best)) or budget.spent:
                return Outcome(best, bound)
            turn, least = _Sweep(problem, tolls, upper, width, budget).run(limit)
            bound = max(bound, least)
            if turn is not None:
                best = min(best, _order(problem, turn, 10 * width, budget), key=problem.value)
        width *= _WIDER
        most_exact = width // _EXACT_SHARE
    return Outcome(best, bound)


def on_time_sets(problem: Problem, initial: Ints | None = None, budget: Budget = UNLIMITED) -> Outcome:
    """Solve ΣU or ΣwU exactly, with or without release dates."""
    SCOPE.require(problem, "on_time_sets")
    if problem.n > MAX_ON_TIME_SET_JOBS:
        raise InputError(f"on_time_sets does not apply: it takes at most {MAX_ON_TIME_SET_JOBS:,} jobs")
    p, d, r, w, _ = problem
    order = problem.by_due_date() if initial is None else as_order(initial, problem.n)
    jobs, hopeless = np.lexsort((r, d)), r + p > d
    left_out = (hopeless | (w == 0))[jobs]
    jobs, last = jobs[~left_out], jobs[left_out]
    if not len(jobs):
        return Outcome(last, int(w.sum()))
    inner, bound = _least_loss(problem.take(jobs), np.argsort(np.argsort(order)[jobs]), budget)
    return Outcome(np.append(jobs[inner], last), bound + int(w[hopeless].sum()))
