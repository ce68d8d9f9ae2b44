"""Plots of regime estimates."""

from ..._common.arguments import Figure, Panels
from ..._common.types import Floats
from ..parts import axes
from ..parts.axes import BREAK, MAIN, QUIET, plain
from ..parts.dates import draw_probabilities
from .view import FitView


def plot_fit(view: FitView, fitted: Floats, given: Panels) -> Figure:
    sample = view.sample
    request = view.estimates.request
    ax, *below = axes.stacked_axes(given, [3.4, 1.1] if view.profiles else [3.4])
    times = axes.time_axis(ax, sample)
    ax.plot(times, sample.y, color="0.6", lw=1, label="Data")
    for i, rows in enumerate(view.lines):
        ax.plot(times[rows], fitted[rows], color=MAIN, label=None if i else "Fitted")
    # A fit takes its dates as given, and establishes no break.
    how = "Least SSR" if request.dates_estimated else "Given"
    axes.mark_dates(ax, sample, times, request.breakpoints, how, color=QUIET, ls=":")
    if below:
        draw_probabilities(below[0], sample, axes.time_axis(below[0], sample), view.profiles, BREAK)
    elif view.profiles:
        low, high = ax.get_ylim()
        draw_probabilities(ax, sample, times, view.profiles, BREAK, strip=True)
        ax.set_ylim(low - 0.18 * (high - low), high)
    axes.mark_first_stage(ax, sample, times, request.first_stage)
    by_regime = " by regime" if request.breakpoints else ""
    ax.set_title(plain(f"{sample.y_name} and its fit{by_regime}"))
    axes.legend_below(*below, ax)
    return ax.figure


def plot_coefficients(view: FitView, ax: Panels) -> Figure:
    sample = view.sample
    table = view.coefficients
    panels = axes.make_axes(ax, len(sample.exog_names))
    bounds = table.bounds
    for own, name, numbers in zip(panels, sample.exog_names, table.numbers.T, strict=True):
        times = axes.time_axis(own, sample)
        for i, (start, stop) in zip(numbers, view.spans, strict=True):
            ends = times[[max(start - 1, 0), stop - 1]]
            own.plot(ends, [table.params[i]] * 2, color=MAIN)
            own.fill_between(ends, *bounds[i], color=MAIN, alpha=0.2, lw=0)
        if bounds[numbers].min() < 0 < bounds[numbers].max():
            own.axhline(0, color=QUIET, lw=0.8)
        own.set_title(plain(f"{name}, with 95% band"))
    return panels[0].figure
