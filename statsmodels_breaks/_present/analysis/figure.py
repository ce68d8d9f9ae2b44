"""The figure of an analysis: data, residuals, dates and any slopes, on one time axis."""

import numpy as np
from scipy.special import ndtri

from ..._common.arguments import Axes, Figure, Panels
from ..._common.types import Breakpoints, Floats
from ..._inference.engine.fit.differences import time_steps
from ..._inference.engine.request.regimes import regime_numbers
from ..._inference.engine.request.trend import constant_column, trend_columns
from ..parts.axes import BREAK, MAIN, VARIANCE, legend_below, plain, stacked_axes, time_axis
from ..parts.dates import draw_probabilities
from ..parts.formats import percent
from ..variance_report import draw_bands
from .view import AnalysisView

_OUTLIER = "C1"
_MOST_SLOPES = 2
# The size of a date's label in a figure of the usual width.
_SHARE_A_CHARACTER = 0.011
_POINTS_A_LINE = 11
_VERDICTS = {"clear": "a change", "possible": "a possible change", "none": "no evidence of change"}


def _with_gaps(view: AnalysisView, values: Floats, rows: slice = slice(None)) -> Floats:
    """For all the sample's rows, so that no line crosses a period set aside."""
    spread = np.full(view.whole.nobs, np.nan)
    spread[view.analysis.kept(view.whole)[rows]] = values[rows]
    return spread


def _mark_outliers(ax: Axes, view: AnalysisView, times: Floats) -> None:
    """Those far off the scale stand at its edge, so that they do not flatten the rest."""
    rows = list(view.analysis.outliers)
    values = view.whole.y[rows]
    low, high = ax.get_ylim()
    reach = 0.2 * (high - low)
    low = max(min(low, values.min()), low - reach)
    high = min(max(high, values.max()), high + reach)
    for marker, chosen, label in (
        ("o", (values >= low) & (values <= high), "Set aside"),
        ("^", values > high, "Set aside, above the scale"),
        ("v", values < low, "Set aside, below the scale"),
    ):
        if chosen.any():
            heights = np.clip(values[chosen], low, high)
            ax.plot(times[rows][chosen], heights, marker, color=_OUTLIER, ms=5, label=label)


def _beyond_the_model(view: AnalysisView) -> Floats:
    """In differences, the jumps and any drift for which the model has no term, about their mean."""
    analysis = view.analysis
    kept = view.kept
    path = np.zeros(view.kept.nobs)
    if view.drifts:
        drifts = view.drifts.per_period[
            regime_numbers(analysis.coefficients.breakpoints, kept.nobs)
        ]
        path = np.cumsum(drifts * np.append(0.0, time_steps(kept)))
    for shift in analysis.shifts:
        path[analysis.kept(view.whole) >= shift.start] += shift.size
    for start, stop in [(0, kept.nobs)] if view.line else view.fit.spans:
        path[start:stop] -= path[start:stop].mean()
    return path


def _title(ax: Axes, view: AnalysisView, subject: str, key: str) -> None:
    verdict = _VERDICTS[view.analysis.verdicts[key]]
    evidence = view.evidence(view.analysis.pvalues[key])
    what = view.subject if key == "coefficients" else key
    ax.set_title(plain(f"{subject}: {verdict} in the {what} ({evidence})"), fontsize="medium")


def _mark_breaks(
    ax: Axes, view: AnalysisView, times: Floats, points: Breakpoints, colour: str, is_clear: bool
) -> None:
    """A label that would touch the one before it goes a line lower."""
    span = times[-1] - times[0]
    ends: list[float] = []  # of the last label on each line, as a share of the axis
    for point in points:
        when = times[point - 1]
        text = view.kept.label(point - 1)
        width = _SHARE_A_CHARACTER * (len(text) + 1)
        place = (when - times[0]) / span
        is_left = place + width > 1
        start = place - width if is_left else place
        line = next((i for i, end in enumerate(ends) if end < start), len(ends))
        ends[line : line + 1] = [start + width]
        ax.axvline(when, color=colour, lw=1.1, ls="-" if is_clear else ":")
        ax.annotate(
            plain(text),
            (when, 1),
            (-3 if is_left else 3, -3 - _POINTS_A_LINE * line),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            color=colour,
            fontsize="small",
            ha="right" if is_left else "left",
            va="top",
        )
    if points:
        ax.margins(y=0.12 * len(ends))


def _moved_slopes(view: AnalysisView) -> list[int]:
    """The fitted line already shows the constant and the trend."""
    kept = view.kept
    shown = {constant_column(kept), *trend_columns(kept)}
    moved = (kept.exog_names.index(name) for names in view.analysis.moved for name in names)
    return [column for column in dict.fromkeys(moved) if column not in shown][:_MOST_SLOPES]


def _draw_slope(ax: Axes, view: AnalysisView, times: Floats, column: int) -> None:
    table = view.fit.coefficients
    alpha = view.analysis.alpha
    for (start, stop), number in zip(view.fit.spans, table.numbers[:, column], strict=True):
        ends = times[[max(start - 1, 0), stop - 1]]
        slope = table.params[number]
        margin = -ndtri(alpha / 2) * table.bse[number]
        ax.plot(ends, [slope, slope], color=MAIN, lw=1.5)
        ax.fill_between(ends, slope - margin, slope + margin, color=MAIN, alpha=0.2, lw=0)
    name = view.kept.exog_names[column]
    title = f"The coefficient of {name} by regime, with {percent(1 - alpha)} bands"
    ax.set_title(plain(title), fontsize="medium")


def plot_analysis(view: AnalysisView, residuals: Floats, given: Panels) -> Figure:
    analysis = view.analysis
    kept = view.kept
    variance = analysis.variance
    verdicts = analysis.verdicts
    heights = [2.8, 1.9]
    if analysis.profiles or variance.profiles:
        heights.append(1.0)
    slopes = _moved_slopes(view)
    axes = stacked_axes(given, heights + [1.3] * len(slopes))
    times = [time_axis(ax, view.whole) for ax in axes][0]
    kept_times = times[analysis.kept(view.whole)]
    top = axes[0]
    top.plot(times, _with_gaps(view, kept.y), color="0.6", lw=1, label="Data")
    fitted = kept.y - residuals + _beyond_the_model(view)
    for i, line in enumerate(view.fit.lines):
        label = None if i else "Fitted"
        top.plot(times, _with_gaps(view, fitted, line), color=MAIN, lw=1.3, label=label)
    if analysis.outliers:
        _mark_outliers(top, view, times)
    _title(top, view, kept.y_name, "coefficients")
    for ax in axes[1:2]:
        draw_bands(ax, kept_times, variance)
        ax.plot(times, _with_gaps(view, variance.residuals), color="0.35", lw=0.8)
        lacks_breaks = len(variance.mean_breaks) < len(view.fit.spans) - 1
        without = " without the breaks" if lacks_breaks else ""
        _title(ax, view, f"Shocks{without}", "variance")
    marks = [
        ("coefficients", analysis.coefficients.breakpoints, analysis.profiles, BREAK),
        ("variance", variance.breakpoints, variance.profiles, VARIANCE),
    ]
    for ax, (key, points, profiles, colour) in zip(axes, marks, strict=False):
        _mark_breaks(ax, view, kept_times, points, colour, verdicts[key] == "clear")
        for below in axes[2:3] if profiles else ():
            widened = list(map(view.in_whole, profiles))
            name = f"{key.capitalize()}, "
            draw_probabilities(below, view.whole, times, widened, colour, name, analysis.alpha)
    for ax, column in zip(axes[len(heights) :], slopes, strict=False):
        _draw_slope(ax, view, kept_times, column)
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    legend_below(axes[-1], *axes[:-1])
    return top.figure
