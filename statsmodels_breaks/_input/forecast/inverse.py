"""Solve a formula's left side for its variable, as from a forecast of log(y) to y."""

import ast
from collections.abc import Callable

import numpy as np

from ..formula.code import Code, called_name

_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div)


def _unchanged(value: float) -> float:
    return value


def _power_of_ten(value: float) -> float:
    return 10**value


def _square_of_a_root(value: float) -> float:
    return value**2 if value >= 0 else np.nan


_INVERSES: dict[str, Callable[[float], float]] = {
    "I": _unchanged,
    "log": np.exp,
    "log1p": np.expm1,
    "log2": np.exp2,
    "log10": _power_of_ten,
    "exp": np.log,
    "sqrt": _square_of_a_root,
    "arcsinh": np.sinh,
}


class NoInverse(Exception):
    """The left side does not determine the variable."""


def _left_operand(operator: ast.operator, result: float, right: float) -> float:
    if isinstance(operator, ast.Add):
        return result - right
    if isinstance(operator, ast.Sub):
        return result + right
    if isinstance(operator, ast.Mult):
        return result / right
    return result * right


def _right_operand(operator: ast.operator, result: float, left: float) -> float:
    if isinstance(operator, ast.Add):
        return result - left
    if isinstance(operator, ast.Sub):
        return left - result
    if isinstance(operator, ast.Mult):
        return result / left
    return left / result


def current_names(node: ast.AST) -> list[str]:
    """List the names that are read without a lag or lead, in order and with repeats."""
    if called_name(node) in ("lag", "lead", "shift"):
        return []
    if isinstance(node, ast.Call) and called_name(node) == "Q" and node.args:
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
    while not (isinstance(node, ast.Name) or called_name(node) == "Q"):
        if isinstance(node, ast.BinOp) and isinstance(node.op, _ARITHMETIC):
            if variable in current_names(node.right):
                value = _right_operand(node.op, value, evaluate(code.source(node.left)))
                node = node.right
            else:
                value = _left_operand(node.op, value, evaluate(code.source(node.right)))
                node = node.left
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            node = node.operand
            value = -value
        elif isinstance(node, ast.Call) and called_name(node) in ("diff", "pct_change"):
            if isinstance(node.func, ast.Attribute):
                inner = node.func.value
                shifts = list(node.args)
            else:
                inner, *shifts = node.args
            shifts += [keyword.value for keyword in node.keywords]
            before = evaluate(f"lag({', '.join(map(code.source, [inner, *shifts]))})")
            value = value + before if called_name(node) == "diff" else (1 + value) * before
            node = inner
        elif isinstance(node, ast.Call) and called_name(node) in _INVERSES and len(node.args) == 1:
            value = _INVERSES[called_name(node)](value)
            node = node.args[0]
        else:
            raise NoInverse
    return value
