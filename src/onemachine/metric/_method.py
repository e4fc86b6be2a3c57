"""The metric method: project, solve the projection, and use its order on the instance itself."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._methods.exact.branch_and_bound import branch_and_bound
from .._methods.exact.max_lateness import carlier
from .._methods.heuristics.dispatch import best_rule
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.errors import InputError
from .._runtime.kernel import INFINITY
from ..model._instance import Instance
from ..model._numbers import Number, plain
from ..model._objectives import LIPSCHITZ, MAX_LATENESS, Outcome, Problem, as_order
from ._classes import CLASSES, JobClass, LevelClass, class_named
from ._guarantees import carried_bound
from ._metrics import Projection
from ._projection import project

_SEARCH_LIMIT = 2000  # jobs; above this, no branch and bound or LP is tried
_LP_JOBS_PER_SECOND = 400  # a cautious rate, since building an LP cannot be interrupted


class Approximation(NamedTuple):
    """The projection's order, its value on the instance, and a lower bound on the instance's optimum."""

    order: list[int]
    value: Number
    lower_bound: Number
    projection: Projection


def _solve_projection(nearest: Projection, job_class: JobClass, objective: str, budget: Budget) -> Outcome:
    problem = nearest.instance.problem(objective)
    if problem.kind == MAX_LATENESS:
        return carlier(problem, budget)
    if job_class.solver is None or problem.has_weights or not getattr(nearest, "_in_class", True):
        return branch_and_bound(problem, best_rule(problem, budget=budget), budget)
    found = job_class.solver(problem, budget)
    if isinstance(found, Outcome):
        return found
    order = as_order(found, problem.n, f"the order from the solver of class {job_class.name}")
    return Outcome(order, problem.value(order))


def approximate(
    jobs: Instance,
    job_class: str | JobClass,
    objective: str = "tardiness",
    *,
    relax: bool = False,
    median: str = "lower",
    budget: Budget = UNLIMITED,
) -> Approximation:
    """The paper's method with one class. A class's own solver serves ΣT, and a general one the rest."""
    job_class = class_named(job_class)
    nearest = project(jobs, job_class, objective, relax=relax, median=median)
    order, bound = _solve_projection(nearest, job_class, objective, budget)
    problem, unit = jobs.problem(objective), jobs.unit(objective)
    order = problem.by_due_date() if order is None else order
    carried = carried_bound(jobs, nearest.instance, bound * nearest.instance.unit(objective), objective)
    bound = math.ceil(carried / unit)  # every value is a whole number of units
    return Approximation(order.tolist(), plain(problem.value(order) * unit), plain(bound * unit), nearest)


def _is_affordable(job_class: JobClass, problem: Problem, budget: Budget) -> bool:
    if not isinstance(job_class, LevelClass):
        return problem.n <= min(_SEARCH_LIMIT, budget.seconds_left * _LP_JOBS_PER_SECOND)
    return problem.n <= _SEARCH_LIMIT or not (problem.has_weights or job_class.name == "P")


def best_of_classes(
    problem: Problem, budget: Budget = UNLIMITED, classes: Iterable[str | JobClass] = CLASSES
) -> Outcome:
    """The best order and the best bound from the classes, each projected and relaxed, as time allows."""
    LIPSCHITZ.require(problem, "the metric method")
    objective = "max-lateness" if problem.kind == MAX_LATENESS else "weighted-tardiness"
    jobs = Instance(problem.p, problem.d, problem.r, problem.w)
    attempts = [(job_class, relax) for job_class in map(class_named, classes) for relax in (False, True)]
    attempts = [attempt for attempt in attempts if attempt != (CLASSES["R0"], True)]  # R0 relaxes already
    best, bound = problem.by_due_date(), -INFINITY
    for job_class, relax in attempts:
        if bound < problem.value(best) and not budget.spent and _is_affordable(job_class, problem, budget):
            with suppress(InputError):  # near the limit on magnitude, a projection can pass it
                found = approximate(jobs, job_class, objective, relax=relax, budget=budget.share(0.25))
                best = min(np.array(found.order), best, key=problem.value)
                bound = max(bound, int(Fraction(found.lower_bound) / jobs.unit(objective)))
    return Outcome(best, bound)
