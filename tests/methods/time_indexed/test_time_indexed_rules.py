"""The claims behind the time-indexed method's proofs, each checked on its own by enumeration."""

from itertools import permutations

import numpy as np
import pytest

from onemachine._methods.time_indexed import time_grid
from onemachine._methods.time_indexed.adjacent_interchange import build_stage_2
from onemachine._methods.time_indexed.job_set_dp import beam_pass
from onemachine._methods.time_indexed.one_cycle_free import OneCycleFreePaths
from onemachine._methods.time_indexed.reduction import core_of
from onemachine._runtime.budget import UNLIMITED
from onemachine.model import Instance

WEIGHTED = "weighted-tardiness"


def cores(count, releases):
    """Yield core problems of up to six jobs, with very many ties, and with zero lengths."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        p = rng.integers(0, 4, 6)
        r = rng.integers(0, rng.choice([3, 8, 14]), 6) * releases
        core = core_of(Instance(p, r + rng.integers(0, 7, 6), r, rng.integers(1, 3, 6)).problem(WEIGHTED))
        if core.problem.n:
            yield core.problem


def canonical_schedule(problem):
    """Return the cost and the completion times of the optimal schedule with the smallest string."""
    p, d, r, w = (column.tolist() for column in problem[:4])

    def schedule(order):
        now, cost, string, ends = 0, 0, [], [0] * problem.n
        for j in order:
            string += [problem.n] * (r[j] - now) + [j]
            now = ends[j] = max(now, r[j]) + p[j]
            cost += w[j] * max(0, now - d[j])
        return cost, string, ends

    cost, string, ends = min(map(schedule, permutations(range(problem.n))))
    return cost, [j for j in string if j < problem.n], ends


def stage_2_of(problem, multipliers, target):
    """Return the network of the schedules below the target, the scaled multipliers and the cutoff."""
    grid = time_grid.time_grid(problem)
    scaled = np.append(multipliers, 0) * grid.unit
    cutoff = (target - 1) * grid.unit - int(scaled.sum())
    stage_1 = OneCycleFreePaths(grid, time_grid.completion_windows(problem, grid.precedes))
    return build_stage_2(stage_1, scaled, cutoff, np.inf, UNLIMITED), scaled, cutoff


@pytest.mark.parametrize("releases", [False, True])
def test_the_canonical_schedule_keeps_all_precedences_and_windows(releases):
    pairs = 0
    for problem in cores(150, releases):
        _, order, ends = canonical_schedule(problem)
        precedes, position = time_grid.precedences(problem), np.argsort(order)
        assert (position[:, None] < position)[precedes].all()
        slot = np.gcd.reduce([*problem.p, *problem.r])
        windows = time_grid.completion_windows(problem, precedes)
        assert {j for j, first, last in windows if first <= ends[j] // slot <= last} == set(order)
        pairs += precedes.sum()
    assert pairs > 100


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("releases", [False, True])
def test_stage_3_is_exact_for_any_multipliers_and_bounds_the_optimum_at_any_width(releases, backward):
    """With a target just above the optimum the bounds prune most. With a high one, dominance does."""
    rng, cut_short = np.random.default_rng(1), 0
    for problem in cores(150, releases):
        best, order, _ = canonical_schedule(problem)
        multipliers = rng.integers(-5, 10, problem.n) * (problem.p > 0)
        stage_2, scaled, cutoff = stage_2_of(problem, multipliers, best + int(rng.choice([1, 50])))
        for width in 1, 2, 1000:
            found, cut_off = beam_pass(stage_2, scaled, cutoff, width, backward, UNLIMITED)
            if found is None or problem.value(found) > best:
                assert width < 1000 and cut_off + scaled.sum() <= best * stage_2.grid.unit
                cut_short += 1
    assert cut_short


def test_no_path_has_more_jobs_than_the_overflow_bound_assumes():
    """After each idle period, a path can repeat all released zero-length jobs, for their multipliers."""
    n = 30
    release = np.append(np.arange(n, 0, -1), 0)
    jobs = Instance([0] * n + [1000], n + np.arange(n + 1), release, 1 + np.arange(n + 1))
    problem = core_of(jobs.problem(WEIGHTED)).problem
    stage_2, _, _ = stage_2_of(problem, np.zeros(problem.n, int), 10**6)
    grid = stage_2.grid
    cost, path = stage_2.shortest_path(np.append(np.full(problem.n, grid.max_multiplier * grid.unit), 0))
    assert n * n // 2 < len(path) <= time_grid.max_path_length(problem)
    assert -(2**59) <= cost < 0
