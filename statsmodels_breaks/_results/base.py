"""What the results classes share."""

from typing import TYPE_CHECKING, Any

from statsmodels.iolib.summary import Summary

from .._common.sample import Sample
from .._common.types import Breakpoints
from .._inference.engine.pretest import FirstStageChoice
from .._storage.stored import Stored

if TYPE_CHECKING:
    from .._model.iv_break_model import IVBreakModel


class BreakResults(Stored):
    """Puts the user's labels on breakpoints, and shows the summary in a notebook."""

    model: "IVBreakModel"
    _points: Breakpoints
    _first_stage: tuple[FirstStageChoice, ...]

    @property
    def _sample(self) -> Sample:
        return self.model._sample

    @property
    def breakpoints(self) -> list[int]:
        """The number of observations before each break."""
        return list(self._points)

    @property
    def break_dates(self) -> list[Any]:
        """The label of the last observation before each break."""
        return self._sample.dates(self._points)

    @property
    def break_fractions(self) -> list[float]:
        """The share of the sample before each break."""
        return [point / self._sample.nobs for point in self._points]

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor."""
        pairs = zip(self._sample.endogenous_names, self._first_stage, strict=True)
        return {name: list(choice.breakpoints) for name, choice in pairs}

    @property
    def rf_break_dates(self) -> dict[str, list[Any]]:
        """The first stage's break dates, by endogenous regressor."""
        return {name: self._sample.dates(p) for name, p in self.rf_breakpoints.items()}

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())
