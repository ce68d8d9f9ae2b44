"""The results of a test at the end of the sample."""

from functools import cached_property

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._common.checking import level
from .._inference.inquiries.tests import signs_at_the_end
from .._inference.procedures.diagnosis.residuals import ResidualSigns
from .._inference.procedures.end_of_sample import EndTest
from .._present.end_report import of_an_end_test, plot_end_test, summarise_end_test
from .base import by_level
from .series import FirstStageResults


class EndTestResults(FirstStageResults[EndTest]):
    """
    The results of :meth:`IVBreakModel.test_end`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    statistic, pvalue : float
        Andrews' S of the last ``periods``, and its p-value.
    path : Series
        The S of each earlier window.
    cautions : dict
        Why the verdict may not hold.
    """

    _TAG = "end_results"

    @property
    def statistic(self) -> float:
        """Andrews' S of the last periods."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """The share of the windows, the last included, whose S is at least as large."""
        return self._record.verdict.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """Critical values at 0.10, 0.05 and 0.01; inf where the windows are too few."""
        return by_level(self._record.verdict.critical)

    @property
    def periods(self) -> int:
        """The number of periods tested."""
        return self._record.periods

    @property
    def path(self) -> pd.Series:
        """The S of each earlier window, by its last date."""
        windows = self._record.windows
        dates = self._sample.index[self.periods - 1 :][: len(windows)]
        return pd.Series(windows, dates, name="S", copy=True)

    @cached_property
    def _signs(self) -> ResidualSigns:
        return signs_at_the_end(self._sample, self._record)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict at 5% may not hold: a sentence with a remedy, under a fixed key."""
        return of_an_end_test(self._sample, self._record, self._signs, alpha=0.05)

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
        alpha = level("alpha", alpha)
        return summarise_end_test(self._sample, self._record, self._signs, alpha)

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the last residuals beside the earlier ones, and S beside that of the earlier windows.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_end_test(self._sample, self._record, ax)
