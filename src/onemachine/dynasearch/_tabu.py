"""Tabu search with compound moves for 1||ΣwU: our stand-in for the rival in the dynasearch paper's Table 1.

The paper outlines its tabu search, but does not specify it. Section 1 says that it is adapted from a search
for weighted tardiness. Section 5 says that it makes compound moves, searches their exponential neighbourhood
heuristically, and runs for 2n² iterations. This search follows that outline, and all its details are ours.
An iteration takes O(n²) here, whereas the published times suggest O(n).

In each iteration, every job proposes at most one insertion:

- A job that is on time proposes to go to the end, if it would be late there.
- A late job proposes the better of two moves: back to the last position in which it is on time, or to the end
  if that puts another job on time.

A job that has been moved is tabu for a few iterations, unless its move gives a new best cost (the aspiration
criterion). The best allowed move is made even if it raises the cost. Improving moves are then added to it,
best first, as long as their spans of positions do not overlap. Together they form the compound move.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._methods.heuristics.moves import BACKWARD, FORWARD, make_move
from .._methods.heuristics.swap_evaluation import END, D, P, W, entry, fill_profile, new_profile
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.kernel import INFINITY, Ints, inlined, kernel
from .._runtime.time_limit import time_limited
from ..model._objectives import WEIGHTED_LATE_JOBS, Outcome, Problem, as_order

_SHORTEST_TENURE, _LONGEST_TENURE = 3, 12  # a moved job is tabu for a random number of iterations in between

# The rows of the table of moves, which has a column for each position k:
# - EARLIER: the last position in which the job in position k would be on time, or -1. Only for late jobs.
# - SAVED: the weight of the late jobs that would be on time if this job went to the end.
# - LOST: the weight of the on-time jobs that would be late if this job went back to EARLIER.
# - TARGET: the position to which this job proposes to go.
_EARLIER, _SAVED, _LOST, _TARGET = range(4)


@inlined
def _last_on_time(profile: Ints, k: int, guess: int) -> int:
    """The last position in which the late job in position k would be on time, or -1. Starts from `guess`."""
    latest_start, j = profile[D, k] - profile[P, k], guess
    while j >= 0 and entry(profile, END, j) - entry(profile, P, j) > latest_start:
        j -= 1
    while entry(profile, END, j + 1) - entry(profile, P, j + 1) <= latest_start:
        j += 1
    return j


@inlined
def _add_side_effects(profile: Ints, moves: Ints, n: int, longest: int) -> None:
    """Fill the rows SAVED and LOST of `moves`, which must be 0.

    A move shifts other jobs by at most `longest`, so only the few that end so near their due dates matter.
    """
    for j in range(n):
        lateness, weight = entry(profile, END, j) - entry(profile, D, j), entry(profile, W, j)
        if 0 < lateness <= longest:
            for k in range(j):
                moves[_SAVED, np.uint64(k)] += weight * (entry(profile, P, k) >= lateness)
        elif -longest < lateness <= 0:
            for k in range(j + 1, n):
                overtakes = entry(moves, _EARLIER, k) <= j
                moves[_LOST, np.uint64(k)] += weight * (overtakes & (entry(profile, P, k) > -lateness))


@inlined
def _proposal(profile: Ints, moves: Ints, k: int, last: int) -> tuple[int, int]:
    """The change in cost and the target of the move that position k proposes. INFINITY means none."""
    due, weight = entry(profile, D, k), entry(profile, W, k)
    earlier, saved = entry(moves, _EARLIER, k), entry(moves, _SAVED, k)
    if entry(profile, END, k) <= due:
        return (weight - saved, last) if entry(profile, END, last) > due else (INFINITY, k)
    forward, back = -saved if saved else INFINITY, entry(moves, _LOST, k) - weight
    return (back, earlier) if earlier >= 0 and back < forward else (forward, last)


@kernel
def _search(problem: Problem, order: Ints, iterations: int, seed: int, budget: Budget) -> Ints:
    """Return the best order that the search visits. `order` is overwritten."""
    np.random.seed(seed)
    n, longest, profile = len(order), problem.p.max(), new_profile(len(order))
    cost = fill_profile(problem, order, profile, 0)
    best, least = order.copy(), cost
    tabu_until, earlier = np.zeros(n, np.int64), np.zeros(n, np.int64)  # both by job
    moves, score = np.zeros((_TARGET + 1, n), np.int64), np.empty(n)
    for iteration in range(iterations):
        if least == 0 or spent(budget):
            break
        for k, job in enumerate(order):
            if entry(profile, END, k) > entry(profile, D, k):
                earlier[job] = _last_on_time(profile, k, earlier[job])
            moves[_EARLIER, k], moves[_SAVED, k], moves[_LOST, k] = earlier[job], 0, 0
        _add_side_effects(profile, moves, n, longest)
        for k, job in enumerate(order):
            change, moves[_TARGET, k] = _proposal(profile, moves, k, n - 1)
            allowed = change < INFINITY and (tabu_until[job] <= iteration or cost + change < least)
            score[k] = change + np.random.random() / 2 if allowed else np.inf  # the random part breaks ties

        k, threshold = int(score.argmin()), np.inf  # only the first move may raise the cost
        while score[k] < threshold:
            low, high = min(k, moves[_TARGET, k]), max(k, moves[_TARGET, k])
            tabu_until[order[k]] = iteration + np.random.randint(_SHORTEST_TENURE, _LONGEST_TENURE + 1)
            make_move(order, FORWARD if k == low else BACKWARD, low, high)
            for j, target in enumerate(moves[_TARGET]):
                if min(j, target) <= high and max(j, target) >= low:
                    score[j] = np.inf
            k, threshold = int(score.argmin()), 0.0
        cost = fill_profile(problem, order, profile, 0)
        if cost < least:
            best, least = order.copy(), cost
    return best


@time_limited
def tabu_search(
    problem: Problem,
    initial: ArrayLike,
    iterations: int | None = None,
    seed: int = 0,
    budget: Budget = UNLIMITED,
    *,
    time_limit: float | None = None,
) -> Outcome:
    """Minimise the weight of late jobs by tabu search with compound insertion moves.

    The dynasearch paper only outlines its tabu search, so the details of this one are ours.

    Parameters
    ----------
    problem : Problem
        The number or the weight of late jobs, without release dates.
    initial : array_like of int
        The starting order, as job indices from 0.
    iterations : int, optional
        The number of compound moves. By default it is 2n², as in the paper.
    seed : int, default 0
        The seed of the random numbers, which break ties and set how long a job is tabu.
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

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance([1, 1, 1], due=[1, 2, 1], weight=[1, 1, 2]).problem("weighted-late-jobs")
    >>> problem.value(om.dynasearch.tabu_search(problem, [0, 1, 2]).order)
    1
    """
    WEIGHTED_LATE_JOBS.require(problem, "tabu_search")
    order, n = as_order(initial, problem.n), problem.n
    iterations = 2 * n * n if iterations is None else iterations
    return Outcome(_search(problem, order, iterations, seed, budget))
