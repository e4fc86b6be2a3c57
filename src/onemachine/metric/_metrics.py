"""The distance ρ between two instances (sections 3.2 and 3.4 of the metric paper), in exact arithmetic.

Write Δ for the difference A − B between the data of two instances. A *metric* for an objective F is a
function ρ with |F^A(π) − F^B(π)| ≤ ρ(A, B) for every order π. For total tardiness (Lemma 5) it is

    ρ(A, B) = n·max|Δr_j| + n·Σ|Δp_j| + Σ|Δd_j|.

New release dates move each of the n completion times by at most the greatest change (Lemma 2). New processing
times move each by at most the sum of the changes (Lemma 3). A new due date affects only its own job
(Lemma 4). With weights, each job's share is multiplied by its weight. For maximum lateness, only the largest
share counts.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._runtime.errors import InputError
from ..model._instance import Instance, require_unconstrained, ticks_of
from ..model._numbers import Exact, Number, exact_number, plain
from ..model._objectives import LATE_JOBS, MAX_LATENESS, objective_named

FIELDS = ("release", "processing", "due")


class Term(NamedTuple):
    """One of the three terms of ρ: Σ_j weights_j·|Δ_j|, or weight·max_j |Δ_j| if there is a single weight."""

    weights: list[Exact] | Exact

    def of(self, changes: list[int]) -> Exact:
        """The value of this term for the differences Δ_j."""
        if isinstance(self.weights, list):
            return sum(map(mul, self.weights, map(abs, changes)))  # type: ignore[no-any-return]
        return self.weights * max(map(abs, changes))


class Metric(NamedTuple):
    """A distance ρ between instances, which bounds how much the value of any order can differ between them.

    Build one with `sum_metric` or `max_metric`, and pass it to the other functions as `objective`.

    Attributes
    ----------
    release, processing, due : Term
        The terms of ρ for the changes in release dates, processing times and due dates.
    """

    release: Term
    processing: Term
    due: Term


@dataclass(frozen=True)
class Projection:
    """The instance of a class that is nearest to a given instance.

    Attributes
    ----------
    instance : Instance
        The same jobs, with times that satisfy the conditions of the class.
    distance : int or float
        Its distance ρ from the given instance.
    """

    instance: Instance
    distance: Number


def _constants(values: ArrayLike, shape: tuple[int, ...], field: str) -> list[Exact]:
    """Broadcast the user's Lipschitz constants to that shape, check them, and add them up for each job."""
    try:
        rows = np.broadcast_to(np.asarray(values, dtype=object), shape).reshape(shape[0], -1)
    except ValueError:
        raise InputError(f"the constants for {field} must be one number, or have the shape {shape}") from None
    exact = [[exact_number(value, job, field, {}) for value in row] for job, row in enumerate(rows)]
    if min(map(min, exact)) < 0:
        raise InputError(f"a Lipschitz constant for {field} is negative")
    return [sum(row) for row in exact]


def sum_metric(n: int, release: ArrayLike, processing: ArrayLike, due: ArrayLike) -> Metric:
    """Build the metric of Lemma 6, formula (3.9), for an objective that is a sum of job costs φ_i.

    It is ``ρ = Σ_j Σ_i (R_ji·|Δr_j| + P_ji·|Δp_j|) + Σ_j D_j·|Δd_j|``. The arrays of Lipschitz constants are
    broadcast, so a single number serves for all jobs.

    Parameters
    ----------
    n : int
        The number of jobs.
    release : array_like of shape (n, n)
        R_ji, the Lipschitz constant of φ_i in the release date r_j.
    processing : array_like of shape (n, n)
        P_ji, the Lipschitz constant of φ_i in the processing time p_j.
    due : array_like of shape (n,)
        D_j, the Lipschitz constant of φ_j in its own due date.

    Returns
    -------
    Metric
        The metric, for instances of n jobs.

    Raises
    ------
    InputError
        If a constant is negative or is not a number, or an array has the wrong shape.
    """
    shapes = (n, n), (n, n), (n,)
    return Metric(*map(Term, map(_constants, (release, processing, due), shapes, FIELDS)))


def max_metric(n: int, release: ArrayLike, processing: ArrayLike, due: float) -> Metric:
    """Build the metric of Lemma 7, formula (3.10), for an objective that is a maximum of job costs φ_i.

    It is ``ρ = Σ_j (R_j·|Δr_j| + P_j·|Δp_j|) + D·max_j |Δd_j|``. The Lipschitz constants are broadcast,
    so a single number serves for all jobs.

    Parameters
    ----------
    n : int
        The number of jobs.
    release : array_like of shape (n,)
        R_j, the greatest Lipschitz constant of any φ_i in the release date r_j.
    processing : array_like of shape (n,)
        P_j, the greatest Lipschitz constant of any φ_i in the processing time p_j.
    due : float
        D, the greatest Lipschitz constant of any φ_i in any due date.

    Returns
    -------
    Metric
        The metric, for instances of n jobs.

    Raises
    ------
    InputError
        If a constant is negative or is not a number, or an array has the wrong shape.
    """
    r, p, d = map(_constants, (release, processing, due), [(n,), (n,), (1,)], FIELDS)
    return Metric(Term(r), Term(p), Term(d[0]))


def job_weights(jobs: Instance, objective: str) -> list[Exact]:
    """Each job's weight under the objective, or 1 if that is unweighted. Refuses one that has no metric."""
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
    """The built-in metric of a named objective, or the user's own once its size has been checked."""
    if isinstance(objective, Metric):
        if not isinstance(weights := objective.processing.weights, list) or len(weights) != jobs.n:
            raise InputError(f"the metric was not made for {jobs.n} jobs")
        return objective
    w = job_weights(jobs, objective)
    if objective_named(objective).kind == MAX_LATENESS:
        return Metric(Term(1), Term(w), Term(1))
    return Metric(Term(sum(w)), Term([sum(w)] * jobs.n), Term(w))  # with weights of 1, this is Lemma 5


def projection_metric(jobs: Instance, objective: str | Metric) -> Metric:
    """As `metric_for`, but refuses the objectives that ignore due dates."""
    if isinstance(objective, str) and not (goal := objective_named(objective)).uses_due_dates:
        instead = "max-lateness" if goal.kind == MAX_LATENESS else "tardiness"
        raise InputError(f"{objective} has no due dates to project: give due dates of 0, and use {instead}")
    return metric_for(jobs, objective)


def changes(a: Instance, b: Instance, objective: str | Metric) -> tuple[list[list[int]], int]:
    """Δr, Δp and Δd for Δ = A − B, as integers, and the number by which they must be divided."""
    for jobs in a, b:
        require_unconstrained(jobs, "the metric")
    if a.n != b.n:
        raise InputError(f"instances of {a.n} and {b.n} jobs have no distance")
    one, other = ticks_of(a), ticks_of(b)
    if isinstance(objective, str):
        if job_weights(a, objective) != job_weights(b, objective):
            raise InputError(f"a distance for {objective} needs the same weights in both instances")
        if not objective_named(objective).uses_due_dates:
            one, other = one._replace(d=0 * one.d), other._replace(d=0 * other.d)
    scale = math.lcm(one.scale, other.scale)
    up_a, up_b = scale // one.scale, scale // other.scale
    return [
        [x * up_a - y * up_b for x, y in zip(first.tolist(), second.tolist(), strict=True)]
        for first, second in ((one.r, other.r), (one.p, other.p), (one.d, other.d))
    ], scale


def distance_terms(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> dict[str, Number]:
    """Compute the three terms of the distance ρ between two instances.

    Parameters
    ----------
    a, b : Instance
        Two instances with the same number of jobs, and the same weights if the objective counts them. Jobs
        are matched by their index.
    objective : str or Metric, default "tardiness"
        The name of an objective, or a metric from `sum_metric` or `max_metric`.

    Returns
    -------
    dict
        The terms under the keys "release", "processing" and "due". Their sum is `distance`.

    Raises
    ------
    InputError
        If the instances do not match or have constraints, or if the objective counts late jobs. A count of
        late jobs can jump when a time changes slightly, so it has no metric.
    """
    return dict(zip(FIELDS, map(plain, _terms(a, b, objective)), strict=True))


def _terms(a: Instance, b: Instance, objective: str | Metric) -> list[Fraction]:
    deltas, scale = changes(a, b, objective)
    return [Fraction(term, scale) for term in map(Term.of, metric_for(a, objective), deltas)]


def distance(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> Number:
    """Compute the distance ρ between two instances: no order's value differs by more between them.

    For total tardiness, ρ = n·max|Δr| + n·Σ|Δp| + Σ|Δd|, where Δ is the difference in a job's data.

    Parameters
    ----------
    a, b : Instance
        Two instances with the same number of jobs, and the same weights if the objective counts them. Jobs
        are matched by their index.
    objective : str or Metric, default "tardiness"
        The name of an objective, or a metric from `sum_metric` or `max_metric`.

    Returns
    -------
    int or float
        The distance, in the units of the objective.

    Raises
    ------
    InputError
        If the instances do not match or have constraints, or if the objective counts late jobs. A count of
        late jobs can jump when a time changes slightly, so it has no metric.

    Examples
    --------
    >>> import onemachine as om
    >>> om.metric.distance(om.Instance([2, 3], due=[4, 6]), om.Instance([3, 3], due=[4, 5]))
    3
    """
    return plain(sum(_terms(a, b, objective)))
