"""Whether a formula's left side spans several periods, so that its errors overlap."""

import ast

import numpy as np

from ...._common.sample import Sample

_WINDOWS = ("diff", "pct_change", "rolling")


def _count(call: ast.Call) -> int:
    """The periods in ``lead(x, n)`` or ``x.shift(n)``. One that is no plain number counts as 2."""
    arguments = call.args if isinstance(call.func, ast.Attribute) else call.args[1:]
    named = [own.value for own in call.keywords if own.arg in ("n", "periods", "window")]
    if not (arguments or named):
        return 1
    try:
        return int(ast.literal_eval([*arguments, *named][0]))
    except (ValueError, TypeError):
        return -2 if isinstance([*arguments, *named][0], ast.UnaryOp) else 2


def _offsets(node: ast.AST) -> set[int]:
    """The periods that an expression reads, counted from the present one."""
    if not isinstance(node, ast.Call):
        parts = [_offsets(part) for part in ast.iter_child_nodes(node)]
        return {0} if isinstance(node, ast.Name) and node.id != "np" else set().union(*parts)
    if isinstance(node.func, ast.Attribute):
        name = node.func.attr
        inner = _offsets(node.func.value)
    else:
        name = getattr(node.func, "id", "")
        inner = _offsets(node.args[0]) if node.args else set()
    if name == "lead":
        moves = {_count(node)}
    elif name in ("lag", "shift"):
        moves = {-_count(node)}
    elif name in _WINDOWS:
        moves = {0, -_count(node)}
    else:
        return inner.union(*map(_offsets, node.args)) or {0}
    return {offset + move for offset in inner for move in moves}


def _read_periods(sample: Sample) -> set[int]:
    try:
        return {0} | _offsets(ast.parse(sample.y_name, mode="eval").body)
    except (SyntaxError, ValueError):  # the name of a column
        return {0}


def overlaps(sample: Sample) -> bool:
    """As with a distant lead, a difference over several periods or a rolling sum."""
    periods = sorted(_read_periods(sample))
    return bool(np.diff(periods).max(initial=0) > 1 or periods[-1] > 1)
