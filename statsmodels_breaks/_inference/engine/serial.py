"""A check for serial correlation that breaks and heteroskedasticity do not set off."""

import numpy as np
from scipy.special import chdtrc

from ..._common.linalg import collinear_columns, projection, quadratic_form
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from .covariance import score_loadings, scores_of
from .criteria import information_criteria
from .rows import Rows
from .stages import Stages
from .sweeps import fit_splits
from .two_stage import FirstStage, edges_of, fit_regimes, spans_of

LAGS = 2
SERIAL_LEVEL = 0.01
_MOST_ADDED = 8


def _with_further_breaks(sample: Sample, first: FirstStage, points: Breakpoints) -> Breakpoints:
    """Add the best break for as long as BIC falls: left in, it would look like persistence."""
    nobs, d = sample.nobs, sample.n_breaking
    margin = max(nobs // 20, 2 * d + 1)
    for _ in range(_MOST_ADDED):
        rows = Stages(sample, first.breakpoints, points).sample_rows
        # Taking the constant coefficients as known keeps this linear in T.
        rows = Rows.of(rows.breaking, rows.residuals, rows.residuals)
        best, edges = (np.inf, 0), edges_of(points, nobs)
        for regime, (start, stop) in enumerate(spans_of(points, nobs)):
            if stop - start >= 2 * margin:
                splits, ssr = fit_splits(rows, edges, regime, margin, None)
                if np.all(ssr > 0):
                    best = min(best, (ssr.min(), int(splits[ssr.argmin()])))
        bic = information_criteria(np.array([rows.ssr()[0], best[0]]), nobs, d, 0)["bic"]
        if not bic[1] < bic[0]:
            break
        points = tuple(sorted((*points, best[1])))
    return points


def serial_correlation_pvalue(sample: Sample, first: FirstStage, points: Breakpoints) -> float:
    """A robust score test of the second-stage residuals on their own first lags.

    The lags are taken net of the regressors, as lagged dependent variables require.
    Where the test cannot be made the result is 1.
    """
    with np.errstate(all="ignore"):
        fit = fit_regimes(sample, first, _with_further_breaks(sample, first, points))
    residuals = fit.second.residuals
    padded = np.pad(residuals, (LAGS, 0))
    lagged = np.column_stack([padded[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])
    lagged = lagged - projection(fit.second.design, lagged)
    scores = scores_of(score_loadings(fit, lagged))
    if collinear_columns(scores, 1e-7):
        return 1.0
    return float(chdtrc(LAGS, quadratic_form(lagged.T @ residuals, scores.T @ scores)))
