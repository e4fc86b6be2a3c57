"""Running kernels as plain Python, with the results that their machine code gives."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from .budget import Budget

MAX_INTERPRETED_JOBS = 12  # so many are solved in about the time that numba takes to load
_SHARE = 0.4  # of a time limit; the rest is left to machine code

# Seconds of plain Python that are left. A process that needs more has many tables, and gains by compiling.
# What measures times sets it to 0.
allowance = 3.0


class _State(threading.local):
    brief = False  # this thread's work is not worth compiling
    budgets: "tuple[Budget, Budget] | None" = None  # plain Python's share, and the whole
    inside = False  # a kernel is running as plain Python


class _Numpy(threading.local):
    """numpy as a compiled kernel sees it: `random` is each thread's own stream, and not the user's."""

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = np.random.RandomState() if name == "random" else getattr(np, name)
        return vars(self)[name]


state, _numpy = _State(), _Numpy()


@contextmanager
def uncompiled(brief: bool, budget: "Budget | None" = None) -> Iterator[None]:
    """If the work is `brief`, kernels whose machine code is not at hand run as plain Python."""
    earlier = state.brief, state.budgets
    if brief and not state.brief:
        state.brief, state.budgets = True, (budget.share(_SHARE), budget) if budget else None
    try:
        yield
    finally:
        state.brief, state.budgets = earlier


def is_allowed() -> bool:
    if not state.brief or allowance <= 0:
        return False
    if not state.budgets:
        return True
    share, whole = state.budgets
    return whole.spent or not share.spent  # once all time is gone, machine code could do no more


def run(function: FunctionType, /, *arguments: Any, **keywords: Any) -> Any:
    """numpy's integers wrap round in silence, and Python gets its own numbers back."""
    global allowance
    function = _plain(function, {})
    if state.inside:
        return function(*arguments, **keywords)
    state.inside, began = True, time.thread_time()
    try:
        with np.errstate(all="ignore"):
            return _boxed(function(*arguments, **keywords))
    finally:
        state.inside = False
        allowance -= time.thread_time() - began


def _plain(function: FunctionType, made: dict[FunctionType, FunctionType]) -> FunctionType:
    """A copy that draws from the kernels' own stream, and calls its callees directly, which is faster."""
    if function not in made:
        code, names = function.__code__, dict(function.__globals__)
        made[function] = FunctionType(code, names, None, function.__defaults__, function.__closure__)
        if "random" in code.co_names:
            names["np"] = _numpy
        for name in code.co_names:
            if hasattr(type(names.get(name)), "dispatcher"):  # a kernel
                names[name] = _plain(names[name].function, made)
    return made[function]


def _boxed(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_boxed, result))
    return result.item() if isinstance(result, np.generic) else result
