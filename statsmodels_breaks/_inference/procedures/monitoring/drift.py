"""How much more a monitor's sums vary where the regressors leave their history.

The boundaries take the regressors' moments as constant. A trend, a drifting series or a rare
dummy carries the error of the history's estimate much further than that allows.
"""

import numpy as np
from scipy import stats

from ...._common.types import Floats

# A variance this much above the boundary's, or what a short history's noise explains, is let pass.
_LEAST_ALLOWANCE = 0.3
# Second moments, on which the scores' variance rests, are noisier than means.
_NOISIER_SCORES = 1.4
# That noise is taken at this level, for regressors with this long-run variance ratio.
_NOISE_LEVEL, _PERSISTENCE = 0.01, 4.0
# A robust variance that rests on fewer observations than both of these is not trusted alone.
_FEW_OBSERVATIONS, _SMALL_SHARE = 30, 1 / 6


def _allowance(history: int, n_params: int) -> float:
    noise = _PERSISTENCE * stats.chi2.isf(_NOISE_LEVEL, max(n_params - 1, 1)) / history
    return 1 + max(_LEAST_ALLOWANCE, noise)


def _residual_ratios(observed: Floats, history: int) -> Floats:
    watched = np.arange(1, len(observed) - history + 1)
    variances = watched + np.sum(np.cumsum(observed[history:], axis=0) ** 2, axis=1)
    return variances / (watched + watched**2 / history)


def _score_ratios(loading: Floats, observed: Floats, history: int) -> Floats:
    later, x = loading[history:], np.arange(history + 1, len(loading) + 1) / history
    carried = np.cumsum(later[:, None] * observed[history:], axis=0)
    variances = np.cumsum(later**2) + np.sum(carried**2, axis=1)
    return variances / np.sum(loading[:history] ** 2) / (x * (x - 1))


def residual_inflation(observed: Floats, history: int, short_run: float) -> Floats:
    """For each watched period, the variance of the summed errors over the boundary's.

    It is 1 until the regressors have plainly moved. ``observed`` holds them in a basis in which
    the history's second stage is orthonormal. ``short_run`` is the errors' variance over their
    long-run one, and at least 1.
    """
    ratios = _residual_ratios(observed, history)
    moved = np.logical_or.accumulate(ratios > _allowance(history, observed.shape[1]))
    return 1 + moved * short_run * np.maximum(ratios - 1, 0.0)


def score_inflation(loadings: Floats, observed: Floats, history: int, classical: Floats) -> Floats:
    """The same for each coefficient, whose score is its column of ``loadings`` times the error.

    ``classical`` is each one's classical variance over the robust one that scales its path.
    """
    ratios = np.column_stack([_score_ratios(own, observed, history) for own in loadings.T])
    # The straight boundary bears a variance of x ** 2, though it expects x (x - 1).
    borne = ratios.max(axis=1) * (1 - history / np.arange(history + 1, len(loadings) + 1))
    excess = np.maximum(borne / _NOISIER_SCORES, _residual_ratios(observed, history))
    moved = np.logical_or.accumulate(excess > _allowance(history, observed.shape[1]))[:, None]
    squares = loadings[:history] ** 2
    behind = squares.sum(axis=0) ** 2 / np.sum(squares**2, axis=0)
    is_thin = behind < min(_FEW_OBSERVATIONS, _SMALL_SHARE * history)
    return np.where(moved | is_thin, np.maximum(classical, 1.0) * np.maximum(ratios, 1.0), 1.0)
