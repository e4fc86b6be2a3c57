"""A published experiment by its name, with other methods beside the paper's, and its instances."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from .._methods.protocol import Found, Record, Rng
from .._runtime.atomic import atomic
from .._runtime.errors import InputError
from ..hybrid._protocol import ants_table
from ..model._instance import Instance
from ..model._numbers import Number
from ..model._objectives import Problem, as_order
from ._designs import DESIGNS, SHAPING, design_of, settings_of
from ._store import as_saved
from ._trials import run_samples, trial_rng

if TYPE_CHECKING:
    import pandas as pd

Methods = Mapping[str, Callable[..., Any]]


def _instance_name(table: str, n: int, index: int) -> str:
    return f"{table}-n{n}-{index}"


def _takes_target(method: Callable[..., Any]) -> bool:
    try:
        return "target" in inspect.signature(method).parameters
    except ValueError:  # a compiled function may have no signature
        return False


def _guarded(
    name: str, method: Callable[..., Any], place: str, problem: Problem, seed: int, target: int | None = None
) -> Found:
    """A user's method, on a copy of the problem, and with its order checked."""
    stop = {"target": target} if target is not None and _takes_target(method) else {}
    try:
        found = method(problem.take(as_order(range(problem.n), problem.n)), seed=seed, **stop)
        order = as_order(getattr(found, "order", found), problem.n, "its order")
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the method {name!r} failed with seed={seed} ({cause}) on {place}") from error
    return Found(order, getattr(found, "ants", None))


def _place(table: str, n: int, index: int, seed: int, settings: Record) -> str:
    shaping = "".join(f", {name}={settings[name]!r}" for name in SHAPING if name in settings)
    return (
        f"{_instance_name(table, n, index)}. To get that instance:\n"
        f"    *_, (name, jobs, optimum) = study.instances({table!r}, [{n}], {index + 1}, {seed}{shaping})\n"
        f"    problem = jobs.problem({DESIGNS[table].objective!r})"
    )


def _trial(table: str, seed: int, methods: Methods, settings: Record, n: int, index: int, rng: Rng) -> Record:
    if restarts := settings.get("restarts"):
        settings = settings | {"restarts": restarts[min(restarts, key=lambda size: abs(size - n))]}
    if methods:
        place = _place(table, n, index, seed, settings)
        guarded = {name: partial(_guarded, name, method, place) for name, method in methods.items()}
        settings = settings | {"methods": guarded}
    return DESIGNS[table].trial(n, index, rng, **settings)


def _check_methods(table: str, methods: Methods) -> None:
    if not isinstance(methods, Mapping):
        raise InputError("methods needs a name for each function, as in methods={'mine': f}")
    if methods and not DESIGNS[table].methods:
        raise InputError(f"{table} compares distances, not methods: metric_table3 takes them")
    for name, method in methods.items():
        if not isinstance(name, str) or not re.fullmatch(r"(?!timed(_|$)).+", name):
            raise InputError(f"a method's name must be text that does not start with 'timed_', not {name!r}")
        if name in (*DESIGNS[table].methods, "meta", "exact"):
            raise InputError(f"{name!r} is the name of one of the study's methods: choose another")
        if not callable(method):
            raise InputError(f"the method {name!r} must be a function, not a {type(method).__name__}")


def replicate(
    table: str,
    sizes: Iterable[int] | None = None,
    instances: int | None = None,
    seed: int = 0,
    methods: Methods | None = None,
    *,
    raw: bool = False,
    **settings: Any,
) -> "pd.DataFrame":
    """The trials of a published table, such as "hybrid_table1": a row for each instance.

    By default they have the study's sizes, seeds and readings, and equal the rows in `data/trials/`. `sizes`
    counts jobs, and `instances` is for each size. With `raw`, values are not rounded to six digits, and the
    columns `timed_...` are kept.

    Each of `methods` is called as `f(problem, seed=...)` on the same instances, and returns an order or an
    outcome. In the hybrid paper's tables it has as many runs as the ants. If it has a parameter `target`, it
    gets the optimum there, which is that paper's rule for stopping.

    `settings` are those of the table's section in `params.yaml`. A dict as `colony` changes only its keys.
    """
    chosen = settings_of(table, {"sizes": sizes, "instances": instances, "seed": seed} | settings)
    samples, seed = chosen.pop("samples"), chosen.pop("seed")
    _check_methods(table, methods := {} if methods is None else methods)
    trial = partial(_trial, table, seed, methods, chosen)
    trials = run_samples(trial, DESIGNS[table].stream, samples, seed, {})
    trials = trials if raw else as_saved(trials)
    trials.attrs["table"] = table
    return trials


def table_of(trials: "pd.DataFrame") -> str:
    """The published table that these trials are of."""
    if "table" not in getattr(trials, "attrs", ()):
        raise InputError(
            "these are not the trials of one published table, as `study.replicate` returns them. "
            "If they are, name it: trials.attrs['table'] = 'hybrid_table1'"
        )
    design_of(table := trials.attrs["table"])
    return str(table)


def summarise(trials: "pd.DataFrame") -> "pd.DataFrame":
    """Trials as their paper prints them, with a row for each size."""
    if table_of(trials).startswith("hybrid"):
        return ants_table(trials)
    percentages = trials.filter(regex="^n$|^(?!timed_).*_pct$")
    return percentages.groupby("n", sort=False).mean().reset_index()


def instances(
    table: str,
    sizes: Iterable[int] | None = None,
    instances: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> Iterator[tuple[str, Instance, Number | None]]:
    """The instances of `replicate`, each as (name, jobs, optimum).

    Of the settings, `grid` and `skip_trivial` apply. The pairs of "metric_table2" have None as their optimum.
    """
    chosen = settings_of(table, {"sizes": sizes, "instances": instances, "seed": seed} | settings)
    if others := settings.keys() - SHAPING:
        raise InputError(f"{others.pop()} has no say in which instances are drawn")
    design, shaping = DESIGNS[table], {name: chosen[name] for name in SHAPING if name in chosen}

    def drawn() -> Iterator[tuple[str, Instance, Number | None]]:
        for n, index in ((n, k) for n, count in chosen["samples"].items() for k in range(count)):
            rng = trial_rng(chosen["seed"], design.stream, n, index)
            for suffix, (jobs, optimum) in design.instances(n, index, rng, **shaping).items():
                yield _instance_name(table, n, index) + suffix, jobs, optimum

    return drawn()


def write_instances(drawn: Iterable[tuple[str, Instance, Number | None]], folder: Path) -> int:
    """A job table for each instance, and then optima.csv. Returns how many there were."""
    if any(folder.glob("*.csv")):
        raise InputError(f"{folder} holds CSV files already: choose a new folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    optima = []
    for name, jobs, optimum in tqdm(drawn, unit=" instances", delay=1):
        with atomic(folder / f"{name}.csv") as draft:
            jobs.to_frame().to_csv(draft, index=False, lineterminator="\n")
        optima.append(f"{name},{'' if optimum is None else optimum}\n")
    with atomic(folder / "optima.csv") as draft:
        draft.write_bytes("".join(["name,optimum\n", *optima]).encode())
    return len(optima)
