"""The results of an analysis."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from patsy import EvalEnvironment
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date, Figure, Panels
from .._common.sample import Sample
from .._common.types import Breakpoints
from .._inference.analysis.behind import forecast_rule
from .._inference.analysis.record import Analysis
from .._inference.analysis.search import selection_behind
from .._inference.engine.fit.differences import differenced
from .._inference.engine.fit.fit_request import FitRequest, refit
from .._present.analysis.figure import plot_analysis
from .._present.analysis.summary import (
    findings_frame,
    of_an_analysis,
    of_its_forecast,
    summarise_analysis,
)
from .._present.analysis.view import AnalysisView
from .base import WithBreakDates
from .fit.regime_results import wrap_estimates
from .fit.wrapper import IVBreakResultsWrapper
from .forecast_results import ForecastResults, run_forecast
from .sample_model import SampleModel
from .selection_results import BreakSelectionResults
from .series import FirstStageResults
from .variance_results import VarianceTestResults


class AnalysisResults(FirstStageResults[Analysis], WithBreakDates):
    """
    The results of :meth:`IVBreakModel.analyze`.

    ``break_dates`` are those of the coefficients, and empty where their verdict is "none".
    ``breakpoints`` count the observations that were kept.

    Attributes
    ----------
    model : IVBreakModel
        The model that was analysed, with its outliers.
    verdicts, pvalues : dict
        For the coefficients, the variance and any first stage.
    break_dates, variance_dates, outliers : list
        When each changed, and what was set aside.
    cautions : dict
        What the analysis could not act on.
    """

    _TAG = "analysis_results"

    @cached_property
    def _kept(self) -> SampleModel:
        whole = self.model._sample
        record = self._record
        if not record.outliers:
            return self.model._variant(())
        dates = ", ".join(map(whole.label, record.outliers))
        notes = (*whole.notes, f"The analysis set aside {dates}.")
        return self.model._variant((), replace(whole.take(record.kept(whole)), notes=notes))

    @property
    def _sample(self) -> Sample:
        return self._kept._sample

    @property
    def _points(self) -> Breakpoints:
        return self._record.coefficients.breakpoints

    @cached_property
    def _view(self) -> AnalysisView:
        fit = self.fit()._results
        estimates = replace(fit._view(), signs=fit._inquiry.signs())
        return AnalysisView(self.model._sample, self._record, estimates)

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def verdicts(self) -> dict[str, str]:
        """
        "clear", "possible" or "none", for "coefficients", "variance" and any "first_stage".

        "none" means no evidence of a change, which is no proof that there was none.
        """
        return dict(self._record.verdicts)

    @property
    def pvalues(self) -> dict[str, float]:
        """Those of the robust tests, by the same keys. Of several first stages, the least."""
        return self._record.pvalues

    @property
    def form(self) -> str:
        """The form that was tested: "levels", or "differences" where the errors wander."""
        return self._record.form

    @property
    def variance_dates(self) -> list[Date]:
        """The label of the last observation before each break in the error variance."""
        return self._sample.dates(self._record.variance.breakpoints)

    @property
    def outliers(self) -> list[Date]:
        """The dates that were set aside."""
        return self.model._sample.dates(row + 1 for row in self._record.outliers)

    @property
    def moved(self) -> list[list[str]]:
        """For each break, the terms that moved. A kink names the trend, and a jump the constant."""
        return [list(names) for names in self._record.moved]

    @property
    def table(self) -> pd.DataFrame:
        """
        One row a finding, so that those of many series can be stacked.

        The columns are ``finding``, ``verdict``, ``pvalue``, the ``date`` with the ``lower`` and
        ``upper`` end of its set, and a ``detail``.
        """
        return findings_frame(self._view)

    @property
    def cautions(self) -> dict[str, str]:
        """What the analysis could not act on: a sentence with a remedy, under a fixed key."""
        return of_an_analysis(self._view)

    @cached_property
    def selection(self) -> BreakSelectionResults:
        """The F tests and criteria of each count of breaks, without the outliers."""
        model = self._kept
        if self.form == "differences":
            model = object.__new__(type(model))
            model._restore(differenced(self._sample))
        record = selection_behind(model._sample, self._sample, self._record)
        return BreakSelectionResults(model, record, analysis=self)

    @property
    def variance(self) -> VarianceTestResults:
        """The test for breaks in the variance, without the outliers."""
        return VarianceTestResults(self._kept, self._record.variance)

    def fit(self) -> IVBreakResultsWrapper:
        """
        Estimate the regimes at ``break_dates``, without the outliers, with HAC standard errors.

        With a trend, the lines meet at a kink and keep their slope at a jump. In differences the
        fit is still that of your model, but its slopes are estimated on the changes.

        Returns
        -------
        IVBreakResults
            The estimates.
        """
        return self._fit(self._record.request, None)

    def _fit(self, request: FitRequest, use_t: bool | None) -> IVBreakResultsWrapper:
        profiles = self._record.profiles if request.breakpoints == self._points else ()
        return wrap_estimates(self._kept, request, refit(self._sample, request), use_t, profiles)

    def _forecast(self, steps: int, exog: Any) -> ForecastResults:
        rule = forecast_rule(self._record, self._sample, self.model._sample)
        caller = EvalEnvironment.capture(2).namespace
        return run_forecast(self._kept, rule, steps, exog, caller, of_its_forecast(self._view))

    def get_forecast(self, steps: int = 1, exog: Any = None) -> ForecastResults:
        """
        Forecast from the last regime if the break is clear, and by robust weights otherwise.

        It forecasts the errors too, as ``errors="ar"`` does, and in differences it goes on from the
        last observation. The bands have the last variance. See :doc:`/forecasting`.

        Parameters
        ----------
        steps, exog
            As in :meth:`IVBreakResults.get_forecast`.

        Returns
        -------
        ForecastResults
            Has ``predicted_mean``, ``conf_int``, ``summary_frame`` and ``plot``.
        """
        return self._forecast(steps, exog)

    def forecast(self, steps: int = 1, exog: Any = None) -> pd.Series:
        """
        Give the means of :meth:`get_forecast`. Its cautions about them come as warnings.

        Parameters
        ----------
        steps, exog
            As in :meth:`IVBreakResults.get_forecast`.

        Returns
        -------
        Series
            The forecasts, on the dates that follow the sample.
        """
        return self._forecast(steps, exog)._means_alone()

    def summary(self) -> Summary:
        """
        Say what changed and when, with the regimes' coefficients and the method.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_analysis(self._view, getattr(self.model, "formula", None))

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the data with the fit and the outliers, the shocks, and the dates' probabilities.

        Up to two slopes that moved get a panel each, with their values by regime.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_analysis(self._view, np.asarray(self.fit().resid), ax)
