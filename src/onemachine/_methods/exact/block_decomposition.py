"""Tardiness with release dates, in parts.

Any disjoint sets of jobs, each on a machine of its own, cost no more than all jobs on one. So an order is
optimal if the stretches around its late jobs are, each by itself. One that can do better alone is widened.
"""

from collections.abc import Callable

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Ints
from ...model._objectives import Outcome, Problem, early_ends
from ..bounds.basics import unavoidable_cost
from ..heuristics.local_search import descend

Improver = Callable[[Problem, Ints, Budget], tuple[Ints, int]]  # from a good order, to an order and a bound
_NEARLY_ALL = 0.8  # a part with this share of the jobs is no easier than the whole


def _stretch_starts(problem: Problem, order: Ints) -> Ints:
    """For each position, the latest up to it whose job starts at its release. No earlier job holds it up."""
    p, r = problem.p[order], problem.r[order]
    return np.maximum.accumulate(np.arange(len(order)) * (early_ends(p, r) == r + p))


def _parts(problem: Problem, order: Ints, margin: Ints) -> list[slice]:
    """The late jobs' stretches with their margins, joined where they overlap. The short ones come first."""
    p, d, r, w, _ = problem.take(order)
    late = np.flatnonzero((early_ends(p, r) > np.maximum(d, r + p)) & (w > 0))
    firsts = np.maximum(_stretch_starts(problem, order)[late] - margin[order[late]], 0)
    stops = np.minimum(late + 1 + margin[order[late]], len(order))
    parts: list[slice] = []
    for first, stop in sorted(zip(firsts.tolist(), stops.tolist(), strict=True)):
        if parts and first < parts[-1].stop:
            parts[-1] = slice(parts[-1].start, max(stop, parts[-1].stop))
        else:
            parts.append(slice(first, stop))
    return sorted(parts, key=lambda part: part.stop - part.start)


def _alone(problem: Problem, jobs: Ints) -> Problem:
    """Those jobs from time 0, without their unavoidable cost."""
    p, d, r, w, kind = problem.take(jobs)
    return Problem(p, np.maximum(d, r + p) - r.min(), r - r.min(), w, kind)


def in_parts(problem: Problem, best: Ints, budget: Budget, prove: Improver) -> Outcome:
    """Gives up once a part has nearly all jobs. A descent tries each first, so few are proved in vain."""
    margin, bound = np.zeros(problem.n, np.int64), 0
    least: dict[frozenset[int], int] = {}
    tried: set[tuple[Improver, bytes]] = set()

    def holds(part: slice, improve: Improver) -> bool:
        """Whether the part does no better alone. If it does, the order gets better or the margins wider."""
        nonlocal best
        jobs = best[part]
        if (improve, jobs.tobytes()) in tried:
            return True
        alone, same = _alone(problem, jobs), np.arange(len(jobs))
        order, part_bound = improve(alone, same, budget)
        least[frozenset(jobs)] = max(least.get(frozenset(jobs), 0), part_bound)
        if alone.value(order) == alone.value(same):
            tried.add((improve, jobs.tobytes()))
            return True
        tried.add((improve, jobs[order].tobytes()))
        spliced = np.concatenate([best[: part.start], jobs[order], best[part.stop :]])
        spliced, _ = descend(problem, spliced, budget)
        if problem.value(spliced) < problem.value(best):
            best = spliced
        else:
            margin[jobs] = 2 * margin[jobs].max() + 2
        return False

    settled = False
    while not settled and not budget.spent:
        parts = _parts(problem, best, margin)
        sets = [frozenset(best[part]) for part in parts]
        if any(len(jobs) > _NEARLY_ALL * problem.n for jobs in sets):
            break
        settled = all(holds(part, improve) for improve in (descend, prove) for part in parts)
        bound = max(bound, sum(least.get(jobs, 0) for jobs in sets))
    return Outcome(best, unavoidable_cost(problem) + bound)
