"""Plots of a panel: its coefficients period by period, and its tests."""

from functools import partial

import numpy as np
from scipy import stats

from ..._common.arguments import Axes, Figure, Panels
from ..._common.panel_sample import PanelSample
from ..._common.types import Floats
from ..._inference.panel.period_slopes import PeriodSlopes
from ..._inference.panel.testing import PanelTest
from ..break_plots import draw_distribution
from ..parts import axes
from ..parts.dates import draw_probabilities
from ..parts.formats import percent
from .break_summary import statistic_name
from .view import PanelView

_MOST_MARKERS = 60
_PANEL_HEIGHT = 2.1
_DATES_HEIGHT = 1.3


def _limit_to_the_bulk(ax: Axes, lower: Floats, upper: Floats, levels: Floats) -> None:
    """A period in which a regressor hardly varies would flatten all the others."""
    is_drawn = np.isfinite(lower)
    if is_drawn.sum() < 10:
        return
    low = np.nanmin([np.quantile(lower[is_drawn], 0.15), *levels])
    high = np.nanmax([np.quantile(upper[is_drawn], 0.85), *levels])
    bottom, top = ax.get_ylim()
    if high > low:
        ax.set_ylim(max(bottom, 2 * low - high), min(top, 2 * high - low))


def _draw_coefficient(
    ax: Axes, view: PanelView, slopes: PeriodSlopes, which: int, times: Floats
) -> None:
    table = view.coefficients
    column = np.flatnonzero(view.sample.breaking)[which]
    values = slopes.params[:, which]
    margin = stats.t.isf(table.alpha / 2, view.fit.regimes.n_clusters - 1) * slopes.bse[:, which]
    level = percent(1 - table.alpha)
    band = {"color": axes.MAIN, "alpha": 0.2, "lw": 0, "label": f"Its {level} band, clustered"}
    marker = "o" if len(times) <= _MOST_MARKERS else ""
    ax.plot(times, values, color=axes.MAIN, lw=1, marker=marker, ms=3, label="Each period")
    ax.fill_between(times, values - margin, values + margin, **band)
    levels = table.params[table.numbers[:, column]]
    label = "Regimes" if len(levels) > 1 else "Whole sample"
    for (start, stop), own in zip(view.spans, levels, strict=True):
        ends = times[[start, stop - 1]]
        marker = "_" if stop - start == 1 else ""
        ax.plot(ends, [own, own], color="black", lw=2, marker=marker, ms=12, mew=2, label=label)
    _limit_to_the_bulk(ax, values - margin, values + margin, levels)
    ax.set_title(axes.plain(view.sample.exog_names[column]), fontsize="medium")


def plot_coefficients(
    view: PanelView, slopes: PeriodSlopes, ax: Panels, established: bool = True
) -> Figure:
    sample = view.sample
    regimes = view.fit.regimes
    heights = [_PANEL_HEIGHT] * sample.n_breaking + ([_DATES_HEIGHT] if regimes.profiles else [])
    panels = axes.stacked_axes(ax, heights)
    for which, panel in enumerate(panels):
        times = axes.time_axis(panel, sample)
        if which < sample.n_breaking:
            _draw_coefficient(panel, view, slopes, which, times)
            axes.mark_estimates(panel, sample, times, regimes.breakpoints, "Breaks", established)
        else:
            alpha = view.coefficients.alpha
            draw_probabilities(panel, sample, times, regimes.profiles, axes.BREAK, alpha=alpha)
    axes.legend_below(panels[-1], *panels)
    return panels[0].figure


def _path_panel(panel: PanelSample, test: PanelTest, ax: Axes) -> None:
    outline = panel.outline
    found = test.by_entity
    assert found.splits is not None
    times = axes.time_axis(ax, outline)
    path = np.full(panel.n_periods, np.nan)
    path[found.splits - 1] = found.path
    ax.plot(times, path, color=axes.MAIN, marker=".")
    axes.critical_lines(found.draws, ax.axhline)
    ax.set(title="LM statistic by candidate date", xlim=(times[0], times[-1]))
    ax.set_ylim(bottom=0)
    points = test.regimes.breakpoints
    axes.mark_estimates(ax, outline, times, points, "Best fit", found.pvalue <= 0.05)
    axes.mark_dates(ax, outline, times, test.null, "Under the null", color="black", ls="--")
    axes.legend_below(ax)


def plot_test(panel: PanelSample, test: PanelTest, ax: Panels, kind: str | None) -> Figure:
    found = test.by_entity
    panels = {} if found.path is None else {"path": partial(_path_panel, panel, test)}
    panels["distribution"] = partial(
        draw_distribution, found.draws, found.statistic, statistic_name(test)
    )
    return axes.draw_panels(panels, kind, ax)
