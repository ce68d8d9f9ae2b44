"""Plots of regime estimates."""

from typing import TYPE_CHECKING

from ..._common.arguments import Panels
from ..._common.types import Breakpoints, Floats
from ..._inference.procedures.dates.intervals import DateIntervals
from ..parts.axes import (
    BREAK,
    MAIN,
    QUIET,
    legend_below,
    make_axes,
    mark_dates,
    mark_first_stage,
    plain,
    time_axis,
)
from .view import FitView

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _whiskers(ax: "Axes", times: Floats, points: Breakpoints, intervals: DateIntervals) -> None:
    """One a break, each on its own level above the data, so that none hides another."""
    low, high = ax.get_ylim()
    step = (high - low) * 0.055
    for i, (point, bounds) in enumerate(zip(points, intervals.bounds, strict=True)):
        height, label = high + (len(points) - i - 0.5) * step, f"95% {intervals.method} interval"
        ax.plot(
            times[bounds - 1],
            [height] * 2,
            color=BREAK,
            lw=1.5,
            marker="|",
            markersize=9,
            label=None if i else label,
        )
        ax.plot(times[point - 1], height, "o", color=BREAK, markersize=4)
    ax.set_ylim(low, high + (len(points) + 0.2) * step)


def plot_fit(view: FitView, fitted: Floats, given: Panels) -> "Figure":
    sample, request, (ax,) = view.sample, view.estimates.request, make_axes(given, 1)
    times = time_axis(ax, sample)
    ax.plot(times, sample.y, color="0.6", lw=1, label="Data")
    for i, (start, stop) in enumerate(view.spans):
        ax.plot(times[start:stop], fitted[start:stop], color=MAIN, label=None if i else "Fitted")
    # A fit takes its dates as given, and establishes no break.
    how = "Least SSR" if request.dates_estimated else "Given"
    mark_dates(ax, sample, times, request.breakpoints, how, color=QUIET, ls=":")
    if view.intervals:
        _whiskers(ax, times, request.breakpoints, view.intervals)
    mark_first_stage(ax, sample, times, request.first_stage)
    ax.set_title(plain(f"{sample.y_name} and its fit{' by regime' * bool(request.breakpoints)}"))
    legend_below(ax)
    return ax.figure


def plot_coefficients(view: FitView, ax: Panels) -> "Figure":
    sample, table = view.sample, view.coefficients
    axes, bounds = make_axes(ax, len(sample.exog_names)), table.bounds
    for own, name, numbers in zip(axes, sample.exog_names, table.numbers.T, strict=True):
        times = time_axis(own, sample)
        for i, (start, stop) in zip(numbers, view.spans, strict=True):
            ends = times[[max(start - 1, 0), stop - 1]]
            own.plot(ends, [table.params[i]] * 2, color=MAIN)
            own.fill_between(ends, *bounds[i], color=MAIN, alpha=0.2, lw=0)
        if bounds[numbers].min() < 0 < bounds[numbers].max():
            own.axhline(0, color=QUIET, lw=0.8)
        own.set_title(plain(f"{name}, with 95% band"))
    return axes[0].figure
