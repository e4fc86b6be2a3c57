"""A disk cache of compiled kernels. Whatever is wrong with it costs a compilation, never the answer.

numba's own misses a change to a callee in another file, trusts a damaged file, and has an index that
processes race for. Here an entry is one sealed file, named by all that its machine code rests on.
"""

import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize, sigutils
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from .atomic import read_sealed, write_sealed
from .errors import InputError
from .fingerprint import fingerprint

_TOOLS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
_PATIENCE = 120  # seconds to wait for another process that compiles the same kernel


def _folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "onemachine", "kernels")


@contextmanager
def _sole_compiler(entry: Path) -> Iterator[None]:
    """Wait while another process makes this entry. Without the lock, both would merely do the work."""
    from filelock import FileLock  # slow to import, and a warm start does not need it

    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # a time-out is an OSError too
            entry.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(entry.with_suffix(".lock"), timeout=_PATIENCE))
        yield


class _Loader(pickle.Unpickler):
    """numba would import its versions of numpy's functions, and scipy with them, for unused globals."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_rebuild_env":
            return found
        return lambda home, *rest: found("numba" if str(home).startswith("numba.np.") else home, *rest)


class _Entries(caching.NullCache):  # type: ignore[misc]
    def __init__(self, kernel: "CachedKernel") -> None:
        self.kernel = kernel

    def path(self, signature: Any) -> Path:
        processor = self.kernel.targetctx.codegen().magic_tuple()
        settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        arguments, _ = sigutils.normalize_signature(signature)
        key = fingerprint(self.kernel, arguments, processor, settings, _TOOLS)
        return _folder() / f"{self.kernel.__name__}-{key}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        if data := read_sealed(self.path(signature)):
            rtsys.initialize(context)  # numba would also import its whole compiler, which takes far longer
            with suppress(Exception):  # unpickling can raise anything
                return CompileResult._rebuild(context, *_Loader(io.BytesIO(data)).load())
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses hold in this process only
            with suppress(InputError):
                write_sealed(self.path(signature), serialize.dumps(compiled._reduce()))


class CachedKernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._cache = _Entries(self)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as held:
            if signature not in self.overloads and not os.path.exists(entry := self._cache.path(signature)):
                held.enter_context(_sole_compiler(entry))
            return super().compile(signature)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile a callee once more for each constant that it is called with."""
        plain = {name: numba.types.unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), plain)
