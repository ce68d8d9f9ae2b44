"""The blended HAC Wald statistic at each sample's own dates."""

import numpy as np

from ...._common.linalg import leverage_divisors, qr
from ...._common.sample import Sample
from ...._common.tolerances import SINGULAR_RATIO
from ...._common.types import Floats, Ints
from ...._kernels.plan import bartlett
from ..fit.rows import Rows


def _wald(changes: Floats, scores: Floats, regimes: Ints, maxlags: int) -> Floats:
    """Directions without variance, such as a weekday that is always zero, take no part."""
    neighbours = np.zeros(scores.shape)
    for lag, weight in enumerate(bartlett(maxlags), start=1):
        in_one_regime = regimes[:, lag:] == regimes[:, :-lag]
        neighbours[:, lag:] += (weight * in_one_regime)[:, :, None] * scores[:, :-lag]
    half = scores.swapaxes(1, 2) @ (scores / 2 + neighbours)
    variances, axes = np.linalg.eigh(half + half.swapaxes(1, 2))
    variances[variances < SINGULAR_RATIO * variances[:, -1:]] = np.inf
    return np.sum((changes @ axes)[:, 0] ** 2 / variances, axis=1)


def blend_bytes(sample: Sample, k: int) -> int:
    """The memory of ``blend_at`` for one sample."""
    return 8 * sample.nobs * (2 * len(sample.exog_names) + 7 * k * sample.n_breaking)


def blend_at(rows: Rows, points: Ints, maxlags: int) -> Floats:
    """The geometric mean of the Wald statistics on the null's residuals and on the breaks'."""
    regimes = np.sum(np.arange(rows.nobs) >= points[:, :, None], axis=1)
    columns = np.nan_to_num(rows.regressors)
    null = np.nan_to_num(rows.residuals)[:, :, None]
    added = [
        columns[:, : rows.n_breaking] * (regimes == regime)[:, None]
        for regime in range(points.shape[1])
    ]
    basis = qr(np.concatenate([columns, *added], axis=1).swapaxes(1, 2))[0]
    tested = basis[:, :, rows.n_regressors :]
    changes = null.swapaxes(1, 2) @ tested
    divisor = leverage_divisors(np.einsum("sti,sti->st", basis, basis))[:, :, None]
    deleted = (null - tested @ changes.swapaxes(1, 2)) / divisor
    first, second = (_wald(changes, tested * own, regimes, maxlags) for own in (null, deleted))
    return np.sqrt(first * second)
