"""Comparing methods on the user's own instances."""

import math
import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._methods.protocol import Record, draw_seed, percent
from .._runtime.errors import InputError, Notice
from ..model._instance import Instance
from ..model._numbers import plain
from ._parameters import checked
from ._result_files import Row, read_rows
from ._trials import Chunk, run_chunks, trial_rng
from ._user_methods import Methods, Options, Runner, methods_by_instance

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_TIME_LIMIT = 10  # seconds
_TOLERANCE = 1e-9  # relative; a given optimum may have been rounded in print


def _read_folder(folder: Path, methods: Any) -> tuple[dict[str, Instance], dict[str, Row]]:
    """The job tables in a folder by the stems of their names, and the rows of its optima.csv."""
    from ..files import read

    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder of job tables")
    sources = methods.values() if isinstance(methods, Mapping) else ()
    results = {Path(source).resolve() for source in sources if isinstance(source, str | os.PathLike)}
    optima, instances = folder / "optima.csv", dict[str, Instance]()
    for path in sorted(folder.glob("[!.~]*")):
        if path.is_file() and path != optima and path.resolve() not in results:
            if path.stem in instances:
                raise InputError(f"{folder} holds two job tables that are named {path.stem!r}")
            instances[path.stem] = read(path)
            for warning in instances[path.stem].warnings:
                warnings.warn(f"{path}: {warning}", Notice, stacklevel=3)
    rows = read_rows(optima, "optimum", "optimum", instances) if optima.exists() else {}
    return instances, {name: row for name, row in rows.items() if not math.isnan(row.number)}


def _reference(
    jobs: Instance, options: Options, best: float, runners: list[Runner], given: Row | None
) -> tuple[float, bool]:
    """The value that errors are measured from, and whether it is optimal. `best` is the methods' best."""
    from .._solver.solve import solve

    bound = max(runner.lower_bound for runner in runners)
    if bound < best and not any(runner.method == "auto" for runner in runners):
        # Try to prove the optimum. To check a given one, the quick bound that comes with a rule is enough.
        limit = _DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit
        with suppress(InputError):  # no order may meet the deadlines
            result = solve(jobs, options.objective, "spt" if given else "auto", limit)
            bound = max(bound, result.lower_bound)
            best = result.value if result.status == "optimal" else best
    if not given:
        return best if best < math.inf else math.nan, best == bound
    if math.isclose(given.number, best, rel_tol=_TOLERANCE):
        return best, True
    if not bound <= given.number <= best and not math.isclose(given.number, bound, rel_tol=_TOLERANCE):
        raise InputError(
            f"{given.place}: {given.number:.12g} cannot be the optimal {options.objective}, which lies "
            f"between {bound} and {best}. Is it the optimum of another objective?"
        )
    return int(given.number) if given.number.is_integer() else given.number, True


def _trial(
    options: Options, seed: int, n: int, name: str, jobs: Instance, given: Row | None, methods: Methods
) -> list[Record]:
    problem, unit = jobs.problem(options.objective), jobs.unit(options.objective)
    runners = [Runner(label, method, options, name, jobs) for label, method in methods.items()]
    seed = draw_seed(trial_rng(seed, name, 0, 0))
    values = {runner.name: plain(problem.value(runner(problem, seed).order) * unit) for runner in runners}
    best = min((values[runner.name] for runner in runners if not runner.failure), default=math.inf)
    reference, proved = _reference(jobs, options, best, runners, given)
    record: Record = {"name": name, "n": n, "reference": reference, "proved": proved}
    for runner in runners:
        record[f"{runner.name}_value"] = value = values[runner.name]
        record[f"{runner.name}_error_pct"] = percent(value - reference, abs(reference))
        runner.finish(record)
    return [record]


def benchmark(
    instances: Mapping[str, Instance] | str | os.PathLike[str],
    methods: Mapping[str, Any],
    objective: str = "tardiness",
    *,
    seed: int = 0,
    time_limit: float | None = _DEFAULT_TIME_LIMIT,
    on_error: str = "raise",
) -> "pd.DataFrame":
    """Run methods on your own instances, in parallel.

    Every order is checked against the instance's constraints, and its value is computed here. The manual's
    page "Comparing methods" has the details.

    Parameters
    ----------
    instances : mapping of str to Instance, or path
        The instances by name, or a folder of job tables, which are named by the stems of their files. The
        folder may hold `optima.csv`, with the columns `name` and `optimum`.
    methods : mapping of str to method
        Each method is one of three things. A function is called as ``f(problem, seed=...)``, and returns
        an order or something with an `order`. The name of a method of `solve` stands for that method. A
        DataFrame, or the path of a CSV file, holds another program's results in the columns `name`,
        `order` (job names, separated by spaces) and optionally `seconds`.
    objective : str, default "tardiness"
        Any objective of `solve`.
    seed : int, default 0
        Each instance's seed follows from this and from its name.
    time_limit : float or None, default 10
        Seconds on each instance, for each method of `solve` and each function that has a parameter
        `time_limit`. Where no optimum is given, `solve` also gets this long to prove one (10 s if None).
    on_error : {"raise", "record"}, default "raise"
        Whether a method's failure on an instance ends the run, or is recorded in the column `NAME_failure`.

    Returns
    -------
    pandas.DataFrame
        A row for each instance, with `name`, `n`, `reference` and `proved`. The reference is the given or
        proved optimum. Where there is none, it is the best value of any method, and `proved` is false. Each
        method adds `NAME_value`, `NAME_error_pct` and `NAME_seconds`. The seconds are wall-clock time, or
        are copied from a file of results, which the column `NAME_from_file` then marks.

    Raises
    ------
    InputError
        If an argument or a file is not valid, if a given optimum is shown to be wrong, or if a method fails
        and `on_error` is "raise".

    Examples
    --------
    >>> instances = {"small": Instance(processing=[6, 2, 3], due=[5, 6, 7])}
    >>> trials = benchmark(instances, {"reversed": lambda problem, seed: [2, 1, 0], "rule": "edd"})
    >>> trials[["name", "reference", "proved", "reversed_value", "rule_value"]]
        name  reference  proved  reversed_value  rule_value
    0  small          6    True               6           7
    """
    optima: dict[str, Row] = {}
    if isinstance(instances, str | os.PathLike):
        instances, optima = _read_folder(Path(instances), methods)
    if not isinstance(instances, Mapping) or not all(isinstance(x, Instance) for x in instances.values()):
        raise InputError("instances must be a folder, or a mapping from names to Instance")
    if not methods:
        raise InputError("methods is empty: give at least one, as in methods={'rule': 'edd'}")
    options, named = Options(objective, time_limit, on_error), {str(k): v for k, v in instances.items()}
    methods_of = methods_by_instance(methods, named, options)
    chunks: dict[str, Chunk] = {}
    for name, jobs in named.items():
        try:
            jobs.problem(objective)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        chunks[name] = [(jobs.n, name, jobs, optima.get(name), methods_of[name])]
    return run_chunks("benchmark", partial(_trial, options, checked(seed, 0, "seed")), chunks)
