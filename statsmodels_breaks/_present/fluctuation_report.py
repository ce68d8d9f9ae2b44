"""The summary and the plot of a fluctuation test."""

import numpy as np

from .._common.arguments import Figure, Panels
from .._common.messages import plural
from .._common.sample import Sample
from .._inference.engine.draws.doubts import doubts_about
from .._inference.engine.draws.pvalues import Verdict
from .._inference.procedures.diagnosis.evidence import Diagnosis
from .._inference.procedures.fluctuation import Fluctuation
from .parts import facts
from .parts.axes import MAIN, QUIET, legend_below, make_axes, mark_first_stage, time_axis
from .parts.cautions import Cautions, of_hidden_breaks, of_the_data, of_the_draws, of_two_verdicts
from .parts.formats import by_rows, column, percent, probability
from .parts.notes import lag_note
from .parts.tables import Report, Table, caution_tables

_NAMES = {
    "cusum": "OLS-CUSUM",
    "mosum": "OLS-MOSUM",
    "recursive": "Recursive CUSUM",
    "nyblom": "Nyblom",
    "qll": "qLL",
}


def of_a_fluctuation(
    sample: Sample, test: Fluctuation, diagnosis: Diagnosis, robust: float | None, alpha: float
) -> Cautions:
    found = Cautions()
    verdict = test.verdict
    if verdict and robust is not None:
        found |= of_two_verdicts(verdict.pvalue <= alpha, robust <= alpha)
    hac = verdict.pvalue if verdict and test.options.cov_type == "HAC" else robust
    if hac is not None and hac > alpha:
        found |= of_hidden_breaks(diagnosis.bic_breaks, 1)
    found |= of_the_data(sample, test.options, diagnosis) | doubts_about(test, sample)
    return found | of_the_draws(test.options, [test], alpha)


def _by_coefficient(sample: Sample, test: Fluctuation) -> list[Table]:
    if test.kind != "nyblom":
        return []
    statistics, pvalues = test.by_coefficient()
    names = np.array(sample.exog_names)[sample.breaking].tolist()
    rows = by_rows(names, column(statistics), map(probability, pvalues))
    return [Table(rows, ["", "statistic", "p-value"], "By coefficient")]


def summarise_fluctuation(
    sample: Sample, test: Fluctuation, diagnosis: Diagnosis, robust: float | None, alpha: float
) -> Report:
    options = test.options
    name = _NAMES[test.kind]
    verdict = test.verdict
    findings = [("Decision:", "none without a bootstrap")]
    if verdict:
        findings = facts.decision(verdict, alpha, "a change in the coefficients")
    peak = test.rows[np.argmax(np.abs(test.path) / test.shape)]
    findings.append(("Process peaks at:", sample.label(peak)))
    if verdict and options.cov_type != "HAC":
        text = "none here; ask for .robust_pvalue" if robust is None else facts.robust_text(robust)
        findings.append(("Robust p-value:", text))
    scale = "the residuals' variance" if test.is_two_sided else "the scores' covariance (HC0)"
    if options.cov_type == "HAC":
        scale = f"HAC (Bartlett, {plural(options.maxlags, 'lag')}), blended residuals"
    setup = [
        *facts.model_rows(sample, options.estimator),
        *facts.first_stage_rows(sample, test.first_stage),
        *([("Bandwidth:", f"{test.bandwidth:g} of the sample")] if test.kind == "mosum" else []),
        ("Scale:", scale),
        *facts.bootstrap_rows(
            sample, options, [test], {0: test.persistence} if test.persistence else {}
        ),
    ]
    statistic_alone = Verdict(test.sign * test.values[0], np.nan, [np.nan] * 3, 1.0)
    tables = [
        Table(findings, title=f"{name} fluctuation test"),
        facts.verdict_table(name, verdict or statistic_alone),
        *caution_tables(of_a_fluctuation(sample, test, diagnosis, robust, alpha), of_a_test=True),
        *_by_coefficient(sample, test),
    ]
    remarks = ["The peak is no estimate of a break date. For that, use test_breaks."]
    if test.is_two_sided:
        remarks.append(
            "This test watches the residuals' mean. For a change of slopes, use 'nyblom' or 'qll'."
        )
    if test.kind == "qll":
        remarks.append("qLL rejects for small values.")
    remarks += facts.sample_notes(sample, test.first_stage) + lag_note(sample, options)
    remarks.append("The bootstrap of this test rests on simulation.")
    return Report(tables, remarks, setup)


def plot_fluctuation(sample: Sample, test: Fluctuation, alpha: float, given: Panels) -> Figure:
    (ax,) = make_axes(given, 1)
    all_times = time_axis(ax, sample)
    band = test.band(alpha)
    times = all_times[test.rows]
    ax.plot(times, test.path, color=MAIN, label="Process")
    if band is not None and np.isfinite(band).all():
        lower = -band if test.is_two_sided else np.zeros(len(band))
        label = f"{percent(1 - alpha)} bootstrap band"
        ax.fill_between(times, lower, band, color=QUIET, alpha=0.15, lw=0, label=label)
    ax.axhline(0, color=QUIET, lw=0.8)
    mark_first_stage(ax, sample, all_times, test.first_stage)
    title = _NAMES[test.kind]
    if not test.is_two_sided:
        title += ": squared length of the summed scores"
    ax.set_title(title + (f" (p = {test.verdict.pvalue:.3g})" if test.verdict else ""))
    legend_below(ax)
    return ax.figure
