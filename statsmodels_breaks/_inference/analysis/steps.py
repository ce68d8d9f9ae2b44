"""The steps of an analysis. Each question is answered on data cleared of the others."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._common.blas import one_blas_thread
from ..._common.linalg import collinear_columns, describe_collinear
from ..._common.messages import listing
from ..._common.progress import one_bar
from ..._common.sample import Sample
from ..._common.types import Ints
from ..engine.fit.differences import check_can_difference, differenced
from ..engine.fit.fit_request import refit
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import (
    DegenerateError,
    check_can_reject,
    check_residuals,
    check_search_size,
    most_breaks,
)
from ..engine.request.options import default_maxlags, shortest_regime
from ..engine.request.regimes import among_all, among_rows
from ..engine.request.trend import find_line, require_line
from ..engine.request.workload import announced_analysis
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS, SHORTEST_VARIANCE_REGIME
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.serial import with_further_breaks
from ..procedures.diagnosis.slow_answers import answers_slowly
from ..procedures.variance import VarianceTest, run_variance_test
from .as_written import departures
from .coefficients import Equation
from .echoes import with_their_echoes
from .effects import describe_breaks
from .outliers import Outliers, find_outliers
from .recent import hidden_break, unusual_end
from .record import Analysis, Finding, Form, Grade, Settings, request_for
from .search import least_regime
from .shocks import find_shocks

# More breaks in the variance would only trace bursts of volatility.
_MOST_VARIANCE_BREAKS = 3


def analyze(sample: Sample, settings: Settings, given_outliers: Ints | None) -> Analysis:
    """``given_outliers`` are rows, or None to have them found."""
    check_can_reject(settings.options, settings.alpha)
    _check(sample)
    if settings.joined is True:
        require_line(sample)
    if settings.form == "differences":
        check_can_difference(sample)
    most = most_breaks(sample, least_regime(sample, settings.options.trim))
    check_search_size(sample, min(most, settings.max_breaks), "max_breaks", is_on_a_grid=True)
    wait = announced_analysis(sample, settings.options)
    show = settings.options.progress
    runs = 3 + 2 * len(settings.rf_breaks)
    settings = settings._replace(options=replace(settings.options, progress=False))
    with wait, one_bar(runs, "Analysis", show), one_blas_thread():
        outliers = set_outliers_aside(sample, settings, given_outliers)
        levels = Examination(sample, outliers, settings, "levels")  # with its first stage
        _check_noise(levels)
        examination = choose_form(sample, levels, settings, given_outliers)
        analysis = describe_changes(examination, find_changes(examination))
        with_outliers = verdicts_with_outliers(sample, settings, examination)
        moved_slopes = departures(sample, analysis.kept(sample), analysis.request)
    scores = levels.equation.scores
    in_levels = examination is levels
    return replace(
        analysis,
        is_gradual=scores.is_gradual,
        outliers_sought=given_outliers is None,
        with_outliers=with_outliers,
        levels_root=None if in_levels else scores.best.root,
        form_asked=settings.form,
        answers_slowly=in_levels and _answers_slowly(levels),
        is_curved=not in_levels and examination.equation.scores.is_gradual,
        joined=settings.joined,
        departures=moved_slopes,
    )


def set_outliers_aside(sample: Sample, settings: Settings, given: Ints | None) -> Outliers:
    if given is None:
        return find_outliers(sample, settings.options, settings.max_breaks)
    return with_their_echoes(sample, given)


class Examination:
    """The rows that were kept, in one form, with the first stage examined."""

    def __init__(self, sample: Sample, outliers: Outliers, settings: Settings, form: Form) -> None:
        kept_rows = np.delete(np.arange(sample.nobs), outliers.set_aside)
        self.kept = sample.take(kept_rows)
        self.outliers = outliers
        self.form = form
        _check(self.kept)
        working = self.kept
        line = None if settings.joined is False else find_line(self.kept)
        self.rows = np.arange(self.kept.nobs)  # those of ``kept`` that the equation has
        if form == "differences":
            self.rows = np.flatnonzero(working.follows)
            working = differenced(working)
            line = None
            _check(working)
        settings = settings._replace(
            options=replace(settings.options, maxlags=default_maxlags(working.nobs)),
            rf_breaks=tuple(
                among_rows(request, kept_rows) if isinstance(request, tuple) else request
                for request in settings.rf_breaks
            ),
        )
        self.settings = settings
        self.findings, self.first_stage = examine_first_stage(working, settings)
        self.equation = Equation(working, self.first_stage, settings, line)


def examine_first_stage(
    sample: Sample, settings: Settings
) -> tuple[tuple[Finding | None, ...], tuple[FirstStageChoice, ...]]:
    """Analyse each of its equations. Fit the breaks that F finds, unless others were given."""
    requests = tuple(0 if request is None else request for request in settings.rf_breaks)
    choices = list(choose_first_stage(sample, requests, settings.options))
    findings = []
    for which, request in enumerate(settings.rf_breaks):
        equation = sample.first_stage_equation(which)
        finding = None
        if equation.n_breaking:
            with suppress(DegenerateError):  # too short for its instruments, or fitted exactly
                finding = Equation(equation, (), settings, stream=(1, which)).finding
        # Beside nonbreaking terms the instruments are exactly the user's, times each regime.
        if finding and request is None and not sample.nonbreaking:
            points = finding.breakpoints if finding.f_pvalue <= settings.alpha else ()
            choices[which] = FirstStageChoice(points, "analysis")
        findings.append(finding)
    return tuple(findings), tuple(choices)


def choose_form(
    sample: Sample, levels: Examination, settings: Settings, given_outliers: Ints | None
) -> Examination:
    """Stay in levels, or start again on the changes, which have outliers of their own."""

    def in_differences() -> Examination:
        shocks = find_shocks(sample, settings, given_outliers)
        return Examination(sample, shocks, settings, "differences")

    if settings.form == "differences":
        return in_differences()
    if settings.form == "auto" and _needs_differences(levels):
        with suppress(DegenerateError):  # the changes allow no test, so the caution stays
            check_can_difference(levels.kept)
            return in_differences()
    return levels


def _answers_slowly(levels: Examination) -> bool:
    """Whether the errors seem to wander because the left side sums up several periods."""
    return levels.equation.scores.has_unit_root and answers_slowly(levels.kept)


def _needs_differences(levels: Examination) -> bool:
    """Where the errors wander, unless differences would lose a clear step or change a slope."""
    equation = levels.equation
    if levels.kept.endogenous or not equation.scores.has_unit_root or _answers_slowly(levels):
        return False
    return find_line(levels.kept) is not None or not equation.is_clear


def find_changes(examination: Examination) -> Analysis:
    finding = examine_coefficients(examination)
    settings = examination.settings
    return Analysis(
        options=settings.options,
        alpha=settings.alpha,
        first_stage=examination.first_stage,
        equations=examination.findings,
        coefficients=finding,
        variance=examine_variance(examination, finding),
        form=examination.form,
    )


def examine_coefficients(examination: Examination) -> Finding:
    """The verdict and the dates, counted among the rows that were kept."""
    finding = examination.equation.finding
    (likeliest,) = among_all((finding.likeliest or 1,), examination.rows)
    points = among_all(finding.breakpoints, examination.rows)
    yearly = among_all(finding.yearly, examination.rows)
    return replace(finding, breakpoints=points, likeliest=likeliest, yearly=yearly)


def examine_variance(examination: Examination, finding: Finding) -> VarianceTest:
    settings = examination.settings
    options = settings.options
    request = request_for(finding, examination.first_stage, options, examination.form)
    if examination.first_stage and not finding.breakpoints:
        # A break too small for the instruments to show would still pass for one in the variance.
        sharp = examination.equation.problem.dating_regression(1)
        request = replace(request, breakpoints=with_further_breaks(sharp, (), finding.shortest, 1))
    fit = refit(examination.kept, request)
    shortest = max(shortest_regime(options.trim, len(examination.rows)), SHORTEST_VARIANCE_REGIME)
    options = replace(options, trim=shortest)
    most = min(settings.max_breaks, _MOST_VARIANCE_BREAKS)
    first_stage = examination.first_stage
    return run_variance_test(fit, first_stage, options, most, settings.alpha, stops_early=True)


def describe_changes(examination: Examination, analysis: Analysis) -> Analysis:
    """Add how sure the dates are, what moved, and whether a change may be under way at the end."""
    equation = examination.equation
    rows = examination.rows
    request = analysis.request
    fit = refit(examination.kept, request)
    fit = fit.run
    points = equation.finding.breakpoints
    description = describe_breaks(fit, request.covariance, request.kinds, analysis.alpha)
    late = hidden_break(equation.problem.dating_regression(len(points)), points)
    return replace(
        analysis,
        profiles=tuple(profile.among_all(rows) for profile in equation.profiles()),
        moved=description.moved,
        effects=description.effects,
        weak_regimes=description.weak_regimes,
        echoes=examination.outliers.echoes,
        unusual_end=unusual_end(fit, analysis, rows),
        outliers=tuple(examination.outliers.set_aside.tolist()),
        left_in=tuple(examination.outliers.left_in.tolist()),
        shifts=examination.outliers.shifts,
        hidden_break=None if late is None else among_all((late,), rows)[0],
    )


def verdicts_with_outliers(
    sample: Sample, settings: Settings, examination: Examination
) -> dict[str, Grade] | None:
    if examination.kept.nobs < sample.nobs:
        with suppress(DegenerateError):
            none = Outliers(np.empty(0, np.intp), np.empty(0, np.intp))
            return find_changes(Examination(sample, none, settings, examination.form)).verdicts
    return None


def _check_noise(levels: Examination) -> None:
    """Rounding error would pass for the shocks of a series that has none."""
    scores = levels.equation.scores
    if not scores.is_exact:
        return
    dates = listing(levels.kept.label(point - 1) for point in scores.best.points)
    how = f"with breaks after {dates}" if dates else "by its own past"
    raise DegenerateError(
        f"{levels.kept.y_name!r} has no noise: it is fitted exactly {how}, so there is nothing to "
        "test. Look for an identity, or for values that were interpolated."
    )


def _check(sample: Sample) -> None:
    least = max(FEWEST_OBSERVATIONS, 2 * sample.n_breaking + 2)
    if sample.nobs < least:
        raise DegenerateError(
            f"{sample.nobs} observations are too few for an analysis, which needs {least} here. "
            "Use more data; or test a known date, with test_breaks(at=[...])."
        )
    columns = collinear_columns(sample.instrument)
    if columns:
        clause = describe_collinear(sample.instrument, sample.instrument_names, columns)
        raise DegenerateError(
            f"Without the outliers, {clause}. Drop that column, or keep its periods in."
        )
    check_residuals(sample)
