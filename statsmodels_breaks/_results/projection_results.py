"""Local projections, and the test of whether they changed."""

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._common.checking import level
from .._common.types import Breakpoints, Floats
from .._inference.engine.draws.pvalues import Verdict
from .._inference.procedures.projections.projection import COLUMNS, Projection
from .._present.projections.figure import plot_projection
from .._present.projections.summary import of_a_projection, summarise_projection
from .base import WithBreakDates, by_level
from .series import SeriesResults


class LocalProjectionResults(SeriesResults[Projection], WithBreakDates):
    """
    The results of :meth:`IVBreakModel.local_projections`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    statistic, pvalue : float
        The test of one response at all dates.
    break_dates : list
        The known date, or the likeliest one, whether or not the test rejects.
    responses, bse : DataFrame
        The responses by horizon, and their standard errors.
    first_stage : DataFrame
        The instruments' strength.
    cautions : dict
        Why the result may not hold.
    """

    _TAG = "projection_results"

    @property
    def _points(self) -> Breakpoints:
        return (self._record.point,)

    def _by_horizon(self, values: Floats) -> pd.DataFrame:
        horizons = pd.RangeIndex(len(values), name="horizon")
        return pd.DataFrame(values, horizons, list(COLUMNS[: values.shape[1]]), copy=True)

    @property
    def statistic(self) -> float:
        """The largest absolute t value of a change, over the horizons and the dates."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """The bootstrap p-value."""
        return self._record.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """Bootstrap critical values at 0.10, 0.05 and 0.01."""
        return by_level(Verdict.by_draws(self.statistic, self._record.draws).critical)

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order."""
        return self._record.draws.copy()

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def path(self) -> pd.Series:
        """The largest absolute t value at each date that was tried."""
        dates = self._sample.index[self._record.points - 1]
        return pd.Series(self._record.path, dates, name="largest |t|", copy=True)

    @property
    def responses(self) -> pd.DataFrame:
        """
        The response to a unit of the shock, a row a horizon from 0.

        The columns are ``whole sample``, ``before`` and ``after`` the date, and ``difference``,
        which is the later less the earlier.
        """
        return self._by_horizon(self._record.responses)

    @property
    def bse(self) -> pd.DataFrame:
        """The HC3 standard errors of ``responses``."""
        return self._by_horizon(self._record.errors)

    @property
    def first_stage(self) -> pd.DataFrame:
        """The instruments' effective F by horizon and side. It is empty without a first stage."""
        strength = self._record.effective_f
        return self._by_horizon(np.empty((0, 3)) if strength is None else strength)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the result may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_projection(self._sample, self._record)

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """
        Give the bands of the responses.

        That of ``difference`` holds at all horizons at once, and allows for any search for the
        date. It holds zero wherever the test finds no change. The others hold at one horizon at a
        time, and take the date as known.

        Parameters
        ----------
        alpha : float, optional
            One minus their level; by default that of the call.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper`` under each column of ``responses``.
        """
        alpha = self._record.alpha if alpha is None else level("alpha", alpha)
        lower, upper = map(self._by_horizon, self._record.bands(alpha))
        bands = {name: pd.DataFrame({"lower": lower[name], "upper": upper[name]}) for name in lower}
        return pd.concat(bands, axis=1)

    def summary(self) -> Summary:
        """
        Say whether the response changed, and tabulate it on each side.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_projection(self._sample, self._record)

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the two responses, their difference, and the statistic by date.

        With a known date, the last panel has each horizon's t value.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_projection(self._sample, self._record, ax)
