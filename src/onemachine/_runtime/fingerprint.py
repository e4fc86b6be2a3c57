"""A digest of all that a kernel's machine code rests on: its own code, its callees and its constants."""

import dis
import hashlib
import inspect
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.dispatcher import Dispatcher
from numba.extending import _Intrinsic

from .source import source_hash

_LIBRARIES = {"builtins", "_heapq", "heapq", "llvmlite", "math", "numba", "numpy", "typing"}
_PLAIN = (type(None), type(...), int, float, complex, str, bytes, slice, np.generic, np.dtype)


def fingerprint(*values: Any) -> str:
    """The same for equal kernels and argument types, in any process and at any path."""
    return hashlib.sha256("\0".join(_describe(values, set())).encode()).hexdigest()[:32]


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    label, parts = _split(value, seen)
    yield repr((label, len(parts)))
    for part in parts:
        yield from _describe(part, seen)


def _split(value: Any, seen: set[FunctionType]) -> tuple[Any, Any]:
    """What a value is in itself, and the further values that it rests on."""
    match value:
        case tuple() | list():
            return getattr(value, "_fields", None), value
        case _ if isinstance(value, _PLAIN):
            return value, ()
        case np.ndarray():
            return (value.dtype, value.shape, value.tobytes()), ()
        case CodeType():
            return (
                value.co_code,
                value.co_exceptiontable,
                value.co_names,
                value.co_varnames,
            ), value.co_consts
        case Dispatcher():
            return sorted(value.targetoptions.items()), _function_parts(value.py_func, seen)
        case _Intrinsic():
            return "intrinsic", _function_parts(value._defn, seen)
        case types.Dispatcher():
            return "kernel", [value.dispatcher]
        case types.BaseTuple():
            return "tuple", [getattr(value, "instance_class", None), *value.types]
        case types.List() | types.ListType():
            return value.name, [value.dtype]
        case types.Type() if _is_ours(type(value)):  # its file also registers its operators
            return Path(inspect.getfile(type(value))).read_bytes(), ()
        case types.Type() | ir.Type():
            return str(value), ()
        case FunctionType() if _is_ours(value):  # an intrinsic's helper
            return "function", _function_parts(value, seen)
        case type() if hasattr(value, "_fields"):
            return (value.__module__, value.__qualname__, value._fields), [value.__new__.__defaults__]
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    if str(module).partition(".")[0] in _LIBRARIES and hasattr(value, "__name__"):
        return (module, value.__name__), ()
    return source_hash(), ()  # it may mean more than shows, so any edit of the package counts


def _is_ours(value: Any) -> bool:
    return str(value.__module__).startswith("onemachine.")


def _function_parts(function: FunctionType, seen: set[FunctionType]) -> list[Any]:
    name = f"{function.__module__}.{function.__qualname__}"
    if function in seen:
        return [name]
    seen.add(function)
    used = [function.__globals__.get(name) for name in _global_names(function.__code__)]
    closed = [cell.cell_contents for cell in function.__closure__ or ()]
    return [name, function.__code__, function.__defaults__, used, closed]


@cache
def _global_names(code: CodeType) -> list[str]:
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    inner = [name for const in code.co_consts if isinstance(const, CodeType) for name in _global_names(const)]
    return sorted({*own, *inner})
