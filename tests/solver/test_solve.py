"""`solve` on every objective and method: correct values, valid bounds, limits and errors."""

import _thread
import signal
from fractions import Fraction

import numpy as np
import pytest
from oracle import OBJECTIVES, OBJECTIVES_WITHOUT_DUE_DATES, instances, optimum, sample_size, value

import onemachine as om
from onemachine._solver.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::onemachine.Notice")
ALL_OBJECTIVES = [*OBJECTIVES, *OBJECTIVES_WITHOUT_DUE_DATES]
RULES = [name for name, method in METHODS.items() if method.kind == "rule"]


def hard(n, releases=True):
    """An instance of the hardest class of Potts and Van Wassenhove, with weights."""
    jobs = om.generators.potts_van_wassenhove(n, 0.2, 0.6, 0, weighted=True)
    release = np.random.default_rng(0).integers(0, 20 * n, n) if releases else None
    return om.Instance(jobs.processing, jobs.due, release, jobs.weight)


@pytest.mark.parametrize("releases", [False, True])
@pytest.mark.parametrize("objective", ALL_OBJECTIVES)
def test_auto_proves_the_brute_force_optimum(objective, releases, both_modes):
    for jobs in instances(sample_size(150, both_modes), seed=4, releases=releases):
        result = om.solve(jobs, objective)
        assert (result.status, result.gap) == ("optimal", 0)
        assert result.value == value(jobs, objective, result.order) == optimum(jobs, objective)


@pytest.mark.parametrize("objective", ALL_OBJECTIVES)
def test_auto_proves_20_jobs(objective):
    assert om.solve(hard(20), objective, time_limit=None).status == "optimal"


def test_small_weighted_instances_are_proved_without_multipliers(monkeypatch):
    """Optimising multipliers would take ten times as long as one wide pass of the branch and bound."""
    monkeypatch.delattr("onemachine._methods.exact.branch_and_bound.optimised_relaxation")
    for seed in range(25):
        jobs = om.generators.potts_van_wassenhove(15, 0.2 + seed % 5 / 5, 0.6, seed, weighted=True)
        result = om.solve(jobs, "weighted-tardiness")
        assert (result.status, result.method) == ("optimal", "branch-and-bound")
        assert result.value == om.solve(jobs, "weighted-tardiness", "time-indexed").value


def test_a_small_instance_that_overflows_the_first_beam_is_still_proved():
    """When weights grow with the processing times, Emmons's rule removes almost no node."""
    jobs = hard(17, False)
    jobs = om.Instance(jobs.processing, jobs.due, weight=jobs.processing + 20)
    result = om.solve(jobs, "weighted-tardiness", time_limit=None)
    assert (result.status, result.method) == ("optimal", "branch-and-bound")
    assert result.value == om.solve(jobs, "weighted-tardiness", "time-indexed", time_limit=None).value


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_correct_or_names_the_methods_that_apply(method):
    solved = 0
    cases = [*instances(10), *instances(10, releases=False), om.generators.canonical([4, 3, 2, 1])]
    for jobs in cases:
        for objective in *OBJECTIVES, "makespan":
            try:
                result = om.solve(jobs, objective, method, time_limit=None)
            except om.InputError as error:
                assert "These can: auto, " in str(error)
                continue
            solved += 1
            assert result.method == method
            assert result.lower_bound <= optimum(jobs, objective) <= result.value
            assert result.value == value(jobs, objective, result.order)
            assert result.status == "optimal" or METHODS[method].kind != "exact"
    assert solved


@pytest.mark.parametrize("releases", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_time_limit_of_zero_gives_the_best_rule_and_a_positive_bound(objective, releases):
    jobs = hard(1000, releases)
    result = om.solve(jobs, objective, time_limit=0)
    assert 0 < result.lower_bound <= result.value == value(jobs, objective, result.order)
    assert result.value <= min(om.solve(jobs, objective, rule).value for rule in RULES)


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_ctrl_c_returns_the_best_schedule_so_far(method, request):
    """No machine proves this instance, so only the interrupt can end the call."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    pending = [_thread.interrupt_main]

    def press(seconds):
        if seconds > 0.2 and pending:
            pending.pop()()

    result = om.solve(hard(10_000, False), method=method, time_limit=None, progress=press)
    assert result.status == "feasible" and result.lower_bound > 0
    assert any("interrupted" in notice for notice in result.notices)


def test_jobs_that_are_all_late_are_sorted_exactly():
    """In floating point the two ratios are equal."""
    big = 4 * 10**8
    result = om.solve(om.Instance([big, big + 1], [0, 0], weight=[big - 1, big]), "weighted-tardiness")
    assert (result.order, result.method, result.status) == ([1, 0], "swpt", "optimal")


@pytest.mark.parametrize("releases", [False, True])
def test_auto_proves_60_weighted_jobs_by_the_time_indexed_method(releases):
    result = om.solve(hard(60, releases), "weighted-tardiness", time_limit=None)
    assert (result.status, result.method) == ("optimal", "time-indexed")


def test_the_bound_of_auto_is_at_least_the_optimum_without_release_dates():
    jobs = om.generators.metric_paper(100, 1)
    relaxed = om.solve(om.Instance(jobs.processing, jobs.due), time_limit=None).value
    assert om.solve(jobs, time_limit=2).lower_bound >= relaxed > om.exact.lower_bound(jobs.problem())


def test_a_method_that_runs_out_of_memory_says_so():
    result = om.solve(hard(300, False), method="decomposition", memory_limit=1e-5, time_limit=None)
    assert result.status == "feasible"
    assert "decomposition reached a limit" in result.notices[-1]


@pytest.mark.parametrize("method", ["auto", "spt", "aco", "dynasearch", "local-search", "metric"])
def test_a_starting_order_is_never_made_worse(method):
    jobs = hard(30, False)
    best = om.solve(jobs)
    assert om.solve(jobs, method=method, time_limit=0.05, initial=best.order).value == best.value


def test_canonical_instances_and_huge_times_are_proved():
    canonical = om.generators.canonical(om.generators.even_odd_partition(60, 0))
    assert om.solve(canonical, time_limit=None).method == "b1-canonical"
    jobs, noise = hard(40, False), np.random.default_rng(0).integers(0, 10**12, 40)
    huge = om.Instance(jobs.processing * 10**12 + noise, jobs.due * 10**12, weight=jobs.weight)
    for objective in "tardiness", "weighted-late-jobs":
        assert om.solve(huge, objective, time_limit=None).status == "optimal"


def test_decimals_and_fractions_are_exact():
    assert om.solve(om.Instance([0.1, 0.2], [0.3, 0.3]), "late-jobs").value == 0
    assert (
        om.solve(om.Instance([Fraction(1, 3)] * 3, [0, 0, 0], weight=[0.5] * 3), "weighted-tardiness").value
        == 1
    )


def test_unused_weights_get_a_notice():
    with pytest.warns(om.Notice, match="does not use the weights"):
        assert om.solve(hard(5)).notices


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -2], [1, 1]), r"processing\[1\]: -2 is negative"),
        (([1, 2], [1]), "due has 1 values"),
        (([1, None], [1, 1]), r"processing\[1\]: the value is missing"),
        (([1, 2], [1, "x"]), r"due\[1\]: 'x' is not a number"),
        (([1, 2], [1, 1], None, None, "aa"), "'a' is repeated"),
        (([], []), "no jobs"),
        (([10**19], [1]), "above the limit"),
        (([10**17] * 5, [0] * 5), "above the limit"),
        ((np.ones(10**6 + 1, int), [1]), "more than 1,000,000 jobs"),
    ],
)
def test_a_malformed_instance_is_refused(arguments, message):
    with pytest.raises(om.InputError, match=message):
        om.solve(om.Instance(*arguments))


@pytest.mark.parametrize(
    "setting",
    [
        {"objective": "x"},
        {"method": "x"},
        {"time_limit": -1},
        {"seed": -1},
        {"memory_limit": 0},
        {"initial": [0]},
    ],
)
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(om.InputError, match=next(iter(setting)).split("_")[0].replace("initial", "starting")):
        om.solve(hard(3), **setting)
