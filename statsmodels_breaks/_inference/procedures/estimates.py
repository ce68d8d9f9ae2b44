"""The coefficients of each regime, and functions of them with their standard errors."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._common.checking import is_count
from ..._common.linalg import least_squares, leverages, quadratic_form
from ..._common.progress import one_bar
from ..._common.sample import Sample
from ..._common.tolerances import SINGULAR_RATIO
from ..._common.types import Breakpoints, FirstStageRequests, Flags, Floats, Ints
from ..engine.fit.blocks import PartialFit, first_stage_strength
from ..engine.fit.covariance import Covariance, covariance
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.joined import JoinedFit
from ..engine.fit.rows import is_rounding
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..engine.request.checks import check_dates, check_residuals, check_trim
from ..engine.request.identification import lengthening_if_needed
from ..engine.request.options import Options
from ..engine.request.regimes import parameter_map, spans_of
from ..engine.request.trend import JOINED, find_line, meeting_points, require_line
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem

_STEP = 1e-4  # in standard errors


@dataclass(frozen=True)
class KinkInGap:
    """Lines that meet some absent periods after their break's date."""

    which: int  # the break, from 0
    periods: int
    column: int  # the trend's
    value: float  # of the trend, where they meet
    rises: bool

    def is_before(self, regressors: Floats) -> Flags:
        """Which rows still lie on the earlier line."""
        trend = regressors[:, self.column]
        return trend <= self.value if self.rises else trend >= self.value


@dataclass(frozen=True, eq=False)
class Estimates:
    """The numbers that outlive ``remove_data``."""

    request: FitRequest
    params: Floats
    cov: Floats
    normalized_cov: Floats
    strength: list[PartialFit]
    variances: Floats  # of each regime's errors, in the user's model
    jumps: Floats  # with a trend, that at each break and its standard error
    kinks_in_gaps: tuple[KinkInGap, ...]

    # These are of the regression that was really run.
    nobs: int
    n_free: int  # its coefficients
    ssr: float
    centered_tss: float
    uncentered_tss: float
    k_constant: int
    fvalue: float
    exact_regimes: list[int]  # those, from 0, whose residuals are rounding error
    leverages: list[float]  # each regime's largest, among its breaking regressors
    freedom: Floats  # each regime's periods, less their leverage
    by_regime: Floats | None  # SSR, R-squared and Durbin-Watson, if they are known

    @property
    def first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self.request.first_stage

    @property
    def rsquared(self) -> float:
        return 1 - self.ssr / (self.centered_tss if self.k_constant else self.uncentered_tss)

    def rf_breakpoints(self, name: str) -> Breakpoints:
        """Where a regressor's first stage was fitted with a break."""
        return tuple(own.start for own in self.strength if own.name == name and own.start > 0)


def f_against_a_constant(
    params: Floats, cov: Floats, constant: Floats | None, scales: Floats
) -> float:
    """The F statistic for coefficients that are a multiple of ``constant``, or else zero."""
    restrictions = np.eye(len(params))
    if constant is not None:
        pivot = int(np.argmax(np.abs(constant) / scales))
        restrictions[:, pivot] -= constant / constant[pivot]
        restrictions = np.delete(restrictions, pivot, axis=0)
    if len(restrictions) == 0:
        return np.nan
    variance = restrictions @ cov @ restrictions.T
    try:
        with np.errstate(all="ignore"):
            return quadratic_form(restrictions @ params, variance) / len(restrictions)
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
    run = partial(
        _date_and_fit,
        sample,
        rf_breaks=rf_breaks,
        breaks=breaks,
        covariance=covariance,
        joined=joined,
    )
    if isinstance(breaks, tuple) or breaks == 0:
        return run(options)
    return lengthening_if_needed(run, sample, options, breaks)


def _date_and_fit(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    breaks: int | Breakpoints,
    covariance: Covariance,
    joined: bool,
) -> tuple[FitRequest, RegimeFit]:
    shortest = 0
    k = len(breaks) if isinstance(breaks, tuple) else breaks
    if joined:
        require_line(sample)
    if isinstance(breaks, tuple):
        check_dates(sample, "breaks", breaks)
    elif breaks:
        check_residuals(sample)
        shortest = check_trim(sample, options.trim, breaks, "breaks", is_on_a_grid=joined)
    while_dating = tuple(0 if request == "same" else request for request in rf_breaks)
    first_stage = choose_first_stage(sample, while_dating, options)
    kinds = (JOINED,) * k if joined else ()
    problem = Problem(sample, first_stage, options, shortest, kinds=kinds)
    points = breaks if isinstance(breaks, tuple) else ()
    if shortest and isinstance(breaks, int):
        has_own_bar = not (joined or sample.is_partial)
        with one_bar(1, "Dating breaks", False if has_own_bar else options.progress):
            points = problem.estimated_breakpoints(breaks)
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
    ssr = np.sum(residuals**2)
    tss = np.sum((y - y.mean()) ** 2) if centred else y @ y
    with np.errstate(all="ignore"):  # a regime may be fitted exactly
        return [ssr, 1 - ssr / tss, np.sum(np.diff(residuals) ** 2) / ssr]


def _freedom(fit: RegimeFit) -> Floats:
    """Each regime pays for the coefficients that its own periods determine."""
    left = 1 - leverages(fit.second.design)
    sums = np.add.reduceat(left, [0, *fit.second.breakpoints])
    return np.maximum(np.round(sums, 9), 1.0)


def _without_rounding(fit: RegimeFit, wanted: Covariance) -> tuple[Floats, Floats, Floats]:
    """The coefficients, their covariance, and that for unit errors. A closed weekday gets zeros."""
    sample = fit.sample
    _, loadings, to_params = fit.linearised()
    normalized = to_params @ (loadings.T @ loadings) @ to_params.T
    cov = covariance(fit, wanted)
    usual = np.diag(normalized) * np.mean(fit.run.residuals**2)
    varies = np.diag(cov) > SINGULAR_RATIO * usual
    params = fit.second.params
    numbers = parameter_map(sample.breaking, len(fit.second.breakpoints) + 1)
    sizes = np.zeros(len(params))
    sizes[numbers] = np.linalg.norm(sample.exog, axis=0)
    is_real = varies | ~is_rounding((params * sizes) ** 2, sample.y)
    return np.where(is_real, params, 0.0), np.where(np.outer(varies, varies), cov, 0.0), normalized


def _fvalue(run: RegimeFit, wanted: Covariance) -> float:
    """On the coefficients that are free, with the dates as known."""
    design = run.second.design
    if run.second.ties is None:
        params, cov, _ = _without_rounding(run, wanted)
    else:
        to_free = np.linalg.pinv(run.second.ties)
        known = RegimeFit(run.sample, run.first, run.second, run.residuals, run.estimator)
        params = to_free @ run.second.params
        cov = to_free @ covariance(known, wanted) @ to_free.T
    constant = None
    if run.sample.spans_constant:
        constant = least_squares(design, np.ones(len(design)))
    return f_against_a_constant(params, cov, constant, 1 / np.linalg.norm(design, axis=0))


def _jumps(fit: RegimeFit, request: FitRequest, cov: Floats) -> Floats:
    """The distance between two regimes' lines, where they would meet."""
    sample = fit.sample
    points = request.breakpoints
    if not points or request.in_differences or find_line(sample) is None:
        return np.empty((0, 2))
    numbers = parameter_map(sample.breaking, len(points) + 1)
    changes = np.diff(np.eye(len(cov))[numbers], axis=0)
    weights = np.einsum("bc,bcp->bp", meeting_points(sample, points), changes)
    variances = np.einsum("bp,pq,bq->b", weights, cov, weights)
    jumps = np.column_stack([weights @ fit.second.params, np.sqrt(np.maximum(variances, 0.0))])
    jumps[[which for which, kind in enumerate(request.kinds) if "jump" not in kind]] = 0.0
    return jumps


def _kinks_in_gaps(fit: RegimeFit) -> tuple[KinkInGap, ...]:
    if not isinstance(fit, JoinedFit):
        return ()
    sample = fit.sample
    column = require_line(sample).trend
    found = []
    for which, point in enumerate(fit.second.breakpoints):
        before, after = sample.exog[point - 1 : point + 1, column]
        value = float(fit.meetings[which, column])
        gap = sample.periods[point] - sample.periods[point - 1]
        periods = round(gap * (value - before) / (after - before))
        if periods > 0:
            found.append(KinkInGap(which, periods, column, value, bool(after > before)))
    return tuple(found)


def estimate(request: FitRequest, fit: RegimeFit) -> Estimates:
    sample = fit.sample
    wanted = request.covariance
    params, cov, normalized_cov = _without_rounding(fit, wanted)
    own_ssr = np.add.reduceat(fit.residuals**2, [0, *request.breakpoints])

    run = fit.run
    y = run.sample.y
    spans = spans_of(run.second.breakpoints, len(y))
    centred = run.sample.spans_constant
    by_regime = np.array([_regime_fit(y[a:b], run.residuals[a:b], centred) for a, b in spans])
    breaking = run.first.fitted[:, run.sample.breaking]
    return Estimates(
        request=request,
        params=params,
        cov=cov,
        normalized_cov=normalized_cov,
        strength=first_stage_strength(sample, fit.first, wanted.maxlags),
        variances=own_ssr / _freedom(fit),
        jumps=_jumps(fit, request, cov),
        kinks_in_gaps=_kinks_in_gaps(fit),
        nobs=len(y),
        n_free=run.second.design.shape[1],
        ssr=float(run.residuals @ run.residuals),
        centered_tss=float(np.sum((y - y.mean()) ** 2)),
        uncentered_tss=float(y @ y),
        k_constant=int(centred),
        fvalue=_fvalue(run, wanted),
        exact_regimes=np.flatnonzero(is_rounding(by_regime[:, 0], y)).tolist(),
        leverages=[float(leverages(breaking[a:b]).max()) for a, b in spans],
        freedom=_freedom(run),
        by_regime=by_regime,
    )


def changes_at_breaks(params: Floats, cov: Floats, numbers: Ints) -> tuple[Floats, Floats]:
    """For each break, and each column of parameter numbers by regime."""
    before = numbers[:-1].ravel()
    after = numbers[1:].ravel()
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
