"""Vectors of `LANES` numbers for kernels, which the compiler keeps in the processor's widest registers.

Numba vectorises short loops over rows poorly: it checks them for overlap and stores after every step.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .jit import Array

LANES = 32
_CACHE_LINE = 64


def empty_lanes(shape: tuple[int, ...], kind: type = np.float64) -> Array:
    """An array with a last axis of `LANES` added, whose rows start on cache lines."""
    size = math.prod(shape) * LANES * np.dtype(kind).itemsize
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(kind).reshape(*shape, LANES)


class _Vector(types.Type):
    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"vector({scalar})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.scalar).get_value_type(), LANES))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = signature.args[0]
    data = context.make_array(table)(context, builder, arguments[0]).data
    rows = builder.bitcast(data, ir.VectorType(ir.IntType(8), LANES * table.dtype.bitwidth // 8).as_pointer())
    row = builder.gep(rows, [context.cast(builder, arguments[1], signature.args[1], types.int64)])
    return builder.bitcast(row, context.get_value_type(_Vector(table.dtype)).as_pointer())


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _Vector) -> Any:
    """The value as a vector: a single number goes into every lane."""
    if isinstance(given, _Vector):
        return value
    empty = cgutils.get_null_value(context.get_value_type(wanted))
    one = builder.insert_element(empty, context.cast(builder, value, given, wanted.scalar), ir.IntType(32)(0))
    return builder.shuffle_vector(one, empty, cgutils.get_null_value(ir.VectorType(ir.IntType(32), LANES)))


@intrinsic
def load(typing_context: Any, table: Any, row: Any) -> Any:
    """A row of a C-ordered array whose last axis has length `LANES`, counting rows across all axes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, signature, arguments), align=4)

    return _Vector(table.dtype)(table, row), emit


@intrinsic
def store(typing_context: Any, table: Any, row: Any, value: Any) -> Any:
    """Write a vector, or one number in every lane, into a row."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _spread(context, builder, arguments[2], value, _Vector(table.dtype))
        builder.store(vector, _row(context, builder, signature, arguments), align=4)

    return types.void(table, row, value), emit


def _by_lane(
    on_integers: Callable[..., Any], on_reals: Callable[..., Any] | None, compares: bool = False
) -> Any:
    """An operation on a vector and either another vector or a number."""

    @intrinsic
    def operation(typing_context: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            build: Any = on_reals if isinstance(left.scalar, types.Float) else on_integers
            return build(builder, arguments[0], _spread(context, builder, arguments[1], right, left))

        return (_Vector(types.boolean) if compares else left)(left, right), emit

    return operation


def _keeping(sign: str, compare: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(getattr(builder, compare)(sign, a, b), a, b)


def _comparing(sign: str, compare: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, compare)(sign, a, b)


plus = _by_lane(ir.IRBuilder.add, ir.IRBuilder.fadd)
minus = _by_lane(ir.IRBuilder.sub, ir.IRBuilder.fsub)
times = _by_lane(ir.IRBuilder.mul, ir.IRBuilder.fmul)
over = _by_lane(ir.IRBuilder.sdiv, ir.IRBuilder.fdiv)
bits_of = _by_lane(ir.IRBuilder.and_, None)
least = _by_lane(_keeping("<", "icmp_signed"), _keeping("<", "fcmp_ordered"))
most = _by_lane(_keeping(">", "icmp_signed"), _keeping(">", "fcmp_ordered"))
below = _by_lane(_comparing("<", "icmp_signed"), _comparing("<", "fcmp_ordered"), compares=True)
above = _by_lane(_comparing(">", "icmp_signed"), _comparing(">", "fcmp_ordered"), compares=True)
equal = _by_lane(_comparing("==", "icmp_signed"), _comparing("==", "fcmp_ordered"), compares=True)


@intrinsic
def where(typing_context: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where the condition holds, and `otherwise` in the rest."""
    kind = chosen if isinstance(chosen, _Vector) else _Vector(types.float64)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = (_spread(context, builder, arguments[at], signature.args[at], kind) for at in (1, 2))
        return builder.select(arguments[0], *values)

    return kind(condition, chosen, otherwise), emit


@intrinsic
def anywhere(typing_context: Any, condition: Any) -> Any:
    """Whether the condition holds in any lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.is_true(builder, builder.bitcast(arguments[0], ir.IntType(LANES)))

    return types.boolean(condition), emit


@intrinsic
def mask_of(typing_context: Any, condition: Any) -> Any:
    """The condition as an integer with a bit for each lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.IntType(LANES))

    return types.uint32(condition), emit


@intrinsic
def lanes_of(typing_context: Any, mask: Any) -> Any:
    """The inverse of `mask_of`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.VectorType(ir.IntType(1), LANES))

    return _Vector(types.boolean)(types.uint32), emit
