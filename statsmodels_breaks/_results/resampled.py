"""What test and selection results share: their options, and the way on to a fit."""

from functools import cached_property
from typing import get_args

from .._common.arguments import FitCovType, Keywords
from .._common.messages import choice
from .._common.types import Breakpoints
from .._inference.engine.fit_request import Covariance, FitRequest, refit
from .._inference.engine.options import hac_keywords
from .._inference.engine.problem import Problem
from .._inference.engine.serial import serial_correlation_pvalue
from .._inference.engine.two_stage import FirstStageChoice
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.selection import Selection
from .base import BreakResults
from .regime_results import IVBreakResultsWrapper, wrap_estimates


class ResampledResults(BreakResults):
    _record: BreakTest | Selection

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.first_stage

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._sample.nobs

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @cached_property
    def _serial_pvalue(self) -> float:
        """Computed when a summary asks, so that simulations do not pay for it."""
        if self._record.options.cov_type == "HAC":
            return 1.0
        first = Problem(self._sample, self._first_stage, self._record.options).first
        return serial_correlation_pvalue(self._sample, first, self._points)

    def _fit(
        self,
        points: Breakpoints,
        estimated: bool,
        cov_type: FitCovType | None,
        cov_kwds: Keywords | None,
        use_t: bool | None,
    ) -> IVBreakResultsWrapper:
        options = self._record.options
        named = choice("cov_type", cov_type or options.cov_type, get_args(FitCovType))
        if cov_kwds is None and named == options.cov_type:
            cov_kwds = hac_keywords(named, options.maxlags)
        covariance = Covariance.read(named, cov_kwds, self.nobs)
        request = FitRequest(points, estimated, options.trim, self._first_stage, covariance)
        if cov_type is None and named != "HAC":
            request = request.by_default()
        return wrap_estimates(self.model, request, refit(self._sample, request), use_t)
