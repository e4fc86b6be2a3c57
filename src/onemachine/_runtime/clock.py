"""Reading the clock of a time limit, and pausing it while a thread waits for machine code.

The clock is an array of one integer: the microseconds that have been used. One thread advances it (see
`budget.supervise`), and kernels in another thread read it.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

LOADING, COMPILING = "loading", "compiling"

# For each thread's identifier, the reasons why its clock is paused. It is a list because pauses nest.
pauses: defaultdict[int | None, list[str]] = defaultdict(list)


@contextmanager
def paused(reason: str) -> Iterator[None]:
    """Do not count the time that this thread spends in the block against its time limit."""
    reasons = pauses[threading.get_ident()]
    reasons.append(reason)
    try:
        yield
    finally:
        reasons.pop()


def read_clock(clock: NDArray[np.int64]) -> int:
    """Return the clock's value. In compiled code this is an atomic load (see compiler/intrinsics.py)."""
    return int(clock[0])
