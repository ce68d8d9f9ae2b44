"""A numba type that holds ``LANES`` floats and computes on all of them at once.

The matrices here are tiny and their sizes are known at run time only, which defeats
automatic vectorisation. Kernels therefore put one candidate date in each lane and
spell out scalar algebra on this type; LLVM maps it to the processor's SIMD width.

``load`` and ``store`` check no bounds: callers pad the last axis by ``LANES``.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .._common.types import Floats
from .instructions import first_mask, larger, one_where_above, spread, square_root
from .jit import helper

LANES = 16
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32 = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="statsmodels_breaks.Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _shuffle(builder: Any, first: Any, second: Any, picks: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(_INT32, LANES), list(picks))
    return builder.shuffle_vector(first, second, mask)


def _vectors(builder: Any, values: Sequence[Any]) -> list[Any]:
    return [v if v.type == _VECTOR else spread(builder, v, _VECTOR) for v in values]


def _define_operator(functions: Sequence[Any], instruction: str) -> None:
    pairs = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]

    def typer(context: Any) -> Any:
        return lambda left, right: _lanes if (left, right) in pairs else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = _vectors(builder, args)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for function in functions:
        type_callable(function)(typer)
        for pair in pairs:
            lower_builtin(function, *pair)(emit)


_define_operator([operator.add, operator.iadd], "fadd")
_define_operator([operator.sub, operator.isub], "fsub")
_define_operator([operator.mul, operator.imul], "fmul")
_define_operator([operator.truediv], "fdiv")


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    index_types = list(signature.args[1])
    offset = context.get_constant(types.intp, 0)
    for axis in range(signature.args[0].ndim):
        if axis == len(index_types):  # an index without its last axis: whole lanes
            offset = builder.mul(offset, offset.type(LANES))
            break
        position = builder.extract_value(args[1], axis)
        position = context.cast(builder, position, index_types[axis], types.intp)
        length = builder.extract_value(array.shape, axis)
        offset = builder.add(builder.mul(offset, length), position)
    return builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The ``LANES`` values from ``array[index]`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_lanes(array, index), emit) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write ``LANES`` values from ``array[index]`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return (types.none(array, index, _lanes), emit) if _holds_lanes(array) else None


def _emitter(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, args: build(builder, *args)


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    step = LANES // 2
    while step:
        picks = [(i + step) % LANES for i in range(LANES)]
        value = combine(value, _shuffle(builder, value, value, picks))
        step //= 2
    return builder.extract_element(value, _INT32(0))


@intrinsic
def splat(typing: Any, scalar: Any) -> Any:
    """One number in every lane."""
    return _lanes(types.float64), _emitter(lambda b, scalar: spread(b, scalar, _VECTOR))


@intrinsic
def lane(typing: Any, value: Any, position: Any) -> Any:
    """The number in one lane."""
    return types.float64(_lanes, types.intp), _emitter(ir.IRBuilder.extract_element)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    """Square root, lane by lane."""
    return _lanes(_lanes), _emitter(square_root)


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    """The larger value, lane by lane; ``right`` where either is NaN."""
    return _lanes(_lanes, _lanes), _emitter(larger)


@intrinsic
def exceeds(typing: Any, left: Any, right: Any) -> Any:
    """1.0 in the lanes where ``left > right``, else 0.0."""
    return _lanes(_lanes, _lanes), _emitter(one_where_above)


@intrinsic
def first_lanes(typing: Any, count: Any, value: Any, other: Any) -> Any:
    """``value`` in the first ``count`` lanes and ``other`` in the rest."""

    def build(builder: Any, count: Any, value: Any, other: Any) -> Any:
        return builder.select(first_mask(builder, count, _VECTOR), value, other)

    return _lanes(types.float64, _lanes, _lanes), _emitter(build)


@intrinsic
def flip(typing: Any, value: Any) -> Any:
    """The lanes in reverse order."""
    return _lanes(_lanes), _emitter(lambda b, v: _shuffle(b, v, v, range(LANES)[::-1]))


@intrinsic
def running_sum(typing: Any, value: Any) -> Any:
    """Cumulative sum across the lanes."""

    def build(builder: Any, value: Any) -> Any:
        step = 1
        while step < LANES:
            picks = [(i // step) * step - 1 if i & step else LANES for i in range(LANES)]
            value = builder.fadd(value, _shuffle(builder, value, _VECTOR(None), picks))
            step *= 2
        return value

    return _lanes(_lanes), _emitter(build)


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """Sum of the lanes."""
    return types.float64(_lanes), _emitter(lambda b, v: _fold(b, v, b.fadd))


@intrinsic
def largest(typing: Any, value: Any) -> Any:
    """Largest of the lanes."""
    return types.float64(_lanes), _emitter(lambda b, v: _fold(b, v, partial(larger, b)))


@helper
def aligned_rows(rows: int, columns: int) -> Floats:
    """Zeros in rows of at least ``columns``, each of which starts a cache line."""
    width = -(-columns // LANES) * LANES
    memory = np.zeros(rows * width + 8)
    skip = (-np.intp(memory.ctypes.data) % 64) // 8
    return memory[skip : skip + rows * width].reshape((rows, width))


@helper
def workspace(rows: int, columns: int) -> Floats:
    """A matrix of lanes."""
    return aligned_rows(rows, columns * LANES).reshape((rows, columns, LANES))
