"""Easy classes of instances: the paper's five, and two that need the LP."""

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

_BAPTISTE_LIMIT = 12  # jobs; beyond that, the branch and bound is faster than O(n⁷)


@dataclass(frozen=True)
class JobClass:
    """The instances that satisfy linear constraints, with an exact solver for their total tardiness.

    `constraints(r, p, d)` yields PuLP constraints on lists of variables. `solver(problem, budget)` returns
    an optimal order or an Outcome. `numberings(jobs)` gives the job orders to try for those lists.
    """

    name: str
    constraints: Callable[[Variables, Variables, Variables], Iterable[Any]]
    solver: Solver | None = None
    numberings: Callable[[Instance], Iterable[ArrayLike]] = field(default=lambda jobs: [np.arange(jobs.n)])

    @staticmethod
    def from_matrices(
        name: str, a: ArrayLike, b: ArrayLike, c: ArrayLike, h: ArrayLike, solver: Solver | None = None
    ) -> "JobClass":
        """The paper's form: a·r + b·p + c·d ≤ h."""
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
    """A class of the paper. The jobs share each field in `common`, and each field in `zero` is 0."""

    common: str = ""
    zero: str = ""

    def table_row(self) -> dict[str, str]:
        """Its row in the paper's Table 1."""
        levels = {x: x for x in self.common} | dict.fromkeys(self.zero, "0")
        terms = {"p": "n*sum|{}|", "r": "n*max|{}|", "d": "sum|{}|"}
        gaps = {x: f"{x}_j" if x in self.zero else f"{x}_j - {x}" for x in levels}
        return {
            "class": self.name,
            "condition": " and ".join(f"{x}_j = {level}" for x, level in levels.items()),
            "distance": " + ".join(terms[x].format(gap) for x, gap in gaps.items()),
        }


def _level_class(name: str, solver: Solver, common: str = "", zero: str = "") -> LevelClass:
    def constraints(r: Variables, p: Variables, d: Variables) -> list[Any]:
        fields = {"r": r, "p": p, "d": d}
        equal = [first == second for x in common for first, second in pairwise(fields[x])]
        return equal + [value == 0 for x in zero for value in fields[x]]

    return LevelClass(name, constraints, solver, common=common, zero=zero)


def _equal_lengths(problem: Problem, budget: Budget) -> Outcome:
    if problem.n <= _BAPTISTE_LIMIT:
        return baptiste(problem, budget)
    return branch_and_bound(problem, best_rule(problem, budget=budget), budget)


def _opposed(r: Variables, p: Variables, d: Variables) -> list[Any]:
    return [x == 0 for x in r] + [x >= y for x, y in pairwise(p)] + [x <= y for x, y in pairwise(d)]


def _by_length_or_due_date(jobs: Instance) -> list[ArrayLike]:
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
            JobClass("LW", _opposed, decomposition, _by_length_or_due_date),
            JobClass(
                "B1",
                lambda r, p, d: [*_opposed(r, p, d), d[-1] - d[0] <= p[-1]],
                b1_modified,
                _by_length_or_due_date,
            ),
        )
    }
)


def class_named(job_class: str | JobClass) -> JobClass:
    if isinstance(job_class, JobClass):
        return job_class
    if not isinstance(job_class, str) or job_class not in CLASSES:
        raise InputError(f"unknown class {job_class!r}; choose from {', '.join(CLASSES)}, or give a JobClass")
    return CLASSES[job_class]
