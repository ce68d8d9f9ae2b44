"""What is asked of a fit, and the fit of both stages that answers it."""

from dataclasses import dataclass, replace

from ...._common.arguments import Estimator
from ...._common.linalg import collinear_columns
from ...._common.sample import Sample
from ...._common.types import Breakpoints
from ..request.checks import check_rank, check_varies
from ..request.regimes import by_regime
from ..request.trend import Kinds
from .covariance import Covariance
from .differences import fit_in_differences
from .two_stage import FirstStageChoice, RegimeFit, fit_first_stage, fit_regimes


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

    def by_default(self) -> "FitRequest":
        """With the covariance that holds where none is named."""
        return replace(self, covariance=Covariance("HC0" if self.has_breaks else "nonrobust"))


def _with_the_equations_dates(sample: Sample, own: Breakpoints, dates: Breakpoints) -> Breakpoints:
    """Add those that leave twice as many periods as instruments, and the instruments full rank."""
    breaking = sample.breaking_instruments
    for date in dates:
        joint = tuple(sorted((*own, date)))
        has_room = min(abs(date - edge) for edge in (0, *own, sample.nobs)) >= 2 * breaking.sum()
        if has_room and not collinear_columns(by_regime(sample.instrument, breaking, joint)):
            own = joint
    return own


def refit(sample: Sample, request: FitRequest) -> RegimeFit:
    rf_points, points = [own.breakpoints for own in request.first_stage], request.breakpoints
    if request.in_differences:
        return fit_in_differences(sample, points)
    if request.estimator == "iv":
        rf_points = [_with_the_equations_dates(sample, own, points) for own in rf_points]
    first = fit_first_stage(sample, tuple(rf_points))
    check_varies(sample)
    check_rank(sample, first.fitted, points)
    return fit_regimes(sample, first, points, request.estimator, request.kinds)
