"""Whether the shock, cleared of the controls, can be foreseen from its own past."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...._common.types import Floats, Ints

_LEVEL = 0.05
_MOST_LAGS = 12
_ROWS_A_LAG = 10


@dataclass(frozen=True)
class Foresight:
    lag: int
    correlation: float
    pvalue: float


def foresight_of(shocks: Floats, periods: Ints) -> Foresight | None:
    """The clearest autocorrelation, by robust t values; None if none stands out.

    The lags share the level by Bonferroni's bound, and the short ones get most of it.
    """
    most = max(min(_MOST_LAGS, len(shocks) // _ROWS_A_LAG), 1)
    shocks = shocks / np.linalg.norm(shocks)
    lags = np.arange(1, most + 1)
    shares = 1 / lags / np.sum(1 / lags)
    found = []
    for lag, share in zip(lags.tolist(), shares, strict=True):
        earlier = np.searchsorted(periods, periods - lag)
        products = (shocks * shocks[earlier])[periods[earlier] == periods - lag]
        if products.any():
            pvalue = 2 * ndtr(-abs(products.sum()) / np.linalg.norm(products)) / share
            found.append(Foresight(lag, float(products.sum()), float(pvalue)))
    clearest = min(found, key=lambda own: own.pvalue, default=None)
    return clearest if clearest and clearest.pvalue < _LEVEL else None
