"""Forecast the errors too, so that a forecast starts from the last observation."""

from dataclasses import replace

import numpy as np

from ...._common.arguments import Weighting
from ...._common.sample import Lag, Sample
from ...._common.types import Floats, Ints
from ...engine.fit.covariance import Covariance
from ...engine.fit.differences import DifferencedFit
from ...engine.fit.joined import JoinedFit
from ...engine.fit.rows import is_rounding
from ...engine.fit.two_stage import RegimeFit
from ...engine.request.trend import constant_column, trend_columns
from .autoregression import PeriodGrid, ar_filter
from .rules import ErrorModel, Estimate, Rule, Start, estimate_by, rule_from

# A drift that the model does not ask for is kept only beyond this many standard errors.
PLAIN_DRIFT = 2
# A last period has not come back while it is this many deviations out.
_STILL_OUT = 3


def _root_bias(root: float, n_slow: float, nobs: float) -> float:
    """How far least squares falls short of a root beside slow regressors, such as a trend.

    To first order that is Kendall's (1 + 3 root) / T for a constant. Near a unit root it is about
    twice as much. The corrected root stays at most one.
    """
    bias = (n_slow * (1 + root) + 2 * root) / nobs
    return float(min(bias * (1 + np.clip(root + bias, 0, 1) ** 4), max(1 - root, 0.0)))


def _autoregression(
    estimate: Estimate, grid: PeriodGrid, order: int, n_kinks: int
) -> tuple[Floats, Floats]:
    """The residuals' bias-corrected coefficients, and their covariance."""
    residuals = estimate.residuals
    basis = estimate.basis
    rows = grid.has_lags(order)
    lags = grid.lags(residuals, order)[rows]
    inverse = np.linalg.pinv(lags)
    ar = inverse @ residuals[rows]
    cov = inverse @ inverse.T * np.mean((residuals[rows] - lags @ ar) ** 2)
    # A search for a kink takes as much out of the slow swings as two more regressors do.
    n_slow = max(np.sum(basis[1:] * basis[:-1]), 0.0) + 2 * n_kinks
    ar[0] += _root_bias(ar.sum(), n_slow, len(residuals))
    largest = np.abs(np.roots(np.append(1.0, -ar))).max()
    return ar / max(largest, 1.0) ** np.arange(1, order + 1), cov


def lags_of_y(sample: Sample) -> dict[int, Lag]:
    """By their column among the regressors."""
    lags = [lag for lag in sample.lags if lag.variable == 0 and lag.column in sample.instrument_of]
    return {sample.instrument_of.index(lag.column): lag for lag in lags}


def _with_the_lags_corrected(estimate: Estimate, sample: Sample) -> Floats:
    """The coefficients on lags of y have the same bias. The others adjust to keep the fit."""
    columns = list(lags_of_y(sample))
    if not columns:
        return estimate.params
    n_slow = sample.spans_constant + len(trend_columns(sample))
    bias = _root_bias(estimate.params[columns].sum(), n_slow, estimate.nobs)
    direction = estimate.influence @ estimate.influence[columns].sum(axis=0)
    return estimate.params + bias * direction / direction[columns].sum()


def _whitened(estimate: Estimate, grid: PeriodGrid, ar: Floats) -> Estimate:
    """With the autoregression's shocks as residuals, and the covariance that they give."""
    order = len(ar)
    nobs = len(estimate.residuals)
    shocks = estimate.residuals - grid.lags(estimate.residuals, order) @ ar
    is_complete = grid.has_lags(order)
    typical = np.sqrt(np.mean(shocks[is_complete] ** 2))
    is_unknown = ~is_complete & (grid.places >= order)  # in and after a gap
    sizes = np.full(grid.length, typical)
    sizes[grid.places[~is_unknown]] = shocks[~is_unknown]
    scores = ar_filter(ar, grid.spread(estimate.influence.T)[::-1])[::-1] * sizes[:, None]
    # Each coefficient of the autoregression costs a degree of freedom, as does an unknown shock.
    spent = np.full((nobs, 1), np.sqrt(order / nobs))
    basis = np.hstack([estimate.basis, spent])
    basis[is_unknown] = np.eye(basis.shape[1])[-1]
    shocks[is_unknown] = 0.0
    return estimate._replace(cov=scores.T @ scores, residuals=shocks, basis=basis)


def chosen_order(fit: RegimeFit, residuals: Floats) -> int:
    """BIC's order of an autoregression of the errors."""
    if is_rounding(fit.residuals @ fit.residuals, fit.sample.y):
        return 0
    return PeriodGrid(fit.sample.periods).choose_order(residuals)


def with_ar_errors(
    fit: RegimeFit, weighting: Weighting, wanted: Covariance, start: int, order: int | None = None
) -> Rule:
    """Without an ``order``, BIC chooses one. The shocks' variance is that from ``start`` on."""
    sample = fit.sample
    estimate = estimate_by(fit, weighting, wanted)
    n_kinks = 0
    if isinstance(fit, JoinedFit) and weighting == "last":
        n_kinks = len(fit.second.breakpoints)
        doubtful = estimate_by(fit.with_jumps, weighting, wanted)
        estimate = doubtful._replace(params=estimate.params, residuals=estimate.residuals)
    grid = PeriodGrid(sample.periods)
    if order is None:
        order = chosen_order(fit, estimate.residuals)
    elif order and grid.has_lags(order).sum() <= 2 * order:
        raise ValueError(f"Too few periods have {order} lags without a gap. Use a lower order.")
    ar = np.empty(0)
    ar_cov = np.empty((0, 0))
    params = _with_the_lags_corrected(estimate, sample)
    if order:
        ar, ar_cov = _autoregression(estimate, grid, order, n_kinks)
        estimate = _whitened(estimate, grid, ar)
    last_errors = grid.last_periods(sample.y - sample.exog @ params, ar)
    errors = ErrorModel(ar, ar_cov, last_errors, grid.last_periods(sample.exog, ar))
    rule = rule_from(estimate, weighting, max(start, order))
    return replace(rule, params=params, estimator=fit.estimator, errors=errors)


def past_skipped_periods(errors: ErrorModel, skipped: int) -> ErrorModel:
    """For a forecast that starts so many periods after the last one that was fitted."""
    start = None if errors.start is None else errors.start._replace(skipped=skipped)
    return replace(errors, since=errors.since + skipped, start=start)


def _undone(spikes: Floats, periods: Ints, lags: dict[int, float]) -> Floats:
    """What to add to the first forecasts, so that the lags of y do not carry the last spikes."""
    sizes: dict[int, float] = {}

    def carried(period: int) -> float:
        return sum(slope * sizes.get(period - shift, 0.0) for shift, slope in lags.items())

    for period, departure in zip(periods.tolist(), spikes, strict=True):
        sizes[period] = departure + carried(period)
    return -np.array([carried(periods[-1] + 1 + step) for step in range(max(lags, default=0))])


def _past_the_last_outliers(
    rule: Rule, fit: RegimeFit, whole: Sample, are_named: bool
) -> ErrorModel:
    """Two or more last periods that stay far out on one side are a jump. Named ones are spikes.

    Others may be shocks that the model's lags or its unit root carry on. So they are carried, with
    a band that allows for their return.
    """
    assert rule.errors is not None
    kept = fit.sample
    errors = rule.errors
    rows = np.flatnonzero(whole.periods > kept.periods[-1])
    if len(rows) == 0:
        return errors
    elapsed = whole.periods[rows] - kept.periods[-1]
    errors = past_skipped_periods(errors, int(elapsed[-1]))
    departures = whole.y[rows] - whole.exog[rows] @ rule.params
    noise = fit.residuals.std()
    if errors.start:
        last_y, last_exog, drift, _ = errors.start
        departures -= last_y - last_exog @ rule.params + elapsed * rule.params[drift]
    lags = {lag.shift: rule.params[column] for column, lag in lags_of_y(kept).items()}
    stays_out = len(rows) > 1 and np.all(departures * np.sign(departures[0]) > _STILL_OUT * noise)
    if errors.start and not are_named:
        doubt = np.diff(departures, prepend=0.0)[-1] ** 2 / 2
        start = Start(float(whole.y[-1]), whole.exog[-1], drift, skipped=0)
        return replace(errors, start=start, jump_variance=doubt)
    if are_named or not stays_out:
        offsets = _undone(departures, whole.periods[rows], lags)
        is_spike = are_named or len(rows) > 1
        return replace(errors, offsets=offsets, is_spike=is_spike)
    # After its first period, a lag of y carries part of it.
    lasting = departures[1:] if lags else departures
    movement = lasting[-1] - np.median(lasting)
    jump = lasting[-1] if abs(movement) > _STILL_OUT * noise else np.median(lasting)
    doubt = rule.variance / len(lasting) + movement**2
    return replace(errors, last_errors=0 * errors.last_errors, jump=jump, jump_variance=doubt)


def _cumulated(rule: Rule, fit: RegimeFit, changes: Sample) -> Rule:
    """The rule for the changes, in the columns of the model in levels."""
    assert rule.errors is not None
    sample = fit.sample
    constant = constant_column(fit.sample) or 0
    to_levels = np.equal.outer(sample.exog_names, changes.exog_names).astype(float)
    params = to_levels @ rule.params
    cov = to_levels @ rule.cov @ to_levels.T
    if abs(params[constant]) < PLAIN_DRIFT * np.sqrt(cov[constant, constant]):
        params[constant] = 0.0
    if fit.second.breakpoints and rule.weighting == "last":  # the date costs one more coefficient
        cov *= 1 + 1 / changes.n_breaking
    errors = replace(
        rule.errors,
        last_exog=rule.errors.last_exog @ to_levels.T,
        since=int(sample.periods[-1] - changes.periods[-1]),
        start=Start(float(sample.y[-1]), sample.exog[-1], constant, skipped=0),
    )
    start = int(np.flatnonzero(sample.follows)[rule.variance_from])
    return replace(rule, params=params, cov=cov, errors=errors, variance_from=start)


def ar_rule(
    fit: RegimeFit,
    weighting: Weighting,
    wanted: Covariance,
    variance_from: int,
    whole: Sample,
    outliers_named: bool = False,
) -> Rule:
    """``whole`` is the fit's sample with any periods that were set aside."""
    start = int(np.searchsorted(fit.run_rows, variance_from))
    rule = with_ar_errors(fit.run, weighting, wanted, start)
    if isinstance(fit, DifferencedFit):
        rule = _cumulated(rule, fit, fit.changes.sample)
    return replace(rule, errors=_past_the_last_outliers(rule, fit, whole, outliers_named))
