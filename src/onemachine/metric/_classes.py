"""Classes of instances that can be solved in polynomial or pseudo-polynomial time.

The first five are those of Table 1 in the metric paper. The last two are not in it, and have no projection in
closed form. Their conditions are linear only once it is fixed which job is the longest, which the next, and
so on. So the linear program tries two such numberings of the jobs: by falling p, and by rising d.

| Class | Condition | Exact solver for total tardiness |
|---|---|---|
| PR | common p and common r | sort by d |
| PD | common p and common d | sort by r |
| RD | common r and common d | sort by p |
| P | common p | Baptiste's dynamic program |
| R0 | r = 0 | Lawler's decomposition |
| LW | r = 0, and p falls as d rises (Lazarev and Werner) | Lawler's decomposition |
| B1 | as LW, and d_n − d_1 ≤ p_n (case B-1 of the hybrid paper) | B-1 modified |

Erratum: Table 1 defines R0 by r = 0, but writes its distance with a free common r. Table 3 fits r = 0.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._methods.exact.branch_and_bound import branch_and_bound
from .._methods.heuristics.dispatch import best_rule
from .._runtime.budget import Budget
from .._runtime.errors import InputError
from ..hybrid._case_b1 import b1_modified
from ..hybrid._decomposition import decomposition
from ..model._instance import Instance, ticks_of
from ..model._objectives import Outcome, Problem
from ._baptiste import baptiste

Variables = Sequence[Any]
Solver = Callable[[Problem, Budget], Outcome | ArrayLike]

_BAPTISTE_LIMIT = 12  # with more jobs than this, the branch and bound is faster than Baptiste's O(n⁷)


@dataclass(frozen=True)
class JobClass:
    """A class of instances that is defined by linear constraints, with an exact solver for total tardiness.

    Parameters
    ----------
    name : str
        The name that messages use.
    constraints : callable
        ``constraints(r, p, d)`` gets three lists of PuLP expressions, with an entry for each job, and yields
        the linear constraints of the class.
    solver : callable, optional
        ``solver(problem, budget)`` returns an optimal order or an `Outcome` for an instance of the class. It
        is trusted: the method's bounds hold only if its order is optimal. By default the branch and bound
        solves the instance.
    numberings : callable, optional
        ``numberings(jobs)`` gives the orders in which the jobs may be listed for `constraints`. The nearest
        of their projections is kept. By default the jobs are listed as they are.
    """

    name: str
    constraints: Callable[[Variables, Variables, Variables], Iterable[Any]]
    solver: Solver | None = None
    numberings: Callable[[Instance], Iterable[ArrayLike]] = field(default=lambda jobs: [np.arange(jobs.n)])

    @staticmethod
    def from_matrices(
        name: str, a: ArrayLike, b: ArrayLike, c: ArrayLike, h: ArrayLike, solver: Solver | None = None
    ) -> "JobClass":
        """Define a class in the paper's form (3.7): a·r + b·p + c·d ≤ h.

        Parameters
        ----------
        name : str
            The name that messages use.
        a, b, c : array_like of shape (m, n)
            The coefficients of the release dates, processing times and due dates in m constraints on n jobs.
        h : array_like of shape (m,)
            The right-hand sides.
        solver : callable, optional
            An exact solver, as in `JobClass`.

        Returns
        -------
        JobClass
            The class. Projecting on to it raises an InputError if the shapes do not fit the jobs.
        """
        matrices, limits = [np.asarray(matrix, float) for matrix in (a, b, c)], np.asarray(h, float).ravel()

        def constraints(r: Variables, p: Variables, d: Variables) -> Iterator[Any]:
            import pulp

            if any(matrix.shape != (len(limits), len(p)) for matrix in matrices):
                raise InputError(f"class {name}: each matrix needs {len(limits)} rows and {len(p)} columns")
            variables = [*r, *p, *d]
            for row, limit in zip(np.hstack(matrices), limits.tolist(), strict=True):
                yield pulp.lpSum(float(row[k]) * variables[k] for k in np.flatnonzero(row)) <= limit

        return JobClass(name, constraints, solver)


@dataclass(frozen=True)
class LevelClass(JobClass):
    """A class of the paper's Table 1, in which some of r, p and d have the same value for all jobs.

    `common` has the letters of the fields for which that may be any value, and `zero` those where it is 0.
    """

    common: str = ""
    zero: str = ""

    def table_row(self) -> dict[str, str]:
        """This class's row of the paper's Table 1: its name, its condition and its distance, as text."""
        levels = {x: x for x in self.common} | dict.fromkeys(self.zero, "0")
        terms = {"p": "n*sum|{}|", "r": "n*max|{}|", "d": "sum|{}|"}
        gaps = {x: f"{x}_j" if x in self.zero else f"{x}_j - {x}" for x in levels}
        return {
            "class": self.name,
            "condition": " and ".join(f"{x}_j = {level}" for x, level in levels.items()),
            "distance": " + ".join(terms[x].format(gap) for x, gap in gaps.items()),
        }


def _level_class(name: str, solver: Solver, common: str = "", zero: str = "") -> LevelClass:
    """A `LevelClass` with its linear constraints, so that the linear program can project on to it too."""

    def constraints(r: Variables, p: Variables, d: Variables) -> list[Any]:
        fields = {"r": r, "p": p, "d": d}
        equal = [first == second for x in common for first, second in pairwise(fields[x])]
        return equal + [value == 0 for x in zero for value in fields[x]]

    return LevelClass(name, constraints, solver, common=common, zero=zero)


def _equal_lengths(problem: Problem, budget: Budget) -> Outcome:
    """The solver of class P."""
    if problem.n <= _BAPTISTE_LIMIT:
        return baptiste(problem, budget)
    return branch_and_bound(problem, best_rule(problem, budget=budget), budget)


def _longer_jobs_due_first(r: Variables, p: Variables, d: Variables) -> list[Any]:
    """The constraints of class LW."""
    return [x == 0 for x in r] + [x >= y for x, y in pairwise(p)] + [x <= y for x, y in pairwise(d)]


def _by_length_or_due_date(jobs: Instance) -> list[ArrayLike]:
    """The two numberings of the classes LW and B1: by falling p, and by rising d."""
    ticks = ticks_of(jobs)
    return [np.lexsort((ticks.d, -ticks.p)), np.lexsort((-ticks.p, ticks.d))]


CLASSES = MappingProxyType(
    {
        job_class.name: job_class
        for job_class in (
            _level_class("PR", lambda problem, _: np.argsort(problem.d, kind="stable"), common="pr"),
            _level_class("PD", lambda problem, _: np.argsort(problem.r, kind="stable"), common="pd"),
            _level_class("RD", lambda problem, _: np.argsort(problem.p, kind="stable"), common="rd"),
            _level_class("P", _equal_lengths, common="p"),
            _level_class("R0", decomposition, zero="r"),
            JobClass("LW", _longer_jobs_due_first, decomposition, _by_length_or_due_date),
            JobClass(
                "B1",
                lambda r, p, d: [*_longer_jobs_due_first(r, p, d), d[-1] - d[0] <= p[-1]],
                b1_modified,
                _by_length_or_due_date,
            ),
        )
    }
)


def class_named(job_class: str | JobClass) -> JobClass:
    """Look up a class by its name. A `JobClass` is returned as it is."""
    if isinstance(job_class, JobClass):
        return job_class
    if not isinstance(job_class, str) or job_class not in CLASSES:
        raise InputError(f"unknown class {job_class!r}; choose from {', '.join(CLASSES)}, or give a JobClass")
    return CLASSES[job_class]
