"""Each published experiment: its trial, its instances, and the settings under which the study runs it."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from .._methods.protocol import Drawn, Record
from .._runtime.errors import InputError
from ..dynasearch._protocol import late_jobs, late_jobs_instances
from ..hybrid import Colony
from ..hybrid._protocol import ants, ants_instances
from ..metric._protocol import (
    PAPER_CLASSES,
    metric_errors,
    metric_errors_instances,
    metric_pair,
    metric_pair_instances,
)
from ._parameters import checked, expanded

SHAPING = ("grid", "skip_trivial")  # the settings that decide which instances are drawn


class Design(NamedTuple):
    trial: Callable[..., Record]
    instances: Callable[..., Drawn]
    stream: str  # the name that seeds it
    methods: tuple[str, ...]
    objective: str = "tardiness"
    sample: int | None = None  # the paper's instances a row, where its table does not say
    stratified: bool = False  # instances take their turn among the 25 (RDD, TF) pairs


def _ants(family: str, stream: str) -> Design:
    trial, instances = partial(ants, family=family), partial(ants_instances, family=family)
    return Design(trial, instances, stream, ("aco", "hybrid"), stratified=family == "potts")


DESIGNS = {
    "metric_table2": Design(metric_pair, metric_pair_instances, "metric_table2", (), sample=10_000),
    "metric_table3": Design(
        metric_errors, metric_errors_instances, "metric_table3", PAPER_CLASSES, sample=10_000
    ),
    "hybrid_table1": _ants("potts", "hybrid_table1"),
    "hybrid_table2": _ants("b1", "hybrid_table2"),
    "hybrid_table3": _ants("canonical", "hybrid_canonical"),
    "hybrid_table4": _ants("canonical", "hybrid_canonical"),  # the same instances
    "dynasearch_table1": Design(
        late_jobs,
        late_jobs_instances,
        "dynasearch_table1",
        ("tabu", "dynasearch", "theorem1", "optimum"),
        "weighted-late-jobs",
        sample=125,
        stratified=True,
    ),
}


def design_of(table: str) -> Design:
    if not isinstance(table, str) or table not in DESIGNS:
        raise InputError(f"{table!r} is no published experiment; choose from {', '.join(DESIGNS)}")
    return DESIGNS[table]


def study_settings(table: str) -> Record:
    """The sizes, the instances a size, and the readings."""
    shipped = tomllib.loads(Path(__file__).with_name("settings.toml").read_text("utf-8"))
    settings: Record = shipped[table] | {"sizes": expanded(shipped[table]["sizes"])}
    if "colony" in settings:
        settings["colony"] = shipped["colony"] | settings["colony"]
    for name in settings.keys() & {"restarts", "smaller_samples"}:  # TOML's keys are always text
        settings[name] = {int(n): count for n, count in settings[name].items()}
    return settings


def _plain(value: Any) -> Any:
    """numpy's numbers, ranges and a Colony, as params.yaml would give them."""
    if isinstance(value, Colony):
        value = vars(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(map(_plain, value))
    return value.item() if hasattr(value, "item") else value


def _checked_restarts(given: Any) -> dict[int, int]:
    by_size = given if isinstance(given, dict) else {1: given}
    if not by_size or not all(isinstance(n, Integral) for n in by_size):
        raise InputError(f"restarts must be a count, or a count for each size, not {given!r}")
    return {n: checked(count, 0, "restarts") for n, count in by_size.items()}


def settings_of(table: str, given: Mapping[str, Any]) -> Record:
    """The study's settings, with the given ones checked and in their place. None stands for the study's."""
    design_of(table)
    settings = {"seed": 0, "smaller_samples": {}} | study_settings(table)
    if given.get("instances") is not None:
        settings["smaller_samples"] = {}
    for name, value in _plain(given).items():
        if name not in settings:
            raise InputError(f"{table} has no setting {name!r}; it has {', '.join(settings)}")
        if value is None:
            continue
        if name == "restarts":
            settings[name] = _checked_restarts(value)
        elif name == "smaller_samples":
            settings[name] = {int(n): checked(count, 0, "instances") for n, count in value.items()}
        elif name == "colony":
            settings[name] |= checked(value, {}, name)
        else:
            settings[name] = checked(value, settings[name], name)
    sizes, count, smaller = (settings.pop(name) for name in ("sizes", "instances", "smaller_samples"))
    settings["samples"] = {n: min(count, smaller.get(n, count)) for n in sizes}
    return settings
