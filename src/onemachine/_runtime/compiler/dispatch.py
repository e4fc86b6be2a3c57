"""Making a kernel's dispatcher: the numba object that compiles a function and runs its machine code."""

import threading
from functools import partial
from typing import Any

import numba
from numba.core import event
from numba.extending import typeof_impl

from .. import clock, interpreter
from ..definition import KernelDefinition
from .fallback import PUBLIC_OPTIONS, warn_of_fallback
from .fingerprint import Fingerprint


class _PauseClock(event.Listener):  # type: ignore[misc]
    """Stops a thread's clock while numba compiles in that thread."""

    def on_start(self, _: Any) -> None:
        clock.pauses[threading.get_ident()].append(clock.COMPILING)

    def on_end(self, _: Any) -> None:
        del clock.pauses[threading.get_ident()][-1:]  # It is empty if compiling began before this import.


event.register("numba:compile", _PauseClock())


def dispatcher_for(kernel: KernelDefinition) -> tuple[Any, Any]:
    """Return a new dispatcher, and the global names that it depends on (see `Fingerprint.bindings`)."""
    if numba.config.DISABLE_JIT:
        return partial(interpreter.run, kernel.function), Fingerprint(kernel).bindings
    try:
        from .cache import caching_dispatcher

        return caching_dispatcher(kernel)
    except (ImportError, AttributeError, TypeError) as error:
        warn_of_fallback(str(error))
        return numba.jit(**PUBLIC_OPTIONS)(kernel.function), Fingerprint(kernel).bindings


def type_of_callee(kernel: Any, _context: Any = None) -> Any:
    """Return the numba type through which compiled code calls a kernel."""
    return numba.typeof(getattr(kernel.dispatcher, "callee", kernel.dispatcher))


typeof_impl.register(KernelDefinition)(type_of_callee)
