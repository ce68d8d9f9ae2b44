"""The coefficients of each regime, and functions of them with their standard errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._common.linalg import least_squares, leverages, quadratic_form
from ..._common.messages import is_count
from ..._common.sample import Sample
from ..._common.tolerances import SINGULAR_RATIO
from ..._common.types import Breakpoints, FirstStageRequests, Floats, Ints
from ..engine.fit.covariance import Covariance, bread, covariance, first_stage_strength
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.rows import is_rounding
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.checks import check_dates, check_residuals, check_trim
from ..engine.request.options import Options
from ..engine.request.regimes import edges_of, parameter_map, spans_of
from ..engine.request.trend import JOINED, find_line, require_line
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem

_STEP = 1e-4  # in standard errors


@dataclass(frozen=True, eq=False)
class Estimates:
    """The numbers that outlive ``remove_data``."""

    request: FitRequest
    params: Floats
    cov: Floats
    normalized_cov: Floats
    ssr: float
    centered_tss: float
    uncentered_tss: float
    k_constant: int
    constants: list[int]  # the parameters of an explicit constant
    exact_regimes: list[int]  # those, from 0, whose residuals are rounding error
    leverages: list[float]  # each regime's largest, among its breaking regressors
    strength: list[tuple[str, int, int, float, float]]
    by_regime: Floats | None  # SSR, R-squared and Durbin-Watson; None if saved without them
    spanned_constant: Floats | None = None  # the parameters that give a column of ones
    n_tied: int = 0  # the restrictions that make lines meet

    @property
    def n_free(self) -> int:
        return len(self.params) - self.n_tied

    @property
    def rsquared(self) -> float:
        return 1 - self.ssr / (self.centered_tss if self.k_constant else self.uncentered_tss)

    def rf_breakpoints(self, name: str) -> Breakpoints:
        """Where a regressor's first stage was fitted with a break."""
        return tuple(start for own, start, *_ in self.strength if own == name and start)

    def regime_freedom(self, sample: Sample) -> Floats:
        """Each regime's degrees of freedom. They share the nonbreaking terms' cost by length."""
        spare = np.diff(edges_of(self.request.breakpoints, sample.nobs)) - sample.n_breaking
        return spare / spare.sum() * (sample.nobs - self.n_free)

    def regime_variances(self, sample: Sample) -> Floats:
        freedom = self.regime_freedom(sample)
        if self.by_regime is None:
            return np.full(len(freedom), self.ssr / freedom.sum())
        return self.by_regime[:, 0] / freedom

    @property
    def fvalue(self) -> float:
        restrictions, constant = np.eye(len(self.params)), self.spanned_constant
        if self.constants:
            constant = restrictions[self.constants].sum(axis=0)
        if len(self.params) == self.k_constant or (self.k_constant and constant is None):
            return np.nan
        if constant is not None:  # the coefficients are a multiple of those that give a constant
            pivot = int(np.argmax(np.abs(constant) / np.sqrt(np.diag(self.normalized_cov))))
            restrictions[:, pivot] -= constant / constant[pivot]
            restrictions = np.delete(restrictions, pivot, axis=0)
        variance = restrictions @ self.cov @ restrictions.T
        if self.n_tied:  # so many of them follow from the others
            scale = np.sqrt(np.diag(variance))
            axes = np.linalg.eigh(variance / np.outer(scale, scale))[1][:, self.n_tied :].T / scale
            restrictions, variance = axes @ restrictions, axes @ variance @ axes.T
        try:
            with np.errstate(all="ignore"):
                return quadratic_form(restrictions @ self.params, variance) / len(restrictions)
        except np.linalg.LinAlgError:  # regimes without residuals
            return np.inf


def date_and_fit(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    breaks: int | Breakpoints,
    covariance: Covariance,
    joined: bool,
) -> tuple[FitRequest, RegimeFit]:
    """The fit at given breakpoints, or at so many of least SSR."""
    shortest, k = 0, len(breaks) if isinstance(breaks, tuple) else breaks
    if joined:
        require_line(sample)
    if isinstance(breaks, tuple):
        check_dates(sample, "breaks", breaks)
    elif breaks:
        check_residuals(sample)
        shortest = check_trim(sample, options.trim, breaks, "breaks")
    while_dating = tuple(0 if request == "same" else request for request in rf_breaks)
    first_stage, kinds = choose_first_stage(sample, while_dating, options), (JOINED,) * k * joined
    problem = Problem(sample, first_stage, options, shortest, kinds=kinds)
    points = breaks if isinstance(breaks, tuple) else ()
    if shortest and isinstance(breaks, int):
        points = problem.dates(breaks)
    if "same" in rf_breaks:
        requests = tuple(request if request == "same" else 0 for request in rf_breaks)
        following = choose_first_stage(sample, requests, options, points)
        pairs = zip(following, first_stage, strict=True)
        first_stage = tuple(a if a.method == "same" else b for a, b in pairs)
    request = FitRequest(
        points, is_count(breaks), options.trim, first_stage, covariance, problem.estimator, kinds
    )
    return request, refit(sample, request)


def _regime_fit(y: Floats, residuals: Floats, centred: bool) -> list[float]:
    ssr, tss = np.sum(residuals**2), np.sum((y - centred * y.mean()) ** 2)
    with np.errstate(all="ignore"):  # a regime may be fitted exactly
        return [ssr, 1 - ssr / tss, np.sum(np.diff(residuals) ** 2) / ssr]


def estimate(request: FitRequest, fit: RegimeFit) -> Estimates:
    sample, first, wanted = fit.sample, fit.first, request.covariance
    inverse = bread(fit)
    spans = spans_of(request.breakpoints, sample.nobs)
    numbers = parameter_map(sample.breaking, len(spans))
    centred = sample.spans_constant
    constant = fit.second.all_params(least_squares(fit.second.design, np.ones(sample.nobs)))
    n_tied = len(fit.second.params) - fit.second.design.shape[1]
    if request.in_differences and find_line(sample):
        n_tied = len(request.breakpoints)
    regime_fits = [_regime_fit(sample.y[a:b], fit.residuals[a:b], centred) for a, b in spans]
    by_regime = np.array(regime_fits)
    cov, usual = covariance(fit, wanted), np.sum(inverse**2, axis=1) * np.mean(fit.residuals**2)
    varies = np.diag(cov) > SINGULAR_RATIO * usual  # that of a closed weekday does not
    params, sizes = fit.second.params, np.zeros(numbers.max() + 1)
    sizes[numbers] = np.linalg.norm(sample.exog, axis=0)
    contributions = (params * sizes) ** 2
    return Estimates(
        request=request,
        params=np.where(varies | ~is_rounding(contributions, sample.y), params, 0.0),
        cov=np.where(np.outer(varies, varies), cov, 0.0),
        normalized_cov=inverse @ inverse.T,
        ssr=float(fit.residuals @ fit.residuals),
        centered_tss=float(np.sum((sample.y - sample.y.mean()) ** 2)),
        uncentered_tss=float(sample.y @ sample.y),
        k_constant=int(centred),
        constants=np.unique(numbers[:, np.ptp(sample.exog, axis=0) == 0]).tolist(),
        exact_regimes=np.flatnonzero(is_rounding(by_regime[:, 0], sample.y)).tolist(),
        leverages=[float(leverages(first.fitted[a:b, sample.breaking]).max()) for a, b in spans],
        strength=first_stage_strength(sample, first, wanted.maxlags),
        by_regime=by_regime,
        spanned_constant=constant if centred else None,
        n_tied=n_tied,
    )


def changes_at_breaks(params: Floats, cov: Floats, numbers: Ints) -> tuple[Floats, Floats]:
    """For each break, and each column of parameter numbers by regime."""
    before, after = numbers[:-1].ravel(), numbers[1:].ravel()
    variances = cov[before, before] + cov[after, after] - 2 * cov[before, after]
    return params[after] - params[before], np.sqrt(np.maximum(variances, 0.0))


def delta_method(
    function: Callable[[Floats], float], params: Floats, cov: Floats
) -> tuple[float, float]:
    steps = _STEP * np.maximum(np.sqrt(np.diag(cov)), 1e-4 * np.abs(params))
    slopes = np.array(
        [
            (function(params + move) - function(params - move)) / (2 * step) if step else 0.0
            for move, step in zip(np.diag(steps), steps, strict=True)
        ]
    )
    return function(params), float(np.sqrt(np.maximum(slopes @ cov @ slopes, 0.0)))
