"""What all plots share. matplotlib is imported only when one is asked for."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._common.arguments import Axes, Figure, Panels
from ..._common.checking import choice
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats
from ..._inference.engine.draws.pvalues import LEVELS, critical_value
from ..._inference.engine.fit.two_stage import FirstStageChoice
from .formats import percent

MAIN = "C0"
BREAK = "C3"
VARIANCE = "C4"
QUIET = "0.35"


def _pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("Plots need matplotlib. Install it: pip install matplotlib") from None
    return plt


def stacked_axes(ax: Panels, heights: Sequence[float], share_time: bool = True) -> list[Axes]:
    """Panels of so many inches, one above another; or as many of them as there are Axes."""
    if ax is not None:
        return list(np.ravel(ax))[: len(heights)]
    figure = _pyplot().figure(figsize=(8, sum(heights) + 0.6), layout="constrained")
    axes = figure.subplots(len(heights), sharex=share_time, height_ratios=heights, squeeze=False)
    return list(axes.ravel())


def make_axes(ax: Panels, count: int, columns: int = 2) -> list[Axes]:
    if ax is not None:
        axes = list(np.ravel(ax))
        if len(axes) < count:
            raise ValueError(f"This plot has {count} panels. Give that many Axes in ax, or none.")
        return axes[:count]
    columns = min(count, columns)
    rows = -(-count // columns)
    size = (5 + 3 * columns, 4 if rows == 1 else 2.8 * rows)
    figure = _pyplot().figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def plain(text: str) -> str:
    return text.replace("$", r"\$")


def time_axis(ax: Axes, sample: Sample) -> Floats:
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
        lambda row, _: plain(sample.label(int(row))) if 0 <= row < sample.nobs else ""
    )
    return np.arange(sample.nobs)


def mark_dates(
    ax: Axes, sample: Sample, times: Floats, points: Breakpoints, label: str, **style: Any
) -> None:
    dates = ", ".join(plain(sample.label(point - 1)) for point in points)
    for i, point in enumerate(points):
        ax.axvline(times[point - 1], label=None if i else f"{label}: {dates}", lw=1.2, **style)


def legend_below(ax: Axes, *above: Axes) -> None:
    """Below the panel, where it hides no data. It serves the panels ``above`` too."""
    style: dict[str, Any] = {"loc": "upper center", "frameon": False, "fontsize": "small"}
    if not above:
        columns = 2 if ax.get_position().width > 0.6 else 1
        ax.legend(bbox_to_anchor=(0.5, -0.15), ncols=columns, **style)
        return
    entries = {
        label: handle
        for panel in (*above, ax)
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    style["ncols"] = 1 if max(map(len, entries)) > 62 else 2
    ax.legend(entries.values(), entries, bbox_to_anchor=(0.5, 0), borderaxespad=2.4, **style)


def critical_lines(draws: Floats | None, line: Callable[..., object]) -> None:
    if draws is not None:
        for level, dashes in zip(LEVELS, (":", "--", "-."), strict=True):
            value = critical_value(draws, level)
            if np.isfinite(value):
                line(value, color=QUIET, ls=dashes, lw=1, label=f"{percent(level)} critical value")


def draw_panels(
    panels: Mapping[str, Callable[[Axes], None]], kind: str | None, ax: Panels, usual: int = 3
) -> Figure:
    """The panel of one kind, or the first ``usual`` ones, or as many as there are Axes."""
    kind = choice("kind", kind, (*panels, None))
    count = usual if ax is None else np.size(ax)
    chosen = [panels[kind]] if kind else list(panels.values())[:count]
    axes = make_axes(ax, len(chosen), len(chosen))
    for panel, own in zip(chosen, axes, strict=True):
        panel(own)
    return axes[0].figure


def mark_first_stage(
    ax: Axes, sample: Sample, times: Floats, choices: Sequence[FirstStageChoice]
) -> None:
    for name, own, marker in zip(sample.endogenous_names, choices, itertools.cycle("^sDv")):
        if own.breakpoints:
            ax.plot(
                times[np.subtract(own.breakpoints, 1)],
                np.zeros(len(own.breakpoints)),
                marker,
                color="C2",
                transform=ax.get_xaxis_transform(),
                clip_on=False,
                label=plain(f"First stage of {name} breaks"),
            )


def mark_estimates(
    ax: Axes, sample: Sample, times: Floats, points: Breakpoints, how: str, established: bool
) -> None:
    """Only a break that a test established gets a full line."""
    label = how if established else f"{how}, not established"
    mark_dates(ax, sample, times, points, label, color=BREAK, ls="-" if established else ":")
