"""The results of a test for breaks in the error variance."""

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date, Figure, Panels
from .._common.checking import level
from .._common.types import Breakpoints
from .._inference.procedures.variance import VarianceTest
from .._present.variance_report import of_a_variance_test, plot_variance, summarise_variance
from .base import WithBreakDates
from .date_tables import date_sets, probability_table
from .series import FirstStageResults


class VarianceTestResults(FirstStageResults[VarianceTest], WithBreakDates):
    """
    The results of :meth:`IVBreakResults.test_variance`.

    ``break_dates`` are those of the variance, and empty unless ``pvalue`` rejects.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    pvalue, robust_pvalue : float
        The test, without and with an allowance for bursts.
    regime_sd : Series
        The shocks' deviation in each regime.
    cautions : dict
        Why the verdict may not hold.
    """

    _TAG = "variance_results"

    @property
    def _points(self) -> Breakpoints:
        return self._record.breakpoints

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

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

    def date_probabilities(self) -> pd.DataFrame:
        """
        Give the probability of each date for each break, with the others where they fit best.

        Returns
        -------
        DataFrame
            A row a date, and a column a break, numbered from 1. Each column sums to one, and
            is zero where ``trim`` allows no break.
        """
        return probability_table(self._sample, self._record.profiles)

    def break_conf_set(self, alpha: float = 0.05) -> dict[int, list[tuple[Date, Date]]]:
        """
        Give confidence sets for the dates: the likeliest, until they hold ``1 - alpha``.

        They need no draws, and may have gaps. One at the edge of ``trim`` gives a warning.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        dict
            For each break, numbered from 1, a list of ``(first, last)`` dates.
        """
        alpha = level("alpha", alpha)
        return date_sets(self._sample, self._record.profiles, alpha)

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
