"""The summary of a choice of the number of breaks."""

import numpy as np

from .._common.messages import plural
from .._common.sample import Sample
from .._inference.inquiries.tests import Evidence
from .._inference.procedures.selection.count import LONGEST_WITH_MAXIMA, Selection
from .parts import facts
from .parts.cautions import of_a_selection
from .parts.formats import by_rows, column, percent, probability
from .parts.notes import DATE_CONVENTION, inexact_note, lag_note, theory_note
from .parts.tables import Report, Table, caution_tables


def _remarks(selection: Selection) -> list[str]:
    most = len(selection.steps)
    remarks = [f"{DATE_CONVENTION} For confidence sets, use .fit().break_conf_set()."]
    if most < selection.asked and "more than one break" not in selection.left_out:
        remarks.append(
            f"max_breaks was lowered from {selection.asked} to {most}, the most that trim allows."
        )
    if not selection.is_complete:
        remarks.append(
            "For the tests of 0 against each count, UDmax and WDmax, ask for .double_max, which "
            f"may take long. A summary draws them unasked up to {LONGEST_WITH_MAXIMA} observations."
        )
    shared = selection.double_max
    if shared and 0 < len(shared.draws) < selection.options.draws:
        remarks.append(f"The tests against no break stopped early, at {len(shared.draws)} draws.")
    if len(selection.breakpoints) == most:
        remarks.append("The chosen count is the largest considered; there may be more breaks.")
    unmade = {f"{k} against {k + 1}" for k, step in enumerate(selection.steps) if not step}
    if unmade.difference(selection.left_out):
        remarks.append("A test is left out where no regime is long enough to split.")
    for reason in dict.fromkeys(selection.left_out.values()):
        tests = [name for name, own in selection.left_out.items() if own == reason]
        remarks.append(f"Left out: {', '.join(tests)}. {reason}")
    return remarks


def _findings(sample: Sample, selection: Selection, evidence: Evidence) -> facts.Facts:
    options = selection.options
    count = len(selection.breakpoints)
    method = f"least {selection.method.upper()}"
    if selection.method == "sequential":
        method = f"sequential {facts.statistic_name(options)} tests at {percent(selection.alpha)}"
        method += "" if options.bootstrap else " (asymptotic)"
        method += ", starting from UDmax" if options.counts_from_udmax else ""
    if selection.chosen is not None:
        method = "the analysis, which also asks the blended Wald test and allows for persistence"
    tested = f"{max(count - 1, 0)} against {max(count, 1)}, with "
    return [
        ("Chosen:", f"{plural(count, 'break')}, by {method}"),
        ("Break dates:", facts.date_list(sample, selection.breakpoints)),
        *(facts.robust_rows(options, evidence.robust, tested) if selection.decisive else []),
    ]


def _tests(selection: Selection) -> Table:
    """Bai and Perron's first table: 0 against each k, UDmax and WDmax, then l against l + 1."""
    options = selection.options
    alpha = selection.alpha
    own = {"wald": "Wald", "f": "F", "bai-perron": "Wald / k"}[options.statistic]
    each = selection.double_max.each(alpha) if selection.double_max else []
    tests = [(f"0 against {k}", own, row) for k, row in enumerate(each, 1)]
    for name, row in selection.maxima.items():
        scale = "F" if own == "F" else "Wald / k"
        if name == "WDmax":
            scale += ", weighted"
        tests.append((f"{name}: 0 against up to {len(selection.steps)}", scale, row))
    sequential = selection.sequential_tests()
    steps = [(f"{k} against {k + 1}", own, row) for k, row in enumerate(sequential)]
    if tests:  # they hold 0 against 1 already
        steps = steps[1:]
    labels, scales, figures = zip(*tests, *steps, strict=True)
    statistics, pvalues, critical = np.array(figures).T
    marked = [probability(p) + ("*" if p <= alpha else " ") for p in pvalues]
    kind = "Bootstrap" if options.bootstrap else "Asymptotic"
    rows = by_rows(labels, scales, column(statistics), marked, column(critical))
    header = ["breaks", "scale", "statistic", "p-value ", f"{percent(alpha)} critical"]
    title = f"{kind} {facts.statistic_name(options)} tests (* rejects at {percent(alpha)})"
    return Table(rows, header, title, left=(0, 1))


def _criteria(sample: Sample, selection: Selection) -> list[Table]:
    counts = []
    dates = []
    ssr = column(selection.ssr, resolve=True)
    for k, points in enumerate(selection.partitions):
        marked = [
            f"{v[k]:.4f}" + ("*" if k == v.argmin() else " ") for v in selection.criteria.values()
        ]
        counts.append([str(k), ssr[k], *marked])
        dates.append([f"{plural(k, 'break')}:", facts.date_list(sample, points)])
    title = f"{'Second-stage fit' if sample.endogenous else 'Fit'} (* marks the least)"
    return [
        Table(counts, ["breaks", "SSR", "BIC ", "LWZ ", "HQ "], title),
        Table(dates[1:], title="Dates of least SSR"),
    ]


def summarise_selection(sample: Sample, selection: Selection, evidence: Evidence) -> Report:
    options = selection.options
    cautions = of_a_selection(sample, selection, evidence)
    setup = [
        *facts.model_rows(sample, options.estimator),
        *facts.trimming(sample, options, True),
        *facts.first_stage_rows(sample, selection.first_stage),
        *facts.method_rows(sample, options, list(filter(None, selection.steps))),
    ]
    remarks = [
        *_remarks(selection),
        *facts.sample_notes(sample, selection.first_stage),
        *lag_note(sample, options),
        *inexact_note(sample, len(selection.steps)),
        *theory_note(sample, options, ["UDmax and WDmax", "the choice of a count"], bool(cautions)),
    ]
    tables = [
        Table(_findings(sample, selection, evidence), title="Number of breaks"),
        *caution_tables(cautions, of_a_test=selection.chosen is None),
        Table(setup, title="Set-up"),
        _tests(selection),
        *_criteria(sample, selection),
    ]
    return Report(tables, remarks)
