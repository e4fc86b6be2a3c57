"""A disk cache of compiled kernels. Whatever is wrong with it costs a compilation, never the answer.

numba's own misses a change to a callee in another file, trusts a damaged file, and has an index that
processes race for. Here an entry is one sealed file, named by all that its machine code rests on.
"""

import io
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from ..atomic import read_checksummed, write_checksummed
from ..errors import InputError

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


def is_cached(name: str) -> bool:
    return os.path.exists(_folder() / name)


def cached(name: str, context: Any, build: Callable[[], Any]) -> Any:
    """The machine code of that name, which is built and stored if there is none."""
    entry = _folder() / name
    with nullcontext() if is_cached(name) else _sole_compiler(entry):
        if data := read_checksummed(entry):
            rtsys.initialize(context)  # numba would also import its whole compiler, which takes far longer
            with suppress(Exception):  # unpickling can raise anything
                return CompileResult._rebuild(context, *_Loader(io.BytesIO(data)).load())
        compiled = build()
        if not compiled.library.has_dynamic_globals:  # addresses hold in this process only
            with suppress(InputError):
                write_checksummed(entry, serialize.dumps(compiled._reduce()))
        return compiled
