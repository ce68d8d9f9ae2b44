"""Scores of the residuals' sizes, whose mean shifts where the error variance does."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri
from scipy.stats import rankdata

from ...._common.linalg import independent_columns, least_squares, qr
from ...._common.tolerances import FULL_LEVERAGE
from ...._common.types import Breakpoints, Flags, Floats, Ints
from ..draws.sieve import whitened
from ..fit.covariance import long_run
from ..fit.rows import is_rounding
from ..fit.two_stage import RegimeFit, regress
from ..request.options import default_maxlags
from .seasonality import find_season, seasonal_means

# With fewer observations, the ranks of two regimes can hardly differ enough to reject.
FEWEST_OBSERVATIONS = 20
# A deviation from fewer periods says nothing.
SHORTEST_VARIANCE_REGIME = 5
# With a trim of 0.1, a stable variance passes this in under 1% of samples.
_VARIANCE_CRITICAL = 13.0
# Sizes that differ by less than this share of the typical one tie but for rounding.
_SAME_SIZE = 1e-9
# Where this share of y ties, the fitted values alone would order enough ranks to mimic a change.
_MANY_TIES = 0.15
# So does the error of a slow fit, if it moves the mean score by this many of its standard errors.
_SENSITIVE = 0.45
# A fit is slow if it can follow this share of a step, as a trend or a break does.
_SLOW = 0.2


@dataclass(frozen=True, eq=False)
class ErrorSizes:
    """The series that is tested for a change in the variance."""

    rows: Ints  # those that have a residual: a period with a dummy of its own has none
    shocks: Floats  # their residuals, less what earlier ones predict
    scores: Floats
    are_ranks: bool


def instrumented_residuals(fit: RegimeFit) -> Floats:
    """With the fitted regressors as instruments, so that they ignore the coefficients' size.

    With breaks, the second stage's estimates hold the first stage's errors times the
    coefficients. That would swell the residuals of a regime whose coefficients are large.
    """
    if fit.estimator == "iv" or not (fit.sample.endogenous and fit.second.breakpoints):
        return fit.residuals
    sample = fit.sample
    second = fit.second
    by_iv = regress(
        sample.y, fit.first.fitted, sample.breaking, second.breakpoints, sample.exog, second.ties
    )
    return sample.y - np.sum(sample.exog * by_iv.coefficients, axis=1)


def _steady_residuals(fit: RegimeFit) -> Floats:
    """An error in one regime's IV slope changes its residuals' variance, since x moves with u.

    So "iv" takes the slopes of the sharper regression that has the first stage's errors too.
    """
    if fit.estimator != "iv" or not fit.second.breakpoints:
        return instrumented_residuals(fit)
    columns = np.hstack([fit.regressors, fit.first.residuals])
    kept = independent_columns(columns)
    params = least_squares(columns[:, kept], fit.sample.y)
    columns = columns[:, kept]
    is_regressor = np.less(kept, fit.regressors.shape[1])
    return fit.sample.y - columns[:, is_regressor] @ params[is_regressor]


def _rank_scores(sizes: Floats) -> Floats:
    """Fligner and Killeen's scores. Ties share their mean rank."""
    order = np.argsort(sizes)
    groups = np.empty(len(sizes))
    groups[order] = np.cumsum(np.diff(sizes[order], prepend=0.0) > _SAME_SIZE * np.median(sizes))
    return np.asarray(ndtri(0.5 + rankdata(groups) / (2 * len(sizes) + 2)))


def has_usual_value(y: Floats) -> Flags:
    """Flag the rows with y's commonest value, if many have it, as with the zeros of rainfall."""
    values, counts = np.unique(y, return_counts=True)
    return np.asarray((y == values[counts.argmax()]) & (counts.max() > _MANY_TIES * len(y)))


def step_gains(columns: Floats) -> Floats:
    """For each breakpoint from 1 on, the sum of squares that a step in the mean explains."""
    nobs = len(columns)
    points = np.arange(1, len(columns))
    sums = np.cumsum(columns - columns.mean(axis=0), axis=0)[:-1].reshape(nobs - 1, -1)
    return np.asarray(np.sum(sums**2, axis=1) * nobs / points / (nobs - points))


def _ranks_follow_the_fit(shocks: Floats, basis: Floats) -> bool:
    """Under skewed errors, a fit that is a little too high for a while makes them look larger."""
    nobs = len(shocks)
    error = shocks.std() / np.sqrt(len(shocks))
    scores = _rank_scores(np.abs(np.append(shocks + error, shocks - error)))
    shift = abs(scores[:nobs].mean() - scores[nobs:].mean()) / 2
    is_slow = step_gains(basis)[nobs // 10 : -nobs // 10].max(initial=0.0) > _SLOW
    return bool(is_slow and shift > _SENSITIVE * scores.std() / np.sqrt(nobs))


def _without_idle_regressors(y: Floats, residuals: Floats, n_slopes: int) -> Floats:
    """The deviations from the mean, if the fit explains no more of y than chance does."""
    centred = y - y.mean()
    explained = len(y) * (centred @ centred / (residuals @ residuals) - 1)
    return centred if 0 <= explained < chdtri(max(n_slopes, 1), 0.01) else residuals


def error_sizes(fit: RegimeFit) -> ErrorSizes:
    """Score the whitened residuals by their ranks or, where those would mislead, their squares.

    A small error in the fit can reorder many ranks, but hardly moves a mean square.
    """
    sizes = _sizes_of(fit.run)
    return replace(sizes, rows=fit.run_rows[sizes.rows])


def _sizes_of(fit: RegimeFit) -> ErrorSizes:
    basis = qr(fit.second.design)[0]
    left = 1 - np.sum(basis**2, axis=1)
    rows = np.flatnonzero(left > FULL_LEVERAGE)
    y = fit.sample.y[rows]
    residuals = _steady_residuals(fit)[rows]
    shrinkage = np.sqrt(left[rows])
    has_ties = has_usual_value(y).any() or np.mean(np.diff(y) == 0) > _MANY_TIES
    splits_ties = has_ties and np.ptp(y - residuals) > _SAME_SIZE * np.ptp(y)
    if splits_ties:  # a count's variance follows its mean, so even squares would see those
        residuals = _without_idle_regressors(y, residuals, basis.shape[1] - 1)
        shrinkage[:] = 1.0
    season = find_season(fit.sample, fit.residuals)
    if season:  # the fit's summary has a caution for it
        residuals = residuals - seasonal_means(residuals, season.codes[rows])
    shocks = whitened(residuals / shrinkage)
    rows = rows[-len(shocks) :]
    unscaled = shocks * shrinkage[-len(shocks) :]
    if splits_ties or _ranks_follow_the_fit(shocks, basis[rows]):
        return ErrorSizes(rows, unscaled, shocks**2 / np.mean(shocks**2), False)
    return ErrorSizes(rows, unscaled, _rank_scores(np.abs(shocks)), True)


def within_regimes(scores: Floats, points: Breakpoints) -> Floats:
    regimes = np.split(scores, points)
    return np.concatenate([regime - regime.mean() for regime in regimes])


def long_run_ratio(centred: Floats) -> float:
    """The long-run variance over the variance, and at least 1."""
    variance = long_run(centred[:, None], default_maxlags(len(centred)))[0, 0]
    return float(max(variance / (centred @ centred or 1.0), 1.0))


@dataclass(frozen=True)
class VarianceShift:
    point: int
    before: float  # the residuals' deviations
    after: float


def variance_shift(fit: RegimeFit) -> VarianceShift | None:
    """The test of these scores against one break by its limit, for a caution without draws."""
    if is_rounding(fit.residuals @ fit.residuals, fit.sample.y):
        return None
    sizes = error_sizes(fit)
    scores = sizes.scores
    nobs = len(sizes.rows)
    shortest = max(nobs // 10, SHORTEST_VARIANCE_REGIME)
    if nobs < FEWEST_OBSERVATIONS or np.ptp(scores) == 0:
        return None
    gains = step_gains(scores)[shortest - 1 : nobs - shortest]
    point = shortest + int(gains.argmax())
    # Squares are so skewed that the limit holds only with the variance of the wilder side.
    spread = scores.var() if sizes.are_ranks else max(map(np.var, np.split(scores, [point])))
    noise = spread * long_run_ratio(within_regimes(scores, (point,)))
    if not gains.max() > _VARIANCE_CRITICAL * noise:
        return None
    before, after = np.split(sizes.shocks, [point])
    return VarianceShift(int(sizes.rows[point - 1]) + 1, before.std(ddof=1), after.std(ddof=1))
