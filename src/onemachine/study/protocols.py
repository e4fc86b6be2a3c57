"""What each paper does with one random instance. These are the trials that `run_trials` repeats."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .. import exact, heuristics, metric
from ..heuristics import Colony
from ..model import InputError, Instance, Outcome, Problem, generators

__all__ = [
    "PAPER_CLASSES",
    "ants",
    "ants_table",
    "difficulty",
    "late_jobs",
    "metric_errors",
    "metric_pair",
    "percent",
    "proved",
]

T = TypeVar("T")
Rng = np.random.Generator
PAPER_CLASSES = ("PR", "PD", "RD", "P", "R0")
_PROBE_RESTARTS = 30  # enough to tell what one restart costs


def percent(part: float, whole: float) -> float:
    """Nothing out of nothing counts as 0 %."""
    return 100 * part / whole if part else 0.0


def difficulty(index: int) -> tuple[float, float]:
    """An instance's (RDD, TF). Every 25 in a row cover all pairs, and a shorter run spreads over them."""
    rdd, tf = divmod(7 * index % 25, 5)
    return (rdd + 1) / 5, (tf + 1) / 5


def proved(problem: Problem, outcome: Outcome) -> int:
    """The optimum, once its order and its bound agree."""
    if outcome.order is None or problem.value(outcome.order) != outcome.lower_bound:
        raise InputError(f"an instance of {problem.n} jobs was not proved: choose smaller sizes")
    return int(outcome.lower_bound)


def _timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    before = time.thread_time()
    return work(*arguments, **options), 1000 * (time.thread_time() - before)


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**32))


def metric_pair(n: int, index: int, rng: Rng) -> dict[str, float]:
    """Metric Table 2: two instances and a random order."""
    a, b, order = generators.metric_paper(n, rng), generators.metric_paper(n, rng), rng.permutation(n)
    terms = metric.distance_terms(a, b)
    rho, difference = sum(terms.values()), abs(a.problem().value(order) - b.problem().value(order))
    shares = {f"{field}_share_pct": percent(term, rho) for field, term in terms.items()}
    return {"difference_pct": percent(difference, rho)} | shares


def metric_errors(n: int, index: int, rng: Rng) -> dict[str, float]:
    """Metric Table 3: each class's error as a share of its bound 2ρ."""
    jobs = generators.metric_paper(n, rng)
    optimum = proved(problem := jobs.problem(), exact.branch_and_bound(problem))
    found = {name: metric.approximate(jobs, name) for name in PAPER_CLASSES}
    return {f"{name}_pct": percent(a.value - optimum, 2 * a.projection.distance) for name, a in found.items()}


def _chase(problem: Problem, optimum: int, colony: Colony, runs: int, rng: Rng) -> dict[str, Any]:
    """Send ants until one reaches the optimum, in up to `runs` runs. The last run's ants are counted."""
    record: dict[str, Any] = {}
    for name, stream in zip(("aco", "hybrid"), rng.spawn(2), strict=True):
        values: list[int] = []
        spent = 0.0
        while len(values) < runs and optimum not in values:
            run, ms = _timed(heuristics.ant_colony, problem, colony, name == "hybrid", optimum, _seed(stream))
            values.append(problem.value(run.order))
            spent += ms
        record |= {
            f"{name}_missed": int(min(values) > optimum),
            f"{name}_error_pct": percent(min(values) - optimum, optimum),
            f"{name}_ants": run.ants,
            f"{name}_runs": len(values),
            f"timed_{name}_ms": spent,
        }
    return record


_FAMILIES: dict[str, tuple[Callable[[int, int, Rng], Instance], Callable[[Problem], Outcome]]] = {
    "potts": (lambda n, k, rng: generators.potts_van_wassenhove(n, *difficulty(k), rng), exact.decomposition),
    "b1": (lambda n, _, rng: generators.case_b1(n, rng), exact.b1_modified),
    "canonical": (
        lambda n, _, rng: generators.canonical(generators.even_odd_partition(n // 3, rng)),
        exact.b1_canonical,
    ),
}


def ants(
    n: int, index: int, rng: Rng, family: str = "potts", runs: int = 10, colony: dict[str, Any] | None = None
) -> dict[str, Any]:
    """The hybrid paper's tables. The family is potts, b1 or canonical, where n is 3·pairs + 1."""
    if family not in _FAMILIES or (family == "canonical" and n % 3 != 1):
        raise InputError(
            f"there is no {family!r} instance of {n} jobs; the families are {', '.join(_FAMILIES)}"
        )
    draw, solver = _FAMILIES[family]
    problem = draw(n, index, rng).problem()
    outcome, ms = _timed(solver, problem)
    optimum = proved(problem, outcome)
    chase = _chase(problem, optimum, Colony(**colony or {}), runs, rng)
    return {"trivial": int(optimum == 0), "timed_exact_ms": ms} | chase


def ants_table(trials: pd.DataFrame, by: str | list[str] = "n") -> pd.DataFrame:
    """Records of `ants`, in the paper's columns."""
    statistics = {
        "missed": ("missed", "sum"),
        "max_error_pct": ("error_pct", "max"),
        "mean_ants": ("ants", "mean"),
    }
    columns = {
        f"{name}_{column}": (f"{name}_{field}", statistic)
        for column, (field, statistic) in statistics.items()
        for name in ("aco", "hybrid")
    }
    return (
        trials.groupby(by, sort=False)
        .agg(instances=("index", "size"), **columns, trivial=("trivial", "sum"))
        .reset_index()
    )


def late_jobs(
    n: int, index: int, rng: Rng, restarts: int = 7, swaps: int = 6, tabu_factor: int = 2
) -> dict[str, Any]:
    """Dynasearch Table 1: each search's improvement on META, beside the optimum's.

    Each search is then run once more, for as long as the other took.
    """
    jobs = generators.potts_van_wassenhove(n, *difficulty(index), rng, weighted=True)
    problem, seed, iterations = jobs.problem("weighted-late-jobs"), _seed(rng), tabu_factor * n * n
    start = heuristics.meta(problem)
    before, record = problem.value(start), {}

    def run(
        name: str, method: Callable[..., Outcome], *arguments: Any, **options: Any
    ) -> tuple[Outcome, float]:
        outcome, ms = _timed(method, problem, *arguments, **options)
        assert outcome.order is not None
        record[f"{name}_improvement_pct"] = percent(before - problem.value(outcome.order), before)
        record[f"timed_{name.removeprefix('timed_')}_ms"] = ms
        return outcome, max(ms, 1e-3)

    def restricted(problem: Problem) -> Outcome:
        return heuristics.zs_dyn(problem, start, restarts, swaps, heuristics.theorem1(problem), seed)

    optimum = proved(problem, run("optimum", exact.lawler_moore)[0])
    _, tabu_ms = run("tabu", heuristics.tabu_search, start, iterations, seed)
    _, dynasearch_ms = run("dynasearch", heuristics.zs_dyn, start, restarts, swaps, seed=seed)
    run("theorem1", restricted)
    run("timed_short_tabu", heuristics.tabu_search, start, round(iterations * dynasearch_ms / tabu_ms), seed)
    _, probe_ms = _timed(heuristics.zs_dyn, problem, start, _PROBE_RESTARTS, swaps, seed=seed)
    many = round(_PROBE_RESTARTS * tabu_ms / max(probe_ms, 1e-3))
    run("timed_long_dynasearch", heuristics.zs_dyn, start, many, swaps, seed=seed)
    unit = jobs.unit("weighted-late-jobs")
    return {"meta": int(before * unit), "optimum": int(optimum * unit)} | record
