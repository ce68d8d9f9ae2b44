"""The summary and the plot of a forecast."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._common.arguments import Panels
from .._common.sample import Calendar, Sample
from .._inference.procedures.diagnosis.residuals import ResidualSigns
from .._inference.procedures.forecasting import Forecast
from .parts.axes import MAIN, legend_below, make_axes, plain, time_axis
from .parts.cautions import Cautions, of_the_residuals
from .parts.facts import model_rows
from .parts.formats import by_rows, column, column_format, percent
from .parts.tables import Report, Table, caution_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WEIGHTINGS = {
    "last": "those of the last regime",
    "robust": "from all periods, the later ones weighted more",
}
_LEAST_HISTORY, _HISTORY_A_STEP = 60, 5


def of_a_forecast(
    sample: Sample,
    signs: ResidualSigns | None,
    under_way: str = "",
    knows_the_variance: bool = False,
) -> Cautions:
    found = of_the_residuals(sample, signs)
    if found.pop("variance_break", None) and not knows_the_variance:
        found["variance_break"] = (
            "The error variance seems to have changed, which these bands may miss. Forecast from "
            "analyze(), which takes the last variance."
        )
    if under_way:
        found["edge"] = (
            f"A change may be under way, which the forecast cannot allow for: {under_way}. "
            "Forecast again as new data come."
        )
    return found


def summarise_forecast(
    sample: Sample, found: Forecast, dates: pd.Index, cautions: Cautions, alpha: float
) -> Report:
    rule, bounds = found.rule, found.bounds(alpha)
    write = column_format([found.means, *bounds.T], 3, found.errors)
    rows = by_rows(
        dates.astype(str), *(map(write, own) for own in (found.means, found.errors, *bounds.T))
    )
    header = ["", "forecast", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    (deviation,) = column(np.sqrt(rule.variance), resolve=True)
    setup = [
        *model_rows(sample, rule.estimator),
        ("Coefficients:", _WEIGHTINGS[rule.weighting]),
        ("Errors' deviation:", f"{deviation}, from {sample.span(rule.variance_from, sample.nobs)}"),
    ]
    tables = [
        Table(rows, header, f"Forecasts of {sample.y_name}"),
        *caution_tables(cautions),
        Table(setup, title="Set-up"),
    ]
    return Report(
        tables,
        [
            "The bands allow for future errors and for the estimated coefficients. They leave out "
            "new breaks, doubt about the dates and exog, and serial correlation in the errors."
        ],
    )


def plot_forecast(
    sample: Sample, found: Forecast, time: Calendar, alpha: float, given: Panels
) -> "Figure":
    """``time`` runs through the sample and on to the last forecast."""
    (ax,), steps = make_axes(given, 1), len(found.means)
    times = time_axis(ax, replace(sample, time=time))
    if sample.has_data:
        shown = slice(-max(_LEAST_HISTORY, _HISTORY_A_STEP * steps), None)
        rows = time.labels[:-steps].get_indexer(sample.index[shown].astype(object))
        past = np.full(len(times), np.nan)
        past[rows] = sample.y[shown]
        ax.plot(times[rows[0] :], past[rows[0] :], color="0.45", lw=1, label="Data")
    future, label = times[-steps:], f"{percent(1 - alpha)} band"
    ax.plot(future, found.means, color=MAIN, marker="o", ms=3, label="Forecast")
    if steps == 1:
        ax.vlines(future, *found.bounds(alpha).T, color=MAIN, alpha=0.3, lw=6, label=label)
    else:
        ax.fill_between(future, *found.bounds(alpha).T, color=MAIN, alpha=0.2, lw=0, label=label)
    ax.set_title(plain(f"Forecast of {sample.y_name}"))
    legend_below(ax)
    return ax.figure
