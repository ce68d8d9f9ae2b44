"""Estimates in each window."""

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._common.checking import level
from .._common.types import Floats
from .._inference.procedures.rolling import Rolling
from .._present.rolling_report import of_a_rolling, plot_rolling, summarise_rolling
from .fit.regime_results import IVBreakResults
from .fit.wrapper import IVBreakResultsWrapper
from .series import SeriesResults


class RollingResults(SeriesResults[Rolling]):
    """
    The results of :meth:`IVBreakModel.rolling`. Dates before the first window's end hold NaN.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    params, bse : DataFrame
        The estimates and their standard errors, by each window's last date.
    cautions : dict
        Why the estimates may not hold.
    """

    _TAG = "rolling_results"

    def _by_date(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, self._sample.index, list(self._sample.exog_names), copy=True)

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, a row for each window's last date."""
        return self._by_date(self._record.params)

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors, shaped as ``params``."""
        return self._by_date(self._record.bse)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the estimates may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_rolling(self._record)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        Give each window's confidence intervals, by the normal distribution.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            A row a date, and for each regressor the columns ``lower`` and ``upper``.
        """
        sample = self._sample
        bounds = self._record.bounds(level("alpha", alpha))
        columns = pd.MultiIndex.from_product([sample.exog_names, ["lower", "upper"]])
        return pd.DataFrame(np.reshape(bounds, (sample.nobs, -1)), sample.index, columns)

    def summary(self) -> Summary:
        """
        Summarise how far each coefficient moves.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_rolling(self._sample, self._record)

    def plot(self, ax: Panels = None, *, fit: IVBreakResultsWrapper | None = None) -> Figure:
        """
        Plot each coefficient with its 95% band and its value in the whole sample.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw, one a regressor. Fewer get the first regressors.
        fit : IVBreakResults, optional
            A fit of the same equation, whose regimes are drawn on top.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        sample = self._sample
        results = getattr(fit, "_results", fit)
        if fit is None:
            return plot_rolling(sample, self._record, None, ax)
        if not (
            isinstance(results, IVBreakResults)
            and results._sample.exog_names == sample.exog_names
            and results._sample.index.isin(sample.index).all()
        ):
            raise ValueError(
                "fit must be one of this equation on these dates, as from model.fit(1)."
            )
        return plot_rolling(sample, self._record, results._view(), ax)
