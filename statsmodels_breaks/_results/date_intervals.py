"""Intervals for break dates, in the user's labels."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.messages import choice, level
from .._common.sample import Sample
from .._common.types import Breakpoints, Ints
from .._inference.engine.checks import check_residuals, check_trim
from .._inference.engine.options import read_options
from .._inference.engine.problem import Problem
from .._inference.engine.two_stage import RegimeFit
from .._inference.estimates import FitRequest
from .._inference.intervals import asymptotic_intervals, bootstrap_intervals
from .._present.notes import bootstrap_warnings

# Beyond these lengths a summary would wait too long for the bootstrap.
_LONGEST_LINEAR, _LONGEST_QUADRATIC = 20_000, 1_500


class DateIntervals(NamedTuple):
    bounds: Ints  # as breakpoints, one row a break
    method: str
    notes: list[str]

    def table(self, sample: Sample, points: Breakpoints) -> pd.DataFrame:
        rows = {
            "lower": self.bounds[:, 0],
            "date": np.array(points, int),
            "upper": self.bounds[:, 1],
        }
        table = pd.DataFrame(
            {name: sample.index[breakpoints - 1] for name, breakpoints in rows.items()},
            pd.RangeIndex(1, len(points) + 1, name="break"),
        )
        table.attrs["notes"] = list(self.notes)
        return table


def date_intervals(
    fit: RegimeFit, request: FitRequest, alpha: float, method: str, **given: Any
) -> tuple[DateIntervals, pd.DataFrame | None]:
    """The intervals, and the dates of the draws if there are any."""
    sample, points, k = fit.sample, request.breakpoints, len(request.breakpoints)
    alpha, method = level("alpha", alpha), choice("method", method, ("bootstrap", "asymptotic"))
    if k == 0:
        raise ValueError("This fit has no break, so no date to bound. Use fit(breaks=1).")
    choice("bootstrap", given.get("bootstrap", "auto"), ("auto", "wr", "wf"))
    if given.get("cov_type") is None:
        given["cov_type"] = "HAC" if request.cov_type == "HAC" else "HC0"
    if given.get("cov_kwds") is None and given["cov_type"] == request.cov_type == "HAC":
        given["cov_kwds"] = {"maxlags": request.maxlags}
    options = read_options(sample.nobs, statistic="f", trim=request.trim, **given)
    check_residuals(sample)
    problem = Problem(sample, fit.first, check_trim(sample, request.trim, k, "breaks"), options)
    if not request.dates_estimated and problem.least_ssr(k)[1] != points:
        raise ValueError(
            "These dates were given and are not those of least SSR, so they have no sampling "
            f"error to bound. Use fit(breaks={k}) to estimate them."
        )

    notes, draws = [], None
    if method == "asymptotic":
        maxlags = options.maxlags if options.cov_type == "HAC" else None
        found, edge = asymptotic_intervals(fit, alpha, maxlags), "the edge of the sample"
    else:
        found, bootstrap, drawn = bootstrap_intervals(problem, points, alpha)
        edge = "the edge of the dates that trim allows"
        notes = bootstrap_warnings(sample, bootstrap.scheme, bootstrap.explosive_root, drawn)
        draws = pd.DataFrame(
            {
                i: pd.Series(sample.index).reindex(np.where(np.isfinite(d), d - 1, -1)).array
                for i, d in enumerate(drawn.T, start=1)
            }
        )
    for i, cut in enumerate(found.cut):
        ends = [sample.label(b - 1) for b in found.bounds[i][cut]]
        if ends:
            notes.append(
                f"The interval for the break at {sample.label(points[i] - 1)} was cut at {edge} "
                f"({' and '.join(ends)}); the data allow dates beyond it."
            )
    return DateIntervals(found.bounds, method, notes), draws


def shown_intervals(fit: RegimeFit, request: FitRequest) -> DateIntervals:
    """The default 95% intervals; the asymptotic ones where drawing would take too long."""
    linear = len(request.breakpoints) == 1 and not fit.sample.is_partial
    quick = fit.sample.nobs <= (_LONGEST_LINEAR if linear else _LONGEST_QUADRATIC)
    return date_intervals(fit, request, 0.05, "bootstrap" if quick else "asymptotic", rng=0)[0]
