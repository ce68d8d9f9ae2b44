"""Do the coefficients swing from period to period, more than independent clusters allow?"""

import numpy as np

from ..._common.types import Floats
from ..engine.draws.pvalues import p_value
from ..engine.request.options import Options
from .by_entity import Scores

SHOCKS_LEVEL = 0.10
_STREAM = 10_000


def _swings(steps: Floats) -> Floats:
    """The changes in the periods' own scores, which a slow drift hardly moves."""
    return np.diff(steps, n=2, axis=-2, append=0.0)


def shocks_pvalue(scores: Scores, options: Options) -> float:
    """With the null's breaks fitted. NaN if those leave each period a regime of its own."""
    shape = scores.totals.shape
    if len(scores.fit.points) + 1 == shape[0]:
        return np.nan
    swings = _swings(scores.by_cluster)
    variances = np.einsum("gtc,gtc->tc", swings, swings)
    variances[variances <= scores.floors] = np.inf

    def largest(totals: Floats) -> Floats:
        return np.sum(_swings(totals.reshape(-1, *shape)) ** 2 / variances, axis=1).max(axis=1)

    draws = scores.draw(largest, 3 * scores.totals.size, options, _STREAM)
    return p_value(float(largest(scores.totals)[0]), draws)


def may_have_shocks(pvalue: float) -> bool:
    """Also where the check could not be made."""
    return not pvalue > SHOCKS_LEVEL
