"""Two elementary lower bounds, and the safe rounding of bounds that were computed in floating point."""

import math

import numpy as np

from ...model._objectives import Problem, completion_times_in_order


def unavoidable_cost(problem: Problem) -> int:
    """Return the total weighted tardiness if every job started at its release date. No order costs less."""
    p, d, r, w, _ = problem
    return int(w @ np.maximum(r + p - d, 0))


def least_makespan(problem: Problem) -> int:
    """Return the minimum makespan, which is attained by running the jobs in order of release date."""
    by_release = np.argsort(problem.r, kind="stable")
    return int(completion_times_in_order(problem.p[by_release], problem.r[by_release])[-1])


def rounding_margin(magnitude: float, operations: int) -> float:
    """Return an upper bound on the rounding error of a floating-point sum.

    The absolute values of the terms add up to at most `magnitude`, and no term passes through more than
    `operations` additions. Each operation has a relative error of at most 2⁻⁵³. The margin allows eight times
    that error, and eight further operations for computing a term.
    """
    return 2.0**-50 * (operations + 8) * magnitude


def round_up_safely(bound: float, magnitude: float, operations: int) -> int:
    """Round a lower bound on an integer optimum up, after subtracting its `rounding_margin`."""
    return math.ceil(bound - rounding_margin(magnitude, operations))
