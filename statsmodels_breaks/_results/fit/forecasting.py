"""Forecasts from a fit."""

from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd
from patsy import EvalEnvironment

from ..._common.arguments import ErrorsName, Weighting
from ..._common.messages import choice, warn
from ..._inference.procedures.forecasting.errors import ar_rule
from ..._inference.procedures.forecasting.rules import Rule, estimate_by, rule_from
from ..._present.forecast_report import of_a_forecast
from ..forecast_results import ForecastResults, run_forecast

if TYPE_CHECKING:
    from .regime_results import IVBreakResults


def rule_for(results: "IVBreakResults", weighting: Weighting, errors: ErrorsName) -> Rule:
    """The error variance is that of the last regime."""
    record, sample, start = results._whole_record(), results._sample, (0, *results._points)[-1]
    wanted, last = record.request.covariance, results._numbers[-1]
    if errors == "ar":
        if weighting == "last" and results._ar_rule:
            return results._ar_rule
        return ar_rule(results._fit, weighting, wanted, start, sample)
    if weighting == "robust":
        return rule_from(estimate_by(results._fit, weighting, wanted), weighting, start)
    late = record.regime_variances(sample)[-1], record.regime_freedom(sample)[-1], start
    cov = record.cov[np.ix_(last, last)]
    return Rule("last", record.params[last], cov, *late, results.estimator)


def _own_forecast(
    results: "IVBreakResults", steps: int, exog: Any, weighting: Weighting, errors: ErrorsName
) -> ForecastResults:
    errors = choice("errors", errors, get_args(ErrorsName))
    rule = rule_for(results, choice("weighting", weighting, get_args(Weighting)), errors)
    cautions = of_a_forecast(results._sample, results._known_signs(), errors)
    caller = EvalEnvironment.capture(2).namespace
    forecasts = run_forecast(results.model, rule, steps, exog, caller, cautions)
    if "serial_correlation" in cautions:
        warn(cautions["serial_correlation"])
    return forecasts


def get_forecast(
    results: "IVBreakResults",
    steps: int = 1,
    exog: Any = None,
    *,
    weighting: Weighting = "last",
    errors: ErrorsName = "white",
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
    errors : {"white", "ar"}, default "white"
        "white" forecasts the errors as zero, and warns if they are serially correlated. "ar"
        adds the forecast of an autoregression of the residuals, whose order BIC chooses, and
        corrects the roots' downward bias.

    Returns
    -------
    ForecastResults
        Has ``predicted_mean``, ``conf_int``, ``summary_frame`` and ``plot``.
    """
    return _own_forecast(results, steps, exog, weighting, errors)


def forecast(
    results: "IVBreakResults",
    steps: int = 1,
    exog: Any = None,
    *,
    weighting: Weighting = "last",
    errors: ErrorsName = "white",
) -> pd.Series:
    """
    Forecast the left side of the equation.

    Parameters
    ----------
    steps, exog, weighting, errors
        As in :meth:`get_forecast`.

    Returns
    -------
    Series
        The forecasts, on the dates that follow the sample.
    """
    return _own_forecast(results, steps, exog, weighting, errors)._means_alone()
