"""Schedules and their values agree with a direct simulation, under every objective and constraint."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import onemachine as om
from onemachine.model._objectives import OBJECTIVES
from onemachine.model._schedule import exact_bound, exact_value, keeping_precedences, timing_of, with_schedule

pytestmark = pytest.mark.filterwarnings("ignore::onemachine.Notice")


def random_data(rng, changeovers):
    """Small numbers in halves, so that there are many ties and zeros. Due dates may be negative."""
    n = int(rng.integers(1, 7))
    p, r, d = rng.integers([[0], [0], [-6]], [[9], [14], [25]], (3, n)) / 2
    matrix = rng.integers(0, 7, (n, n)) / 2 if changeovers else None
    return {"processing": p, "due": d, "release": r, "weight": rng.integers(0, 5, n), "changeover": matrix}


def simulated_completions(data, order):
    completion, now, previous = np.zeros(len(order)), 0, order[0]
    for job in order:
        now += 0 if data["changeover"] is None else data["changeover"][previous, job]
        now = completion[job] = max(now, data["release"][job]) + data["processing"][job]
        previous = job
    return completion


@pytest.mark.parametrize("changeovers", [False, True])
def test_times_and_values_agree_with_a_simulation(changeovers, both_modes):
    rng = np.random.default_rng(0)
    for _ in range(60):
        data = random_data(rng, changeovers)
        order = rng.permutation(len(data["due"]))
        schedule, end = om.Schedule(om.Instance(**data), order), simulated_completions(data, order)
        lateness, w = end - data["due"], data["weight"]
        assert schedule.completion.tolist() == end.tolist()
        assert schedule.start.tolist() == (end - data["processing"]).tolist()
        assert {objective: schedule.value(objective) for objective in OBJECTIVES} == {
            "tardiness": lateness.clip(0).sum(),
            "weighted-tardiness": w @ lateness.clip(0),
            "late-jobs": (lateness > 0).sum(),
            "weighted-late-jobs": w @ (lateness > 0),
            "max-lateness": lateness.max(),
            "completion-time": end.sum(),
            "weighted-completion-time": w @ end,
            "makespan": end.max(),
        }


@pytest.mark.parametrize("changeovers", [False, True])
def test_the_least_makespan_is_that_of_brute_force(changeovers, both_modes):
    rng = np.random.default_rng(1)
    for _ in range(25):
        data = random_data(rng, changeovers) | {"due": None}
        orders = permutations(range(len(data["processing"])))
        result = om.solve(om.Instance(**data), "makespan", time_limit=None)
        assert result.value == result.lower_bound == min(simulated_completions(data, o).max() for o in orders)


def test_the_makespan_is_reported_in_the_unit_of_time():
    jobs = om.Instance([3, 1], release=[2, 9])
    jobs.time_unit = "hours"
    assert om.solve(jobs, "makespan").verdict.startswith("Makespan 10 hours: proved optimal.")


def test_a_verdict_rounds_a_recurring_fraction_but_the_value_does_not():
    result = om.solve(om.Instance([Fraction(10, 3)], due=[0]))
    assert result.verdict.startswith("Total tardiness 3.33: ") and result.value == 10 / 3


def test_a_repaired_order_is_the_feasible_order_that_keeps_the_earliest_jobs_first(both_modes):
    rng = np.random.default_rng(2)
    for _ in range(40):
        n = int(rng.integers(2, 7))
        rank, order = rng.permutation(n), rng.permutation(n)
        after = [[i for i in range(n) if rank[i] < rank[j] and rng.random() < 0.4] for j in range(n)]
        feasible = (
            candidate  # `permutations` yields them in lexicographic order of their positions in `order`.
            for candidate in permutations(order.tolist())
            if all(set(after[job]) <= set(candidate[:k]) for k, job in enumerate(candidate))
        )
        assert tuple(keeping_precedences(om.Instance([1] * n, after=after), order)) == next(feasible)


def test_an_order_may_name_the_jobs():
    jobs = om.Instance([1, 2, 3], names="abc")
    assert om.Schedule(jobs, ["c", "a", "b"]).order == om.Schedule(jobs, ["3", "1", "2"]).order == [2, 0, 1]


@pytest.mark.parametrize(
    "order, message",
    [
        ([0, 1], "each job index from 0 to 2 exactly once"),
        ([0, 1, 1], "each job index from 0 to 2 exactly once"),
        ([0.0, 1.0, 2.0], "each job index from 0 to 2 exactly once"),
        (["a", "b"], "lacks the job 'c'"),
        (["a", "b", "b"], "has 'b' twice"),
        (["a", "b", "x"], "has 'x'"),
        (["c", "b", "a"], "has 'c' before 'a', which must come first"),
    ],
)
def test_a_bad_order_is_refused(order, message):
    with pytest.raises(om.InputError, match=message):
        om.Schedule(om.Instance([1, 2, 3], names="abc", after=[None, None, [0]]), order)


def test_missed_deadlines_are_listed_in_the_order_of_the_schedule():
    jobs = om.Instance([2, 2, 2], deadline=[5, None, 1])
    assert om.Schedule(jobs, [2, 1, 0]).missed == [2, 0]


def test_the_table_has_one_row_for_each_position_and_keeps_the_users_columns():
    jobs = om.Instance([4, 2], due=[5, 6], names="ab", changeover=[[0, 1], [3, 0]])
    jobs.extra = {"position": ["left", "right"]}
    table = om.Schedule(jobs, [1, 0]).to_frame()
    assert table.columns[0] == "position" and table["position (input)"].tolist() == ["right", "left"]
    columns = ["position", "job", "changeover", "start", "completion", "tardiness", "late"]
    assert table[columns].values.tolist() == [[1, "b", 0, 0, 2, 0, False], [2, "a", 3, 5, 9, 4, True]]
    assert table["changeover_start"].isna().tolist() == [True, False]


def test_a_result_with_another_schedule_has_its_value_and_the_old_bound():
    jobs = om.Instance([0.5, 2], due=[0, 2.5])
    worse = with_schedule(om.solve(jobs), om.Schedule(jobs, [1, 0]), "by hand")
    assert (worse.value, worse.status, worse.gap, worse.method) == (2.5, "feasible", 0.8, "by hand")
    assert (exact_bound(worse), exact_value(worse.schedule, "tardiness")) == (Fraction(1, 2), Fraction(5, 2))
    assert timing_of(worse.schedule).end.tolist() == [5, 4]
