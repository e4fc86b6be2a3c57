"""Prove an order optimal block by block, for weighted tardiness with release dates.

Take disjoint sets of jobs and give each a machine of its own. No job need end later than on one machine, so
the sum of the sets' optima is a lower bound.

The sets come from the incumbent order. For each late job, take the *block* of consecutive jobs that ends with
it and goes back to the last job that starts at its release date. No earlier job delays such a block, so it
costs the same on its own machine as in the incumbent. Overlapping blocks are merged. The blocks contain all
avoidable tardiness, so if each of them is optimal on its own, the incumbent is optimal.

If a block has a better order on its own, that order is inserted into the incumbent and followed by a local
search. Either this improves the incumbent, or the block interferes with its neighbours, and is extended on
both sides. The method gives up when a block contains nearly all jobs.
"""

from collections.abc import Callable

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Ints
from ...model._objectives import Outcome, Problem, completion_times_in_order
from ..bounds.basics import unavoidable_cost
from ..heuristics.local_search import descend

# A solver takes a problem and a starting order, and returns an order that is no worse and a lower bound.
Solver = Callable[[Problem, Ints, Budget], tuple[Ints, int]]
_MAX_BLOCK_SHARE = 0.8  # A block with a larger share of the jobs is no easier than the whole problem.


def _blocks(problem: Problem, order: Ints, margin: Ints) -> list[slice]:
    """Return the blocks as slices of `order`, shortest first. Job j's extends by `margin[j]` jobs."""
    p, d, r, w, _ = problem.take(order)
    ends = completion_times_in_order(p, r)
    late = np.flatnonzero((ends > np.maximum(d, r + p)) & (w > 0))
    last_undelayed = np.maximum.accumulate(np.arange(len(order)) * (ends == r + p))
    firsts = np.maximum(last_undelayed[late] - margin[order[late]], 0)
    stops = np.minimum(late + 1 + margin[order[late]], len(order))
    blocks: list[slice] = []
    for first, stop in sorted(zip(firsts.tolist(), stops.tolist(), strict=True)):
        if blocks and first < blocks[-1].stop:
            blocks[-1] = slice(blocks[-1].start, max(stop, blocks[-1].stop))
        else:
            blocks.append(slice(first, stop))
    return sorted(blocks, key=lambda block: block.stop - block.start)


def _subproblem(problem: Problem, jobs: Ints) -> Problem:
    """Return the problem of these jobs alone, shifted to time 0 and without their unavoidable cost."""
    p, d, r, w, kind = problem.take(jobs)
    return Problem(p, np.maximum(d, r + p) - r.min(), r - r.min(), w, kind)


def solve_by_blocks(problem: Problem, best: Ints, budget: Budget, solve_exactly: Solver) -> Outcome:
    """Improve the order `best` and bound the optimum, by solving its blocks with `solve_exactly`.

    A local search tries all blocks first, so that little time is spent on proofs for blocks that then change.
    """
    margin, bound = np.zeros(problem.n, np.int64), 0
    block_bounds: dict[frozenset[int], int] = {}
    not_improvable: set[tuple[Solver, bytes]] = set()  # sequences that a solver need not see again

    def is_settled(block: slice, solver: Solver) -> bool:
        """Say whether the solver finds no better order for the block. Otherwise change `best` or `margin`."""
        nonlocal best
        jobs = best[block]
        if (solver, jobs.tobytes()) in not_improvable:
            return True
        subproblem, current = _subproblem(problem, jobs), np.arange(len(jobs))
        order, block_bound = solver(subproblem, current, budget)
        block_bounds[frozenset(jobs)] = max(block_bounds.get(frozenset(jobs), 0), block_bound)
        if subproblem.value(order) == subproblem.value(current):
            not_improvable.add((solver, jobs.tobytes()))
            return True
        not_improvable.add((solver, jobs[order].tobytes()))
        spliced = np.concatenate([best[: block.start], jobs[order], best[block.stop :]])
        spliced, _ = descend(problem, spliced, budget)
        if problem.value(spliced) < problem.value(best):
            best = spliced
        else:
            margin[jobs] = 2 * margin[jobs].max() + 2
        return False

    finished = False
    while not finished and not budget.spent:
        blocks = _blocks(problem, best, margin)
        sets = [frozenset(best[block]) for block in blocks]
        if any(len(jobs) > _MAX_BLOCK_SHARE * problem.n for jobs in sets):
            break
        finished = all(is_settled(block, solver) for solver in (descend, solve_exactly) for block in blocks)
        bound = max(bound, sum(block_bounds.get(jobs, 0) for jobs in sets))
    return Outcome(best, unavoidable_cost(problem) + bound)
