"""Tardiness with release dates: the decomposition into blocks, and the relaxation to few release dates."""

import numpy as np
import pytest
from oracle import instances, optimum, sample_size, value

import onemachine as om
from onemachine._methods.exact import block_decomposition, release_relaxation
from onemachine._runtime.budget import UNLIMITED

OBJECTIVE = "weighted-tardiness"


def random_problem(seed, n, lengths):
    rng = np.random.default_rng(seed)
    p = rng.integers(*lengths, n)
    r = rng.integers(0, rng.choice([0.3, 0.5, 1, 1.5]) * p.sum() + 1, n)
    d = r + p + rng.integers(0, rng.choice([0.05, 0.25, 0.5]) * p.sum() + 1, n)
    return om.Instance(p, d, r, rng.integers(1, 1 + rng.choice([1, 10]), n)).problem(OBJECTIVE)


def by_blocks(problem, order, budget):
    return block_decomposition.solve_by_blocks(problem, order, budget, om.exact.branch_and_bound)


def test_the_block_decomposition_bounds_the_optimum(monkeypatch, both_modes):
    """If a block may hold all jobs, the method never gives up, so its bound must equal its value."""
    for max_share in 0.8, 1:
        monkeypatch.setattr(block_decomposition, "_MAX_BLOCK_SHARE", max_share)
        for jobs in instances(sample_size(300, both_modes)):
            order, bound = by_blocks(jobs.problem(OBJECTIVE), np.arange(jobs.n), UNLIMITED)
            bound, found = bound * jobs.unit(OBJECTIVE), value(jobs, OBJECTIVE, order)
            assert bound <= optimum(jobs, OBJECTIVE) <= found
            assert bound == found or max_share < 1


def test_the_relaxation_to_few_release_dates_equals_brute_force(monkeypatch, both_modes):
    monkeypatch.setattr(release_relaxation, "_MAX_DATE_SHARE", 1)
    for jobs in instances(sample_size(200, both_modes)):
        if jobs.processing.max() <= 100:
            order, bound = release_relaxation.solve_with_few_dates(
                jobs.problem(OBJECTIVE), np.arange(jobs.n), UNLIMITED
            )
            assert value(jobs, OBJECTIVE, order) == bound * jobs.unit(OBJECTIVE) == optimum(jobs, OBJECTIVE)


@pytest.mark.parametrize("lengths", [(0, 4), (1, 101), (30, 2000)])
def test_the_methods_for_release_dates_agree_with_the_branch_and_bound(lengths, monkeypatch):
    """The effort for the original problem is set to 0, so that the relaxation is always used."""
    monkeypatch.setattr(release_relaxation, "_LOW_EFFORT", 0)
    monkeypatch.setattr(release_relaxation, "_HIGH_EFFORT", 0)
    for seed in range(25):
        problem = random_problem(seed, 16, lengths)
        best_value, start = om.exact.branch_and_bound(problem).lower_bound, problem.by_due_date()
        for method in om.exact.time_indexed, release_relaxation.solve_with_releases:
            order, bound = method(problem, start, UNLIMITED)
            assert problem.value(order) == bound == best_value
        assert by_blocks(problem, start, UNLIMITED).lower_bound <= best_value
