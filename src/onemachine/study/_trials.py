"""Seeded trials, run in parallel, in chunks that survive a crash."""

import hashlib
import json
import os
import signal
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from numba.core import event
from tqdm import tqdm

from .._runtime.atomic import atomic
from .._runtime.errors import InputError
from .._runtime.source import source_hash
from ._extras import require
from ._store import STAGE_VARIABLE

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


def _run_chunk(
    trial: Trial, table: str, seed: int, settings: Record, chunk: Chunk, source: str
) -> tuple[Chunk, str]:
    if source != source_hash():
        raise InputError("a worker has another version of onemachine: install the same one everywhere")
    row, first, stop = chunk
    records = []
    for index in range(first, stop):
        with event.install_recorder("numba:compiler_lock") as loading:
            found = trial(row, index, trial_rng(seed, table, row, index), **settings)
        if loading.buffer:  # again, so that no measured time includes compiling or loading a kernel
            found = trial(row, index, trial_rng(seed, table, row, index), **settings)
        records += [
            {"n": row, "index": index} | one for one in (found if isinstance(found, list) else [found])
        ]
    return chunk, json.dumps(records, default=lambda number: number.item())


def _sealed(text: str) -> bytes:
    return hashlib.sha256(text.encode()).hexdigest().encode() + text.encode()


def _restore(path: Path) -> str | None:
    """A checkpoint's records, unless it is absent or damaged."""
    with suppress(OSError, UnicodeDecodeError):
        data = path.read_bytes()
        if data == _sealed(text := data[64:].decode()):
            return text
    return None


def worker_count() -> int:
    text = os.environ.get("ONEMACHINE_WORKERS") or str(joblib.cpu_count())
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"ONEMACHINE_WORKERS must be a whole number from 1, not {text!r}")
    return int(text)


@contextmanager
def _workers() -> Iterator[None]:
    address = os.environ.get("ONEMACHINE_SCHEDULER")
    if not address:
        # Jupyter interrupts a kernel's children even on a clean exit. On Ctrl-C, joblib ends them itself.
        deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        with joblib.parallel_config("loky", n_jobs=worker_count(), **deaf):
            yield
        return
    try:
        client = require("distributed", "dask").Client(address, timeout=20)
    except (OSError, ValueError) as error:
        raise InputError(f"ONEMACHINE_SCHEDULER: no dask scheduler answers at {address}: {error}") from None
    with client:
        client.wait_for_workers(1)
        with joblib.parallel_config("dask", n_jobs=-1):
            yield


def run_trials(
    trial: Trial, table: str, sizes: Iterable[int], instances: int, seed: int = 0, **settings: Any
) -> pd.DataFrame:
    """Call `trial(n, index, rng, **settings)` for each size and index, and gather the records it returns.

    The result is the same for any workers. Name a field `timed_...` if it depends on the clock.
    """
    step = min(_CHUNK, max(1, instances // 10))
    chunks = [(n, k, min(k + step, instances)) for n in sizes for k in range(0, instances, step)]
    if not chunks:
        raise InputError(f"{table}: there must be at least one size and one instance")
    folder, call = os.environ.get(STAGE_VARIABLE), next(_calls)
    paths = {chunk: Path(folder or "", "{}-{}-{}-{}".format(call, *chunk)) for chunk in chunks}
    frames: dict[Chunk, pd.DataFrame] = {}
    progress = tqdm(desc=table, total=sum(stop - first for _, first, stop in chunks), mininterval=2, delay=1)

    def keep(chunk: Chunk, records: str) -> None:
        frames[chunk] = pd.DataFrame(json.loads(records))
        progress.update(chunk[2] - chunk[1])

    for chunk in chunks:
        if folder and (restored := _restore(paths[chunk])):
            keep(chunk, restored)
    if frames:
        progress.write(f"{table}: resuming, with {len(frames)} of {len(chunks)} chunks done", sys.stderr)
    # The partial keeps joblib from scattering the arguments, which a dying dask worker would take with it.
    tasks = [
        joblib.delayed(partial(_run_chunk, trial, table, seed, settings, chunk, source_hash()))()
        for chunk in chunks
        if chunk not in frames
    ]
    with progress, _workers():
        for chunk, records in joblib.Parallel(return_as="generator_unordered", batch_size=1)(tasks):
            if folder:
                with atomic(paths[chunk]) as draft:
                    draft.write_bytes(_sealed(records))
            keep(chunk, records)
    return pd.concat([frames[chunk] for chunk in chunks], ignore_index=True)
