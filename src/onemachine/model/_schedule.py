"""An order turned into times, and what a solver says about it."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.errors import InputError
from .._runtime.interpreter import MAX_INTERPRETED_JOBS, uncompiled
from .._runtime.kernel import Ints
from ._instance import Instance, remarks_html
from ._numbers import Number, counted, in_units, plain
from ._objectives import LATE_JOBS, OBJECTIVES, as_order, job_ends

if TYPE_CHECKING:
    import pandas as pd


def order_of(jobs: Instance, order: Iterable[Any], what: str) -> Ints:
    """A checked order, from job indices or from job names."""
    items = order if isinstance(order, np.ndarray) else list(order)
    if not all(isinstance(item, str) for item in items):
        return as_order(items, jobs.n, what)
    unplaced = {name: job for job, name in enumerate(jobs.names)}
    if unplaced.keys().isdisjoint(items):  # the numbers that jobs have where their names are not known
        unplaced = {str(job + 1): job for job in range(jobs.n)}
    indices = []
    for name in items:
        if name not in unplaced:
            raise InputError(f"{what} has {name!r}{' twice' if name in jobs.names else ', which is no job'}")
        indices.append(unplaced.pop(name))
    if unplaced:
        raise InputError(f"{what} lacks the job {next(iter(unplaced))!r}")
    return np.array(indices)


def keeping_precedences(jobs: Instance, order: Ints) -> Ints:
    """The order, with each job held back until those that it waits for have run."""
    constraints = jobs._ticks.constraints
    return constraints.keeping_precedences(order) if constraints else order


class Schedule:
    """The early schedule of an order: each job starts once it is released and the machine is free.

    A changeover starts as soon as the job before it has ended. An order that breaks a precedence is refused.
    One that misses a deadline is not: see `missed`.
    """

    def __init__(self, jobs: Instance, order: Iterable[int] | Iterable[str]) -> None:
        self.jobs = jobs
        self._order = order_of(jobs, order, "the order")
        self._changeover = np.zeros(jobs.n, np.int64)
        if constraints := jobs._ticks.constraints:
            if len(broken := constraints.broken_pairs(self._order)):
                earlier, later = (jobs.names[job] for job in broken[0])
                raise InputError(f"the order has {later!r} before {earlier!r}, which must come first")
            self._changeover = constraints.changeovers(self._order)
        self._end = job_ends(jobs._ticks.p, jobs._ticks.r, self._order, self._changeover)

    @property
    def order(self) -> list[int]:
        return list(self._order.tolist())

    @property
    def start(self) -> NDArray[Any]:
        """Start times, by job index."""
        return in_units(self._end - self.jobs._ticks.p, self.jobs._ticks.scale)

    @property
    def completion(self) -> NDArray[Any]:
        """Completion times, by job index."""
        return in_units(self._end, self.jobs._ticks.scale)

    @property
    def changeover(self) -> NDArray[Any]:
        """The length of the changeover before each job, by job index."""
        return in_units(self._changeover, self.jobs._ticks.scale)

    @property
    def changeover_start(self) -> NDArray[Any]:
        """When the job before has ended, by job index. It is 0 for the first."""
        return in_units(self._free, self.jobs._ticks.scale)

    @property
    def _free(self) -> Ints:
        free = np.zeros(self.jobs.n, np.int64)
        free[self._order[1:]] = self._end[self._order[:-1]]
        return free

    @property
    def missed(self) -> list[int]:
        """The indices of the jobs that end after their hard deadline, first to last."""
        if not (constraints := self.jobs._ticks.constraints):
            return []
        return list(self._order[(self._end > constraints.deadline)[self._order]].tolist())

    def value(self, objective: str = "tardiness") -> Number:
        return plain(self._exact_value(objective))

    def _exact_value(self, objective: str) -> Fraction:
        with uncompiled(len(self._order) <= MAX_INTERPRETED_JOBS):
            return self.jobs.problem(objective).value(self._order) * self.jobs.unit(objective)

    def _columns(self, limit: int | None = None) -> dict[str, list[Any]]:
        """The table of the first `limit` positions, as plain Python values."""
        jobs, order = self.jobs, self._order[:limit].tolist()
        ticks, columns = jobs._ticks, jobs._columns()
        if jobs._constraints_with("changeovers"):
            columns |= self._changeover_columns()
        times: tuple[Any, Any] = self.start, self.completion
        if jobs.calendar:
            times = jobs.calendar.runs(self._end - ticks.p, self._end, ticks.r, ticks.scale)
        columns["start"], columns["completion"] = times
        if ticks.has_due:
            lateness = self._end - ticks.d
            columns["lateness"] = jobs._where_dated(in_units(lateness, ticks.scale))
            columns["tardiness"] = in_units(np.maximum(lateness, 0), ticks.scale)
            columns["late"] = lateness > 0
        table: dict[str, list[Any]] = {"position": list(range(1, len(order) + 1))}
        jobs._with_extra(columns := table | columns)
        for header, values in list(columns.items())[1:]:
            table[header] = (
                values[order].tolist() if isinstance(values, np.ndarray) else [values[j] for j in order]
            )
        return table

    def _changeover_columns(self) -> dict[str, Any]:
        """A job that needs no changeover has no times for it."""
        needed, free = self._changeover > 0, self._free
        start, end = np.full((2, self.jobs.n), None)
        start[needed] = self.jobs._moments(free[needed], opening=True)
        end[needed] = self.jobs._moments((free + self._changeover)[needed])
        return {"changeover": self.changeover, "changeover_start": start, "changeover_end": end}

    def to_frame(self) -> "pd.DataFrame":
        """One row per job, in the order of the schedule."""
        import pandas as pd

        return pd.DataFrame(self._columns())


def relative_gap(value: Fraction, bound: Fraction) -> float:
    return float((value - bound) / max(abs(value), abs(bound))) if value != bound else 0.0


@dataclass(frozen=True, repr=False)
class Result:
    """A schedule with a proved lower bound on the optimum."""

    schedule: Schedule
    objective: str
    method: str
    runtime: float
    notices: tuple[str, ...]
    _value: Fraction
    _bound: Fraction
    _more_warnings: tuple[str, ...] = ()  # than those of the jobs

    @property
    def order(self) -> list[int]:
        """Job indices from 0, first to last."""
        return self.schedule.order

    @property
    def value(self) -> Number:
        return plain(self._value)

    @property
    def lower_bound(self) -> Number:
        return plain(self._bound)

    @property
    def gap(self) -> float:
        """value − lower_bound, as a share of whichever is larger in size."""
        return relative_gap(self._value, self._bound)

    @property
    def status(self) -> str:
        return "optimal" if self._value == self._bound else "feasible"

    def to_frame(self) -> "pd.DataFrame":
        return self.schedule.to_frame()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notices which say that this may answer another question than the one that was meant."""
        return tuple(dict.fromkeys(self.schedule.jobs.warnings + self._more_warnings))

    @property
    def verdict(self) -> str:
        """One line: the value with its unit, and what is proved."""
        quality = (
            "proved optimal"
            if self.status == "optimal"
            else f"feasible; the optimum is at least {self.lower_bound:,} (gap {100 * self.gap:.3g} %)"
        )
        label = OBJECTIVES[self.objective].label.capitalize()
        return f"{label} {self._with_unit(self.value)}: {quality}. Method: {self.method}."

    def _with_unit(self, value: Number) -> str:
        objective, unit = OBJECTIVES[self.objective], self.schedule.jobs.time_unit
        if unit is None or objective.kind == LATE_JOBS:
            return f"{value:,}"
        return counted(value, f"weighted {unit}" if objective.weighted else unit)

    def __repr__(self) -> str:
        return "\nWarning: ".join([self.verdict, *self.warnings])

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=30, border=0)
        remarks = remarks_html(self.schedule.jobs.summary, self.warnings, self.schedule.jobs.unused)
        return f"<p><b>{html.escape(self.verdict)}</b></p>{remarks}{table}"
