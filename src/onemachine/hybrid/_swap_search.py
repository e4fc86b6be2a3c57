"""The hybrid paper's local search by pairwise swaps (end of section 2), under each interpretation.

The paper says only that pairs of jobs are swapped after each ant. It does not say how the search continues
after a swap that improves the order.
"""

from numpy.typing import ArrayLike

from .._methods.heuristics.swap_evaluation import fill_profile, new_profile, swap_change
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import Ints, bare_kernel
from .._runtime.simd import WIDTH
from .._runtime.time_limit import time_limited
from ..model._objectives import PLAIN_TARDINESS, SUMS_FROM_ZERO, Outcome, Problem, as_order
from ._restarting_swaps import restarting_search

SWAP_SEARCHES = ("none", "first", "best", "restart", "row", "recursive")
# Their numbers, for kernels. Those from RESTART on are implemented in `_restarting_swaps.py`.
NONE, FIRST, BEST, RESTART, ROW, RECURSIVE = range(6)


@bare_kernel
def cyclic_search(problem: Problem, order: Ints, profile: Ints, steepest: bool, budget: Budget) -> int:
    """Improve `order` in place, and return its cost. `profile` must describe it at the start.

    Each pass tries all pairs. It makes every improving swap as it meets it, or with `steepest` only the best.
    """
    n = len(order)
    cost, before = fill_profile(problem, order, profile, n), -1
    while cost != before:
        before, best, first, second = cost, 0, 0, 0
        for i in range(n - 1):
            if spent(budget):
                return cost
            for j in range(i + 1, n):
                change = swap_change(problem.kind, profile, i, j, best)
                if change < best and steepest:
                    best, first, second = change, i, j
                elif change < best:
                    order[i], order[j] = order[j], order[i]
                    cost = fill_profile(problem, order, profile, i)
        if best < 0:
            order[first], order[second] = order[second], order[first]
            cost = fill_profile(problem, order, profile, first)
    return cost


@time_limited
def swap_search(
    problem: Problem,
    initial: ArrayLike,
    steepest: bool = False,
    budget: Budget = UNLIMITED,
    *,
    kind: str | None = None,
    time_limit: float | None = None,
) -> Outcome:
    """Swap pairs of jobs until no swap improves the order.

    The pairs of positions are tried in the order (1, 2), (1, 3), ..., (1, n), (2, 3), and so on.

    Parameters
    ----------
    problem : Problem
        A problem without release dates. The kinds "first" and "best" take total tardiness or late jobs, with
        or without weights. "restart", "row" and "recursive" take only unweighted total tardiness.
    initial : array_like of int
        The starting order, as job indices from 0.
    steepest : bool, default False
        The same as ``kind="best"``.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    kind : str, optional
        How the search continues after it finds an improving swap.

        - "first", the default: make the swap, and go on to the next pair.
        - "best": try all pairs, and make only the best swap.
        - "restart": make the swap, and return to the first pair.
        - "row": make the swap, try the remaining pairs with the same first position, and then return to the
          first pair.
        - "recursive", the backtracking search: search from the new order, then undo the swap and go on to the
          next pair. A swap counts as improving only if it beats the best order of the whole search.
        - "none": return the starting order.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        The best order found, without a lower bound.

    Raises
    ------
    InputError
        If `kind` is unknown, contradicts `steepest` or does not apply to the problem, or if `initial` is not
        a permutation of the jobs.

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance([4, 2, 6], due=[5, 3, 12]).problem()
    >>> om.hybrid.swap_search(problem, [2, 0, 1]).order.tolist()
    [1, 0, 2]
    """
    if kind is None:
        kind = "best" if steepest else "first"
    if kind not in SWAP_SEARCHES:
        raise InputError(f"kind must be one of {', '.join(SWAP_SEARCHES)}, not {kind!r}")
    if steepest and kind != "best":
        raise InputError(f"steepest=True means kind='best', so it cannot be combined with kind={kind!r}")
    search = SWAP_SEARCHES.index(kind)
    (PLAIN_TARDINESS if search >= RESTART else SUMS_FROM_ZERO).require(problem, "swap_search")
    order, profile = as_order(initial, problem.n), new_profile(problem.n + WIDTH)
    fill_profile(problem, order, profile, 0)
    if search >= RESTART:
        restarting_search(problem, order, profile, search == ROW, search == RECURSIVE, budget)
    elif search != NONE:
        cyclic_search(problem, order, profile, search == BEST, budget)
    return Outcome(order)
