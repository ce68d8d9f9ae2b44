"""Observations on which a regime's estimates all but rest."""

import numpy as np

from ...._common.linalg import leverages
from ...._common.tolerances import FULL_LEVERAGE
from ...engine.fit.two_stage import RegimeFit
from ...engine.request.regimes import spans_of

# Leverages that are high for one observation, and for each of two.
HIGH_LEVERAGE, _PAIRED = 0.5, 0.35
# In short regimes all leverages are high, so these must also be such a multiple of the mean.
_TIMES_THE_MEAN = 2.0
# Among fewer residuals, two often make up half of the SSR by chance.
_FEWEST_RESIDUALS = 50


def dominant_rows(fit: RegimeFit) -> list[int]:
    """Those of high leverage in their regime, or the two that carry half of the SSR."""
    sample, found = fit.sample, []
    for start, stop in spans_of(fit.second.breakpoints, sample.nobs):
        own = leverages(fit.first.fitted[start:stop, sample.breaking])
        if sample.is_partial:  # a nonbreaking dummy takes its observation out
            own[leverages(fit.second.design)[start:stop] > 1 - FULL_LEVERAGE] = 0.0
        floor, top = _TIMES_THE_MEAN * sample.n_breaking / (stop - start), np.argsort(own)[:-3:-1]
        if own[top[-1]] > max(_PAIRED, floor):
            found += (start + top).tolist()
        elif own[top[0]] > max(HIGH_LEVERAGE, min(floor, 0.95)):
            found.append(start + int(top[0]))
    squares = fit.noise**2
    top = np.argsort(squares)[-2:]
    if sample.nobs >= _FEWEST_RESIDUALS and 2 * squares[top].sum() > squares.sum():
        found += top[8 * squares[top] > squares.sum()].tolist()
    return sorted(set(found))
