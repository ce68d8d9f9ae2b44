"""The summaries of a test and of a selection."""

from typing import TYPE_CHECKING

import numpy as np

from .._common.messages import level, plural
from .._common.sample import Sample
from .._inference.engine.options import Options, shortest_regime
from . import notes
from .facts import Rows, date_list, first_stage_notes, first_stage_rows, method_rows, model_rows
from .tables import Report, Table, number, percent

if TYPE_CHECKING:
    from .._results.break_results import BreakTestResults
    from .._results.selection_results import BreakSelectionResults


def statistic_name(options: Options, known_dates: bool = False) -> str:
    base = "Wald" if options.statistic == "wald" else "F"
    return f"Chow {base}" if known_dates else f"{options.functional}-{base}"


def _p_value(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1g}"


def _trimming(sample: Sample, options: Options, splits_regimes: bool) -> Rows:
    text = f"{shortest_regime(options.trim, sample.nobs)} observations (trim={options.trim})"
    if splits_regimes and options.trim_base == "regime":
        text += "; a split leaves that share of its regime"
    return [("Shortest regime:", text)]


def _test_findings(results: "BreakTestResults", alpha: float) -> Rows:
    sample, outcome, pvalue = results._sample, results._outcome, results.pvalue
    null, at_level = len(outcome.null), f"at the {percent(alpha)} level"
    change = "a further break" if null else "a change in the coefficients"
    if pvalue is None:
        decision = "none without a bootstrap"
    elif pvalue <= alpha:
        decision = f"Reject the null {at_level}: there is evidence of {change}."
    elif 1 / (len(results.bootstrap_distribution) + 1) > alpha:
        decision = f"none: there are too few draws to reject {at_level}"
    else:
        decision = f"Do not reject the null {at_level}: the data do not establish {change}."
    rows = [("Decision:", decision)]
    if not outcome.known_dates:
        label = "Break date:" if outcome.k == 1 else "Break dates:"
        rows.append((label, f"{date_list(sample, results._points)} (least SSR)"))
        if outcome.path is not None or not sample.is_partial:
            rows.append(("Statistic peaks at:", date_list(sample, outcome.peak)))
    return rows + first_stage_rows(sample, results._first_stage)


def summarise_test(results: "BreakTestResults", alpha: float) -> Report:
    sample, options, outcome = results._sample, results._options, results._outcome
    name, known = statistic_name(options, outcome.known_dates), outcome.known_dates
    null = plural(len(outcome.null), "break")
    null += f", at {date_list(sample, outcome.null)}" if outcome.null else ""
    where = "an unknown date" if outcome.k == 1 else "unknown dates"
    where = date_list(sample, outcome.peak) if known else where
    setup = [
        *model_rows(sample),
        ("Null hypothesis:", null),
        ("Alternative:", f"{plural(outcome.k, 'break')}, at {where}"),
        *([] if known else _trimming(sample, options, bool(outcome.null))),
        *method_rows(sample, options, [outcome.scheme]),
    ]
    header, row = ["", "statistic"], [name, number(outcome.statistic)]
    remarks = [notes.DATE_CONVENTION]
    if not known:
        remarks[0] += " For its confidence interval, use .fit().break_conf_int()."
    critical, pvalue = results.critical_values, results.pvalue
    if critical is not None and pvalue is not None:
        header += ["p-value", *(f"{percent(a)} critical" for a in critical.index)]
        row += [_p_value(pvalue), *map(number, critical)]
        if np.isinf(critical).any() and not results.n_degenerate:
            remarks.append("There are too few draws for some critical values. Raise reps.")
    if options.functional == "exp" and options.statistic == "f":
        remarks.append("exp-F is the log of the mean of exp(d F / 2), for d breaking coefficients.")
    remarks += [
        *sample.notes,
        *first_stage_notes(results._first_stage),
        *notes.warnings_of_test(sample, outcome),
        *notes.fallback_note(options, [outcome]),
        *notes.serial_note(sample, options, results._serial_pvalue),
        *notes.inexact_note(sample, 0 if known else outcome.k),
        notes.theory_note(sample, options, ["known dates"] if known else []),
    ]
    title = f"{'Bootstrap ' if outcome.scheme else ''}{name} test for structural change"
    findings = Table(_test_findings(results, level("alpha", alpha)))
    return Report([Table(setup, title=title), Table([row], header), findings], remarks)


def _selection_remarks(results: "BreakSelectionResults") -> list[str]:
    steps, maxima, alpha = results._selection.steps, results.double_max, results._alpha
    remarks = [f"{notes.DATE_CONVENTION} For confidence intervals, use .fit().break_conf_int()."]
    if results.max_breaks < results._asked:
        remarks.append(
            f"max_breaks was lowered from {results._asked} to {results.max_breaks}, "
            "the most that trim allows."
        )
    if results.n_breaks == results.max_breaks:
        remarks.append("The chosen count is the largest considered; there may be more breaks.")
    if None in steps:
        remarks.append("A test is left out where no regime is long enough to split.")
    rejecting = list(maxima.index[maxima["pvalue"] <= alpha])
    if rejecting and results.table["pvalue"][1] > alpha:
        remarks.append(
            f"{' and '.join(rejecting)} reject{'s' * (len(rejecting) == 1)} stability, but the "
            "first sequential test does not. Breaks that undo each other can hide from a test "
            "for one: look at the later tests and at the criteria."
        )
    return remarks


def summarise_selection(results: "BreakSelectionResults") -> Report:
    sample, options, selection = results._sample, results._options, results._selection
    steps = [step for step in selection.steps if step]
    name, critical = statistic_name(options), f"{percent(results._alpha)} critical"
    method = f"sequential {name} tests at {percent(results._alpha)}"
    method = method if results._method == "sequential" else f"least {results._method.upper()}"
    setup = [
        *model_rows(sample),
        *_trimming(sample, options, True),
        *method_rows(sample, options, [step.scheme for step in steps]),
        *first_stage_rows(sample, results._first_stage),
        ("Chosen:", f"{plural(results.n_breaks, 'break')}, by {method}"),
        ("Break dates:", date_list(sample, results._points)),
    ]
    table, counts, dates, tests = results.table, [], [], []
    for k, points in enumerate(selection.breakpoints):
        criteria = [
            f"{v[k]:.4f}" + ("*" if k == v.argmin() else " ") for v in selection.criteria.values()
        ]
        counts.append([str(k), number(selection.ssr[k]), *criteria])
        dates.append([str(k), date_list(sample, points)])
    labelled = [(f"{k - 1} against {k}", row) for k, row in enumerate(table.itertuples()) if k]
    labelled += [
        (f"{row.Index}: 0 against up to {results.max_breaks}", row)
        for row in results.double_max.itertuples()
    ]
    for label, row in labelled:
        values = np.array([row.statistic, row.pvalue, row.critical_value], float)
        formats = zip(values, (number, _p_value, number), strict=True)
        tests.append([label, *("-" if np.isnan(v) else write(v) for v, write in formats)])
    remarks = [
        *_selection_remarks(results),
        *sample.notes,
        *first_stage_notes(results._first_stage),
        *notes.selection_warnings(sample, selection),
        *notes.fallback_note(options, steps),
        *notes.serial_note(sample, options, results._serial_pvalue),
        *notes.inexact_note(sample, results.max_breaks),
        notes.theory_note(sample, options, ["UDmax and WDmax", "the choice of a count"]),
    ]
    tables = [
        Table(setup, title="Number of breaks"),
        Table(
            counts, ["breaks", "SSR", "BIC ", "LWZ ", "HQ "], "Second-stage fit (* marks the least)"
        ),
        Table(
            [[f"{plural(int(k), 'break')}:", text] for k, text in dates[1:]],
            title="Dates of least SSR",
        ),
        Table(tests, ["breaks", name, "p-value", critical], "Tests"),
    ]
    return Report(tables, remarks)
