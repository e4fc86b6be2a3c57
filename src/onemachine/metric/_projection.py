"""The nearest instance of one of the paper's classes, in closed form (section 3.5, Lemma 8).

ρ has one term each for r, p and d, so each can be minimised alone. Where a class gives all jobs a common
value, that value minimises (3.11), (3.12) or (3.13). The midrange, halfway between the extremes, minimises
a maximum of distances. A weighted median minimises a weighted sum of them.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate

import numpy as np

from .._runtime.errors import InputError
from .._runtime.kernel import Ints
from ..model._instance import Instance, ticks_of, with_times
from ._classes import JobClass, LevelClass, class_named
from ._lp import project_lp
from ._metrics import Metric, Projection, Term, distance, projection_metric


def _centre(values: Ints, term: Term, upper: bool) -> int:
    """The common value that minimises the term: the midrange, or the lower or upper weighted median."""
    if not isinstance(term.weights, list):
        return int(values.min() + values.max()) // 2
    ranked = values.argsort().tolist()
    below = list(accumulate(2 * term.weights[job] for job in ranked))
    middle = (bisect_right if upper else bisect_left)(below, sum(term.weights))
    return int(values[ranked[min(middle, len(ranked) - 1)]])


def project(
    jobs: Instance,
    job_class: str | JobClass,
    objective: str | Metric = "tardiness",
    *,
    relax: bool = False,
    median: str = "lower",
) -> Projection:
    """Find the instance of a class that is nearest to the given jobs, by the distance ρ.

    The paper's five classes have a closed form (Lemma 8). Any other class goes through `project_lp`.

    Parameters
    ----------
    jobs : Instance
        The instance to project.
    job_class : str or JobClass
        The class of easy instances: a key of `CLASSES`, such as "PR", or a class of your own.
    objective : str or Metric, default "tardiness"
        The name of an objective, or a metric from `sum_metric` or `max_metric`.
    relax : bool, default False
        If true, release dates and processing times may only fall, and due dates may only rise. The optimum of
        the projection is then a lower bound on that of `jobs`. This is not in the paper.
    median : {"lower", "upper"}, default "lower"
        Which median to take if there are two. The paper leaves this open.

    Returns
    -------
    Projection
        The nearest instance, and its distance.

    Raises
    ------
    InputError
        If the class is unknown or has no such instance, if the jobs have constraints, or if the objective
        counts late jobs or ignores due dates.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([2, 3, 9], due=[5, 9, 20], release=[0, 4, 10])
    >>> nearest = om.metric.project(jobs, "PR")
    >>> nearest.instance.processing.tolist(), nearest.instance.release.tolist(), nearest.distance
    ([3, 3, 3], [5, 5, 5], 36)
    """
    job_class, metric = class_named(job_class), projection_metric(jobs, objective)
    if median not in ("lower", "upper"):
        raise InputError(f"median must be 'lower' or 'upper', not {median!r}")
    if not isinstance(job_class, LevelClass):
        return project_lp(jobs, job_class, objective, relax=relax)
    ticks = ticks_of(jobs)
    doubled = 2 * np.array([ticks.r, ticks.p, ticks.d])  # so that a midrange is an integer
    for field, values, term in zip("rpd", doubled, metric, strict=True):
        if field in job_class.zero:
            values[:] = 0
        elif field in job_class.common and relax:
            values[:] = values.max() if field == "d" else values.min()
        elif field in job_class.common:
            values[:] = _centre(values, term, median == "upper")
    step = 1 if (doubled % 2).any() else 2  # the finer scale is kept only if a midrange needs it
    r, p, d = doubled // step
    nearest = with_times(jobs, p, d, r, ticks.scale * 2 // step)
    return Projection(nearest, distance(jobs, nearest, metric))
