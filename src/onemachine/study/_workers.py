"""Running tasks in parallel: in local processes through joblib, or on a dask cluster.

A worker may die, as when the system runs out of memory. Its tasks are then run again, so no result is ever
missing from a run that succeeds.
"""

import math
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, wait
from contextlib import contextmanager, nullcontext, suppress

from .._runtime.errors import InputError
from ._extras import require

Tasks = dict[str, Callable[[], bytes]]
# Runs tasks, and yields the name and result of each. It leaves out those that were lost with a worker.
Backend = Callable[[Tasks], Iterator[tuple[str, bytes]]]

_WAIT_FOR_NEW_WORKERS = 60  # seconds, after a cluster has lost all its workers
_RUN_ALONE = 16  # tasks, after a worker has died


def worker_count() -> int:
    """The number of local processes: ONEMACHINE_WORKERS, or else one for each core."""
    from joblib import cpu_count  # unlike os.cpu_count, it respects a container's limit

    text = os.environ.get("ONEMACHINE_WORKERS") or str(cpu_count())
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"ONEMACHINE_WORKERS must be a whole number from 1, not {text!r}")
    return int(text)


def _run_locally(tasks: Tasks) -> Iterator[tuple[str, bytes]]:
    """The local backend. joblib keeps its workers between calls, and needs none if the count is 1."""
    from joblib import Parallel, delayed, parallel_config

    # Workers ignore Ctrl-C, because Jupyter interrupts a kernel's children even on a clean exit.
    ignore_ctrl_c = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    with parallel_config("loky", inner_max_num_threads=1, max_nbytes=None, **ignore_ctrl_c):
        parallel = Parallel(worker_count(), return_as="generator_unordered", batch_size=1)
    with suppress(BrokenExecutor):
        yield from parallel(delayed(lambda name, task: (name, task()))(*item) for item in tasks.items())


@contextmanager
def _cluster(address: str) -> Iterator[Backend]:
    """The backend for a dask scheduler. joblib's own would wait for ever once all workers are gone."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"ONEMACHINE_SCHEDULER: no dask scheduler answers at {address}: {error}") from None
    give_up_at = math.inf  # a job queue may take hours to supply the first worker

    def has_workers() -> bool:
        try:
            return bool(client.nthreads())
        except (OSError, AttributeError):  # a client that has lost its scheduler sets that attribute to None
            raise CancelledError from None

    def run(tasks: Tasks) -> Iterator[tuple[str, bytes]]:
        nonlocal give_up_at
        if not has_workers():
            print(f"Waiting for a worker to join {address} ...", file=sys.stderr, flush=True)
        running = {client.get_executor(pure=False).submit(task): name for name, task in tasks.items()}
        while running:
            if has_workers():
                give_up_at = time.monotonic() + _WAIT_FOR_NEW_WORKERS
            elif time.monotonic() > give_up_at:
                first = next(iter(running.values()))
                raise InputError(f"all workers of {address} are gone, with this unfinished: {first}")
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                with suppress(distributed.KilledWorker):
                    yield running.pop(future), future.result()

    try:
        with client:
            yield run
    except CancelledError:
        raise InputError(f"the dask scheduler at {address} no longer answers") from None


def results_of(tasks: Tasks) -> Generator[tuple[str, bytes], None, None]:
    """Run the tasks, and yield each one's name and result as it finishes.

    A worker's death also fails tasks that did not cause it. So after a death the first unfinished tasks run
    one at a time, and the run ends with an error only if one of them kills a worker even then.
    """
    address, unfinished = os.environ.get("ONEMACHINE_SCHEDULER"), dict(tasks)
    with _cluster(address) if address else nullcontext(_run_locally) as run:
        while unfinished:
            for name, result in run(dict(unfinished)):
                del unfinished[name]
                yield name, result
            for name in list(unfinished)[:_RUN_ALONE]:
                if not (alone := list(run({name: unfinished.pop(name)}))):
                    raise InputError(f"{name}: this chunk kills its workers, perhaps for lack of memory")
                yield from alone
