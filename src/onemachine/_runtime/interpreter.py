"""Running kernels as plain Python, with the same results as their machine code, and deciding when to do so.

Importing numba and compiling take seconds, while a small instance is solved in plain Python in a fraction of
one. The process is therefore in one of three execution modes:

- "auto", the default: a kernel is compiled, except inside a `prefer_interpreter` block when its machine
  code is not cached yet.
- "compiled": every kernel is compiled. Tests use this, and so does anything that measures running times.
- "interpreted": no kernel is compiled.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, Literal, Protocol, Self

import numpy as np

from .definition import KernelDefinition

Mode = Literal["auto", "compiled", "interpreted"]

MAX_INTERPRETED_JOBS = 12  # Plain Python solves this many jobs in about the time that numba takes to import.
_SHARE_OF_TIME_LIMIT = 0.4  # Plain Python may use this much. The rest is left for compiled code.

# The CPU seconds for which the mode "auto" may still interpret kernels in this process. A process that needs
# more is solving many instances, so compiling pays off for it.
seconds_left = 3.0

_modes: list[Mode] = ["auto"]  # The last one is in force.


class _Budget(Protocol):
    """The part of `budget.Budget` that is needed here. That module imports this one."""

    @property
    def spent(self) -> bool: ...

    def share(self, fraction: float) -> Self: ...


class _ThreadState(threading.local):
    interpreting = False  # A kernel is running as plain Python, so its callees must too.
    prefers_python = False  # The thread is inside a `prefer_interpreter` block.
    budgets: tuple[_Budget, _Budget] | None = None  # Plain Python's share of the time limit, and the whole.


class _KernelNumpy(threading.local):
    """numpy as compiled code sees it: `np.random` is a stream of this thread's own, not the user's."""

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = np.random.RandomState() if name == "random" else getattr(np, name)
        return vars(self)[name]


_state, _kernel_numpy = _ThreadState(), _KernelNumpy()


@contextmanager
def execution_mode(mode: Mode) -> Iterator[None]:
    """Put the whole process in that mode for the duration of the block."""
    _modes.append(mode)
    try:
        yield
    finally:
        # Blocks in different threads may end in any order, so this entry need not be the last.
        del _modes[-1 - _modes[::-1].index(mode)]


@contextmanager
def prefer_interpreter(condition: bool, budget: _Budget | None = None) -> Iterator[None]:
    """If `condition` holds, mark the block as too little work to be worth compiling for.

    In the mode "auto", its kernels then run as plain Python unless their machine code is cached. This ends
    early if the process has no `seconds_left`, or if the block has used its share of `budget`.
    """
    earlier = _state.prefers_python, _state.budgets
    if condition and not _state.prefers_python:
        _state.prefers_python = True
        _state.budgets = (budget.share(_SHARE_OF_TIME_LIMIT), budget) if budget else None
    try:
        yield
    finally:
        _state.prefers_python, _state.budgets = earlier


def is_required() -> bool:
    """Whether this thread must interpret a kernel, even if its machine code is cached."""
    return _state.interpreting or _modes[-1] == "interpreted"


def is_preferred() -> bool:
    """Whether this thread should interpret a kernel whose machine code is not cached."""
    if not _state.prefers_python or seconds_left <= 0 or _modes[-1] != "auto":
        return False
    if not _state.budgets:
        return True
    share, whole = _state.budgets
    # Once the whole time limit is used, compiled code would return at once too, so compiling gains nothing.
    return whole.spent or not share.spent


def run(function: FunctionType, /, *arguments: Any, **keywords: Any) -> Any:
    """Run a kernel's function as plain Python.

    As in compiled code, numpy's integers overflow without a warning, and the result holds Python's own
    numbers in place of numpy's.
    """
    global seconds_left
    function = _python_copy(function, {})
    if _state.interpreting:
        return function(*arguments, **keywords)
    _state.interpreting, began = True, time.thread_time()
    try:
        with np.errstate(all="ignore"):
            return _with_python_numbers(function(*arguments, **keywords))
    finally:
        _state.interpreting = False
        if _modes[-1] == "auto":
            seconds_left -= time.thread_time() - began


def _python_copy(function: FunctionType, copies: dict[FunctionType, FunctionType]) -> FunctionType:
    """Copy a function, so that it draws from the kernels' random stream and calls copies of its callees.

    Calling the copies directly is faster than going through `Kernel.__call__`. `copies` collects them.
    """
    if function not in copies:
        code, namespace = function.__code__, dict(function.__globals__)
        copies[function] = FunctionType(code, namespace, None, function.__defaults__, function.__closure__)
        if "random" in code.co_names:
            namespace["np"] = _kernel_numpy
        for name in code.co_names:
            if isinstance(namespace.get(name), KernelDefinition):
                namespace[name] = _python_copy(namespace[name].function, copies)
    return copies[function]


def _with_python_numbers(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_with_python_numbers, result))
    return result.item() if isinstance(result, np.generic) else result
