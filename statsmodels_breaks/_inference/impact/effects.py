"""An intervention's effect: the gaps between y and a forecast from the earlier periods."""

from dataclasses import dataclass

import numpy as np

from ..._common.blas import one_blas_thread
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.fit.covariance import Covariance
from ..engine.fit.differences import time_steps
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.two_stage import STABLE, RegimeFit
from ..procedures.forecasting.errors import chosen_order, lags_of_y
from .carried import CarriedForecast
from .checks import checked_history
from .later_rows import Window
from .roots import RootMixture

# The running total gets its band at no more than so many periods, which keeps the work linear.
_MOST_TOTALS = 24
# In a shorter history, a second lag of the errors is too often chosen by chance.
_FEWEST_TO_CHOOSE = 40


@dataclass(frozen=True, eq=False)
class Impact:
    """Each figure is an estimate with its lower and upper bound, in the left side's units."""

    start: int  # the first row under the intervention
    stop: int
    alpha: float
    order: int  # of the errors' autoregression
    root: float  # the sum of its coefficients
    pvalue: float
    average: Floats
    step: Floats
    slope: Floats
    gaps: Floats  # a row a period
    total_rows: Ints  # counted from the start
    totals: Floats  # up to and with each of those


def fit_history(history: Sample) -> RegimeFit:
    first_stage = (STABLE,) * len(history.endogenous)
    return refit(history, FitRequest((), False, 1, first_stage, Covariance("HC0")))


def _weights_of_the_line(times: Floats) -> Floats:
    """For the value at the start, and the slope, of a least-squares line through the gaps."""
    if len(times) == 1:
        return np.ones((1, 2))
    return np.linalg.pinv(np.column_stack([np.ones(len(times)), times])).T


def _forecast(
    sample: Sample, history: Sample, window: Window, order: int | None
) -> RootMixture | CarriedForecast:
    """The mixture over one root, wherever that describes the errors."""
    start = history.nobs
    if sample.endogenous or lags_of_y(sample) or order not in (None, 0, 1):
        return CarriedForecast(sample, fit_history(history), window, order)
    if order is None and start >= _FEWEST_TO_CHOOSE:
        fit = fit_history(history)
        if chosen_order(fit, fit.residuals) > 1:
            return CarriedForecast(sample, fit, window, order)
    return RootMixture(sample, start, window.stop, is_white=order == 0)


def measure_impact(sample: Sample, window: Window, order: int | None, alpha: float) -> Impact:
    start, stop, _ = window
    history = checked_history(sample, start, order)
    count = stop - start
    times = np.append(0.0, np.cumsum(time_steps(sample)[start : stop - 1]))
    total_rows = np.unique(np.linspace(0, count - 1, _MOST_TOTALS).round().astype(np.intp))
    weights = np.column_stack(
        [
            np.full(count, 1 / count),
            _weights_of_the_line(times),
            np.arange(count)[:, None] <= total_rows,
        ]
    )
    with one_blas_thread():
        forecast = _forecast(sample, history, window, order)
        sums = forecast.of_sums(weights)
        gaps = forecast.of_each_period().intervals(alpha)
    average, step, slope, *totals = sums.intervals(alpha)
    return Impact(
        start=start,
        stop=stop,
        alpha=alpha,
        order=forecast.order,
        root=float(forecast.root),
        pvalue=float(sums.pvalues()[0]),
        average=average,
        step=step,
        slope=slope if count > 1 else np.full(3, np.nan),
        gaps=gaps,
        total_rows=total_rows,
        totals=np.array(totals),
    )
