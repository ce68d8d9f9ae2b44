"""The results of a test for a panel's breaks."""

from typing import Literal

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..._common.arguments import Date, Figure, Panels
from ..._common.checking import level
from ..._common.types import Floats
from ..._inference.engine.draws.pvalues import LEVELS, critical_value
from ..._inference.panel.covariance import PanelCovType
from ..._inference.panel.fitting import Regimes, estimate
from ..._inference.panel.testing import PanelTest
from ..._present.panel.break_summary import summarise_test
from ..._present.panel.cautions import of_a_test
from ..._present.panel.plots import plot_test
from ..base import by_level
from .base import PanelResults, read_cov_type
from .fit_results import PanelBreakResults, wrap_fit


class PanelTestResults(PanelResults[PanelTest]):
    """
    The results of :meth:`PanelBreakModel.test_breaks`.

    ``break_dates`` are the ``k`` dates that fit best, or else those given in ``at``. Where the
    statistic peaks is in ``sup_dates``.

    Attributes
    ----------
    model : PanelBreakModel
        The model that was tested.
    """

    _TAG = "panel_test_results"

    @property
    def _regimes(self) -> Regimes:
        return self._record.regimes

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def statistic(self) -> float:
        """The largest LM statistic of the test by entity. It cannot exceed the clusters' number."""
        return self._record.by_entity.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the test by entity, which takes the clusters as independent."""
        return self._record.by_entity.pvalue

    @property
    def robust_pvalue(self) -> float | None:
        """That of the test by period, which bears common shocks; None with too few periods."""
        pvalue = self._record.by_period
        return None if np.isnan(pvalue) else pvalue

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict at 5% may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_test(self._panel, self._record, alpha=0.05)

    @property
    def critical_values(self) -> pd.Series:
        """Bootstrap critical values at 0.10, 0.05 and 0.01; inf where draws are too few."""
        return by_level([critical_value(self._record.by_entity.draws, a) for a in LEVELS])

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order."""
        return self._record.by_entity.draws.copy()

    @property
    def sup_breakpoints(self) -> list[int]:
        """All ``k`` breakpoints of the partition where the statistic peaks."""
        return sorted([*self._record.null, *self._record.by_entity.peak])

    @property
    def sup_dates(self) -> list[Date]:
        """The dates of ``sup_breakpoints``."""
        return self._sample.dates(self.sup_breakpoints)

    @property
    def null_breakpoints(self) -> list[int]:
        """The breakpoints under the null hypothesis."""
        return list(self._record.null)

    @property
    def null_break_dates(self) -> list[Date]:
        """The dates of ``null_breakpoints``."""
        return self._sample.dates(self._record.null)

    @property
    def path(self) -> pd.Series | None:
        """The statistic by candidate date where one break is added; else None."""
        test = self._record.by_entity
        if test.splits is None:
            return None
        return pd.Series(test.path, self._sample.index[test.splits - 1], name="lm", copy=True)

    def fit(self, *, cov_type: PanelCovType = "cluster") -> PanelBreakResults:
        """
        Estimate the regimes' coefficients at ``break_dates``.

        Parameters
        ----------
        cov_type : {"cluster", "HC0", "driscoll-kraay"}, default "cluster"
            As in :meth:`PanelBreakModel.fit`.

        Returns
        -------
        PanelBreakResults
            The estimates.
        """
        fit = estimate(self.model._grid, self._regimes, read_cov_type(cov_type))
        return wrap_fit(self.model, fit)

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the verdict, its cautions and the set-up.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the decision in words.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_test(self._panel, self._record, level("alpha", alpha))

    def plot(
        self, ax: Panels = None, *, kind: Literal["path", "distribution"] | None = None
    ) -> Figure:
        """
        Plot the bootstrap distribution, and where one break is added the statistic by date.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        kind : {"path", "distribution"}, optional
            One panel only.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_test(self._panel, self._record, ax, kind)
