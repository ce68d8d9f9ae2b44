"""The effect of an intervention."""

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._inference.impact.effects import Impact
from .._inference.impact.history import HistorySigns, examine_history
from .._present.impact.figure import plot_impact
from .._present.impact.summary import of_an_impact, summarise_impact
from .._present.impact.units import effects_by_name
from .sample_model import SampleModel
from .series import SeriesResults

_BOUNDS = ["estimate", "lower", "upper"]


class ImpactResults(SeriesResults[Impact]):
    """
    The results of :meth:`IVBreakModel.impact`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    effects : DataFrame
        The effect on average, in all, and over time, with intervals.
    pvalue : float
        That of the average effect.
    counterfactual : DataFrame
        What would have happened in each period.
    cautions : dict
        Why the effect may not hold.
    """

    _TAG = "impact_results"

    def __init__(
        self, model: SampleModel, record: Impact, history: HistorySigns | None = None
    ) -> None:
        super().__init__(model, record)
        self._history = history

    def _state(self) -> dict[str, object]:
        return super()._state() | {"history": self._history}

    def _signs(self) -> HistorySigns:
        if self._history is None:
            self._history = examine_history(self._sample, self._record.start)
        return self._history

    @property
    def effects(self) -> pd.DataFrame:
        """
        The ``estimate``, ``lower`` and ``upper`` bound of five figures.

        ``average`` and ``cumulative`` are the mean and the sum of the gaps from the counterfactual.
        ``step`` and ``slope`` are the value at the start, and the change a period, of a line
        through those gaps. All four are in the left side's units. ``relative`` is the average as a
        share of the counterfactual; for a multiple of a logarithm, of the variable itself; and NaN
        for any other left side with a logarithm in it.
        """
        effects = effects_by_name(self._sample, self._record)
        return pd.DataFrame(np.array(list(effects.values())), list(effects), _BOUNDS)

    @property
    def pvalue(self) -> float:
        """The two-sided p-value of no effect on average."""
        return self._record.pvalue

    @property
    def counterfactual(self) -> pd.DataFrame:
        """
        A row a period from the start on, in the left side's units.

        ``estimate``, ``lower`` and ``upper`` say what y would have been. ``effect`` is
        ``observed`` less that estimate.
        """
        rows = slice(self._record.start, self._record.stop)
        observed = self._sample.y[rows]
        effect, least, most = self._record.gaps.T
        columns = {
            "observed": observed,
            "estimate": observed - effect,
            "lower": observed - most,
            "upper": observed - least,
            "effect": effect,
        }
        return pd.DataFrame(columns, self._sample.index[rows], copy=True)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the effect may not hold: a sentence with a remedy, under a fixed key."""
        return of_an_impact(self._sample, self._record, self._signs())

    def summary(self) -> Summary:
        """
        Say how large the effect was, and what it is measured against.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_impact(self._sample, self._record, self._signs())

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the data with the counterfactual, each period's effect, and the cumulative effect.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_impact(self._sample, self._record, ax)
