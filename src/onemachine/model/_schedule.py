"""A schedule, which gives times to an order of the jobs, and the result that a solver returns.

The functions after each class are the private interface through which other subpackages read it exactly.
"""

import html
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.errors import InputError
from .._runtime.interpreter import MAX_INTERPRETED_JOBS, prefer_interpreter
from .._runtime.kernel import Ints
from . import _instance
from ._instance import Instance, moments_of, ticks_of
from ._numbers import Number, counted, in_units, plain, shown_number
from ._objectives import LATE_JOBS, as_order, completion_times_by_job, objective_named

if TYPE_CHECKING:
    import pandas as pd


def order_of(jobs: Instance, order: Iterable[Any], what: str) -> Ints:
    """Check an order of job indices or job names, and return its indices. `what` names it in an error."""
    items = order if isinstance(order, np.ndarray) else list(order)
    if not all(isinstance(item, str) for item in items):
        return as_order(items, jobs.n, what)
    unplaced = {name: job for job, name in enumerate(jobs.names)}
    if unplaced.keys().isdisjoint(items):  # The order may come from a reading that found no names.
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
    """Return the order with each job postponed until its predecessors have run."""
    constraints = ticks_of(jobs).constraints
    return constraints.keeping_precedences(order) if constraints else order


class Timing(NamedTuple):
    """A schedule in ticks. `end` and `changeover` go by job index, and `order` by position."""

    order: Ints
    end: Ints  # The completion times.
    changeover: Ints  # The length of the changeover before each job.

    @property
    def changeover_start(self) -> Ints:
        """By job index, the completion time of the job before. It is 0 for the first job."""
        start = np.zeros(len(self.order), np.int64)
        start[self.order[1:]] = self.end[self.order[:-1]]
        return start


class Schedule:
    """The times at which the jobs run in a given order, each as early as it can.

    A job starts as soon as it is released and the machine is free and set up for it. A changeover starts as
    soon as the job before it has ended, even if the next job is not released yet.

    Parameters
    ----------
    jobs : Instance
        The jobs. They are kept in the attribute ``jobs``.
    order : sequence of int or of str
        Every job once, from first to last, by its index from 0 or by its name. The order may miss hard
        deadlines: `missed` lists them.

    Raises
    ------
    InputError
        If the order does not hold every job exactly once, or breaks a precedence constraint.

    Examples
    --------
    >>> jobs = Instance([4, 2, 6], due=[5, 6, 5], release=[0, 1, 0])
    >>> schedule = Schedule(jobs, [1, 0, 2])
    >>> schedule.start.tolist(), schedule.completion.tolist()
    ([3, 1, 7], [7, 3, 13])
    >>> schedule.value("tardiness"), schedule.value("makespan")
    (10, 13)
    """

    def __init__(self, jobs: Instance, order: Iterable[int] | Iterable[str]) -> None:
        self.jobs, ticks = jobs, ticks_of(jobs)
        indices, changeover = order_of(jobs, order, "the order"), np.zeros(jobs.n, np.int64)
        if ticks.constraints:
            if len(broken := ticks.constraints.broken_pairs(indices)):
                earlier, later = (jobs.names[job] for job in broken[0])
                raise InputError(f"the order has {later!r} before {earlier!r}, which must come first")
            changeover = ticks.constraints.changeovers(indices)
        self._timing = Timing(
            indices, completion_times_by_job(ticks.p, ticks.r, indices, changeover), changeover
        )

    @property
    def order(self) -> list[int]:
        """The job indices, counted from 0, from the first job to the last."""
        return list(self._timing.order.tolist())

    @property
    def start(self) -> NDArray[Any]:
        """The start times, by job index. A job starts after its changeover."""
        return in_units(self._timing.end - ticks_of(self.jobs).p, ticks_of(self.jobs).scale)

    @property
    def completion(self) -> NDArray[Any]:
        """The completion times, by job index."""
        return in_units(self._timing.end, ticks_of(self.jobs).scale)

    @property
    def changeover(self) -> NDArray[Any]:
        """The length of the changeover before each job, by job index."""
        return in_units(self._timing.changeover, ticks_of(self.jobs).scale)

    @property
    def changeover_start(self) -> NDArray[Any]:
        """When each job's changeover starts, by job index: the end of the job before, or 0 for the first."""
        return in_units(self._timing.changeover_start, ticks_of(self.jobs).scale)

    @property
    def missed(self) -> list[int]:
        """The indices of the jobs that end after their hard deadlines, from first to last."""
        if not (constraints := ticks_of(self.jobs).constraints):
            return []
        order, end, _ = self._timing
        return list(order[(end > constraints.deadline)[order]].tolist())

    def value(self, objective: str = "tardiness") -> Number:
        """Evaluate the schedule under an objective.

        Parameters
        ----------
        objective : str, default "tardiness"
            The name of an objective, as for `Instance.problem`.

        Returns
        -------
        int or float
            The value in the instance's own units. It is an int if it is whole.

        Raises
        ------
        InputError
            If the objective is unknown, or needs due dates that the jobs lack.
        """
        return plain(exact_value(self, objective))

    def to_frame(self) -> "pd.DataFrame":
        """Return the schedule as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each job, from first to last. It has ``position`` (from 1), the columns of
            `Instance.to_frame`, ``start`` and ``completion``. With due dates it also has ``lateness``,
            ``tardiness`` and ``late``; with changeovers, ``changeover``, ``changeover_start`` and
            ``changeover_end``.
        """
        import pandas as pd

        return pd.DataFrame(schedule_columns(self))


def timing_of(schedule: Schedule) -> Timing:
    """Return the schedule's exact times. The arrays are its own, and must not be changed."""
    return schedule._timing


def exact_value(schedule: Schedule, objective: str) -> Fraction:
    """Return `Schedule.value` without rounding it to a float."""
    jobs = schedule.jobs
    with prefer_interpreter(jobs.n <= MAX_INTERPRETED_JOBS):
        return jobs.problem(objective).value(schedule._timing.order) * jobs.unit(objective)


def schedule_columns(schedule: Schedule, limit: int | None = None) -> dict[str, list[Any]]:
    """Return the first `limit` rows of `Schedule.to_frame`, as lists of Python values by header."""
    jobs, ticks, (order, end, changeover) = schedule.jobs, ticks_of(schedule.jobs), schedule._timing
    columns = {"position": np.argsort(order) + 1} | _instance.job_columns(jobs)  # All go by job index.
    if _instance.has_changeovers(jobs):
        # A job that needs no changeover has no times for it.
        needed, begin = changeover > 0, schedule._timing.changeover_start
        starts, ends = np.full((2, jobs.n), None)
        starts[needed] = moments_of(jobs, begin[needed], opening=True)
        ends[needed] = moments_of(jobs, (begin + changeover)[needed])
        columns |= {"changeover": schedule.changeover, "changeover_start": starts, "changeover_end": ends}
    times: tuple[Any, Any] = schedule.start, schedule.completion
    if jobs.calendar:
        times = jobs.calendar.runs(end - ticks.p, end, ticks.r, ticks.scale)
    columns["start"], columns["completion"] = times
    if ticks.has_due:
        lateness = end - ticks.d
        columns["lateness"] = _instance.blank_where_undated(jobs, in_units(lateness, ticks.scale))
        columns["tardiness"] = in_units(np.maximum(lateness, 0), ticks.scale)
        columns["late"] = lateness > 0
    shown = order[:limit].tolist()
    return {
        header: values[shown].tolist() if isinstance(values, np.ndarray) else [values[job] for job in shown]
        for header, values in _instance.with_extra_columns(jobs, columns).items()
    }


@dataclass(frozen=True, repr=False)
class Result:
    """What `solve` returns: a schedule, its value, and a proved lower bound on the optimum.

    Results are made by the package, and cannot be changed.

    Attributes
    ----------
    schedule : Schedule
        The best schedule that was found.
    objective : str
        The name of the objective that was minimised.
    method : str
        The name of the method that found the schedule.
    runtime : float
        The seconds that solving took, without the time for compiling.
    notices : tuple of str
        What was assumed or ignored, and whether the solver was interrupted.

    Examples
    --------
    >>> import onemachine as om
    >>> result = om.solve(om.Instance([4, 2, 6], due=[5, 6, 5]), "tardiness")
    >>> result.value, result.lower_bound, result.gap, result.status
    (7, 7, 0.0, 'optimal')
    >>> result.order
    [0, 1, 2]
    """

    schedule: Schedule
    objective: str
    method: str
    runtime: float
    notices: tuple[str, ...]
    _value: Fraction
    _bound: Fraction
    _more_warnings: tuple[str, ...] = ()  # In addition to the warnings of the jobs.

    @property
    def order(self) -> list[int]:
        """The job indices, counted from 0, from the first job to the last."""
        return self.schedule.order

    @property
    def value(self) -> Number:
        """The schedule's value under the objective, in the instance's own units."""
        return plain(self._value)

    @property
    def lower_bound(self) -> Number:
        """A value that is proved to be at most the optimum."""
        return plain(self._bound)

    @property
    def gap(self) -> float:
        """The value minus the lower bound, divided by the larger of their absolute values."""
        value, bound = self._value, self._bound
        return float((value - bound) / max(abs(value), abs(bound))) if value != bound else 0.0

    @property
    def status(self) -> str:
        """The word "optimal" if the value equals the lower bound exactly, and otherwise "feasible"."""
        return "optimal" if self._value == self._bound else "feasible"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those notices which suggest that this may not be the problem that you meant."""
        return tuple(dict.fromkeys(self.schedule.jobs.warnings + self._more_warnings))

    @property
    def verdict(self) -> str:
        """One line that gives the value with its unit, what is proved about it, and the method."""
        bound = shown_number(self.lower_bound)
        unproved = f"feasible; the optimum is at least {bound} (gap {100 * self.gap:.3g} %)"
        quality = "proved optimal" if self.status == "optimal" else unproved
        label = objective_named(self.objective).label.capitalize()
        return f"{label} {value_with_unit(self, self.value)}: {quality}. Method: {self.method}."

    def to_frame(self) -> "pd.DataFrame":
        """Return the schedule as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each job, from first to last, with the columns of `Schedule.to_frame`.
        """
        return self.schedule.to_frame()

    def __repr__(self) -> str:
        return "\nWarning: ".join([self.verdict, *self.warnings])

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=30, border=0)
        remarks = _instance.remarks_html(self.schedule.jobs.summary, self.warnings, self.schedule.jobs.unused)
        return f"<p><b>{html.escape(self.verdict)}</b></p>{remarks}{table}"


def exact_bound(result: Result) -> Fraction:
    """Return `Result.lower_bound` without rounding it to a float."""
    return result._bound


def value_with_unit(result: Result, value: Number) -> str:
    """Write a value of the result's objective with its unit, as in "12 weighted hours"."""
    objective, unit = objective_named(result.objective), result.schedule.jobs.time_unit
    if unit is None or objective.kind == LATE_JOBS:
        return shown_number(value)
    return counted(value, f"weighted {unit}" if objective.weighted else unit)


def with_schedule(result: Result, schedule: Schedule, method: str | None = None) -> Result:
    """Return the result with another schedule of the same jobs. The lower bound still holds for it."""
    value = exact_value(schedule, result.objective)
    return replace(result, schedule=schedule, method=method or result.method, _value=value)
