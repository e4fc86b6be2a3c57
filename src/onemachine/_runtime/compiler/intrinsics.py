"""Machine code for the functions in `simd`, and for `clock.read_clock`.

Each is written in LLVM's intermediate language, which names no particular processor. LLVM translates it to
whatever vector instructions the machine has. Only the public `numba.extending` is used. Its `type_callable`
and `lower_builtin` attach machine code to an existing Python function, which the interpreter still needs.
`intrinsic` cannot do that without an `overload` of each function, which is compiled separately.
"""

import operator
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from .. import clock, simd

_LLVM_INT = ir.IntType(64)
_LLVM_VECTOR = ir.VectorType(_LLVM_INT, simd.WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    """numba's type for a SIMD vector."""

    def __init__(self) -> None:
        super().__init__("simd_vector")


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LLVM_VECTOR))
_VECTOR, _INT, _ARRAY = _VectorType(), types.int64, types.int64[::1]

REPLACED: set[Callable[..., Any]] = set()  # The Python functions that have machine code here.


def _define(function: Callable[..., Any], signature: Any, emit: Callable[..., Any]) -> None:
    """Make compiled calls of `function` run the instructions that `emit` writes.

    `emit` gets LLVM's instruction builder and the arguments. An array is passed as the address of its data.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data if kind == _ARRAY else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        return emit(builder, *arguments)

    def typer(*_: Any) -> Any:
        """Offer the one signature. numba converts the arguments to it, or looks for another definition."""
        return signature

    type_callable(function)(lambda _context: wraps(function)(typer))
    lower_builtin(function, *signature.args)(generate)
    REPLACED.add(function)


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _LLVM_VECTOR.as_pointer())


def _load(builder: Any, data: Any, index: Any) -> Any:
    return builder.load(_address(builder, data, index), align=8)


def _store(builder: Any, data: Any, index: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, data, index), align=8)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_LLVM_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), simd.WIDTH)(None))


def _select(comparison: str, builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_signed(comparison, left, right), then, otherwise)


def _less(builder: Any, left: Any, right: Any) -> Any:
    mask = builder.bitcast(builder.icmp_signed("<", left, right), ir.IntType(simd.WIDTH))
    return builder.zext(mask, _LLVM_INT)


_define(simd.load, _VECTOR(_ARRAY, _INT), _load)
_define(simd.store, types.void(_ARRAY, _INT, _VECTOR), _store)
_define(simd.repeat, _VECTOR(_INT), _repeat)
_define(simd.counting, _VECTOR(), lambda _: _LLVM_VECTOR(list(range(simd.WIDTH))))
_define(simd.if_less, _VECTOR(*[_VECTOR] * 4), partial(_select, "<"))
_define(simd.if_equal, _VECTOR(*[_VECTOR] * 4), partial(_select, "=="))
_define(simd.less, _INT(_VECTOR, _VECTOR), _less)
_define(simd.trailing_zeros, _INT(_INT), lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))
_define(operator.add, _VECTOR(_VECTOR, _VECTOR), ir.IRBuilder.add)
_define(operator.iadd, _VECTOR(_VECTOR, _VECTOR), ir.IRBuilder.add)
_define(operator.mul, _VECTOR(_VECTOR, _VECTOR), ir.IRBuilder.mul)
_define(operator.and_, _VECTOR(_VECTOR, _VECTOR), ir.IRBuilder.and_)
# The optimiser would move an ordinary read of the clock out of a loop, so that the loop never saw it change.
_define(clock.read_clock, _INT(_ARRAY), lambda builder, data: builder.load_atomic(data, "monotonic", 8))
