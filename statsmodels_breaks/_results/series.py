"""What the results on one time series share."""

from typing import Any

from .._common.arguments import Date
from .._common.sample import Sample
from .base import Record, Results
from .sample_model import SampleModel


class SeriesResults(Results[Record]):
    model: SampleModel

    @property
    def _sample(self) -> Sample:
        return self.model._sample


class FirstStageResults(SeriesResults[Record]):
    """Those whose record has a ``first_stage``."""

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor."""
        record: Any = self._record
        pairs = zip(self._sample.endogenous_names, record.first_stage, strict=True)
        return {name: list(choice.breakpoints) for name, choice in pairs}

    @property
    def rf_break_dates(self) -> dict[str, list[Date]]:
        """The first stage's break dates, by endogenous regressor."""
        return {name: self._sample.dates(points) for name, points in self.rf_breakpoints.items()}
