"""The iterated local search reaches true local minima, and never returns a worse order than it was given."""

import numpy as np
import pytest
from oracle import OBJECTIVES, instances, optimum, sample_size, value

import onemachine as om
from onemachine.heuristics import local_search

WEIGHTED = "weighted-tardiness"


def test_a_descent_leaves_no_swap_or_insertion_that_improves():
    for seed in range(5):
        jobs = om.generators.potts_van_wassenhove(60, 0.6, 0.6, seed, weighted=True)
        order = local_search(jobs.problem(WEIGHTED), np.arange(60), kicks=0).order.tolist()
        problem, least = jobs.problem(WEIGHTED), value(jobs, WEIGHTED, order)
        for i, j in np.ndindex(60, 60):
            swapped, moved = order.copy(), order.copy()
            swapped[i], swapped[j] = order[j], order[i]
            moved.insert(j, moved.pop(i))
            assert min(problem.value(swapped), problem.value(moved)) >= least


@pytest.mark.parametrize("objective", [*OBJECTIVES, "makespan"])
def test_kicks_reach_the_brute_force_optimum(objective, both_modes):
    """The optimum is given as the floor, which the search for the maximum lateness needs as its target."""
    for jobs in instances(sample_size(100, both_modes), seed=3):
        best = optimum(jobs, objective)
        floor = int(best / jobs.unit(objective))
        order = local_search(jobs.problem(objective), np.arange(jobs.n), 2000, floor).order
        assert value(jobs, objective, order) == best
