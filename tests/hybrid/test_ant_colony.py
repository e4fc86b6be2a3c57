"""The ants build orders and update the pheromone as each interpretation of the paper says."""

import pytest
from oracle import instances, optimum, value

from onemachine import InputError, Instance, generators, hybrid


def test_the_last_ants_order_is_reinforced_even_if_it_is_worse():
    problem, worse = generators.case_b1(12, 0).problem(), 0
    for seed in range(20):
        run = hybrid.ant_colony(
            problem,
            hybrid.Colony(2, rho=0.999, q0=0, alpha=0, swap_search="none", reinforce="latest"),
            seed=seed,
        )
        worse += problem.value(run.pheromone.argmax(axis=1)) > run.value
    assert 0 < worse < 20


@pytest.mark.parametrize("as_hybrid", [False, True])
def test_a_colony_that_reinforces_built_orders_learns_nothing_from_the_search(as_hybrid):
    problem = generators.case_b1(20, 0).problem()
    bare, built, searched = (
        hybrid.ant_colony(problem, hybrid.Colony(5, swap_search=search, reinforce=which), as_hybrid)
        for search, which in (("none", "searched"), ("restart", "built"), ("restart", "searched"))
    )
    assert (built.pheromone == bare.pheromone).all() and (searched.pheromone != bare.pheromone).any()
    assert built.value < bare.value


@pytest.mark.parametrize(
    ("heuristic", "as_hybrid"), [("mdd", True), *[(name, False) for name in ("edd", "mdd", "l-mdd", "spt")]]
)
def test_colonies_report_true_values_and_nearly_always_reach_small_optima(heuristic, as_hybrid):
    reached = 0
    for seed, jobs in enumerate(instances(100, releases=False)):
        colony, best = hybrid.Colony(heuristic=heuristic), optimum(jobs)
        run = hybrid.ant_colony(jobs.problem(), colony, as_hybrid, int(best), seed)
        assert run.value == value(jobs, "tardiness", run.order)
        assert run.value == best or run.ants == colony.ants
        reached += run.value == best
    assert reached >= 98


def test_a_greedy_ant_follows_mdd():
    colony = hybrid.Colony(ants=1, q0=1, swap_search="none")
    for seed in range(20):
        problem = generators.potts_van_wassenhove(12, 0.6, 0.6, seed).problem()
        rest, now = problem.by_due_date().tolist(), 0
        for job in hybrid.ant_colony(problem, colony).order:
            assert job == min(rest, key=lambda j: max(now + problem.p[j], problem.d[j]))
            rest.remove(job)
            now += problem.p[job]


@pytest.mark.parametrize("as_hybrid", [False, True])
def test_an_endless_colony_stops_at_its_time_limit_with_its_best_order(as_hybrid):
    problem = generators.case_b1(30, 0).problem()
    run = hybrid.ant_colony(problem, hybrid.Colony(ants=10**15), as_hybrid, time_limit=0.05)
    assert run.value == problem.value(run.order)


def test_bad_settings_and_objectives_are_refused():
    with pytest.raises(InputError, match="q0"):
        hybrid.Colony(q0=2)
    with pytest.raises(InputError, match="reinforce"):
        hybrid.Colony(reinforce="best")
    with pytest.raises(InputError, match="another objective"):
        hybrid.ant_colony(Instance([1, 2], [1, 1]).problem("makespan"))
