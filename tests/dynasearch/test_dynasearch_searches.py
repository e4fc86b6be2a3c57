"""ZS_DYN, iterated dynasearch and the tabu search improve on their start, and obey their limits."""

import numpy as np
import pytest
from oracle import instances, optimum, value

from onemachine import InputError, Instance, dynasearch, exact, generators


def test_tabu_search_and_zs_dyn_improve_on_meta_and_never_pass_the_optimum():
    totals = np.zeros(3)
    for seed in range(20):
        problem = generators.potts_van_wassenhove(25, 0.6, 0.6, seed, True).problem("weighted-late-jobs")
        start, best = dynasearch.meta(problem), exact.lawler_moore(problem).lower_bound
        found = [
            problem.value(run(problem, start).order) for run in (dynasearch.tabu_search, dynasearch.zs_dyn)
        ]
        assert best <= min(found) <= max(found) <= problem.value(start)
        totals += [*found, problem.value(start)]
    assert max(totals[:2]) < 0.9 * totals[2]


def test_tabu_search_nearly_always_reaches_small_optima(both_modes):
    drawn, reached = instances(200 if both_modes == "compiled" else 40, releases=False), 0
    for jobs in drawn:
        order = dynasearch.tabu_search(jobs.problem("weighted-late-jobs"), np.arange(jobs.n)).order
        reached += value(jobs, "weighted-late-jobs", order) == optimum(jobs, "weighted-late-jobs")
    assert reached >= 0.9 * len(drawn)


@pytest.mark.parametrize(
    "search", [dynasearch.zs_dyn, dynasearch.iterated_dynasearch, dynasearch.tabu_search]
)
def test_an_endless_search_stops_at_its_time_limit_with_its_best_order(search):
    problem = generators.potts_van_wassenhove(40, 0.6, 0.8, 0, True).problem("weighted-late-jobs")
    start = dynasearch.meta(problem, time_limit=0)
    assert problem.value(search(problem, start, 10**15, time_limit=0.05).order) <= problem.value(start)


def test_bad_orders_settings_and_objectives_are_refused():
    jobs = Instance([1, 2], [1, 1])
    with pytest.raises(InputError, match="exactly once"):
        dynasearch.zs_dyn(jobs.problem(), [0, 0])
    with pytest.raises(InputError, match="restriction"):
        dynasearch.zs_dyn(jobs.problem(), [0, 1], restriction="none")
    for search in (
        dynasearch.zs_dyn,
        dynasearch.iterated_dynasearch,
        dynasearch.tabu_search,
        dynasearch.dynasearch_step,
    ):
        with pytest.raises(InputError, match="another objective"):
            search(jobs.problem("makespan"), [0, 1])
