"""What `auto` guarantees without any search: no worse than the input order, a rule, or family batching."""

import numpy as np
import pytest

import onemachine as om
from onemachine._methods.constrained.atcs import atcs_order, mean_changeover
from onemachine._methods.constrained.batching import family_tour
from onemachine._methods.heuristics.dispatch import RULES
from onemachine._runtime.budget import UNLIMITED, Budget
from onemachine._solver import starting_orders
from onemachine.model._constraint_input import Families
from onemachine.model._objectives import OBJECTIVES

pytestmark = pytest.mark.filterwarnings("ignore::onemachine.Notice")
ALL_OBJECTIVES = list(dict.fromkeys([*OBJECTIVES, "makespan"]))


def shop(rng, n, families=0, releases=False, precedences=False):
    p = rng.integers(1, 101, n)
    options = {}
    if families:
        times = rng.integers(10, 61, (families, families)) * (1 - np.eye(families, dtype=int))
        options["changeover"] = Families(rng.integers(0, families, n), times)
    if precedences:
        options["after"] = [[rng.integers(j)] if j and rng.random() < 0.2 else [] for j in range(n)]
    release = rng.integers(0, p.sum() // 2, n) if releases else None
    due = rng.integers(p.sum() // 5, p.sum() * 9 // 10, n)
    return om.Instance(p, due, release, rng.integers(1, 11, n), **options)


@pytest.mark.parametrize("families", [0, 4], ids=["no changeovers", "families"])
@pytest.mark.parametrize("precedences", [False, True], ids=["independent", "precedences"])
def test_with_no_time_auto_is_no_worse_than_any_rule_of_compare(families, precedences):
    """`compare` ranks by the table's weights and due dates, also where the objective ignores them."""
    rng = np.random.default_rng(0)
    for k in range(12):
        jobs = shop(rng, int(rng.integers(5, 40)), families, k % 2, precedences)
        problem = jobs.problem("weighted-tardiness")
        shown = [om.Schedule(jobs, om.heuristics.best_rule(problem, [rule])) for rule in RULES]
        for objective in ALL_OBJECTIVES:
            best = min(schedule.value(objective) for schedule in shown)
            assert om.solve(jobs, objective, time_limit=0).value <= best


@pytest.mark.parametrize("families", [0, 4], ids=["no changeovers", "families"])
@pytest.mark.parametrize("guaranteed_jobs", [0, 100], ids=["large", "small"])
def test_a_good_input_order_is_kept_at_any_size(families, guaranteed_jobs, monkeypatch):
    jobs = shop(np.random.default_rng(1), 30, families)
    good = om.solve(jobs, "weighted-tardiness", "block-search", time_limit=None)
    assert good.value < om.solve(jobs, "weighted-tardiness", time_limit=0).value
    order = good.order
    changeover = jobs.changeover[np.ix_(order, order)] if families else None
    sorted_jobs = om.Instance(
        jobs.processing[order], jobs.due[order], weight=jobs.weight[order], changeover=changeover
    )
    monkeypatch.setattr(starting_orders, "GUARANTEED_JOBS", guaranteed_jobs)
    assert om.solve(sorted_jobs, "weighted-tardiness", time_limit=0).value <= good.value


@pytest.mark.parametrize("objective", ALL_OBJECTIVES)
def test_with_no_time_auto_is_no_worse_than_batching_by_due_date(objective):
    """The window sizes include some that the solver does not try."""
    jobs = shop(np.random.default_rng(2), 2000, families=20)
    family, by_due = jobs.problem().constraints.family, np.argsort(jobs.due, kind="stable").tolist()
    found = om.solve(jobs, objective, time_limit=0).value
    for size in 10, 25, 64, 100, 150, 300, 400, 750, 2000:
        windows = [by_due[first : first + size] for first in range(0, jobs.n, size)]
        order = [job for window in windows for job in sorted(window, key=family.__getitem__)]
        assert found <= om.Schedule(jobs, order).value(objective)


def test_the_family_tour_is_the_shortest_path_through_a_few_families():
    rng = np.random.default_rng(3)
    for _ in range(5):
        jobs = shop(rng, 100, families=9)
        problem = jobs.problem("makespan")
        one_job_each = om.Instance([0] * 9, changeover=problem.constraints.times[:-1])
        shortest = om.solve(one_job_each, "makespan", "subset-dp", time_limit=None).value
        order = np.argsort(family_tour(problem, UNLIMITED))
        assert problem.value(order) == jobs.processing.sum() + shortest


def test_atcs_by_heaps_takes_an_available_job_of_the_greatest_priority():
    """The priorities are recomputed for all jobs at each step, with releases, precedences and families."""
    rng = np.random.default_rng(4)
    for k in range(20):
        problem = shop(rng, 40, 3, k % 2, k % 3 > 0).problem("weighted-tardiness")
        (p, d, r, w, _), (family, times, pairs, _) = problem, problem.constraints
        left, free, last = set(range(problem.n)), 0, -1
        for job in atcs_order(problem, 2, 0.5, UNLIMITED):
            unblocked = left - {j for i, j in pairs if i in left}
            now = max(free, min(r[j] for j in unblocked))
            slack, changeover = np.maximum(d - p - now, 0), times[last, family]
            priority = w / p * np.exp(-slack / (2 * p.mean()) - changeover / (0.5 * mean_changeover(problem)))
            assert job in unblocked and r[job] <= now
            assert priority[job] == pytest.approx(
                max(priority[j] for j in unblocked if r[j] <= now), abs=0, rel=1e-9
            )
            left.remove(job)
            free, last = max(free + changeover[job], r[job]) + p[job], family[job]
        assert not left


@pytest.mark.parametrize("rule", ["atcs", "covert", "cr-dynamic"])
def test_a_rule_without_time_orders_the_jobs_by_due_date(rule):
    problem = shop(np.random.default_rng(5), 20, families=3).problem()
    spent = Budget(np.zeros(1, np.int64), 0, 0)
    assert (om.heuristics.best_rule(problem, [rule], spent) == problem.by_due_date()).all()


def test_best_rule_refuses_an_empty_list_of_rules():
    with pytest.raises(om.InputError, match="no dispatch rule was named"):
        om.heuristics.best_rule(om.Instance([1], [1]).problem(), [])
