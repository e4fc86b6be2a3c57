"""Running seeded trials in parallel.

A trial is the work on one instance, and returns a record: a dict that becomes a row of the results. Trials
go to the workers in chunks. In a pipeline stage each finished chunk is saved as a checkpoint, from which an
interrupted run resumes.
"""

import json
import sys
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
from tqdm import tqdm

from .._methods.protocol import Record
from .._runtime.atomic import read_checksummed, write_checksummed
from .._runtime.budget import raising_interrupts
from .._runtime.errors import InputError
from .._runtime.interpreter import execution_mode
from ._source import source_hash
from ._store import stage_folder
from ._workers import Tasks, results_of

if TYPE_CHECKING:
    import pandas as pd

Trial = Callable[..., Record | list[Record]]
Chunk = list[tuple[Any, ...]]  # the arguments of each of its trials; the first is the instance's size

_MAX_CHUNK = 250  # trials
_run_numbers = count()  # they keep apart the checkpoints of several runs in one stage


def scaled(instances: int, scale: float) -> int:
    """Apply the pipeline's `scale` parameter to a sample size.

    Parameters
    ----------
    instances : int
        The full sample size.
    scale : float
        The factor.

    Returns
    -------
    int
        The rounded product, but at least 2, since a smaller sample has no variance.

    Examples
    --------
    >>> scaled(2500, 0.01), scaled(50, 0.01)
    (25, 2)
    """
    return max(2, round(instances * scale))


def trial_rng(seed: int, table: str, row: int, index: int) -> np.random.Generator:
    """Make the random stream of one instance.

    It depends on nothing but the arguments, so any instance can be drawn again on its own.

    Parameters
    ----------
    seed : int
        The master seed.
    table : str
        The experiment's name.
    row : int
        The row of its table, which is usually the number of jobs.
    index : int
        The instance's number within that row, from 0.

    Returns
    -------
    numpy.random.Generator
        The stream that `run_trials` gives to that trial.
    """
    return np.random.default_rng([seed, zlib.crc32(table.encode()), row, index])


def _run_chunk(trial: Callable[..., list[Record]], chunk: Chunk, source: str) -> bytes:
    """Run in a worker. Returns the chunk's records as JSON."""
    from numba.core import event

    if source != source_hash():
        raise InputError("a worker has another version of onemachine: install the same one everywhere")
    records: list[Record] = []
    # numba holds this lock while it compiles or loads a kernel, which no measured time may include.
    recording = event.install_recorder("numba:compiler_lock")
    with execution_mode("compiled"), raising_interrupts(), recording as lock:
        for arguments in chunk:
            found = trial(*arguments)
            fields = (str(field) for record in found for field in record)
            if lock.buffer and any(f.startswith("timed_") or f.endswith("_seconds") for f in fields):
                found = trial(*arguments)
            lock.buffer.clear()
            records += found
    return json.dumps(records, default=lambda number: number.item()).encode()


def run_chunks(title: str, trial: Callable[..., list[Record]], chunks: Mapping[str, Chunk]) -> "pd.DataFrame":
    """Run all trials with a progress bar, and return their records in the order of the chunks."""
    import pandas as pd

    if not chunks:
        raise InputError(f"{title}: there must be at least one instance")
    folder, run = stage_folder(), next(_run_numbers)
    checkpoints = {name: folder / f"{run}-{k}" for k, name in enumerate(chunks)} if folder else {}
    frames: dict[str, pd.DataFrame] = {}
    progress = tqdm(desc=title, total=sum(map(len, chunks.values())), mininterval=2, delay=1)

    def keep(name: str, records: bytes) -> None:
        frames[name] = pd.DataFrame(json.loads(records))
        progress.update(len(chunks[name]))

    for name, path in checkpoints.items():
        if restored := read_checksummed(path):
            keep(name, restored)
    if frames:
        progress.write(f"{title}: resuming, with {len(frames)} of {len(chunks)} chunks done", sys.stderr)
    # The largest instances go first, so that no worker is left alone with a long chunk at the end.
    to_do = sorted((name for name in chunks if name not in frames), key=lambda name: -chunks[name][0][0])
    tasks: Tasks = {name: partial(_run_chunk, trial, chunks[name], source_hash()) for name in to_do}
    with progress, closing(results_of(tasks)) as results:
        for name, records in results:
            if folder:
                write_checksummed(checkpoints[name], records)
            keep(name, records)
    return pd.concat([frames[name] for name in chunks], ignore_index=True)


def chunks_of(table: str, samples: Mapping[int, int]) -> dict[str, Chunk]:
    """Split an experiment into named chunks of (n, index). `samples` has the instances of each size n."""
    chunks: dict[str, Chunk] = {}
    for n, instances in samples.items():
        # About 10 chunks of each size keep the workers busy, unless there are 100 in all already.
        step = min(_MAX_CHUNK, max(1, instances // 10, sum(samples.values()) // 100))
        for first in range(0, instances, step):
            indices = range(instances)[first : first + step]
            chunks[f"{table}, n = {n}, instances {first} to {indices[-1]}"] = [(n, k) for k in indices]
    return chunks


def run_trials(
    trial: Trial, table: str, sizes: Iterable[int], instances: int, seed: int = 0, **settings: Any
) -> "pd.DataFrame":
    """Run a seeded experiment in parallel.

    The results do not depend on the number of workers. The environment variable ONEMACHINE_WORKERS sets
    that number, and ONEMACHINE_SCHEDULER names a dask scheduler to use instead.

    Parameters
    ----------
    trial : callable
        It is called as ``trial(n, index, rng, **settings)``, draws one instance from `rng`, and returns a
        dict of results or a list of such dicts. Name a result ``timed_...`` or ``..._seconds`` if it
        depends on the clock: the trial is then run again if it had to compile or load a kernel.
    table : str
        The experiment's name, which is part of each instance's seed.
    sizes : iterable of int
        The values of `n`.
    instances : int
        The number of instances of each size.
    seed : int, default 0
        The master seed.
    **settings
        Passed on to `trial`.

    Returns
    -------
    pandas.DataFrame
        A row for each dict, with the columns `n` and `index` first.

    Raises
    ------
    InputError
        If there is no instance, if a trial keeps killing its worker, or if the cluster is lost.

    Examples
    --------
    >>> def roll(n, index, rng):
    ...     return {"total": rng.integers(1, 7, n).sum()}
    >>> run_trials(roll, "dice", sizes=[2, 5], instances=3).shape
    (6, 3)
    """

    def seeded(n: int, index: int) -> list[Record]:
        found = trial(n, index, trial_rng(seed, table, n, index), **settings)
        return [{"n": n, "index": index} | one for one in (found if isinstance(found, list) else [found])]

    return run_chunks(table, seeded, chunks_of(table, dict.fromkeys(sizes, instances)))
