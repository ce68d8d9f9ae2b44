"""LLVM instructions on vectors of floats, of any length."""

from typing import Any

from llvmlite import ir

_INT32 = ir.IntType(32)


def spread(builder: Any, scalar: Any, kind: Any) -> Any:
    """A vector of type ``kind`` with the scalar in every lane."""
    vector = builder.insert_element(kind(None), scalar, _INT32(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, kind.count)(None))


def first_mask(builder: Any, count: Any, kind: Any) -> Any:
    """The mask of the first ``count`` lanes, with ``count`` a float."""
    positions = kind([float(i) for i in range(kind.count)])
    return builder.fcmp_ordered("<", positions, spread(builder, count, kind))


def larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def one_where_above(builder: Any, left: Any, right: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered(">", left, right), left.type)


def square_root(builder: Any, vector: Any) -> Any:
    name = f"llvm.sqrt.v{vector.type.count}f64"
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(vector.type, [vector.type]), name
    )
    return builder.call(function, [vector])
