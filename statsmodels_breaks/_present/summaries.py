"""The summaries of a test and of a selection."""

import numpy as np

from .._common.messages import plural
from .._common.sample import Sample
from .._inference.engine.bootstrap import LEVELS, critical_value
from .._inference.engine.options import Options, shortest_regime
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.selection import Selection
from . import notes
from .facts import Facts, date_list, first_stage_notes, first_stage_rows, method_rows, model_rows
from .tables import Report, Table, number, percent


def statistic_name(options: Options, known_dates: bool = False) -> str:
    base = "Wald" if options.statistic == "wald" else "F"
    return f"Chow {base}" if known_dates else f"{options.functional}-{base}"


def _p_value(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1g}"


def _trimming(sample: Sample, options: Options, splits_regimes: bool) -> Facts:
    text = f"{shortest_regime(options.trim, sample.nobs)} observations (trim={options.trim})"
    if splits_regimes and options.trim_base == "regime":
        text += "; a split leaves that share of its regime"
    return [("Shortest regime:", text)]


def _test_findings(sample: Sample, test: BreakTest, alpha: float) -> Facts:
    outcome, pvalue = test.outcome, test.outcome.pvalue
    null, at_level = len(outcome.null), f"at the {percent(alpha)} level"
    change = "a further break" if null else "a change in the coefficients"
    if pvalue is None:
        decision = "none without a bootstrap"
    elif pvalue <= alpha:
        decision = f"Reject the null {at_level}: there is evidence of {change}."
    elif 1 / (test.options.draws + 1) > alpha:
        decision = f"none: there are too few draws to reject {at_level}"
    else:
        decision = f"Do not reject the null {at_level}: the data do not establish {change}."
    rows = [("Decision:", decision)]
    if not outcome.known_dates:
        label = "Break date:" if outcome.k == 1 else "Break dates:"
        rows.append((label, f"{date_list(sample, test.breakpoints or ())} (least SSR)"))
        if outcome.path is not None or not sample.is_partial:
            rows.append(("Statistic peaks at:", date_list(sample, outcome.peak)))
    return rows + first_stage_rows(sample, test.first_stage)


def summarise_test(sample: Sample, test: BreakTest, serial_pvalue: float, alpha: float) -> Report:
    options, outcome = test.options, test.outcome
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
    if outcome.draws is not None and (pvalue := outcome.pvalue):
        critical = [critical_value(outcome.draws, a) for a in LEVELS]
        header += ["p-value", *(f"{percent(a)} critical" for a in LEVELS)]
        row += [_p_value(pvalue), *map(number, critical)]
        if np.isinf(critical).any() and np.isfinite(outcome.draws).all():
            remarks.append("There are too few draws for some critical values. Raise reps.")
    if options.functional == "exp" and options.statistic == "f":
        remarks.append("exp-F is the log of the mean of exp(d F / 2), for d breaking coefficients.")
    remarks += [
        *sample.notes,
        *first_stage_notes(test.first_stage),
        *outcome.warnings(sample).values(),
        *notes.fallback_note(options, [outcome]),
        *notes.serial_note(sample, options, serial_pvalue),
        *notes.inexact_note(sample, 0 if known else outcome.k),
        notes.theory_note(sample, options, ["known dates"] if known else []),
    ]
    title = f"{'Bootstrap ' if outcome.scheme else ''}{name} test for structural change"
    findings = Table(_test_findings(sample, test, alpha))
    return Report([Table(setup, title=title), Table([row], header), findings], remarks)


def _selection_remarks(selection: Selection) -> list[str]:
    steps, maxima, alpha = selection.steps, selection.maxima, selection.alpha
    remarks = [f"{notes.DATE_CONVENTION} For confidence intervals, use .fit().break_conf_int()."]
    if len(selection.steps) < selection.asked:
        remarks.append(
            f"max_breaks was lowered from {selection.asked} to {len(selection.steps)}, "
            "the most that trim allows."
        )
    if len(selection.breakpoints) == len(selection.steps):
        remarks.append("The chosen count is the largest considered; there may be more breaks.")
    if None in steps:
        remarks.append("A test is left out where no regime is long enough to split.")
    rejecting = [name for name, (_, pvalue, _) in maxima.items() if pvalue <= alpha]
    if rejecting and steps[0] and not steps[0].rejects(alpha):
        remarks.append(
            f"{' and '.join(rejecting)} reject{'s' * (len(rejecting) == 1)} stability, but the "
            "first sequential test does not. Breaks that undo each other can hide from a test "
            "for one: look at the later tests and at the criteria."
        )
    return remarks


def summarise_selection(sample: Sample, selection: Selection, serial_pvalue: float) -> Report:
    options = selection.options
    steps = [step for step in selection.steps if step]
    name, critical = statistic_name(options), f"{percent(selection.alpha)} critical"
    method = f"sequential {name} tests at {percent(selection.alpha)}"
    method = method if selection.method == "sequential" else f"least {selection.method.upper()}"
    setup = [
        *model_rows(sample),
        *_trimming(sample, options, True),
        *method_rows(sample, options, [step.scheme for step in steps]),
        *first_stage_rows(sample, selection.first_stage),
        ("Chosen:", f"{plural(len(selection.breakpoints), 'break')}, by {method}"),
        ("Break dates:", date_list(sample, selection.breakpoints)),
    ]
    counts, dates, tests = [], [], []
    for k, points in enumerate(selection.partitions):
        criteria = [
            f"{v[k]:.4f}" + ("*" if k == v.argmin() else " ") for v in selection.criteria.values()
        ]
        counts.append([str(k), number(selection.ssr[k]), *criteria])
        dates.append([str(k), date_list(sample, points)])
    labelled = [
        (f"{k - 1} against {k}", row) for k, row in enumerate(selection.sequential_tests(), 1)
    ]
    labelled += [
        (f"{key}: 0 against up to {len(selection.steps)}", row)
        for key, row in selection.maxima.items()
    ]
    for label, row in labelled:
        values = np.array(row, float)
        formats = zip(values, (number, _p_value, number), strict=True)
        tests.append([label, *("-" if np.isnan(v) else write(v) for v, write in formats)])
    remarks = [
        *_selection_remarks(selection),
        *sample.notes,
        *first_stage_notes(selection.first_stage),
        *selection.warnings(sample).values(),
        *notes.fallback_note(options, steps),
        *notes.serial_note(sample, options, serial_pvalue),
        *notes.inexact_note(sample, len(selection.steps)),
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
