"""What regime estimates are made from, and what is kept of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._common.linalg import leverages, triangle_of
from .._common.messages import choice
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats
from .engine.checks import check_rank, check_varies
from .engine.covariance import covariance, first_stage_strength
from .engine.options import read_cov_kwds
from .engine.pretest import FirstStageChoice, first_stage_of
from .engine.two_stage import fit_regimes, parameter_map, spans_of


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
    exact_regimes: list[int]  # those, from 0, whose residuals are rounding error
    leverages: list[float]  # each regime's largest, among its breaking regressors
    strength: list[tuple[str, int, int, float, float]]


def default_cov_type(breakpoints: Breakpoints, first_stage: tuple[FirstStageChoice, ...]) -> str:
    has_breaks = breakpoints or any(choice.breakpoints for choice in first_stage)
    return "HC0" if has_breaks else "nonrobust"


def read_covariance(cov_type: Any, cov_kwds: Any, nobs: int) -> dict[str, Any]:
    """The covariance fields of a request."""
    cov_type = choice("cov_type", cov_type, ("nonrobust", "HC0", "HC1", "HC3", "HAC"))
    settings = read_cov_kwds(cov_type, cov_kwds, nobs, "use_correction")
    correct = bool(settings.get("use_correction"))
    return {"cov_type": cov_type, "maxlags": settings["maxlags"], "use_correction": correct}


def compute_estimates(sample: Sample, request: FitRequest) -> Estimates:
    check_varies(sample)
    first = first_stage_of(sample, request.first_stage)
    check_rank(sample, first.fitted, request.breakpoints)
    fit = fit_regimes(sample, first, request.breakpoints)
    inverse = np.linalg.inv(triangle_of(fit.second.design))
    spans, rounding = spans_of(request.breakpoints, sample.nobs), 1e-13 * np.abs(sample.y).max()
    numbers = parameter_map(sample.breaking, len(spans))
    return Estimates(
        params=fit.second.params,
        cov=covariance(fit, request.cov_type, request.maxlags, request.use_correction),
        normalized_cov=inverse @ inverse.T,
        ssr=float(fit.residuals @ fit.residuals),
        centered_tss=float(np.sum((sample.y - sample.y.mean()) ** 2)),
        uncentered_tss=float(sample.y @ sample.y),
        k_constant=int(sample.spans_constant),
        constants=np.unique(numbers[:, np.ptp(sample.exog, axis=0) == 0]).tolist(),
        exact_regimes=[
            i for i, (a, b) in enumerate(spans) if np.abs(fit.residuals[a:b]).max() <= rounding
        ],
        leverages=[float(leverages(first.fitted[a:b, sample.breaking]).max()) for a, b in spans],
        strength=first_stage_strength(sample, first, request.maxlags),
    )
