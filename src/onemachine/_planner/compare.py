"""The dispatch rules side by side, with the best order for each objective."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._methods.heuristics.dispatch import QUADRATIC_LIMIT, RULES, as_ranked
from .._runtime.budget import DEFAULT_MEMORY_GB, UNLIMITED, Budget, supervise
from .._runtime.errors import InputError, Notice
from .._runtime.interpreter import MAX_INTERPRETED_JOBS, uncompiled
from .._solver.solve import _announce_compiling, _check_settings, solve
from ..model._instance import Instance, ticks_of
from ..model._numbers import plain
from ..model._objectives import OBJECTIVES
from ..model._schedule import Result, Schedule, keeping_precedences
from ..model._wording import listed

if TYPE_CHECKING:
    import pandas as pd

_RULES_WITHOUT_DUE_DATES = ("fcfs", "spt", "lpt", "swpt", "fifo")
_QUADRATIC_RULES = ("cr-dynamic", "covert")
# The easiest come first, since the time that one leaves goes to the rest.
_EASIEST_FIRST = (
    "max-lateness",
    "late-jobs",
    "weighted-late-jobs",
    "completion-time",
    "weighted-completion-time",
    "tardiness",
    "weighted-tardiness",
)


def _objectives(jobs: Instance) -> list[str]:
    ticks = ticks_of(jobs)
    return [
        name
        for name, objective in OBJECTIVES.items()
        if name in _EASIEST_FIRST
        and (ticks.weighted or not objective.weighted)
        and (ticks.has_due or not objective.dated)
    ]


def _rules(jobs: Instance, notices: list[str], warned: list[str]) -> list[str]:
    if not ticks_of(jobs).has_due:
        notices.append(
            f"only flow times are compared: the rest needs due dates, but {jobs._origin.lacking_due}"
        )
        if jobs.extra:  # one of those columns may hold them
            warned.append(notices[-1])
        return list(_RULES_WITHOUT_DUE_DATES)
    # Without changeovers, atcs is au.
    rules = [rule for rule in RULES if rule != "atcs" or jobs._constraints_with("changeovers")]
    if jobs.n <= QUADRATIC_LIMIT:
        return rules
    notices.append(f"{' and '.join(_QUADRATIC_RULES)} are left out above {QUADRATIC_LIMIT:,} jobs")
    return [rule for rule in rules if rule not in _QUADRATIC_RULES]


def _dispatch(jobs: Instance, rules: list[str], _: Budget) -> dict[str, Schedule]:
    """No rule is cut short, since its row would then not be that rule's."""
    problem = jobs.problem("weighted-tardiness" if ticks_of(jobs).has_due else "weighted-completion-time")
    with uncompiled(problem.n <= MAX_INTERPRETED_JOBS):
        return {
            rule: Schedule(jobs, RULES[rule](as_ranked(jobs, problem, rule), UNLIMITED)) for rule in rules
        }


def _best(schedules: list[Schedule], objective: str) -> Schedule:
    return min(schedules, key=lambda schedule: schedule._exact_value(objective))


def compare(
    jobs: Instance,
    time_limit: float | None = 10,
    seed: int = 0,
    *,
    memory_limit: float = DEFAULT_MEMORY_GB,
    progress: Callable[[float], None] | None = None,
) -> "pd.DataFrame":
    """The usual measures, with a row for each dispatch rule and for the best order under each objective.

    The limits are those of `solve`, and all rows share them. Ctrl-C keeps the best orders so far.
    """
    from .comparison import comparison  # pandas is slow to import

    if not isinstance(jobs, Instance):
        raise InputError(f"compare needs an Instance, not a {type(jobs).__name__}: see onemachine.read")
    _check_settings(time_limit, memory_limit, seed)
    objectives, used = _objectives(jobs), 0.0
    notices, warned = list(jobs.notices), list(jobs.warnings)

    def tick(seconds: float, compiling: bool = False) -> None:
        if compiling:
            _announce_compiling()
        if progress:
            progress(used + seconds)

    work = partial(_dispatch, jobs, _rules(jobs, notices, warned))
    by_rule, used, interrupted = supervise(work, None, memory_limit, tick)
    limit = math.inf if time_limit is None else time_limit
    known, results = [schedule for schedule in by_rule.values() if not schedule.missed], {}
    for done, objective in enumerate(sorted(objectives, key=_EASIEST_FIRST.index)):
        # All else rests on an order that keeps the deadlines, so the search for one may take half.
        share = 0 if interrupted else max(0, limit - used) / (len(objectives) - done if known else 2)
        # With no time left, a sort is the cheapest way to a bound.
        method = "auto" if share or ticks_of(jobs).constraints else "spt"
        start = _best(known, objective)._order if known else None
        with warnings.catch_warnings(action="ignore", category=Notice):  # on weights that one does not use
            result = solve(
                jobs, objective, method, share, seed, start, memory_limit=memory_limit, progress=tick
            )
        results[objective] = result
        known.append(result.schedule)
        used += result.runtime
        interrupted |= any(notice.startswith("interrupted") for notice in result.notices)
    if interrupted:
        notices.append("interrupted: these are the best orders so far")
    best = [_improved(results[name], known) for name in objectives]
    return comparison(jobs, by_rule, best, notices, warned)


def _improved(result: Result, known: list[Schedule]) -> Result:
    """A search that ran out of time may have been beaten by a later one, for another objective."""
    best = _best([result.schedule, *known], result.objective)
    return replace(result, schedule=best, _value=best._exact_value(result.objective))


def input_order(jobs: Instance) -> Schedule:
    """The table's own order, as far as precedences allow it."""
    return Schedule(jobs, keeping_precedences(jobs, np.arange(jobs.n)))


def input_order_line(result: Result) -> str:
    """What the table's own order would have cost, beside a result."""
    jobs = result.schedule.jobs
    schedule, line = input_order(jobs), "The input order"
    if (schedule._order != np.arange(jobs.n)).any():
        line += ", with each job after those that must come first,"
    if missed := schedule.missed:
        return f"{line} would have missed the deadline of {listed([jobs.names[job] for job in missed], 3)}."
    given = schedule._exact_value(result.objective)
    gain = given - result._value
    line += f" would have cost {result._with_unit(plain(given))}"
    if gain == 0:
        return f"{line}: the same."
    return f"{line}: this order {'saves' if gain > 0 else 'adds'} {plain(abs(gain)):,}."
