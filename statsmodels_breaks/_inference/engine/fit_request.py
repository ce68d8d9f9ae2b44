"""What is asked of a fit, and the fit of both stages that answers it."""

from dataclasses import dataclass, replace
from typing import get_args

from ..._common.arguments import CovType, FitCovType, Keywords
from ..._common.messages import choice
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from .checks import check_rank, check_varies
from .options import Options, hac_keywords, read_cov_kwds, read_options
from .two_stage import FirstStage, FirstStageChoice, RegimeFit, fit_first_stage, fit_regimes


@dataclass(frozen=True)
class Covariance:
    """Which covariance of the coefficients is wanted."""

    cov_type: FitCovType
    maxlags: int = 0
    use_correction: bool = False

    @classmethod
    def read(cls, cov_type: FitCovType, cov_kwds: Keywords | None, nobs: int) -> "Covariance":
        cov_type = choice("cov_type", cov_type, get_args(FitCovType))
        settings = read_cov_kwds(cov_type, cov_kwds, nobs, "use_correction")
        return cls(cov_type, settings["maxlags"], bool(settings.get("use_correction")))

    def test_options(self, nobs: int) -> Options:
        """The defaults of the draws that go with a fit: HAC if the fit is, and the seed 0."""
        cov_type: CovType = "HAC" if self.cov_type == "HAC" else "HC0"
        cov_kwds = hac_keywords(cov_type, self.maxlags)
        return read_options(nobs, cov_type=cov_type, cov_kwds=cov_kwds, rng=0)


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
