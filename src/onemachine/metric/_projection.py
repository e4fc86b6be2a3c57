"""The nearest instance of a class, in closed form (Lemma 8)."""

from bisect import bisect_left, bisect_right
from itertools import accumulate

import numpy as np

from .._runtime.errors import InputError
from .._runtime.kernel import Ints
from ..model._instance import Instance, ticks_of, with_times
from ._classes import JobClass, LevelClass, class_named
from ._lp import project_lp
from ._metrics import Metric, Projection, Term, distance, projection_metric


def _twice_the_centre(values: Ints, term: Term, upper: bool) -> int:
    """A weighted median minimises a sum of distances, and the midrange their maximum."""
    if not isinstance(term.weights, list):
        return int(values.min() + values.max())
    ranked = values.argsort().tolist()
    below = list(accumulate(2 * term.weights[job] for job in ranked))
    middle = (bisect_right if upper else bisect_left)(below, sum(term.weights))
    return 2 * int(values[ranked[min(middle, len(ranked) - 1)]])


def project(
    jobs: Instance,
    job_class: str | JobClass,
    objective: str | Metric = "tardiness",
    *,
    relax: bool = False,
    median: str = "lower",
) -> Projection:
    """The nearest instance of the class; through the LP, if it has no closed form.

    With `relax`, r and p may only fall and d only rise, so the projection's optimum is a lower bound.
    """
    job_class, metric = class_named(job_class), projection_metric(jobs, objective)
    if median not in ("lower", "upper"):
        raise InputError(f"median must be 'lower' or 'upper', not {median!r}")
    if not isinstance(job_class, LevelClass):
        return project_lp(jobs, job_class, objective, relax=relax)
    ticks, doubled = ticks_of(jobs), {}
    for x, values, term in zip("rpd", (ticks.r, ticks.p, ticks.d), metric, strict=True):
        if x in job_class.zero:
            doubled[x] = 0 * values
        elif x not in job_class.common:
            doubled[x] = 2 * values
        elif relax:
            doubled[x] = np.full(jobs.n, 2 * (values.max() if x == "d" else values.min()))
        else:
            doubled[x] = np.full(jobs.n, _twice_the_centre(values, term, median == "upper"))
    step = 1 if doubled["r"][0] % 2 or doubled["d"][0] % 2 else 2  # a midrange may end in a half
    p, d, r = (doubled[x] // step for x in "pdr")
    nearest = with_times(jobs, p, d, r, ticks.scale * 2 // step)
    return Projection(nearest, distance(jobs, nearest, metric))
