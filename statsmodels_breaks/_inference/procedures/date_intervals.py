"""Intervals for estimated break dates."""

from dataclasses import dataclass, replace

from ..._common.arguments import IntervalMethod
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.checks import check_residuals, check_trim
from ..engine.date_bounds import asymptotic_intervals, bootstrap_intervals
from ..engine.fit_request import FitRequest
from ..engine.options import Options
from ..engine.problem import Problem
from ..engine.reliability import bootstrap_warnings

# Beyond these lengths a summary would wait too long for the bootstrap.
_LONGEST_LINEAR, _LONGEST_QUADRATIC = 20_000, 1_500


@dataclass(frozen=True, eq=False)
class DateIntervals:
    bounds: Ints  # as breakpoints, one row a break
    method: IntervalMethod
    notes: list[str]
    draws: Floats | None = None  # their breakpoints; inf where degenerate


def date_intervals(
    sample: Sample, request: FitRequest, options: Options, alpha: float, method: IntervalMethod
) -> DateIntervals:
    points, k = request.breakpoints, len(request.breakpoints)
    if k == 0:
        raise ValueError("This fit has no break, so no date to bound. Use fit(breaks=1).")
    check_residuals(sample)
    check_trim(sample, request.trim, k, "breaks")
    problem = Problem(
        sample, request.first_stage, replace(options, statistic="f", trim=request.trim)
    )
    if not request.dates_estimated and problem.least_ssr(k)[1] != points:
        raise ValueError(
            "These dates were given and are not those of least SSR, so they have no sampling "
            f"error to bound. Use fit(breaks={k}) to estimate them."
        )

    notes, draws = list[str](), None
    if method == "asymptotic":
        maxlags = options.maxlags if options.cov_type == "HAC" else None
        found = asymptotic_intervals(problem.fit(points), alpha, maxlags)
        edge = "the edge of the sample"
    else:
        found, bootstrap, draws = bootstrap_intervals(problem, points, alpha)
        edge = "the edge of the dates that trim allows"
        notes += bootstrap_warnings(
            sample, bootstrap.scheme, bootstrap.explosive_root, draws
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
