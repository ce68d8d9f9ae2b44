"""Forecast the errors too, so that a forecast starts from the last observation."""

from dataclasses import replace

import numpy as np

from ...._common.arguments import Weighting
from ...._common.sample import Sample
from ...._common.types import Floats
from ...engine.draws.sieve import choose_order, lagged
from ...engine.fit.covariance import Covariance
from ...engine.fit.rows import is_rounding
from ...engine.fit.two_stage import RegimeFit, fit_regimes
from ...engine.request.trend import constant_column, trend_columns
from .rules import ErrorModel, Estimate, Rule, estimate_by, rule_from

# A drift that the model does not ask for is kept only beyond this many standard errors.
_PLAIN_DRIFT = 2


def ar_filter(ar: Floats, values: Floats) -> Floats:
    """What an autoregression makes of these shocks, along the first axis."""
    from scipy.signal import lfilter  # slow to import

    return np.asarray(lfilter([1.0], np.append(1.0, -ar), values, axis=0)) if len(ar) else values


def _root_bias(root: float, n_slow: float, nobs: float) -> float:
    """How far least squares falls short of a root beside slow regressors, such as a trend.

    To first order that is Kendall's (1 + 3 root) / T for a constant. Near a unit root it is about
    twice as much. The corrected root stays at most one.
    """
    bias = (n_slow * (1 + root) + 2 * root) / nobs
    return float(min(bias * (1 + np.clip(root + bias, 0, 1) ** 4), max(1 - root, 0.0)))


def _autoregression(estimate: Estimate, order: int, n_kinks: int) -> tuple[Floats, Floats]:
    """The residuals' bias-corrected coefficients, and their covariance."""
    residuals, basis = estimate.residuals, estimate.basis
    lags = lagged(residuals[:, None], order)[order:]
    inverse = np.linalg.pinv(lags)
    ar = inverse @ residuals[order:]
    cov = inverse @ inverse.T * np.mean((residuals[order:] - lags @ ar) ** 2)
    # A search for a kink takes as much out of the slow swings as two more regressors do.
    n_slow = max(np.sum(basis[1:] * basis[:-1]), 0.0) + 2 * n_kinks
    ar[0] += _root_bias(ar.sum(), n_slow, len(residuals))
    largest = np.abs(np.roots(np.append(1.0, -ar))).max()
    return ar / max(largest, 1.0) ** np.arange(1, order + 1), cov


def _with_the_lags_corrected(estimate: Estimate, sample: Sample) -> Floats:
    """The coefficients on lags of y have the same bias. The others adjust to keep the fit."""
    lags = [lag for lag in sample.lags if lag.variable == 0 and lag.column in sample.instrument_of]
    if not lags:
        return estimate.params
    columns = [sample.instrument_of.index(lag.column) for lag in lags]
    n_slow = sample.spans_constant + len(trend_columns(sample))
    bias = _root_bias(estimate.params[columns].sum(), n_slow, estimate.nobs)
    direction = estimate.influence @ estimate.influence[columns].sum(axis=0)
    return estimate.params + bias * direction / direction[columns].sum()


def _with_ar_errors(fit: RegimeFit, weighting: Weighting, wanted: Covariance, start: int) -> Rule:
    estimate, sample = estimate_by(fit, weighting, wanted), fit.sample
    n_kinks = len(fit.second.breakpoints) * (fit.second.ties is not None and weighting == "last")
    if n_kinks:  # to first order, a kink's date is as unknown as a jump there
        untied = fit_regimes(sample, fit.first, fit.second.breakpoints, fit.estimator)
        doubtful = estimate_by(untied, weighting, wanted)
        estimate = doubtful._replace(params=estimate.params, residuals=estimate.residuals)
    residuals, is_exact = estimate.residuals, is_rounding(fit.residuals @ fit.residuals, sample.y)
    order = 0 if is_exact else choose_order(residuals[:, None], least=0)
    ar, ar_cov = np.empty(0), np.empty((0, 0))
    if order:
        ar, ar_cov = _autoregression(estimate, order, n_kinks)
    params, last = _with_the_lags_corrected(estimate, sample), slice(-1, -order - 1, -1)
    errors = ErrorModel(ar, ar_cov, (sample.y - sample.exog @ params)[last], sample.exog[last])
    if order:
        shocks = residuals - lagged(residuals[:, None], order) @ ar
        scores = ar_filter(ar, estimate.influence.T[::-1])[::-1] * shocks[:, None]
        # Each coefficient of the autoregression costs a degree of freedom.
        spent = np.full((sample.nobs, 1), np.sqrt(order / sample.nobs))
        basis = np.hstack([estimate.basis, spent])
        estimate = estimate._replace(cov=scores.T @ scores, residuals=shocks, basis=basis)
    rule = rule_from(estimate, weighting, max(start, order))
    return replace(rule, params=params, estimator=fit.estimator, errors=errors)


def _last_jump(rule: Rule, kept: Sample, whole: Sample) -> ErrorModel:
    """Two or more last periods that are far out on one side are a jump. Others are spikes."""
    assert rule.errors is not None
    rows = np.flatnonzero(whole.periods > kept.periods[-1])
    departures = whole.y[rows] - whole.exog[rows] @ rule.params
    since = int(whole.periods[-1] - kept.periods[-1])
    if len(rows) < 2 or abs(np.sign(departures).sum()) < len(rows):
        return replace(rule.errors, since=since)
    # After its first period, a lag of y carries part of the jump.
    lasting = departures[any(lag.variable == 0 for lag in kept.lags) :]
    return replace(
        rule.errors,
        last_errors=0 * rule.errors.last_errors,
        jump=float(np.median(lasting)),
        jump_variance=rule.variance / len(lasting) + (lasting[-1] - np.median(lasting)) ** 2,
    )


def _cumulated(rule: Rule, fit: RegimeFit, changes: Sample, whole: Sample) -> Rule:
    """The rule for the changes, in the columns of the model in levels."""
    assert rule.errors is not None
    sample, constant = fit.sample, constant_column(fit.sample) or 0
    to_levels = np.equal.outer(sample.exog_names, changes.exog_names).astype(float)
    params, cov = to_levels @ rule.params, to_levels @ rule.cov @ to_levels.T
    if abs(params[constant]) < _PLAIN_DRIFT * np.sqrt(cov[constant, constant]):
        params[constant] = 0.0
    if fit.second.breakpoints and rule.weighting == "last":  # the date costs one more coefficient
        cov *= 1 + 1 / changes.n_breaking
    errors = replace(
        rule.errors,
        last_exog=rule.errors.last_exog @ to_levels.T,
        since=int(whole.periods[-1] - changes.periods[-1]),
        start=(float(whole.y[-1]), whole.exog[-1], constant),
    )
    start = int(np.flatnonzero(sample.follows)[rule.variance_from])
    return replace(rule, params=params, cov=cov, errors=errors, variance_from=start)


def ar_rule(
    fit: RegimeFit, weighting: Weighting, wanted: Covariance, variance_from: int, whole: Sample
) -> Rule:
    """``whole`` is the fit's sample with any periods that were set aside."""
    if fit.changes is None:
        rule = _with_ar_errors(fit, weighting, wanted, variance_from)
        return replace(rule, errors=_last_jump(rule, fit.sample, whole))
    start = int(fit.sample.follows[:variance_from].sum())
    rule = _with_ar_errors(fit.changes, weighting, wanted, start)
    return _cumulated(rule, fit, fit.changes.sample, whole)
