"""The local search by pairwise swaps, in each way that the paper can be read."""

from numpy.typing import ArrayLike

from .._methods.heuristics.swap_evaluation import fill_profile, new_profile, swap_change
from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import Ints, bare_kernel, kernel
from ..model._objectives import PLAIN_TARDINESS, SUMS_FROM_ZERO, Outcome, Problem, as_order
from ._restarting_swaps import BLOCK, descend_from_the_top

SWAP_SEARCHES = ("none", "first", "best", "restart", "row", "recursive")
_NONE, _FIRST, _BEST, _RESTART, _ROW, _RECURSIVE = range(6)


@bare_kernel
def _descend(problem: Problem, order: Ints, profile: Ints, steepest: bool, budget: Budget) -> int:
    """Swap pairs until no swap helps: each helpful one as it is met, or the best of all. Returns the cost."""
    n = len(order)
    cost, before = fill_profile(problem, order, profile, 0 * n), -1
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


@kernel
def improve(problem: Problem, order: Ints, profile: Ints, kind: int, budget: Budget) -> int:
    """Search from `order`, in its place, in the way of `SWAP_SEARCHES[kind]`. Returns the cost."""
    if kind in (_FIRST, _BEST):
        return _descend(problem, order, profile, kind == _BEST, budget)
    cost = fill_profile(problem, order, profile, 0 * len(order))
    if kind == _NONE:
        return cost
    return descend_from_the_top(problem, order, profile, kind == _ROW, kind == _RECURSIVE, budget)


def swap_search(
    problem: Problem,
    initial: ArrayLike,
    steepest: bool = False,
    budget: Budget = UNLIMITED,
    *,
    kind: str | None = None,
) -> Outcome:
    """Swap pairs of jobs until no swap helps. The pairs come in the order (1, 2), (1, 3), ..., (2, 3), ...

    The `kind` says what follows a swap that helps:

    - "first", the default: go on to the next pair.
    - "best", which is also `steepest=True`: only the best swap of all is made.
    - "restart": return to the first pair.
    - "row": try the rest of this position's partners, and then return to the first pair.
    - "recursive": search from the new order, then undo the swap and go on to the next pair. A swap helps only
      if it beats the best order of the whole search, and that order is the answer.
    - "none": there is no search.

    "first" and "best" serve the sum objectives without release dates, and the next three 1||ΣT alone.
    """
    if kind is None:
        kind = "best" if steepest else "first"
    if kind not in SWAP_SEARCHES:
        raise InputError(f"kind must be one of {', '.join(SWAP_SEARCHES)}, not {kind!r}")
    if steepest and kind != "best":
        raise InputError(f"steepest=True is the kind 'best', and so cannot go with {kind!r}")
    number = SWAP_SEARCHES.index(kind)
    scope = PLAIN_TARDINESS if number >= _RESTART else SUMS_FROM_ZERO
    scope.require(problem, "swap_search")
    order = as_order(initial, problem.n)
    improve(problem, order, new_profile(problem.n + BLOCK), number, budget)
    return Outcome(order)
