"""Tardiness with release dates, by way of a problem that has only those dates that matter.

Each job's release is rounded down to one of a few dates. That is a relaxation, in which the rules of the
time-indexed method can order the many jobs that are on time. If the real jobs can all keep the ends of its
optimum, that is their optimum too. If not, the conflict names more dates.
"""

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Ints
from ...model._objectives import Problem, early_ends
from ..bounds.capacity_relaxation import CapacityMultipliers
from ..heuristics.local_search import descend
from ..time_indexed.method import fits, prove_with_effort, time_indexed
from ..time_indexed.time_grid import rounded
from .branch_and_bound import branch_and_bound
from .max_lateness import punctual_order

# Fewer dates seldom pay unless most jobs are on time, so all dates get a short try then, and else a long one.
_MOSTLY, _SHORT_TRY, _LONG_TRY = 0.65, 20, 1000
_NODES_A_JOB = 50
_FIRST_SHARE, _MOST_SHARE = 0.1, 0.5  # of the dates: those to start with, and the most that are worth it


def _prove(problem: Problem, order: Ints, budget: Budget) -> tuple[Ints, int]:
    found, bound = (time_indexed if fits(problem) else branch_and_bound)(problem, order, budget)
    return order if found is None else found, bound


def _guess(problem: Problem, order: Ints, budget: Budget) -> tuple[Ints, int]:
    """A descent and, if that gains nothing on a long horizon, the optimum in rounded times."""
    found, rough = descend(problem, order, budget), rounded(problem)
    if rough is problem or problem.value(found[0]) < problem.value(order):
        return found
    return descend(problem, _prove(rough, order, budget.share(0.3))[0], budget)


def _relaxed(problem: Problem, dates: Ints) -> Problem:
    return problem._replace(r=dates[np.searchsorted(dates, problem.r, "right") - 1])


def _nearest_order(promised: Problem, budget: Budget) -> Ints:
    """One that keeps the due dates, or else comes near them."""
    order, _ = punctual_order(promised, _NODES_A_JOB * promised.n, budget, least_late=False)
    return order if promised.value(order) == 0 else punctual_order(promised, promised.n, budget)[0]


def _more_dates(promised: Problem, dates: Ints, budget: Budget) -> Ints:
    """No order keeps the due dates of `promised`. Add as few dates as still show that, and early ones."""
    needed = np.unique(promised.r)
    unused = np.setdiff1d(needed, dates)
    for date in unused[::-1]:
        fewer = _relaxed(promised, needed[needed != date])
        if punctual_order(fewer, fewer.n, budget, least_late=False)[1] > 0:
            needed = needed[needed != date]
    return needed if len(needed) > len(dates) else np.union1d(dates, unused[: len(dates)])


def with_few_releases(problem: Problem, best: Ints, budget: Budget) -> tuple[Ints, int]:
    """A guess tries each relaxation first, so that few are proved in vain."""
    p, d, r, _, _ = problem
    every, bound = np.unique(r), 0
    dates = every[: 1 + int(_FIRST_SHARE * len(every))]
    while len(dates) < _MOST_SHARE * len(every) and not budget.spent:
        relaxed = _relaxed(problem, dates)
        for improve in _guess, _prove:
            order, least = improve(relaxed, best, budget)
            bound, aim = max(bound, least), relaxed.value(order)
            if aim < problem.value(best):
                ends = early_ends(p[order], relaxed.r[order])[np.argsort(order)]
                promised = problem._replace(d=np.maximum(d, ends), w=np.ones_like(d))
                real, _ = descend(problem, _nearest_order(promised, budget), budget)
                best = min(best, real, key=problem.value)
            if aim < problem.value(best):
                dates = _more_dates(promised, dates, budget)
                break
        else:
            return best, bound
    order, least = (best, bound) if budget.spent else _prove(problem, best, budget)
    return order, max(bound, least)


def prove_with_releases(
    problem: Problem, best: Ints, budget: Budget, prices: CapacityMultipliers | None = None
) -> tuple[Ints, int]:
    """With all dates, or with few if that proves hard."""
    if not fits(problem):
        return _prove(problem, best, budget)
    p, d, r, _, _ = problem.take(best)
    effort = _SHORT_TRY if (early_ends(p, r) <= d).mean() > _MOSTLY else _LONG_TRY
    best, bound = prove_with_effort(problem, best, budget, prices, effort)
    if bound == problem.value(best):
        return best, bound
    order, least = with_few_releases(problem, best, budget)
    return order, max(bound, least)
