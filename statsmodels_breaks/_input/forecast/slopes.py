"""Find how a formula responds to each step of a forecast, by finite differences."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix, eye, vstack

from ..._common.responses import Responses
from ..._common.types import Floats

_ROUNDING = 8 * np.finfo(float).eps
# A path that grows more than this gets a nudge to suit each step.
_WIDEST_RANGE = 100


def _nudges(levels: Floats) -> Floats:
    """For each row, the step of a finite difference that balances rounding against curvature."""
    sizes = np.maximum.accumulate(np.nan_to_num(np.abs(levels)))
    level = sizes[-1] if sizes[-1] > 0 else 1.0
    change = max(np.nan_to_num(np.abs(np.diff(levels))).max(), 1e-12 * level)
    nudge = np.sqrt(1e-15 * level) * np.sqrt(change)
    shares = np.where(sizes > 0, np.minimum(_WIDEST_RANGE * sizes / level, 1.0), 1.0)
    return np.asarray(nudge * shares)


def slopes_by_step(
    both_sides: Callable[[Floats], Floats], levels: Floats, start: int, steps: int
) -> Responses:
    """``levels`` are the target's, whose row ``start`` is the first step.

    ``both_sides(levels)`` gives a row a step: the regressors, and then the left side.
    """
    nudges = _nudges(levels)
    base = both_sides(levels)
    # A rolling sum keeps a trace of rounding from every value that it has passed.
    rounding = _ROUNDING * np.maximum.accumulate(np.abs(base), axis=0)
    by_step = []
    for step in range(steps - 1):
        nudge = nudges[start + step]
        nudged = levels.copy()
        nudged[start + step] += nudge
        moves = both_sides(nudged) - base
        is_rounding = np.abs(moves) <= rounding
        is_rounding[step, -1] = False  # the left side's own move, however small
        moves[is_rounding] = 0.0
        moves[:step] = 0.0
        by_step.append(csr_matrix(moves.T.reshape(1, -1) / nudge))
    # The last step feeds no other, so it may stand for its own target.
    by_step.append(eye(1, base.size, k=base.size - 1, format="csr"))
    stacked = vstack(by_step).T.tocsr()
    *regressors, left = (stacked[at : at + steps] for at in range(0, base.size, steps))
    return Responses(left, dict(enumerate(regressors)), is_steady=False)
