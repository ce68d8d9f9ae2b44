"""What test and selection results share: their options, and the way on to a fit."""

from functools import cached_property
from typing import Any

from .._inference.engine.options import Options
from .._inference.engine.pretest import first_stage_of
from .._inference.estimates import FitRequest, default_cov_type, read_covariance
from .._inference.serial import serial_correlation_pvalue
from .base import BreakResults
from .regime_results import IVBreakResultsWrapper, estimate


class ResampledResults(BreakResults):
    _options: Options
    _dates_estimated = True

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._sample.nobs

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._options.seed

    @cached_property
    def _serial_pvalue(self) -> float:
        """Computed when a summary asks, so that simulations do not pay for it."""
        if self._options.cov_type == "HAC":
            return 1.0
        first = first_stage_of(self._sample, self._first_stage)
        return serial_correlation_pvalue(self._sample, first, self._points)

    def fit(
        self, *, cov_type: str | None = None, cov_kwds: Any = None, use_t: bool | None = None
    ) -> IVBreakResultsWrapper:
        """
        Estimate the regimes' coefficients at these dates, with this first stage.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC3", "HAC"}, optional
            By default "HAC" after a HAC test, and otherwise as in :meth:`IVBreakModel.fit`.
        cov_kwds : dict, optional
            As in :meth:`IVBreakModel.fit`. By default the test's ``maxlags``.
        use_t : bool, optional
            As in :meth:`IVBreakModel.fit`.

        Returns
        -------
        IVBreakResults
            The estimates.
        """
        options = self._options
        if cov_type is None:
            usual = default_cov_type(self._points, self._first_stage)
            cov_type = "HAC" if options.cov_type == "HAC" else usual
        if cov_kwds is None and cov_type == options.cov_type == "HAC":
            cov_kwds = {"maxlags": options.maxlags}
        covariance = read_covariance(cov_type, cov_kwds, self.nobs)
        request = FitRequest(
            self._points, self._dates_estimated, options.trim, self._first_stage, **covariance
        )
        return estimate(self.model, request, use_t)
