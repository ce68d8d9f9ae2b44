"""A check for serial correlation that breaks and heteroskedasticity do not set off."""

import numpy as np
from scipy.special import chdtrc

from ...._common.linalg import collinear_columns, projection, quadratic_form
from ...._common.types import Breakpoints
from ..draws.sieve import lagged
from ..fit.covariance import score_loadings, scores_of
from ..fit.criteria import information_criteria
from ..fit.rows import Rows
from ..fit.sweeps import fit_splits
from ..request.regimes import edges_of, spans_of
from .problem import Problem

# Two lags show nearly any persistence, and the level keeps the caution rare in clean data.
LAGS = 2
SERIAL_LEVEL = 0.01
# Further breaks than these would be persistence by another name.
_MOST_ADDED = 8


def with_further_breaks(
    problem: Problem, points: Breakpoints, margin: int, most: int = _MOST_ADDED
) -> Breakpoints:
    """Add the best break for as long as BIC falls: left in, it would look like persistence."""
    nobs = problem.sample.nobs
    d = problem.sample.n_breaking
    for _ in range(most):
        rows = problem.stages(points).sample_rows
        # Taking the constant coefficients as known keeps this linear in T.
        rows = Rows.of(rows.breaking, rows.residuals, rows.residuals)
        best = (np.inf, 0)
        edges = edges_of(points, nobs)
        for regime, (start, stop) in enumerate(spans_of(points, nobs)):
            if stop - start >= 2 * margin:
                splits, ssr, _ = fit_splits(rows, edges, regime, margin)
                if np.all(ssr > 0):
                    best = min(best, (ssr.min(), int(splits[ssr.argmin()])))
        bic = information_criteria(np.array([rows.ssr()[0], best[0]]), nobs, d, 0)["bic"]
        if not bic[1] < bic[0]:
            break
        points = tuple(sorted((*points, best[1])))
    return points


def serial_correlation_pvalue(problem: Problem, points: Breakpoints) -> float:
    """A robust score test of the second-stage residuals on their own first lags.

    The lags are taken net of the regressors, as lagged dependent variables require.
    Where the test cannot be made the result is 1.
    """
    margin = max(problem.sample.nobs // 20, 2 * problem.sample.n_breaking + 1)
    with np.errstate(all="ignore"):
        fit = problem.fit(with_further_breaks(problem, points, margin))
    residuals = fit.noise
    lags = lagged(residuals[:, None], LAGS)
    lags = lags - projection(fit.second.design, lags)
    scores = scores_of(score_loadings(fit, lags))
    if collinear_columns(scores, 1e-7):
        return 1.0
    return float(chdtrc(LAGS, quadratic_form(lags.T @ residuals, scores.T @ scores)))
