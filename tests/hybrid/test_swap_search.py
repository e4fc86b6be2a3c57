"""Each kind of swap search does what its definition says."""

from itertools import combinations

import numpy as np
import pytest
from oracle import instances, value, values

from onemachine import InputError, Instance, generators, hybrid
from onemachine.study import protocols

SUMS = ["tardiness", "weighted-tardiness", "late-jobs", "weighted-late-jobs"]


@pytest.mark.parametrize("steepest", [False, True])
@pytest.mark.parametrize("objective", SUMS)
def test_swap_search_ends_where_no_swap_helps(objective, steepest, both_modes):
    for jobs in instances(100 if both_modes == "compiled" else 20, n=7, releases=False):
        order = hybrid.swap_search(jobs.problem(objective), np.arange(7), steepest).order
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
    "kind, definition", [("restart", restarted), ("row", by_rows), ("recursive", recursive)]
)
def test_a_restarting_search_makes_the_same_swaps_as_its_definition(kind, definition, both_modes):
    drawn = [generators.potts_van_wassenhove(25, *protocols.difficulty(k), k) for k in range(50)]
    drawn += [generators.case_b1(25, k) for k in range(20)]
    drawn += [generators.canonical(generators.even_odd_partition(6, k)) for k in range(30)]
    drawn += instances(300, releases=False)
    for seed, jobs in enumerate(drawn if both_modes == "compiled" else drawn[::20]):
        problem = jobs.problem()
        built, searched = (
            hybrid.ant_colony(problem, hybrid.Colony(1, q0=0, swap_search=search), seed=seed).order
            for search in ("none", kind)
        )
        assert searched.tolist() == definition(problem, built).tolist()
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


def test_bad_kinds_and_objectives_are_refused():
    jobs = Instance([1, 2], [1, 1])
    with pytest.raises(InputError, match="kind must be one of"):
        hybrid.swap_search(jobs.problem(), [0, 1], kind="last")
    with pytest.raises(InputError, match="steepest"):
        hybrid.swap_search(jobs.problem(), [0, 1], True, kind="restart")
    for objective, kind in ("late-jobs", "recursive"), ("makespan", "first"):
        with pytest.raises(InputError, match="another objective"):
            hybrid.swap_search(jobs.problem(objective), [0, 1], kind=kind)
