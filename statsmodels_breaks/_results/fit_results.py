"""What the parts of a fit's results share."""

from functools import cached_property

import pandas as pd

from .._common.types import Breakpoints, Ints
from .._inference.engine.fit_request import refit
from .._inference.engine.two_stage import FirstStageChoice, RegimeFit, parameter_map
from .base import BreakResults
from .inherited import MendedIVResults


class FitResults(BreakResults, MendedIVResults):
    @property
    def _points(self) -> Breakpoints:
        return self._record.request.breakpoints

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.request.first_stage

    @cached_property
    def _fit(self) -> RegimeFit:
        return refit(self.model._require_data(), self._record.request)

    @cached_property
    def _numbers(self) -> Ints:
        return parameter_map(self._sample.breaking, len(self._points) + 1)

    @property
    def _regime_index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._points) + 2, name="regime")
