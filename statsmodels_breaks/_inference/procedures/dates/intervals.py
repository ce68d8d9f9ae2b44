"""Intervals for estimated break dates."""

from dataclasses import dataclass, replace

from ...._common.arguments import IntervalMethod
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ...engine.draws.reliability import bootstrap_warnings
from ...engine.fit.covariance import Covariance
from ...engine.fit.fit_request import FitRequest
from ...engine.fit.two_stage import STABLE, FirstStageChoice
from ...engine.request.checks import check_residuals, check_trim
from ...engine.request.options import Options
from ...engine.statistics.problem import Problem
from .bounds import asymptotic_intervals, bootstrap_intervals, ssr_profiles

# Beyond these lengths a summary would wait too long for the bootstrap.
_LONGEST_LINEAR, _LONGEST_QUADRATIC = 20_000, 1_500


@dataclass(frozen=True, eq=False)
class DateIntervals:
    bounds: Ints  # as breakpoints, one row a break
    method: IntervalMethod
    notes: list[str]
    draws: Floats | None = None  # their breakpoints; inf where degenerate


def _as_dated(first_stage: tuple[FirstStageChoice, ...]) -> tuple[FirstStageChoice, ...]:
    """A first stage that follows the equation's dates was stable while those were sought."""
    return tuple(STABLE if choice.method == "same" else choice for choice in first_stage)


def date_intervals(
    sample: Sample, request: FitRequest, options: Options, alpha: float, method: IntervalMethod
) -> DateIntervals:
    points, k = request.breakpoints, len(request.breakpoints)
    if k == 0:
        raise ValueError("This fit has no break, so no date to bound. Use fit(breaks=1).")
    check_residuals(sample)
    check_trim(sample, request.trim, k, "breaks")
    problem = Problem(
        sample, _as_dated(request.first_stage), replace(options, statistic="f", trim=request.trim)
    )
    if not request.dates_estimated and problem.least_ssr(k)[1] != points:
        raise ValueError(
            "These dates were given and are not those of least SSR, so they have no sampling "
            f"error to bound. Use fit(breaks={k}) to estimate them."
        )

    notes, draws = list[str](), None
    if method == "asymptotic":
        wanted = Covariance(options.cov_type, options.maxlags)
        if (wanted.cov_type, wanted.maxlags) == (
            request.covariance.cov_type,
            request.covariance.maxlags,
        ):
            wanted = request.covariance  # with its kernel
        found = asymptotic_intervals(problem.fit(points), alpha, wanted)
        edge = "the edge of the sample"
    else:
        found, bootstrap, draws = bootstrap_intervals(problem, points, alpha)
        edge = "the edge of the dates that trim allows"
        notes += bootstrap_warnings(
            sample, bootstrap.scheme, bootstrap.explosive_root, draws, bootstrap.joined
        ).values()
    for i, cut in enumerate(found.cut):
        ends = [sample.label(b - 1) for b in found.bounds[i][cut]]
        if ends:
            notes.append(
                f"The interval for the break at {sample.label(points[i] - 1)} was cut at {edge} "
                f"({' and '.join(ends)}); the data allow dates beyond it."
            )
    return DateIntervals(found.bounds, method, notes, draws)


def shown_intervals(sample: Sample, request: FitRequest, options: Options) -> DateIntervals:
    """The default 95% intervals; the asymptotic ones where drawing would take too long."""
    linear = len(request.breakpoints) == 1 and not sample.is_partial
    quick = sample.nobs <= (_LONGEST_LINEAR if linear else _LONGEST_QUADRATIC)
    found = date_intervals(sample, request, options, 0.05, "bootstrap" if quick else "asymptotic")
    return replace(found, draws=None)


@dataclass(frozen=True, eq=False)
class SsrProfile:
    breakpoints: Breakpoints
    curves: list[tuple[Ints, Floats]]  # for each break: its possible breakpoints, and their SSR


def ssr_profile(problem: Problem, points: Breakpoints) -> SsrProfile:
    """Each break moved between its neighbours; with no breaks, a single one."""
    points, curves = points or problem.least_ssr(1)[1], []
    for i in range(len(points)):
        others = problem.stages(points[:i] + points[i + 1 :]).sample_rows
        splits, ssr = ssr_profiles(others, problem, points)[i]
        curves.append((splits, ssr[0]))
    return SsrProfile(points, curves)
