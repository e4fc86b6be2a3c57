"""The metric paper's trials. Times are multiples of 1/`grid`: whole numbers, or all but real ones.

They work on bare arrays, since at these sizes an `Instance` costs more than solving it.
"""

import numpy as np

from .._methods.exact.branch_and_bound import branch_and_bound
from .._methods.protocol import Drawn, Guests, Record, Rng, draw_seed, percent, proved
from .._runtime.budget import UNLIMITED
from .._runtime.kernel import Ints
from ..model._numbers import plain
from ..model._objectives import TARDINESS, Outcome, Problem, order_value
from ..model.generators import metric_paper, metric_ticks
from ._classes import CLASSES, LevelClass

PAPER_CLASSES = ("PR", "PD", "RD", "P", "R0")


def _problem(p: Ints, d: Ints, r: Ints) -> Problem:
    first = r.min()
    return Problem(p, d - first, r - first, np.ones(len(p), np.int64), TARDINESS)


def _terms(change: Ints) -> dict[str, int]:
    """The three terms of ρ, from the rows Δp, Δd and Δr."""
    p, d, r = np.abs(change).tolist()
    return {"release": len(p) * max(r), "processing": len(p) * sum(p), "due": sum(d)}


def metric_pair(n: int, index: int, rng: Rng, grid: int = 1) -> Record:
    """Metric Table 2: two instances and a random order."""
    a, b, order = metric_ticks(n, rng, grid), metric_ticks(n, rng, grid), rng.permutation(n)
    terms = _terms(a - b)
    rho, difference = sum(terms.values()), order_value(_problem(*a), order) - order_value(_problem(*b), order)
    shares = {f"{field}_share_pct": percent(term, rho) for field, term in terms.items()}
    return {"difference_pct": percent(abs(difference), rho)} | shares


def metric_pair_instances(n: int, index: int, rng: Rng, grid: int) -> Drawn:
    return {suffix: (metric_paper(n, rng, grid), None) for suffix in ("-a", "-b")}


def _borrowed(times: Ints, centres: Ints, name: str) -> tuple[Ints, int]:
    """An optimal order of the projection on to a class, and its distance."""
    job_class, nearest = CLASSES[name], times.copy()
    assert isinstance(job_class, LevelClass) and job_class.solver
    for row, field in enumerate("pdr"):
        if field in job_class.common + job_class.zero:
            nearest[row] = 0 if field in job_class.zero else centres[row]
    found = job_class.solver(_problem(*nearest), UNLIMITED)
    order = found.order if isinstance(found, Outcome) else found
    return np.asarray(order), sum(_terms(times - nearest).values())


def metric_errors(n: int, index: int, rng: Rng, grid: int = 1, methods: Guests | None = None) -> Record:
    """Metric Table 3: each class's error as a share of its bound 2ρ.

    `methods` have no such bound. With them, each class and method gets its error beside the optimum too.
    """
    times = 2 * metric_ticks(n, rng, grid)  # a midrange may end in a half
    p, d, r = np.sort(times)
    centres = np.array([p[(n - 1) // 2], d[(n - 1) // 2], (r[0] + r[-1]) // 2])
    problem, found = _problem(*times), {name: _borrowed(times, centres, name) for name in PAPER_CLASSES}
    values = {name: order_value(problem, order) for name, (order, _) in found.items()}
    best, _ = found[min(values, key=values.__getitem__)]
    optimum = proved(problem, branch_and_bound(problem, best))
    record: Record = {
        f"{name}_pct": percent(values[name] - optimum, 2 * rho) for name, (_, rho) in found.items()
    }
    if methods:
        undoubled, seed = _problem(*times // 2), draw_seed(rng)
        values |= {
            name: problem.value(method(undoubled, seed=seed).order) for name, method in methods.items()
        }
        record["trivial"] = int(optimum == 0)
        for name, value in values.items():
            record[f"{name}_missed"] = int(value > optimum)
            record[f"{name}_error_pct"] = percent(value - optimum, optimum)
    return record


def metric_errors_instances(n: int, index: int, rng: Rng, grid: int) -> Drawn:
    jobs = metric_paper(n, rng, grid)
    problem = jobs.problem()
    return {"": (jobs, plain(proved(problem, branch_and_bound(problem)) * jobs.unit()))}
