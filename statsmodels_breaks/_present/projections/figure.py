"""The figure of local projections: the two responses, their difference, and the statistic."""

from typing import Any

import numpy as np

from ..._common.arguments import Axes, Figure, Panels
from ..._common.sample import Sample
from ..._inference.engine.draws.pvalues import critical_value
from ..._inference.engine.fit.blocks import WEAK_F
from ..._inference.procedures.projections.projection import COLUMNS, Projection
from ..parts.axes import (
    BREAK,
    MAIN,
    QUIET,
    legend_below,
    mark_estimates,
    plain,
    stacked_axes,
    time_axis,
)
from ..parts.formats import percent
from ..parts.units import period_name
from .summary import sides, subject

_MOST_REACH = 5


def _by_horizon(ax: Axes, sample: Sample) -> None:
    ax.axhline(0, color=QUIET, lw=0.8)
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel(f"{period_name(sample).capitalize()}s after the shock", fontsize="small")


def _draw_response(ax: Axes, projection: Projection, name: str, **style: Any) -> None:
    column = COLUMNS.index(name)
    lower, upper = (bounds[:, column] for bounds in projection.bands(projection.alpha))
    horizons = np.arange(len(lower))
    ax.plot(horizons, projection.responses[:, column], marker=".", **style)
    if len(horizons) == 1:
        ax.vlines(horizons, lower, upper, color=style["color"], alpha=0.3, lw=6)
    else:
        ax.fill_between(horizons, lower, upper, color=style["color"], alpha=0.18, lw=0)


def _keep_in_scale(ax: Axes, projection: Projection) -> None:
    """A side with weak instruments can be of any size, and would flatten all else."""
    if projection.effective_f is not None and projection.effective_f.min() < WEAK_F:
        sizes = np.abs(projection.responses[:, :3]) + 2 * projection.errors[:, :3]
        reach = _MOST_REACH * np.median(np.median(sizes, axis=0))
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, -reach), min(high, reach))


def _draw_sides(ax: Axes, sample: Sample, projection: Projection) -> None:
    before, after = map(plain, sides(sample, projection))
    _draw_response(ax, projection, "before", color=MAIN, label=before)
    _draw_response(ax, projection, "after", color="C1", ls="--", label=after)
    ax.plot(projection.responses[:, 0], color="0.2", lw=0.8, ls=":", label="Whole sample")
    _keep_in_scale(ax, projection)
    _by_horizon(ax, sample)
    title = f"{subject(sample, projection)}, with {percent(1 - projection.alpha)} bands"
    ax.set_title(plain(title), fontsize="medium")
    ax.legend(frameon=False, fontsize="small")


def _draw_difference(ax: Axes, sample: Sample, projection: Projection) -> None:
    _draw_response(ax, projection, "difference", color="0.2")
    _keep_in_scale(ax, projection)
    _by_horizon(ax, sample)
    ax.set_title("The later less the earlier, with a band for all horizons", fontsize="medium")


def _draw_statistic(ax: Axes, sample: Sample, projection: Projection) -> None:
    if projection.is_date_known:
        ax.plot(np.abs(projection.t_values), color=MAIN, marker=".")
        ax.locator_params(axis="x", integer=True)
        ax.set_title("The |t| of a change, by horizon", fontsize="medium")
    else:
        times = time_axis(ax, sample)
        ax.plot(times[projection.points - 1], projection.path, color=MAIN)
        mark_estimates(ax, sample, times, (projection.point,), "Best fit", projection.rejects)
        ax.set_title("The largest |t| of a change, by date", fontsize="medium")
    critical = critical_value(projection.draws, projection.alpha)
    label = f"{percent(projection.alpha)} critical value"
    ax.axhline(critical, color=BREAK, ls="--", lw=1, label=label)
    ax.set_ylim(0, 1.1 * max(critical, projection.statistic, 1))
    legend_below(ax)


def plot_projection(sample: Sample, projection: Projection, given: Panels) -> Figure:
    axes = stacked_axes(given, [2.8, 2.0, 2.0], share_time=False)
    for draw, ax in zip((_draw_sides, _draw_difference, _draw_statistic), axes, strict=False):
        draw(ax, sample, projection)
        ax.spines[["top", "right"]].set_visible(False)
    return axes[0].figure
