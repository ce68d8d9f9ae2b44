"""Find outliers: periods with a very large residual or very high leverage."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._common.linalg import (
    collinear_columns,
    independent_columns,
    least_squares,
    leverage_divisors,
    triangle_of,
)
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import Breakpoints, Flags, Floats, Ints
from ..engine.fit.criteria import information_criteria
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit, fit_first_stage, fit_regimes
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.request.options import Options
from ..engine.request.regimes import spans_of
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS, has_usual_value
from ..engine.statistics.profile import standardised
from .rarity import FEW_OUTLIERS, rare_rows
from .record import LevelShift
from .search import least_regime, widest_search

# Normal errors pass this many deviations once in 150,000 periods.
FAR_OUT = 4.5
# A period's scale comes from so many periods on each side, or from the other side near an end.
_NEIGHBOURS = 24
_FEWEST_NEIGHBOURS = 8
# A high leverage exceeds all three: a floor, and multiples of the mean and of its neighbours'.
_LEVERAGE = 0.1
_TIMES_THE_MEAN = 8
_TIMES_THE_NEIGHBOURS = 10
# A huge outlier bends the fit, so those under this share of its size wait for the next round.
_OF_THE_LARGEST = 0.25
# More than this share of the periods are no outliers, but the shape of the data.
_MOST = 0.1
# A dummy is a season if over this share of its periods are equally far apart.
_EVENLY_SPACED = 0.7
_MOST_ROUNDS = 12
# The fit explains a period that it predicts to within this many standard errors.
_PREDICTED = 3
# An instrument is huge beyond so many deviations. x follows it by this share of what is expected.
_HUGE = 4
_FOLLOWS = 0.25
# So many periods before and after a huge shock, a first stage misses only its timing.
_ABOUT_A_SHOCK = 4


class Outliers(NamedTuple):
    """Rows that are far out."""

    set_aside: Ints
    left_in: Ints  # they recur or persist, or too little would remain without them
    shifts: tuple[LevelShift, ...] = ()  # in differences, those that last
    echoes: tuple[int, ...] = ()  # those set aside only because their lags hold a named one


class _Sizes(NamedTuple):
    """Each period's residual, in deviations of the errors."""

    without_breaks: Floats
    with_breaks: Floats
    beside_its_regime: Floats  # as far as neither the breaks nor its regime's median explain it


def _local_median(values: Floats) -> Floats:
    """The largest of the medians before, after and overall, which keeps a volatile regime in."""

    def before(series: Floats) -> Floats:
        windows = pd.Series(series).shift().rolling(_NEIGHBOURS, min_periods=_FEWEST_NEIGHBOURS)
        return np.asarray(windows.median())

    return np.fmax(np.fmax(before(values), before(values[::-1])[::-1]), np.nanmedian(values))


def _marked_rows(column: Floats) -> Ints | None:
    """Where a dummy, or a column that is nearly always the same, differs; None for others."""
    rows = np.flatnonzero(column != np.quantile(column, 0.5, method="lower"))
    return rows if len(rows) <= _MOST * len(column) or len(np.unique(column)) <= 2 else None


def _has_a_dummy(sample: Sample) -> Flags:
    """The periods that have a dummy of the user's. A season recurs, and marks nothing unusual."""
    covered = np.zeros(sample.nobs, bool)
    for rows in map(_marked_rows, sample.instrument.T):
        if rows is not None and 0 < len(rows) <= _MOST * sample.nobs:
            steps = np.diff(sample.periods[rows])
            usual = np.median(steps) if len(steps) > 1 else 1
            covered[rows] |= not (usual > 1 and np.mean(steps == usual) > _EVENLY_SPACED)
    return covered


def _leverages(columns: Floats, kept: Ints) -> Floats:
    """Among the rows kept; for another row, the one that it would have if it joined them."""
    columns = columns[:, independent_columns(columns[kept])]
    own = np.sum(np.linalg.solve(triangle_of(columns[kept]).T, columns.T) ** 2, axis=0)
    return np.where(np.isin(np.arange(len(own)), kept), own, own / (1 + own))


def _nearest(kept: Ints, nobs: int) -> Ints:
    """For each row, the place among those kept of the one at or before it, and at or after."""
    before = np.searchsorted(kept, np.arange(nobs), side="right") - 1
    return np.clip([before, np.searchsorted(kept, np.arange(nobs))], 0, len(kept) - 1)


def _has_high_leverage(columns: Floats, kept: Ints) -> Flags:
    """By leverage in the whole sample, which catches what a short regime would swallow."""
    dummies = columns[:, [_marked_rows(column) is not None for column in columns.T]]
    own = _leverages(columns, kept)
    if dummies[kept].any():
        own -= _leverages(dummies, kept) - 1 / len(kept)
    usual = max(_LEVERAGE, _TIMES_THE_MEAN * columns.shape[1] / len(kept))
    local = _local_median(own[kept])[_nearest(kept, len(own))[0]]
    return own > np.maximum(usual, _TIMES_THE_NEIGHBOURS * local)


def _errors(equation: Sample, fit: RegimeFit, kept: Ints) -> Floats:
    """The size of each row's residual. One that was not fitted takes the better regime near it."""
    predictions = np.sum(equation.exog * fit.second.coefficients[_nearest(kept, equation.nobs)], 2)
    errors = np.abs(equation.y - predictions).min(axis=0)
    errors[kept] = np.abs(standardised(fit.residuals, fit.second.design))
    return errors


def _scales(equation: Sample, errors: Floats, kept: Ints) -> Floats:
    """The errors' deviation about each row."""
    # Closed days, and the dry days of rainfall, say nothing about the others.
    counts = (errors > COLLINEAR * errors[kept].max()) & ~has_usual_value(equation.y)
    sizes = np.where(counts, errors, np.nan)[kept]
    if np.isnan(sizes).all():
        return np.full(equation.nobs, np.inf)
    local = _local_median(sizes)[_nearest(kept, equation.nobs)[0]] / ndtri(0.75)
    # In counts and rounded data, one step to the next value is nothing unusual.
    return np.maximum(local, np.diff(np.unique(equation.y)).min() / 2)


def _sizes(equation: Sample, fit: RegimeFit, kept: Ints) -> _Sizes:
    stable = fit_regimes(fit.sample, fit.first, (), fit.estimator)
    without_breaks, with_breaks = (_errors(equation, own, kept) for own in (stable, fit))
    scales, regime_scales = (_scales(equation, own, kept) for own in (without_breaks, with_breaks))
    centred = without_breaks.copy()
    for start, stop in spans_of(fit.second.breakpoints, len(kept)):
        residuals = stable.residuals[start:stop]
        centred[kept[start:stop]] = np.abs(residuals - np.median(residuals))
    unexplained = np.minimum(centred / scales, with_breaks / regime_scales.min())
    return _Sizes(without_breaks / scales, with_breaks / regime_scales, unexplained)


def _bic_breakpoints(
    sample: Sample, first_stage: tuple[FirstStageChoice, ...], options: Options, most: int
) -> Breakpoints:
    if sample.n_breaking == 0:
        return ()
    try:
        search = widest_search(sample, first_stage, options, most)
    except DegenerateError:
        return ()
    ssr = [search.problem.least_ssr(k).ssr for k in (0, *search.counts)]
    with np.errstate(all="ignore"):  # the regimes may be fitted exactly
        bic = information_criteria(np.array(ssr), sample.nobs, sample.n_breaking, 0)["bic"]
    return search.problem.estimated_breakpoints(int(np.argmin(bic)))


def equations_of(sample: Sample) -> list[Sample]:
    """Those of the first stage, and then the equation itself."""
    return [*map(sample.first_stage_equation, range(len(sample.endogenous))), sample]


def _fits(sample: Sample, options: Options, most: int) -> list[RegimeFit]:
    """Each first-stage equation and then the equation, with the breaks that BIC chooses."""
    fits = []
    choices = []
    for equation in equations_of(sample)[:-1]:
        choices.append(FirstStageChoice(_bic_breakpoints(equation, (), options, most), "count"))
        fits.append(fit_regimes(equation, fit_first_stage(equation, ()), choices[-1].breakpoints))
    first = fit_first_stage(sample, tuple(choice.breakpoints for choice in choices))
    points = _bic_breakpoints(sample, tuple(choices), options, most)
    return [*fits, fit_regimes(sample, first, points, options.estimator)]


def can_be_fitted(sample: Sample) -> bool:
    try:
        check_residuals(sample)
    except DegenerateError:
        return False
    return not (collinear_columns(sample.instrument) or collinear_columns(sample.exog))


def is_predicted(equation: Sample, fit: RegimeFit, kept: Ints) -> Flags:
    """Whether the other periods' fit predicts each row, given the doubt about its coefficients."""
    stable = fit_regimes(fit.sample, fit.first, (), fit.estimator)
    is_kept = np.isin(np.arange(equation.nobs), kept)
    columns = equation.exog.copy()
    columns[kept] = stable.first.fitted
    errors = np.abs(equation.y - equation.exog @ stable.second.params)
    left = 1 - _leverages(columns, kept)
    errors *= np.where(is_kept, 1 / np.sqrt(leverage_divisors(1 - left)), np.sqrt(np.abs(left)))
    return np.asarray(errors <= _PREDICTED * _scales(equation, errors, kept))


def _instruments_inform(sample: Sample, kept: Ints) -> tuple[Flags, Flags]:
    """The rows about a huge excluded instrument, and those with one that x did not follow."""
    included = np.delete(sample.instrument, sample.excluded, axis=1)
    share = _leverages(sample.instrument, kept)
    if included.size:
        share = share - _leverages(included, kept)
    is_huge = share > _HUGE**2 * len(sample.excluded) / len(kept)
    is_ignored = np.zeros(sample.nobs, bool)
    x = sample.exog[:, sample.endogenous]
    for row in np.flatnonzero(share > _LEVERAGE).tolist():
        others = kept[kept != row]
        usual = _prediction(included, x, others, row)
        expected = _prediction(sample.instrument, x, others, row) - usual
        scales = x[others].var(axis=0)
        followed = np.sum((x[row] - usual) * expected / scales)
        is_ignored[row] = followed < _FOLLOWS * np.sum(expected**2 / scales)
    shocks = sample.periods[is_huge & ~is_ignored]
    about = np.add.outer(shocks, np.arange(-_ABOUT_A_SHOCK, _ABOUT_A_SHOCK + 1))
    return np.isin(sample.periods, about), is_ignored


def _prediction(columns: Floats, targets: Floats, rows: Ints, row: int) -> Floats:
    columns = columns[:, independent_columns(columns[rows])]
    return np.asarray(columns[row] @ least_squares(columns[rows], targets[rows]))


def _is_information(sample: Sample, fit: RegimeFit, kept: Ints, has_leverage: Flags) -> Flags:
    """A huge shock or instrument that the equation fits is what identifies a slope.

    A huge lag of y is only the echo of a huge error, and an instrument that x ignores is a slip.
    """
    is_huge = has_leverage
    lags_of_y = [lag.column for lag in sample.lags if lag.variable == 0]
    if lags_of_y and is_huge.any():
        others = np.delete(sample.instrument, lags_of_y, axis=1)
        is_huge = is_huge & _has_high_leverage(others, kept)
    if sample.endogenous:
        informs, is_ignored = _instruments_inform(sample, kept)
        is_huge = (informs | (is_huge & _has_high_leverage(sample.instrument, kept))) & ~is_ignored
    return is_huge & is_predicted(sample, fit, kept) if is_huge.any() else is_huge


def _measure(sample: Sample, kept: Ints, options: Options, most: int) -> tuple[_Sizes, Flags]:
    """For all rows, by the fits of those kept: the largest residual of any stage, and leverage."""
    fits = _fits(sample.take(kept), options, most)
    pairs = zip(equations_of(sample), fits, strict=True)
    sizes = np.array([_sizes(equation, fit, kept) for equation, fit in pairs])
    leverage = _has_high_leverage(sample.instrument, kept) | _has_high_leverage(sample.exog, kept)
    is_information = _is_information(sample, fits[-1], kept, leverage)
    sizes[:, :, is_information] = np.minimum(sizes[:, :, is_information], _PREDICTED)
    return _Sizes(*sizes.max(axis=0)), leverage & ~is_information


def _can_go(sample: Sample, aside: Flags) -> bool:
    rest = np.flatnonzero(~aside)
    is_few = aside.sum() <= max(_MOST * sample.nobs, FEW_OUTLIERS)
    return is_few and len(rest) >= FEWEST_OBSERVATIONS and can_be_fitted(sample.take(rest))


def find_outliers(sample: Sample, options: Options, most: int) -> Outliers:
    """Take out the periods that are far out, and fit the rest again, until none is added.

    An outlier bends the fit of its neighbours, so those that the last fit explains come back.
    """
    aside = np.zeros(sample.nobs, bool)
    free = ~_has_a_dummy(sample)
    for _ in range(_MOST_ROUNDS):
        sizes, has_leverage = _measure(sample, np.flatnonzero(~aside), options, most)
        # A short regime swallows outliers and blames its other periods, so breaks come second.
        candidates = np.minimum(sizes.without_breaks, sizes.beside_its_regime) * (free & ~aside)
        if candidates.max() <= FAR_OUT:
            candidates = sizes.with_breaks * (free & ~aside)
        limit = max(FAR_OUT, _OF_THE_LARGEST * candidates.max())
        added = free & ~aside & (has_leverage | (candidates > limit))
        if not added.any() or not _can_go(sample, aside | added):
            break
        aside |= added
    largest = np.where(aside, np.maximum(sizes.without_breaks, sizes.with_breaks), candidates)
    is_far = (aside | added) & (has_leverage | (largest > FAR_OUT))
    residuals = np.where(is_far, largest, sizes.with_breaks)
    rare = rare_rows(sample, is_far, residuals, has_leverage, least_regime(sample, options.trim))
    if rare.any() and not _can_go(sample, rare):
        rare[:] = False
    return Outliers(np.flatnonzero(rare), np.flatnonzero(is_far & ~rare))
