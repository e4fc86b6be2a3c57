"""The command line."""

import atexit
import gc
import inspect
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from . import __version__, metric
from ._runtime.budget import DEFAULT_MEMORY_GB
from ._solver import solve as _solve
from ._solver.methods import METHODS
from .files import read, write
from .files._plans import as_json, read_plan
from .files._write import CHART_FORMATS, TABLE_FORMATS, check_target
from .metric._metrics import job_weights
from .model import InputError, Instance, Notice, Result
from .model._instance import ticks_of
from .model._objectives import OBJECTIVES

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
_SHOWN_JOBS = 200


def _option(text: str, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel)


def _reading(text: str, *names: str) -> Any:
    return _option(text, *names, panel="Reading the table")


Objective = Annotated[
    str | None, _option(f"{', '.join(OBJECTIVES)}. Default: tardiness, weighted if it can be.")
]
TimeLimit = Annotated[float, _option("Seconds, compilation aside; inf for none.")]
Json = Annotated[bool, _option("Print one JSON object.", "--json")]
Sheet = Annotated[str | None, _reading("A sheet's name, or its number from 1.")]
Columns = Annotated[str | None, _reading("The columns of a file without a header, as in job,processing,due.")]
Map = Annotated[list[str] | None, _reading("HEADER=FIELD, for an unusual header. Repeatable.", "--map")]
Encoding = Annotated[str | None, _reading("Such as cp1251.")]
Delimiter = Annotated[str | None, _reading("One character, tab or space.")]
DecimalMark = Annotated[str | None, _reading("The decimal mark: a point or a comma.")]
Dates = Annotated[str | None, _reading("dmy or mdy.")]
Start = Annotated[str | None, _reading("When the machine starts, as in '2026-03-02 08:00'.")]
Unit = Annotated[str | None, _reading("Of plain numbers: seconds, minutes, hours, days or weeks.")]


@contextmanager
def _refusing() -> Iterator[None]:
    for stream in sys.stdout, sys.stderr:  # a console's code page may lack a letter of some name
        getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):  # they are printed with the result
            yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(2) from None


@contextmanager
def _progress(limit: float) -> Iterator[Callable[[float], None] | None]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    with console.status("Solving") as status:
        shown = [0]

        def update(seconds: float) -> None:
            if int(seconds) != shown[0]:
                shown[0] = int(seconds)
                status.update(f"Solving: {shown[0]} of {limit:g} s. Ctrl-C keeps the best so far.")

        yield update


def _read(file: str, context: typer.Context) -> Instance:
    options = context.params
    pairs = [pair.rpartition("=") for pair in options["mapping"] or ()]
    if not all(header for header, _, _ in pairs):
        raise InputError("--map takes HEADER=FIELD, as in --map 'Lead time=processing'")
    keywords = inspect.signature(read).parameters.keys() - {"mapping"}
    mapping = {header: field for header, _, field in pairs}
    return read(file, mapping=mapping, **{name: value for name, value in options.items() if name in keywords})


def _note(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"note: {notice}", file=sys.stderr)


def _default_objective(jobs: Instance) -> str:
    objective = "weighted-tardiness" if ticks_of(jobs).weighted else "tardiness"
    _note([f"minimising {objective}; --objective chooses another"])
    return objective


def _cell(value: Any) -> Text:
    if isinstance(value, datetime):
        return Text(value.isoformat(" ", "seconds" if value.second else "minutes"))
    text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    return Text("".join(letter if letter.isprintable() else " " for letter in text))


def _print_table(headers: Iterable[str], rows: Iterable[Iterable[Any]], left: Iterable[str]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(_cell(header), justify="left" if header in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def _print_schedule(result: Result) -> None:
    columns, jobs = result.schedule._columns(_SHOWN_JOBS), result.schedule.jobs
    del columns["late"], columns["tardiness" if result.objective == "max-lateness" else "lateness"]
    _print_table(columns, zip(*columns.values(), strict=True), ["job", *jobs.extra])
    if jobs.n > _SHOWN_JOBS:
        print(f"... and {jobs.n - _SHOWN_JOBS:,} more jobs; --output saves them all")
    print(result)


@app.callback(invoke_without_command=True)
def main(version: Annotated[bool, _option("Print the version.", "--version")] = False) -> None:
    """Find the best order of jobs on one machine, with proof."""
    if version:
        print(__version__)
        raise typer.Exit


@app.command()
def solve(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="CSV, TSV, xlsx or JSON; - for standard input.")],
    objective: Objective = None,
    method: Annotated[str, _option("See `onemachine methods`.")] = "auto",
    time_limit: TimeLimit = 10,
    memory_limit: Annotated[float, _option("Gigabytes for a method's tables.")] = DEFAULT_MEMORY_GB,
    seed: Annotated[int, _option("For the randomised methods.")] = 0,
    initial: Annotated[str | None, _option("A starting order: names with commas, or 'input'.")] = None,
    json_output: Json = False,
    output: Annotated[Path | None, _option("Save the schedule as csv, tsv or xlsx.")] = None,
    gantt: Annotated[Path | None, _option("Save a chart as png, svg or pdf.")] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    mapping: Map = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    dates: Dates = None,
    start: Start = None,
    unit: Unit = None,
    orlib: Annotated[int | None, _reading("The file has OR-Library's layout, with this many jobs.")] = None,
    instance: Annotated[int | None, _reading("Which instance of an OR-Library file, from 1.")] = None,
) -> None:
    """Solve a table of jobs."""
    with _refusing():
        jobs = _read(file, context)
        for target, formats in (output, TABLE_FORMATS), (gantt, CHART_FORMATS):
            if target:
                check_target(target, formats)
                if target.exists() and file != "-" and target.samefile(file):
                    raise InputError(f"{target}: this is the input file; choose another name")
        names = jobs.names if initial == "input" else initial and map(str.strip, initial.split(","))
        objective = objective or _default_objective(jobs)
        with _progress(time_limit) as progress:
            settings = objective, method, time_limit, seed, names or None
            result = _solve.solve(jobs, *settings, memory_limit=memory_limit, progress=progress)
        _note(result.notices)
        if output:
            write(result, output)
        if gantt:
            from . import plots

            plots.save(plots.gantt(result), gantt)
    if json_output:
        print(json.dumps(as_json(result)))
    else:
        _print_schedule(result)


@app.command()
def recheck(
    context: typer.Context,
    old: Annotated[str, typer.Argument(help="The table that was planned.")],
    new: Annotated[str, typer.Argument(help="The same jobs, with changed data.")],
    plan: Annotated[Path | None, _option("OLD's result from `solve --json`; else OLD is solved.")] = None,
    objective: Objective = None,
    time_limit: TimeLimit = 10,
    json_output: Json = False,
    sheet: Sheet = None,
    columns: Columns = None,
    mapping: Map = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    dates: Dates = None,
    start: Start = None,
    unit: Unit = None,
) -> None:
    """Say how much OLD's best order can lose on NEW, without solving NEW."""
    with _refusing():
        before, after = _read(old, context), _read(new, context)
        _note(dict.fromkeys(before.notices + after.notices))
        if plan:
            solved = read_plan(plan, before)
            if objective not in (None, solved.objective):
                raise InputError(f"{plan}: the plan is for {solved.objective}, not for {objective}")
        else:
            objective = objective or _default_objective(before)
            job_weights(before, objective)  # refuses an objective without a metric, before the wait
            with _progress(time_limit) as progress:
                solved = _solve.solve(before, objective, time_limit=time_limit, progress=progress)
            _note(notice for notice in solved.notices if notice not in before.notices)
        report = metric.recheck(solved, after)
    if json_output:
        extras = {"old_value": solved.value, "sigma": report.sigma, "max_loss": report.max_loss}
        print(json.dumps(as_json(report.result) | extras))
    else:
        print(f"Before the change: {solved}\n{report}")


@app.command()
def methods() -> None:
    """List the methods, and what each applies to."""
    rows = [("auto", "", "all", "yes", "the best of the others that apply")]
    for name, method in METHODS.items():
        objectives = [key for key, objective in OBJECTIVES.items() if method.scope.covers(objective)]
        shown = "all" if len(objectives) == len(OBJECTIVES) else ", ".join(objectives)
        needs = f"; needs {method.needs[0]}" if method.needs else ""
        rows.append(
            (name, method.kind, shown, "yes" if method.scope.releases else "no", method.summary + needs)
        )
    headers = "method", "kind", "objectives", "release dates", "what it is"
    _print_table(headers, rows, headers)


def run() -> None:
    # Collecting garbage among numba's modules would take a quarter of a small solve's time.
    gc.freeze()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app(prog_name="onemachine")
