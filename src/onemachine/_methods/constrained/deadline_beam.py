"""A beam search for an order that meets tight deadlines. It ignores the objective.

The jobs are numbered by deadline, after the deadlines have been tightened along the precedences. Orders are
built from the front, and the next job is always one of the m unscheduled jobs with the earliest deadlines:
the *candidates*. After k steps, the scheduled jobs and the candidates together are exactly the first k + m
jobs. So a state needs to hold only its candidates, its last job's family, and its completion time.

Each extension of a state is rated by an estimate of when all those k + m jobs will be done. The estimate runs
the remaining candidates in deadline order, and charges the shortest changeover into each of their families
once. The extension is dropped if a candidate misses its deadline even then. Of the states with the same
candidates and last family, the one that completes first can do whatever the others can, so it alone is kept.
Of the rest, the `width` best rated ones form the next layer.

This is a heuristic: it proves nothing when it fails.
"""

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import INFINITY, Ints, kernel
from ...model._constraints import NO_DEADLINE
from ...model._objectives import ConstrainedProblem
from .relaxation import time_windows

# The columns of `jobs`. ENTERING is the shortest changeover into the job's family from another family.
P, R, DEADLINE, FAMILY, ENTERING = range(5)
# The beam width and the number of candidates of each pass. A pass runs only if those before it have failed.
_PASSES = (30, 8), (200, 8), (200, 16), (1000, 12), (300, 40), (2000, 24), (10_000, 16)
_BYTES_PER_STATE = 8  # what a pass keeps of each state, to trace the order back


@kernel
def _extend(
    jobs: Ints, times: Ints, precedences: tuple[Ints, Ints], candidates: Ints, ends: Ints, families: Ints
) -> tuple[Ints, Ints]:
    """Return the completion time and the rating for each state (row) and each of its candidates (column).

    The rating is INFINITY if the candidate cannot come next.
    """
    edges, predecessor = precedences
    new_ends, ratings = np.zeros(candidates.shape, np.int64), np.full(candidates.shape, INFINITY)
    entered_in, extension = np.zeros(len(times), np.int64), 0  # the last extension to enter each family
    for state, row in enumerate(candidates):
        for column, j in enumerate(row):
            end = max(ends[state] + times[families[state], jobs[j, FAMILY]], jobs[j, R]) + jobs[j, P]
            feasible = end <= jobs[j, DEADLINE]
            for i in predecessor[edges[j] : edges[j + 1]]:
                feasible = feasible and i not in row  # a predecessor is either scheduled or a candidate
            if not feasible:
                continue
            extension += 1
            new_ends[state, column], entered_in[jobs[j, FAMILY]] = end, extension
            for i in row:
                if i != j:
                    end += jobs[i, P] + (jobs[i, ENTERING] if entered_in[jobs[i, FAMILY]] < extension else 0)
                    entered_in[jobs[i, FAMILY]] = extension
                    if end > jobs[i, DEADLINE]:
                        end = INFINITY
                        break
            ratings[state, column] = end
    return new_ends, ratings


def _one_pass(problem: ConstrainedProblem, jobs: Ints, width: int, size: int, budget: Budget) -> Ints | None:
    """Return a feasible order of a problem whose jobs are numbered by deadline, or None.

    `size` is the number of candidates, m. Each layer records its states' parents and last jobs.
    """
    times, precedences = problem.constraints.times, problem.constraints.predecessors()
    # Zobrist hashing: a state's key is the sum of random numbers for its scheduled jobs and its last family.
    rng = np.random.default_rng(0)
    job_keys, family_keys = rng.integers(2**63, size=problem.n), rng.integers(2**63, size=len(times))
    candidates = np.arange(min(size, problem.n))[None]
    ends, families, set_keys = np.array([0]), np.array([len(times) - 1]), np.array([0])
    layers = []
    for newcomer in range(size, size + problem.n):
        new_ends, ratings = _extend(jobs, times, precedences, candidates, ends, families)
        best = np.flatnonzero(ratings < INFINITY)
        if not len(best) or budget.spent:
            return None
        best = best[np.argsort(ratings.flat[best], kind="stable")]
        parents, chosen = best // candidates.shape[1], candidates.flat[best]
        keys = set_keys[parents] + job_keys[chosen]
        # The first state with each key is the best rated one, which is also the one that completes first.
        kept = np.sort(np.unique(keys + family_keys[jobs[chosen, FAMILY]], return_index=True)[1])[:width]
        parents, chosen = parents[kept], chosen[kept]
        ends, families, set_keys = new_ends.flat[best[kept]], jobs[chosen, FAMILY], keys[kept]
        candidates = candidates[parents]
        candidates = candidates[candidates != chosen[:, None]].reshape(len(kept), -1)
        if newcomer < problem.n:
            candidates = np.column_stack([candidates, np.full(len(kept), newcomer)])
        layers.append((parents.astype(np.int32), chosen.astype(np.int32)))
    state, order = 0, []
    for parents, chosen in reversed(layers):
        order.append(chosen[state])
        state = parents[state]
    return np.array(order[::-1])


def meet_deadlines(problem: ConstrainedProblem, budget: Budget) -> Ints | None:
    """Return an order that satisfies all constraints, or None if the beam search finds none."""
    deadline = time_windows(problem)[1]
    by_deadline = problem.constraints.keeping_precedences(np.lexsort((problem.d, deadline)))
    urgent, others = np.split(by_deadline, [np.count_nonzero(deadline < NO_DEADLINE)])
    part = problem.take(urgent)  # the other jobs precede none of these, so they can run last
    family, times, _, _ = part.constraints
    entering = times[:-1].min(axis=0, where=~np.eye(times.shape[1], dtype=bool), initial=times.max())
    jobs = np.column_stack([part.p, part.r, deadline[urgent], family, entering[family]])
    for width, size in _PASSES:
        if budget.spent or width * part.n * _BYTES_PER_STATE > budget.memory:
            break
        if (order := _one_pass(part, jobs, width, size, budget)) is not None:
            return np.append(urgent[order], others)
    return None
