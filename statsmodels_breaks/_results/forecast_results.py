"""Forecasts with their bands."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, Panels
from .._common.checking import count, level
from .._common.limits import MAX_STEPS, refuse_beyond
from .._common.messages import warn
from .._inference.procedures.forecasting.bands import Forecast, forecast
from .._inference.procedures.forecasting.rules import Rule
from .._input.forecast.future import Future
from .._present.forecast_report import plot_forecast, summarise_forecast
from .sample_model import SampleModel
from .series import SeriesResults


class ForecastResults(SeriesResults[Forecast]):
    """
    The results of :meth:`IVBreakResults.get_forecast`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    predicted_mean, se_mean : Series
        The forecasts and their standard errors.
    cautions : dict
        Why the forecast may not hold.
    """

    _TAG = "forecast_results"

    def __init__(
        self, model: SampleModel, record: Forecast, dates: pd.Index, cautions: dict[str, str]
    ) -> None:
        super().__init__(model, record)
        self._dates = dates
        self._cautions = cautions

    def _state(self) -> dict[str, object]:
        return super()._state() | {"dates": self._dates, "cautions": self._cautions}

    @property
    def predicted_mean(self) -> pd.Series:
        """The forecasts, on the dates that follow the sample."""
        return pd.Series(self._record.means, self._dates, name="predicted_mean", copy=True)

    def _means_alone(self) -> pd.Series:
        """A Series has no place for cautions, so those that bear on the means are warnings."""
        keys = "edge", "seasonal", "gradual", "dominant_observations"
        warn(*(self._cautions[key] for key in keys if key in self._cautions))
        return self.predicted_mean

    @property
    def se_mean(self) -> pd.Series:
        """The standard errors of the forecasts, future shocks included."""
        return pd.Series(self._record.errors, self._dates, name="mean_se", copy=True)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the forecast may not hold: a sentence with a remedy, under a fixed key."""
        return dict(self._cautions)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        Give bands for the observations to come.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, one row a date.
        """
        bounds = self._record.bounds(level("alpha", alpha))
        return pd.DataFrame(bounds, self._dates, ["lower", "upper"])

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        Give the forecasts and their bands, as statsmodels' time-series models do.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            ``mean``, ``mean_se``, ``mean_ci_lower`` and ``mean_ci_upper``, one row a date.
        """
        parts = [self.predicted_mean.rename("mean"), self.se_mean]
        return pd.concat([*parts, self.conf_int(alpha).add_prefix("mean_ci_")], axis=1)

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the forecasts, and what they rest on.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        sample = self._sample
        alpha = level("alpha", alpha)
        return summarise_forecast(sample, self._record, self._dates, self._cautions, alpha)

    def plot(self, ax: Panels = None, *, alpha: float = 0.05) -> Figure:
        """
        Plot the last observations, and the forecasts within their band.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        alpha : float, default 0.05
            One minus the level of the band.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        time = self.model._origin().time.extended(self._dates)
        return plot_forecast(self._sample, self._record, time, level("alpha", alpha), ax)


def run_forecast(
    model: SampleModel,
    rule: Rule,
    steps: int,
    exog: Any,
    caller: Mapping[str, object],
    cautions: dict[str, str],
) -> ForecastResults:
    steps = count("steps", steps, 1)
    refuse_beyond("steps", steps, MAX_STEPS, "Use fewer.")
    future = Future(model._sample, model._recipe, model._origin(), steps, exog, caller)
    return ForecastResults(model, forecast(rule, future, steps), future.dates, cautions)
