"""Predictions by regime."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from patsy import EvalEnvironment
from statsmodels.regression.linear_model import PredictionResults
from statsmodels.sandbox.regression.gmm import IVRegressionResults

from ..._common.types import Floats, Ints
from ..._inference.engine.request.regimes import spread
from ..._input.prediction import new_rows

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
    if results._points:
        variances = results._whole_record().regime_variances(results._sample)[regimes]
        found.var_resid = variances / (1.0 if weights is None else np.asarray(weights))
    return found
