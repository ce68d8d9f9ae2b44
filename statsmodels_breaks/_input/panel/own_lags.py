"""Find the instruments that are lags of y or of an endogenous regressor."""

import numpy as np

from ..._common.types import Floats, Ints
from ..roles import Equation, Roles
from .layout import Layout

_DEEPEST_LAG = 4
_ROWS_COMPARED = 2_000


def _by_formula(equation: Equation, roles: Roles) -> set[str]:
    outcomes = [equation.y_name, *roles.endogenous]
    variables = set().union(*(equation.built_from.get(name, ()) for name in outcomes))
    return {
        name
        for name in roles.instrument
        if variables & (equation.built_from.get(name, set()) - equation.current.get(name, set()))
    }


def _repeats(column: Floats, earlier: Floats) -> bool:
    """Stata keeps single precision, so a lag made there may differ in its last digits."""
    spread = np.ptp(earlier) if len(earlier) else 0.0
    return bool(spread > 0 and np.abs(column - earlier).max() <= 1e-5 * spread)


def _by_values(equation: Equation, roles: Roles, layout: Layout, rows: Ints) -> set[str]:
    """Those that the user made beforehand."""
    first = rows[:_ROWS_COMPARED]
    head = Layout(first, layout.entity[first], layout.period[first], layout.entities, layout.time)
    found = set()
    for shift in range(1, _DEEPEST_LAG + 1):
        sources = head.rows_before(shift)
        later = np.flatnonzero(sources >= 0)
        for outcome in (equation.y, *roles.endogenous.values()):
            earlier = outcome[sources[later]]
            found |= {n for n, own in roles.instrument.items() if _repeats(own[later], earlier)}
    return found


def own_lags(equation: Equation, roles: Roles, layout: Layout, rows: Ints) -> tuple[str, ...]:
    found = _by_formula(equation, roles) | _by_values(equation, roles, layout, rows)
    return tuple(name for name in roles.instrument if name in found)
