"""Seeded trials, run in parallel, in chunks that survive a crash."""

import json
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
from numba.core import event
from tqdm import tqdm

from .._runtime import interpreter
from .._runtime.atomic import read_checksummed, write_checksummed
from .._runtime.errors import InputError
from ._source import source_hash
from ._store import stage_folder
from ._workers import results_of

if TYPE_CHECKING:
    import pandas as pd

Record = dict[str, Any]
Trial = Callable[..., Record | list[Record]]
Chunk = tuple[int, int, int]  # a row, and a range of its indices

_CHUNK = 250
_calls = count()


def scaled(instances: int, scale: float) -> int:
    """A sample size under the `scale` parameter. Two is the least that has a variance."""
    return max(2, round(instances * scale))


def trial_rng(seed: int, table: str, row: int, index: int) -> np.random.Generator:
    """The random stream of one instance. It depends on nothing else, so any row can be rerun alone."""
    return np.random.default_rng([seed, zlib.crc32(table.encode()), row, index])


def _run_chunk(trial: Trial, table: str, seed: int, settings: Record, chunk: Chunk, source: str) -> bytes:
    if source != source_hash():
        raise InputError("a worker has another version of onemachine: install the same one everywhere")
    row, first, stop = chunk
    records = []
    interpreter.allowance = 0  # trials time machine code
    with event.install_recorder("numba:compiler_lock") as loading:
        for index in range(first, stop):
            found = trial(row, index, trial_rng(seed, table, row, index), **settings)
            if loading.buffer:  # again, so that no measured time includes compiling or loading a kernel
                found = trial(row, index, trial_rng(seed, table, row, index), **settings)
                loading.buffer.clear()
            records += [
                {"n": row, "index": index} | one for one in (found if isinstance(found, list) else [found])
            ]
    return json.dumps(records, default=lambda number: number.item()).encode()


def run_trials(
    trial: Trial, table: str, sizes: Iterable[int], instances: int, seed: int = 0, **settings: Any
) -> "pd.DataFrame":
    """Call `trial(n, index, rng, **settings)` for each size and index, and gather the records it returns.

    The result is the same for any workers. Name a field `timed_...` if it depends on the clock.
    """
    return run_samples(trial, table, dict.fromkeys(sizes, instances), seed, settings)


def run_samples(
    trial: Trial, table: str, samples: dict[int, int], seed: int, settings: Record
) -> "pd.DataFrame":
    import pandas as pd

    spans = []
    for n, instances in samples.items():
        step = min(_CHUNK, max(1, instances // 10))
        spans += [(n, k, min(k + step, instances)) for k in range(0, instances, step)]
    if not spans:
        raise InputError(f"{table}: there must be at least one size and one instance")
    names = [f"{table}, n = {n}, instances {first} to {stop - 1}" for n, first, stop in spans]
    chunks = dict(zip(names, spans, strict=True))
    folder, call = stage_folder(), next(_calls)
    paths = {name: folder / "{}-{}-{}-{}".format(call, *chunks[name]) for name in chunks} if folder else {}
    frames: dict[str, pd.DataFrame] = {}
    progress = tqdm(desc=table, total=sum(stop - first for _, first, stop in spans), mininterval=2, delay=1)

    def keep(name: str, records: bytes) -> None:
        _, first, stop = chunks[name]
        frames[name] = pd.DataFrame(json.loads(records))
        progress.update(stop - first)

    for name, path in paths.items():
        if restored := read_checksummed(path):
            keep(name, restored)
    if frames:
        progress.write(f"{table}: resuming, with {len(frames)} of {len(chunks)} chunks done", sys.stderr)
    tasks = {
        name: partial(_run_chunk, trial, table, seed, settings, chunk, source_hash())
        for name, chunk in chunks.items()
        if name not in frames
    }
    with progress, closing(results_of(tasks)) as results:
        for name, records in results:
            if folder:
                write_checksummed(paths[name], records)
            keep(name, records)
    return pd.concat([frames[name] for name in names], ignore_index=True)
