"""The time-indexed method for total weighted tardiness, with or without release dates.

A schedule is a path through time whose steps are jobs. Relaxing "job j occurs exactly once" with a Lagrangian
multiplier u_j leaves a shortest-path problem, and

    L(u) = Σu_j + the least reduced cost of a path  ≤  the optimum.

The method looks for schedules that cost less than a *target*, which is normally the incumbent's value. Costs
are integers, so the path of such a schedule has a reduced cost of at most the *cutoff*, target - 1 - Σu_j.

Stages 1 and 2 raise L(u) by subgradient iterations on two ever tighter sets of paths, and remove what lies on
no path within the cutoff. They follow Tanaka, Fujikuma and Araki (2009) and Tanaka and Fujikuma (2012). Stage
3 searches what is left by a dynamic program over job sets. If the optimum is below the target, the
canonical schedule (see `time_grid.py`) survives every stage. So min(target, L(u)) is always a lower bound.

docs/tardiness.md explains the method as a whole.
"""

import copy
import math

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget
from ..._runtime.errors import InputError
from ..._runtime.kernel import INFINITY, Floats, Ints
from ..._runtime.time_limit import time_limited
from ...model._objectives import TARDINESS, Outcome, Problem, Scope, as_order, completion_times_in_order
from ..bounds.basics import unavoidable_cost
from ..bounds.capacity_relaxation import CapacityMultipliers, capacity_multipliers
from ..heuristics.local_search import descend
from .adjacent_interchange import build_stage_2
from .job_set_dp import beam_pass, max_beam_width
from .one_cycle_free import OneCycleFreePaths
from .reduction import core_of
from .subgradient import DualSearch
from .time_grid import completion_windows, horizon_slots, label_unit, rounded, time_grid
from .two_cycle_free import TwoCycleFreePaths

SCOPE = Scope((TARDINESS,))
NEEDS = "at most 2,000 jobs, a moderate horizon and costs well below the limit"

# A pass of stage 1 visits every pair of a job and a slot, and cannot be interrupted.
_MAX_JOBS, _MAX_SLOTS, _MAX_JOBS_TIMES_SLOTS = 2000, 10**7, 10**9
_SLOT_BYTES, _JOB_PAIR_BYTES = 80, 16  # the memory of stage 1, and of finding the precedences
_ARCS_PER_SECOND = 2 * 10**7  # a larger network, for each second that is left, would leave no time to use it

# Stage 1 runs batches of iterations, until a batch closes less than this share of the gap.
_BATCH_ITERATIONS, _MIN_BATCH_GAIN = 10, 0.05
_FIXING_RATIO = 0.8  # reduced-cost fixing is repeated whenever the gap has shrunk by this factor

# Stages 2 and 3 get about equal work, which is counted in arcs visited.
_FIRST_ITERATIONS = 6  # of stage 2; the number doubles in each round
_ITERATION_OVERHEAD, _STATE_WORK = 10_000, 30
_BACKWARD_IDLE_STATE_WORK = 480  # going backward with idle time, a state has children for every idle period
_REVERSAL_MEMORY = 5  # a backward pass needs a memory limit of this many times the network's size
_UNUSED_DIRECTION_DECAY = 0.6  # shrinks the gap recorded for the other direction, so that it is tried again

_MIN_TARGET_GAIN = 1 / 16  # a lowered target must promise to close more than this share of the gap
_WARM_START_SHARE = 0.3  # of the time


class _Solver:
    """The state of the method on a core problem: the incumbent, the lower bound and the target."""

    def __init__(self, problem: Problem, order: Ints, budget: Budget, effort: float) -> None:
        self.problem, self.budget = problem, budget
        self.work_left = effort * problem.n * (horizon_slots(problem) + 1)  # for stage 2, in arcs
        self.grid, self.incumbent, self.lower = time_grid(problem), order, 0
        self.upper = self.target = problem.value(order)
        self.best_multipliers: list[Floats] = []  # of stage 1 and of stage 2

    @property
    def running(self) -> bool:
        """Whether a schedule below the target may still exist, and the limits allow looking for it."""
        return self.lower < self.target and self.work_left >= 0 and not self.budget.spent

    def update_incumbent(self, order: Ints) -> None:
        """Keep the order if it is better than the incumbent."""
        if (value := self.problem.value(order)) < self.upper:
            self.incumbent, self.upper, self.target = order.copy(), value, min(value, self.target)

    def scale(self, multipliers: Floats) -> tuple[Ints, int]:
        """Convert the multipliers to the integer scale of the labels. Return them, and their sum.

        There are n + 1 scaled multipliers. The last, for idle time, is 0.
        """
        grid, scaled = self.grid, np.zeros(len(multipliers) + 1, np.int64)
        clipped = np.minimum(np.maximum(multipliers, -grid.max_multiplier), grid.max_multiplier)
        scaled[:-1] = clipped * (grid.unit // (grid.mask + 1))
        scaled *= grid.mask + 1  # leaves the job bits of a label free
        return scaled, sum(scaled.tolist())

    def cutoff(self, multiplier_sum: int) -> int:
        """Return the greatest scaled reduced cost that a schedule below the target can have."""
        return (self.target - 1) * self.grid.unit - multiplier_sum

    def update_bound(self, scaled_bound: int) -> None:
        """Record a lower bound, on the scale of the labels, that holds if the optimum is below the target."""
        self.lower = max(self.lower, min(self.target, -(-scaled_bound // self.grid.unit)))

    def iterate(self, paths: OneCycleFreePaths | TwoCycleFreePaths, dual: DualSearch, count: int) -> None:
        """Run up to `count` subgradient iterations, with reduced-cost fixing whenever the gap has shrunk."""
        for _ in range(count):
            if dual.converged or not self.running:
                return
            scaled, total = self.scale(dual.multipliers)
            cost, path = paths.shortest_path(scaled)
            self.update_bound(cost + total)
            bound, cutoff = (cost + total) / self.grid.unit, self.cutoff(total)
            subgradient = dual.required - np.bincount(path, minlength=self.problem.n)
            if len(path) == self.problem.n and not subgradient.any():  # the path is a schedule
                self.update_incumbent(path)
            dual.step(bound, subgradient, self.target)
            if self.target - bound < _FIXING_RATIO * dual.gap_at_last_fixing and self.running:
                dual.gap_at_last_fixing = self.target - bound
                paths.fix_by_reduced_cost(scaled, cutoff)

    def run_stage_1(self, stage_1: OneCycleFreePaths, multipliers: Floats) -> Floats:
        """Return better multipliers. Stage 2 is so much stronger that slow gains are not worth the time."""
        dual, gap = DualSearch(multipliers, required=(self.grid.p > 0).astype(float)), math.inf
        self.iterate(stage_1, dual, 1)
        while self.running and self.target - dual.best_bound < (1 - _MIN_BATCH_GAIN) * gap:
            gap = self.target - dual.best_bound
            self.iterate(stage_1, dual, _BATCH_ITERATIONS)
        return dual.best_multipliers

    def run_stages_2_and_3(self, stage_2: TwoCycleFreePaths, multipliers: Floats) -> None:
        """Alternate subgradient iterations and passes of the DP, and double the work of both in each round.

        Each helps the other: better multipliers tighten the DP's bounds, and the DP finds better incumbents.
        """
        n, max_width = self.problem.n, max_beam_width(self.problem.n, self.budget)
        dual, iterations, width = DualSearch(multipliers, required=np.ones(n)), _FIRST_ITERATIONS, 0
        gap_left = {False: 0.0, True: 0.0}  # the gap after the latest pass, keyed by `backward`
        while self.running and not (width == max_width and dual.converged):
            self.work_left -= iterations * stage_2.pass_work
            self.iterate(stage_2, dual, iterations)
            self.best_multipliers[1] = dual.best_multipliers
            if not self.running:
                return
            # The DP works best from the end of the horizon at which the relaxation is weak.
            may_reverse = _REVERSAL_MEMORY * stage_2.bytes < self.budget.memory
            backward = may_reverse and gap_left[True] < gap_left[False]
            state_work = _BACKWARD_IDLE_STATE_WORK if backward and self.grid.has_idle_time else _STATE_WORK
            work = iterations * (stage_2.pass_work + _ITERATION_OVERHEAD)
            width = min(max_width, 1 + work // (n * state_work))
            scaled, total = self.scale(dual.best_multipliers)
            old_target, cutoff = self.target, self.cutoff(total)
            order, least_dropped = beam_pass(stage_2, scaled, cutoff, width, backward, self.budget)
            if order is not None:
                self.update_incumbent(order)
                dual.keep_step_size(old_target, self.target)
                stage_2.fix_by_reduced_cost(scaled, self.cutoff(total))
            self.update_bound(least_dropped + total)
            gap_left[backward] = cutoff - least_dropped
            gap_left[not backward] *= _UNUSED_DIRECTION_DECAY
            iterations *= 2

    def run(self, multipliers: Floats, for_stage_2: Floats | None = None) -> None:
        """Run all stages. Stage 2 starts from the multipliers of stage 1, unless it is given its own.

        If the network is too large, the target is lowered by bisection, because a lower cutoff leaves fewer
        arcs. Finding no schedule below a target proves that target to be a lower bound.
        """
        stage_1 = OneCycleFreePaths(self.grid, completion_windows(self.problem, self.grid.precedes))
        multipliers, failed_target = self.run_stage_1(stage_1, multipliers), INFINITY
        self.best_multipliers = [multipliers, multipliers]
        while self.running and self.target - self.lower > _MIN_TARGET_GAIN * (self.upper - self.lower):
            scaled, total = self.scale(multipliers)
            narrowed = copy.copy(stage_1)  # what is removed for this target may be needed for a higher one
            narrowed.shortest_path(scaled)
            narrowed.fix_by_reduced_cost(scaled, self.cutoff(total))
            max_arcs = _ARCS_PER_SECOND * self.budget.seconds_left
            if stage_2 := build_stage_2(narrowed, scaled, self.cutoff(total), max_arcs, self.budget):
                self.run_stages_2_and_3(stage_2, multipliers if for_stage_2 is None else for_stage_2)
            del stage_2  # frees its memory before the next network is built
            if self.lower < self.target:
                failed_target = self.target
            self.target = self.upper if failed_target > self.upper else (self.lower + failed_target) // 2


def _solve_core(core: Problem, order: Ints, start: Floats, budget: Budget, effort: float) -> tuple[Ints, int]:
    """Return an order and a lower bound for a core problem, from the multipliers `start`.

    On a long horizon, the problem is first solved on a coarser time grid. That gives a good order, and
    multipliers for both stages. No bound is taken from it.
    """
    coarse, multipliers = rounded(core), [start]
    if coarse is not core and _core_fits(coarse):
        warm_start = _Solver(coarse, order, budget.share(_WARM_START_SHARE), effort)
        warm_start.run(start)
        order = min(order, descend(core, warm_start.incumbent, budget)[0], key=core.value)
        if warm_start.work_left < 0:
            return order, 0
        # A multiplier estimates what its job adds to the optimum. Each unit of length that was rounded away
        # adds the weight of the late jobs from that job on.
        p, d, r, w, _ = core.take(order)
        late_weight_from = np.cumsum((w * (completion_times_in_order(p, r) > d))[::-1])[::-1][
            np.argsort(order)
        ]
        correction, effort = late_weight_from * (core.p - coarse.p), math.inf
        multipliers = [found + correction for found in warm_start.best_multipliers]
    solver = _Solver(core, order, budget, effort)
    solver.run(*multipliers)
    return solver.incumbent, solver.lower


def _core_fits(core: Problem) -> bool:
    slots = horizon_slots(core)
    small_enough = core.n <= _MAX_JOBS and slots <= _MAX_SLOTS and core.n * slots <= _MAX_JOBS_TIMES_SLOTS
    return small_enough and label_unit(core) > 0


def fits(problem: Problem) -> bool:
    """Return whether the method applies: the horizon is short enough, and no label can overflow."""
    core = core_of(problem).problem
    return not core.n or _core_fits(core)


def solve_with_effort(
    problem: Problem, initial: Ints | None, budget: Budget, start: CapacityMultipliers | None, effort: float
) -> tuple[Ints, int]:
    """Run the method as `time_indexed` does, and return an order and a lower bound.

    It gives up once stage 2 has visited `effort` arcs for each pair of a job and a slot.
    """
    first, jobs, last, core = core_of(problem)
    if core.n and not _core_fits(core):
        raise InputError(f"time_indexed does not apply: it needs {NEEDS}")
    start = start or capacity_multipliers(problem, budget)
    order = start.order if initial is None else as_order(initial, problem.n)
    core_order, bound = order.argsort()[jobs].argsort(), 0
    if core.n and _SLOT_BYTES * horizon_slots(core) + _JOB_PAIR_BYTES * core.n**2 <= budget.memory:
        core_order, bound = _solve_core(core, core_order, start.subproblem_values[jobs], budget, effort)
    order = np.concatenate([first, jobs[core_order], last])
    return order, max(start.bound, bound + unavoidable_cost(problem))


@time_limited
def time_indexed(
    problem: Problem,
    initial: Ints | None = None,
    budget: Budget = UNLIMITED,
    prices: CapacityMultipliers | None = None,
    *,
    time_limit: float | None = None,
) -> Outcome:
    """Minimise the total tardiness, weighted or not, exactly, with or without release dates.

    This is the Lagrangian method of Tanaka, Fujikuma and Araki on a time-indexed network, with a dynamic
    programme over job sets as its last stage. Its time and memory grow with the length of the horizon.

    Parameters
    ----------
    problem : Problem
        A tardiness or completion-time problem. Let a slot be the greatest common divisor of the processing
        times and release dates. There may be at most 2,000 jobs that can be late, 10⁷ slots up to the
        horizon, and 10⁹ pairs of a job and a slot.
    initial : array of int, optional
        An order to improve on, as job indices from 0. A good one saves time and memory. By default it comes
        from the Lagrangian relaxation of the machine's capacity.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    prices : CapacityMultipliers, optional
        The solution of the capacity relaxation, if `solve` has it already. It gives the first multipliers.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        The best order found and a lower bound. The order's value equals the bound unless a limit was reached.

    Raises
    ------
    InputError
        If the problem has another objective, changeovers, precedences or deadlines; if it is too large, or
        its costs could overflow 64-bit integers; or if `initial` is not a permutation of the jobs.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([4, 2, 6], due=[5, 6, 5], weight=[1, 2, 3])
    >>> order, lower_bound = om.exact.time_indexed(jobs.problem("weighted-tardiness"))
    >>> order.tolist(), lower_bound
    ([2, 1, 0], 14)
    """
    SCOPE.require(problem, "time_indexed")
    return Outcome(*solve_with_effort(problem, initial, budget, prices, math.inf))
