"""Intervals for a fit's break dates, and the test for breaks in its error variance."""

from typing import TYPE_CHECKING, get_args

import numpy as np
import pandas as pd

from ..._common.arguments import CovType, IntervalMethod, Keywords, Scheme, Seed, Weights
from ..._common.checking import choice, count, level
from ..._common.messages import warn
from ..._inference.engine.request.options import read_options
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.dates import DateIntervals, date_intervals, drawn_from, profiles_of
from ..._inference.procedures.variance import run_variance_test
from ..._present.parts.dates import edge_notes
from ..variance_results import VarianceTestResults

if TYPE_CHECKING:
    from .regime_results import IVBreakResults


def date_profiles(results: "IVBreakResults") -> tuple[DateProfile, ...]:
    if not results._profiles:
        request = results._record.request
        hac = request.covariance.cov_type == "HAC"
        results._profiles = profiles_of(results.model._require_data(), request, hac)
    return results._profiles


def shown_profiles(results: "IVBreakResults") -> tuple[DateProfile, ...]:
    is_known = results._profiles or results._sample.has_data
    is_estimated = results._points and results._record.request.dates_estimated
    return date_profiles(results) if is_estimated and is_known else ()


def break_conf_int(
    results: "IVBreakResults",
    alpha: float = 0.05,
    method: IntervalMethod = "bootstrap",
    *,
    bootstrap: Scheme = "auto",
    reps: int = 999,
    weights: Weights = "rademacher",
    cov_type: CovType | None = None,
    cov_kwds: Keywords | None = None,
    rng: Seed = 0,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    return_draws: bool = False,
) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
    """
    Give confidence intervals for the estimated break dates.

    Parameters
    ----------
    alpha : float, default 0.05
        One minus the confidence level.
    method : {"bootstrap", "asymptotic", "profile"}, default "bootstrap"
        "bootstrap" draws from the fitted model with its breaks and estimates the
        dates again in each draw; see :doc:`/method`. "asymptotic" is the interval of
        Bai (1997), with moments and variances by regime. "profile" runs from the first to the
        last date of :meth:`break_conf_set`, and is the sharpest. A fit with joined lines, or
        in differences, always uses it.
    bootstrap, reps, weights
        As in :meth:`IVBreakModel.test_breaks`.
    cov_type : {"HC0", "HAC"}, optional
        "HAC" allows for serially correlated errors, and is the default of a HAC fit.
    cov_kwds : dict, optional
        As in :meth:`IVBreakModel.test_breaks`.
    rng : int, Generator or None, default 0
        The source of the bootstrap's randomness.
    n_jobs, progress
        As in :meth:`IVBreakModel.test_breaks`.
    return_draws : bool, default False
        Also return the dates of the bootstrap's draws.

    Returns
    -------
    intervals : DataFrame
        The labels ``lower``, ``date`` and ``upper``, one row a break. An interval cut
        at an edge gives a warning, which ``intervals.attrs["notes"]`` keeps.
    draws : DataFrame
        With ``return_draws``: the dates, one row a draw and one column a break.
    """
    sample, request = results.model._require_data(), results._record.request
    alpha, method = level("alpha", alpha), choice("method", method, get_args(IntervalMethod))
    if return_draws and method != "bootstrap":
        raise ValueError("return_draws needs method='bootstrap'.")
    own = request.covariance.test_options(sample.nobs)
    cov_type = choice("cov_type", cov_type or own.cov_type, get_args(CovType))
    if cov_kwds is None and cov_type == own.cov_type == "HAC":
        cov_kwds = {"maxlags": own.maxlags}
    bootstrap = choice("bootstrap", bootstrap, get_args(Scheme))
    options = read_options(
        sample.nobs,
        bootstrap=bootstrap,
        reps=reps,
        weights=weights,
        cov_type=cov_type,
        cov_kwds=cov_kwds,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )
    if method == "profile" or request.kinds or request.in_differences:
        is_own, hac = cov_type == own.cov_type, cov_type == "HAC"
        profiles = date_profiles(results) if is_own else profiles_of(sample, request, hac)
        bounds = np.array([profile.bounds(alpha) for profile in profiles])
        notes = edge_notes(sample, profiles, alpha)
        if method == "asymptotic":
            notes.append("Bai's interval does not hold for this fit, so these are profile sets.")
        draws = drawn_from(profiles, options) if return_draws else None
        found = DateIntervals(bounds, "profile", notes, draws)
    else:
        found = date_intervals(sample, request, options, alpha, method)
    warn(*found.notes)
    lower, upper = found.bounds.T
    rows = {"lower": lower, "date": np.array(results._points), "upper": upper}
    breaks = pd.RangeIndex(1, len(results._points) + 1, name="break")
    table = pd.DataFrame({name: sample.index[points - 1] for name, points in rows.items()}, breaks)
    table.attrs["notes"] = list(found.notes)
    if not return_draws or found.draws is None:
        return table
    labels = pd.Series(sample.index)
    drawn = np.where(np.isfinite(found.draws), found.draws - 1, -1)
    return table, pd.DataFrame({i: labels.reindex(d).array for i, d in enumerate(drawn.T, 1)})


def test_variance(
    results: "IVBreakResults",
    max_breaks: int = 3,
    *,
    trim: float = 0.1,
    alpha: float = 0.05,
    reps: int = 999,
    rng: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
) -> VarianceTestResults:
    """
    Test for breaks in the error variance, and count and date them.

    It permutes the ranks of the residuals' sizes, so it bears heavy tails and outliers.

    Parameters
    ----------
    max_breaks : int, default 3
        The most breaks to consider. It is lowered to what ``trim`` allows.
    trim : float or int, default 0.1
        The shortest regime of the variance: a share of the sample, or a count.
    alpha : float, default 0.05
        The level at which a break is taken as found.
    reps : int, default 999
        The number of permutations.
    rng, n_jobs, progress
        As in :meth:`IVBreakModel.test_breaks`.

    Returns
    -------
    VarianceTestResults
        The p-values, the dates and each regime's deviation.
    """
    sample = results.model._require_data()
    options = read_options(
        sample.nobs, trim=trim, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress
    )
    asked, alpha = count("max_breaks", max_breaks, 1), level("alpha", alpha)
    found = run_variance_test(results._fit, results._first_stage, options, asked, alpha)
    return VarianceTestResults(results.model._variant(()), found)
