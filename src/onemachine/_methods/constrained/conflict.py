"""Proofs that the deadlines cannot all be met, and the search for a small conflict set.

A conflict set is a set of jobs whose deadlines no order meets together, even if no other job has a deadline.

To prove that a set conflicts, we keep only its jobs and their direct and indirect predecessors. Removing the
other jobs is a relaxation once the changeovers are cut by `with_shortest_changeovers`. What remains is
infeasible if the preemptive earliest-due-date schedule of its relaxation misses a deadline, since that
schedule minimises the maximum lateness. It is also infeasible if the exact DP finds no order.
"""

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import INFINITY, Ints
from ...model._constraints import NO_DEADLINE
from ...model._objectives import MAX_LATENESS, TARDINESS, ConstrainedProblem
from ..bounds.preemption import preemptive_bound
from .relaxation import relaxed, time_windows, with_shortest_changeovers
from .subset_dp import MAX_SUBSET_DP_JOBS, subset_dp

# A missed deadline is tested together with the deadlines of this many jobs before it, and from it onwards.
_JOBS_BEFORE, _JOBS_ONWARDS = 12, 4


def jobs_with_deadlines(problem: ConstrainedProblem) -> Ints:
    """Return the jobs that have a deadline, the latest deadline first."""
    deadline = problem.constraints.deadline
    return np.argsort(-deadline, kind="stable")[np.count_nonzero(deadline == NO_DEADLINE) :]


def _feasibility_problem(problem: ConstrainedProblem, jobs: Ints) -> ConstrainedProblem:
    """Return the problem in which only those jobs have deadlines, and every feasible order costs 0."""
    deadline = np.full(problem.n, NO_DEADLINE)
    deadline[jobs] = problem.constraints.deadline[jobs]
    without_costs = problem.plain._replace(w=0 * problem.w, kind=TARDINESS)
    return problem.of(without_costs, problem.constraints._replace(deadline=deadline))


def _dp_proves_infeasible(problem: ConstrainedProblem, budget: Budget) -> bool:
    return problem.n <= MAX_SUBSET_DP_JOBS and subset_dp(problem, 0, INFINITY, budget).lower_bound == INFINITY


def _proves_conflict(shortened: ConstrainedProblem, jobs: Ints, budget: Budget) -> bool:
    """Try to prove that the jobs are a conflict set. `shortened` comes from `with_shortest_changeovers`."""
    problem = _feasibility_problem(shortened, jobs)
    deadline = time_windows(problem)[1]  # this gives every predecessor of those jobs a deadline too
    part = problem._replace(d=deadline).take(np.flatnonzero(deadline < NO_DEADLINE))
    least_lateness = preemptive_bound(relaxed(part._replace(kind=MAX_LATENESS)), budget)
    return least_lateness > 0 or _dp_proves_infeasible(part, budget)


def find_conflict(problem: ConstrainedProblem, order: Ints, budget: Budget) -> Ints | None:
    """Return a proved conflict set, or None if none is found.

    All deadlines are tested together first. Then each deadline that `order` misses is tested with those of
    its neighbours in that order, which are few enough for the DP.
    """
    shortened, all_jobs = with_shortest_changeovers(problem), jobs_with_deadlines(problem)
    if _proves_conflict(shortened, all_jobs, budget.share(0.5)):
        return all_jobs
    in_order = order[np.isin(order, all_jobs)]
    if len(in_order) > _JOBS_BEFORE + _JOBS_ONWARDS:
        for missed in np.flatnonzero(problem.overruns(order)[in_order]):
            neighbours = in_order[max(0, missed - _JOBS_BEFORE) : missed + _JOBS_ONWARDS]
            if budget.spent:
                break
            if _proves_conflict(shortened, neighbours, budget.share(0.3)):
                return neighbours
    return None


def shrink_conflict(problem: ConstrainedProblem, jobs: Ints, budget: Budget) -> Ints:
    """Return a subset of a conflict set that is still proved to conflict.

    This is a deletion filter. It tries to drop half of the jobs, then each quarter, and so on down to single
    jobs, and keeps every deletion after which the proof succeeds.
    """
    shortened, chunk = with_shortest_changeovers(problem), len(jobs)
    # If a changeover was cut, the relaxation may hide a conflict that the DP finds on the whole problem.
    was_cut = (shortened.constraints.times != problem.constraints.times).any()
    while chunk > 1 and not budget.spent:
        chunk, first = (chunk + 1) // 2, 0
        while first < len(jobs) and not budget.spent:
            fewer = np.delete(jobs, slice(first, first + chunk))
            if len(fewer) and (
                _proves_conflict(shortened, fewer, budget.share(0.2))
                or (
                    was_cut and _dp_proves_infeasible(_feasibility_problem(problem, fewer), budget.share(0.1))
                )
            ):
                jobs = fewer
            else:
                first += chunk
    return np.sort(jobs)
