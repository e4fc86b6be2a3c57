"""Late jobs with release dates: the sweeps, their two kinds of step, and the tolls that bound them."""

import numpy as np
import pytest
from oracle import instances, optimum, value

import onemachine as om
from onemachine._methods.bounds.late_jobs_lp import interval_duals
from onemachine._methods.exact.on_time_sets import _Sweep
from onemachine._runtime.budget import UNLIMITED

OBJECTIVE = "weighted-late-jobs"


def crowded(seed, n):
    """Windows that nest, so that due-date order does not do."""
    rng = np.random.default_rng(seed)
    p = rng.integers(*[(0, 4), (1, 30), (95, 106)][seed % 3], n)
    r = rng.integers(0, rng.choice([0.3, 0.6, 1]) * p.sum() + 1, n)
    d = r + p + rng.integers(0, rng.choice([0.1, 0.3, 0.5]) * p.sum() + 1, n)
    return om.Instance(p, d, r, rng.integers(1, 11, n)).problem(OBJECTIVE)


def least_loss(problem):
    """From the earliest end of every set of on-time jobs."""
    p, d, r, w, _ = problem
    level, most = {frozenset(): 0}, 0
    while level:
        most, larger = max(most, *(w[list(jobs)].sum() for jobs in level)), {}
        for jobs, now in level.items():
            for j in set(range(problem.n)) - jobs:
                if (end := max(now, r[j]) + p[j]) <= larger.get(jobs | {j}, d[j]) and end <= d[j]:
                    larger[jobs | {j}] = end
        level = larger
    return w.sum() - most


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("objective", ["late-jobs", OBJECTIVE])
def test_auto_equals_brute_force(objective):
    for jobs in instances(200):
        result = om.solve(jobs, objective)
        assert result.lower_bound == value(jobs, objective, result.order) == optimum(jobs, objective)


def test_every_kind_of_sweep_bounds_the_optimum_and_the_exact_one_meets_it():
    short = 0
    for seed in range(150):
        problem = crowded(seed, 10)
        problem = problem.take(np.lexsort((problem.r, problem.d)))
        least, tolls = least_loss(problem), interval_duals(problem, UNLIMITED)
        assert tolls.paid.sum() - tolls.price @ (tolls.end - tolls.start) - tolls.margin <= least
        for width, most_exact in (1, 0), (2, 2), (1000, 0), (1000, 3), (1000, 1000):
            _, bound = _Sweep(problem, tolls, least + 1 + seed % 4, width, UNLIMITED).run(most_exact)
            assert bound <= least
            short += bound < least
        assert bound == least
        order, bound = om.exact.on_time_sets(problem)
        assert problem.value(order) == bound == least
    assert short > 30


@pytest.mark.parametrize("limit", [{"memory": 0}, {"memory": 2500}, {"deadline": 0}])
def test_a_run_that_is_cut_short_stays_valid(limit):
    unproved = 0
    for seed in range(60):
        problem = crowded(seed, 10)
        order, bound = om.exact.on_time_sets(problem, budget=UNLIMITED._replace(**limit))
        assert bound <= least_loss(problem) <= problem.value(order)
        unproved += bound < problem.value(order)
    assert unproved
