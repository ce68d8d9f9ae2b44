"""What the parts of a fit's results share."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from ..._common.arguments import Estimator
from ..._common.types import Breakpoints, Ints
from ..._inference.engine.fit.fit_request import refit
from ..._inference.engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..._inference.engine.request.regimes import parameter_map
from ..._inference.procedures.diagnosis.residuals import ResidualSigns, signs_of_a_fit
from ..._inference.procedures.estimates import Estimates, estimate
from ..base import BreakResults
from .inherited import MendedIVResults


class FitResults(BreakResults, MendedIVResults):
    _signs: ResidualSigns | None

    @property
    def _points(self) -> Breakpoints:
        return self._record.request.breakpoints

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.request.first_stage

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return self._record.request.estimator

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor. "iv" adds the equation's."""
        return {x: list(self._record.rf_breakpoints(x)) for x in self._sample.endogenous_names}

    @cached_property
    def _fit(self) -> RegimeFit:
        return refit(self.model._require_data(), self._record.request)

    def _known_signs(self) -> ResidualSigns | None:
        if self._signs is None and self._sample.has_data:
            self._signs = signs_of_a_fit(self._fit, self._record.request)
        return self._signs

    def _whole_record(self) -> Estimates:
        """With the figures that a file of an earlier format lacks, if it has the data."""
        record = self._record
        lacks_constant = record.k_constant and record.spanned_constant is None
        if (record.by_regime is None or lacks_constant) and self._sample.has_data:
            fresh = estimate(record.request, self._fit)
            self._record = replace(
                record, by_regime=fresh.by_regime, spanned_constant=fresh.spanned_constant
            )
        return self._record

    @property
    def fvalue(self) -> float:
        """The F statistic against one constant for the whole sample, or against zero."""
        return self._whole_record().fvalue

    @cached_property
    def _numbers(self) -> Ints:
        return parameter_map(self._sample.breaking, len(self._points) + 1)

    @property
    def _regime_index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._points) + 2, name="regime")
