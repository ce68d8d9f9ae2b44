"""Plots of tests and selections."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._common.arguments import Axes, Figure, Panels
from .._common.sample import Sample
from .._common.types import Floats
from .._inference.engine.draws.pvalues import p_value
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.dates import SsrProfile
from .._inference.procedures.selection.count import Selection
from .parts import axes
from .parts.facts import statistic_name
from .parts.formats import percent


def _path_panel(sample: Sample, test: BreakTest, ax: Axes) -> None:
    outcome = test.outcome
    options = test.options
    times = axes.time_axis(ax, sample)
    if outcome.splits is None:
        ax.plot(times, sample.y, color=axes.MAIN, lw=1)
        ax.set_title(axes.plain(f"{sample.y_name} and the dates tested"))
    else:
        path = np.full(sample.nobs, np.nan)
        path[outcome.splits - 1] = outcome.path
        name = statistic_name(options).split("-")[1]
        ax.plot(times, path, color=axes.MAIN, marker=".", markersize=2)
        ax.set(title=f"{name} statistic by candidate date", xlim=(times[0], times[-1]))
        if options.functional == "sup":  # the others' critical values do not bound the path
            axes.critical_lines(outcome.draws, ax.axhline)
        ax.set_ylim(bottom=0)
    how = "Given" if outcome.known_dates else "Least SSR"
    axes.mark_estimates(ax, sample, times, test.breakpoints or (), how, outcome.rejects(0.05))
    axes.mark_dates(ax, sample, times, outcome.null, "Under the null", color="black", ls="--")
    axes.mark_first_stage(ax, sample, times, test.first_stage)
    axes.legend_below(ax)


def draw_distribution(draws: Floats, statistic: float, name: str, ax: Axes) -> None:
    ax.hist(draws[np.isfinite(draws)], bins=40, color=axes.MAIN, alpha=0.6)
    axes.critical_lines(draws, ax.axvline)
    label = f"Statistic: {statistic:.4g} (p = {p_value(statistic, draws):.3g})"
    ax.axvline(statistic, color=axes.BREAK, lw=2, label=label)
    ax.set(title=f"Bootstrap distribution of {name}", ylabel="Draws")
    axes.legend_below(ax)


def _ssr_panel(
    sample: Sample, profile: Callable[[], SsrProfile], established: bool, ax: Axes
) -> None:
    times = axes.time_axis(ax, sample)
    found = profile()
    for splits, ssr in found.values():
        ax.plot(times[splits - 1], ssr, color=axes.MAIN, lw=1.2)
    others = ", other breaks fixed" if len(found) > 1 else ""
    ax.set(title=f"SSR by date{others}", xlim=(times[0], times[-1]))
    axes.mark_estimates(ax, sample, times, tuple(found), "Least SSR", established)
    axes.legend_below(ax)


def plot_test(
    sample: Sample, test: BreakTest, profile: Callable[[], SsrProfile], ax: Panels, kind: str | None
) -> Figure:
    panels = {"path": partial(_path_panel, sample, test)}
    outcome = test.outcome
    if outcome.draws is not None:
        name = statistic_name(test.options, outcome.known_dates)
        panels["distribution"] = partial(draw_distribution, outcome.draws, outcome.statistic, name)
    elif kind == "distribution":
        raise ValueError("There are no draws to plot. Run the test with a bootstrap.")
    usual = len(panels)
    if not test.outcome.known_dates:
        panels["ssr"] = partial(_ssr_panel, sample, profile, test.outcome.rejects(0.05))
    return axes.draw_panels(panels, kind, ax, usual)


def _criteria_panel(selection: Selection, ax: Axes) -> None:
    for name, values in selection.criteria.items():
        (line,) = ax.plot(values, marker="o", markerfacecolor="white", label=name.upper())
        ax.plot(values.argmin(), values.min(), "o", color=line.get_color())
    count = len(selection.breakpoints)
    label = f"Chosen ({selection.method}): {count}"
    ax.axvline(count, color=axes.BREAK, lw=1.2, label=label, zorder=0)
    ax.set(title="Information criteria (filled: the least)", xlabel="Number of breaks")
    ax.set_xticks(range(len(selection.steps) + 1))
    axes.legend_below(ax)


def _tests_panel(selection: Selection, ax: Axes) -> None:
    tests = {"k - 1 against k": selection.sequential_tests()}
    if selection.double_max:
        tests["0 against k"] = selection.double_max.each(selection.alpha)
    counts = np.arange(1, len(selection.steps) + 1)
    for (label, figures), marker in zip(tests.items(), "os", strict=False):
        statistics, pvalues, critical = np.array(figures).T
        ratios = statistics / critical
        rejects = pvalues <= selection.alpha
        (line,) = ax.plot(counts, ratios, marker=marker, markerfacecolor="white", label=label)
        ax.plot(counts[rejects], ratios[rejects], marker, color=line.get_color())
    label = f"{percent(selection.alpha)} critical value"
    ax.axhline(1, color=axes.QUIET, ls="--", lw=1, label=label)
    ax.set(title="Tests (filled: rejects)", xlabel="k", ylabel="Statistic / critical value")
    ax.set_xticks(counts)
    ax.set_ylim(bottom=0)
    axes.legend_below(ax)


def plot_selection(
    sample: Sample,
    selection: Selection,
    profile: Callable[[], SsrProfile],
    ax: Panels,
    kind: str | None,
) -> Figure:
    panels = {
        "criteria": partial(_criteria_panel, selection),
        "tests": partial(_tests_panel, selection),
        "ssr": partial(_ssr_panel, sample, profile, bool(selection.breakpoints)),
    }
    return axes.draw_panels(panels, kind, ax)
