"""META (end of section 4 of the dynasearch paper), the order from which the paper's searches start."""

from .._methods.heuristics.dispatch import best_rule
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.kernel import Ints
from .._runtime.time_limit import time_limited
from ..model._objectives import Problem


@time_limited
def meta(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Ints:
    """Return the best of the orders that four dispatch rules give: the dynasearch paper's META.

    The rules are shortest weighted processing time (SWPT), earliest due date (EDD), apparent urgency (AU) and
    cost over time (COVERT). The last two look ahead with k = 2, a value that the paper does not give.

    Parameters
    ----------
    problem : Problem
        The jobs, and the objective by which the four orders are compared.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    ndarray of int
        The order, as job indices from 0.

    Examples
    --------
    >>> import onemachine as om
    >>> om.dynasearch.meta(om.Instance([4, 2, 6], due=[6, 2, 12]).problem("late-jobs")).tolist()
    [1, 0, 2]
    """
    return best_rule(problem, ("swpt", "edd", "au", "covert"), budget)
