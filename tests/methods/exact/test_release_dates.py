"""Tardiness with release dates: decomposition into blocks, relaxed dates, and a coarser time grid."""

import numpy as np
import pytest
from oracle import instances, optimum, value

import onemachine as om
from onemachine._methods.exact import block_decomposition, release_relaxation
from onemachine._methods.time_indexed import time_grid
from onemachine._runtime.budget import UNLIMITED

OBJECTIVE = "weighted-tardiness"


def shop(seed, n, lengths):
    rng = np.random.default_rng(seed)
    p = rng.integers(*lengths, n)
    r = rng.integers(0, rng.choice([0.3, 0.5, 1, 1.5]) * p.sum() + 1, n)
    d = r + p + rng.integers(0, rng.choice([0.05, 0.25, 0.5]) * p.sum() + 1, n)
    return om.Instance(p, d, r, rng.integers(1, 1 + rng.choice([1, 10]), n)).problem(OBJECTIVE)


def by_parts(problem, order, budget):
    return block_decomposition.in_parts(problem, order, budget, om.exact.branch_and_bound)


def test_parts_bound_the_optimum_and_meet_it_unless_they_give_up(monkeypatch):
    for nearly_all in 0.8, 1:
        monkeypatch.setattr(block_decomposition, "_NEARLY_ALL", nearly_all)
        for jobs in instances(300):
            order, bound = by_parts(jobs.problem(OBJECTIVE), np.arange(jobs.n), UNLIMITED)
            bound, found = bound * jobs.unit(OBJECTIVE), value(jobs, OBJECTIVE, order)
            assert bound <= optimum(jobs, OBJECTIVE) <= found
            assert bound == found or nearly_all < 1


def test_few_releases_equal_brute_force(monkeypatch):
    monkeypatch.setattr(release_relaxation, "_MOST_SHARE", 1)
    for jobs in instances(200):
        if jobs.processing.max() <= 100:
            order, bound = release_relaxation.with_few_releases(
                jobs.problem(OBJECTIVE), np.arange(jobs.n), UNLIMITED
            )
            assert value(jobs, OBJECTIVE, order) == bound * jobs.unit(OBJECTIVE) == optimum(jobs, OBJECTIVE)


@pytest.mark.parametrize("lengths", [(0, 4), (1, 101), (30, 2000)])
def test_all_ways_equal_the_branch_and_bound(lengths, monkeypatch):
    monkeypatch.setattr(release_relaxation, "_SHORT_TRY", 0)
    monkeypatch.setattr(release_relaxation, "_LONG_TRY", 0)
    for seed in range(25):
        problem = shop(seed, 16, lengths)
        least, start = om.exact.branch_and_bound(problem).lower_bound, problem.by_due_date()
        for method in om.exact.time_indexed, release_relaxation.prove_with_releases:
            order, bound = method(problem, start, UNLIMITED)
            assert problem.value(order) == bound == least
        assert by_parts(problem, start, UNLIMITED).lower_bound <= least


def test_no_proof_rests_on_the_rounded_times(monkeypatch):
    monkeypatch.setattr(time_grid, "_ROUGH_SLOTS", 1)
    monkeypatch.setattr(time_grid, "_WORTH_ROUNDING", 2)
    changed = 0
    for jobs in instances(400):
        if jobs.processing.max() <= 100:
            problem = jobs.problem(OBJECTIVE)
            order, bound = om.exact.time_indexed(problem)
            assert value(jobs, OBJECTIVE, order) == bound * jobs.unit(OBJECTIVE) == optimum(jobs, OBJECTIVE)
            changed += time_grid.rounded(problem) is not problem
    assert changed > 100
