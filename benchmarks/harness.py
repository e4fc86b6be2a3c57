"""Running solvers side by side, and checking that they agree."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

import onemachine as om

from .peers import PEERS


class Case(NamedTuple):
    """`known` is a published optimum or best value. No solver sees it."""

    family: str
    name: str
    jobs: om.Instance
    objective: str
    known: int | None = None


def _work(task: dict[str, Any]) -> tuple[list[dict[str, Any]], float]:
    """The worker's answers, and the peak resident megabytes of its largest process."""
    import psutil

    with TemporaryFile("w+") as request, TemporaryFile("w+") as answers:
        json.dump(task, request)
        request.seek(0)
        command, peak = [sys.executable, "-m", "benchmarks.worker"], 0
        with psutil.Popen(command, stdin=request, stdout=answers, cwd=Path(__file__).parents[1]) as worker:
            while worker.poll() is None:
                with suppress(psutil.Error, subprocess.TimeoutExpired):
                    peak = max(peak, *(process.memory_info().rss for process in (worker, *worker.children())))
                    worker.wait(0.01)
        answers.seek(0)
        lines = answers.readlines()
    if len(lines) < len(task["instances"]):
        raise om.InputError(f"{task['solver']} failed, for the reason above")
    return list(map(json.loads, lines)), peak / 1e6


def run(
    cases: Iterable[Case],
    solvers: Sequence[str],
    limit: float,
    command: Sequence[str] = (),
    method: str = "auto",
    memory: float = 4,
) -> pd.DataFrame:
    """A row for each solver and case. In each family, sizes must rise.

    A solver that proves nothing at one size is spared the larger ones. `command` is the solver "external".
    """
    for module in ["psutil", *(PEERS[solver][0] for solver in solvers if solver in PEERS)]:
        if not find_spec(module):
            raise om.InputError(
                f"this needs {module}, from the 'benchmark' extra: pip install '.[benchmark]'"
            )
    groups = [(key, list(group)) for key, group in groupby(cases, lambda case: (case.family, case.jobs.n))]
    rows, beaten = [], set()
    for (family, n), group in tqdm(groups, "benchmark", delay=1):
        problems = [case.jobs.problem(case.objective) for case in group]
        plain = all(case.objective == "tardiness" and not case.jobs.release.any() for case in group)
        instances = [
            [*(x.tolist() for x in problem[:4]), case.objective]
            for case, problem in zip(group, problems, strict=True)
        ]
        task = {
            "instances": instances,
            "limit": limit,
            "command": command,
            "method": method,
            "memory": memory,
        }
        for solver in [*solvers, *["external"] * (bool(command) and plain)]:
            spared = (family, solver) in beaten
            answers, peak = ([{}] * len(group), None) if spared else _work(task | {"solver": solver})
            for case, problem, answer in zip(group, problems, answers, strict=True):
                value = problem.value(answer["order"]) if answer.get("order") else answer.get("value")
                row = {"family": family, "n": n, "instance": case.name, "solver": solver, "known": case.known}
                row["value"] = None if value is None else int(value * case.jobs.unit(case.objective))
                row["proved"] = bool(answer.get("proved")) and answer["seconds"] <= limit
                rows.append(row | {"seconds": answer.get("seconds"), "peak_mb": peak})
            if solver != "onemachine" and not any(row["proved"] for row in rows[-len(group) :]):
                beaten.add((family, solver))
    table = pd.DataFrame(rows).astype({"value": "Int64", "known": "Int64"})
    check_agreement(table)
    return table


def check_agreement(table: pd.DataFrame) -> None:
    """No solver's value, and no published one, may lie below a proved optimum."""
    least = (
        table[["value", "known"]]
        .min(axis=1)
        .groupby([table.family, table.n, table.instance])
        .transform("min")
    )
    if len(wrong := table[table.proved & (table.value > least)]):
        raise AssertionError(f"these proofs are contradicted:\n{wrong}")
