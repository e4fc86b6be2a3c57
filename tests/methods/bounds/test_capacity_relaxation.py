"""Fisher's relaxation of the machine's capacity: its lower bound, and the starting orders that it gives."""

import numpy as np
import pytest
from oracle import instances, optimum, sample_size

import onemachine as om
from onemachine._methods.bounds.capacity_relaxation import (
    _dual_value,
    capacity_multipliers,
    late_jobs_by_multipliers,
)
from onemachine._runtime.budget import UNLIMITED
from onemachine.heuristics import local_search

WEIGHTED = "weighted-tardiness"


@pytest.mark.parametrize("releases", [False, True])
def test_the_bound_holds_with_ties_zeros_and_numbers_near_the_limit(releases, monkeypatch, both_modes):
    monkeypatch.setattr("onemachine._methods.bounds.capacity_relaxation._REFINE_SIZES", range(1, 100))
    for k, jobs in enumerate(instances(sample_size(300, both_modes), releases=releases)):
        factor = 10**9 + 7 if k % 2 else 1
        jobs = om.Instance(jobs.processing * factor, jobs.due * factor, jobs.release * factor, jobs.weight)
        bound = capacity_multipliers(jobs.problem(WEIGHTED), UNLIMITED).bound
        assert 0 <= bound * jobs.unit(WEIGHTED) <= optimum(jobs, WEIGHTED)


def test_each_subproblem_is_solved_exactly():
    """Compare with a fine scan of completion times, for jobs longer and shorter than an interval."""
    rng, step, fine = np.random.default_rng(0), 10, 50
    times = np.arange(200 * fine) / fine
    for _ in range(30):
        p, r = rng.integers(1, 40, 8), rng.integers(0, 40, 8) * (np.arange(8) > 0)
        problem = om.Instance(p, r + p + rng.integers(0, 60, 8), r, rng.integers(1, 9, 8)).problem(WEIGHTED)
        multipliers = np.append(3 * rng.random(10), 0)
        on_fine_grid = np.interp(times, step * np.arange(11), multipliers)
        integral = np.append(0, np.cumsum(on_fine_grid[1:] + on_fine_grid[:-1])) / (2 * fine)
        for found, p, d, r, w in zip(
            _dual_value(problem, 10 * step, multipliers)[1], *problem[:4], strict=True
        ):
            ends = np.arange((r + p) * fine, len(times))
            costs = w * np.maximum(times[ends] - d, 0) + integral[ends] - integral[ends - p * fine]
            assert costs.min() - 1e-3 <= found <= costs.min() + 1e-9


@pytest.mark.parametrize("releases", [False, True])
def test_the_relaxation_and_one_descent_leave_a_small_gap_at_1000_jobs(releases):
    jobs = om.generators.potts_van_wassenhove(1000, 0.6, 0.6, 0, weighted=True)
    release = np.random.default_rng(0).integers(0, 25_000, 1000) if releases else None
    problem = om.Instance(jobs.processing, jobs.due, release, jobs.weight).problem(WEIGHTED)
    relaxation = capacity_multipliers(problem, UNLIMITED)
    order, _ = local_search(problem, relaxation.order, kicks=0)
    assert relaxation.bound <= problem.value(order) < 1.03 * relaxation.bound


def test_low_temperatures_raise_the_bound_where_few_jobs_are_late(monkeypatch):
    problem = om.generators.metric_paper(1000, 1).problem()
    refined = capacity_multipliers(problem, UNLIMITED)
    monkeypatch.setattr("onemachine._methods.bounds.capacity_relaxation._REFINE_SIZES", ())
    assert 2 * capacity_multipliers(problem, UNLIMITED).bound < refined.bound <= problem.value(refined.order)


def test_the_search_for_late_jobs_comes_near_the_bound_from_the_relaxations_order():
    jobs = om.generators.potts_van_wassenhove(1000, 0.2, 0.4, 0, weighted=True)
    release = np.random.default_rng(0).integers(0, 25_000, 1000)
    problem = om.Instance(jobs.processing, jobs.due, release, jobs.weight).problem("weighted-late-jobs")
    order, _ = local_search(problem, late_jobs_by_multipliers(problem, UNLIMITED), kicks=1000)
    assert problem.value(order) < 1.1 * om.exact.lower_bound(problem)


def test_the_starting_order_for_late_jobs_is_always_a_permutation():
    for jobs in instances(200):
        assert sorted(late_jobs_by_multipliers(jobs.problem("weighted-late-jobs"), UNLIMITED)) == list(
            range(jobs.n)
        )
