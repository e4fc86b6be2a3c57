"""The time-indexed method alone. It starts from a poor order, so that no heuristic can hide a wrong proof."""

from itertools import count
from pathlib import Path

import numpy as np
import pytest
from oracle import awkward, optimum, value

import onemachine as om
from onemachine import exact, generators
from onemachine._methods.time_indexed import method, time_grid
from onemachine._runtime.budget import UNLIMITED
from onemachine.model import Budget, InputError, Instance

ORLIB = Path(__file__).parents[4] / "shared" / "instances" / "orlib"
WEIGHTED = "weighted-tardiness"


@pytest.fixture(params=["forward", "backward"])
def one_direction(request, monkeypatch):
    """Run stage 3 in one direction, after a single iteration of the others, so that it does the work."""
    beam_pass, backward = method.beam_pass, request.param == "backward"
    monkeypatch.setattr(method, "beam_pass", lambda *given: beam_pass(*given[:-2], backward, given[-1]))
    monkeypatch.setattr(method, "_FIRST_ITERATIONS", 1)
    monkeypatch.setattr(method, "_BATCH_ITERATIONS", 0)


def short_horizons(number, releases):
    """Draw that many instances with ties and zeros, and return those without very long jobs."""
    rng = np.random.default_rng(1)
    drawn = (awkward(rng, releases=releases) for _ in range(number))
    return [jobs for jobs in drawn if jobs.processing.max() <= 100]


def proved_optimum(problem):
    order, bound = exact.time_indexed(problem, np.arange(problem.n))
    assert problem.value(order) == bound
    return bound


def many_ties(n, seed, releases):
    """Draw from a few distinct values, including zero, so that nearly every dominance rule meets a tie."""
    rng = np.random.default_rng(seed)
    p = rng.choice([0, 1, 2, 9, 9, 10], n)
    r = 3 * rng.integers(0, p.sum() // 4 + 1, n) if releases else np.zeros(n, int)
    return Instance(p, r + 5 * rng.integers(-1, p.sum() // 10 + 1, n), r, rng.integers(0, 3, n))


@pytest.mark.parametrize("releases", [False, True])
@pytest.mark.parametrize("objective", ["tardiness", WEIGHTED])
def test_equals_brute_force(objective, releases, one_direction, both_modes):
    for jobs in short_horizons(300 if both_modes == "compiled" else 40, releases):
        order, bound = exact.time_indexed(jobs.problem(objective), np.arange(jobs.n))
        assert value(jobs, objective, order) == bound * jobs.unit(objective) == optimum(jobs, objective)


@pytest.mark.parametrize("releases", [False, True])
def test_numbers_near_the_limit_are_solved_or_refused(releases):
    """The horizon has few slots, but the costs range from below to above what a label can hold."""
    outcomes = set()
    for k, jobs in enumerate(short_horizons(200, releases)):
        factor, r = 3 ** (k % 12 + 16), jobs.release
        large = Instance(jobs.processing * factor, jobs.due * factor + k, r * factor, jobs.weight * 99 + 1)
        try:
            assert proved_optimum(large.problem(WEIGHTED)) * large.unit(WEIGHTED) == optimum(large, WEIGHTED)
            outcomes.add("proved")
        except InputError as error:
            outcomes.add("refused" if "time_indexed does not apply" in str(error) else "beyond any method")
    assert {"proved", "refused"} <= outcomes


@pytest.mark.parametrize("releases", [False, True])
def test_equals_the_branch_and_bound_on_many_ties(releases, one_direction):
    for seed in range(60):
        problem = many_ties(12 + seed % 10, seed, releases).problem(WEIGHTED)
        assert proved_optimum(problem) == exact.branch_and_bound(problem).lower_bound


def test_equals_the_other_exact_methods_at_20_to_40_jobs():
    for n in range(20, 41):
        plain = generators.potts_van_wassenhove(n, 0.2 + n % 5 / 5, 0.2 + n % 4 / 5, n).problem()
        assert proved_optimum(plain) == exact.decomposition(plain).lower_bound
    for n in range(20, 31):
        weighted = generators.potts_van_wassenhove(n, 0.6, 0.2 + n % 4 / 5, n, weighted=True)
        for problem in weighted.problem(WEIGHTED), generators.chu(n, n % 3 / 2, 0.25, n).problem():
            assert proved_optimum(problem) == exact.branch_and_bound(problem).lower_bound


def assert_valid_when_cut_short(budget_for):
    unproved = 0
    for seed in range(40):
        problem = (many_ties(25, seed, True) if seed % 2 else generators.chu(25, 0, 0.25, seed)).problem(
            WEIGHTED
        )
        best = proved_optimum(problem)
        order, bound = exact.time_indexed(problem, np.arange(problem.n), budget_for(seed))
        assert bound <= best <= problem.value(order)
        unproved += bound < best
    assert unproved


def test_little_memory_leaves_a_valid_bound():
    assert_valid_when_cut_short(lambda seed: UNLIMITED._replace(memory=10_000 * (seed + 1)))


def test_a_stop_at_any_step_leaves_a_valid_bound(monkeypatch):
    """The clock advances whenever Python reads it, so each deadline stops the method at another step."""

    def spent(budget):
        budget.clock[0] += budget.timed
        return budget.clock[0] >= budget.deadline

    monkeypatch.setattr(Budget, "spent", property(spent))
    monkeypatch.setattr(Budget, "seconds_left", 1000)
    assert_valid_when_cut_short(lambda seed: Budget(np.zeros(1, np.int64), 5 * seed, UNLIMITED.memory))


def test_a_lowered_target_becomes_the_bound(monkeypatch):
    """The first network is refused as too large, so the method has to lower its target first."""
    problem = generators.potts_van_wassenhove(40, 0.4, 0.6, 0, weighted=True).problem(WEIGHTED)
    best, calls, make = proved_optimum(problem), count(), method.build_stage_2
    monkeypatch.setattr(method, "build_stage_2", lambda *given: make(*given) if next(calls) else None)
    assert proved_optimum(problem) == best and next(calls) > 1


def test_a_time_limit_of_zero_still_gives_an_order_and_a_valid_bound():
    problem = generators.potts_van_wassenhove(40, 0.4, 0.6, 0, weighted=True).problem(WEIGHTED)
    order, bound = exact.time_indexed(problem, time_limit=0)
    assert bound < proved_optimum(problem) <= problem.value(order)


def test_no_proof_depends_on_the_coarse_grid(monkeypatch):
    """Even short horizons get a warm start here, on a grid so coarse that it often misleads."""
    monkeypatch.setattr(time_grid, "_COARSE_SLOTS_PER_JOB", 1)
    monkeypatch.setattr(time_grid, "_MIN_COARSENING", 2)
    coarsened = 0
    for jobs in short_horizons(400, releases=True):
        problem = jobs.problem(WEIGHTED)
        assert proved_optimum(problem) * jobs.unit(WEIGHTED) == optimum(jobs, WEIGHTED)
        coarsened += time_grid.rounded(problem) is not problem
    assert coarsened > 100


@pytest.mark.parametrize(
    "p, d, r, w",
    [
        (
            [1163, 0, 1599, 1719, 1498],
            [1767, 2269, 2642, 2405, 2286],
            [0, 2071, 912, 478, 119],
            [2, 3, 5, 3, 5],
        ),
        (
            [2779, 2471, 2911, 1934, 0],
            [3426, 3928, 4759, 3388, 4624],
            [0, 360, 657, 1293, 3719],
            [1, 4, 8, 9, 4],
        ),
    ],
)
def test_a_zero_length_job_on_a_long_horizon(p, d, r, w):
    """The warm start gives that job a positive multiplier, which stage 1 must not add to its bound."""
    jobs = Instance(p, d, r, w)
    assert proved_optimum(jobs.problem(WEIGHTED)) == optimum(jobs, WEIGHTED)


def test_many_zero_length_jobs_where_only_a_job_that_is_never_late_has_a_release_date():
    """The core has no release dates then. A zero-length job in it would get two nodes at one time."""
    rng = np.random.default_rng(0)
    p, d, w = rng.integers(1, 20, 7), rng.integers(0, 30, 32), rng.integers(2, 10, 7)
    jobs = Instance([*p, *[0] * 25, 1], [*d, 10_000], [0] * 32 + [1], [*w, *[1] * 26])
    assert proved_optimum(jobs.problem(WEIGHTED)) == optimum(Instance(p, d[:7], weight=w), WEIGHTED)


@pytest.mark.skipif(not ORLIB.exists(), reason="the public benchmark instances are not beside the project")
def test_known_optima_of_each_class_at_100_jobs():
    known = (ORLIB / "wtbest100b.txt").read_text().split()
    for k in range(1, 126, 5):
        result = om.solve(om.read(ORLIB / "wt100.txt", orlib=100, instance=k), WEIGHTED, time_limit=None)
        assert (result.status, result.value) == ("optimal", int(known[k - 1]))
