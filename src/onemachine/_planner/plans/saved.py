"""A result as JSON, and reading the order back from any saved plan or comparison."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..._runtime.atomic import StrPath
from ..._runtime.errors import InputError
from ...model._instance import Instance
from ...model._schedule import Result, Schedule, exact_value, keeping_precedences
from ...model._wording import named, spelled
from ..tables.bytes import bytes_of, decode
from ..tables.grids import grids_of
from ..tables.plan import find_plan
from ..tables.request import SEARCHED_ROWS, Request
from .output import names_in
from .write import TABLE_FORMATS

PLAN_FORMATS = (*TABLE_FORMATS, ".json")


def input_order(jobs: Instance) -> Schedule:
    """Return the schedule in the order of the table's rows, with each job held back for its predecessors."""
    return Schedule(jobs, keeping_precedences(jobs, np.arange(jobs.n)))


def as_json(result: Result) -> dict[str, Any]:
    """Return the object that `solve --json` prints."""
    jobs = result.schedule.jobs
    keys = "objective", "value", "lower_bound", "gap", "status", "method", "runtime", "notices", "warnings"
    names, given = jobs.names, input_order(jobs)
    return {key: getattr(result, key) for key in keys} | {
        "read": jobs.summary,
        "unused": dict(jobs.unused),
        "unit": jobs.time_unit,
        "calendar": jobs.calendar and jobs.calendar.options(),
        "input_order_value": None if given.missed else given.value(result.objective),
        "order": [names[job] for job in result.order],
    }


@contextmanager
def _refusing(path: StrPath) -> Iterator[None]:
    """Name the file in an InputError, and turn any error that a malformed file causes into one."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path}: this is not a plan from `onemachine solve` or `compare`") from None


@dataclass(frozen=True)
class SavedPlan:
    """The content of a saved plan or comparison."""

    path: StrPath
    orders: Mapping[str | None, list[str]]  # a plan's order under the key None, or a comparison's by rule
    facts: Mapping[str, Any]  # those keys of `as_json` that the file gives

    @property
    def objective(self) -> str | None:
        """The objective for which the plan was made, if the file records it."""
        return self.facts.get("objective")

    @property
    def calendar(self) -> dict[str, Any]:
        """The keywords of `read` that give another table the plan's start and working hours."""
        options = self.facts.get("calendar") or {}
        return {key: options[key] for key in ("start", "hours", "closed", "due_at") if options.get(key)}

    def names(self, jobs: Instance, objective: str) -> list[str]:
        """Return the jobs' names, first to last. Of a comparison, take the best order for the objective."""
        if not (order := self.orders.get(None) or self.orders.get(f"best {objective}")):
            raise InputError(f"{self.path}: the comparison has no row 'best {objective}'")
        with _refusing(self.path):
            return self._with_names(order, jobs)

    def _with_names(self, order: list[str], jobs: Instance) -> list[str]:
        """Replace row numbers by names in a plan of version 0.1, which lacks the key "read".

        That version numbered the jobs if it did not recognise the header of their names. If the names are
        themselves the numbers 1 to n, the recorded value tells which of the two was meant.
        """
        numbered = {str(job + 1): name for job, name in enumerate(jobs.names)}
        if "read" in self.facts or sorted(order) != sorted(numbered):
            return order
        if numbered.keys() == set(jobs.names) and (
            "value" not in self.facts
            or Schedule(jobs, order).value(self.facts["objective"]) == self.facts["value"]
        ):
            return order
        return [numbered[number] for number in order]

    def check_calendar(self, jobs: Instance) -> None:
        """Refuse jobs that were read with other working hours, under which the saved bound may not hold."""
        then, now = self.facts.get("calendar"), jobs.calendar and jobs.calendar.options()
        if then and now and (differing := [key for key in now if then.get(key, now[key]) != now[key]]):
            flags = (spelled(**{key: then[key]}) if then[key] else f"no {named(key)}" for key in differing)
            cause = f"it was made with {' and '.join(flags)}"
            raise InputError(f"{self.path}: {cause}: give the same options again")

    def result(self, jobs: Instance) -> Result | None:
        """Rebuild the result that `as_json` described. The value is recomputed, and the bound is trusted.

        Returns None for a table, because people edit tables, and so a bound in one would prove nothing.
        """
        if "order" not in (facts := self.facts):
            return None
        with _refusing(self.path):
            schedule, objective = Schedule(jobs, self.names(jobs, facts["objective"])), facts["objective"]
            value, unit = exact_value(schedule, objective), jobs.unit(objective)
            proved = facts["status"] == "optimal"
            bound = value if proved else round(Fraction(facts["lower_bound"]) / unit) * unit
            result = Result(schedule, objective, facts["method"], facts["runtime"], (), value, bound)
            if result.value != facts["value"] or bound > value:
                raise InputError(f"it records the value {facts['value']}, but its order costs {result.value}")
        return result


def _texts(order: Any) -> list[str]:
    """Check that an order from JSON is a list of names. `_refusing` words the error."""
    if not isinstance(order, list) or not all(isinstance(name, str) for name in order):
        raise TypeError
    return order


def read_plan(path: StrPath) -> SavedPlan:
    """Read a plan or a comparison in any format that the command writes: csv, tsv, xlsx or JSON."""
    with _refusing(path):
        content = bytes_of(path)
        if Path(path).suffix.lower() not in TABLE_FORMATS or content.startswith((b"{", b"[")):
            facts = json.loads(decode(content, Request()))
            if isinstance(facts, list):
                return SavedPlan(path, {row["rule"]: _texts(row["order"]) for row in facts}, {})
            return SavedPlan(path, {None: _texts(facts["order"])}, facts)
        grids = grids_of(content, str(path), Request())
        if plan := find_plan(grids):
            facts = {"objective": plan.record.get("objective"), "calendar": plan.record.get("options")}
            return SavedPlan(path, {None: plan.names()}, facts)
        for grid in grids:
            header, *rows = grid.load(SEARCHED_ROWS).rows()
            if {"rule", "order"} <= set(header):
                rule, order = header.index("rule"), header.index("order")
                return SavedPlan(path, {row[rule]: names_in(str(row[order])) for row in rows}, {})
        raise ValueError
