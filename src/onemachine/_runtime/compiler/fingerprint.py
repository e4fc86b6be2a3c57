"""A hash of everything that a kernel's machine code depends on: its bytecode, callees and constants.

File paths and line numbers are left out, so a copy of the package at another path shares the cache, and an
edited comment compiles nothing again.
"""

import dis
import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

from ..definition import KernelDefinition
from .intrinsics import REPLACED

# Names from these libraries are hashed by name. The cache adds the versions of Python, numba and numpy.
_LIBRARIES = {"builtins", "_heapq", "heapq", "math", "numba", "numpy", "typing"}
_SCALARS = (type(None), type(...), int, float, complex, str, bytes, slice, np.generic, np.dtype)
_INTRINSICS_HASH = hashlib.sha256(Path(__file__).with_name("intrinsics.py").read_bytes()).digest()


class Fingerprint:
    """The hash of some kernels, numba types and constants.

    `key` is the same for equal values, in any process. `cacheable` is False if they include an object whose
    meaning cannot be hashed. The key is then random, and the machine code must not be stored.
    """

    def __init__(self, *values: Any) -> None:
        self._reads: dict[tuple[int, str], tuple[dict[str, Any], str, Any]] = {}
        self.cacheable = True
        self._seen: set[FunctionType] = set()
        self.key = hashlib.sha256("\0".join(self._describe(values)).encode()).hexdigest()[:32]

    @property
    def bindings(self) -> tuple[tuple[Any, ...], ...]:
        """The names that were looked up, as three parallel tuples: namespaces, names and values."""
        return tuple(zip(*self._reads.values(), strict=True))

    def _describe(self, value: Any) -> Iterator[str]:
        """Describe a value, and recursively all that it depends on, as a sequence of texts."""
        label, parts = self._split(value)
        yield repr((label, len(parts)))
        for part in parts:
            yield from self._describe(part)

    def _split(self, value: Any) -> tuple[Any, Any]:
        """Return a label whose `repr` identifies the value itself, and the other values that it uses."""
        match value:
            case tuple() | list():
                return getattr(value, "_fields", None), value
            case _ if isinstance(value, _SCALARS):
                return value, ()
            case np.ndarray():
                return (value.dtype, value.shape, value.tobytes()), ()
            case CodeType():
                code = value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
                return code, value.co_consts
            case KernelDefinition():
                function = self._read(vars(value), "function")  # Reloading its module replaces it.
                return sorted(value.options.items()), self._function_parts(function)
            case _ if is_jitted(value):
                return sorted(value.targetoptions.items()), self._function_parts(value.py_func)
            case FunctionType() if value in REPLACED:
                return (value.__name__, _INTRINSICS_HASH), ()
            case types.Dispatcher():
                return "kernel", [value.dispatcher]
            case types.BaseTuple():
                return "tuple", [getattr(value, "instance_class", None), *value.types]
            case types.List() | types.ListType():
                return value.name, [value.dtype]
            case types.Type():
                return str(value), ()
            case type() if hasattr(value, "_fields"):  # The class of a named tuple.
                return (value.__module__, value.__qualname__, value._fields), [value.__new__.__defaults__]
            case ModuleType():
                return value.__name__, ()
        if _in_library(getattr(value, "__module__", None)) and hasattr(value, "__name__"):
            return (value.__module__, value.__name__), ()
        self.cacheable = False
        return os.urandom(16), ()

    def _read(self, namespace: dict[str, Any], name: str) -> Any:
        """Look a name up, and record it for `bindings`."""
        if name in namespace:
            self._reads[id(namespace), name] = namespace, name, namespace[name]
        return namespace.get(name)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        """Return a function's name, code and defaults, and the values of the outer names that it uses."""
        name = f"{function.__module__}.{function.__qualname__}"
        if function in self._seen:
            return [name]
        self._seen.add(function)
        code = function.__code__
        used = [self._read(function.__globals__, name) for name in _names(code, ("LOAD_GLOBAL",))]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        modules: set[ModuleType] = set()
        for value in used:  # The list grows during the loop, to follow package.module.CONSTANT.
            if isinstance(value, ModuleType) and not _in_library(value.__name__) and value not in modules:
                modules.add(value)
                used += [self._read(vars(value), name) for name in _names(code, ("LOAD_ATTR", "LOAD_METHOD"))]
        return [name, code, function.__defaults__, used]


def _in_library(module: str | None) -> bool:
    return str(module).partition(".")[0] in _LIBRARIES


@cache
def _names(code: CodeType, operations: tuple[str, ...]) -> list[str]:
    """Return the names that those bytecode operations load, in the code and in its nested functions."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names.update(_names(constant, operations))
    return sorted(names)
