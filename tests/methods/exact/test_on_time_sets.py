"""Late jobs with release dates: the exact and the relaxed passes, their dominance rule, and the LP bound."""

from itertools import product

import numpy as np
import pulp
import pytest
from oracle import instances, optimum, value

import onemachine as om
from onemachine._methods.bounds.late_jobs_lp import interval_duals
from onemachine._methods.exact.on_time_sets import _BeamPass
from onemachine._runtime.budget import UNLIMITED

OBJECTIVE = "weighted-late-jobs"


def nested_windows(seed, n):
    """Draw jobs, numbered by due date, whose windows nest, so that due-date order is often not optimal."""
    rng = np.random.default_rng(seed)
    p = rng.integers(*[(0, 4), (1, 30), (95, 106)][seed % 3], n)
    r = rng.integers(0, rng.choice([0.3, 0.6, 1]) * p.sum() + 1, n)
    d = r + p + rng.integers(0, rng.choice([0.1, 0.3, 0.5]) * p.sum() + 1, n)
    problem = om.Instance(p, d, r, rng.integers(1, 11, n)).problem(OBJECTIVE)
    return problem.take(np.lexsort((problem.r, problem.d)))


def least_late_weight(problem):
    """Find the optimum from the earliest completion time of every set of jobs that can all be on time."""
    p, d, r, w, _ = problem
    layer, heaviest = {frozenset(): 0}, 0
    while layer:
        heaviest, larger = max(heaviest, *(w[list(jobs)].sum() for jobs in layer)), {}
        for jobs, now in layer.items():
            for j in set(range(problem.n)) - jobs:
                if (end := max(now, r[j]) + p[j]) <= larger.get(jobs | {j}, d[j]) and end <= d[j]:
                    larger[jobs | {j}] = end
        layer = larger
    return w.sum() - heaviest


def intervals(problem):
    """Return the length of each interval from a release date to a due date, and the jobs that it contains."""
    _, d, r, _, _ = problem
    return [(b - a, (a <= r) & (d <= b)) for a, b in product(set(r), set(d)) if a <= b]


def least_late_weight_with_preemption(problem):
    """Test every set of jobs against every interval."""
    on_time = np.array(list(product([0, 1], repeat=problem.n)))
    fits = np.all([on_time @ (problem.p * inside) <= length for length, inside in intervals(problem)], axis=0)
    return ((1 - on_time[fits]) @ problem.w).min()


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("objective", ["late-jobs", OBJECTIVE])
def test_on_time_sets_equals_brute_force(objective, both_modes):
    for jobs in instances(200):
        order, bound = om.exact.on_time_sets(jobs.problem(objective))
        assert bound * jobs.unit(objective) == value(jobs, objective, order) == optimum(jobs, objective)


def test_every_pass_bounds_the_optimum_and_a_wide_exact_pass_meets_it():
    weaker = 0
    for seed in range(150):
        problem = nested_windows(seed, 10)
        least, duals = least_late_weight(problem), interval_duals(problem, UNLIMITED)
        for width, max_exact_states in (1, 0), (2, 2), (1000, 0), (1000, 3), (1000, 1000):
            _, bound = _BeamPass(problem, duals, least + 1 + seed % 4, width, UNLIMITED).run(max_exact_states)
            assert bound <= least
            weaker += bound < least
        assert bound == least
        order, bound = om.exact.on_time_sets(problem)
        assert problem.value(order) == bound == least
    assert weaker > 30


def test_a_wide_relaxed_pass_equals_the_preemptive_optimum():
    """So neither dominance nor the LP bound removes a relaxed state that is needed."""
    below_the_optimum = 0
    for seed in range(150):
        problem = nested_windows(seed, 10)
        least, duals = least_late_weight_with_preemption(problem), interval_duals(problem, UNLIMITED)
        for upper in least + 1, problem.w.sum() + 1:
            assert _BeamPass(problem, duals, upper, 1000, UNLIMITED).run(0)[1] == least
        below_the_optimum += least < least_late_weight(problem)
    assert below_the_optimum > 10


def test_the_greedy_dual_solution_is_optimal_for_the_lp():
    for seed in range(30):
        problem, lp = nested_windows(seed, 8), pulp.LpProblem()
        on_time = np.array([lp.add_variable(f"x{j}", 0, 1) for j in range(problem.n)])
        lp += pulp.lpDot(problem.w, 1 - on_time)
        for length, inside in intervals(problem):
            lp += pulp.lpDot(problem.p * inside, on_time) <= length
        lp.solve(pulp.HiGHS(msg=False))
        duals = interval_duals(problem, UNLIMITED)
        bound = duals.job_terms.sum() - duals.dual @ (duals.end - duals.start)
        assert bound == pytest.approx(lp.objective.value(), abs=1e-6)


@pytest.mark.parametrize(
    "limit",
    [
        {"budget": UNLIMITED._replace(memory=0)},
        {"budget": UNLIMITED._replace(memory=2500)},
        {"time_limit": 0},
    ],
    ids=["no memory", "little memory", "no time"],
)
def test_a_run_that_is_cut_short_gives_an_order_and_a_valid_bound(limit):
    unproved = 0
    for seed in range(60):
        problem = nested_windows(seed, 10)
        order, bound = om.exact.on_time_sets(problem, **limit)
        assert bound <= least_late_weight(problem) <= problem.value(order)
        unproved += bound < problem.value(order)
    assert unproved
