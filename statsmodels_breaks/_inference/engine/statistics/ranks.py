"""Rank scores of the residuals' sizes, whose mean shifts where the error variance does."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from ...._common.linalg import qr
from ...._common.types import Breakpoints, Floats
from ..draws.sieve import whitened
from ..fit.covariance import long_run
from ..fit.two_stage import RegimeFit
from ..request.options import default_maxlags
from ..request.regimes import parameter_map, regime_numbers, spans_of, spread
from .profile import standardised

# Sizes that differ by less than this share of the typical one tie but for rounding.
_TIE = 1e-9


def instrumented_residuals(fit: RegimeFit) -> Floats:
    """With the fitted regressors as instruments, so that they ignore the coefficients' size.

    With breaks, the second stage's estimates hold the first stage's errors times the
    coefficients. That would swell the residuals of a regime whose coefficients are large.
    """
    sample, second = fit.sample, fit.second
    if not (len(sample.endogenous) and second.breakpoints):
        return fit.residuals
    numbers = parameter_map(sample.breaking, len(second.breakpoints) + 1)
    actual = spread(sample.exog, numbers, regime_numbers(second.breakpoints, sample.nobs))
    basis = qr(second.design)[0]
    correction = np.linalg.lstsq(basis.T @ actual, basis.T @ fit.residuals, rcond=None)[0]
    return fit.residuals - actual @ correction


def size_scores(fit: RegimeFit) -> Floats:
    """Fligner and Killeen's, of the whitened structural residuals. Ties share their mean rank."""
    sizes = np.abs(whitened(standardised(instrumented_residuals(fit), fit.second.design)))
    order = np.argsort(sizes)
    groups = np.empty(len(sizes))
    groups[order] = np.cumsum(np.diff(sizes[order], prepend=0.0) > _TIE * np.median(sizes))
    return np.asarray(ndtri(0.5 + rankdata(groups) / (2 * len(sizes) + 2)))


def within_regimes(scores: Floats, points: Breakpoints) -> Floats:
    return np.concatenate(
        [scores[a:b] - scores[a:b].mean() for a, b in spans_of(points, len(scores))]
    )


def long_run_ratio(centred: Floats) -> float:
    """The long-run variance over the variance, and at least 1."""
    ratio = long_run(centred[:, None], default_maxlags(len(centred)))[0, 0] / (
        centred @ centred or 1.0
    )
    return float(max(ratio, 1.0))
