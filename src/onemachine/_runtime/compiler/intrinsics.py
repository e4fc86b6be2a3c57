"""Machine code for the few plain functions that kernels may call: the lanes, and reading the clock.

It names no instruction: LLVM maps it on to whatever vectors the processor has.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing import signature
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin, models, register_model

from .. import budget, simd

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, simd.WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_LANES, _INT, _ROW = _Lanes(), types.int64, types.int64[::1]

REPLACED: set[Callable[..., Any]] = set()


def _define(
    function: Callable[..., Any], result: Any, arguments: list[Any], code: Callable[..., Any]
) -> None:
    """`code` gets LLVM's builder and the arguments' values. An array comes as the address of its data."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        plain = [
            context.make_array(kind)(context, builder, value).data if kind == _ROW else value
            for kind, value in zip(arguments, values, strict=True)
        ]
        return code(builder, *plain)

    template = make_concrete_template(function.__name__, function, [signature(result, *arguments)])
    infer_global(function, types.Function(template))
    lower_builtin(function, *arguments)(lower)
    REPLACED.add(function)


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _load(builder: Any, data: Any, index: Any) -> Any:
    return builder.load(_address(builder, data, index), align=8)


def _store(builder: Any, data: Any, index: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, data, index), align=8)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), simd.WIDTH)(None))


def _choose(comparison: str, builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_signed(comparison, left, right), then, otherwise)


def _less(builder: Any, left: Any, right: Any) -> Any:
    return builder.zext(builder.bitcast(builder.icmp_signed("<", left, right), ir.IntType(simd.WIDTH)), _WORD)


_define(simd.load, _LANES, [_ROW, _INT], _load)
_define(simd.store, types.void, [_ROW, _INT, _LANES], _store)
_define(simd.repeat, _LANES, [_INT], _repeat)
_define(simd.counting, _LANES, [], lambda _: _VECTOR(list(range(simd.WIDTH))))
_define(simd.if_less, _LANES, [_LANES] * 4, partial(_choose, "<"))
_define(simd.if_equal, _LANES, [_LANES] * 4, partial(_choose, "=="))
_define(simd.less, _INT, [_LANES] * 2, _less)
_define(simd.trailing_zeros, _INT, [_INT], lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))
_define(operator.add, _LANES, [_LANES] * 2, ir.IRBuilder.add)
_define(operator.iadd, _LANES, [_LANES] * 2, ir.IRBuilder.add)
_define(operator.mul, _LANES, [_LANES] * 2, ir.IRBuilder.mul)
_define(operator.and_, _LANES, [_LANES] * 2, ir.IRBuilder.and_)
# The optimiser would hoist a plain read of the clock out of the loop.
_define(budget.read_clock, _INT, [_ROW], lambda builder, data: builder.load_atomic(data, "monotonic", 8))
