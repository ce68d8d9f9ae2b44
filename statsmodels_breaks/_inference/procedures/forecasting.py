"""The coefficients to forecast with, and the error of a forecast."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular

from ..._common.arguments import Weighting
from ..._common.linalg import least_squares, qr
from ..._common.types import Floats
from ..engine.fit.covariance import long_run
from ..engine.fit.two_stage import RegimeFit


@dataclass(frozen=True, eq=False)
class Rule:
    weighting: Weighting
    params: Floats  # one a regressor
    cov: Floats
    variance: float  # of the errors to come
    freedom: float  # behind that variance
    variance_from: int  # the first row that it rests on


@dataclass(frozen=True, eq=False)
class Forecast:
    rule: Rule
    means: Floats
    errors: Floats  # standard errors

    def bounds(self, alpha: float) -> Floats:
        margin = stats.t.isf(alpha / 2, self.rule.freedom) * self.errors
        return np.column_stack([self.means - margin, self.means + margin])


def robust_weights(nobs: int) -> Floats:
    """Pesaran, Pick and Pranovich's (2013), which average over all dates of a break."""
    weights = np.append(-np.log1p(-np.arange(1, nobs) / nobs), np.log(nobs))
    return weights / weights.sum()


def late_variance(residuals: Floats, leverages: Floats, start: int) -> tuple[float, float, int]:
    """That of the rows from ``start`` on, with its degrees of freedom."""
    freedom = max(float(np.sum(1 - leverages[start:])), 1.0)
    return float(residuals[start:] @ residuals[start:] / freedom), freedom, start


def robust_rule(fit: RegimeFit, maxlags: int, variance_from: int) -> Rule:
    """Both stages by weighted least squares, with no break in the equation."""
    sample = fit.sample
    roots = np.sqrt(robust_weights(sample.nobs))[:, None]
    columns = roots * sample.exog
    for column, equation in zip(sample.endogenous, fit.first.equations, strict=True):
        design = roots * equation.design
        columns[:, column] = design @ least_squares(design, columns[:, column])
    basis, triangle = qr(columns)
    influences = solve_triangular(triangle, (roots * basis).T)
    residuals = sample.y - sample.exog @ (params := influences @ sample.y)
    cov = long_run(influences.T * residuals[:, None], maxlags)
    return Rule(
        "robust", params, cov, *late_variance(residuals, np.sum(basis**2, axis=1), variance_from)
    )


def with_errors(rule: Rule, means: Floats, design: Floats, responses: Floats) -> Forecast:
    """Each error, and that of the coefficients, goes on through the later forecasts."""
    identity = np.eye(len(means))
    impulses = solve_triangular(identity - responses, identity, lower=True)
    slopes = impulses @ design
    variances = rule.variance * np.sum(impulses**2, axis=1) + np.sum(
        slopes @ rule.cov * slopes, axis=1
    )
    return Forecast(rule, means, np.sqrt(variances))
