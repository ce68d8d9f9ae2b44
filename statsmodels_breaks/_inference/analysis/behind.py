"""The fits and the forecast that stand behind an analysis."""

from dataclasses import replace

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.request.regimes import among_all
from ..engine.request.trend import JOINED
from ..procedures.forecasting.errors import ar_rule
from ..procedures.forecasting.rules import Rule
from .record import Analysis


def request_at(
    analysis: Analysis, kept: Sample, working: Sample, points: Breakpoints
) -> FitRequest:
    """The analysis's fit at other breakpoints, which count the rows of ``working``."""
    rows = np.searchsorted(kept.periods, working.periods)
    kinds = (JOINED,) * len(points) if analysis.has_only_kinks else ()
    return replace(analysis.request, breakpoints=among_all(points, rows), kinds=kinds)


def forecast_rule(analysis: Analysis, kept: Sample, whole: Sample) -> Rule:
    """The last regime after a clear break, and else robust weights; with the last variance."""
    request = analysis.request
    is_clear = analysis.coefficients.verdict == "clear"
    variance_from = 0
    if analysis.variance.breakpoints:
        variance_from = analysis.variance.breakpoints[-1]
    elif is_clear:
        variance_from = request.breakpoints[-1]
    return ar_rule(
        refit(kept, request),
        weighting="last" if is_clear else "robust",
        wanted=request.covariance,
        variance_from=variance_from,
        whole=whole,
        outliers_named=not analysis.outliers_sought,
    )
