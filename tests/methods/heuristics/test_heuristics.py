"""Each heuristic does what its definition says, checked against slow and literal versions."""

from itertools import combinations

import numpy as np
import pytest
from oracle import OBJECTIVES, all_orders, instances, optimum, value, values

from onemachine import InputError, Instance, exact, generators, heuristics, hybrid
from onemachine.study import protocols

SUMS = OBJECTIVES[:4]


def neighbours(order, insertions):
    """Every order that a set of moves with disjoint spans makes."""
    if not order:
        return [[]]
    found = []
    for size in range(1, len(order) + 1):
        span = order[:size]
        heads = [span] if size == 1 else [[span[-1], *span[1:-1], span[0]]]
        if insertions and size > 2:
            heads += [span[1:] + span[:1], span[-1:] + span[:-1]]
        found += [head + tail for head in heads for tail in neighbours(order[size:], insertions)]
    return found


def test_the_neighbourhood_has_the_published_size():
    assert len({tuple(order) for order in neighbours(list(range(7)), False)}) - 1 == 2**6 - 1


@pytest.mark.parametrize("insertions", [False, True])
@pytest.mark.parametrize("objective", SUMS)
def test_dynasearch_equals_enumeration_of_its_neighbourhood(objective, insertions):
    rng = np.random.default_rng(0)
    for jobs in instances(200, releases=False):
        start = rng.permutation(jobs.n).tolist()
        step = heuristics.dynasearch_step(jobs.problem(objective), start, insertions).tolist()
        assert step in neighbours(start, insertions)
        assert value(jobs, objective, step) == values(jobs, objective, neighbours(start, insertions)).min()


@pytest.mark.parametrize("restriction", ["all", "pair"])
def test_dynasearch_under_theorem_1_equals_enumeration_of_the_allowed_swaps(restriction):
    rng = np.random.default_rng(0)
    for jobs in instances(200, releases=False):
        problem, start = jobs.problem("weighted-late-jobs"), rng.permutation(jobs.n).tolist()
        precedes = heuristics.theorem1(problem)
        kept = [(i, j) for i, j in combinations(start, 2) if precedes[i, j]]
        allowed = [
            o
            for o in neighbours(start, False)
            if all(
                o.index(i) < o.index(j) if restriction == "all" else o[start.index(i)] != j for i, j in kept
            )
        ]
        step = heuristics.dynasearch_step(problem, start, precedes=precedes, restriction=restriction)
        assert value(jobs, "weighted-late-jobs", step) == values(jobs, "weighted-late-jobs", allowed).min()


def test_theorem_1_is_a_closed_order_that_keeps_an_optimum_of_weighted_tardiness():
    for jobs in instances(300, releases=False):
        precedes = heuristics.theorem1(jobs.problem("weighted-tardiness"))
        assert not precedes.diagonal().any()
        assert not ((precedes @ precedes) & ~precedes).any()
        position = np.argsort(all_orders(jobs.n), axis=1)
        first, second = np.nonzero(precedes)
        obeying = (position[:, first] < position[:, second]).all(axis=1)
        assert values(jobs, "weighted-tardiness")[obeying].min() == optimum(jobs, "weighted-tardiness")


@pytest.mark.parametrize("steepest", [False, True])
@pytest.mark.parametrize("objective", SUMS)
def test_swap_search_ends_where_no_swap_helps(objective, steepest):
    for jobs in instances(100, n=7, releases=False):
        order = heuristics.swap_search(jobs.problem(objective), np.arange(7), steepest).order
        swapped = np.tile(order, (21, 1))
        for row, (i, j) in zip(swapped, combinations(range(7), 2), strict=True):
            row[[i, j]] = row[[j, i]]
        assert value(jobs, objective, order) <= values(jobs, objective, swapped).min()


def swaps_of(problem, order):
    """Each swap's first position, its order and its tardiness, in the order of the pairs."""
    first, second = np.triu_indices(problem.n, 1)
    swapped, rows = np.tile(order, (len(first), 1)), np.arange(len(first))
    swapped[rows, first], swapped[rows, second] = order[second], order[first]
    return first, swapped, np.maximum(problem.p[swapped].cumsum(axis=1) - problem.d[swapped], 0).sum(axis=1)


def restarted(problem, order):
    _, swapped, costs = swaps_of(problem, order)
    better = swapped[costs < problem.value(order)]
    return restarted(problem, better[0]) if len(better) else order


def by_rows(problem, order):
    first, swapped, costs = swaps_of(problem, order)
    better = np.flatnonzero(costs < problem.value(order))
    if not better.size:
        return order
    while better.size:
        pair = better[0]
        order = swapped[pair]
        _, swapped, costs = swaps_of(problem, order)
        better = np.flatnonzero((costs < problem.value(order)) & (first == first[pair]))
        better = better[better > pair]
    return by_rows(problem, order)


def recursive(problem, order):
    best, least = order, problem.value(order)
    _, swapped, costs = swaps_of(problem, order)
    for pair in np.flatnonzero(costs < least):
        if costs[pair] < least:
            best = recursive(problem, swapped[pair])
            least = problem.value(best)
    return best


@pytest.mark.parametrize(
    "kind, literal", [("restart", restarted), ("row", by_rows), ("recursive", recursive)]
)
def test_a_restarting_search_makes_the_swaps_of_a_literal_one(kind, literal):
    drawn = [generators.potts_van_wassenhove(25, *protocols.difficulty(k), k) for k in range(50)]
    drawn += [generators.case_b1(25, k) for k in range(20)]
    drawn += [generators.canonical(generators.even_odd_partition(6, k)) for k in range(30)]
    for seed, jobs in enumerate([*drawn, *instances(300, releases=False)]):
        problem = jobs.problem()
        built, searched = (
            hybrid.ant_colony(problem, hybrid.Colony(1, q0=0, swap_search=search), seed=seed).order
            for search in ("none", kind)
        )
        assert searched.tolist() == literal(problem, built).tolist()
        assert searched.tolist() == hybrid.swap_search(problem, built, kind=kind).order.tolist()


def test_the_recursive_search_is_never_worse_than_its_first_descent_and_sometimes_better():
    gains = []
    for seed in range(30):
        problem = generators.canonical(generators.even_odd_partition(6, seed)).problem()
        first, whole = (
            problem.value(hybrid.swap_search(problem, problem.by_due_date(), kind=kind).order)
            for kind in ("restart", "recursive")
        )
        gains.append(first - whole)
    assert min(gains) == 0 < max(gains)


def test_a_colony_that_reinforces_the_latest_order_rewards_even_a_worse_one():
    problem, worse = generators.case_b1(12, 0).problem(), 0
    for seed in range(20):
        run = hybrid.ant_colony(
            problem,
            hybrid.Colony(2, rho=0.999, q0=0, alpha=0, swap_search="none", reinforce="latest"),
            seed=seed,
        )
        worse += problem.value(run.pheromone.argmax(axis=1)) > run.value
    assert 0 < worse < 20


@pytest.mark.parametrize("hybrid", [False, True])
def test_a_colony_that_reinforces_built_orders_learns_nothing_from_the_search(hybrid):
    problem = generators.case_b1(20, 0).problem()
    bare, built, searched = (
        heuristics.ant_colony(problem, heuristics.Colony(5, swap_search=search, reinforce=which), hybrid)
        for search, which in (("none", "searched"), ("restart", "built"), ("restart", "searched"))
    )
    assert (built.pheromone == bare.pheromone).all() and (searched.pheromone != bare.pheromone).any()
    assert built.value < bare.value


def test_the_rules_keep_a_position_that_some_optimum_gives_the_longest_job():
    for jobs in instances(500, releases=False):
        problem = jobs.problem()
        by_due_date = problem.by_due_date()
        longest = by_due_date[::-1][problem.p[by_due_date][::-1].argmax()]
        costs = values(jobs, "tardiness")
        positions = np.argsort(all_orders(jobs.n)[costs == costs.min()], axis=1)[:, longest]
        assert set(heuristics.kept_positions(problem)) & set(positions)


@pytest.mark.parametrize(
    ("heuristic", "hybrid"), [("mdd", True), *[(name, False) for name in ("edd", "mdd", "l-mdd", "spt")]]
)
def test_colonies_report_true_values_and_nearly_always_reach_small_optima(heuristic, hybrid):
    reached = 0
    for seed, jobs in enumerate(instances(100, releases=False)):
        colony, best = heuristics.Colony(heuristic=heuristic), optimum(jobs)
        run = heuristics.ant_colony(jobs.problem(), colony, hybrid, int(best), seed)
        assert run.value == value(jobs, "tardiness", run.order)
        assert run.value == best or run.ants == colony.ants
        reached += run.value == best
    assert reached >= 98


def test_a_greedy_ant_follows_mdd():
    colony = heuristics.Colony(ants=1, q0=1, swap_search="none")
    for seed in range(20):
        problem = generators.potts_van_wassenhove(12, 0.6, 0.6, seed).problem()
        rest, now = problem.by_due_date().tolist(), 0
        for job in heuristics.ant_colony(problem, colony).order:
            assert job == min(rest, key=lambda j: max(now + problem.p[j], problem.d[j]))
            rest.remove(job)
            now += problem.p[job]


@pytest.mark.parametrize("rule", ["au", "covert"])
def test_urgency_rules_take_the_job_of_greatest_index(rule):
    for seed in range(20):
        problem = generators.potts_van_wassenhove(15, 0.6, 0.6, seed, True).problem("weighted-tardiness")
        p, d, _, w, _ = problem
        rest, now = list(range(15)), 0
        for job in heuristics.best_rule(problem, [rule]):
            slack = np.maximum(d - now - p, 0)
            factor = np.exp(-slack / (2 * p.mean())) if rule == "au" else np.maximum(1 - slack / (2 * p), 0)
            index = w / p * factor
            assert index[job] == pytest.approx(index[rest].max())
            rest.remove(job)
            now += p[job]


def test_tabu_search_and_zs_dyn_improve_on_meta_and_never_pass_the_optimum():
    totals = np.zeros(3)
    for seed in range(20):
        problem = generators.potts_van_wassenhove(25, 0.6, 0.6, seed, True).problem("weighted-late-jobs")
        start, best = heuristics.meta(problem), exact.lawler_moore(problem).lower_bound
        found = [
            problem.value(run(problem, start).order) for run in (heuristics.tabu_search, heuristics.zs_dyn)
        ]
        assert best <= min(found) <= max(found) <= problem.value(start)
        totals += [*found, problem.value(start)]
    assert max(totals[:2]) < 0.9 * totals[2]


def test_bad_settings_and_orders_are_refused():
    problem = Instance([1, 2], [1, 1]).problem()
    with pytest.raises(InputError, match="exactly once"):
        heuristics.zs_dyn(problem, [0, 0])
    with pytest.raises(InputError, match="q0"):
        heuristics.Colony(q0=2)
    with pytest.raises(InputError, match="reinforce"):
        heuristics.Colony(reinforce="best")
    with pytest.raises(InputError, match="kind must be one of"):
        hybrid.swap_search(problem, [0, 1], kind="last")
    with pytest.raises(InputError, match="steepest"):
        hybrid.swap_search(problem, [0, 1], True, kind="restart")
    with pytest.raises(InputError, match="another objective"):
        hybrid.swap_search(Instance([1, 2], [1, 1]).problem("late-jobs"), [0, 1], kind="recursive")
    with pytest.raises(InputError, match="restriction"):
        heuristics.zs_dyn(problem, [0, 1], restriction="none")
