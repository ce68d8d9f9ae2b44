"""Solve a formula's left side for its variable, as from a forecast of log(y) to y."""

import ast
from collections.abc import Callable

import numpy as np

from ..formula.code import Code

_INVERSES: dict[str, Callable[[float], float]] = {
    "I": lambda value: value,
    "log": np.exp,
    "log1p": np.expm1,
    "log2": np.exp2,
    "log10": lambda value: 10**value,
    "exp": np.log,
    "sqrt": lambda value: value**2 if value >= 0 else np.nan,
    "arcsinh": np.sinh,
}
# How to undo an operator, given its result: for an unknown left operand, and for a right one.
_UNDONE: dict[type, tuple[Callable[[float, float], float], ...]] = {
    ast.Add: (lambda r, other: r - other,) * 2,
    ast.Mult: (lambda r, other: r / other,) * 2,
    ast.Sub: (lambda r, other: r + other, lambda r, other: other - r),
    ast.Div: (lambda r, other: r * other, lambda r, other: other / r),
}


class NoInverse(Exception):
    """The left side does not determine the variable."""


def _function_name(node: ast.AST) -> str:
    function = getattr(node, "func", None)
    return str(getattr(function, "id", None) or getattr(function, "attr", ""))


def current_names(node: ast.AST) -> list[str]:
    """List the names that are read without a lag or lead, in order and with repeats."""
    if _function_name(node) in ("lag", "lead", "shift"):
        return []
    if isinstance(node, ast.Call) and _function_name(node) == "Q" and node.args:
        return [str(getattr(node.args[0], "value", ""))]
    if isinstance(node, ast.Name):
        return [node.id]
    return [name for part in ast.iter_child_nodes(node) for name in current_names(part)]


def is_invertible(code: Code, variable: str) -> bool:
    try:
        solve(code, variable, np.float64(1), lambda source: 1.0)
    except NoInverse:
        return False
    return True


@np.errstate(all="ignore")
def solve(code: Code, variable: str, value: float, evaluate: Callable[[str], float]) -> float:
    """Find the variable that gives the left side this value. ``evaluate`` computes known parts."""
    node = code.tree
    if current_names(node).count(variable) != 1:
        raise NoInverse
    while not (isinstance(node, ast.Name) or _function_name(node) == "Q"):
        if isinstance(node, ast.BinOp) and type(node.op) in _UNDONE:
            side = variable in current_names(node.right)
            other = (node.right, node.left)[side]
            undo = _UNDONE[type(node.op)][side]
            node = (node.left, node.right)[side]
            value = undo(value, evaluate(code.source(other)))
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            node = node.operand
            value = -value
        elif isinstance(node, ast.Call) and _function_name(node) in ("diff", "pct_change"):
            is_method = isinstance(node.func, ast.Attribute)
            inner = getattr(node.func, "value", None) or node.args[0]
            shifts = [*node.args[not is_method :], *(keyword.value for keyword in node.keywords)]
            before = evaluate(f"lag({', '.join(map(code.source, [inner, *shifts]))})")
            value = value + before if _function_name(node) == "diff" else (1 + value) * before
            node = inner
        elif (
            isinstance(node, ast.Call) and _function_name(node) in _INVERSES and len(node.args) == 1
        ):
            node, value = node.args[0], _INVERSES[_function_name(node)](value)
        else:
            raise NoInverse
    return value
