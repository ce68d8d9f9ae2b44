"""The summary and the plot of a test for breaks in the error variance."""

import numpy as np

from .._common.arguments import Axes, Figure, Panels
from .._common.messages import plural
from .._common.sample import Sample
from .._common.types import Floats
from .._inference.procedures.variance import CLUSTERING_LEVEL, VarianceTest
from .parts.axes import MAIN, QUIET, VARIANCE, legend_below, mark_dates, stacked_axes, time_axis
from .parts.cautions import Cautions
from .parts.dates import draw_probabilities, set_rows
from .parts.facts import date_list, decision, first_stage_rows, model_rows, trimming, verdict_table
from .parts.formats import by_rows, column, probability
from .parts.notes import DATE_CONVENTION, PROFILE_SETS
from .parts.tables import Report, Table, caution_tables


def of_a_variance_test(test: VarianceTest) -> Cautions:
    if test.clustering_pvalue >= CLUSTERING_LEVEL:
        return {}
    pvalue = f"p = {test.clustering_pvalue:.1g}"
    meaning = f" ({pvalue}), as under GARCH, so the variance moves without a date"
    if test.breakpoints:
        meaning = (
            f" within the regimes too ({pvalue}), as under GARCH, so the dates may mark bursts"
        )
    text = f"Large errors come in bursts{meaning}. Consider a model of the volatility."
    return {"volatility_clustering": text}


def summarise_variance(sample: Sample, test: VarianceTest) -> Report:
    options = test.options
    spans = test.spans
    kind = "Rank" if test.by_ranks else "Permutation"
    findings = [
        *decision(test.verdict, test.alpha, "a change in the error variance"),
        *set_rows(sample, test.breakpoints, test.profiles),
        ("Robust p-value:", f"{probability(test.robust_pvalue)} (allows for short bursts)"),
    ]
    regimes = by_rows(
        (str(i + 1) for i in range(len(spans))),
        (sample.span(*span) for span in spans),
        (str(stop - start) for start, stop in spans),
        column(test.deviations, resolve=True),
    )
    setup = [
        *model_rows(sample, test.estimator),
        ("Coefficient breaks:", date_list(sample, test.mean_breaks)),
        *first_stage_rows(sample, test.first_stage),
        ("Alternative:", f"up to {plural(test.most, 'break')} in the variance"),
        *trimming(sample, options, False),
        ("Permutations:", f"{len(test.draws)}, rng={options.seed}"),
    ]
    tables = [
        Table(findings, title=f"{kind} test for breaks in the error variance"),
        verdict_table("Rank scores" if test.by_ranks else "Squares", test.verdict),
        *caution_tables(of_a_variance_test(test)),
        Table(regimes, ["regime", "span", "observations", "std. dev."], "Shocks", (0, 1)),
    ]
    remarks = [DATE_CONVENTION, PROFILE_SETS] if test.breakpoints else []
    remarks.append("The deviations are those of the shocks: what earlier residuals do not predict.")
    if not test.by_ranks:
        remarks.append("Ties or skewed errors would mislead ranks here, so squares are permuted.")
    remarks.append("A break in the coefficients that the fit leaves out can pass for one here.")
    return Report(tables, [*remarks, *sample.notes], setup)


def draw_bands(ax: Axes, times: Floats, test: VarianceTest) -> None:
    label: str | None = "Two deviations of the shocks"
    for (start, stop), deviation in zip(test.spans, test.deviations, strict=True):
        ends = times[[max(start - 1, 0), stop - 1]]
        band = np.full(2, 2 * deviation)
        ax.fill_between(ends, -band, band, color=VARIANCE, alpha=0.17, lw=0, label=label)
        label = None
    ax.axhline(0, color=QUIET, lw=0.6)


def plot_variance(sample: Sample, test: VarianceTest, given: Panels) -> Figure:
    ax, *below = stacked_axes(given, [3.4, 1.1] if test.profiles else [3.4])
    times = time_axis(ax, sample)
    draw_bands(ax, times, test)
    ax.plot(times, test.residuals, color=MAIN, lw=1, label="Shocks")
    mark_dates(ax, sample, times, test.breakpoints, "Variance breaks", color=VARIANCE)
    ax.set_title(f"Shocks within their regimes' bands (p = {test.verdict.pvalue:.3g})")
    for own in below:
        draw_probabilities(own, sample, time_axis(own, sample), test.profiles, VARIANCE)
    legend_below(*below, ax)
    return ax.figure
