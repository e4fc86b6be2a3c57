"""Kernels: hot loops, written as plain functions, which numba compiles when they are first needed.

A kernel may also run as plain Python (see `interpreter`), so it must mean the same in both forms.
docs/extending.md has the rules for writing one.
"""

import operator
import sys
from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from . import clock, interpreter
from .definition import KernelDefinition

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# It is above every objective value (see MAX_MAGNITUDE), and a few such values can be added to it in 64 bits.
INFINITY = 2**62

F = TypeVar("F", bound=Callable[..., Any])

_kernels: dict[tuple[str, str], "Kernel"] = {}  # Every top-level kernel, by module and name.


class Kernel(KernelDefinition):
    """A function that runs either as machine code or as plain Python."""

    def __init__(self, function: FunctionType, options: dict[str, bool]) -> None:
        self.function, self.options = function, options
        self._compiled: tuple[Any, Any] | None = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if interpreter.is_required() or (interpreter.is_preferred() and not is_cached(self)):
            return interpreter.run(self.function, *arguments, **keywords)
        return self.dispatcher(*arguments, **keywords)

    def __reduce__(self) -> str:
        """Pickle a kernel by its name, as Python does for functions."""
        return str(self.function.__qualname__)

    @property
    def dispatcher(self) -> Any:
        """The numba object that compiles the function for its arguments' types, and runs the machine code.

        Machine code has its callees and global constants built in. So a new dispatcher is made whenever one
        of those names has been bound to another object, as happens when a module is reloaded.
        """
        if self._compiled:
            dispatcher, (namespaces, names, values) = self._compiled
            if all(map(operator.is_, map(dict.get, namespaces, names), values)):
                return dispatcher
        with clock.paused(clock.LOADING):
            from .compiler.dispatch import dispatcher_for

            self._compiled = dispatcher_for(self)
        return self._compiled[0]

    @property
    def _numba_type_(self) -> Any:
        """numba reads this attribute when compiled code calls the kernel."""
        from .compiler.dispatch import type_of_callee

        return type_of_callee(self)


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel can run as machine code without being compiled: it is loaded, or it is on disk.

    The answer is False until the process has imported numba, which takes longer than solving a small
    instance. It ignores the types of the arguments, since nearly every kernel is called with one set of them.
    """
    if "numba" not in sys.modules or interpreter.is_required():
        return False
    return bool(getattr(cast(Kernel, function).dispatcher, "is_cached", False))


def _define(function: F, **options: bool) -> F:
    """Make a kernel. If its module is being reloaded, update the old object, which other modules hold."""
    new = Kernel(cast(FunctionType, function), options)
    if not function.__qualname__.isidentifier():  # A lambda or a nested function has no unique name.
        return cast(F, new)
    existing = _kernels.setdefault((function.__module__, function.__qualname__), new)
    vars(existing).update(vars(new))
    return cast(F, existing)


def kernel(function: F) -> F:
    """Make `function` a kernel. Its machine code releases the GIL, so that the clock advances meanwhile."""
    return _define(function, _nrt=True)


def bare_kernel(function: F) -> F:
    """Make a kernel that creates no array. It skips numba's reference counting, which can be costly."""
    return _define(function, _nrt=False)


def inlined(function: F) -> F:
    """Make a bare kernel that the compiler copies into its callers."""
    return _define(function, _nrt=False, forceinline=True)
