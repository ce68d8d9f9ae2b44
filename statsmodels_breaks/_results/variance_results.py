"""The results of a test for breaks in the error variance."""

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._common.types import Breakpoints
from .._inference.engine.statistics.profile import DateProfile
from .._inference.procedures.variance import VarianceTest
from .._present.variance_report import of_a_variance_test, plot_variance, summarise_variance
from .base import ProfiledResults, SeededResults


class VarianceTestResults(SeededResults[VarianceTest], ProfiledResults):
    """
    The results of :meth:`IVBreakResults.test_variance`.

    ``break_dates`` are those of the variance, and empty unless ``pvalue`` rejects.
    """

    _TAG = "variance_results"

    @property
    def _points(self) -> Breakpoints:
        return self._record.breakpoints

    def _date_profiles(self) -> tuple[DateProfile, ...]:
        return self._record.profiles

    @property
    def statistic(self) -> float:
        """The largest fall per break in the sum of squares of the rank scores."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """By permutations, which is exact for independent errors of any shape."""
        return self._record.verdict.pvalue

    @property
    def robust_pvalue(self) -> float:
        """The same, with an allowance for short bursts of volatility."""
        return self._record.robust_pvalue

    @property
    def n_breaks(self) -> int:
        """The chosen number of breaks in the variance."""
        return len(self._points)

    @property
    def regime_sd(self) -> pd.Series:
        """
        The standard deviation of the shocks in each regime, numbered from 1.

        The shocks are the series that was tested: the residuals, less what earlier ones predict.
        """
        regimes = pd.RangeIndex(1, self.n_breaks + 2, name="regime")
        return pd.Series(self._record.deviations, regimes, name="sd")

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_variance_test(self._record)

    def summary(self) -> Summary:
        """
        Summarise the verdict, the dates and the regimes' deviations.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_variance(self._sample, self._record)

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the residuals within their regimes' bands, and the dates' probabilities.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_variance(self._sample, self._record, ax)
