"""The papers' trials measure what the public functions would, under each interpretation."""

import math
import time
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from onemachine import InputError, Schedule, exact, generators, heuristics, metric
from onemachine.study import protocols


def records(trial, n, count, **settings):
    found = [{"n": n, "index": k} | trial(n, k, np.random.default_rng(k), **settings) for k in range(count)]
    return pd.DataFrame(found)


@pytest.mark.parametrize("grid", [1, 1000])
def test_a_metric_pair_has_the_terms_of_the_distance(grid):
    for k, record in records(protocols.metric_pair, 9, 30, grid=grid).iterrows():
        rng = np.random.default_rng(k)
        a, b = (generators.metric_paper(9, rng, grid) for _ in range(2))
        order, rho = rng.permutation(9), metric.distance(a, b)
        difference = abs(Schedule(a, order).value() - Schedule(b, order).value())
        assert record.difference_pct == pytest.approx(100 * difference / rho)
        for field, term in metric.distance_terms(a, b).items():
            assert record[f"{field}_share_pct"] == pytest.approx(100 * term / rho)


@pytest.mark.parametrize("grid", [1, 1000])
@pytest.mark.parametrize("n", [1, 5, 8])
def test_metric_errors_are_those_of_the_method(n, grid):
    for k, record in records(protocols.metric_errors, n, 30, grid=grid).iterrows():
        jobs = generators.metric_paper(n, k, grid)
        optimum = float(exact.branch_and_bound(jobs.problem()).lower_bound * jobs.unit())
        for name in protocols.PAPER_CLASSES:
            found = metric.approximate(jobs, name)
            error = protocols.percent(found.value - optimum, 2 * found.projection.distance)
            assert record[f"{name}_pct"] == pytest.approx(error)


def test_a_fine_grid_gives_fractions_within_the_papers_ranges():
    jobs = generators.metric_paper(500, 0, grid=1000)
    p, d, r = jobs.processing, jobs.due, jobs.release
    assert (p % 1 > 0).mean() > 0.99 and 1 <= p.min() < 2 and 99 < p.max() <= 100
    assert (r >= 0).all() and (r + p <= d + 1e-9).all() and d.max() <= p.sum()
    with pytest.raises(InputError, match="grid"):
        generators.metric_paper(5, 0, grid=0.001)


def test_skipping_replaces_the_instances_without_tardiness_and_no_others():
    kept, skipped = (records(protocols.ants, 10, 200, skip_trivial=skip) for skip in (False, True))
    assert kept.trivial.any() and not skipped.trivial.any()
    columns, hard = ["aco_ants", "hybrid_ants"], kept.trivial == 0
    assert kept.loc[hard, columns].equals(skipped.loc[hard, columns])


def test_skipping_mixes_the_pairs_as_going_on_to_the_next_pair_would(monkeypatch):
    """Here the pairs with TF = 0.2 have no tardiness, and those with TF = 0.4 have it half the time."""
    counts, drawn = Counter(), []

    def draw(n, rdd, tf, rng):
        drawn.append(tf)
        return np.array([1]), np.array([int(tf == 0.2 or (tf == 0.4 and rng.random() < 0.5))])

    monkeypatch.setattr("onemachine.hybrid._protocol.potts_ticks", draw)
    for k in range(3500):
        protocols.ants(1, k, np.random.default_rng(k), skip_trivial=True)
        counts[drawn[-1]] += 1
    assert counts == pytest.approx({0.4: 500, 0.6: 1000, 0.8: 1000, 1.0: 1000}, abs=50)


def test_plain_python_algorithms_run_through_the_protocols():
    def due_dates(problem, target, seed):
        return SimpleNamespace(order=problem.by_due_date().tolist(), ants=1)

    algorithms = {"edd": due_dates, "aco": heuristics.ant_colony}
    (table,) = protocols.ants_table(records(protocols.ants, 8, 25, algorithms=algorithms)).itertuples()
    assert table.edd_missed > 10 and table.aco_missed == 0

    searches = {"idle": lambda problem, start, seed: start.tolist(), "zs_dyn": heuristics.zs_dyn}
    gains = records(protocols.improvements, 15, 25, searches=searches).mean()
    assert 0 == gains.idle_improvement_pct < gains.zs_dyn_improvement_pct <= gains.optimum_improvement_pct


def test_checking_only_the_swapped_pair_restricts_the_search_less():
    strict, lenient = (
        records(protocols.late_jobs, 25, 25, tabu_factor=1, restriction=restriction).mean()
        for restriction in ("all", "pair")
    )
    assert lenient.theorem1_improvement_pct > strict.theorem1_improvement_pct + 3
    assert lenient.dynasearch_improvement_pct == strict.dynasearch_improvement_pct


def test_equal_time_survives_a_cpu_clock_with_coarse_ticks(monkeypatch):
    """As on Windows. A measured time of 0 would otherwise ask for millions of restarts."""
    real, asked = time.thread_time, []

    def counted(problem, start, restarts, *settings, **options):
        asked.append(restarts)
        return heuristics.zs_dyn(problem, start, min(restarts, 30), *settings, **options)

    monkeypatch.setattr(time, "thread_time", lambda: math.floor(real() / 0.0156) * 0.0156)
    monkeypatch.setattr("onemachine.dynasearch._protocol.zs_dyn", counted)
    times = records(protocols.late_jobs, 30, 25).filter(like="_ms")
    assert (times > 0).all(axis=None) and np.quantile(asked, 0.95) < 5000
