"""Plots of results. matplotlib is imported only when one is asked for."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common.messages import choice, plural
from .._common.sample import Sample
from .._common.types import Breakpoints
from .._inference.engine.two_stage import spans_of
from .summaries import statistic_name
from .tables import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._results.break_results import BreakTestResults
    from .._results.regime_results import IVBreakResults
    from .._results.selection_results import BreakSelectionResults

_MAIN, _BREAK, _QUIET = "C0", "C3", "0.35"


def _axes(ax: Any, count: int, columns: int = 2) -> list[Any]:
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


def _time_axis(ax: Any, sample: Sample) -> Any:
    """Each row's place on the axis: its date, or its number under its label."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import MaxNLocator

    clock = sample.clock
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
    ax: Any, sample: Sample, times: Any, points: Breakpoints, label: str, **style: Any
) -> None:
    dates = ", ".join(_plain(sample.label(point - 1)) for point in points)
    for i, point in enumerate(points):
        ax.axvline(times[point - 1], label=None if i else f"{label}: {dates}", lw=1.2, **style)


def _legend(ax: Any) -> None:
    """Below the panel, where it hides no data."""
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False, fontsize="small"
    )


def _critical_lines(results: "BreakTestResults", line: Any) -> None:
    critical = results.critical_values
    if critical is not None:
        for level, value, dashes in zip(critical.index, critical, (":", "--", "-."), strict=True):
            if np.isfinite(value):
                line(value, color=_QUIET, ls=dashes, lw=1, label=f"{percent(level)} critical value")


def _path_panel(results: "BreakTestResults", ax: Any) -> None:
    sample, outcome, options = results._sample, results._outcome, results._options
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
            _critical_lines(results, ax.axhline)
        ax.set_ylim(bottom=0)
    label = "Given" if outcome.known_dates else "Least SSR"
    _mark(ax, sample, times, results._points, label, color=_BREAK)
    _mark(ax, sample, times, outcome.null, "Under the null", color="black", ls="--")
    _legend(ax)


def _distribution_panel(results: "BreakTestResults", ax: Any) -> None:
    draws = results.bootstrap_distribution
    ax.hist(draws[np.isfinite(draws)], bins=40, color=_MAIN, alpha=0.6)
    _critical_lines(results, ax.axvline)
    label = f"Statistic: {results.statistic:.4g} (p = {results.pvalue:.3g})"
    ax.axvline(results.statistic, color=_BREAK, lw=2, label=label)
    name = statistic_name(results._options, results._outcome.known_dates)
    ax.set(title=f"Bootstrap distribution of {name}", ylabel="Draws")
    _legend(ax)


def plot_test(results: "BreakTestResults", ax: Any, kind: str | None) -> "Figure":
    kind = choice("kind", kind, ("path", "distribution", None))
    panels = {"path": _path_panel}
    if results.bootstrap is not None:
        panels["distribution"] = _distribution_panel
    elif kind == "distribution":
        raise ValueError("There are no draws to plot. Run the test with a bootstrap.")
    chosen = [panels[kind]] if kind else list(panels.values())
    chosen = chosen if ax is None else chosen[: np.size(ax)]
    axes = _axes(ax, len(chosen))
    for panel, own in zip(chosen, axes, strict=True):
        panel(results, own)
    return axes[0].figure


def _fit_panel(results: "IVBreakResults", ax: Any) -> None:
    sample = results.model._require_data()
    times, fitted = _time_axis(ax, sample), np.asarray(results.fittedvalues)
    ax.plot(times, sample.y, color="0.6", lw=1, label="Data")
    for i, (start, stop) in enumerate(spans_of(results._points, sample.nobs)):
        ax.plot(times[start:stop], fitted[start:stop], color=_MAIN, label=None if i else "Fitted")
    _mark(ax, sample, times, results._points, "Break", color=_BREAK)
    if intervals := results._shown_intervals():
        for i, bounds in enumerate(intervals.bounds):
            label = None if i else f"95% {intervals.method} interval"
            ax.axvspan(*times[bounds - 1], color=_BREAK, alpha=0.12, lw=0, label=label)
    ax.set_title(_plain(f"{sample.y_name} and its fit by regime"))
    _legend(ax)


def plot_regimes(results: "IVBreakResults", ax: Any, kind: str) -> "Figure":
    sample = results._sample
    if choice("kind", kind, ("fit", "params")) == "fit":
        axes = _axes(ax, 1)
        _fit_panel(results, axes[0])
        return axes[0].figure
    axes, bounds = _axes(ax, len(sample.exog_names)), results.conf_int()
    for own, name, numbers in zip(axes, sample.exog_names, results._numbers.T, strict=True):
        times = _time_axis(own, sample)
        for i, (start, stop) in zip(numbers, spans_of(results._points, sample.nobs), strict=True):
            ends = times[[max(start - 1, 0), stop - 1]]
            own.plot(ends, [results.params[i]] * 2, color=_MAIN)
            own.fill_between(ends, *bounds[i], color=_MAIN, alpha=0.2, lw=0)
        if bounds[numbers].min() < 0 < bounds[numbers].max():
            own.axhline(0, color=_QUIET, lw=0.8)
        own.set_title(_plain(f"{name}, with 95% band"))
    return axes[0].figure


def plot_selection(results: "BreakSelectionResults", ax: Any) -> "Figure":
    (ax,) = _axes(ax, 1)
    for name, values in results._selection.criteria.items():
        (line,) = ax.plot(values, marker="o", markerfacecolor="white", label=name.upper())
        ax.plot(values.argmin(), values.min(), "o", color=line.get_color())
    label = f"Chosen ({results._method}): {results.n_breaks}"
    ax.axvline(results.n_breaks, color=_BREAK, lw=1.2, label=label, zorder=0)
    ax.set(title="Information criteria (filled: the least)", xlabel="Number of breaks")
    ax.set_xticks(range(results.max_breaks + 1))
    _legend(ax)
    return ax.figure
