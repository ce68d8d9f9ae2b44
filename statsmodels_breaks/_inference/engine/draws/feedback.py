"""Which columns answer to past errors, and how: what the system bootstrap rebuilds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ...._common.linalg import independent_columns, least_squares, qr
from ...._common.types import Floats
from ..fit.blocks import robust_wald
from ..fit.covariance import Covariance
from ..fit.two_stage import RegimeFit

# Many columns are tried, and one that joins by chance only adds noise.
_FEEDBACK_LEVEL = 0.01
# Shares of a column's variation: what an exact fit leaves, and what a zero coefficient explains.
_EXACT = 1e-8


@dataclass(frozen=True, eq=False)
class Feedback:
    """The columns that join the lags, and their responses to the period before."""

    answering: tuple[int, ...]
    transition: Floats  # to the moving columns: the lags, then those that joined
    impact: Floats  # to the errors of the equation and of each first stage


def _answers(basis: Floats, n_fixed: int, column: Floats) -> bool:
    """Whether the column depends on the part of an orthonormal basis after the fixed one."""
    column = column - column.mean()
    effects = basis.T @ column
    size = np.linalg.norm(column)
    residuals = column - basis @ effects
    tested = basis[:, n_fixed:]
    if np.linalg.norm(effects[n_fixed:]) <= _EXACT * size:
        return False
    if np.linalg.norm(residuals) <= _EXACT * size:
        return True
    wald = robust_wald(tested, column, residuals, Covariance("HC0"), len(column) - len(effects))
    return bool(chdtrc(tested.shape[1], wald) < _FEEDBACK_LEVEL)


def find_feedback(fit: RegimeFit) -> Feedback:
    """Add the columns that the errors or the moving columns predict, until none joins."""
    sample = fit.sample
    rows = np.flatnonzero(fit.sample.follows)
    z = sample.instrument
    lags = [lag.column for lag in sample.lags]
    errors = np.column_stack([fit.residuals, *(e.residuals for e in fit.first.equations)])
    answering = list[int]()
    q = z.shape[1]
    n = errors.shape[1]
    varies = np.any((z > z.min(axis=0)) & (z < z.max(axis=0)), axis=0)  # more than a dummy does
    free = [c for c in range(q) if c not in (*lags, *sample.pinned) and varies[c]]
    while len(rows) > q + n + 1 and (free or answering):
        moving = lags + answering
        fixed = [c for c in range(q) if c not in moving]
        before = np.column_stack([np.ones(len(z)), z[:, fixed], z[:, moving], errors])[rows - 1]
        kept = independent_columns(before)
        basis = qr(before[:, kept])[0]
        n_fixed = int(np.sum(np.less(kept, 1 + len(fixed))))
        joining = [c for c in free if _answers(basis, n_fixed, z[rows, c])]
        if joining:
            answering = sorted(answering + joining)
            free = [c for c in free if c not in joining]
            continue
        if not answering:
            break
        coefficients = np.zeros((len(moving), before.shape[1]))
        coefficients[:, kept] = least_squares(before[:, kept], z[rows][:, moving]).T
        transition = coefficients[:, 1 + len(fixed) : -n]
        impact = coefficients[:, -n:]
        root = max(np.abs(np.linalg.eigvals(transition)).max(), 1.0)
        return Feedback(tuple(answering), transition[len(lags) :] / root, impact[len(lags) :])
    return no_feedback(fit)


def no_feedback(fit: RegimeFit) -> Feedback:
    return Feedback((), np.empty((0, 0)), np.empty((0, 1 + len(fit.first.equations))))
