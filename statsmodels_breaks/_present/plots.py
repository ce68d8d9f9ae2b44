"""Plots of results. matplotlib is imported only when one is asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.arguments import Panels
from .._common.messages import choice, plural
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats
from .._inference.engine.bootstrap import LEVELS, critical_value
from .._inference.engine.two_stage import RegimeFit, spans_of
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.date_intervals import DateIntervals
from .._inference.procedures.selection import Selection
from .facts import statistic_name
from .regime_summary import Coefficients
from .tables import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAIN, _BREAK, _QUIET = "C0", "C3", "0.35"


def _axes(ax: Panels, count: int, columns: int = 2) -> list["Axes"]:
    if ax is not None:
        axes = list(np.ravel(ax))
        if len(axes) < count:
            raise ValueError(f"This plot has {count} panels. Give that many Axes in ax, or none.")
        return axes[:count]
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("Plots need matplotlib. Install it: pip install matplotlib") from None
    columns = min(count, columns)
    rows = -(-count // columns)
    size = (8 if count == 1 else 11, 4 if rows == 1 else 2.8 * rows)
    figure = plt.figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _time_axis(ax: "Axes", sample: Sample) -> Floats:
    """Each row's place on the axis: its date, or its number under its label."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import MaxNLocator

    clock = sample.time.clock
    if isinstance(clock, pd.PeriodIndex) and clock[0].year > 1677:
        clock = clock.to_timestamp()
    if isinstance(clock, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=4, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        return clock.tz_localize(None).to_numpy()
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    if clock is not None and clock.dtype.kind in "iuf":
        return clock.to_numpy()
    ax.xaxis.set_major_formatter(
        lambda row, _: _plain(sample.label(int(row))) if 0 <= row < sample.nobs else ""
    )
    return np.arange(sample.nobs)


def _mark(
    ax: "Axes", sample: Sample, times: Floats, points: Breakpoints, label: str, **style: Any
) -> None:
    dates = ", ".join(_plain(sample.label(point - 1)) for point in points)
    for i, point in enumerate(points):
        ax.axvline(times[point - 1], label=None if i else f"{label}: {dates}", lw=1.2, **style)


def _legend(ax: "Axes") -> None:
    """Below the panel, where it hides no data."""
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False, fontsize="small"
    )


def _critical_lines(draws: Floats | None, line: Callable[..., object]) -> None:
    if draws is not None:
        for level, dashes in zip(LEVELS, (":", "--", "-."), strict=True):
            if np.isfinite(value := critical_value(draws, level)):
                line(value, color=_QUIET, ls=dashes, lw=1, label=f"{percent(level)} critical value")


def _path_panel(sample: Sample, test: BreakTest, ax: "Axes") -> None:
    outcome, options = test.outcome, test.options
    times = _time_axis(ax, sample)
    if outcome.splits is None:
        ax.plot(times, sample.y, color=_MAIN, lw=1)
        ax.set_title(_plain(f"{sample.y_name} with {plural(outcome.k, 'break')}"))
    else:
        path = np.full(sample.nobs, np.nan)
        path[outcome.splits - 1] = outcome.path
        name = statistic_name(options).split("-")[1]
        ax.plot(times, path, color=_MAIN, marker=".", markersize=2)
        ax.set(title=f"{name} statistic by candidate date", xlim=(times[0], times[-1]))
        if options.functional == "sup":  # the others' critical values do not bound the path
            _critical_lines(outcome.draws, ax.axhline)
        ax.set_ylim(bottom=0)
    label = "Given" if outcome.known_dates else "Least SSR"
    _mark(ax, sample, times, test.breakpoints or (), label, color=_BREAK)
    _mark(ax, sample, times, outcome.null, "Under the null", color="black", ls="--")
    _legend(ax)


def _distribution_panel(sample: Sample, test: BreakTest, ax: "Axes") -> None:
    outcome = test.outcome
    draws = np.asarray(outcome.draws)
    ax.hist(draws[np.isfinite(draws)], bins=40, color=_MAIN, alpha=0.6)
    _critical_lines(outcome.draws, ax.axvline)
    label = f"Statistic: {outcome.statistic:.4g} (p = {outcome.pvalue:.3g})"
    ax.axvline(outcome.statistic, color=_BREAK, lw=2, label=label)
    name = statistic_name(test.options, outcome.known_dates)
    ax.set(title=f"Bootstrap distribution of {name}", ylabel="Draws")
    _legend(ax)


def plot_test(sample: Sample, test: BreakTest, ax: Panels, kind: str | None) -> "Figure":
    kind = choice("kind", kind, ("path", "distribution", None))
    panels = {"path": _path_panel}
    if test.outcome.draws is not None:
        panels["distribution"] = _distribution_panel
    elif kind == "distribution":
        raise ValueError("There are no draws to plot. Run the test with a bootstrap.")
    chosen = [panels[kind]] if kind else list(panels.values())
    chosen = chosen if ax is None else chosen[: np.size(ax)]
    axes = _axes(ax, len(chosen))
    for panel, own in zip(chosen, axes, strict=True):
        panel(sample, test, own)
    return axes[0].figure


def plot_fit(fit: RegimeFit, intervals: DateIntervals | None, given: Panels) -> "Figure":
    sample, points, (ax,) = fit.sample, fit.second.breakpoints, _axes(given, 1)
    times, fitted = _time_axis(ax, sample), sample.y - fit.residuals
    ax.plot(times, sample.y, color="0.6", lw=1, label="Data")
    for i, (start, stop) in enumerate(spans_of(points, sample.nobs)):
        ax.plot(times[start:stop], fitted[start:stop], color=_MAIN, label=None if i else "Fitted")
    _mark(ax, sample, times, points, "Break", color=_BREAK)
    if intervals:
        for i, bounds in enumerate(intervals.bounds):
            label = None if i else f"95% {intervals.method} interval"
            ax.axvspan(*times[bounds - 1], color=_BREAK, alpha=0.12, lw=0, label=label)
    ax.set_title(_plain(f"{sample.y_name} and its fit by regime"))
    _legend(ax)
    return ax.figure


def plot_coefficients(
    sample: Sample, points: Breakpoints, table: Coefficients, ax: Panels
) -> "Figure":
    axes, bounds = _axes(ax, len(sample.exog_names)), table.bounds
    for own, name, numbers in zip(axes, sample.exog_names, table.numbers.T, strict=True):
        times = _time_axis(own, sample)
        for i, (start, stop) in zip(numbers, spans_of(points, sample.nobs), strict=True):
            ends = times[[max(start - 1, 0), stop - 1]]
            own.plot(ends, [table.params[i]] * 2, color=_MAIN)
            own.fill_between(ends, *bounds[i], color=_MAIN, alpha=0.2, lw=0)
        if bounds[numbers].min() < 0 < bounds[numbers].max():
            own.axhline(0, color=_QUIET, lw=0.8)
        own.set_title(_plain(f"{name}, with 95% band"))
    return axes[0].figure


def plot_selection(selection: Selection, given: Panels) -> "Figure":
    (ax,) = _axes(given, 1)
    for name, values in selection.criteria.items():
        (line,) = ax.plot(values, marker="o", markerfacecolor="white", label=name.upper())
        ax.plot(values.argmin(), values.min(), "o", color=line.get_color())
    label = f"Chosen ({selection.method}): {len(selection.breakpoints)}"
    ax.axvline(len(selection.breakpoints), color=_BREAK, lw=1.2, label=label, zorder=0)
    ax.set(title="Information criteria (filled: the least)", xlabel="Number of breaks")
    ax.set_xticks(range(len(selection.steps) + 1))
    _legend(ax)
    return ax.figure
