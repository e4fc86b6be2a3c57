"""The time-indexed method by itself, from a poor start, so that no search can hide a fault in a proof."""

from itertools import count
from pathlib import Path

import numpy as np
import pytest
from oracle import awkward, optimum, value

import onemachine as om
from onemachine import exact, generators
from onemachine._methods.time_indexed import method as _time_indexed
from onemachine._runtime.budget import UNLIMITED
from onemachine.model import Budget, InputError, Instance

ORLIB = Path(__file__).parents[4] / "shared" / "instances" / "orlib"
WEIGHTED = "weighted-tardiness"


@pytest.fixture(params=["forward", "backward"])
def swept(request, monkeypatch):
    """Sweeps in one direction, after a single step, so that they do most of the work."""
    sweep, backward = _time_indexed.sweep, request.param == "backward"
    monkeypatch.setattr(_time_indexed, "sweep", lambda *given: sweep(*given[:-2], backward, given[-1]))
    monkeypatch.setattr(_time_indexed, "_FIRST_STEPS", 1)
    monkeypatch.setattr(_time_indexed, "_BATCH_STEPS", 0)


def short_horizons(number, releases):
    rng = np.random.default_rng(1)
    drawn = (awkward(rng, releases=releases) for _ in range(number))
    return [jobs for jobs in drawn if jobs.processing.max() <= 100]


def proved(problem):
    order, bound = exact.time_indexed(problem, np.arange(problem.n))
    assert problem.value(order) == bound
    return bound


def tied(n, seed, releases):
    """Few distinct values, some of them zero, so that nearly every rule meets a tie."""
    rng = np.random.default_rng(seed)
    p = rng.choice([0, 1, 2, 9, 9, 10], n)
    r = 3 * rng.integers(0, p.sum() // 4 + 1, n) if releases else np.zeros(n, int)
    return Instance(p, r + 5 * rng.integers(-1, p.sum() // 10 + 1, n), r, rng.integers(0, 3, n))


@pytest.mark.parametrize("releases", [False, True])
@pytest.mark.parametrize("objective", ["tardiness", WEIGHTED])
def test_equals_brute_force(objective, releases, swept):
    for jobs in short_horizons(300, releases):
        order, bound = exact.time_indexed(jobs.problem(objective), np.arange(jobs.n))
        assert value(jobs, objective, order) == bound * jobs.unit(objective) == optimum(jobs, objective)


@pytest.mark.parametrize("releases", [False, True])
def test_numbers_near_the_limit_are_solved_or_refused(releases):
    """Times share a factor but for the due dates, and the costs cross the most that a label can hold."""
    outcomes = set()
    for k, jobs in enumerate(short_horizons(200, releases)):
        factor, r = 3 ** (k % 12 + 16), jobs.release
        large = Instance(jobs.processing * factor, jobs.due * factor + k, r * factor, jobs.weight * 99 + 1)
        try:
            assert proved(large.problem(WEIGHTED)) * large.unit(WEIGHTED) == optimum(large, WEIGHTED)
            outcomes.add("proved")
        except InputError as error:
            outcomes.add("refused" if "time_indexed does not apply" in str(error) else "beyond any method")
    assert {"proved", "refused"} <= outcomes


@pytest.mark.parametrize("releases", [False, True])
def test_equals_the_branch_and_bound_on_many_ties(releases, swept):
    for seed in range(60):
        problem = tied(12 + seed % 10, seed, releases).problem(WEIGHTED)
        assert proved(problem) == exact.branch_and_bound(problem).lower_bound


def test_equals_the_other_exact_methods_at_20_to_40_jobs():
    for n in range(20, 41):
        plain = generators.potts_van_wassenhove(n, 0.2 + n % 5 / 5, 0.2 + n % 4 / 5, n).problem()
        assert proved(plain) == exact.decomposition(plain).lower_bound
    for n in range(20, 31):
        weighted = generators.potts_van_wassenhove(n, 0.6, 0.2 + n % 4 / 5, n, weighted=True)
        for problem in weighted.problem(WEIGHTED), generators.chu(n, n % 3 / 2, 0.25, n).problem():
            assert proved(problem) == exact.branch_and_bound(problem).lower_bound


def assert_true_when_cut_short(budget_for):
    unproved = 0
    for seed in range(40):
        problem = (tied(25, seed, True) if seed % 2 else generators.chu(25, 0, 0.25, seed)).problem(WEIGHTED)
        best = proved(problem)
        order, bound = exact.time_indexed(problem, np.arange(problem.n), budget_for(seed))
        assert bound <= best <= problem.value(order)
        unproved += bound < best
    assert unproved


def test_little_memory_leaves_a_true_bound():
    assert_true_when_cut_short(lambda seed: UNLIMITED._replace(memory=10_000 * (seed + 1)))


def test_a_stop_at_any_step_leaves_a_true_bound(monkeypatch):
    """The clock ticks whenever Python looks at it."""

    def spent(budget):
        budget.clock[0] += budget.timed
        return budget.clock[0] >= budget.deadline

    monkeypatch.setattr(Budget, "spent", property(spent))
    monkeypatch.setattr(Budget, "seconds_left", 1000)
    assert_true_when_cut_short(lambda seed: Budget(np.zeros(1, np.int64), 5 * seed, UNLIMITED.memory))


def test_a_lowered_target_becomes_the_bound(monkeypatch):
    """The first network is refused as too large, so the proof has to go by way of lower targets."""
    problem = generators.potts_van_wassenhove(40, 0.4, 0.6, 0, weighted=True).problem(WEIGHTED)
    best, calls, make = proved(problem), count(), _time_indexed.pairs_from
    monkeypatch.setattr(_time_indexed, "pairs_from", lambda *given: make(*given) if next(calls) else None)
    assert proved(problem) == best and next(calls) > 1


@pytest.mark.skipif(not ORLIB.exists(), reason="the public benchmark instances are not beside the project")
def test_known_optima_of_each_class_at_100_jobs():
    known = (ORLIB / "wtbest100b.txt").read_text().split()
    for k in range(1, 126, 5):
        result = om.solve(om.read(ORLIB / "wt100.txt", orlib=100, instance=k), WEIGHTED, time_limit=None)
        assert (result.status, result.value) == ("optimal", int(known[k - 1]))
