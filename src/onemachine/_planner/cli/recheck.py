"""`onemachine recheck`."""

from dataclasses import replace
from typing import Annotated

import typer

from ... import metric
from ..._runtime.errors import InputError
from ..._solver.solve import solve
from ...metric._metrics import job_weights
from ...model._instance import Instance, require_plain
from ...model._schedule import Result, Schedule
from ..plans.again import Turnover, turnover
from ..plans.saved import as_json, read_plan
from . import console
from .invocation import Run, with_options


def _require_same_jobs(change: Turnover, since: object, again: str) -> None:
    if change.new or change.gone:
        raise InputError(f"recheck needs the same jobs, but since {since}, {change}. To plan again: {again}")


def _solved(jobs: Instance, objective: str, order: list[int] | None, time_limit: float) -> Result:
    """The best order, or the given one with the best bound that can be proved for it."""
    job_weights(jobs, objective)  # refuses an objective without a metric, before the wait
    with console.progress(time_limit) as progress:
        solved = solve(jobs, objective, time_limit=time_limit, initial=order, progress=progress)
    console.note(notice for notice in solved.notices if notice not in jobs.notices)
    if order is None:
        return solved
    schedule = Schedule(jobs, order)
    return replace(solved, schedule=schedule, method="saved plan", _value=schedule._exact_value(objective))


@with_options("plan", "objective", "time_limit", "json")
def recheck(
    run: Run,
    old: Annotated[str, typer.Argument(help="The table that was planned.")],
    new: Annotated[str, typer.Argument(help="The same jobs, with changed data.")],
) -> None:
    """Say how much OLD's best order can lose on NEW, without solving NEW."""
    plan, objective, time_limit = run["plan"], run["objective"], run["time_limit"]
    saved = read_plan(plan) if plan else None
    if saved and saved.objective and objective not in (None, saved.objective):
        raise InputError(f"{plan}: the plan is for {saved.objective}, not for {objective}")
    calendar = saved.calendar if saved else {}
    before, after = run.read(old, **calendar), run.read(new, **calendar)
    console.say_what_was_read(before)
    if (after.summary, after.notices) != (before.summary, before.notices):
        console.say_what_was_read(after)
    objective = (saved and saved.objective) or run.objective(before)

    hours = {key: value for key, value in calendar.items() if key not in run.options}
    again = run.command_line("solve", new, objective=objective, initial=plan, **hours)
    _require_same_jobs(turnover(before.names, after), old, again)
    for jobs in before, after:
        require_plain(jobs, "recheck")
    if saved:
        planned = turnover(saved.names(before, objective), before)
        _require_same_jobs(planned, plan, again)
        saved.check_calendar(before)
        solved = saved.result(before) or _solved(before, objective, planned.kept, time_limit)
    else:
        solved = _solved(before, objective, None, time_limit)

    report = metric.recheck(solved, after)
    if run["json"]:
        extras = {"old_value": solved.value, "sigma": report.sigma, "max_loss": report.max_loss}
        console.print_json(as_json(report.result) | extras)
    else:
        print(f"Before the change: {solved.verdict}\n{report.verdict}")
    console.say_what_had_no_say(after, report.result.warnings)
