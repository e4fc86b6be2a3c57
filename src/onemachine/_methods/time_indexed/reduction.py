"""Preprocessing for total weighted tardiness: what can be settled by sorting."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._runtime.kernel import Ints
from ...model._objectives import Problem


class Core(NamedTuple):
    """The part of a problem that needs a search. Some optimal order is `first`, then `jobs`, then `last`.

    Only the order within `jobs` is open, and `problem` is the problem of those jobs. Its optimum plus the
    tardiness that each job would have on a machine of its own (`unavoidable_cost`) is the original optimum.
    """

    first: Ints
    jobs: Ints
    last: Ints
    problem: Problem


def core_of(problem: Problem) -> Core:
    """Set aside the jobs whose places are known, and number the rest by due date, length and falling weight.

    - A due date below r + p is raised to r + p, which lowers the cost of every schedule by the same amount.
    - A zero-length job that is released at time 0 goes first, where it is on time and delays no other job.
    - A job without weight goes last, where it costs nothing and delays no other job.
    - The jobs at the end of the due-date order go last too, if they are on time there even when the machine
      starts at the latest release date.
    - A due date after the horizon, which no job's completion can pass, is lowered to the horizon.

    The later stages rely on the result: all weights are positive, r + p ≤ d ≤ horizon, and a core without
    release dates has no zero-length job.
    """
    p, d, r, w, kind = problem
    d = np.maximum(d, r + p)
    jobs = np.lexsort((-w, p, d))
    ends_at_zero = (r + p)[jobs] == 0
    first, jobs = jobs[ends_at_zero], jobs[~ends_at_zero]
    weightless, jobs = jobs[w[jobs] == 0], jobs[w[jobs] > 0]
    size = np.flatnonzero(d[jobs] < p[jobs].cumsum() + r.max()).max(initial=-1) + 1
    jobs, never_late = jobs[:size], jobs[size:]
    horizon = p[jobs].sum() + r[jobs].max(initial=0)
    core = Problem(p, np.minimum(d, horizon), r, w, kind).take(jobs)
    return Core(first, jobs, np.concatenate([never_late, weightless]), core)


def all_late(problem: Problem) -> bool:
    """Return whether no job can end before its due date and all are released at 0.

    The weighted tardiness is then the weighted completion time plus a constant.
    """
    return not problem.has_releases and bool((problem.d <= problem.p).all())


def smith_order(problem: Problem) -> Ints:
    """Sort the jobs by p/w, without rounding errors. By Smith's rule this is optimal if `all_late` holds."""
    p, _, _, w, _ = problem
    jobs = np.flatnonzero(w)
    jobs = jobs[np.argsort(p[jobs] / w[jobs], kind="stable")]
    if (p[jobs[:-1]] * w[jobs[1:]] > p[jobs[1:]] * w[jobs[:-1]]).any():  # two ratios rounded to one float
        jobs = np.array(sorted(jobs, key=lambda j: Fraction(int(p[j]), int(w[j]))))
    return np.append(jobs, np.flatnonzero(w == 0))
