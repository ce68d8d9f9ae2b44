"""What a fit's residuals show beside its breaks. These checks need no draws."""

from dataclasses import dataclass, replace

import numpy as np

from ...._common.linalg import collinear_columns
from ...._common.types import Breakpoints
from ...engine.draws.feedback import find_feedback
from ...engine.fit.fit_request import FitRequest
from ...engine.fit.rows import is_rounding
from ...engine.fit.two_stage import RegimeFit
from ...engine.statistics.error_sizes import VarianceShift, instrumented_residuals, variance_shift
from ...engine.statistics.problem import Problem
from ...engine.statistics.seasonality import find_season
from ...engine.statistics.serial import with_further_breaks
from .roots import PERSISTENT, autocorrelation, is_near_unity, largest_root
from .slow_answers import answers_slowly

# Further breaks explain a unit root away if they leave less than this autocorrelation.
_WITH_FURTHER_BREAKS = 0.25
_MOST_FURTHER = 4
# Holding a column fixed distorts the draws only if it is this persistent.
_PERSISTENT_COLUMN = 0.8


@dataclass(frozen=True)
class ResidualSigns:
    unit_root: float | None  # the largest root of the null's residuals, if it is near one
    variance: VarianceShift | None
    season: tuple[str, str] | None = None  # its name, and the term that the model lacks
    autocorrelation: float = 0.0  # of a fit's own residuals
    answers_slowly: bool = False  # if so, errors that seem to wander call for no differences


def _with_the_dates_of_ols(problem: Problem, fit: RegimeFit) -> RegimeFit:
    """The second stage may miss or misdate a break, whose residuals then seem to swell.

    OLS is biased but dates far more sharply, so its breaks serve where BIC prefers them.
    """
    sample = problem.sample
    points = fit.second.breakpoints
    if not len(sample.endogenous) or not sample.n_breaking:
        return fit
    by_ols = Problem(sample.without_instruments(), (), problem.options)
    others = with_further_breaks(by_ols, (), 2 * sample.n_breaking + 1, _MOST_FURTHER)
    if others == points or not others:
        return fit
    try:
        other = problem.fit(others)
    except np.linalg.LinAlgError:
        return fit
    if collinear_columns(other.second.design):
        return fit
    added = (len(others) - len(points)) * (sample.n_breaking + 1)
    ssr, other_ssr = (np.sum(instrumented_residuals(own) ** 2) for own in (fit, other))
    return other if 0 < other_ssr < ssr * sample.nobs ** (-added / sample.nobs) else fit


def residual_signs(problem: Problem, points: Breakpoints) -> ResidualSigns:
    sample = problem.sample
    given = problem.fit(points)
    own = given.residuals
    if is_rounding(own @ own, sample.y):
        return ResidualSigns(None, None)
    with np.errstate(all="ignore"):  # a regime may be fitted exactly
        further = with_further_breaks(problem, points, 2 * sample.n_breaking + 1, _MOST_FURTHER)
        fit = given if further == points else problem.fit(further)
        null = problem.fit(()) if points else given
        root = largest_root(null.residuals)
        wanders = (
            is_near_unity(root, sample.nobs)
            and largest_root(own) > PERSISTENT
            and autocorrelation(fit.residuals) > _WITH_FURTHER_BREAKS
        )
        # With weak instruments, more breaks can leave far larger structural residuals.
        best = min(null, given, fit, key=lambda own: own.residuals @ own.residuals)
        best = _with_the_dates_of_ols(problem, best)
        season = find_season(sample, own)
        return ResidualSigns(
            unit_root=root if wanders else None,
            variance=variance_shift(best),
            season=(season.name, season.term) if season else None,
            answers_slowly=wanders and answers_slowly(sample),
        )


def signs_of_a_fit(fit: RegimeFit, request: FitRequest) -> ResidualSigns:
    run = fit.run
    options = replace(request.covariance.test_options(run.sample.nobs), estimator=request.estimator)
    problem = Problem(run.sample, request.first_stage, options)
    signs = residual_signs(problem, run.second.breakpoints)
    if not is_rounding(fit.residuals @ fit.residuals, fit.sample.y):
        signs = replace(signs, autocorrelation=autocorrelation(fit.residuals))
    return signs if run is fit else replace(signs, variance=variance_shift(fit))


def persistent_feedback(problem: Problem, null: Breakpoints) -> list[str]:
    """The persistent columns that the draws hold fixed, though they answer to past errors."""
    if problem.options.bootstrap == "system":
        return []
    answering = find_feedback(problem.fit(null)).answering
    z = problem.sample.instrument
    slow = [c for c in answering if autocorrelation(z[:, c] - z[:, c].mean()) > _PERSISTENT_COLUMN]
    return [problem.sample.instrument_names[column] for column in slow]
