"""Time and memory limits that hold inside kernels."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from .kernel import INFINITY, Ints, inlined

T = TypeVar("T")
GIGABYTE = 10**9
DEFAULT_MEMORY_GB = 4.0


class Budget(NamedTuple):
    """A deadline in microseconds on a shared clock, and the bytes that a method's tables may take."""

    clock: Ints
    deadline: int
    memory: int

    @property
    def spent(self) -> bool:
        return bool(self.clock[0] >= self.deadline)

    @property
    def timed(self) -> bool:
        return self.deadline < INFINITY

    @property
    def seconds_left(self) -> float:
        return max(0, self.deadline - int(self.clock[0])) / 1e6

    def share(self, fraction: float) -> "Budget":
        """A budget for that fraction of the time that is left."""
        now = int(self.clock[0])
        if not self.timed or now >= self.deadline:
            return self
        return self._replace(deadline=now + int(fraction * (self.deadline - now)))


UNLIMITED = Budget(np.zeros(1, np.int64), INFINITY, int(DEFAULT_MEMORY_GB * GIGABYTE))


def _load_first(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 8)

    return numba.int64(array), generate


# The optimiser would hoist a plain read of the clock out of the loop.
_atomic_first = intrinsic(_load_first)


@inlined
def spent(budget: Budget) -> bool:
    """`Budget.spent`, for kernels."""
    return bool(_atomic_first(budget.clock) >= budget.deadline)


class _Depth(event.Listener):  # type: ignore[misc]
    """Counts how many events of one kind are under way."""

    depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1


def supervise(
    work: Callable[[Budget], T], seconds: float | None, gigabytes: float, tick: Callable[[float, bool], None]
) -> tuple[T, float, bool]:
    """Run `work` in a thread while this one advances its clock and listens for Ctrl-C.

    The clock stands still while numba compiles or loads code. `tick` gets the seconds so far and whether
    numba is compiling. Returns the work's result, the seconds, and whether it was interrupted.
    """
    deadline = INFINITY if seconds is None else int(min(seconds * 1e6, INFINITY))
    budget = Budget(np.zeros(1, np.int64), deadline, int(min(gigabytes * GIGABYTE, INFINITY)))
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work(budget))
        except BaseException as error:
            future.set_exception(error)

    loading, compiling = _Depth(), _Depth()
    elapsed, interrupted, finished = 0.0, False, False
    with (
        event.install_listener("numba:compiler_lock", loading),
        event.install_listener("numba:compile", compiling),
    ):
        before = time.perf_counter()
        threading.Thread(target=run, daemon=True).start()
        try:
            while not finished:
                try:
                    paused = loading.depth > 0
                    finished = bool(wait([future], timeout=0.002).done)
                    now = time.perf_counter()
                    elapsed += 0 if paused or loading.depth > 0 else now - before
                    before = now
                    budget.clock[0] = INFINITY if interrupted else int(elapsed * 1e6)
                    tick(elapsed, compiling.depth > 0)
                except KeyboardInterrupt:
                    if interrupted:
                        raise
                    interrupted = True
        finally:
            budget.clock[0] = INFINITY
    return future.result(), elapsed, interrupted
