"""The summary and the plot of a test at the end of the sample."""

from functools import partial

from .._common.arguments import Axes, Figure, Panels
from .._common.messages import plural
from .._common.sample import Sample
from .._inference.procedures.diagnosis.residuals import ResidualSigns
from .._inference.procedures.end_of_sample import EndTest
from .parts import axes
from .parts.cautions import Cautions, of_the_residuals, of_weak_instruments
from .parts.facts import decision, first_stage_rows, model_rows, sample_notes, verdict_table
from .parts.formats import percent
from .parts.tables import Report, Table, caution_tables


def of_an_end_test(sample: Sample, test: EndTest, signs: ResidualSigns, alpha: float) -> Cautions:
    found = of_the_residuals(sample, signs)
    if test.verdict.least_pvalue > alpha:
        found["few_draws"] = (
            f"With {plural(len(test.windows), 'earlier window')} the test cannot reject at the "
            f"{percent(alpha)} level. Use a longer sample, or test fewer periods."
        )
    remedy = "The test then has little power. Use stronger instruments."
    return found | of_weak_instruments(sample, test.weak, remedy)


def summarise_end_test(sample: Sample, test: EndTest, signs: ResidualSigns, alpha: float) -> Report:
    start = sample.nobs - test.periods
    tested = f"{sample.span(start, sample.nobs)} (the last {plural(test.periods, 'period')})"
    setup = [
        *model_rows(sample),
        *first_stage_rows(sample, test.first_stage),
        ("Compared with:", f"{plural(len(test.windows), 'window')} within {sample.span(0, start)}"),
    ]
    findings = [*decision(test.verdict, alpha, "a change at the end"), ("Tested:", tested)]
    tables = [
        Table(findings, title="Andrews' end-of-sample test"),
        verdict_table("S", test.verdict),
        *caution_tables(of_an_end_test(sample, test, signs, alpha)),
    ]
    remarks = [
        "The test bears serial correlation, but assumes a constant error variance: it finds a "
        "burst of volatility as well as a change of coefficients.",
        "Choose the periods without looking at their residuals.",
    ]
    return Report(tables, remarks + sample_notes(sample, test.first_stage), setup)


def _residual_panel(sample: Sample, test: EndTest, ax: Axes) -> None:
    times = axes.time_axis(ax, sample)
    start = sample.nobs - test.periods
    ax.axhline(0, color=axes.QUIET, lw=0.8)
    ax.plot(times[:start], test.residuals[:start], color=axes.MAIN, lw=1, label="Earlier")
    label = axes.plain(f"Tested: {sample.span(start, sample.nobs)}")
    ax.plot(
        times[start:],
        test.residuals[start:],
        color=axes.BREAK,
        marker="o",
        markersize=4,
        label=label,
    )
    axes.mark_first_stage(ax, sample, times, test.first_stage)
    ax.set_title("Residuals")
    axes.legend_below(ax)


def _window_panel(sample: Sample, test: EndTest, ax: Axes) -> None:
    times = axes.time_axis(ax, sample)
    ends = times[test.periods - 1 :][: len(test.windows)]
    ax.plot(ends, test.windows, color=axes.MAIN, lw=1, label="Earlier windows")
    label = f"Last window (p = {test.verdict.pvalue:.3g})"
    ax.plot(times[-1], test.statistic, "o", color=axes.BREAK, label=label)
    axes.critical_lines(test.windows, ax.axhline)
    ax.set_title(f"S of each window of {plural(test.periods, 'period')}, by its end")
    axes.legend_below(ax)


def plot_end_test(sample: Sample, test: EndTest, ax: Panels) -> Figure:
    panels = {
        "residuals": partial(_residual_panel, sample, test),
        "windows": partial(_window_panel, sample, test),
    }
    return axes.draw_panels(panels, None, ax)
