"""META, the order that the paper's searches start from."""

from .._methods.heuristics.dispatch import best_rule
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.kernel import Ints
from ..model._objectives import Problem


def meta(problem: Problem, budget: Budget = UNLIMITED) -> Ints:
    """The dynasearch paper's starting order: the best of SWPT, EDD, AU and COVERT."""
    return best_rule(problem, ("swpt", "edd", "au", "covert"), budget)
