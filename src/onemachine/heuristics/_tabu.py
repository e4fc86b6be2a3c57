"""Tabu search with compound moves for 1||ΣwU.

A reconstruction: the dynasearch paper names its tabu search, but does not define it.
"""

import numpy as np

from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, bare_kernel, kernel
from ..model._objectives import WEIGHTED_LATE_JOBS, Outcome, Problem, as_order
from ._moves import BACKWARD, FORWARD, make_move
from ._swaps import END, D, P, W, fill_profile, new_profile

_TENURE = 3, 12  # a moved job rests for a random number of iterations in this range


@bare_kernel
def _best_move(profile: Ints, k: int) -> tuple[int, int]:
    """The change in cost and the target of the move that represents the job in position k.

    An on-time job goes to the end and is late there. A late job goes to the last position where it is on
    time, or to the end if that saves more.
    """
    n, length = profile.shape[1] - 1, profile[P, k]
    late = profile[END, k] > profile[D, k]
    change = 0 if late or profile[END, n - 1] <= profile[D, k] else profile[W, k]
    for j in range(k + 1, n):
        change -= (
            profile[W, j]
            * (profile[END, j] - profile[D, j] > 0)
            * (profile[END, j] - profile[D, j] <= length)
        )
    if not late:
        return (change, n - 1) if profile[END, n - 1] > profile[D, k] else (INFINITY, k)
    change, back = change if change < 0 else INFINITY, -profile[W, k]
    for j in range(k - 1, -1, -1):
        slack = profile[D, j] - profile[END, j]
        back += profile[W, j] * (slack >= 0) * (slack < length)
        if profile[END, j] - profile[P, j] + length <= profile[D, k]:
            return (back, j) if back < change else (change, n - 1)
    return change, n - 1


@kernel
def _search(problem: Problem, order: Ints, profile: Ints, iterations: int, seed: int, budget: Budget) -> Ints:
    np.random.seed(seed)
    n = len(order)
    cost = fill_profile(problem, order, profile, 0 * n)
    best, least = order.copy(), cost
    rests_until, target = np.zeros(n, np.int64), np.zeros(n, np.int64)
    score = np.empty(n)
    for iteration in range(iterations):
        if least == 0 or spent(budget):
            break
        for k in range(n):
            change, target[k] = _best_move(profile, k)
            allowed = change < INFINITY and (rests_until[order[k]] <= iteration or cost + change < least)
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
