"""The paper's LP (section 3.3): the nearest instance of any class that linear constraints describe."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._runtime.errors import InputError
from .._runtime.kernel import Ints
from ..model._instance import Instance, ticks_of, with_times
from ..model._numbers import check_magnitude
from ..model._objectives import as_order
from ._classes import JobClass, class_named
from ._metrics import Metric, Projection, Term, distance, projection_metric

_FINEST_STEP = 10**6  # parts of a tick, for a solution that is no simple fraction


@dataclass(frozen=True)
class LPProjection(Projection):
    """`problem` is the solved PuLP model, and `minimum` its optimum."""

    problem: Any
    minimum: float
    _in_class: bool  # false if rounding has moved the instance just outside


def _add_field(
    lp: Any, x: str, old: list[float], term: Term, symmetric: bool, relax: bool
) -> tuple[Any, Any]:
    """Add B's values of one field, and the brackets x ≤ Δ ≤ y. Returns the values and their cost."""
    new, cost = [], []
    weights = term.weights if isinstance(term.weights, list) else [term.weights]
    # Erratum: without x ≤ 0 ≤ y, the brackets can close on any Δ at no cost.
    lows = [lp.add_variable(f"x{x}_{k}", None, 0) for k in range(len(weights))]
    highs = [lp.add_variable(f"y{x}_{k}", 0, None) for k in range(len(weights))]
    for j, value in enumerate(old):
        loosest = value if relax else None
        new.append(lp.add_variable(f"{x}_{j}", *((loosest, None) if x == "d" else (0, loosest))))
        lp += new[j] + lows[j % len(lows)] <= value
        lp += new[j] + highs[j % len(highs)] >= value
    halved = symmetric and not isinstance(term.weights, list)
    if halved:  # y − x is then twice the greatest |Δ|
        lp += lows[0] + highs[0] == 0
    for weight, low, high in zip(weights, lows, highs, strict=True):
        cost.append(float(weight) / (1 + halved) * (high - low))
    return new, cost


def _exact(values: list[float], scale: int) -> tuple[Ints, int]:
    """The solver's floats as ticks of a finer scale."""
    ticks = [Fraction(value * scale).limit_denominator(1000) for value in values]
    parts = min(math.lcm(*{tick.denominator for tick in ticks}), _FINEST_STEP)
    whole = [round(tick * parts) for tick in ticks]
    check_magnitude(max(map(abs, whole)), "a time in the projection", scale * parts)
    return np.array(whole), scale * parts


def _holds(constraint: Any, ticks: dict[str, int], scale: int) -> bool:
    def exact(number: float) -> int | Fraction:
        return int(number) if number == int(number) else Fraction(str(number))

    total = sum(exact(factor) * ticks[variable.name] for variable, factor in constraint.items())
    total += exact(constraint.constant) * scale
    return bool(total == 0 or total * constraint.sense > 0)


def _solve(
    jobs: Instance, job_class: JobClass, numbering: Ints, metric: Metric, minimise: str, relax: bool
) -> LPProjection:
    import pulp

    lp, fields, costs = pulp.LpProblem("projection"), [], []
    for x, old, term in zip("rpd", (jobs.release, jobs.processing, jobs.due), metric, strict=True):
        variables, cost = _add_field(lp, x, old.tolist(), term, minimise == "rho", relax)
        fields.append(variables)
        costs += cost
    lp.setObjective(pulp.lpSum(costs))
    # As expressions, since PuLP 4 takes == between two bare variables as a question.
    r, p, d = ([variables[j] + 0 for j in numbering] for variables in fields)
    constraints = list(job_class.constraints(r, p, d))
    for constraint in constraints:
        if getattr(constraint, "sense", None) is None:
            raise InputError(f"class {job_class.name}: {constraint!r} is no linear constraint on r, p and d")
        lp += constraint
    lp.solve(pulp.HiGHS(msg=False))
    highs = lp.solverModel  # PuLP's own status is not reliable
    if (status := highs.modelStatusToString(highs.getModelStatus())) != "Optimal":
        kind = "relaxed instance" if relax else "instance"
        raise InputError(f"class {job_class.name} has no {kind} of {jobs.n} jobs: its LP is {status.lower()}")

    variables = [variable for field in fields for variable in field]
    ticks, scale = _exact([variable.value() for variable in variables], ticks_of(jobs).scale)
    ticks[: 2 * jobs.n] = np.maximum(ticks[: 2 * jobs.n], 0)
    by_name = {variable.name: tick for variable, tick in zip(variables, ticks.tolist(), strict=True)}
    new_r, new_p, new_d = ticks.reshape(3, -1)
    nearest = with_times(jobs, new_p, new_d, new_r, scale)
    inside = all(_holds(constraint, by_name, scale) for constraint in constraints)
    return LPProjection(nearest, distance(jobs, nearest, metric), lp, highs.getObjectiveValue(), inside)


def project_lp(
    jobs: Instance,
    job_class: str | JobClass,
    objective: str | Metric = "tardiness",
    *,
    relax: bool = False,
    minimise: str = "rho",
) -> LPProjection:
    """Project through PuLP, with 7n + 2 variables for ΣT. Of the class's numberings, the nearest is kept.

    `minimise="sigma"` minimises n·(max(Δr)⁺ + max(−Δr)⁺) + n·Σ|Δp| + Σ|Δd|, the linear form of σ.
    """
    job_class, metric = class_named(job_class), projection_metric(jobs, objective)
    if minimise not in ("rho", "sigma"):
        raise InputError(f"minimise must be 'rho' or 'sigma', not {minimise!r}")
    numberings = [as_order(order, jobs.n, "a numbering") for order in job_class.numberings(jobs)]
    solved = [_solve(jobs, job_class, numbering, metric, minimise, relax) for numbering in numberings]
    return min(solved, key=lambda projection: projection.minimum)
