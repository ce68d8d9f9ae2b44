"""The coefficients to forecast with."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ...._common.arguments import Estimator, Weighting
from ...._common.linalg import least_squares, qr
from ...._common.types import Floats
from ...engine.fit.covariance import Covariance, covariance, long_run
from ...engine.fit.two_stage import RegimeFit
from ...engine.request.regimes import parameter_map


class Start(NamedTuple):
    """The observation from which a forecast in differences goes on."""

    y: float
    exog: Floats
    drift: int  # the column whose coefficient is added each period
    skipped: int  # the periods between it and the first forecast


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """An autoregression of the errors, or of their changes, and where it starts."""

    ar: Floats
    ar_cov: Floats
    last_errors: Floats  # the latest first
    last_exog: Floats  # the regressors in those periods
    since: int = 0  # the periods that were set aside after them
    jump: float = 0.0  # the last periods' departure, which is taken to last
    jump_variance: float = 0.0
    start: Start | None = None  # in differences
    offsets: Floats | None = None  # of the first steps, which take the last spikes out of the lags
    is_spike: bool = True  # if in doubt, the offsets only widen the band


@dataclass(frozen=True, eq=False)
class Rule:
    weighting: Weighting
    params: Floats  # one a regressor
    cov: Floats
    variance: float  # of the shocks to come
    freedom: float  # behind that variance
    variance_from: int  # the first row that it rests on
    estimator: Estimator = "2sls"
    errors: ErrorModel | None = None  # None takes them as white noise


class Estimate(NamedTuple):
    """Coefficients that are a linear function of y."""

    params: Floats
    cov: Floats
    influence: Floats  # of each period, a column, on each coefficient
    residuals: Floats
    basis: Floats  # an orthonormal one of the regressors
    nobs: float  # as many equal weights would be as precise


def robust_weights(nobs: int) -> Floats:
    """Pesaran, Pick and Pranovich's (2013), which average over all dates of a break."""
    weights = np.append(-np.log1p(-np.arange(1, nobs) / nobs), np.log(nobs))
    return weights / weights.sum()


def _weighted(fit: RegimeFit, maxlags: int) -> Estimate:
    """Both stages by weighted least squares, with no break in the equation."""
    sample = fit.sample
    weights = robust_weights(fit.sample.nobs)
    roots = np.sqrt(weights)[:, None]
    columns = roots * sample.exog
    for column, equation in zip(sample.endogenous, fit.first.equations, strict=True):
        design = roots * equation.design
        columns[:, column] = design @ least_squares(design, columns[:, column])
    basis, triangle = qr(columns)
    influence = solve_triangular(triangle, (roots * basis).T)
    params = influence @ sample.y
    residuals = sample.y - sample.exog @ params
    cov = long_run(influence.T * residuals[:, None], maxlags)
    return Estimate(params, cov, influence, residuals, basis, 1 / (weights @ weights))


def estimate_by(fit: RegimeFit, weighting: Weighting, wanted: Covariance) -> Estimate:
    if weighting == "robust":
        return _weighted(fit, wanted.maxlags)
    points = fit.second.breakpoints
    basis = qr(fit.second.design)[0]
    last = parameter_map(fit.sample.breaking, len(points) + 1)[-1]
    cov = covariance(fit, wanted)[np.ix_(last, last)]
    influence = fit.linearised().influence[last]
    nobs = fit.sample.nobs - (0, *points)[-1]
    return Estimate(fit.second.params[last], cov, influence, fit.residuals, basis, nobs)


def rule_from(estimate: Estimate, weighting: Weighting, variance_from: int) -> Rule:
    """With the variance of the residuals from that row on."""
    late = estimate.residuals[variance_from:]
    freedom = max(len(late) - float(np.sum(estimate.basis[variance_from:] ** 2)), 1.0)
    return Rule(
        weighting, estimate.params, estimate.cov, late @ late / freedom, freedom, variance_from
    )
