"""Iterated local search for every objective, with release dates, at any number of jobs."""

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from ...model._objectives import (
    MAX_LATENESS,
    TARDINESS,
    Outcome,
    Problem,
    advance,
    as_order,
    postpone_late_jobs,
)
from .long_moves import COST, JOB, STALE, START, D, P, R, W, best_far_move
from .moves import BACKWARD, FORWARD, SWAP, make_move, source

_NEAR = 20  # positions; moves that change idle time, or that count late jobs, are priced one by one
_ALL_NEAR = 50  # up to this many jobs, every move counts as near
_FIRST_REACH = 128
_TRIES = 20  # to draw a late job


@inlined
def _improves(kind: int, state: Ints, move: int, i: int, j: int) -> bool:
    now, change = state[START, i], 0
    for k in range(i, state.shape[1] - 1):
        old = source(move, i, j, k)
        now, cost = advance(kind, now, state[R, old], state[P, old], state[D, old], state[W, old])
        change += cost - state[COST, k]
        if k >= j:
            shift = now - state[START, k + 1]
            if shift == 0 or (change >= 0 and (shift > 0 or k > j + _ALL_NEAR)):
                break
    return change < 0


@bare_kernel
def _apply(kind: int, state: Ints, move: int, i: int, j: int) -> int:
    """Make a move, bring times and costs up to date, and return the change in cost."""
    n = state.shape[1] - 1
    for row in (JOB, P, D, R, W, COST):
        make_move(state[row], move, i, j)
    for k in (max(i - 1, 0), i, min(i + 1, j), max(j - 1, i), j, min(j + 1, n - 1)):
        state[STALE, k] = 1
    now, change = state[START, i], 0
    for k in range(i, n):
        now, cost = advance(kind, now, state[R, k], state[P, k], state[D, k], state[W, k])
        change += cost - state[COST, k]
        state[STALE, k] |= state[COST, k] == 0 and cost > 0
        settled = k >= j and now == state[START, k + 1]
        state[START, k + 1], state[COST, k] = now, cost
        if settled:
            break
    return change


@bare_kernel
def _descend(kind: int, state: Ints, near: int, reach: int, budget: Budget) -> int:
    """Make improving moves around stale positions until there is none. Returns the change in cost."""
    n, change, before = state.shape[1] - 1, 0, 1
    while change < before:
        before = change
        for k in range(n):
            if not state[STALE, k]:
                continue
            if spent(budget):
                return change
            state[STALE, k] = 0
            move, other = best_far_move(state, k, reach)
            if other != k:
                change += _apply(kind, state, move, min(k, other), max(k, other))
                continue
            for other in range(max(0, k - near), min(n, k + near + 1)):
                i, j = min(k, other), max(k, other)
                for move in (SWAP, FORWARD if k < other else BACKWARD):
                    if i < j and _improves(kind, state, move, i, j):
                        change += _apply(kind, state, move, i, j)
    return change


@inlined
def _copy(state: Ints, target: Ints) -> None:
    for row in range(len(state)):
        for k in range(state.shape[1]):
            target[row, k] = state[row, k]


@inlined
def _disturb(kind: int, state: Ints) -> int:
    """Make a few random moves from one region, and return the change in cost."""
    n = state.shape[1] - 1
    change, centre = 0, np.random.random() * n
    for _ in range(1 + int(4 * np.random.random())):
        k = min(n - 1, max(0, int(centre + _NEAR * (2 * np.random.random() - 1))))
        distance = int(n ** np.random.random())  # every order of magnitude is as likely
        other = max(0, k - distance) if np.random.random() < 0.5 else min(n - 1, k + distance)
        change += _apply(kind, state, int(3 * np.random.random()), min(k, other), max(k, other))
    return change


@inlined
def _rescue(kind: int, state: Ints) -> int:
    """Bring a late job to where it is on time, so that the descent must choose another to be late."""
    n = state.shape[1] - 1
    k = int(np.random.random() * n)
    for _ in range(_TRIES):
        if state[COST, k] == 0:
            k = int(np.random.random() * n)
    place = k
    while place > 0 and state[START, place] + state[P, k] > state[D, k]:
        place -= 1
    change = _apply(kind, state, BACKWARD, place, k)
    state[STALE, place] = 0  # or its first move would be straight back
    return change


@bare_kernel
def _kick(
    kind: int,
    best: Ints,
    state: Ints,
    near: int,
    reach: int,
    kicks: int,
    excess: int,
    seed: int,
    budget: Budget,
) -> None:
    """Disturb the best order and descend again, until its cost has fallen by `excess`."""
    np.random.seed(seed)
    for _ in range(kicks):
        if excess <= 0 or spent(budget):
            break
        _copy(best, state)
        rescuing = near == 0 and np.random.random() < 0.5  # of use only for tardiness without release dates
        change = _rescue(kind, state) if rescuing else _disturb(kind, state)
        change += _descend(kind, state, near, reach, budget)
        if change <= 0:
            excess += change
            _copy(state, best)


def local_search(
    problem: Problem,
    initial: Ints,
    kicks: int = INFINITY,
    floor: int = 0,
    seed: int = 0,
    budget: Budget = UNLIMITED,
) -> Outcome:
    """Swaps and insertions to a local minimum, then random kicks, each kept unless it ends worse.

    Stops after `kicks`, or at `floor`, a lower bound on the optimum.
    """
    initial, n = as_order(initial, problem.n), problem.n
    p, d, r, w, kind = problem.take(initial)
    if kind == MAX_LATENESS:
        # Lateness above the bound is tardiness against later due dates.
        d, kind, floor = d + floor, TARDINESS, 0
    near = 0 if kind == TARDINESS and not problem.has_releases else n if n <= _ALL_NEAR else _NEAR
    reach = n if kind == TARDINESS else 0
    state = np.zeros((STALE + 1, n + 1), np.int64)
    state[: W + 1, :-1], state[START, 1:] = (initial, p, d, r, w), -1
    value = _apply(kind, state, SWAP, 0, 0)  # moves nothing, and works out all times

    # Short moves come first, since a long table leaves no time for a full sweep.
    so_far, change = _FIRST_REACH, -1
    while (change < 0 or so_far < reach) and value > floor and not budget.spent:
        so_far, state[STALE] = min(2 * so_far, reach), 1
        change = _descend(kind, state, near, so_far, budget)
        value += change
    _kick(kind, state, state.copy(), near, reach, kicks, value - floor, seed, budget)
    return Outcome(min(initial, postpone_late_jobs(problem, state[JOB, :-1].copy()), key=problem.value))


def descend(problem: Problem, order: Ints, budget: Budget) -> tuple[Ints, int]:
    """A local minimum, with the bound that holds for any sum."""
    found = local_search(problem, order, 0, budget=budget).order
    return order if found is None else found, 0
