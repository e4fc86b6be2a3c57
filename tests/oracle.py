"""Brute force, and small instances that are hard to get right. Nothing here shares code with the solvers."""

from functools import cache
from itertools import permutations

import numpy as np

from onemachine.model import Instance

OBJECTIVES = ["tardiness", "weighted-tardiness", "late-jobs", "weighted-late-jobs", "max-lateness"]
OBJECTIVES_WITHOUT_DUE_DATES = ["completion-time", "weighted-completion-time", "makespan"]


@cache
def all_orders(n):
    return np.array(list(permutations(range(n))))


def values(jobs, objective, orders=None):
    """The objective's value for each order; by default, for every order."""
    orders = all_orders(jobs.n) if orders is None else np.atleast_2d(orders)
    due = 0 * jobs.due if objective in OBJECTIVES_WITHOUT_DUE_DATES else jobs.due
    now, lateness = np.zeros(len(orders), np.int64), []
    for column in orders.T:
        now = np.maximum(now, jobs.release[column]) + jobs.processing[column]
        lateness.append(now - due[column])
    lateness = np.array(lateness).T
    if objective in ("max-lateness", "makespan"):
        return lateness.max(axis=1)
    cost = lateness > 0 if objective.endswith("late-jobs") else np.maximum(lateness, 0)
    return (cost * (jobs.weight[orders] if objective.startswith("weighted") else 1)).sum(axis=1)


def value(jobs, objective, order):
    """The objective's value for one order, which must be a permutation of the jobs."""
    assert sorted(order) == list(range(jobs.n))
    return values(jobs, objective, order)[0]


def optimum(jobs, objective="tardiness"):
    return values(jobs, objective).min()


def awkward(rng, n=None, releases=True):
    """Up to seven jobs with many ties, zeros and negative due dates, or now and then with large numbers."""
    n = n or int(rng.integers(1, 8))
    top = int(rng.choice([1, 2, 4, 10, 100, 10**6]))
    p = rng.integers(0, top + 1, n)
    r = rng.integers(0, rng.integers(1, p.sum() + 2), n) if releases else None
    low = int(rng.integers(-top, p.sum() // 2 + 1))
    d = rng.integers(low, rng.integers(low, p.sum() + top) + 1, n)
    return Instance(p, d + r if releases and rng.random() < 0.5 else d, r, rng.integers(0, 5, n))


def sample_size(count, mode):
    """The number of instances for a test that runs in both modes. Interpreted kernels get a fifth."""
    return count if mode == "compiled" else count // 5


def instances(count, seed=0, **options):
    """A reproducible list of `awkward` instances."""
    rng = np.random.default_rng(seed)
    return [awkward(rng, **options) for _ in range(count)]
