"""Helpers on lanes, run by Python to write straight-line code.

Compiled for any size, a helper keeps its small matrices in memory, and loads and stores set its
pace. Run here at one size, its loops vanish and its matrices become LLVM values, which can stay
in registers. So the algebra is written once and serves both ways.
"""

from collections.abc import Callable
from functools import partial, partialmethod
from types import FunctionType
from typing import Any

from llvmlite import ir

from .instructions import first_mask, larger, one_where_above, spread, square_root

# Half of LANES: more would not fit in the registers, and fewer would leave them partly empty.
WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


def _vector(operand: "Value | float") -> Any:
    return operand.vector if isinstance(operand, Value) else _VECTOR([float(operand)] * WIDTH)


class Value:
    """``WIDTH`` floats in the code being written. Arithmetic adds an instruction."""

    def __init__(self, builder: Any, vector: Any) -> None:
        self.builder = builder
        self.vector = vector

    def _apply(self, instruction: str, order: int, other: "Value | float") -> "Value":
        operands = [self.vector, _vector(other)][::order]
        emit = getattr(self.builder, instruction)
        return Value(self.builder, emit(*operands, flags=["contract"]))

    __add__ = partialmethod(_apply, "fadd", 1)
    __radd__ = partialmethod(_apply, "fadd", -1)
    __sub__ = partialmethod(_apply, "fsub", 1)
    __rsub__ = partialmethod(_apply, "fsub", -1)
    __mul__ = partialmethod(_apply, "fmul", 1)
    __rmul__ = partialmethod(_apply, "fmul", -1)
    __rtruediv__ = partialmethod(_apply, "fdiv", -1)


class Matrix(dict[tuple[int, int], Value]):
    """A helper's matrix of lanes. ``source(i, j)`` gives the entries that were never stored."""

    def __init__(self, rows: int, source: Callable[[int, int], Value] | None = None) -> None:
        self._rows = rows
        self._source = source

    def __len__(self) -> int:
        return self._rows

    def __missing__(self, index: tuple[int, int]) -> Value:
        if self._source is None:
            raise KeyError(index)
        return self._source(*map(int, index))


class Tracer:
    """Writes the operations of ``lanes`` to an LLVM builder. Addresses point to floats."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder

    def run(self, helper: Any, *args: object) -> Any:
        """Write the code of a helper that calls no other."""
        operations = {
            "load": Matrix.__getitem__,
            "store": Matrix.__setitem__,
            "splat": lambda number: number,
            "sqrt": partial(self._emit, square_root),
            "maximum": partial(self._emit, larger),
            "exceeds": partial(self._emit, one_where_above),
        }
        function = helper.py_func
        return FunctionType(function.__code__, function.__globals__ | operations)(*args)

    def spread(self, scalar: Any) -> Value:
        return Value(self._builder, spread(self._builder, scalar, _VECTOR))

    def read(self, address: Any) -> Value:
        return Value(self._builder, self._builder.load(self._cast(address), align=8))

    def first(self, count: Any) -> Any:
        """The mask of the first ``count`` lanes."""
        return first_mask(self._builder, self._builder.sitofp(count, ir.DoubleType()), _VECTOR)

    def write(self, address: Any, value: Value, mask: Any) -> None:
        """Store the lanes of the mask; the others get back what they held."""
        merged = self._builder.select(mask, value.vector, self.read(address).vector)
        self._builder.store(merged, self._cast(address), align=8)

    def any_positive(self, value: Value, mask: Any) -> Any:
        positive = self._builder.fcmp_ordered(">", value.vector, _vector(0.0))
        flags = self._builder.and_(mask, positive)
        bits = self._builder.bitcast(flags, ir.IntType(WIDTH))
        return self._builder.icmp_unsigned("!=", bits, bits.type(0))

    def _cast(self, address: Any) -> Any:
        return self._builder.bitcast(address, _VECTOR.as_pointer())

    def _emit(self, instruction: Callable[..., Any], *operands: Value | float) -> Value:
        return Value(self._builder, instruction(self._builder, *map(_vector, operands)))
