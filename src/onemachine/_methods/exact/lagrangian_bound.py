"""The branch and bound's relaxation, which takes a horizon of any length.

A job need not run exactly once, but earns a reward each time that it does. The best such schedule is a
shortest path over time. Long horizons are rounded down to a grid, which is still a relaxation.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Floats, Ints, bare_kernel, kernel
from ...model._objectives import Problem, early_ends
from ..bounds.basics import rounding_margin

_MOST_ARCS = 4_000_000
_SLOTS_PER_JOB = 64


class Rewards(NamedTuple):
    """From time t, a set of jobs costs at least its rewards plus ahead[t // grid, 0], up to rounding.

    `first` is the first job on that path and `end` its end. Column 1 is the best path with another first job.
    """

    grid: int
    length: Ints
    release: Ints
    reward: Floats
    ahead: Floats
    first: Ints
    end: Ints

    def margin(self) -> float:
        size = self.reward.sum() + len(self.ahead) * self.reward.max()
        return rounding_margin(float(size), len(self.ahead) + len(self.reward))

    def bound(self) -> int:
        return math.ceil(float(self.reward.sum() + self.ahead[0, 0]) - self.margin())


def zero_rewards(problem: Problem) -> Rewards:
    p, _, r, _, _ = problem
    horizon = int(p.sum() + r.max())
    slots = max(1, min(_SLOTS_PER_JOB * problem.n, _MOST_ARCS // problem.n))
    step = int(np.gcd.reduce(np.append(p, r))) or 1
    grid = step * max(1, horizon // (step * slots))
    shape = horizon // grid + 2, 2
    paths = np.zeros(shape), np.full(shape, -1), np.zeros(shape, np.int64)
    return Rewards(grid, p // grid, r // grid, np.zeros(problem.n), *paths)


@bare_kernel
def _shortest_paths(problem: Problem, rewards: Rewards) -> None:
    """Fill in the paths for the present rewards. No job may follow itself."""
    _, d, _, w, _ = problem
    grid, length, release, reward, ahead, first, ends = rewards
    horizon = len(ahead) - 2
    best = second = (0.0, first[-1, 0], horizon)
    for t in range(horizon, -1, -1):
        for j in range(len(d)):
            end = t + length[j]
            late = max(0, end * grid - d[j])
            if t < release[j] or end == t or end > horizon:
                continue
            value = w[j] * late - reward[j] + ahead[end, int(first[end, 0] == j)]
            if value < best[0]:
                best, second = (value, j, end), second if j == best[1] else best
            elif value < second[0] and j != best[1]:
                second = (value, j, end)
        ahead[t, 0], first[t, 0], ends[t, 0] = best
        ahead[t, 1], first[t, 1], ends[t, 1] = second


@kernel
def _ascend(
    problem: Problem, rewards: Rewards, stride: Floats, upper: int, steps: int, budget: Budget
) -> None:
    """Subgradient steps that shrink geometrically, with some momentum. The best rewards are left in place."""
    reward, first, n = rewards.reward, rewards.first, len(stride)
    jobs, best_reward, direction = np.arange(n), reward.copy(), np.zeros(n)
    best = -np.inf
    for step in range(steps):
        _shortest_paths(problem, rewards)
        if rewards.ahead[0, 0] + reward.sum() > best:
            best, best_reward = rewards.ahead[0, 0] + reward.sum(), reward.copy()
        if best > upper - 0.99 or spent(budget):
            break
        for j in jobs:
            direction[j] = direction[j] / 2 + (rewards.length[j] > 0)
        t = column = 0
        while first[t, column] >= 0:
            j = first[t, column]
            direction[j] -= 1
            t = rewards.end[t, column]
            column = int(first[t, 0] == j)
        pace = 0.15 * 0.003 ** (step / steps)
        for j in jobs:
            reward[j] = max(0.0, reward[j] + pace * stride[j] * direction[j])
    for j in jobs:
        reward[j] = best_reward[j]
    _shortest_paths(problem, rewards)


def tuned_rewards(problem: Problem, order: Ints, steps: int, budget: Budget) -> Rewards:
    """Rewards for a high bound. The search starts from what each job adds to the cost of a good order."""
    rewards = zero_rewards(problem)
    p, d, r, w, _ = problem.take(order)
    tardiness = np.maximum(early_ends(p, r) - d, 0)
    guess = w * tardiness + p * np.cumsum((w * (tardiness > 0))[::-1])[::-1] / 2
    stride, alone = p * (guess.sum() + w.sum()) / max(p.sum(), 1), w * np.maximum(r + p - d, 0)
    # A job shorter than one slot is on no path, and is worth what it costs alone.
    rewards.reward[order] = np.where(p < rewards.grid, alone, guess)
    _ascend(
        problem, rewards, stride[np.argsort(order)].astype(np.float64), problem.value(order), steps, budget
    )
    return rewards
