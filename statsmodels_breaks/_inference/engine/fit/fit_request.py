"""What is asked of a fit, and the fit of both stages that answers it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

from ...._common.arguments import Estimator, FitCovType, Keywords
from ...._common.checking import choice
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from ..request.checks import DegenerateError, check_rank, check_varies
from ..request.identification import check_identified
from ..request.options import Options
from ..request.trend import Kinds
from .covariance import Covariance
from .differences import fit_in_differences
from .joined import fit_joined
from .two_stage import (
    FirstStage,
    FirstStageChoice,
    RegimeFit,
    estimator_for,
    fit_first_stage,
    fit_regimes,
)
from .within_regimes import first_stage_within_regimes, fit_within_regimes


@dataclass(frozen=True)
class FitRequest:
    """The breaks and the covariance of a fit."""

    breakpoints: Breakpoints
    dates_estimated: bool
    trim: float | int
    first_stage: tuple[FirstStageChoice, ...]
    covariance: Covariance
    estimator: Estimator = "2sls"
    kinds: Kinds = ()  # what each break moves; none if it moves all breaking coefficients
    in_differences: bool = False

    @property
    def has_breaks(self) -> bool:
        return bool(self.breakpoints or any(choice.breakpoints for choice in self.first_stage))

    @property
    def is_restricted(self) -> bool:
        """Whether the regression run is another than that of y on the regimes' columns."""
        return bool(self.kinds) or self.in_differences

    def by_default(self) -> "FitRequest":
        """With the covariance that holds where none is named."""
        return replace(self, covariance=Covariance("HC0" if self.has_breaks else "nonrobust"))


def request_after_a_test(
    sample: Sample,
    options: Options,
    first_stage: tuple[FirstStageChoice, ...],
    points: Breakpoints,
    *,
    dates_estimated: bool,
    cov_type: FitCovType | None,
    cov_kwds: Keywords | None,
) -> FitRequest:
    """With the test's covariance, unless another is named."""
    named = choice("cov_type", cov_type or options.cov_type, get_args(FitCovType))
    covariance = Covariance.of_test(options)
    if cov_kwds is not None or named != options.cov_type:
        covariance = Covariance.read(named, cov_kwds, sample.nobs)
    estimator = estimator_for(sample, options.estimator)
    request = FitRequest(points, dates_estimated, options.trim, first_stage, covariance, estimator)
    return request.by_default() if cov_type is None and named == "HC0" else request


def _fit_by_the_paper(
    sample: Sample, first: FirstStage, request: FitRequest, ties: Floats | None
) -> RegimeFit:
    try:
        check_rank(sample, first.fitted, request.breakpoints, ties=ties)
    except DegenerateError:
        check_identified(sample, request.breakpoints)  # names the instruments, if at fault
        raise
    return fit_regimes(sample, first, request.breakpoints, ties=ties)


def refit(sample: Sample, request: FitRequest) -> RegimeFit:
    points = request.breakpoints
    if request.in_differences:
        return fit_in_differences(sample, points)
    check_varies(sample)
    rf_points = tuple(own.breakpoints for own in request.first_stage)
    if estimator_for(sample, request.estimator) == "iv":
        first = first_stage_within_regimes(sample, rf_points, points)
        fit_tied = partial(fit_within_regimes, sample, first, points)
    else:
        fit_tied = partial(_fit_by_the_paper, sample, fit_first_stage(sample, rf_points), request)
    if request.kinds:
        return fit_joined(sample, points, request.kinds, request.dates_estimated, fit_tied)
    return fit_tied(None)
