"""The periods to set aside: far out in an equation's errors, or in its regressors."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._common.linalg import collinear_columns, independent_columns, triangle_of
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import Breakpoints, Flags, Floats, Ints
from ..engine.fit.criteria import information_criteria
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit, fit_first_stage, fit_regimes
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.request.options import Options
from ..engine.statistics.profile import standardised
from .search import widest_search

_DEVIATIONS = 4.5
_NEIGHBOURS, _FEWEST_NEIGHBOURS = 24, 8
_LEVERAGE, _TIMES_THE_MEAN, _TIMES_THE_NEIGHBOURS = 0.1, 8, 10
# A huge outlier bends the fit, so those under this share of its size wait for the next round.
_OF_THE_LARGEST = 0.25
# More than this share are no outliers, but the shape of the data.
_MOST, _MOST_ROUNDS = 0.1, 12


def _local_median(values: Floats) -> Floats:
    """The largest of those before, after and overall, which keeps a volatile regime in."""

    def before(series: Floats) -> Floats:
        windows = pd.Series(series).shift().rolling(_NEIGHBOURS, min_periods=_FEWEST_NEIGHBOURS)
        return np.asarray(windows.median())

    return np.fmax(np.fmax(before(values), before(values[::-1])[::-1]), np.median(values))


def _rare_rows(column: Floats) -> Ints | None:
    """Where a dummy, or a column that is nearly always the same, differs; None for others."""
    rows = np.flatnonzero(column != np.quantile(column, 0.5, method="lower"))
    return rows if len(rows) <= _MOST * len(column) or len(np.unique(column)) <= 2 else None


def _covered(sample: Sample) -> Flags:
    """The periods that have a dummy of the user's. A season recurs, and marks nothing unusual."""
    covered = np.zeros(sample.nobs, bool)
    for rows in map(_rare_rows, sample.instrument.T):
        if rows is not None and 0 < len(rows) <= _MOST * sample.nobs:
            steps = np.diff(sample.periods[rows])
            covered[rows] |= not (
                len(steps) > 1 and np.median(steps) > 1 and np.mean(steps == np.median(steps)) > 0.7
            )
    return covered


def _leverages(columns: Floats, kept: Ints) -> Floats:
    """Among the rows kept; for another row, the one that it would have if it joined them."""
    columns = columns[:, independent_columns(columns[kept])]
    own = np.sum(np.linalg.solve(triangle_of(columns[kept]).T, columns.T) ** 2, axis=0)
    return np.where(np.isin(np.arange(len(own)), kept), own, own / (1 + own))


def _nearest(kept: Ints, nobs: int) -> Ints:
    """For each row, the place among those kept of the one at or before it, and at or after."""
    after = np.searchsorted(kept, np.arange(nobs))
    return np.clip(
        [np.searchsorted(kept, np.arange(nobs), side="right") - 1, after], 0, len(kept) - 1
    )


def _far_out(columns: Floats, kept: Ints) -> Flags:
    """By leverage in the whole sample, which catches what a short regime would swallow."""
    dummies = columns[:, [_rare_rows(column) is not None for column in columns.T]]
    own = _leverages(columns, kept)
    if dummies[kept].any():
        own -= _leverages(dummies, kept) - 1 / len(kept)
    usual = max(_LEVERAGE, _TIMES_THE_MEAN * columns.shape[1] / len(kept))
    local = _local_median(own[kept])[_nearest(kept, len(own))[0]]
    return own > np.maximum(usual, _TIMES_THE_NEIGHBOURS * local)


def _deviations(equation: Sample, fit: RegimeFit, kept: Ints) -> Floats:
    """Each row's error in local deviations; zero where most errors are, or y is binary."""
    sizes = np.abs(standardised(fit.residuals, fit.second.design))
    if np.median(sizes) <= COLLINEAR * sizes.max() or len(np.unique(equation.y)) <= 2:
        return np.zeros(equation.nobs)
    nearest = _nearest(kept, equation.nobs)
    predictions = np.sum(equation.exog * fit.second.coefficients[nearest], axis=2)
    errors = np.abs(equation.y - predictions).min(axis=0)
    errors[kept] = sizes
    return errors * ndtri(0.75) / _local_median(sizes)[nearest[0]]


def _bic_breakpoints(
    sample: Sample, first_stage: tuple[FirstStageChoice, ...], options: Options, most: int
) -> Breakpoints:
    if sample.n_breaking == 0:
        return ()
    try:
        search = widest_search(sample, first_stage, options, most)
    except DegenerateError:
        return ()
    ssr, partitions = zip(*map(search.problem.least_ssr, (0, *search.counts)), strict=True)
    with np.errstate(all="ignore"):  # the regimes may be fitted exactly
        bic = information_criteria(np.array(ssr), sample.nobs, sample.n_breaking, 0)["bic"]
    return partitions[int(np.argmin(bic))]


def _fits(sample: Sample, options: Options, most: int) -> list[RegimeFit]:
    """Each first-stage equation and then the equation, with the breaks that BIC chooses."""
    fits, choices = [], []
    for equation in map(sample.first_stage_equation, range(len(sample.endogenous))):
        choices.append(FirstStageChoice(_bic_breakpoints(equation, (), options, most), "count"))
        fits.append(fit_regimes(equation, fit_first_stage(equation, ()), choices[-1].breakpoints))
    first = fit_first_stage(sample, tuple(choice.breakpoints for choice in choices))
    return [
        *fits,
        fit_regimes(sample, first, _bic_breakpoints(sample, tuple(choices), options, most)),
    ]


def _can_be_fitted(sample: Sample) -> bool:
    try:
        check_residuals(sample)
    except DegenerateError:
        return False
    return not (collinear_columns(sample.instrument) or collinear_columns(sample.exog))


def _measures(sample: Sample, kept: Ints, options: Options, most: int) -> tuple[Floats, Flags]:
    """For all rows, by the fits of those kept: the errors without and with breaks, and leverage."""
    equations = [*map(sample.first_stage_equation, range(len(sample.endogenous))), sample]
    pairs = zip(equations, _fits(sample.take(kept), options, most), strict=True)
    sizes = np.max(
        [
            [
                _deviations(equation, own, kept)
                for own in (fit_regimes(fit.sample, fit.first, ()), fit)
            ]
            for equation, fit in pairs
        ],
        axis=0,
    )
    return sizes, _far_out(sample.instrument, kept) | _far_out(sample.exog, kept)


def find_outliers(sample: Sample, options: Options, most: int) -> Ints:
    """The rows to set aside. Each round fits the rest again, until none is added.

    An outlier bends the fit of its neighbours, so those that the last fit explains come back.
    """
    aside, free = np.zeros(sample.nobs, bool), ~_covered(sample)
    for _ in range(_MOST_ROUNDS):
        both, far_out = _measures(sample, np.flatnonzero(~aside), options, most)
        candidates = free & ~aside
        # A short regime swallows outliers and blames its other periods, so breaks come second.
        sizes = both[0] if np.any(both[0, candidates] > _DEVIATIONS) else both[1]
        largest = sizes[candidates].max(initial=0.0)
        found = candidates & (far_out | (sizes > max(_DEVIATIONS, _OF_THE_LARGEST * largest)))
        rest = np.flatnonzero(~(aside | found))
        if not found.any() or len(rest) < (1 - _MOST) * sample.nobs:
            break
        if not _can_be_fitted(sample.take(rest)):
            break
        aside |= found
    return np.flatnonzero(aside & (far_out | (both.max(axis=0) > _DEVIATIONS)))
