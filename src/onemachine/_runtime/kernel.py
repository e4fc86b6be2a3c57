"""Compiling hot loops, with a disk cache that cannot go stale."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .source import digest, files_behind

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# Above every objective value (see MAX_MAGNITUDE), and still safe to add a few values to.
INFINITY = 2**62

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_folder(module: Path) -> str | None:
    """A folder for this module and its imports: numba alone misses a change to a callee in another file."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "onemachine", digest(files_behind(module)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


def _compile(function: F, **options: bool) -> F:
    folder = _cache_folder(Path(function.__code__.co_filename))
    compiler = numba.njit(
        nogil=True, cache=bool(folder), error_model="numpy", no_cfunc_wrapper=True, **options
    )
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        return cast(F, compiler(function))
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so that a clock can tick beside it."""
    return _compile(function, _nrt=True)


def bare_kernel(function: F) -> F:
    """A kernel that creates no array. It counts no references, which can cost more than the work."""
    return _compile(function, _nrt=False)


def inlined(function: F) -> F:
    """A bare kernel that is copied into its callers."""
    return _compile(function, _nrt=False, forceinline=True)
