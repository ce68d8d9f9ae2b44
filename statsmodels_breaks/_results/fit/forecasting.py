"""Forecasts from a fit."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
import pandas as pd
from patsy import EvalEnvironment

from ..._common.arguments import Weighting
from ..._common.limits import MAX_STEPS, refuse_beyond
from ..._common.linalg import leverages
from ..._common.messages import choice, count
from ..._inference.procedures.forecasting import Rule, late_variance, robust_rule, with_errors
from ..._input.forecast.future import Future
from ..._present.forecast_report import of_a_forecast
from ..forecast_results import ForecastResults
from .base import FitResults


class ForecastingResults(FitResults):
    def _rule(self, weighting: Weighting, variance_from: int | None = None) -> Rule:
        """By default the error variance is that of the last regime."""
        record, sample, start = self._whole_record(), self._sample, (0, *self._points)[-1]
        if weighting == "robust":
            maxlags = record.request.covariance.maxlags
            return robust_rule(
                self._fit, maxlags, start if variance_from is None else variance_from
            )
        own = self._numbers[-1]
        late: tuple[float, float, int]
        late = record.regime_variances(sample)[-1], record.regime_freedom(sample)[-1], start
        if variance_from is not None:
            late = late_variance(
                self._fit.residuals, leverages(self._fit.second.design), variance_from
            )
        return Rule("last", record.params[own], record.cov[np.ix_(own, own)], *late, self.estimator)

    def _forecast(
        self,
        steps: int,
        exog: Any,
        rule: Rule,
        caller: Mapping[str, object],
        cautions: dict[str, str],
    ) -> ForecastResults:
        refuse_beyond("steps", steps := count("steps", steps, 1), MAX_STEPS, "Use fewer.")
        model = self.model
        future = Future(self._sample, model._recipe, model._origin(), steps, exog, caller)
        means, design = future.run(rule.params)
        found = with_errors(rule, means, design, future.responses())
        return ForecastResults(model, found, future.dates, cautions)

    def _own_forecast(self, steps: int, exog: Any, weighting: Weighting) -> ForecastResults:
        rule = self._rule(choice("weighting", weighting, get_args(Weighting)))
        cautions = of_a_forecast(self._sample, self._known_signs())
        return self._forecast(steps, exog, rule, EvalEnvironment.capture(2).namespace, cautions)

    def get_forecast(
        self, steps: int = 1, exog: Any = None, *, weighting: Weighting = "last"
    ) -> ForecastResults:
        """
        Forecast the left side of the equation, with bands.

        Forecasts are fed back into lags of y. Trends, and lags that are already known, go on.

        Parameters
        ----------
        steps : int, default 1
            The number of periods after the sample.
        exog : DataFrame, dict or array_like, optional
            Future values of the other variables, endogenous regressors among them: a row a
            period, by date or in order. A column under a regressor's own name, such as
            ``"lead(x)"``, is used as it is.
        weighting : {"last", "robust"}, default "last"
            Use the last regime's coefficients; or weigh all periods, the later ones more,
            which needs no date.

        Returns
        -------
        ForecastResults
            Has ``predicted_mean``, ``conf_int``, ``summary_frame`` and ``plot``.
        """
        return self._own_forecast(steps, exog, weighting)

    def forecast(
        self, steps: int = 1, exog: Any = None, *, weighting: Weighting = "last"
    ) -> pd.Series:
        """
        Forecast the left side of the equation.

        Parameters
        ----------
        steps, exog, weighting
            As in :meth:`get_forecast`.

        Returns
        -------
        Series
            The forecasts, on the dates that follow the sample.
        """
        return self._own_forecast(steps, exog, weighting)._means_alone()
