"""The time-indexed method for weighted tardiness, with or without release dates.

Its first two stages are those of Tanaka, Fujikuma and Araki. Each raises a bound by tuning the jobs' rewards,
and drops what can be in no better schedule. Sweeps over job sets then settle what is left.
"""

import copy
import math

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget
from ..._runtime.errors import InputError
from ..._runtime.kernel import INFINITY, Floats, Ints
from ...model._objectives import TARDINESS, Outcome, Problem, Scope, as_order, early_ends
from ..bounds.basics import unavoidable_cost
from ..bounds.capacity_relaxation import CapacityMultipliers, capacity_multipliers
from ..heuristics.local_search import descend
from .ascent import Ascent
from .neighbours import pairs_from
from .network import Pairs
from .paths import Paths
from .reduction import core_of
from .set_sweep import sweep, widest
from .time_grid import horizon_slots, label_unit, precedences, rounded, timeline, windows

SCOPE = Scope((TARDINESS,))
NEEDS = "at most 2,000 jobs, a moderate horizon and costs well below the limit"
_MOST_JOBS, _MOST_SLOTS, _MOST_CELLS = 2000, 10**7, 10**9  # a pass over jobs and slots cannot be cut short
_SLOT_BYTES = 80
_ARCS_A_SECOND = 2 * 10**7  # to make a network, and have time left to use it
_STEP_WORK, _STATE_WORK = 10_000, 30  # in arcs: what a step costs beside its pass, and what a state costs
_WAITING_STATE_WORK = 480  # going backward, a state has children for every length of a wait
_FIRST_STEPS, _BATCH_STEPS, _BATCH_GAIN = 6, 10, 0.05
_NARROWER = 0.8  # a stage is thinned out whenever the gap has shrunk by this factor


class _Proof:
    """The best order and bound so far. The relaxations hold only the orders that cost less than `target`."""

    def __init__(self, problem: Problem, order: Ints, budget: Budget, effort: float = math.inf) -> None:
        self.problem, self.budget = problem, budget
        self.work_left = effort * problem.n * (horizon_slots(problem) + 1)  # for the later stages, in arcs
        self.before, self.line = precedences(problem), timeline(problem)
        self.order, self.bound = order, 0
        self.upper = self.target = problem.value(order)
        self.rewards: list[Floats] = []  # the best of each stage so far

    @property
    def unsettled(self) -> bool:
        return self.bound < self.target and self.work_left >= 0 and not self.budget.spent

    def offer(self, order: Ints) -> None:
        if (value := self.problem.value(order)) < self.upper:
            self.order, self.upper, self.target = order.copy(), value, min(value, self.target)

    def raise_bound(self, cost: int, reward: Ints) -> float:
        """No order that is left has a path below `cost`. Returns the bound before it is rounded."""
        total = cost + int(reward.sum())
        self.bound = max(self.bound, min(self.target, -(-total // self.line.unit)))
        return total / self.line.unit

    def in_labels(self, reward: Floats) -> tuple[Ints, int]:
        """Whole rewards, with 0 for a wait, and the most that a path below the target can cost under them."""
        line, whole = self.line, np.zeros(len(reward) + 1, np.int64)
        limited = np.minimum(np.maximum(reward, -line.most_reward), line.most_reward)
        whole[:-1] = limited * (line.unit // (line.mask + 1))
        whole *= line.mask + 1
        return whole, (self.target - 1) * line.unit - int(whole.sum())

    def climb(self, stage: Paths | Pairs, ascent: Ascent, steps: int) -> None:
        for _ in range(steps):
            if ascent.settled or not self.unsettled:
                return
            reward, ceiling = self.in_labels(ascent.reward)
            cost, path = stage.cheapest(reward)
            bound = self.raise_bound(cost, reward)
            missing = stage.wanted - np.bincount(path, minlength=self.problem.n)
            if len(path) == self.problem.n and not missing.any():
                self.offer(path)
            ascent.step(bound, missing, self.target)
            if self.unsettled and self.target - bound < _NARROWER * stage.gap:
                stage.gap = self.target - bound
                stage.eliminate(reward, ceiling)

    def first_stage(self, paths: Paths, reward: Floats) -> Floats:
        """Better rewards. The second stage is so much stronger that slow gains are not worth the wait."""
        ascent, gap = Ascent(reward), math.inf
        self.climb(paths, ascent, 1)
        while self.unsettled and self.target - ascent.best < (1 - _BATCH_GAIN) * gap:
            gap = self.target - ascent.best
            self.climb(paths, ascent, _BATCH_STEPS)
        return ascent.best_reward

    def later_stages(self, pairs: Pairs, reward: Floats) -> None:
        """Steps and sweeps take turns, with equal and growing work. Sweeps also find better orders."""
        ascent, steps, width = Ascent(reward), _FIRST_STEPS, 0
        left_open = {False: 0.0, True: 0.0}  # by the latest sweep forward, and by the latest backward
        most = widest(self.problem.n, self.budget)
        while self.unsettled and not (width == most and ascent.settled):
            self.work_left -= steps * pairs.work
            self.climb(pairs, ascent, steps)
            self.rewards[1] = ascent.best_reward
            if not self.unsettled:
                return
            backward = left_open[True] < left_open[False] and 5 * pairs.size < self.budget.memory
            state_work = _WAITING_STATE_WORK if backward and self.line.idles else _STATE_WORK
            width = min(most, 1 + steps * (pairs.work + _STEP_WORK) // (self.problem.n * state_work))
            target, (whole, ceiling) = self.target, self.in_labels(ascent.best_reward)
            order, unexplored = sweep(pairs, self.before, whole, ceiling, width, backward, self.budget)
            if order is not None:
                self.offer(order)
                ascent.keep_step_length(target, self.target)
                pairs.eliminate(*self.in_labels(ascent.best_reward))
            self.raise_bound(unexplored, whole)
            # A sweep does best from the end at which the gap arises. The other end is tried again in time.
            left_open = {backward: ceiling - unexplored, not backward: 0.6 * left_open[not backward]}
            steps *= 2

    def run(self, reward: Floats, later_reward: Floats | None = None) -> None:
        """Where the network is too large, the target is lowered. If no order is below it, it is a bound."""
        paths = Paths(self.line, windows(self.problem, self.before))
        reward, too_high = self.first_stage(paths, reward), INFINITY
        self.rewards = [reward, reward]
        while self.unsettled and 16 * (self.target - self.bound) > self.upper - self.bound:
            whole, ceiling = self.in_labels(reward)
            narrowed = copy.copy(paths)
            narrowed.eliminate(whole, ceiling)
            most_arcs = _ARCS_A_SECOND * self.budget.seconds_left
            if pairs := pairs_from(narrowed, whole, ceiling, most_arcs, self.budget):
                self.later_stages(pairs, reward if later_reward is None else later_reward)
            del pairs
            if self.bound < self.target:
                too_high = self.target
            self.target = self.upper if too_high > self.upper else (self.bound + too_high) // 2


def _has_room(core: Problem, budget: Budget) -> bool:
    return _SLOT_BYTES * horizon_slots(core) + 16 * core.n**2 <= budget.memory


def _prove_core(core: Problem, order: Ints, paid: Floats, budget: Budget, effort: float) -> tuple[Ints, int]:
    """On a long horizon, a proof in rounded times comes first, for an order and each stage's rewards."""
    rough, rewards = rounded(core), [paid]
    if rough is not core and fits(rough):
        rehearsal = _Proof(rough, order, budget.share(0.3), effort)
        rehearsal.run(paid)
        order = min(order, descend(core, rehearsal.order, budget)[0], key=core.value)
        if rehearsal.work_left < 0:
            return order, 0
        # A unit of work that was rounded away delays the late jobs that follow.
        p, d, r, w, _ = core.take(order)
        price = np.cumsum((w * (early_ends(p, r) > d))[::-1])[::-1][np.argsort(order)]
        rewards, effort = [reward + price * (core.p - rough.p) for reward in rehearsal.rewards], math.inf
    proof = _Proof(core, order, budget, effort)
    proof.run(*rewards)
    return proof.order, proof.bound


def fits(problem: Problem) -> bool:
    """Whether the horizon is short enough, and the costs small enough, for exact labels."""
    core = core_of(problem).problem
    if not core.n:
        return True
    slots = horizon_slots(core)
    return (
        core.n <= _MOST_JOBS
        and slots <= _MOST_SLOTS
        and core.n * slots <= _MOST_CELLS
        and label_unit(core) > 0
    )


def time_indexed(
    problem: Problem,
    initial: Ints | None = None,
    budget: Budget = UNLIMITED,
    prices: CapacityMultipliers | None = None,
) -> Outcome:
    """Solve ΣwT exactly, with or without release dates. A good `initial` order saves time and memory."""
    SCOPE.require(problem, "time_indexed")
    if not fits(problem):
        raise InputError(f"time_indexed does not apply: it needs {NEEDS}")
    return Outcome(*prove_with_effort(problem, initial, budget, prices, math.inf))


def prove_with_effort(
    problem: Problem, initial: Ints | None, budget: Budget, prices: CapacityMultipliers | None, effort: float
) -> tuple[Ints, int]:
    """For a problem that fits. It gives up once it has visited `effort` arcs for each job and slot."""
    first, jobs, last, core = core_of(problem)
    prices = prices or capacity_multipliers(problem, budget)
    order = prices.order if initial is None else as_order(initial, problem.n)
    inner, bound = np.argsort(np.argsort(order)[jobs]), 0
    if core.n and _has_room(core, budget):
        inner, bound = _prove_core(core, inner, prices.paid[jobs], budget, effort)
    return np.concatenate([first, jobs[inner], last]), max(prices.bound, bound + unavoidable_cost(problem))
