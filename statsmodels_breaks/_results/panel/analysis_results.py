"""The results of a panel's analysis."""

import pandas as pd
from statsmodels.iolib.summary import Summary

from ..._common.arguments import Figure, Panels
from ..._inference.panel.analysis import PanelAnalysis
from ..._inference.panel.covariance import PanelCovType
from ..._inference.panel.fitting import Regimes, estimate
from ..._present.panel.analysis_summary import findings_frame, summarise_analysis
from ..._present.panel.cautions import of_an_analysis
from ..._present.panel.plots import plot_coefficients
from ..._present.panel.view import PanelView
from .base import PanelResults, read_cov_type
from .fit_results import PanelBreakResults, wrap_fit


class PanelAnalysisResults(PanelResults[PanelAnalysis]):
    """
    The results of :meth:`PanelBreakModel.analyze`.

    ``break_dates`` is empty where the verdict is "none".

    Attributes
    ----------
    model : PanelBreakModel
        The model that was analysed.
    """

    _TAG = "panel_analysis_results"

    @property
    def _regimes(self) -> Regimes:
        return self._record.fit.regimes

    @property
    def _view(self) -> PanelView:
        return PanelBreakResults(self.model, self._record.fit)._view(self._record.alpha)

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def verdicts(self) -> dict[str, str]:
        """
        "clear", "possible" or "none", under the key "coefficients".

        "possible" means that the coefficients differ between periods, but that common shocks
        could have made them. "none" is no proof that nothing changed.
        """
        return {"coefficients": self._record.verdict}

    @property
    def pvalues(self) -> dict[str, float]:
        """
        Those of the tests "by_entity" and "by_period", and of the check for "common_shocks".

        "coefficients" repeats the first, or the second where the clusters are few. A test that
        cannot be made has NaN.
        """
        return {
            "coefficients": self._record.pvalue,
            "by_entity": self._record.by_entity,
            "by_period": self._record.by_period,
            "common_shocks": self._regimes.shocks_pvalue,
        }

    @property
    def moved(self) -> list[list[str]]:
        """For each break, the coefficients whose change is significant. There may be none."""
        return [list(names) for names in self._record.moved]

    @property
    def table(self) -> pd.DataFrame:
        """One row a break, with the columns of :attr:`AnalysisResults.table`."""
        return findings_frame(self._view, self._record)

    @property
    def cautions(self) -> dict[str, str]:
        """What the analysis could not act on: a sentence with a remedy, under a fixed key."""
        return of_an_analysis(self._panel, self._record)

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
        fit = self._record.fit
        wanted = read_cov_type(cov_type)
        if wanted != fit.estimates.cov_type:
            fit = estimate(self.model._grid, fit.regimes, wanted)
        return wrap_fit(self.model, fit)

    def summary(self) -> Summary:
        """
        Say what changed, with the estimates, the cautions and the set-up.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_analysis(self._view, self._record)

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot each breaking coefficient by period and by regime, and the dates' probabilities.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        is_clear = self._record.verdict == "clear"
        return plot_coefficients(self._view, self.model._period_slopes, ax, is_clear)
