"""Every exact method equals brute force, and no bound exceeds the optimum."""

import csv
from pathlib import Path

import numpy as np
import pytest
from oracle import OBJECTIVES, instances, optimum, sample_size, value

from onemachine import exact
from onemachine._methods.exact import late_jobs
from onemachine._methods.exact.lagrangian_bound import optimised_relaxation
from onemachine._methods.exact.late_jobs import _cardinality_bound, _solve_lp
from onemachine._runtime.budget import UNLIMITED
from onemachine.model import Budget, InputError, Instance, generators, normal_form

SHANG = Path(__file__).parents[4] / "shared" / "instances" / "shang"
SUMS = OBJECTIVES[:4]


def assert_proves(method, jobs, objective="tardiness"):
    order, bound = method(jobs.problem(objective))
    assert value(jobs, objective, order) == bound * jobs.unit(objective) == optimum(jobs, objective)


def with_memory(size):
    return Budget(UNLIMITED.clock, UNLIMITED.deadline, size)


@pytest.mark.parametrize(
    ("method", "objective", "releases"),
    [
        (exact.decomposition, "tardiness", False),
        (exact.moore, "late-jobs", False),
        (exact.lawler_moore, "late-jobs", False),
        (exact.lawler_moore, "weighted-late-jobs", False),
        (exact.carlier, "max-lateness", False),
        (exact.carlier, "max-lateness", True),
        (exact.carlier, "makespan", True),
        *[(exact.branch_and_bound, objective, releases) for objective in SUMS for releases in (False, True)],
    ],
)
def test_equals_brute_force(method, objective, releases, both_modes):
    for jobs in instances(sample_size(600, both_modes), releases=releases):
        assert_proves(method, jobs, objective)


def test_baptiste_equals_brute_force(both_modes):
    for jobs in instances(sample_size(500, both_modes)):
        assert_proves(exact.baptiste, Instance([jobs.processing[0]] * jobs.n, jobs.due, jobs.release))


def test_b1_modified_equals_brute_force(both_modes):
    rng = np.random.default_rng(0)
    for jobs in instances(sample_size(600, both_modes)):
        p = np.sort(jobs.processing)[::-1]
        d = jobs.due[0] + np.sort(rng.integers(0, p[-1] + 1, jobs.n))
        shuffled = rng.permutation(jobs.n)
        assert_proves(exact.b1_modified, Instance(p[shuffled], d[shuffled]))


def test_b1_canonical_equals_brute_force(both_modes):
    for seed in range(60):
        assert_proves(
            exact.b1_canonical, generators.canonical(generators.even_odd_partition(1 + seed % 2, seed))
        )


def test_special_cases_equal_the_decomposition_beyond_brute_force():
    for seed in range(30):
        b1 = generators.case_b1(25, seed).problem()
        canonical = generators.canonical(generators.even_odd_partition(6, seed)).problem()
        assert exact.b1_modified(b1).lower_bound == exact.decomposition(b1).lower_bound
        assert exact.b1_canonical(canonical).lower_bound == exact.decomposition(canonical).lower_bound


def test_the_papers_canonical_example():
    jobs = generators.canonical([9, 6, 5, 4, 3, 1])
    assert (jobs.processing[0], jobs.due[0], jobs.due[-1]) == (399, 399, 1331)
    assert exact.b1_canonical(jobs.problem()).lower_bound == 3844


@pytest.mark.parametrize("method", [exact.b1_modified, exact.b1_canonical, exact.baptiste])
def test_a_special_case_refuses_other_instances(method):
    with pytest.raises(InputError):
        method(Instance([1, 5, 9], [2, 8, 30]).problem())


@pytest.mark.parametrize(
    ("method", "objective"),
    [(exact.decomposition, "weighted-tardiness"), (exact.moore, "tardiness"), (exact.carlier, "tardiness")],
)
def test_a_method_refuses_another_objective(method, objective):
    with pytest.raises(InputError, match="does not apply"):
        method(Instance([1, 5, 9], [2, 8, 30], weight=[1, 2, 3]).problem(objective))


def test_independent_methods_agree_on_larger_instances():
    """Here the branch and bound needs several passes and its multipliers, which tiny instances never do."""
    for seed in range(20):
        jobs = generators.potts_van_wassenhove(22, 0.2 + seed % 3 / 5, 0.6, seed, weighted=True)
        for method, objective in (
            (exact.decomposition, "tardiness"),
            (exact.lawler_moore, "weighted-late-jobs"),
        ):
            problem = jobs.problem(objective)
            order, bound = exact.branch_and_bound(problem)
            assert problem.value(order) == bound == method(problem).lower_bound
        released = generators.chu(14, 0.5, 0.25, seed)
        problem = Instance([5] * 14, released.due, released.release).problem()
        assert exact.branch_and_bound(problem).lower_bound == exact.baptiste(problem).lower_bound


@pytest.mark.parametrize("objective", SUMS[:2])
def test_a_branch_and_bound_that_is_cut_short_stays_valid(objective, both_modes):
    """With so little memory, the beam holds one or two nodes."""
    unproved = 0
    for jobs in instances(sample_size(300, both_modes), n=7):
        order, bound = exact.branch_and_bound(jobs.problem(objective), budget=with_memory(1000))
        assert bound * jobs.unit(objective) <= optimum(jobs, objective) <= value(jobs, objective, order)
        unproved += bound * jobs.unit(objective) < value(jobs, objective, order)
    assert unproved


def test_lawler_moore_equals_the_textbook_recurrence():
    """These instances need reduced-cost fixing and several passes. Weights near p make them hard."""
    for seed in range(30):
        jobs = generators.potts_van_wassenhove(150, 0.2 + seed % 5 / 5, 0.6, seed, weighted=True)
        weights = [jobs.weight, jobs.processing + 20, jobs.processing][seed % 3]
        kept = np.zeros(jobs.processing.sum() + 1, int)
        for j in np.argsort(jobs.due):
            p, d = jobs.processing[j], min(jobs.due[j], len(kept) - 1)
            if p <= d:
                kept[p : d + 1] = np.maximum(kept[p : d + 1], kept[: d + 1 - p] + weights[j])
        jobs = Instance(jobs.processing, jobs.due, weight=weights)
        order, bound = exact.lawler_moore(jobs.problem("weighted-late-jobs"))
        assert value(jobs, "weighted-late-jobs", order) == bound == weights.sum() - kept.max()


def test_the_decomposition_finishes_when_its_memo_is_full():
    problem = generators.potts_van_wassenhove(100, 0.2, 0.6, 1).problem()
    order, bound = exact.decomposition(problem, with_memory(8_000_000))
    assert problem.value(order) == bound == exact.decomposition(problem).lower_bound


@pytest.mark.parametrize("releases", [False, True])
@pytest.mark.parametrize("objective", [*OBJECTIVES, "makespan"])
def test_lower_bounds_hold_and_are_often_tight(objective, releases, both_modes):
    tight, count = 0, sample_size(300, both_modes)
    for jobs in instances(count, releases=releases):
        problem, best = jobs.problem(objective), optimum(jobs, objective)
        bounds = [exact.lower_bound(problem)]
        if objective in SUMS[:2]:
            bounds.append(
                optimised_relaxation(
                    problem, problem.by_due_date(), sample_size(100, both_modes), UNLIMITED
                ).bound()
            )
        assert max(bounds) * jobs.unit(objective) <= best
        tight += best != 0 and max(bounds) * jobs.unit(objective) == best
    assert tight > count / 6


def test_an_optimum_of_the_normal_form_is_an_optimum():
    for jobs in instances(300, releases=False):
        order, _ = exact.decomposition(normal_form(jobs).problem())
        assert value(jobs, "tardiness", order) == optimum(jobs)


@pytest.mark.skipif(not SHANG.exists(), reason="the public benchmark instances are not beside the project")
def test_the_decomposition_equals_the_published_optima_up_to_200_jobs():
    rows = list(csv.DictReader((SHANG / "optima.csv").read_text().splitlines()))
    rows = [row for row in rows if int(row["file"].split("_")[1]) <= 200]
    assert rows
    for row in rows:
        jobs = Instance(*np.loadtxt(SHANG / row["file"], int).T)
        order, bound = exact.decomposition(jobs.problem())
        assert value(jobs, "tardiness", order) == bound == int(row["optimum"])


def test_the_cardinality_bound_never_exceeds_the_optimum_and_can_beat_the_lp(both_modes):
    rng, tight = np.random.default_rng(0), 0
    for _ in range(300):
        p = rng.integers(1, rng.choice([3, 20, 10**6]), rng.integers(1, 8))
        d = np.sort(rng.integers(p.max(), p.sum() + 1, len(p)))
        w = p + 20 if rng.random() < 0.5 else rng.integers(0, 9, len(p))
        least = optimum(Instance(p, d, weight=w), "weighted-late-jobs")
        kept, _ = _solve_lp(p, d, w)
        assert _cardinality_bound(p, d, w) <= least
        tight += _cardinality_bound(p, d, w) > (w * (1 - kept / p)).sum() + 1
    assert tight > 30


def test_the_cardinality_bound_stops_searching_when_time_is_up(monkeypatch):
    solved = []
    monkeypatch.setattr(late_jobs, "_solve_lp", lambda *jobs: solved.append(jobs) or _solve_lp(*jobs))
    p, d, w = np.array([3, 4, 5]), np.array([5, 6, 8]), np.array([23, 24, 25]) * 10**6
    bound = _cardinality_bound(p, d, w, UNLIMITED._replace(deadline=0))
    assert len(solved) == 1 and 0 < bound <= optimum(Instance(p, d, weight=w), "weighted-late-jobs")
