"""The results of a test at the end of the sample."""

from functools import cached_property

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._inference.procedures.diagnosis.residuals import ResidualSigns, residual_signs
from .._inference.procedures.end_of_sample import EndTest
from .._present.end_report import of_an_end_test, plot_end_test, summarise_end_test
from .base import RecordResults, Verdicts, by_level


class EndTestResults(RecordResults[EndTest], Verdicts):
    """The results of :meth:`IVBreakModel.test_end`."""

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
        return residual_signs(self._problem, ())

    def _cautions(self, alpha: float) -> dict[str, str]:
        return of_an_end_test(self._sample, self._record, self._signs, alpha)

    def _summary(self, alpha: float) -> Summary:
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
