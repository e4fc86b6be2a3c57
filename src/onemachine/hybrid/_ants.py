"""The hybrid paper's ant colony and hybrid for 1||ΣT. They differ only in how an ant builds its order.

A denominator below 1 counts as 1, the smallest positive value in whole-number data.
notebooks/essays/hybrid_method.ipynb has the same ants in plain Python.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._methods.heuristics.swap_evaluation import fill_profile, new_profile
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import Floats, Ints, bare_kernel, inlined, kernel
from ..model._objectives import PLAIN_TARDINESS, Problem
from ._elimination import fill_kept
from ._restarting_swaps import BLOCK
from ._swap_search import SWAP_SEARCHES, improve

HEURISTICS = ("edd", "mdd", "l-mdd", "spt")
REINFORCED = ("searched", "built", "latest")
_EDD, _MDD, _L_MDD, _SPT = range(4)
_SEARCHED, _BUILT, _LATEST = range(3)
_REMEMBERED = 31  # orders that have been searched


@dataclass(frozen=True)
class Colony:
    """The settings of both algorithms. τ₀ is 1 / (m · the tardiness of the due-date order).

    `swap_search` is the `kind` of the function `swap_search` that improves each ant's order. `reinforce` is
    the order that the pheromone rewards: the best so far once "searched", the best so far as an ant "built"
    it, or the "latest" that an ant built.
    """

    ants: int = 100
    alpha: float = 1.0
    beta: float = 2.0
    rho: float = 0.1
    q0: float = 0.9
    m: float = 1.0
    heuristic: str = "mdd"
    swap_search: str = "first"
    reinforce: str = "searched"

    def __post_init__(self) -> None:
        for name, holds, allowed in (
            ("ants", self.ants >= 1, "at least 1"),
            ("rho", 0 <= self.rho < 1, "from 0 to below 1"),
            ("q0", 0 <= self.q0 <= 1, "from 0 to 1"),
            ("m", self.m > 0, "above 0"),
            ("heuristic", self.heuristic in HEURISTICS, f"one of {', '.join(HEURISTICS)}"),
            ("swap_search", self.swap_search in SWAP_SEARCHES, f"one of {', '.join(SWAP_SEARCHES)}"),
            ("reinforce", self.reinforce in REINFORCED, f"one of {', '.join(REINFORCED)}"),
        ):
            if not holds:
                raise InputError(f"{name} must be {allowed}, not {getattr(self, name)!r}")


class ColonyRun(NamedTuple):
    """The best order and its value, how many ants went, and the pheromone by (position, job)."""

    order: Ints
    value: int
    ants: int
    pheromone: Floats


@inlined
def _draw(weights: Floats, count: int) -> int:
    total = 0.0
    for k in range(count):
        total += weights[k]
    left = np.random.random() * total
    for k in range(count - 1):
        left -= weights[k]
        if left < 0:
            return k
    return count - 1


@bare_kernel
def _tardiness_under_mdd(p: Ints, d: Ints, rest: Ints, first: int, now: int, scratch: Ints) -> int:
    """The tardiness of `rest` from `now`, if its job number `first` leads and MDD orders the others."""
    for k in range(len(rest)):
        scratch[k] = rest[k]
    total, chosen = 0, first
    for count in range(len(rest) - 1, -1, -1):
        job, scratch[chosen] = scratch[chosen], scratch[count]
        now += p[job]
        total += max(0, now - d[job])
        chosen = 0
        for k in range(1, count):
            if max(now + p[scratch[k]], d[scratch[k]]) < max(now + p[scratch[chosen]], d[scratch[chosen]]):
                chosen = k
    return total


@bare_kernel
def _plain_ant(
    problem: Problem,
    tau: Floats,
    order: Ints,
    appeal: Floats,
    scratch: Ints,
    rule: tuple[float, float, float, int],
) -> None:
    """Fill the positions in turn. `order` comes in due-date order, which breaks ties."""
    p, d = problem.p, problem.d
    alpha, beta, q0, heuristic = rule
    now = so_far = 0
    for i in range(len(order)):
        rest, chosen = order[i:], 0
        for k, j in enumerate(rest):
            if heuristic == _L_MDD:
                cost = so_far + _tardiness_under_mdd(p, d, rest, k, now, scratch)
            else:
                cost = max(now + p[j], d[j]) if heuristic == _MDD else d[j] if heuristic == _EDD else p[j]
            size = float(max(cost, 1))
            # The paper's exponents need no call to pow, which would take most of the time.
            appeal[k] = (
                tau[i, j] / (size * size) if alpha == 1 and beta == 2 else tau[i, j] ** alpha / size**beta
            )
            if appeal[k] > appeal[chosen]:
                chosen = k
        if np.random.random() >= q0:
            chosen = _draw(appeal, len(rest))
        job = rest[chosen]
        for k in range(chosen, 0, -1):
            rest[k] = rest[k - 1]
        rest[0], now = job, now + p[job]
        so_far += max(0, now - d[job])


@bare_kernel
def _hybrid_ant(
    problem: Problem, tau: Floats, order: Ints, appeal: Floats, kept: Ints, pending: Ints
) -> None:
    """Algorithm A with one random branch. `order` comes in due-date order, and each part stays in it."""
    pending[0, 0], pending[0, 1], pending[0, 2] = 0, len(order), 0
    depth = 1
    while depth:
        depth -= 1
        low, high, start = pending[depth, 0], pending[depth, 1], pending[depth, 2]
        count, longest = fill_kept(problem.p, problem.d, order[low:high], start, kept)
        job = order[low + longest]
        for k in range(count):
            appeal[k] = tau[low + kept[k, 0], job] / max(kept[k, 2], 1)
        chosen = _draw(appeal, count) if count > 1 else 0
        position = low + kept[chosen, 0]
        for k in range(low + longest, position):
            order[k] = order[k + 1]
        order[position] = job
        for part in ((low, position, start), (position + 1, high, kept[chosen, 1])):
            if part[1] - part[0] > 1:
                pending[depth, 0], pending[depth, 1], pending[depth, 2] = part
                depth += 1


@inlined
def _is_new(order: Ints, remembered: Ints) -> bool:
    """Whether `order` differs from the remembered one, which it then replaces."""
    new = False
    for k, job in enumerate(order):
        new |= remembered[k] != job
        remembered[k] = job
    return new


@kernel
def _send_ants(
    problem: Problem,
    by_due_date: Ints,
    profile: Ints,
    hybrid: bool,
    rule: tuple[float, float, float, int],
    settings: tuple[int, float, float, int, int],
    target: int,
    seed: int,
    budget: Budget,
) -> tuple[Ints, int, int, Floats]:
    np.random.seed(seed)
    n = len(by_due_date)
    ants, rho, m, swap_search, reinforce = settings
    best, least = by_due_date, fill_profile(problem, by_due_date, profile, 0 * n)
    tau0 = 1 / (m * max(least, 1))
    tau = np.full((n, n), tau0)
    if least == 0:
        return best, least, 1, tau
    appeal, scratch, rows = np.empty(n), np.empty(n, np.int64), np.empty((2, n, 3), np.int64)
    trail, trail_value = best, least  # the order that the pheromone rewards
    searched = np.full((_REMEMBERED, n), -1)
    for ant in range(1, ants + 1):
        order = by_due_date.copy()
        if hybrid:
            _hybrid_ant(problem, tau, order, appeal, rows[0], rows[1])
        else:
            _plain_ant(problem, tau, order, appeal, scratch, rule)
        # An ant never returns to a position, so its local updates can wait until it has finished.
        for i, j in enumerate(order):
            tau[i, j] = (1 - rho) * tau[i, j] + rho * tau0
        value = fill_profile(problem, order, profile, 0 * n)
        if reinforce == _LATEST or (reinforce == _BUILT and (ant == 1 or value < trail_value)):
            trail, trail_value = order.copy(), value
        # A settled colony repeats itself, and searching an order again finds nothing better.
        if _is_new(order, searched[value % _REMEMBERED]):
            value = improve(problem, order, profile, swap_search, budget)
        if ant == 1 or value < least:
            best, least = order, value
        if least <= target or spent(budget):
            break
        if reinforce == _SEARCHED:
            trail, trail_value = best, least
        for i in range(n):
            for j in range(n):
                tau[i, j] *= 1 - rho
            tau[i, trail[i]] += rho / max(trail_value, 1)
    return best, least, ant, tau


def ant_colony(
    problem: Problem,
    colony: Colony | None = None,
    hybrid: bool = False,
    target: int = 0,
    seed: int = 0,
    budget: Budget = UNLIMITED,
) -> ColonyRun:
    """One run of ACO, or of the hybrid. It ends early when an ant reaches `target`."""
    PLAIN_TARDINESS.require(problem, "ant_colony")
    c = colony or Colony()
    rule = float(c.alpha), float(c.beta), float(c.q0), HEURISTICS.index(c.heuristic)
    search, reinforce = SWAP_SEARCHES.index(c.swap_search), REINFORCED.index(c.reinforce)
    settings = c.ants, float(c.rho), float(c.m), search, reinforce
    order, profile = problem.by_due_date(), new_profile(problem.n + BLOCK)
    return ColonyRun(*_send_ants(problem, order, profile, hybrid, rule, settings, target, seed, budget))
