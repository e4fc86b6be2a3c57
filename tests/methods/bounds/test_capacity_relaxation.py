"""Prices of machine time, and the search that starts from them."""

import numpy as np
import pytest
from oracle import instances, optimum, value

import onemachine as om
from onemachine._methods.bounds.capacity_relaxation import (
    _charged,
    capacity_multipliers,
    late_jobs_by_multipliers,
)
from onemachine._runtime.budget import UNLIMITED
from onemachine.heuristics import local_search

WEIGHTED = "weighted-tardiness"


@pytest.mark.parametrize("releases", [False, True])
def test_the_bound_holds_with_ties_zeros_and_numbers_near_the_limit(releases, monkeypatch):
    monkeypatch.setattr("onemachine._methods.bounds.capacity_relaxation._WORTH_COOLING", range(1, 100))
    for k, jobs in enumerate(instances(300, releases=releases)):
        factor = 10**9 + 7 if k % 2 else 1
        jobs = om.Instance(jobs.processing * factor, jobs.due * factor, jobs.release * factor, jobs.weight)
        bound = capacity_multipliers(jobs.problem(WEIGHTED), UNLIMITED).bound
        assert 0 <= bound * jobs.unit(WEIGHTED) <= optimum(jobs, WEIGHTED)


def test_each_job_pays_the_least_that_any_end_costs():
    """Against a fine scan, under prices that rise and fall, for jobs longer and shorter than an interval."""
    rng, step, fine = np.random.default_rng(0), 10, 50
    times = np.arange(200 * fine) / fine
    for _ in range(30):
        p, r = rng.integers(1, 40, 8), rng.integers(0, 40, 8) * (np.arange(8) > 0)
        problem = om.Instance(p, r + p + rng.integers(0, 60, 8), r, rng.integers(1, 9, 8)).problem(WEIGHTED)
        price = np.append(3 * rng.random(10), 0)
        rate = np.interp(times, step * np.arange(11), price)
        integral = np.append(0, np.cumsum(rate[1:] + rate[:-1])) / (2 * fine)
        for paid, p, d, r, w in zip(_charged(problem, 10 * step, price)[0], *problem[:4], strict=True):
            ends = np.arange((r + p) * fine, len(times))
            costs = w * np.maximum(times[ends] - d, 0) + integral[ends] - integral[ends - p * fine]
            assert costs.min() - 1e-3 <= paid <= costs.min() + 1e-9


@pytest.mark.parametrize("releases", [False, True])
def test_prices_and_one_descent_leave_a_small_gap_at_1000_jobs(releases):
    jobs = om.generators.potts_van_wassenhove(1000, 0.6, 0.6, 0, weighted=True)
    release = np.random.default_rng(0).integers(0, 25_000, 1000) if releases else None
    problem = om.Instance(jobs.processing, jobs.due, release, jobs.weight).problem(WEIGHTED)
    prices = capacity_multipliers(problem, UNLIMITED)
    order, _ = local_search(problem, prices.order, kicks=0)
    assert prices.bound <= problem.value(order) < 1.03 * prices.bound


def test_colder_prices_raise_the_bound_where_few_jobs_are_late(monkeypatch):
    problem = om.generators.metric_paper(1000, 1).problem()
    cold = capacity_multipliers(problem, UNLIMITED)
    monkeypatch.setattr("onemachine._methods.bounds.capacity_relaxation._WORTH_COOLING", ())
    assert 2 * capacity_multipliers(problem, UNLIMITED).bound < cold.bound <= problem.value(cold.order)


def test_a_descent_leaves_no_swap_or_insertion_that_helps():
    for seed in range(5):
        jobs = om.generators.potts_van_wassenhove(60, 0.6, 0.6, seed, weighted=True)
        order = local_search(jobs.problem(WEIGHTED), np.arange(60), kicks=0).order.tolist()
        problem, least = jobs.problem(WEIGHTED), value(jobs, WEIGHTED, order)
        for i, j in np.ndindex(60, 60):
            swapped, moved = order.copy(), order.copy()
            swapped[i], swapped[j] = order[j], order[i]
            moved.insert(j, moved.pop(i))
            assert min(problem.value(swapped), problem.value(moved)) >= least


def test_prices_start_the_search_for_late_jobs_near_the_bound():
    jobs = om.generators.potts_van_wassenhove(1000, 0.2, 0.4, 0, weighted=True)
    release = np.random.default_rng(0).integers(0, 25_000, 1000)
    problem = om.Instance(jobs.processing, jobs.due, release, jobs.weight).problem("weighted-late-jobs")
    order, _ = local_search(problem, late_jobs_by_multipliers(problem, UNLIMITED), kicks=1000)
    assert problem.value(order) < 1.1 * om.exact.lower_bound(problem)


def test_the_start_for_late_jobs_is_an_order_whatever_the_data():
    for jobs in instances(200):
        assert sorted(late_jobs_by_multipliers(jobs.problem("weighted-late-jobs"), UNLIMITED)) == list(
            range(jobs.n)
        )
