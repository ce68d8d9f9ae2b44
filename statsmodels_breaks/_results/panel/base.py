"""What a panel's model and results share."""

from functools import cached_property

from ..._common.checking import choice
from ..._common.panel_sample import PanelSample
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..._inference.panel.covariance import COV_TYPES, PanelCovType
from ..._inference.panel.fitting import Regimes
from ..._inference.panel.grid import Grid
from ..._inference.panel.period_slopes import PeriodSlopes, period_slopes
from ..._storage.stored import Stored
from ..base import Record, Results, WithBreakDates


def read_cov_type(cov_type: str) -> PanelCovType:
    return choice("cov_type", cov_type, COV_TYPES)


class PanelModel(Stored):
    """A checked panel, with the work that all its results share."""

    def _restore(self, sample: PanelSample) -> None:
        self._panel = sample

    def _state(self) -> dict[str, object]:
        return {"sample": self._panel}

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self._panel)

    @cached_property
    def _period_slopes(self) -> PeriodSlopes:
        return period_slopes(self._grid)


class PanelResults(Results[Record], WithBreakDates):
    model: PanelModel

    @property
    def _panel(self) -> PanelSample:
        return self.model._panel

    @property
    def _sample(self) -> Sample:
        return self._panel.outline

    @property
    def _regimes(self) -> Regimes:
        raise NotImplementedError

    @property
    def _points(self) -> Breakpoints:
        return self._regimes.breakpoints

    @property
    def breakpoints(self) -> list[int]:
        """The number of periods before each break."""
        return list(self._points)

    @property
    def nobs(self) -> int:
        """The number of rows, over all entities."""
        return self._panel.nobs
