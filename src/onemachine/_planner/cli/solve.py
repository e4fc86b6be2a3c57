"""`onemachine solve`."""

import os
from collections.abc import Iterable
from typing import Any

from ..._solver import solve as solver
from ...model._instance import Instance, ticks_of
from ...model._schedule import Result
from ..compare import input_order_line
from ..plans.again import turnover, with_new_jobs
from ..plans.saved import PLAN_FORMATS, as_json, names_in, read_plan
from . import console
from .invocation import File, Run, with_options

_SHOWN_JOBS = 200


def _print_schedule(result: Result) -> None:
    columns, jobs = result.schedule._columns(_SHOWN_JOBS), result.schedule.jobs
    if ticks_of(jobs).has_due:
        del columns["late"], columns["tardiness" if result.objective == "max-lateness" else "lateness"]
    if ticks_of(jobs).constraints:
        columns.pop("changeover_end", None)
    console.print_table(columns, zip(*columns.values(), strict=True), ["job", "family", "after", *jobs.extra])
    if jobs.n > _SHOWN_JOBS:
        print(f"... and {jobs.n - _SHOWN_JOBS:,} more jobs; --output saves them all")
    print(input_order_line(result))
    print(result.verdict)


def _starting_order(initial: str, jobs: Instance, objective: str) -> Iterable[Any] | None:
    if initial == "input":
        return jobs.names
    for names in [name.strip() for name in initial.split(",")], names_in(initial):
        if sorted(names) == sorted(jobs.names):
            return names
    if not (initial.lower().endswith(PLAN_FORMATS) or os.path.isfile(initial)):
        return names or [""]  # `solve` says what is wrong with them
    change = turnover(read_plan(initial).names(jobs, objective), jobs)
    if change.new or change.gone:
        console.note([f"since {initial}, {change}"])
    if jobs._origin.matching:
        console.note([jobs._origin.matching])
    return with_new_jobs(jobs, change.kept)


@with_options(
    "objective", "method", "time_limit", "memory_limit", "seed", "initial", "json", "output", "gantt"
)
def solve(run: Run, file: File) -> None:
    """Find the best order for a table of jobs."""
    jobs = run.read(file)
    console.say_what_was_read(jobs)
    objective, initial = run.objective(jobs), run["initial"]
    order = None if initial is None else _starting_order(initial, jobs, objective)
    limits = {key: run[key] for key in ("time_limit", "memory_limit", "seed")}
    with console.progress(run["time_limit"]) as progress:
        result = solver.solve(jobs, objective, run["method"], initial=order, progress=progress, **limits)
    console.note(notice for notice in result.notices if notice not in jobs.notices)
    run.save(result, "gantt")
    if run["json"]:
        console.print_json(as_json(result))
    else:
        _print_schedule(result)
    console.say_what_had_no_say(jobs, result.warnings)
