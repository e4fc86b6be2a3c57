"""The lower bound of `branch_and_bound`: a Lagrangian state-space relaxation on a coarse time grid.

A schedule is a path through time whose steps are jobs. The constraint "job j occurs exactly once" is relaxed
with a multiplier u_j ≥ 0, so that a path may omit or repeat jobs, though no job may directly follow itself.
Let F(t) be the cost of the shortest such path that starts at time t or later:

    F(t) = min( F(t + 1),  min over j with r_j ≤ t of  w_j (t + p_j − d_j)⁺ − u_j + F(t + p_j) ),

with F = 0 at the horizon. Any schedule of a set S of jobs that starts at time t is one such path, so it costs
at least F(t) + Σ_{j in S} u_j. To forbid direct repetition, each time keeps the two shortest paths whose
first jobs differ.

A long horizon is divided into slots, and all processing times and release dates are rounded down to whole
slots. No job then ends later than in the real schedule, so the bound stays valid. A job that is shorter than
one slot appears on no path. Its multiplier is fixed at the cost that it has even if it starts at its release.

The multipliers are improved by subgradient steps. The subgradient for job j is 1 minus the number of times
that j occurs on the shortest path from time 0.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Floats, Ints, bare_kernel, kernel
from ...model._objectives import Problem, completion_times_in_order
from ..bounds.basics import rounding_margin

_SLOTS_PER_JOB, _MAX_ARCS = 64, 4_000_000  # These limit the slots, and the slots times the jobs.
_FIRST_STEP_SIZE, _TOTAL_DECAY = 0.15, 0.003  # The step size falls geometrically, by this factor in all.


class Relaxation(NamedTuple):
    """The multipliers, and the shortest paths under them.

    `length` and `release` are in slots, each of `grid` units of time. `cost[t, 0]` is F at slot t,
    `first_job[t, 0]` is the first job on that path, or −1 if it has none, and `first_end[t, 0]` is the slot
    at which that job ends. Column 1 describes the shortest path with a different first job.
    """

    grid: int
    length: Ints
    release: Ints
    multipliers: Floats
    cost: Floats
    first_job: Ints
    first_end: Ints

    def margin(self) -> float:
        """Return the largest rounding error in a bound that is made of these multipliers and costs."""
        magnitude = self.multipliers.sum() + len(self.cost) * self.multipliers.max()
        return rounding_margin(float(magnitude), len(self.cost) + len(self.multipliers))

    def bound(self) -> int:
        """Return the lower bound for the whole problem."""
        return math.ceil(float(self.multipliers.sum() + self.cost[0, 0]) - self.margin())


def trivial_relaxation(problem: Problem) -> Relaxation:
    """Return the relaxation with all multipliers 0, which bounds the cost of any set of jobs by 0."""
    p, _, r, _, _ = problem
    horizon = int(p.sum() + r.max())
    slots = max(1, min(_SLOTS_PER_JOB * problem.n, _MAX_ARCS // problem.n))
    divisor = int(np.gcd.reduce(np.append(p, r))) or 1
    grid = divisor * max(1, horizon // (divisor * slots))
    shape = horizon // grid + 2, 2
    paths = np.zeros(shape), np.full(shape, -1), np.zeros(shape, np.int64)
    return Relaxation(grid, p // grid, r // grid, np.zeros(problem.n), *paths)


@bare_kernel
def _shortest_paths(problem: Problem, relaxation: Relaxation) -> None:
    """Fill in the paths of `relaxation` for its current multipliers, backwards in time."""
    _, d, _, w, _ = problem
    grid, length, release, multipliers, cost, first_job, first_end = relaxation
    horizon = len(cost) - 2
    # Each is a path's cost, first job and first end. They carry over to earlier times, which allows idle
    # time.
    best = second = (0.0, first_job[-1, 0], horizon)
    for t in range(horizon, -1, -1):
        for j in range(len(d)):
            end = t + length[j]
            tardiness = max(0, end * grid - d[j])
            if t < release[j] or end == t or end > horizon:
                continue
            value = w[j] * tardiness - multipliers[j] + cost[end, int(first_job[end, 0] == j)]
            if value < best[0]:
                best, second = (value, j, end), second if j == best[1] else best
            elif value < second[0] and j != best[1]:
                second = (value, j, end)
        cost[t, 0], first_job[t, 0], first_end[t, 0] = best
        cost[t, 1], first_job[t, 1], first_end[t, 1] = second


@kernel
def _subgradient_ascent(
    problem: Problem, relaxation: Relaxation, scale: Floats, upper_bound: int, iterations: int, budget: Budget
) -> None:
    """Leave the best multipliers found, and their paths, in `relaxation`.

    The direction is the subgradient plus half of the previous direction. Job j's step is scaled by
    `scale[j]`.
    """
    multipliers, first_job, n = relaxation.multipliers, relaxation.first_job, len(scale)
    best_bound, best_multipliers, direction = -np.inf, multipliers.copy(), np.zeros(n)
    for iteration in range(iterations):
        _shortest_paths(problem, relaxation)
        bound = relaxation.cost[0, 0] + multipliers.sum()
        if bound > best_bound:
            best_bound, best_multipliers = bound, multipliers.copy()
        if best_bound > upper_bound - 0.99 or spent(budget):
            break
        for j in range(n):
            direction[j] = direction[j] / 2 + (relaxation.length[j] > 0)
        t = column = 0
        while first_job[t, column] >= 0:
            job = first_job[t, column]
            direction[job] -= 1
            t = relaxation.first_end[t, column]
            column = int(first_job[t, 0] == job)
        step_size = _FIRST_STEP_SIZE * _TOTAL_DECAY ** (iteration / iterations)
        for j in range(n):
            multipliers[j] = max(0.0, multipliers[j] + step_size * scale[j] * direction[j])
    for j in range(n):
        multipliers[j] = best_multipliers[j]
    _shortest_paths(problem, relaxation)


def optimised_relaxation(problem: Problem, order: Ints, iterations: int, budget: Budget) -> Relaxation:
    """Return the relaxation after that many subgradient iterations.

    Each multiplier starts from an estimate of what its job adds to the cost of the good order `order`: its
    own weighted tardiness, plus half of the delay that it causes to the late jobs from its position on.
    """
    relaxation = trivial_relaxation(problem)
    p, d, r, w, _ = problem.take(order)
    tardiness = np.maximum(completion_times_in_order(p, r) - d, 0)
    estimate = w * tardiness + p * np.cumsum((w * (tardiness > 0))[::-1])[::-1] / 2
    relaxation.multipliers[order] = np.where(p < relaxation.grid, w * np.maximum(r + p - d, 0), estimate)
    scale = problem.p * (estimate.sum() + w.sum()) / max(p.sum(), 1)
    _subgradient_ascent(problem, relaxation, scale, problem.value(order), iterations, budget)
    return relaxation
