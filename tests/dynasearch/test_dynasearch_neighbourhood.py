"""A dynasearch step finds the best neighbour, as an enumeration of the neighbourhood does."""

from itertools import combinations

import numpy as np
import pytest
from oracle import all_orders, instances, optimum, value, values

from onemachine import dynasearch

SUMS = ["tardiness", "weighted-tardiness", "late-jobs", "weighted-late-jobs"]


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
def test_dynasearch_equals_enumeration_of_its_neighbourhood(objective, insertions, both_modes):
    rng = np.random.default_rng(0)
    for jobs in instances(200 if both_modes == "compiled" else 40, releases=False):
        start = rng.permutation(jobs.n).tolist()
        step = dynasearch.dynasearch_step(jobs.problem(objective), start, insertions).tolist()
        assert step in neighbours(start, insertions)
        assert value(jobs, objective, step) == values(jobs, objective, neighbours(start, insertions)).min()


@pytest.mark.parametrize("restriction", ["all", "pair"])
def test_dynasearch_under_theorem_1_equals_enumeration_of_the_allowed_swaps(restriction, both_modes):
    rng = np.random.default_rng(0)
    for jobs in instances(200 if both_modes == "compiled" else 40, releases=False):
        problem, start = jobs.problem("weighted-late-jobs"), rng.permutation(jobs.n).tolist()
        precedes = dynasearch.theorem1(problem)
        kept = [(i, j) for i, j in combinations(start, 2) if precedes[i, j]]
        allowed = [
            o
            for o in neighbours(start, False)
            if all(
                o.index(i) < o.index(j) if restriction == "all" else o[start.index(i)] != j for i, j in kept
            )
        ]
        step = dynasearch.dynasearch_step(problem, start, precedes=precedes, restriction=restriction)
        assert value(jobs, "weighted-late-jobs", step) == values(jobs, "weighted-late-jobs", allowed).min()


def test_theorem_1_is_a_closed_order_that_keeps_an_optimum_of_weighted_tardiness(both_modes):
    for jobs in instances(300 if both_modes == "compiled" else 60, releases=False):
        precedes = dynasearch.theorem1(jobs.problem("weighted-tardiness"))
        assert not precedes.diagonal().any()
        assert not ((precedes @ precedes) & ~precedes).any()
        position = np.argsort(all_orders(jobs.n), axis=1)
        first, second = np.nonzero(precedes)
        obeying = (position[:, first] < position[:, second]).all(axis=1)
        assert values(jobs, "weighted-tardiness")[obeying].min() == optimum(jobs, "weighted-tardiness")
