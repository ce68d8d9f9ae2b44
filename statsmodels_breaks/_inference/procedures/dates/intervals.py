"""Intervals for estimated break dates."""

from dataclasses import dataclass, replace

import numpy as np

from ...._common.arguments import IntervalMethod
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ...engine.draws.reliability import bootstrap_warnings
from ...engine.fit.covariance import Covariance
from ...engine.fit.differences import differenced
from ...engine.fit.fit_request import FitRequest
from ...engine.fit.two_stage import STABLE, FirstStageChoice
from ...engine.request.checks import check_residuals, check_trim
from ...engine.request.options import Options
from ...engine.request.regimes import among_rows
from ...engine.statistics.problem import Problem
from ...engine.statistics.profile import DateProfile, date_profiles
from .bounds import asymptotic_intervals, bootstrap_intervals


@dataclass(frozen=True, eq=False)
class DateIntervals:
    bounds: Ints  # as breakpoints, one row a break
    method: IntervalMethod
    notes: list[str]
    draws: Floats | None = None  # their breakpoints; inf where degenerate


def _as_dated(first_stage: tuple[FirstStageChoice, ...]) -> tuple[FirstStageChoice, ...]:
    """A first stage that follows the equation's dates was stable while those were sought."""
    return tuple(STABLE if choice.method == "same" else choice for choice in first_stage)


def _dating_problem(sample: Sample, request: FitRequest, options: Options) -> Problem:
    points, k = request.breakpoints, len(request.breakpoints)
    if k == 0:
        raise ValueError("This fit has no break, so no date to bound. Use fit(breaks=1).")
    check_residuals(sample)
    check_trim(sample, request.trim, k, "breaks")
    options = replace(options, statistic="f", trim=request.trim, estimator=request.estimator)
    problem = Problem(sample, _as_dated(request.first_stage), options, kinds=request.kinds)
    problem = problem.dating(k)
    if not request.dates_estimated and problem.least_ssr(k)[1] != points:
        raise ValueError(
            "These dates were given and are not those of least SSR, so they have no sampling "
            f"error to bound. Use fit(breaks={k}) to estimate them."
        )

    return problem


def profiles_of(sample: Sample, request: FitRequest, hac: bool) -> tuple[DateProfile, ...]:
    if request.in_differences:
        rows = np.flatnonzero(sample.follows)
        points = among_rows(request.breakpoints, rows)
        inner = replace(request, breakpoints=points, in_differences=False)
        return tuple(own.among_all(rows) for own in profiles_of(differenced(sample), inner, hac))
    problem = _dating_problem(sample, request, request.covariance.test_options(sample.nobs))
    return date_profiles(problem, request.breakpoints, hac)


def drawn_from(profiles: tuple[DateProfile, ...], options: Options) -> Floats:
    """Breakpoints with the profiles' probabilities, one row a draw."""
    generator, chances = np.random.default_rng(options.seed), [p.probabilities for p in profiles]
    offsets = [generator.choice(len(own), options.draws, p=own / own.sum()) for own in chances]
    return np.column_stack(offsets) + [own.first for own in profiles]


def date_intervals(
    sample: Sample, request: FitRequest, options: Options, alpha: float, method: IntervalMethod
) -> DateIntervals:
    """By the bootstrap or the limit."""
    problem, points = _dating_problem(sample, request, options), request.breakpoints
    notes, draws = list[str](), None
    if method == "asymptotic":
        wanted = request.covariance  # with its kernel, unless another covariance is asked for
        if (wanted.cov_type, wanted.maxlags) != (options.cov_type, options.maxlags):
            wanted = Covariance(options.cov_type, options.maxlags)
        found = asymptotic_intervals(problem.fit(points), alpha, wanted)
        edge = "the edge of the sample"
    else:
        found, bootstrap, draws = bootstrap_intervals(problem, points, alpha)
        edge = "the edge of the dates that trim allows"
        notes += bootstrap_warnings(
            problem.sample, bootstrap.scheme, bootstrap.explosive_root, draws, bootstrap.joined
        ).values()
    for i, cut in enumerate(found.cut):
        ends = [sample.label(b - 1) for b in found.bounds[i][cut]]
        if ends:
            notes.append(
                f"The interval for the break at {sample.label(points[i] - 1)} was cut at {edge} "
                f"({' and '.join(ends)}); the data allow dates beyond it."
            )
    return DateIntervals(found.bounds, method, notes, draws)


@dataclass(frozen=True, eq=False)
class SsrProfile:
    breakpoints: Breakpoints
    curves: list[tuple[Ints, Floats]]  # for each break: its possible breakpoints, and their SSR


def ssr_profile(problem: Problem, points: Breakpoints) -> SsrProfile:
    """Each break moved between its neighbours; with no breaks, a single one."""
    problem = problem.dating(len(points) or 1)
    points = points or problem.least_ssr(1)[1]
    return SsrProfile(points, [problem.profile(points, i) for i in range(len(points))])
