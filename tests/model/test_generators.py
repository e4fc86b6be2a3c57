"""The generators draw from the intervals that they document, and the same seed gives the same instance."""

import numpy as np
import pytest

import onemachine as om
from onemachine import generators

DRAWS = {
    "metric_paper": lambda n, seed: generators.metric_paper(n, seed),
    "potts_van_wassenhove": lambda n, seed: generators.potts_van_wassenhove(n, 0.4, 0.6, seed),
    "case_b1": generators.case_b1,
    "chu": lambda n, seed: generators.chu(n, 0.5, 0.25, seed),
}


@pytest.mark.parametrize("name", DRAWS)
def test_the_seed_decides_the_instance(name):
    first, again, other = (DRAWS[name](20, seed).to_frame() for seed in (1, np.random.default_rng(1), 2))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize("name", DRAWS)
def test_an_instance_needs_a_job(name):
    with pytest.raises(om.InputError, match="at least 1, not 0"):
        DRAWS[name](0, 1)


@pytest.mark.parametrize("grid", [1, 4])
def test_the_metric_papers_intervals(grid):
    jobs = generators.metric_paper(5000, 0, grid)
    p, d, r = jobs.processing, jobs.due, jobs.release
    assert (p.min(), p.max()) == (1, 100) and np.diff(np.unique(p)).min() == 1 / grid
    assert (r >= 0).all() and (r + p <= d).all() and d.max() <= p.sum()


def test_potts_and_van_wassenhoves_intervals():
    jobs = generators.potts_van_wassenhove(5000, rdd=0.4, tf=0.7, seed=0, weighted=True)
    share = jobs.due / jobs.processing.sum()
    assert (share.min(), share.max()) == pytest.approx((0.1, 0.5), abs=1e-3)
    assert set(jobs.processing) == set(range(1, 101)) and set(jobs.weight) == set(range(1, 11))
    assert generators.potts_van_wassenhove(100, rdd=1, tf=1, seed=0).due.min() == 0


def test_chus_intervals():
    jobs = generators.chu(5000, alpha=0.5, beta=0.25, seed=0)
    work, slack = jobs.processing.sum(), jobs.due - jobs.release - jobs.processing
    assert set(jobs.processing) == set(range(1, 11)) and slack.min() >= 0
    assert (jobs.release.max() / work, slack.max() / work) == pytest.approx((0.5, 0.25), abs=1e-3)


def test_case_b1_has_its_defining_properties():
    for seed in range(50):
        jobs = generators.case_b1(8, seed)
        p, d = jobs.processing, jobs.due
        assert (np.diff(p) <= 0).all() and (np.diff(d) >= 0).all() and d[-1] - d[0] <= p[-1]


def test_the_numbers_of_an_even_odd_partition():
    steps = -np.diff(generators.even_odd_partition(2000, seed=0) + [0])
    assert set(steps[::2]) == set(range(1, 51)) and set(steps[1::2]) == {1}


@pytest.mark.parametrize("numbers", [[], [3, 2, 1], [1, 2], [2, 2], [1, 0], [2.5, 1]])
def test_the_canonical_instance_needs_pairs_of_decreasing_positive_integers(numbers):
    with pytest.raises(om.InputError, match="Even-Odd Partition needs"):
        generators.canonical(numbers)
