"""What is asked of a fit, and the fit of both stages that answers it."""

from dataclasses import dataclass, replace

from ...._common.sample import Sample
from ...._common.types import Breakpoints
from ..request.checks import check_rank, check_varies
from .covariance import Covariance
from .two_stage import FirstStage, FirstStageChoice, RegimeFit, fit_first_stage, fit_regimes


@dataclass(frozen=True)
class FitRequest:
    """The breaks and the covariance of a fit."""

    breakpoints: Breakpoints
    dates_estimated: bool
    trim: float | int
    first_stage: tuple[FirstStageChoice, ...]
    covariance: Covariance

    @property
    def has_breaks(self) -> bool:
        return bool(self.breakpoints or any(choice.breakpoints for choice in self.first_stage))

    def by_default(self) -> "FitRequest":
        """With the covariance that holds where none is named."""
        return replace(self, covariance=Covariance("HC0" if self.has_breaks else "nonrobust"))


def checked_fit(sample: Sample, first: FirstStage, points: Breakpoints) -> RegimeFit:
    check_varies(sample)
    check_rank(sample, first.fitted, points)
    return fit_regimes(sample, first, points)


def refit(sample: Sample, request: FitRequest) -> RegimeFit:
    first = fit_first_stage(sample, tuple(choice.breakpoints for choice in request.first_stage))
    return checked_fit(sample, first, request.breakpoints)
