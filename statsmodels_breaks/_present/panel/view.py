"""All that the tables and plots of a panel's fit read."""

from dataclasses import dataclass

import numpy as np

from ..._common.panel_sample import PanelSample
from ..._common.sample import Sample
from ..._common.types import Flags
from ..._inference.engine.request.regimes import spans_of
from ..._inference.panel.fitting import PanelFit
from ..fit.view import Coefficients


@dataclass(frozen=True, eq=False)
class PanelView:
    panel: PanelSample
    fit: PanelFit
    coefficients: Coefficients

    @property
    def sample(self) -> Sample:
        return self.panel.outline

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.fit.regimes.breakpoints, self.panel.n_periods)

    @property
    def numerals(self) -> list[str]:
        return [str(i + 1) for i in range(len(self.spans))]

    @property
    def exact_parameters(self) -> Flags:
        """Those without a standard error."""
        return np.isnan(self.coefficients.bse)
