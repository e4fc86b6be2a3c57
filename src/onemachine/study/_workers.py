"""Running tasks in this process, in local ones or on a dask cluster. Lost workers are never passed over."""

import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from functools import cache
from typing import Any, Self, TypeVar

from .._runtime.errors import InputError
from ._extras import require

T = TypeVar("T")
_GRACE = 60  # seconds for which a cluster that has lost all its workers may get new ones
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def worker_count() -> int:
    from joblib import cpu_count  # it knows of containers' limits

    text = os.environ.get("ONEMACHINE_WORKERS") or str(cpu_count())
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"ONEMACHINE_WORKERS must be a whole number from 1, not {text!r}")
    return int(text)


@cache
def _processes(count: int) -> Any:
    """Kept between calls, since a worker takes a second to start."""
    from joblib.externals.loky import ProcessPoolExecutor

    # Jupyter interrupts a kernel's children even on a clean exit.
    deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    return ProcessPoolExecutor(count, timeout=60, env=dict.fromkeys(_THREAD_VARIABLES, "1"), **deaf)


class _Local:
    death: type[Exception] = BrokenExecutor

    def __init__(self, count: int) -> None:
        self.count = count

    def slots(self, unfinished: list[str]) -> int:
        return self.count

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        try:
            future: Future[T] = _processes(self.count).submit(task)
        except BrokenExecutor:
            _processes.cache_clear()
            future = _processes(self.count).submit(task)
        return future

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure:
            _processes(self.count).shutdown(kill_workers=True)
            _processes.cache_clear()


class _Cluster:
    def __init__(self, address: str) -> None:
        distributed = require("distributed", "dask")
        try:
            self.client = distributed.Client(address, timeout=20, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"ONEMACHINE_SCHEDULER: no dask scheduler answers at {address}: {error}"
            ) from None
        self.address, self.death = address, distributed.KilledWorker
        self.submit = self.client.get_executor(pure=False).submit

    def slots(self, unfinished: list[str]) -> int:
        """The workers' threads, once there are any. A queue may take hours to give the first."""
        since = time.monotonic()
        if not (threads := self._threads()):
            print(f"Waiting for a worker to join {self.address} ...", file=sys.stderr, flush=True)
        while not threads:
            if unfinished and time.monotonic() > since + _GRACE:
                raise InputError(
                    f"all workers of {self.address} are gone, with this unfinished: {'; '.join(unfinished)}"
                )
            time.sleep(0.2)
            threads = self._threads()
        return threads

    def _threads(self) -> int:
        try:
            return sum(self.client.nthreads().values())
        except (OSError, AttributeError):  # a client that has lost its scheduler sets it to None
            raise CancelledError from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.client.close()
        if failure is CancelledError:
            raise InputError(f"the dask scheduler at {self.address} no longer answers") from None


def _results_on(workers: _Local | _Cluster, tasks: Mapping[str, Callable[[], T]]) -> Iterator[tuple[str, T]]:
    """A worker's death also fails the tasks beside the guilty one. So each is tried once more, alone."""
    waiting, suspects = deque(tasks), deque[str]()
    running: dict[Future[T], str] = {}
    alone = False
    while waiting or suspects or running:
        slots = workers.slots([*suspects, *running.values()])
        if not running and (alone := bool(suspects)):
            name = suspects.popleft()
            running[workers.submit(tasks[name])] = name
        while waiting and not (alone or suspects) and len(running) < 2 * slots:
            name = waiting.popleft()
            running[workers.submit(tasks[name])] = name
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            name = running.pop(future)
            if not isinstance(future.exception(), workers.death):
                yield name, future.result()
            elif alone:
                raise InputError(f"{name}: this chunk kills its workers, perhaps for lack of memory")
            else:
                suspects.append(name)


def results_of(tasks: Mapping[str, Callable[[], T]]) -> Generator[tuple[str, T], None, None]:
    """Each task's name and result, as they finish."""
    address = os.environ.get("ONEMACHINE_SCHEDULER")
    if not address and worker_count() == 1:
        yield from ((name, task()) for name, task in tasks.items())
        return
    with _Cluster(address) if address else _Local(worker_count()) as workers:
        yield from _results_on(workers, tasks)
