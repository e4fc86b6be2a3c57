"""Carlier's method skips branches, and must never skip the optimum."""

import json
from pathlib import Path

import numpy as np
import pytest
from oracle import instances, optimum, value

import onemachine as om
from onemachine import exact

SHARED = Path(__file__).parents[4] / "shared"


def proved_value(jobs):
    order, bound = exact.carlier(jobs.problem("max-lateness"))
    assert value(jobs, "max-lateness", order) == bound
    return bound


def optimum_over_sets(jobs):
    """The least limit on lateness under which all jobs fit, from each set's earliest end."""
    p, d, r = jobs.processing, jobs.due, jobs.release
    sets, never = np.arange(1 << jobs.n), 10**9
    layers = [sets[[s.bit_count() == size for s in range(len(sets))]] for size in range(jobs.n)]
    low, high = -1000, 10_000
    while low < high:
        limit, ends = (low + high) // 2, np.where(sets, never, 0)
        for layer in layers:
            for j in range(jobs.n):
                before = layer[layer >> j & 1 == 0]
                end, after = np.maximum(ends[before], r[j]) + p[j], before | 1 << j
                ends[after] = np.minimum(ends[after], np.where(end - d[j] <= limit, end, never))
        low, high = (low, limit) if ends[-1] < never else (limit + 1, high)
    return low


def test_brute_force_with_ties_zeros_and_negative_due_dates():
    for jobs in instances(1500, seed=11):
        assert proved_value(jobs) == optimum(jobs, "max-lateness")


def test_numbers_near_the_limit():
    rng = np.random.default_rng(0)
    for _ in range(300):
        p, r = rng.integers(0, 13 * 10**15, 6), rng.integers(0, 5 * 10**16, 6)
        jobs = om.Instance(p, rng.integers(-3 * 10**16, rng.choice([5 * 10**16, 10**18]), 6), r)
        assert proved_value(jobs) == optimum(jobs, "max-lateness")


def test_deeper_trees_against_a_program_over_sets():
    rng = np.random.default_rng(1)
    for _ in range(200):
        r, d = rng.integers(0, 11 * rng.integers(25, 51), (2, 11))
        jobs = om.Instance(rng.integers(0, 100, 11), d, r)
        assert proved_value(jobs) == optimum_over_sets(jobs)


def test_no_time_gives_an_order_and_a_true_bound():
    for jobs in instances(100, seed=12):
        result = om.solve(om.Instance(jobs.processing, jobs.due, jobs.release), "max-lateness", "carlier", 0)
        assert result.lower_bound <= optimum(jobs, "max-lateness") <= result.value


@pytest.mark.skipif(not SHARED.exists(), reason="the public benchmark instances are not beside the project")
def test_known_optima():
    for x in map(json.loads, (SHARED / "instances" / "lateness.jsonl").read_text().splitlines()):
        assert proved_value(om.Instance(x["p"], x["d"], x["r"])) == x["known"]
    assert proved_value(om.read(SHARED / "tables" / "lateness_unproved.csv")) == 966
