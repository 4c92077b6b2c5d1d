"""Vectors of single-precision numbers for kernels, so that one pass over a sparse matrix serves several problems.

A row of a C-ordered array of shape (n, `LANES`) is a vector. Vectors take +, -, * and /, also with a float32. On an
array of shape (n,) the same code works with plain numbers, so one kernel serves both. A call leaves out the first
parameter `_`, which numba fills in.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray

__all__ = ["LANES", "empty", "larger", "load", "marks", "nonzero", "smaller", "store", "where"]

LANES = 16

_BITS = 1 << np.arange(LANES)
_SINGLE = ir.FloatType()
_WIDE = ir.VectorType(_SINGLE, LANES)


class _Vector(types.Type):  # type: ignore[misc]
    pass


_vector = _Vector("vector")
extending.register_model(_Vector)(lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _WIDE))


def empty(*shape: int) -> NDArray[np.float32]:
    """An array in which no vector straddles two cache lines."""
    room = np.empty(math.prod(shape) + LANES, np.float32)
    skipped = -room.ctypes.data // room.itemsize % LANES
    return room[skipped : skipped + math.prod(shape)].reshape(shape)


def _intrinsic(in_python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return lambda typed: in_python if numba.config.DISABLE_JIT else extending.intrinsic(typed)


@_intrinsic(lambda array, place: array[place].copy())
def load(_: Any, array: Any, place: Any) -> Any:
    """`array[place]`, without a check of the place."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _item(array)(array, types.uint64), emit


@_intrinsic(operator.setitem)
def store(_: Any, array: Any, place: Any, value: Any) -> Any:
    """`array[place] = value`, without a check of the place."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(_as(_item(array), builder, values[2]), _address(context, builder, signature, values), align=4)

    return types.none(array, types.uint64, _widest(value)), emit


@_intrinsic(np.maximum)
def larger(_: Any, one: Any, other: Any) -> Any:
    """The maximum in each lane."""
    return _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), one, other)


@_intrinsic(np.minimum)
def smaller(_: Any, one: Any, other: Any) -> Any:
    """The minimum in each lane."""
    return _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), one, other)


@_intrinsic(np.any)
def nonzero(_: Any, value: Any) -> Any:
    """Whether any lane is not 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        marks = builder.fcmp_unordered("!=", values[0], ir.Constant(values[0].type, None))
        bits = ir.IntType(LANES if value == _vector else 1)
        return builder.icmp_unsigned("!=", builder.bitcast(marks, bits), bits(0))

    return types.boolean(_widest(value)), emit


@_intrinsic(lambda value: int((value != 0) @ _BITS))
def marks(_: Any, value: Any) -> Any:
    """A whole number whose bit k says whether lane k of the vector is not 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = builder.fcmp_unordered("!=", values[0], ir.Constant(_WIDE, None))
        return builder.bitcast(lanes, ir.IntType(LANES))

    return types.uint16(_vector), emit


@_intrinsic(lambda marks, one, other: np.where(marks & _BITS, one, other))
def where(_: Any, marks: Any, one: Any, other: Any) -> Any:
    """A vector with the lanes of `one` where the `marks` have a bit, and else those of `other`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = builder.bitcast(values[0], ir.VectorType(ir.IntType(1), LANES))
        return builder.select(lanes, *(_as(_vector, builder, value) for value in values[1:]))

    return _vector(types.uint16, _widest(one), _widest(other)), emit


def _item(array: Any) -> Any:
    if array.dtype != types.float32 or array.layout != "C" or array.ndim > 2:
        raise numba.TypingError(f"Vectors need a C-ordered float32 array of one or two dimensions, but got {array}.")
    return _vector if array.ndim == 2 else types.float32


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, context.get_value_type(_item(array)).as_pointer()), [values[1]], True)


def _widest(*kinds: Any) -> Any:
    return _vector if _vector in kinds else types.float32


def _as(kind: Any, builder: Any, value: Any) -> Any:
    if kind != _vector or value.type == _WIDE:
        return value
    first, everywhere = ir.IntType(32)(0), ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    single = builder.insert_element(ir.Constant(_WIDE, None), value, first)
    return builder.shuffle_vector(single, single, everywhere)


def _lanewise(operation: Callable[..., Any], *kinds: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, *(_as(signature.return_type, builder, value) for value in values))

    return _widest(*kinds)(*map(_widest, kinds)), emit


def _define(symbol: Callable[..., Any], operation: Callable[..., Any]) -> None:
    def typer(one: Any, other: Any) -> Any:
        return _lanewise(operation, one, other)[0] if _vector in (one, other) else None

    extending.type_callable(symbol)(lambda _: typer)
    for kinds in (_vector, _vector), (_vector, types.float32), (types.float32, _vector):
        extending.lower_builtin(symbol, *kinds)(_lanewise(operation, *kinds)[1])


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
