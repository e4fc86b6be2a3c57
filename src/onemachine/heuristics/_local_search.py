"""Iterated local search for every objective, with release dates, at any number of jobs."""

import numpy as np

from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, bare_kernel, inlined
from ..model._objectives import (
    MAX_LATENESS,
    TARDINESS,
    Outcome,
    Problem,
    advance,
    as_order,
    postpone_late_jobs,
)
from ._moves import BACKWARD, FORWARD, SWAP, make_move, source

_JOB, _START, _COST, _STALE = range(4)  # rows of a state; a stale position is yet to be searched
_FULL_REACH = 50  # up to this many jobs a move may span the whole order


@inlined
def _improves(problem: Problem, state: Ints, move: int, i: int, j: int) -> bool:
    p, d, r, w, kind = problem
    now, change = state[_START, i], 0
    for k in range(i, len(p)):
        job = state[_JOB, source(move, i, j, k)]
        now, cost = advance(kind, now, r[job], p[job], d[job], w[job])
        change += cost - state[_COST, k]
        if k >= j:
            shift = now - state[_START, k + 1]
            if shift == 0 or (change >= 0 and (shift > 0 or k > j + _FULL_REACH)):
                break
    return change < 0


@bare_kernel
def _apply(problem: Problem, state: Ints, move: int, i: int, j: int) -> int:
    """Make a move, and return the change in cost."""
    make_move(state[_JOB], move, i, j)
    for k in (max(i - 1, 0), i, min(i + 1, j), max(j - 1, i), j, min(j + 1, len(problem.p) - 1)):
        state[_STALE, k] = 1
    return _retime(problem, state, i, j)


@bare_kernel
def _retime(problem: Problem, state: Ints, i: int, j: int) -> int:
    """Bring times and costs up to date after positions i to j changed. Returns the change in cost."""
    p, d, r, w, kind = problem
    now, change = state[_START, i], 0
    for k in range(i, len(p)):
        job = state[_JOB, k]
        now, cost = advance(kind, now, r[job], p[job], d[job], w[job])
        change += cost - state[_COST, k]
        settled = k >= j and now == state[_START, k + 1]
        state[_START, k + 1], state[_COST, k] = now, cost
        if settled:
            break
    return change


@bare_kernel
def _descend(problem: Problem, state: Ints, reach: int, budget: Budget) -> int:
    """Make improving moves around stale positions until there is none. Returns the change in cost."""
    n, change, before = len(problem.p), 0, 1
    while change < before:
        before = change
        for k in range(n):
            if not state[_STALE, k]:
                continue
            if spent(budget):
                return change
            state[_STALE, k] = 0
            for other in range(max(0, k - reach), min(n, k + reach + 1)):
                i, j = min(k, other), max(k, other)
                for move in (SWAP, FORWARD if k < other else BACKWARD):
                    if i < j and _improves(problem, state, move, i, j):
                        change += _apply(problem, state, move, i, j)
    return change


@bare_kernel
def _copy(state: Ints, target: Ints) -> None:
    for row in range(len(state)):
        for k in range(state.shape[1]):
            target[row, k] = state[row, k]


@bare_kernel
def _iterate(problem: Problem, states: Ints, kicks: int, floor: int, seed: int, budget: Budget) -> None:
    np.random.seed(seed)
    n = len(problem.p)
    best, state = states[0], states[1]
    reach = n if n <= _FULL_REACH else 20
    least = _retime(problem, best, 0 * n, n - 1) + _descend(problem, best, reach, budget)
    for _ in range(kicks):
        if least <= floor or spent(budget):
            break
        _copy(best, state)
        value, centre = least, np.random.randint(0, n)
        for _ in range(np.random.randint(1, 5)):
            k = np.random.randint(max(0, centre - reach), min(n, centre + reach))
            distance = int(n ** np.random.random())  # every order of magnitude is as likely
            other = max(0, k - distance) if np.random.random() < 0.5 else min(n - 1, k + distance)
            value += _apply(problem, state, np.random.randint(0, 3), min(k, other), max(k, other))
        value += _descend(problem, state, reach, budget)
        if value <= least:
            least = value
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
    initial, searched = as_order(initial, problem.n), problem
    if problem.kind == MAX_LATENESS:
        # Lateness above the bound is tardiness against later due dates.
        searched, floor = problem._replace(d=problem.d + floor, kind=TARDINESS), 0
    states = np.zeros((2, 4, problem.n + 1), np.int64)
    states[0, _JOB, :-1], states[0, _STALE] = initial, 1
    _iterate(searched, states, kicks, floor, seed, budget)
    return Outcome(min(initial, postpone_late_jobs(problem, states[0, _JOB, :-1].copy()), key=problem.value))
