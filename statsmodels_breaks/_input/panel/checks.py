"""Refuse formulas and columns that make no sense in a panel."""

import ast

import numpy as np

from ..._common.messages import quoted
from ..._common.types import Ints
from ..assemble import check_size
from ..formula.code import Code, called_name
from ..roles import Equation, Roles
from .layout import Layout

_ACROSS_ROWS = frozenset(
    """shift diff ediff1d gradient pct_change rolling expanding ewm roll cumsum cumprod cummax
    cummin ffill bfill interpolate""".split()
)


def refuse_row_methods(code: Code) -> None:
    for node in ast.walk(code.tree):
        name = called_name(node)
        is_ours = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "diff"
        if name in _ACROSS_ROWS and not is_ours:
            raise ValueError(
                f"In {code.text!r}, {name} counts rows, so it could reach into another entity or "
                "across a gap. Use lag(), lead() or diff(), which stay within an entity, or "
                "compute the column beforehand."
            )


def check_values(equation: Equation, layout: Layout, rows: Ints) -> None:
    columns = {equation.y_name: equation.y} | equation.exog | equation.instrument
    for name, values in columns.items():
        is_finite = np.isfinite(values)
        if not is_finite.all():
            raise ValueError(
                f"{name!r} is infinite (inf), first for {layout.describe(rows[is_finite.argmin()])}"
                ". Look for a logarithm of zero or a division by zero, or drop the row."
            )
        check_size(name, values)


def check_something_breaks(breaking: list[str], has_time_effects: bool) -> None:
    if breaking:
        return
    if not has_time_effects:
        raise ValueError("The equation has no regressor. Give at least a constant.")
    raise ValueError(
        "No coefficient is left to break: the time effects absorb the constant and any change in "
        "it. To test the mean, pass effects='entity'; otherwise let a regressor break."
    )


def check_instruments_break(equation: Equation, roles: Roles) -> None:
    """Each regime needs instruments of its own."""
    breaking = [name for name in roles.endogenous if name not in roles.nonbreaking]
    excluded = [name for name in roles.instrument if name not in equation.exog]
    held = [name for name in excluded if name in roles.nonbreaking]
    if len(excluded) - len(held) < len(breaking):
        raise ValueError(
            f"nonbreaking names {quoted(held)}, which leaves too few instruments in each regime "
            f"for {quoted(breaking)}. Take the instruments out of nonbreaking."
        )
