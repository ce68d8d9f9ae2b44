"""Read a left side that is a multiple of a logarithm."""

import ast
import math
from typing import NamedTuple

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Floats

_SCALES = {"log": 1.0, "log2": 1 / math.log(2), "log10": 1 / math.log(10)}


class Logarithm(NamedTuple):
    """The left side is ``scale`` times the natural logarithm of ``variable``."""

    scale: float
    variable: str
    is_difference: bool = False  # of two logarithms

    def undone(self, values: Floats) -> Floats:
        return np.asarray(np.exp(values / self.scale))

    def share(self, gaps: Floats | float) -> Floats:
        return np.asarray(np.expm1(gaps / self.scale))


def _read(node: ast.expr) -> Logarithm | None:
    match node:
        case ast.Call(func=function, args=[argument], keywords=[]):
            name = ast.unparse(function).split(".")[-1]
            if name in _SCALES:
                return Logarithm(_SCALES[name], ast.unparse(argument))
            return _read(argument) if name == "I" else None
        case ast.BinOp(ast.Constant(int() | float() as factor), ast.Mult(), other) | ast.BinOp(
            other, ast.Mult(), ast.Constant(int() | float() as factor)
        ):
            inner = _read(other)
            return inner._replace(scale=factor * inner.scale) if inner and factor > 0 else None
        case ast.BinOp(left, ast.Sub(), right):
            above = _read(left)
            below = _read(right)
            if above and below and above.scale == below.scale:
                return Logarithm(above.scale, f"{above.variable} over {below.variable}", True)
    return None


def logarithm_of(sample: Sample) -> Logarithm | None:
    try:
        return _read(ast.parse(sample.y_name, mode="eval").body)
    except (SyntaxError, ValueError):  # the name of a column
        return None


def logarithm_of_a_level(sample: Sample) -> Logarithm | None:
    """A difference of logarithms may be a rate of growth already, and is read in its own units."""
    log = logarithm_of(sample)
    return None if log is None or log.is_difference else log
