"""What regime estimates are made from, and what is kept of them."""

from dataclasses import dataclass
from typing import Any

from .._inference.first_stage import FirstStageChoice
from .._inference.options import read_cov_kwds
from .._messages import choice
from .._typing import Breakpoints, Floats


@dataclass(frozen=True)
class FitRequest:
    """The breaks and the covariance of a fit."""

    breakpoints: Breakpoints
    dates_estimated: bool
    trim: float | int
    first_stage: tuple[FirstStageChoice, ...]
    cov_type: str
    maxlags: int
    use_correction: bool


@dataclass(frozen=True, eq=False)
class Estimates:
    """The numbers that outlive ``remove_data``."""

    params: Floats
    cov: Floats
    normalized_cov: Floats
    ssr: float
    centered_tss: float
    uncentered_tss: float
    k_constant: int
    constants: list[int]  # the parameters of an explicit constant
    strength: list[tuple[str, int, int, float, float]]


def read_covariance(cov_type: Any, cov_kwds: Any, nobs: int) -> dict[str, Any]:
    """The covariance fields of a request."""
    cov_type = choice("cov_type", cov_type, ("nonrobust", "HC0", "HC1", "HAC"))
    settings = read_cov_kwds(cov_type, cov_kwds, nobs, "use_correction")
    correct = bool(settings.get("use_correction"))
    return {"cov_type": cov_type, "maxlags": settings["maxlags"], "use_correction": correct}
