"""A test for breaks in the mean of a series that is too short for the sieve bootstrap."""

import numpy as np
from scipy.signal import lfilter

from ..._common.types import Floats, Ints
from ..engine.draws.pvalues import p_value

_LARGEST_ROOT = 0.97


def _explained_share(series: Floats, dates: Ints) -> Floats:
    """For each row, by the best partition. It ranks as the sup-F statistic does."""
    centred = series - series.mean(axis=1, keepdims=True)
    sums = np.pad(np.cumsum(centred, axis=1), ((0, 0), (1, 0)))
    edges = np.pad(dates, ((0, 0), (1, 1)), constant_values=(0, series.shape[1]))
    explained = np.sum(np.diff(sums[:, edges], axis=2) ** 2 / np.diff(edges, axis=1), axis=2)
    return explained.max(axis=1) / np.sum(centred**2, axis=1)


def short_pvalue(slopes: Floats, dates: Ints, reps: int, generator: np.random.Generator) -> float:
    """Against Gaussian AR(1) series of the slopes' root, less its bias."""
    centred = slopes - slopes.mean()
    root = centred[1:] @ centred[:-1] / (centred @ centred)
    root = np.clip(root + (1 + 3 * root) / len(slopes), -_LARGEST_ROOT, _LARGEST_ROOT)
    shocks = generator.standard_normal((reps, len(slopes)))
    shocks[:, 0] /= np.sqrt(1 - root**2)
    draws = _explained_share(lfilter([1.0], [1.0, -root], shocks, axis=1), dates)
    return p_value(float(_explained_share(slopes[None], dates)[0]), draws)
