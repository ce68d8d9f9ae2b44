"""What all results share. It needs only names and dates, and no sample of a time series."""

from typing import Any, Generic, TypeVar

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date
from .._common.sample import Dated
from .._common.types import Breakpoints
from .._inference.engine.draws.pvalues import LEVELS
from .._storage.stored import Stored

Record = TypeVar("Record")


def by_level(values: list[float]) -> pd.Series:
    return pd.Series(values, pd.Index(LEVELS, name="level"), name="critical value")


class Results(Stored, Generic[Record]):
    """A procedure's record with its model, saved as such. Shows its summary in a notebook."""

    def __init__(self, model: Any, record: Record) -> None:
        self.model = model
        self._record = record

    def _state(self) -> dict[str, object]:
        return {"model": self.model, "record": self._record}

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())


class WithBreakDates:
    """Puts the user's labels on breakpoints."""

    @property
    def _sample(self) -> Dated:
        raise NotImplementedError

    @property
    def _points(self) -> Breakpoints:
        raise NotImplementedError

    @property
    def breakpoints(self) -> list[int]:
        """The number of observations before each break."""
        return list(self._points)

    @property
    def break_dates(self) -> list[Date]:
        """The label of the last observation before each break."""
        return self._sample.dates(self._points)

    @property
    def break_fractions(self) -> list[float]:
        """The share of the sample before each break."""
        return [point / len(self._sample.index) for point in self._points]
