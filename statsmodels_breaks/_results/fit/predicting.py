"""Predictions by regime, and forecasts."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from patsy import EvalEnvironment
from statsmodels.regression.linear_model import PredictionResults
from statsmodels.sandbox.regression.gmm import IVRegressionResults

from ..._common.arguments import ErrorsName, Weighting
from ..._common.checking import choice
from ..._common.messages import warn
from ..._common.types import Floats, Ints
from ..._inference.engine.request.regimes import spread
from ..._inference.procedures.forecasting.errors import ar_rule, past_skipped_periods
from ..._inference.procedures.forecasting.rules import Rule, estimate_by, rule_from
from ..._input.new_rows import new_rows
from ..._present.forecast_report import of_a_forecast
from ..forecast_results import ForecastResults, run_forecast

if TYPE_CHECKING:
    from .regime_results import IVBreakResults


def _design_for(
    results: "IVBreakResults", exog: Any, transform: bool, regime: int | None
) -> tuple[Floats, Ints, pd.Index | None]:
    """A column a parameter, each row's regime, and the labels."""
    if exog is None:
        sample = results.model._require_data()
        exog = pd.DataFrame(sample.exog, sample.index, list(sample.exog_names))
        design, regimes, _ = _design_for(results, exog, False, regime)
        return design, regimes, sample.index if sample.labelled else None
    recipe = results.model._recipe if transform else None
    sample, caller = results._sample, EvalEnvironment.capture(2).namespace
    columns, regimes, index = new_rows(sample, recipe, results._points, exog, regime, caller)
    return spread(columns, results._numbers, regimes), regimes, index


def predict(
    results: "IVBreakResults",
    exog: Any = None,
    transform: bool = True,
    *,
    regime: int | None = None,
) -> pd.Series | Floats:
    """
    Predict from regressors, each row with the coefficients of its date's regime.

    Parameters
    ----------
    exog : DataFrame, dict or array_like, optional
        By default the sample. For a formula, its variables; rows whose lags are not
        among them give NaN. Dates beyond the sample take the last regime.
    transform : bool, default True
        False if ``exog`` holds the columns of the design and not a formula's variables.
    regime : int, optional
        Use this regime, numbered from 1 (-1 is the last), whatever the dates.

    Returns
    -------
    Series or ndarray
        The predictions.
    """
    design, _, index = _design_for(results, exog, transform, regime)
    return design @ results.params if index is None else pd.Series(design @ results.params, index)


def get_prediction(
    results: "IVBreakResults",
    exog: Any = None,
    transform: bool = True,
    weights: ArrayLike | None = None,
    row_labels: Sequence[Hashable] | None = None,
    *,
    regime: int | None = None,
) -> PredictionResults:
    """
    Predict with standard errors, given the dates.

    Intervals for observations use the error variance of each row's own regime.

    Parameters
    ----------
    exog, transform
        As in :meth:`predict`.
    weights, row_labels
        As in statsmodels.
    regime : int, optional
        As in :meth:`predict`.

    Returns
    -------
    PredictionResults
        Has ``summary_frame``.
    """
    design, regimes, index = _design_for(results, exog, transform, regime)
    labels = index if row_labels is None else row_labels
    found = IVRegressionResults.get_prediction(results, design, False, weights, labels)
    if results._points or results._record.request.in_differences:
        variances = results._record.variances[regimes]
        found.var_resid = variances / (1.0 if weights is None else np.asarray(weights))
    return found


def rule_for(results: "IVBreakResults", weighting: Weighting, errors: ErrorsName) -> Rule:
    """The error variance is that of the last regime."""
    record, sample, start = results._record, results._sample, (0, *results._points)[-1]
    wanted, last = record.request.covariance, results._numbers[-1]
    if errors == "ar":
        if weighting == "last" and results._ar_rule:
            return results._ar_rule
        return ar_rule(results._fit, weighting, wanted, start, sample)
    if weighting == "robust":
        return rule_from(estimate_by(results._fit, weighting, wanted), weighting, start)
    late = record.variances[-1], record.freedom[-1], start
    cov = record.cov[np.ix_(last, last)]
    return Rule("last", record.params[last], cov, *late, results.estimator)


def _own_forecast(
    results: "IVBreakResults", steps: int, exog: Any, weighting: Weighting, errors: ErrorsName
) -> ForecastResults:
    errors = choice("errors", errors, get_args(ErrorsName))
    if results._record.request.in_differences:  # its line is no level to return to
        errors = "ar"
    rule = rule_for(results, choice("weighting", weighting, get_args(Weighting)), errors)
    set_aside = results.model._origin().periods[-1] - results._sample.periods[-1]
    if rule.errors:
        rule = replace(rule, errors=past_skipped_periods(rule.errors, int(set_aside)))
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
        corrects the roots' downward bias. A fit in differences always forecasts so.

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
