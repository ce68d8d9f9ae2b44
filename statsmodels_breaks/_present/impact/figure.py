"""The figure of an intervention: the counterfactual, each period's effect, and their total."""

import numpy as np

from ..._common.arguments import Axes, Figure, Panels
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.impact.effects import Impact
from ..parts.axes import BREAK, MAIN, QUIET, legend_below, plain, stacked_axes, time_axis
from ..parts.formats import percent
from ..parts.logarithms import logarithm_of
from .units import totals

# So many times the later periods are shown of the earlier ones, and at least so many.
_HISTORY_A_PERIOD = 5
_LEAST_HISTORY = 60


def _draw_band(ax: Axes, times: Floats, figures: Floats, alpha: float, label: str) -> None:
    """``figures`` has a row a period: the estimate and two bounds."""
    estimates, *bounds = figures.T
    band = f"{percent(1 - alpha)} band"
    if len(times) == 1:
        ax.plot(times, estimates, "o", color=MAIN, label=label)
        ax.vlines(times, *bounds, color=MAIN, alpha=0.3, lw=6, label=band)
    else:
        ax.plot(times, estimates, color=MAIN, lw=1.5, label=label)
        ax.fill_between(times, *bounds, color=MAIN, alpha=0.2, lw=0, label=band)


def _draw_data(ax: Axes, sample: Sample, impact: Impact, times: Floats) -> None:
    history = max(_LEAST_HISTORY, _HISTORY_A_PERIOD * (impact.stop - impact.start))
    shown = slice(max(impact.start - history, 0), impact.stop)
    later = slice(impact.start, impact.stop)
    log = logarithm_of(sample)
    undo = log.undone if log else np.asarray
    name = log.variable if log else sample.y_name
    counterfactual = sample.y[later, None] - impact.gaps
    _draw_band(ax, times[later], undo(counterfactual), impact.alpha, "Without the intervention")
    ax.plot(times[shown], undo(sample.y[shown]), color="0.2", lw=1, label="Observed")
    ax.set_title(plain(f"{name}, and what it would have been"), fontsize="medium")


def plot_impact(sample: Sample, impact: Impact, given: Panels) -> Figure:
    axes = stacked_axes(given, [2.8, 1.6, 1.6])
    times = [time_axis(ax, sample) for ax in axes][0]
    later = times[impact.start : impact.stop]
    _draw_data(axes[0], sample, impact, times)
    if len(axes) > 1:
        log = logarithm_of(sample)
        gaps = 100 * log.share(impact.gaps) if log else impact.gaps
        _draw_band(axes[1], later, gaps, impact.alpha, "_")
        unit = ", in percent" if log else ""
        axes[1].set_title(f"The effect in each period{unit}", fontsize="medium")
    if len(axes) > 2:
        _draw_band(axes[2], later[impact.total_rows], totals(sample, impact), impact.alpha, "_")
        axes[2].set_title("The cumulative effect", fontsize="medium")
    label = plain(f"Start: {sample.label(impact.start)}")
    for ax in axes:
        ax.axvline(later[0], color=BREAK, lw=1.1, label=label)
        ax.spines[["top", "right"]].set_visible(False)
    for ax in axes[1:]:
        ax.axhline(0, color=QUIET, lw=0.8)
    legend_below(axes[-1], *axes[:-1])
    return axes[0].figure
