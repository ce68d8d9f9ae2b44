"""The coefficients to forecast with, and the error of a forecast."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular
from scipy.sparse import csr_matrix

from ..._common.arguments import Estimator, Weighting
from ..._common.linalg import least_squares, qr
from ..._common.types import Floats
from ..engine.fit.covariance import long_run
from ..engine.fit.two_stage import RegimeFit

# Near a unit root the first-order count falls without end, and the quantiles explode.
_LEAST_FREEDOM = 5.0


@dataclass(frozen=True, eq=False)
class Rule:
    weighting: Weighting
    params: Floats  # one a regressor
    cov: Floats
    variance: float  # of the errors to come
    freedom: float  # behind that variance
    variance_from: int  # the first row that it rests on
    estimator: Estimator = "2sls"


@dataclass(frozen=True, eq=False)
class Forecast:
    rule: Rule
    means: Floats
    errors: Floats  # standard errors
    freedom: Floats  # behind each

    def bounds(self, alpha: float) -> Floats:
        margin = stats.t.isf(alpha / 2, self.freedom) * self.errors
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


def with_errors(
    rule: Rule, means: Floats, design: Floats, responses: dict[int, csr_matrix]
) -> Forecast:
    """Each error, and that of the coefficients, goes on through the later forecasts.

    Far ahead the variance rests on the estimated roots too, which costs degrees of freedom
    (Satterthwaite, 1946).
    """
    identity = np.eye(len(means))
    recursion = identity - sum(rule.params[column] * own for column, own in responses.items())
    impulses = solve_triangular(np.asarray(recursion), identity, lower=True)
    gains, gradients = np.sum(impulses**2, axis=1), np.zeros_like(design)
    for column, own in responses.items():
        gradients[:, column] = 2 * np.sum(impulses @ (own @ impulses) * impulses, axis=1) / gains

    def variance_of(slopes: Floats) -> Floats:
        return np.sum(slopes @ rule.cov * slopes, axis=1)

    errors = np.sqrt(rule.variance * gains + variance_of(impulses @ design))
    freedom = 1 / (1 / rule.freedom + variance_of(gradients) / 2)
    return Forecast(rule, means, errors, np.maximum(freedom, min(rule.freedom, _LEAST_FREEDOM)))
