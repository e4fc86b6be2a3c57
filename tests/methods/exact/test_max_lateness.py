"""Carlier's branch and bound finds the optimum, although its backjumping skips branches."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import SAMPLES
from oracle import instances, optimum, sample_size, value

import onemachine as om
from onemachine import exact

SHARED = Path(__file__).parents[4] / "shared"


def proved_value(jobs):
    order, bound = exact.carlier(jobs.problem("max-lateness"))
    assert value(jobs, "max-lateness", order) == bound
    return bound


def optimum_over_sets(jobs):
    """Bisect on the lateness. For each limit, a DP gives the earliest time at which each set can end."""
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


def test_equals_brute_force_with_ties_zeros_and_negative_due_dates(both_modes):
    for jobs in instances(sample_size(1500, both_modes), seed=11):
        assert proved_value(jobs) == optimum(jobs, "max-lateness")


def test_equals_brute_force_with_numbers_near_the_limit(both_modes):
    rng = np.random.default_rng(0)
    for _ in range(300):
        p, r = rng.integers(0, 13 * 10**15, 6), rng.integers(0, 5 * 10**16, 6)
        jobs = om.Instance(p, rng.integers(-3 * 10**16, rng.choice([5 * 10**16, 10**18]), 6), r)
        assert proved_value(jobs) == optimum(jobs, "max-lateness")


def test_equals_a_dynamic_program_at_eleven_jobs():
    rng = np.random.default_rng(1)
    for _ in range(200):
        r, d = rng.integers(0, 11 * rng.integers(25, 51), (2, 11))
        jobs = om.Instance(rng.integers(0, 100, 11), d, r)
        assert proved_value(jobs) == optimum_over_sets(jobs)


def test_a_time_limit_of_zero_gives_an_order_and_a_valid_bound():
    for jobs in instances(100, seed=12):
        result = om.solve(om.Instance(jobs.processing, jobs.due, jobs.release), "max-lateness", "carlier", 0)
        assert result.lower_bound <= optimum(jobs, "max-lateness") <= result.value


@pytest.mark.skipif(not SHARED.exists(), reason="the public benchmark instances are not beside the project")
def test_equals_the_published_optima():
    for x in map(json.loads, (SHARED / "instances" / "lateness.jsonl").read_text().splitlines()):
        assert proved_value(om.Instance(x["p"], x["d"], x["r"])) == x["known"]


def test_a_table_that_needs_backjumping_is_proved():
    assert proved_value(om.read(SAMPLES / "lateness_unproved.csv")) == 966
