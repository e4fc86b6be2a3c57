"""The protocol of the hybrid paper's four tables, for total tardiness.

An exact method proves the instance's optimum. Then ant colony optimisation (ACO) and the hybrid each run
until an ant reaches that optimum, or until all ants of all runs are used. In that case the instance is a
miss: it was not solved to optimality.
"""

import inspect
import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._methods.protocol import (
    Exported,
    Record,
    Rng,
    UserMethods,
    difficulty,
    draw_seed,
    percent,
    proved,
    timed,
)
from .._runtime.budget import UNLIMITED
from .._runtime.errors import InputError, Notice
from .._runtime.kernel import Ints
from ..model._instance import Instance
from ..model._objectives import TARDINESS, Outcome, Problem, order_value
from ..model.generators import b1_ticks, canonical, even_odd_partition, potts_ticks
from ._ants import Colony, ant_colony
from ._case_b1 import b1_canonical, b1_modified
from ._decomposition import decomposition

if TYPE_CHECKING:
    import pandas as pd

Algorithms = Mapping[str, Callable[..., Any]]  # by name; each returns something with an `order` and `ants`


def _problem(p: Ints, d: Ints) -> Problem:
    """Build the problem directly, since making an `Instance` takes as long as a small trial's ants."""
    return Problem(p, d, np.zeros(len(p), np.int64), np.ones(len(p), np.int64), TARDINESS)


# Each family's generator, as a function of (n, index, rng), and the exact method that the paper uses on it.
_FAMILIES: dict[str, tuple[Callable[[int, int, Rng], Problem], Callable[..., Outcome]]] = {
    "potts": (lambda n, index, rng: _problem(*potts_ticks(n, *difficulty(index), rng)), decomposition),
    "b1": (lambda n, _, rng: _problem(*b1_ticks(n, rng)), b1_modified),
    "canonical": (lambda n, _, rng: canonical(even_odd_partition(n // 3, rng)).problem(), b1_canonical),
}


def both_algorithms(colony: Mapping[str, Any] | None = None) -> Algorithms:
    """Set up the hybrid paper's two algorithms.

    Parameters
    ----------
    colony : mapping, optional
        Settings of `Colony` that differ from its defaults.

    Returns
    -------
    dict
        The functions "aco" and "hybrid", in the form that `chase` takes.
    """
    aco = partial(ant_colony, colony=Colony(**colony or {}), budget=UNLIMITED)
    return {"aco": aco, "hybrid": partial(aco, hybrid=True)}


def chase(
    problem: Problem, optimum: int, algorithms: Algorithms, runs: int, rng: Rng, *, wall_clock: bool = True
) -> Record:
    """Run each algorithm until it reaches the optimum, at most `runs` times.

    Parameters
    ----------
    problem : Problem
        The instance.
    optimum : int
        Its optimal value. By the paper's stopping rule, each run is given this as its target.
    algorithms : mapping of str to callable
        Each is called as ``algorithm(problem, target=..., seed=...)``, and returns something with an `order`
        and a count of `ants`.
    runs : int
        The most runs of each algorithm.
    rng : numpy.random.Generator
        Each algorithm draws its seeds from a stream of its own, which is spawned from this one.
    wall_clock : bool, default True
        Whether to time by the wall clock, which includes child processes, or by this thread's CPU time.

    Returns
    -------
    dict
        `trivial` is 1 if the optimum is 0. Each algorithm has `NAME_missed`, the `NAME_error_pct` of its best
        run, the `NAME_ants` of its last run, `NAME_runs`, and the time of all runs as `timed_NAME_ms`.
    """
    record: Record = {"trivial": int(optimum == 0)}
    for (name, algorithm), stream in zip(algorithms.items(), rng.spawn(len(algorithms)), strict=True):
        values: list[int] = []
        total_ms = 0.0
        while len(values) < runs and optimum not in values:
            run, ms = timed(algorithm, problem, target=optimum, seed=draw_seed(stream), wall_clock=wall_clock)
            values.append(problem.value(run.order))
            total_ms += ms
        record |= {
            f"{name}_missed": int(min(values) > optimum),
            f"{name}_error_pct": percent(min(values) - optimum, optimum),
            f"{name}_ants": run.ants,
            f"{name}_runs": len(values),
            f"timed_{name}_ms": total_ms,
        }
    return {field: value for field, value in record.items() if value is not None}


def _with_colony(algorithms: Algorithms, colony: Mapping[str, Any]) -> Algorithms:
    """Pass the settings to each algorithm that has a parameter `colony` without a value of its own."""
    bound = {}
    for name, algorithm in algorithms.items():
        parameter = inspect.signature(algorithm).parameters.get("colony")
        if parameter and parameter.default in (None, parameter.empty):
            bound[name] = partial(algorithm, colony=Colony(**colony))
    if not bound:
        warnings.warn(
            "colony= was ignored: no algorithm has an unset parameter `colony`", Notice, stacklevel=3
        )
    return {**algorithms, **bound}


def _draw(n: int, index: int, rng: Rng, family: str, skip_trivial: bool) -> tuple[Problem, int, float]:
    """Draw an instance, and return it with its optimum and the milliseconds that the proof took."""
    if family not in _FAMILIES:
        raise InputError(f"there is no family {family!r}; the families are {', '.join(_FAMILIES)}")
    if family == "canonical" and n % 3 != 1:
        raise InputError(f"there is no canonical instance of {n} jobs: one has 3·pairs + 1")
    draw, solver = _FAMILIES[family]
    problem = draw(n, index, rng)
    # The optimum is 0 exactly if the order by earliest due date has no tardy job.
    while skip_trivial and order_value(problem, problem.by_due_date()) == 0:
        problem = draw(n, int(rng.integers(25)), rng)
    outcome, ms = timed(solver, problem, UNLIMITED)
    return problem, proved(problem, outcome), ms


def ants_instances(n: int, index: int, rng: Rng, family: str, skip_trivial: bool = False) -> Exported:
    """The instance that `ants` draws, with its optimum."""
    problem, optimum, _ = _draw(n, index, rng, family, skip_trivial)
    return {"": (Instance(problem.p, problem.d), optimum)}


def ants(
    n: int,
    index: int,
    rng: Rng,
    family: str = "potts",
    runs: int = 10,
    colony: dict[str, Any] | None = None,
    skip_trivial: bool = False,
    algorithms: Algorithms | None = None,
    methods: UserMethods | None = None,
) -> Record:
    """Run the protocol of the hybrid paper's tables on one instance.

    Parameters
    ----------
    n : int
        The number of jobs. A canonical instance has 3 · pairs + 1.
    index : int
        The instance's number, which chooses the `difficulty` of a "potts" instance.
    rng : numpy.random.Generator
        The instance's random stream.
    family : {"potts", "b1", "canonical"}, default "potts"
        Potts and Van Wassenhove's instances (Table 1), the paper's case B-1 (Table 2), or Du and Leung's
        canonical instances (Tables 3 and 4).
    runs : int, default 10
        The most runs of each algorithm.
    colony : dict, optional
        Settings of `Colony` that differ from its defaults.
    skip_trivial : bool, default False
        Whether to replace an instance whose optimum is 0 by one of a random difficulty. That gives the same
        mix as going on to the next difficulty would, and keeps each index independent of the others.
    algorithms : mapping of str to callable, optional
        They replace ACO and the hybrid, and are called as in `chase`. One that has a parameter `colony` is
        given that too.
    methods : mapping of str to callable, optional
        Further methods, as `replicate` passes them. All of them get the same seeds.

    Returns
    -------
    dict
        The fields of `chase`, and the exact method's CPU time as `timed_exact_ms`. The other times are CPU
        times too, unless `algorithms` or `methods` are given: then they are wall-clock times.

    Raises
    ------
    InputError
        If the family is unknown, or has no instance of `n` jobs.
    """
    problem, optimum, ms = _draw(n, index, rng, family, skip_trivial)
    wall_clock = bool(algorithms or methods)
    if algorithms and colony:
        algorithms = _with_colony(algorithms, colony)
    record = chase(problem, optimum, algorithms or both_algorithms(colony), runs, rng, wall_clock=wall_clock)
    for name, method in (methods or {}).items():
        record |= chase(problem, optimum, {name: method}, runs, deepcopy(rng))
    return {"timed_exact_ms": ms} | record


def ants_table(trials: "pd.DataFrame", by: str | list[str] = "n") -> "pd.DataFrame":
    """Summarise records of `ants` in the columns of the hybrid paper's tables.

    Parameters
    ----------
    trials : pandas.DataFrame
        The records, as `run_trials` returns them.
    by : str or list of str, default "n"
        The columns whose values define a row.

    Returns
    -------
    pandas.DataFrame
        The numbers of `instances` and of `trivial` ones, and for each algorithm `NAME_missed`,
        `NAME_max_error_pct` and `NAME_mean_ants`.
    """
    # Each column of the paper, with the trials' field and the statistic that give it.
    statistics = {
        "missed": ("missed", "sum"),
        "max_error_pct": ("error_pct", "max"),
        "mean_ants": ("ants", "mean"),
    }
    names = [column.removesuffix("_missed") for column in trials if column.endswith("_missed")]
    columns = {
        f"{name}_{column}": (f"{name}_{field}", statistic)
        for column, (field, statistic) in statistics.items()
        for name in names
        if f"{name}_{field}" in trials
    }
    rows = trials.groupby(by, sort=False)
    return rows.agg(instances=("index", "size"), **columns, trivial=("trivial", "sum")).reset_index()
