"""Checking the constraints that `Instance` is given, and converting them to the arrays of `Constraints`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._runtime.errors import Infeasible, InputError, JobError
from .._runtime.kernel import Bools, Ints
from ._numbers import check_magnitude, rescale, to_ticks
from ._wording import listed


class Families(NamedTuple):
    """Changeovers between families of jobs. Passed as `changeover`, this avoids a matrix of n × n jobs."""

    of_job: Sequence[int] | Ints  # Each job's family, as an index into `times`.
    times: Any  # times[f][g] is the time from a job of family f to one of g, also where f = g.
    set_for: int | None = None  # The family that the machine starts with. If None, it needs no first setup.
    names: Sequence[str] | None = None  # The names of the families, for the plan.


def _is_sequence(values: Any) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | dict)


def _one_per_job(values: Any, n: int, field: str) -> list[Any]:
    if not _is_sequence(values) or isinstance(values, set):
        raise InputError(f"{field} must be a sequence with one value per job")
    if len(items := list(values)) != n:
        raise InputError(f"{field} has {len(items)} values, but processing has {n}")
    return items


def _matrix_ticks(matrix: Any, size: int, notices: dict[str, str]) -> tuple[Ints, int]:
    """Check a square matrix of times, and return it in ticks, with their scale."""
    if hasattr(matrix, "to_numpy"):
        matrix = matrix.to_numpy()
    rows = []
    for i, row in enumerate(_one_per_job(matrix, size, "changeover")):
        if not _is_sequence(row) or len(row := row if isinstance(row, np.ndarray) else list(row)) != size:
            raise InputError(f"changeover must be a square matrix, but changeover[{i}] is not {size} numbers")
        try:
            rows.append(to_ticks(row, "changeover", notices))
        except JobError as error:
            raise InputError(f"changeover[{i}][{error.job}]: {error.cause}") from None
        ticks, scale = rows[-1]
        if ticks.min() < 0:
            raise InputError(f"changeover[{i}][{ticks.argmin()}]: {ticks.min() / scale:g} is negative")
    common = math.lcm(*(scale for _, scale in rows))
    check_magnitude(common, "one unit of changeover", common)
    return np.array([rescale(ticks, common // scale, "changeover", common) for ticks, scale in rows]), common


def changeover_ticks(changeover: Any, n: int, notices: dict[str, str]) -> tuple[Ints, tuple[Ints, int]]:
    """Return `Constraints.family`, and `Constraints.times` with its scale."""
    if isinstance(changeover, Families):
        times, scale = _matrix_ticks(changeover.times, len(changeover.times), notices)
        family = np.array(changeover.of_job, np.int64)
        initial = 0 * times[0] if changeover.set_for is None else times[changeover.set_for]
    else:
        times, scale = _matrix_ticks(changeover, n, notices)
        family, initial = np.arange(n), times.diagonal().copy()
        np.fill_diagonal(times, 0)
    return family, (np.vstack([times, initial]), scale)


def deadline_ticks(deadline: Any, n: int, notices: dict[str, str]) -> tuple[Bools, tuple[Ints, int]]:
    """Return which jobs have a deadline, and the deadlines (0 for none) in ticks, with their scale."""
    items = _one_per_job(deadline, n, "deadline")
    # pandas stores None as NaN in a column of numbers.
    given = [not (item is None or (isinstance(item, float) and np.isnan(item))) for item in items]
    filled = [item if there else 0 for item, there in zip(items, given, strict=True)]
    return np.array(given), to_ticks(filled, "deadline", notices)


def precedence_pairs(after: Any, n: int) -> Ints:
    """Return `Constraints.pairs`, sorted by the later job."""
    pairs = []
    for job, others in enumerate(_one_per_job(after, n, "after")):
        if others is not None and not _is_sequence(others):
            raise JobError(job, "after", f"{others!r} is not a list of job indices")
        for other in dict.fromkeys(() if others is None else others):
            if isinstance(other, bool) or not isinstance(other, Integral) or not 0 <= int(other) < n:
                raise JobError(job, "after", f"{other!r} is not a job index from 0 to {n - 1}")
            pairs.append((other, job))
    return np.array(pairs, np.int64).reshape(-1, 2)


def refuse_cycle(pairs: Ints, names: Sequence[str]) -> None:
    """Raise Infeasible, with the names of the jobs on it, if the precedences have a cycle."""
    predecessors = defaultdict(list)
    for earlier, later in pairs.tolist():
        predecessors[later].append(earlier)
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cycle = [names[job] for job in error.args[1][:-1]]
        if len(cycle) == 1:
            raise Infeasible(f"no order fits: {cycle[0]!r} waits for itself") from None
        raise Infeasible(f"no order fits: {listed(cycle)} wait for each other in a circle") from None
