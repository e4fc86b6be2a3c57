"""Dynasearch: the best set of moves with disjoint spans, found by dynamic programming.

It serves both sum objectives, without release dates. Our copy of the paper has lost the recursion, so this is
the standard one, of Congram, Potts and van de Velde: F(j) is the least, over i ≤ j, of F(i − 1) plus the cost
of positions i to j with their ends swapped. The kernel keeps changes in cost, and prices a swap only if a
bound cannot reject it. notebooks/essays/dynasearch_method.ipynb has the plain form.
"""

import numpy as np

from .._methods.heuristics.moves import BACKWARD, FORWARD, SWAP, make_move
from .._methods.heuristics.swap_evaluation import (
    COST_BEFORE,
    END,
    P,
    cost_at,
    fill_profile,
    new_profile,
    swap_change,
)
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import INFINITY, Bools, Ints, bare_kernel, kernel
from ..model._objectives import SUMS_FROM_ZERO, Outcome, Problem, as_order

# Rows of the DP's table: the best change in the first j positions, and the move that ends there.
_CHANGE, _FROM, _MOVE, _OVERTAKING, _BLOCKED = range(5)
_Relation = tuple[Bools, bool]  # which jobs precede which, and whether only a swap's own pair is checked
_NO_RELATION = np.zeros((0, 0), np.bool_), False
# Iterated dynasearch returns to a valley's best minimum every _PATIENCE failures, and leaves after _GIVE_UP.
_KICK_SWAPS, _PATIENCE, _GIVE_UP = 6, 2, 40


@bare_kernel
def _step(
    problem: Problem,
    order: Ints,
    profile: Ints,
    table: Ints,
    insertions: bool,
    relation: _Relation,
    budget: Budget,
) -> int:
    """Move to the best neighbour, and return its cost."""
    kind, n = problem.kind, len(order)
    precedes, pair_only = relation
    cost = fill_profile(problem, order, profile, 0 * n)
    for j in range(n):
        if spent(budget):
            return cost
        best, origin, move = table[_CHANGE, j], j, SWAP
        table[_OVERTAKING, j] = table[_BLOCKED, j] = overtaken = 0
        for i in range(j - 1, -1, -1):
            if len(precedes) and precedes[order[i], order[j]]:
                if pair_only:
                    continue
                # No move may take j to i or beyond, and from now on none may take i this far.
                for k in range(i + 1):
                    table[_BLOCKED, k] |= precedes[order[k], order[j]]
                break
            if table[_BLOCKED, i]:
                continue
            change = table[_CHANGE, i] + swap_change(kind, profile, i, j, best - table[_CHANGE, i])
            if change < best:
                best, origin, move = change, i, SWAP
            if insertions:
                base = table[_CHANGE, i] - (profile[COST_BEFORE, j + 1] - profile[COST_BEFORE, i])
                table[_OVERTAKING, i] += cost_at(kind, profile, j, profile[END, j] - profile[P, i])
                change = base + table[_OVERTAKING, i] + cost_at(kind, profile, i, profile[END, j])
                if change < best:
                    best, origin, move = change, i, FORWARD
                overtaken += cost_at(kind, profile, i, profile[END, i] + profile[P, j])
                end = profile[END, i] - profile[P, i] + profile[P, j]
                change = base + overtaken + cost_at(kind, profile, j, end)
                if change < best:
                    best, origin, move = change, i, BACKWARD
        table[_CHANGE, j + 1], table[_FROM, j], table[_MOVE, j] = best, origin, move

    j = n - 1
    while j > 0:
        make_move(order, table[_MOVE, j], table[_FROM, j], j)
        j = table[_FROM, j] - 1
    return int(cost + table[_CHANGE, n])


@kernel
def _iterate(
    problem: Problem,
    order: Ints,
    profile: Ints,
    insertions: bool,
    relation: _Relation,
    settings: tuple[int, int, int, int],
    seed: int,
    budget: Budget,
) -> Ints:
    np.random.seed(seed)
    restarts, swaps, patience, floor = settings
    n = len(order)
    table = np.zeros((5, n + 1), np.int64)
    best, least = order.copy(), INFINITY
    anchor, anchor_cost, failures = best, INFINITY, 0
    for _ in range(restarts + 1):
        cost, before = INFINITY - 1, INFINITY
        while cost < before:
            cost, before = _step(problem, order, profile, table, insertions, relation, budget), cost
        if cost < least:
            best, least = order.copy(), cost
        if least <= floor or spent(budget):
            break
        failures = 0 if cost < anchor_cost else failures + 1
        if cost <= anchor_cost:
            anchor, anchor_cost = order.copy(), cost
        elif failures % patience == 0:
            order = anchor.copy()
            if failures >= _GIVE_UP:
                anchor_cost = INFINITY
        for _ in range(swaps):
            i, j = np.random.randint(0, n), np.random.randint(0, n)
            order[i], order[j] = order[j], order[i]
    return best


def dynasearch_step(
    problem: Problem,
    order: Ints,
    insertions: bool = False,
    precedes: Bools | None = None,
    *,
    restriction: str = "all",
) -> Ints:
    """The best order that a set of independent swaps, and of insertions if asked, makes from `order`."""
    SUMS_FROM_ZERO.require(problem, "dynasearch_step")
    order, table = as_order(order, problem.n), np.zeros((5, problem.n + 1), np.int64)
    relation = _checked(problem, precedes, restriction, insertions)
    _step(problem, order, new_profile(problem.n), table, insertions, relation, UNLIMITED)
    return order


def _checked(problem: Problem, precedes: Bools | None, restriction: str, insertions: bool) -> _Relation:
    if restriction not in ("all", "pair"):
        raise InputError(f"restriction must be 'all' or 'pair', not {restriction!r}")
    if precedes is not None and (insertions or precedes.shape != (problem.n, problem.n)):
        raise InputError("a precedence relation needs a row and a column per job, and goes with swaps only")
    return _NO_RELATION if precedes is None else (precedes, restriction == "pair")


def zs_dyn(
    problem: Problem,
    initial: Ints,
    restarts: int = 7,
    swaps: int = 6,
    precedes: Bools | None = None,
    seed: int = 0,
    budget: Budget = UNLIMITED,
    *,
    restriction: str = "all",
) -> Outcome:
    """The paper's ZS_DYN: descend, then restart from the latest local minimum after `swaps` random swaps.

    Under the `restriction` "all", a swap may reverse no pair of `precedes`, the jobs in between included.
    Under "pair", it is forbidden only if the first of its two jobs precedes the second.
    """
    SUMS_FROM_ZERO.require(problem, "zs_dyn")
    order, relation = as_order(initial, problem.n), _checked(problem, precedes, restriction, False)
    settings = restarts, swaps, INFINITY, 0
    return Outcome(_iterate(problem, order, new_profile(problem.n), False, relation, settings, seed, budget))


def iterated_dynasearch(
    problem: Problem,
    initial: Ints,
    restarts: int = INFINITY,
    floor: int = 0,
    seed: int = 0,
    budget: Budget = UNLIMITED,
) -> Outcome:
    """ZS_DYN with insertions, and a return to the best minimum nearby after every few failures."""
    SUMS_FROM_ZERO.require(problem, "iterated_dynasearch")
    order, settings = as_order(initial, problem.n), (restarts, _KICK_SWAPS, _PATIENCE, floor)
    return Outcome(
        _iterate(problem, order, new_profile(problem.n), True, _NO_RELATION, settings, seed, budget)
    )
