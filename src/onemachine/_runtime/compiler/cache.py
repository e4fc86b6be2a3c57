"""A cache of compiled kernels on disk, and the numba dispatcher that uses it.

numba's own cache misses an edit to a callee in another file, trusts a damaged file, and has an index that
processes race for. Here each kernel has a folder, which is named by its fingerprint. The folder holds one
checksummed file for each combination of argument types. A missing, damaged or unwritable file costs a
compilation, and never changes a result.

This module relies on numba's internals. If one is missing when the module is imported, `dispatch` falls back
on `numba.jit`. If one fails later, `_CachingDispatcher.compile` falls back on numba's own compilation.
"""

import gc
import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize, sigutils
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from .. import clock
from ..atomic import read_checksummed, write_checksummed
from ..definition import KernelDefinition
from ..errors import InputError
from .fallback import PUBLIC_OPTIONS, warn_of_fallback
from .fingerprint import Fingerprint

_LOCK_TIMEOUT = 120  # The seconds to wait for another process that is compiling the same kernel.
_OPTIONS = PUBLIC_OPTIONS | {"no_cfunc_wrapper": True}
_VERSIONS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__

# numba would reject an unknown option only when it compiles, which is too late to fall back on `numba.jit`.
for _option in "_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper":
    getattr(CPUDispatcher.targetdescr.options, _option)


def caching_dispatcher(kernel: KernelDefinition) -> tuple[Any, Any]:
    """Return a new dispatcher, and the global names that it depends on (see `Fingerprint.bindings`)."""
    with global_compiler_lock:  # Benchmarks and trials leave out the time during which this lock is held.
        fingerprint = Fingerprint(kernel)
        return _CachingDispatcher(kernel, fingerprint), fingerprint.bindings


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """numba's dispatcher, with a name that is unique to one version of a kernel."""

    def __init__(self, function: FunctionType, key: str, options: dict[str, bool]) -> None:
        # Machine code is linked by name. Without the key, a caller could be linked to an older version.
        renamed = FunctionType(
            function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
        )
        renamed.__qualname__ = f"{function.__name__}_{key[:8]}"
        super().__init__(renamed, {}, _OPTIONS | options)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Treat constant arguments as variables, or numba would compile a callee again for each constant."""
        variables = {name: numba.types.unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), variables)


class _CachingDispatcher(_Dispatcher):
    """A dispatcher that loads its machine code from the cache, or else compiles it and stores it there."""

    def __init__(self, kernel: KernelDefinition, fingerprint: Fingerprint) -> None:
        super().__init__(kernel.function, fingerprint.key, kernel.options)
        self._options, self._key = kernel.options, fingerprint.key
        settings = self.targetctx.codegen().magic_tuple(), numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = Fingerprint(fingerprint.key, settings, _VERSIONS, sorted(_OPTIONS.items())).key
        self._folder = _cache_folder() / f"{self.__name__}-{key}" if fingerprint.cacheable else None

    @property
    def is_cached(self) -> bool:
        """Whether machine code is loaded or on disk, for any types of the arguments."""
        return bool(self.overloads or (self._folder and any(self._folder.glob("[!.]*.bin"))))

    @cached_property
    def callee(self) -> _Dispatcher:
        """The dispatcher that other kernels call.

        An inlined kernel is compiled without the wrapper through which Python would call it, because that
        wrapper can take longer to compile than the kernel does.
        """
        if not self._options.get("forceinline"):
            return self
        return _Dispatcher(self.py_func, self._key, self._options | {"no_cpython_wrapper": True})

    def _compilation_chain_init_hook(self) -> None:
        """Skip numba's slow search for plug-ins. Loading needs none, and the compiler searches anyway."""

    def compile(self, signature: Any) -> Any:
        """numba calls this when it has no machine code for the types of the arguments."""
        with clock.paused(clock.LOADING), global_compiler_lock, _garbage_collection_paused():
            try:
                self._load_or_store(tuple(sigutils.normalize_signature(signature)[0]))
            except Exception as error:  # A changed internal can raise anything.
                super().compile(signature)  # If the kernel itself is at fault, this raises the error again.
                warn_of_fallback(str(error))
            return super().compile(signature)  # It returns at once if the machine code exists by now.

    def _load_or_store(self, argument_types: tuple[Any, ...]) -> None:
        fingerprint = Fingerprint(argument_types)
        if argument_types in self.overloads or not (self._folder and fingerprint.cacheable):
            return
        path = self._folder / f"{fingerprint.key}.bin"
        with nullcontext() if os.path.exists(path) else _locked(path):
            if data := read_checksummed(path):
                rtsys.initialize(self.targetctx)  # numba's usual set-up would import its whole compiler.
                code = CompileResult._rebuild(self.targetctx, *_Unpickler(io.BytesIO(data)).load())
                self.targetctx.insert_user_function(code.entry_point, code.fndesc, [code.library])
                self.add_overload(code)
                return
            super().compile(argument_types)
            code = self.overloads[argument_types]
            if not code.library.has_dynamic_globals:  # Their addresses are valid in this process only.
                with suppress(InputError):
                    write_checksummed(path, serialize.dumps(code._reduce()))


class _Unpickler(pickle.Unpickler):
    """Loads machine code without importing `numba.np` and scipy, whose globals the code never uses."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_rebuild_env":
            return found
        return lambda owner, *rest: found("numba" if str(owner).startswith("numba.np.") else owner, *rest)


def _cache_folder() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache, "onemachine", "kernels")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Wait while another process compiles this file. If locking fails, both simply compile it."""
    from filelock import FileLock  # It is slow to import, and is not needed when everything is cached.

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # A time-out is an OSError too.
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=_LOCK_TIMEOUT))
        yield


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """The collector would search numba's many objects again and again while they are being made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
