"""Tabu search with compound moves for 1||ΣwU.

This is not the dynasearch paper's, which is only named there, and whose times suggest O(n) an iteration.
"""

import numpy as np

from .._methods.heuristics.moves import BACKWARD, FORWARD, make_move
from .._methods.heuristics.swap_evaluation import END, D, P, W, fill_profile, new_profile
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, inlined, kernel
from ..model._objectives import WEIGHTED_LATE_JOBS, Outcome, Problem, as_order

_TENURE = 3, 12  # a moved job rests for a random number of iterations in this range


@inlined
def _fill_fragile(profile: Ints, longest: int, fragile: Ints) -> int:
    """List the jobs that another's move can make late or on time, as (position, lateness, weight)."""
    count = 0
    for k in range(profile.shape[1] - 1):
        lateness = profile[END, k] - profile[D, k]
        fragile[count, 0], fragile[count, 1], fragile[count, 2] = k, lateness, profile[W, k]
        count += (-longest < lateness) & (lateness <= longest)
    return count


@inlined
def _last_on_time(profile: Ints, k: int, guess: int) -> int:
    """The last position where the late job in position k would be on time, or -1."""
    latest_start, j = profile[D, k] - profile[P, k], guess
    while j >= 0 and profile[END, j] - profile[P, j] > latest_start:
        j -= 1
    while profile[END, j + 1] - profile[P, j + 1] <= latest_start:
        j += 1
    return j


@inlined
def _best_move(profile: Ints, fragile: Ints, k: int, earlier: int) -> tuple[int, int]:
    """The change in cost and the target of the move that represents the job in position k.

    An on-time job goes to the end and is late there. A late job goes back to `earlier`, where it is on
    time, or to the end if that saves more.
    """
    last, length, saved, lost = profile.shape[1] - 2, profile[P, k], 0, 0
    for row in range(len(fragile)):
        j, lateness, weight = fragile[row, 0], fragile[row, 1], fragile[row, 2]
        saved += weight * ((j > k) & (lateness > 0) & (lateness <= length))
        lost += weight * ((j >= earlier) & (j < k) & (lateness <= 0) & (lateness > -length))
    if profile[END, k] <= profile[D, k]:
        return (profile[W, k] - saved, last) if profile[END, last] > profile[D, k] else (INFINITY, k)
    forward, back = -saved if saved else INFINITY, lost - profile[W, k]
    return (back, earlier) if earlier >= 0 and back < forward else (forward, last)


@kernel
def _search(problem: Problem, order: Ints, profile: Ints, iterations: int, seed: int, budget: Budget) -> Ints:
    np.random.seed(seed)
    n = len(order)
    cost = fill_profile(problem, order, profile, 0 * n)
    best, least = order.copy(), cost
    rests_until, target = np.zeros(n, np.int64), np.zeros(n, np.int64)
    score, longest = np.empty(n), problem.p.max()
    earlier, rows = np.zeros(n, np.int64), np.empty((n, 3), np.int64)
    for iteration in range(iterations):
        if least == 0 or spent(budget):
            break
        fragile = rows[: _fill_fragile(profile, longest, rows)]
        for k, job in enumerate(order):
            if profile[END, k] > profile[D, k]:
                earlier[job] = _last_on_time(profile, k, earlier[job])
            change, target[k] = _best_move(profile, fragile, k, earlier[job])
            allowed = change < INFINITY and (rests_until[job] <= iteration or cost + change < least)
            score[k] = change + np.random.random() / 2 if allowed else np.inf  # the noise breaks ties

        # The best move is made even if it costs. Improving moves with free spans join it, best first.
        k, moves = int(score.argmin()), 0
        while score[k] < (0 if moves else np.inf):
            low, high = min(k, target[k]), max(k, target[k])
            rests_until[order[k]] = iteration + np.random.randint(_TENURE[0], _TENURE[1] + 1)
            make_move(order, FORWARD if k == low else BACKWARD, low, high)
            for j in range(n):
                if min(j, target[j]) <= high and max(j, target[j]) >= low:
                    score[j] = np.inf
            k, moves = int(score.argmin()), moves + 1
        cost = fill_profile(problem, order, profile, 0 * n)
        if cost < least:
            best, least = order.copy(), cost
    return best


def tabu_search(
    problem: Problem, initial: Ints, iterations: int | None = None, seed: int = 0, budget: Budget = UNLIMITED
) -> Outcome:
    """Search from `initial` for 2n² iterations, as in the paper, or for as many as given."""
    WEIGHTED_LATE_JOBS.require(problem, "tabu_search")
    order, n = as_order(initial, problem.n), problem.n
    iterations = 2 * n * n if iterations is None else iterations
    return Outcome(_search(problem, order, new_profile(n), iterations, seed, budget))
