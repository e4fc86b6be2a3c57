"""Compiling hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .cache import CachedKernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# Above every objective value (see MAX_MAGNITUDE), and still safe to add a few values to.
INFINITY = 2**62

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: bool) -> F:
    if numba.config.DISABLE_JIT:
        return function
    usual = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(F, CachedKernel(function, locals={}, targetoptions=usual | options))


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so that a clock can tick beside it."""
    return _compile(function, _nrt=True)


def bare_kernel(function: F) -> F:
    """A kernel that creates no array. It counts no references, which can cost more than the work."""
    return _compile(function, _nrt=False)


def inlined(function: F) -> F:
    """A bare kernel that is copied into its callers."""
    return _compile(function, _nrt=False, forceinline=True)
