"""Distances between instances (Lemmas 5-7), in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._runtime.errors import InputError
from ..model._instance import Instance, ticks_of
from ..model._numbers import Exact, Number, exact_number, plain
from ..model._objectives import LATE_JOBS, MAX_LATENESS, objective_named

FIELDS = ("release", "processing", "due")


class Term(NamedTuple):
    """Σ_j weights_j·|Δ_j|, or for a single weight, weight·max_j |Δ_j|."""

    weights: list[Exact] | Exact

    def of(self, changes: list[int]) -> Exact:
        if isinstance(self.weights, list):
            return sum(map(mul, self.weights, map(abs, changes)))  # type: ignore[no-any-return]
        return self.weights * max(map(abs, changes))


class Metric(NamedTuple):
    """A bound on how far the objective of any order can move. Made by `sum_metric` or `max_metric`."""

    release: Term
    processing: Term
    due: Term


@dataclass(frozen=True)
class Projection:
    """An instance of a class, and its distance ρ from the one that was projected."""

    instance: Instance
    distance: Number


def _constants(values: ArrayLike, shape: tuple[int, ...], field: str) -> list[Exact]:
    """Lipschitz constants of that shape, added up for each job."""
    try:
        rows = np.broadcast_to(np.asarray(values, dtype=object), shape).reshape(shape[0], -1)
    except ValueError:
        raise InputError(f"the constants for {field} must be one number, or have the shape {shape}") from None
    exact = [[exact_number(value, job, field, {}) for value in row] for job, row in enumerate(rows)]
    if min(map(min, exact)) < 0:
        raise InputError(f"a Lipschitz constant for {field} is negative")
    return [sum(row) for row in exact]


def sum_metric(n: int, release: ArrayLike, processing: ArrayLike, due: ArrayLike) -> Metric:
    """Lemma 6, for Σφ_i. Entry [j, i] of `release` and `processing` is φ_i's constant in r_j and p_j.

    Entry [j] of `due` is φ_j's constant in d_j. Arrays are broadcast, so one number serves for all.
    """
    shapes = (n, n), (n, n), (n,)
    return Metric(*map(Term, map(_constants, (release, processing, due), shapes, FIELDS)))


def max_metric(n: int, release: ArrayLike, processing: ArrayLike, due: float) -> Metric:
    """Lemma 7, for max φ_i. Entry [j] is the greatest constant of any φ_i in r_j or p_j; `due`, in any d."""
    r, p, d = map(_constants, (release, processing, due), [(n,), (n,), (1,)], FIELDS)
    return Metric(Term(r), Term(p), Term(d[0]))


def job_weights(jobs: Instance, objective: str) -> list[Exact]:
    """The weights that count under an objective that has a metric."""
    weighted = objective_named(objective).weighted
    if objective_named(objective).kind == LATE_JOBS:
        raise InputError(
            f"{objective} has no metric: the smallest change in a time can turn an on-time job late, "
            "so the objective jumps and has no Lipschitz constant"
        )
    ticks: list[Exact] = ticks_of(jobs).w.tolist() if weighted else [1] * jobs.n
    scale = ticks_of(jobs).weight_scale if weighted else 1
    return ticks if scale == 1 else [Fraction(tick, scale) for tick in ticks]


def metric_for(jobs: Instance, objective: str | Metric) -> Metric:
    if isinstance(objective, Metric):
        if not isinstance(weights := objective.processing.weights, list) or len(weights) != jobs.n:
            raise InputError(f"the metric was not made for {jobs.n} jobs")
        return objective
    w = job_weights(jobs, objective)
    if objective_named(objective).kind == MAX_LATENESS:
        return Metric(Term(1), Term(w), Term(1))
    return Metric(Term(sum(w)), Term([sum(w)] * jobs.n), Term(w))


def projection_metric(jobs: Instance, objective: str | Metric) -> Metric:
    if isinstance(objective, str) and not objective_named(objective).dated:
        raise InputError(f"{objective} has no due dates to project: give due dates of 0, and use tardiness")
    return metric_for(jobs, objective)


def changes(a: Instance, b: Instance, objective: str | Metric) -> tuple[list[list[int]], int]:
    """Δr, Δp and Δd for Δ = A − B, in ticks, and the ticks in one unit."""
    if a.n != b.n:
        raise InputError(f"instances of {a.n} and {b.n} jobs have no distance")
    one, other = ticks_of(a), ticks_of(b)
    if isinstance(objective, str):
        if job_weights(a, objective) != job_weights(b, objective):
            raise InputError(f"a distance for {objective} needs the same weights in both instances")
        if not objective_named(objective).dated:
            one, other = one._replace(d=0 * one.d), other._replace(d=0 * other.d)
    scale = math.lcm(one.scale, other.scale)
    up_a, up_b = scale // one.scale, scale // other.scale
    return [
        [x * up_a - y * up_b for x, y in zip(first.tolist(), second.tolist(), strict=True)]
        for first, second in ((one.r, other.r), (one.p, other.p), (one.d, other.d))
    ], scale


def _terms(a: Instance, b: Instance, objective: str | Metric) -> tuple[list[Exact], int]:
    deltas, scale = changes(a, b, objective)
    return list(map(Term.of, metric_for(a, objective), deltas)), scale


def distance_terms(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> dict[str, Number]:
    """The release, processing and due terms of ρ."""
    terms, scale = _terms(a, b, objective)
    return {field: plain(Fraction(term, scale)) for field, term in zip(FIELDS, terms, strict=True)}


def distance(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> Number:
    """ρ: no order's value differs by more on the two instances. For ΣT, n·max|Δr| + n·Σ|Δp| + Σ|Δd|."""
    terms, scale = _terms(a, b, objective)
    return plain(Fraction(sum(terms), scale))
