"""Whether a change may be under way in the last periods, which trim hides from the search."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import chdtri, ndtri

from ..._common.types import Breakpoints, Ints
from ..engine.fit.two_stage import RegimeFit
from ..engine.statistics.problem import Problem
from ..engine.statistics.seasonality import find_season, seasonal_means
from ..procedures.end_of_sample import run_end_test
from .outliers import FAR_OUT
from .record import Analysis

# A change of a few periods drowns in a long window, and a small one needs one.
_WINDOWS = (4, 12, 24)
# The level at which a date beyond trim fits better. Many dates are tried, so it is small.
_FAR_BETTER = 0.001


def unusual_end(fit: RegimeFit, analysis: Analysis, rows: Ints) -> tuple[int, float] | None:
    """The number of last periods that fail Andrews' test, and its p-value for all the windows.

    It sees the residuals of the regimes over their deviations, so that no known change counts.
    """
    variance = analysis.variance
    hidden = analysis.coefficients.shortest
    options = replace(analysis.options, estimator="2sls")
    deviations = np.repeat(variance.deviations, np.diff(variance.spans)[:, 0])[rows]
    errors = fit.residuals
    season = find_season(fit.sample, errors)
    if season:
        errors = errors - seasonal_means(errors, season.codes)
    errors = errors / np.where(deviations > 0, deviations, 1.0)
    # A spike that ordinary periods have followed is over.
    is_ordinary = np.abs(errors) <= FAR_OUT * np.median(np.abs(errors)) / ndtri(0.75)
    errors[~is_ordinary & np.logical_or.accumulate(is_ordinary[::-1])[::-1]] = 0.0
    sample = replace(fit.sample, y=errors)
    found = {}
    for periods in {min(window, hidden) for window in _WINDOWS}:
        with suppress(ValueError):  # too short a sample, or dummies on those periods
            test = run_end_test(sample, options, fit.first.breakpoints, periods)
            found[periods] = test.verdict.pvalue
    if not found:
        return None
    periods = min(sorted(found), key=found.__getitem__)
    pvalue = len(found) * found[periods]
    return (periods, pvalue) if pvalue <= analysis.alpha else None


def hidden_break(problem: Problem, points: Breakpoints) -> int | None:
    """A later date than trim allows, at which the last break would fit far better."""
    sample = problem.sample
    if not points or sample.nobs - points[-1] > 2 * problem.shortest:
        return None
    freed = Problem(sample, problem.first_stage, problem.options, sample.n_breaking + 1)
    with np.errstate(all="ignore"):  # so short a regime may be collinear
        splits, ssr = freed.ssr_by_date(points, len(points) - 1)
        is_hidden = splits > sample.nobs - problem.shortest
        late = np.where(is_hidden & ~np.isnan(ssr), ssr, np.inf)
        gain = sample.nobs * (ssr[splits == points[-1]][0] / late.min() - 1)
    return int(splits[late.argmin()]) if gain > chdtri(sample.n_breaking, _FAR_BETTER) else None
