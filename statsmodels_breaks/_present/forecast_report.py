"""The summary and the plot of a forecast."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._common.arguments import ErrorsName, Figure, Panels
from .._common.sample import Calendar, Sample
from .._inference.procedures.diagnosis.residuals import ResidualSigns
from .._inference.procedures.forecasting.bands import Forecast
from .._inference.procedures.forecasting.rules import Rule
from .parts.axes import MAIN, legend_below, make_axes, plain, time_axis
from .parts.cautions import Cautions, of_the_residuals
from .parts.facts import model_rows
from .parts.formats import by_rows, column, column_format, interval_header, percent
from .parts.tables import Report, Table, caution_tables

_WEIGHTINGS = {
    "last": "the last regime's coefficients",
    "robust": "coefficients that weigh later periods more",
}
# With a smaller autocorrelation, the last residual would cut the next one's variance by under 10%.
_MATTERS = 0.3
_LEAST_HISTORY = 60
_HISTORY_A_STEP = 5


def of_a_forecast(sample: Sample, signs: ResidualSigns | None, errors: ErrorsName) -> Cautions:
    cautions = of_the_residuals(sample, signs)
    if "variance_break" in cautions:
        cautions["variance_break"] = (
            "The error variance seems to have changed, which these bands may miss. Forecast from "
            "analyze(), which takes the last variance."
        )
    root = signs.autocorrelation if signs and errors == "white" else 0.0
    if abs(root) > max(_MATTERS, 3 / np.sqrt(sample.nobs)):
        cautions["serial_correlation"] = (
            f"The residuals are serially correlated ({root:.2f}), but this forecast ignores the "
            "last ones and jumps back to the fitted line. Use errors='ar'."
        )
    return cautions


def _method(rule: Rule) -> str:
    """How the forecast was made, in one line."""
    coefficients = _WEIGHTINGS[rule.weighting]
    model = rule.errors
    order = len(model.ar) if model else 0
    if model is None:
        return coefficients
    errors = f"AR({order}) errors" if order else "uncorrelated errors"
    if model.start is not None:
        last = "the last observation kept" if model.start.skipped else "the last observation"
        return f"changes from {last} on, by {coefficients} and {errors}"
    jump = ", with the last jump carried on" if model.jump else ""
    return f"{coefficients} and {errors}{jump}"


def summarise_forecast(
    sample: Sample, found: Forecast, dates: pd.Index, cautions: Cautions, alpha: float
) -> Report:
    rule = found.rule
    bounds = found.bounds(alpha)
    write = column_format([found.means, *bounds.T], 3, found.errors)
    columns = [map(write, values) for values in (found.means, found.errors, *bounds.T)]
    rows = by_rows(dates.astype(str), *columns)
    header = ["", "forecast", "std err", *interval_header(alpha)]
    (deviation,) = column(np.sqrt(rule.variance), resolve=True)
    setup = [
        *model_rows(sample, rule.estimator),
        ("Method:", _method(rule)),
        ("Shocks' deviation:", f"{deviation}, from {sample.span(rule.variance_from, sample.nobs)}"),
    ]
    tables = [Table(rows, header, f"Forecasts of {sample.y_name}"), *caution_tables(cautions)]
    omitted = ["new breaks", "doubt about the dates and exog", "serial correlation in the errors"]
    remark = (
        "The bands allow for future errors and for the estimated coefficients. They leave out "
        f"{'; '.join(omitted[: 2 if rule.errors else 3])}."
    )
    return Report(tables, [remark], setup)


def plot_forecast(
    sample: Sample, found: Forecast, time: Calendar, alpha: float, given: Panels
) -> Figure:
    """``time`` runs through the sample and on to the last forecast."""
    (ax,) = make_axes(given, 1)
    steps = len(found.means)
    times = time_axis(ax, replace(sample, time=time))
    if sample.has_data:
        shown = slice(-max(_LEAST_HISTORY, _HISTORY_A_STEP * steps), None)
        rows = time.labels[:-steps].get_indexer(sample.index[shown].astype(object))
        past = np.full(len(times), np.nan)
        past[rows] = sample.y[shown]
        ax.plot(times[rows[0] :], past[rows[0] :], color="0.45", lw=1, label="Data")
    future = times[-steps:]
    label = f"{percent(1 - alpha)} band"
    ax.plot(future, found.means, color=MAIN, marker="o", ms=3, label="Forecast")
    if steps == 1:
        ax.vlines(future, *found.bounds(alpha).T, color=MAIN, alpha=0.3, lw=6, label=label)
    else:
        ax.fill_between(future, *found.bounds(alpha).T, color=MAIN, alpha=0.2, lw=0, label=label)
    ax.set_title(plain(f"Forecast of {sample.y_name}"))
    legend_below(ax)
    return ax.figure
