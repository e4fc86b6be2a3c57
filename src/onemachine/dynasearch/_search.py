"""The swap dynasearch neighbourhood (section 3 of the dynasearch paper), and the search ZS_DYN (section 4).

Two swaps are *independent* if their spans of positions do not overlap. Without release dates, a swap moves no
job outside its span, so the changes in cost of independent swaps add up. An order has 2^(n−1) − 1 neighbours,
one for each non-empty set of independent swaps. Dynamic programming finds the best of them. Let Δ(j) be the
least change in cost from swaps within the first j positions, and δ(i, j) that from the swap of positions
i and j:

    Δ(0) = 0,    Δ(j) = min(Δ(j − 1), min over i < j of Δ(i − 1) + δ(i, j)).

Position j is either left alone or is the end of one swap, so these cases are complete. Our copy of the paper
has lost its recurrence. This is the standard one, of Congram, Potts and van de Velde, written for changes in
cost. It holds for tardiness and for late jobs. It also holds if δ(i, j) is the best of three moves on that
span: the swap, the *forward* insertion of job i just after job j, and the *backward* insertion of job j just
before job i.

A *descent* moves to the best neighbour until the cost no longer falls. Both searches repeat descents, with a
few random swaps in between (iterated local search).

notebooks/essays/dynasearch_method.ipynb has the same algorithms in plain Python.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._methods.heuristics.moves import BACKWARD, FORWARD, SWAP, make_move
from .._methods.heuristics.swap_evaluation import (
    COST_BEFORE,
    END,
    P,
    cost_at,
    entry,
    fill_profile,
    new_profile,
    swap_change,
)
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import INFINITY, Bools, Ints, bare_kernel, inlined, kernel
from .._runtime.time_limit import time_limited
from ..model._objectives import LATE_JOBS, SUMS_FROM_ZERO, TARDINESS, Outcome, Problem, as_order

# The rows of the dynamic program's table, which has a column for each position k, counted from 0:
# - CHANGE: Δ(k), for the positions before k.
# - FROM and MOVE: the first position and the kind of the best move that ends in position k.
# - OVERTAKING: the new cost of the jobs in positions k + 1 to j, if the job in position k moves to j.
# - BLOCKED: whether `precedes` puts the job in position k before some job in positions k + 1 to j. It may
#   then not be swapped with position j, or with any later one.
# In the last two, j is the position that the dynamic program has reached.
_CHANGE, _FROM, _MOVE, _OVERTAKING, _BLOCKED = range(5)

# The tuned constants of `iterated_dynasearch`. The search perturbs the latest local minimum, even a bad one,
# except when it returns to the *anchor*: the best local minimum since the start, or since the anchor was last
# reset. A *failure* is a descent that does not beat the anchor.
_KICK_SWAPS = 6  # random swaps in one perturbation
_PATIENCE = 2  # the search returns to the anchor after every so many failures in a row
_GIVE_UP = 40  # after so many failures in a row, the anchor is reset to the next local minimum


class _Neighbourhood(NamedTuple):
    """Which moves a step may combine."""

    insertions: bool
    precedes: Bools  # the pairs of jobs whose order is fixed (see `_theorem1.py`), or an empty matrix
    pair_only: bool  # whether the relation is checked only for the two jobs that are swapped


def _neighbourhood(n: int, insertions: bool, precedes: Bools | None, restriction: str) -> _Neighbourhood:
    """Check the user's arguments, and put them in the form that the kernels take."""
    if restriction not in ("all", "pair"):
        raise InputError(f"restriction must be 'all' or 'pair', not {restriction!r}")
    if precedes is None:
        precedes = np.zeros((0, 0), np.bool_)
    elif insertions or precedes.shape != (n, n):
        raise InputError("precedes needs a row and a column for each job, and cannot be used with insertions")
    return _Neighbourhood(insertions, precedes, restriction == "pair")


@inlined
def _fill_table(
    kind: int, order: Ints, profile: Ints, table: Ints, neighbourhood: _Neighbourhood, budget: Budget
) -> bool:
    """Run the dynamic program on `order`, which `profile` describes. Returns False if the time runs out."""
    insertions, precedes, pair_only = neighbourhood
    for j in range(len(order)):
        if spent(budget):
            return False
        best, origin, move = table[_CHANGE, j], j, SWAP  # position j is left alone
        p_j, end_j = profile[P, j], profile[END, j]
        table[_OVERTAKING, j] = table[_BLOCKED, j] = 0
        overtaken = 0  # the new cost of the jobs that the job in position j passes, if it goes back to i
        for i in range(j - 1, -1, -1):
            if len(precedes) and precedes[order[i], order[j]]:
                if pair_only:
                    continue
                # A swap of j with i, or with an earlier position, would reverse this pair. The jobs that must
                # precede job j are also blocked from all swaps with later positions.
                for k in range(i + 1):
                    table[_BLOCKED, k] |= precedes[order[k], order[j]]
                break
            if len(precedes) and entry(table, _BLOCKED, i):
                continue
            earlier = entry(table, _CHANGE, i)
            change = earlier + swap_change(kind, profile, i, j, best - earlier)
            if change < best:
                best, origin, move = change, i, SWAP
            if insertions:
                p_i, end_i = entry(profile, P, i), entry(profile, END, i)
                base = earlier - (profile[COST_BEFORE, j + 1] - entry(profile, COST_BEFORE, i))
                table[_OVERTAKING, np.uint64(i)] += cost_at(kind, profile, j, end_j - p_i)
                change = base + entry(table, _OVERTAKING, i) + cost_at(kind, profile, i, end_j)
                if change < best:
                    best, origin, move = change, i, FORWARD
                overtaken += cost_at(kind, profile, i, end_i + p_j)
                change = base + overtaken + cost_at(kind, profile, j, end_i - p_i + p_j)
                if change < best:
                    best, origin, move = change, i, BACKWARD
        table[_CHANGE, j + 1], table[_FROM, j], table[_MOVE, j] = best, origin, move
    return True


@bare_kernel
def _step(
    problem: Problem, order: Ints, profile: Ints, table: Ints, neighbourhood: _Neighbourhood, budget: Budget
) -> int:
    """Replace `order` by its best neighbour, and return its cost. `profile` and `table` are overwritten."""
    n, cost = len(order), fill_profile(problem, order, profile, 0)
    # Passing the objective as a constant gives each its own machine code, which is faster.
    if problem.kind == LATE_JOBS:
        finished = _fill_table(LATE_JOBS, order, profile, table, neighbourhood, budget)
    else:
        finished = _fill_table(TARDINESS, order, profile, table, neighbourhood, budget)
    if not finished:
        return cost

    # Trace back from the last position, and make the moves.
    j = n - 1
    while j > 0:
        make_move(order, table[_MOVE, j], table[_FROM, j], j)
        j = table[_FROM, j] - 1
    return int(cost + table[_CHANGE, n])


@kernel
def _iterate(
    problem: Problem,
    order: Ints,
    neighbourhood: _Neighbourhood,
    restarts: int,
    swaps: int,
    patience: int,
    target: int,
    seed: int,
    budget: Budget,
) -> Ints:
    """Descend from `order`, then `restarts` times more after `swaps` random swaps. Return the best order.

    It stops early at a cost of `target` or less. `patience` is as in `_PATIENCE`. If it is infinite, the
    search never returns to the anchor, which gives the paper's ZS_DYN. `order` is overwritten.
    """
    np.random.seed(seed)
    n = len(order)
    profile, table = new_profile(n), np.zeros((_BLOCKED + 1, n + 1), np.int64)
    best, least = order.copy(), INFINITY
    anchor, anchor_cost, failures = best, INFINITY, 0
    for _ in range(restarts + 1):
        cost, before = INFINITY - 1, INFINITY  # so that the descent takes at least one step
        while cost < before:
            cost, before = _step(problem, order, profile, table, neighbourhood, budget), cost
        if cost < least:
            best, least = order.copy(), cost
        if least <= target or spent(budget):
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
    order: ArrayLike,
    insertions: bool = False,
    precedes: Bools | None = None,
    *,
    restriction: str = "all",
) -> Ints:
    """Find the best order that a set of independent swaps makes from `order`.

    Swaps are independent if their spans of positions do not overlap (section 3 of the dynasearch paper).

    Parameters
    ----------
    problem : Problem
        Total tardiness or late jobs, with or without weights, and without release dates.
    order : array_like of int
        The present order, as job indices from 0. It is not changed.
    insertions : bool, default False
        Whether the set may also contain moves of one job to another position. The paper has only swaps.
    precedes : ndarray of bool, optional
        An n × n matrix, such as `theorem1` returns. Entry (i, j) says that job i should precede job j.
    restriction : {"all", "pair"}, default "all"
        Which swaps `precedes` forbids, as in `zs_dyn`.

    Returns
    -------
    ndarray of int
        The best neighbour, or a copy of `order` if no neighbour is better.

    Raises
    ------
    InputError
        If the problem has another objective, release dates or constraints, if `order` is not a permutation
        of the jobs, or if `precedes` has the wrong shape or is given together with `insertions`.

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance([1, 1, 1, 1], due=[1, 2, 3, 4]).problem("late-jobs")
    >>> om.dynasearch.dynasearch_step(problem, [1, 0, 3, 2]).tolist()
    [0, 1, 2, 3]
    """
    SUMS_FROM_ZERO.require(problem, "dynasearch_step")
    n = problem.n
    neighbour, table = as_order(order, n), np.zeros((_BLOCKED + 1, n + 1), np.int64)
    neighbourhood = _neighbourhood(n, insertions, precedes, restriction)
    _step(problem, neighbour, new_profile(n), table, neighbourhood, UNLIMITED)
    return neighbour


@time_limited
def zs_dyn(
    problem: Problem,
    initial: ArrayLike,
    restarts: int = 7,
    swaps: int = 6,
    precedes: Bools | None = None,
    seed: int = 0,
    budget: Budget = UNLIMITED,
    *,
    restriction: str = "all",
    time_limit: float | None = None,
) -> Outcome:
    """Run ZS_DYN, the dynasearch paper's multi-start descent (section 4).

    A descent repeats `dynasearch_step` until the cost no longer falls. Each further descent starts from a
    random perturbation of the latest local minimum.

    Parameters
    ----------
    problem : Problem
        Total tardiness or late jobs, with or without weights, and without release dates. The paper treats
        the weight of late jobs.
    initial : array_like of int
        The starting order, as job indices from 0. The paper starts from `meta`.
    restarts : int, default 7
        The number of descents after the first: the paper's Max_it.
    swaps : int, default 6
        The number of random swaps in a perturbation. The paper does not describe its perturbation.
    precedes : ndarray of bool, optional
        An n × n matrix, such as `theorem1` returns. Entry (i, j) says that job i should precede job j. It
        restricts the descents, but not the perturbations.
    seed : int, default 0
        The seed of the random numbers.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    restriction : {"all", "pair"}, default "all"
        Which swaps `precedes` forbids, a point that the paper leaves open. Under "all", a swap may not
        reverse any pair of the relation, including pairs with a job in between. Under "pair", a swap is
        forbidden only if the first of its own two jobs should precede the second.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        The best order found, without a lower bound.

    Raises
    ------
    InputError
        If the problem has another objective, release dates or constraints, if `initial` is not a permutation
        of the jobs, or if `precedes` or `restriction` is invalid.

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance([1, 1, 1], due=[1, 2, 1], weight=[1, 1, 2]).problem("weighted-late-jobs")
    >>> om.dynasearch.zs_dyn(problem, [0, 1, 2]).order.tolist()
    [2, 1, 0]
    """
    SUMS_FROM_ZERO.require(problem, "zs_dyn")
    order, moves = as_order(initial, problem.n), _neighbourhood(problem.n, False, precedes, restriction)
    return Outcome(_iterate(problem, order, moves, restarts, swaps, INFINITY, 0, seed, budget))


@time_limited
def iterated_dynasearch(
    problem: Problem,
    initial: ArrayLike,
    restarts: int = INFINITY,
    floor: int = 0,
    seed: int = 0,
    budget: Budget = UNLIMITED,
    *,
    time_limit: float | None = None,
) -> Outcome:
    """Run iterated local search in the dynasearch neighbourhood of swaps and insertions.

    This is not in the paper, and is tuned for weighted tardiness. It differs from `zs_dyn` in two ways: the
    neighbourhood has insertions, and after every few failed descents the search returns to the best recent
    local minimum.

    Parameters
    ----------
    problem : Problem
        Total tardiness or late jobs, with or without weights, and without release dates.
    initial : array_like of int
        The starting order, as job indices from 0.
    restarts : int, optional
        The number of descents after the first. By default there is no limit, so the search ends only at
        `floor`, at the time limit or on Ctrl-C.
    floor : int, default 0
        A lower bound on the optimum. The search stops when it reaches this value.
    seed : int, default 0
        The seed of the random numbers.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        The best order found, without a lower bound.

    Raises
    ------
    InputError
        If the problem has another objective, release dates or constraints, or if `initial` is not a
        permutation of the jobs.
    """
    SUMS_FROM_ZERO.require(problem, "iterated_dynasearch")
    order, moves = as_order(initial, problem.n), _neighbourhood(problem.n, True, None, "all")
    return Outcome(_iterate(problem, order, moves, restarts, _KICK_SWAPS, _PATIENCE, floor, seed, budget))
