"""Run several solvers on the same instances, time them, and check that their answers agree."""

import os
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec
from multiprocessing import get_context
from threading import get_ident
from typing import NamedTuple

import pandas as pd
from tqdm import tqdm

import onemachine as om

from .peers import PEERS, Jobs
from .worker import Answer, Task, solve

# The problems for which an external command can be given, and the columns of the file that it receives.
PROBLEMS = {
    "tardiness": "pd",
    "weighted-tardiness": "pdw",
    "late-jobs": "pd",
    "weighted-late-jobs": "pdw",
    "max-lateness": "pd",
    "released-tardiness": "pdr",
    "released-weighted-tardiness": "pdrw",
    "released-late-jobs": "pdr",
    "released-weighted-late-jobs": "pdrw",
    "released-max-lateness": "pdr",
}
Externals = Mapping[str, Mapping[str, str]]  # problem -> solver's name -> command


class Case(NamedTuple):
    """An instance to solve. A `family` is a group of instances that are reported together.

    `known` is a published optimum or best value. No solver sees it.
    """

    family: str
    name: str
    jobs: om.Instance
    objective: str
    known: int | None = None


class _Row(NamedTuple):
    family: str
    n: int
    instance: str
    solver: str
    known: int | None
    value: int | None
    proved: bool
    seconds: float | None
    peak_mb: float | None
    cpu_seconds: float | None
    bound: int | None


COLUMNS = _Row._fields


class _Worker:
    """A process that runs one solver on one family, so that its peak memory can be measured."""

    def __init__(self, family: str) -> None:
        import psutil

        self.family, self.loaded = family, False
        self.pool = ProcessPoolExecutor(1, get_context("spawn"))
        self.process = psutil.Process(self.pool.submit(os.getpid).result())

    def solve(self, task: Task) -> tuple[Answer, float]:
        """Return the answer, and the peak resident megabytes of the largest process involved."""
        import psutil

        if not self.loaded and not task.command:
            self.pool.submit(solve, task._replace(limit=0.1)).result()  # This loads the solver, untimed.
            self.loaded = True
        future, peak = self.pool.submit(solve, task), 0
        while True:
            with suppress(psutil.Error):
                children = self.process.children(recursive=True) if task.command else []
                peak = max(peak, *(process.memory_info().rss for process in (self.process, *children)))
            if wait([future], 0.05 if task.command else 0.01).done:  # Listing children is slow.
                return future.result(), peak / 1e6


class _Workers(dict[tuple[int, str], _Worker]):
    """The workers, by thread and solver. A worker is replaced when a new family begins."""

    def solve(self, case: Case, task: Task) -> tuple[Answer, float]:
        key = get_ident(), task.solver
        if key in self and self[key].family != case.family:
            self.pop(key).pool.shutdown()
        if key not in self:
            self[key] = _Worker(case.family)
        try:
            return self[key].solve(task)
        except (OSError, BrokenExecutor) as error:
            place = f"{case.family}, {case.jobs.n} jobs, instance {case.name}"
            raise om.InputError(f"{task.solver} failed on {place}: {error}") from None


def _check_request(solvers: Sequence[str], externals: Externals) -> None:
    for module in ["psutil", *(PEERS[solver][0] for solver in solvers if solver in PEERS)]:
        if not find_spec(module):
            raise om.InputError(
                f"this needs {module}, from the 'benchmark' extra: pip install '.[benchmark]'"
            )
    for problem, named in externals.items():
        if problem not in PROBLEMS:
            raise om.InputError(f"externals: unknown problem {problem!r}; choose from {', '.join(PROBLEMS)}")
        if not isinstance(named, Mapping) or not all(isinstance(c, str) and c for c in named.values()):
            raise om.InputError(f"externals: {problem} needs names and commands, as in {{NAME: COMMAND}}")
        if taken := named.keys() & {"onemachine", *PEERS}:
            raise om.InputError(f"externals: the name {taken.pop()} is taken")


def _row(case: Case, solver: str, answer: Answer, peak: float | None, limit: float) -> _Row:
    unit = case.jobs.unit(case.objective)
    value = answer.value if answer.order is None else case.jobs.problem(case.objective).value(answer.order)
    return _Row(
        family=case.family,
        n=case.jobs.n,
        instance=case.name,
        solver=solver,
        known=case.known,
        value=None if value is None else int(value * unit),
        proved=answer.proved and answer.seconds is not None and answer.seconds <= limit,
        seconds=answer.seconds,
        peak_mb=peak,
        cpu_seconds=answer.cpu_seconds,
        bound=None if answer.bound is None else int(answer.bound * unit),
    )


def run(
    cases: Iterable[Case],
    solvers: Sequence[str],
    limit: float,
    command: Sequence[str] = (),
    method: str = "auto",
    memory: float = 4,
    externals: Externals | None = None,
    workers: int = 1,
) -> pd.DataFrame:
    """Solve every case with every solver, and return a table with a row for each pair.

    A general solver that fails to prove half of the cases of one size skips the rest of that family.

    Parameters
    ----------
    cases : iterable of Case
        The instances. Within each family, they must come in order of increasing size.
    solvers : sequence of str
        "onemachine", or names of general solvers from `PEERS`.
    limit : float
        The time limit for each solve, in seconds.
    command : sequence of str, optional
        The words of one more external command for total tardiness. Its rows are labelled "external".
    method : str, default "auto"
        The method that onemachine uses.
    memory : float, default 4
        The memory limit for onemachine, in gigabytes.
    externals : mapping, optional
        For each problem in `PROBLEMS`, the names and command lines of external solvers.
    workers : int, default 1
        The number of cases that are solved at the same time.

    Returns
    -------
    DataFrame
        The results, with the columns `COLUMNS`.

    Raises
    ------
    InputError
        If a solver is not installed, is wrongly specified, or crashes.
    AssertionError
        If one solver's answer contradicts another's proof.
    """
    cases, commands, processes = list(cases), dict(externals or {}), _Workers()
    _check_request(solvers, commands)
    if command:
        commands["tardiness"] = {**commands.get("tardiness", {}), "external": shlex.join(command)}
    released = {case.family for case in cases if case.jobs.release.any()}
    counts = Counter((case.family, case.jobs.n) for case in cases)
    failures: Counter[tuple[str, int, str]] = Counter()
    skipped = set()

    def solve_with_each(case: Case) -> list[_Row]:
        p, d, r, w = (column.tolist() for column in case.jobs.problem(case.objective)[:4])
        jobs, family, n = Jobs(p, d, r, w, case.objective), case.family, case.jobs.n
        problem = f"released-{case.objective}" if family in released else case.objective
        rows = []
        for solver, line in {**dict.fromkeys(solvers, ""), **commands.get(problem, {})}.items():
            task = Task(solver, jobs, limit, method, memory, shlex.split(line), PROBLEMS[problem])
            answer, peak = (Answer(), None) if (family, solver) in skipped else processes.solve(case, task)
            rows.append(_row(case, solver, answer, peak, limit))
            failures[family, n, solver] += not rows[-1].proved
            if solver in PEERS and 2 * failures[family, n, solver] >= counts[family, n]:
                skipped.add((family, solver))
        return rows

    try:
        with ThreadPoolExecutor(workers) as threads:
            results = tqdm(
                threads.map(solve_with_each, cases), "benchmark", len(cases), delay=1, mininterval=5
            )
            table = pd.DataFrame([row for rows in results for row in rows], dtype=object)
    finally:
        for worker in processes.values():
            worker.pool.shutdown()
    table = table.astype(dict.fromkeys(["known", "value", "bound"], "Int64"))
    table = table.astype(dict.fromkeys(["seconds", "peak_mb", "cpu_seconds"], float)).infer_objects()
    table["peak_mb"] = table.groupby(["family", "n", "solver"]).peak_mb.transform("max")
    check_agreement(table)
    return table


def check_agreement(table: pd.DataFrame) -> None:
    """Raise an AssertionError if any value, found or published, is below a proved optimum or lower bound."""
    least = (
        table[["value", "known"]]
        .min(axis=1)
        .groupby([table.family, table.n, table.instance])
        .transform("min")
    )
    if len(wrong := table[table.value.where(table.proved, table.bound) > least]):
        raise AssertionError(f"these proofs are contradicted:\n{wrong}")
