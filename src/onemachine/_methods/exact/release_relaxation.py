"""Solve weighted tardiness with release dates through a relaxation that has few distinct release dates.

When many jobs are on time, their different release dates prevent the dominance rules of the time-indexed
method from ordering them, and its network becomes large. Most of those dates do not affect the optimum. So:

1. Choose a subset of the release dates that includes the earliest, and round each job's release date down to
   one of them. No job is released later than before, so the optimum of this problem is a lower bound.
2. Give each job a deadline: its due date or its completion time in the relaxed optimum, whichever is later.
   Carlier's algorithm looks for an order that meets these deadlines with the true release dates. In such an
   order no job costs more than in the relaxed optimum, so the order is optimal.
3. If there is no such order, add release dates that make the deadlines infeasible in the relaxation too, and
   repeat. Once half of the dates are in use, solve the original problem instead.
"""

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Ints
from ...model._objectives import Problem, completion_times_in_order
from ..bounds.capacity_relaxation import CapacityMultipliers
from ..heuristics.local_search import descend
from ..time_indexed.method import fits, solve_with_effort, time_indexed
from ..time_indexed.time_grid import rounded
from .branch_and_bound import branch_and_bound
from .max_lateness import on_time_order

# The relaxation seldom helps unless the share of on-time jobs exceeds _MOSTLY_ON_TIME. Before it is used, the
# original problem is therefore tried with a low effort in that case, and with a high effort otherwise.
_MOSTLY_ON_TIME, _LOW_EFFORT, _HIGH_EFFORT = 0.65, 20, 1000
_CARLIER_NODES_PER_JOB = 50
_FIRST_DATE_SHARE, _MAX_DATE_SHARE = 0.1, 0.5  # shares of the distinct release dates


def _solve_exactly(problem: Problem, order: Ints, budget: Budget) -> tuple[Ints, int]:
    found, bound = (time_indexed if fits(problem) else branch_and_bound)(problem, order, budget)
    return order if found is None else found, bound


def _solve_heuristically(problem: Problem, order: Ints, budget: Budget) -> tuple[Ints, int]:
    """Run a local search. If that gains nothing and the horizon is long, solve on a coarser time grid."""
    found, coarse = descend(problem, order, budget), rounded(problem)
    if coarse is problem or problem.value(found[0]) < problem.value(order):
        return found
    return descend(problem, _solve_exactly(coarse, order, budget.share(0.3))[0], budget)


def _round_releases_down(problem: Problem, dates: Ints) -> Problem:
    return problem._replace(r=dates[np.searchsorted(dates, problem.r, "right") - 1])


def _least_late_order(deadlines: Problem, budget: Budget) -> Ints:
    """Return an order that meets all due dates of `deadlines` or, if none is found, one that nearly does."""
    order, _ = on_time_order(deadlines, _CARLIER_NODES_PER_JOB * deadlines.n, budget, least_late=False)
    return order if deadlines.value(order) == 0 else on_time_order(deadlines, deadlines.n, budget)[0]


def _add_dates(deadlines: Problem, dates: Ints, budget: Budget) -> Ints:
    """Return a proper superset of `dates`, with which the due dates of `deadlines` still cannot all be met.

    Starting from all release dates, each new one is removed, latest first, if infeasibility can still be
    proved without it. If that leaves no new date, the number of dates is doubled with the earliest unused
    ones.
    """
    needed = np.unique(deadlines.r)
    unused = np.setdiff1d(needed, dates)
    for date in unused[::-1]:
        without_date = _round_releases_down(deadlines, needed[needed != date])
        if on_time_order(without_date, deadlines.n, budget, least_late=False)[1] > 0:
            needed = needed[needed != date]
    return needed if len(needed) > len(dates) else np.union1d(dates, unused[: len(dates)])


def solve_with_few_dates(problem: Problem, best: Ints, budget: Budget) -> tuple[Ints, int]:
    """Run steps 1 to 3 from the incumbent `best`. Returns an order and a lower bound.

    A heuristic tries each relaxation first. If its order already shows that the relaxation is too weak, the
    exact solution is not needed.
    """
    p, d, r, _, _ = problem
    all_dates, bound = np.unique(r), 0
    dates = all_dates[: 1 + int(_FIRST_DATE_SHARE * len(all_dates))]
    while len(dates) < _MAX_DATE_SHARE * len(all_dates) and not budget.spent:
        relaxed = _round_releases_down(problem, dates)
        for solver in _solve_heuristically, _solve_exactly:
            order, relaxed_bound = solver(relaxed, best, budget)
            bound, relaxed_value = max(bound, relaxed_bound), relaxed.value(order)
            if relaxed_value < problem.value(best):
                ends = completion_times_in_order(p[order], relaxed.r[order])[np.argsort(order)]
                deadlines = problem._replace(d=np.maximum(d, ends), w=np.ones_like(d))
                candidate, _ = descend(problem, _least_late_order(deadlines, budget), budget)
                best = min(best, candidate, key=problem.value)
            if relaxed_value < problem.value(best):
                dates = _add_dates(deadlines, dates, budget)
                break
        else:
            return best, bound
    order, final_bound = (best, bound) if budget.spent else _solve_exactly(problem, best, budget)
    return order, max(bound, final_bound)


def solve_with_releases(
    problem: Problem, best: Ints, budget: Budget, multipliers: CapacityMultipliers | None = None
) -> tuple[Ints, int]:
    """Try the time-indexed method with a limited effort, and then the relaxation to few release dates."""
    if not fits(problem):
        return _solve_exactly(problem, best, budget)
    p, d, r, _, _ = problem.take(best)
    effort = _LOW_EFFORT if (completion_times_in_order(p, r) <= d).mean() > _MOSTLY_ON_TIME else _HIGH_EFFORT
    best, bound = solve_with_effort(problem, best, budget, multipliers, effort)
    if bound == problem.value(best):
        return best, bound
    order, relaxed_bound = solve_with_few_dates(problem, best, budget)
    return order, max(bound, relaxed_bound)
