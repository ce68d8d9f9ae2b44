"""The summary of a test for breaks."""

from .._common.messages import plural
from .._common.sample import Sample
from .._inference.engine.draws.pvalues import LEVELS, Verdict
from .._inference.inquiries.tests import Evidence
from .._inference.procedures.breaks import BreakTest
from .parts import facts
from .parts.cautions import of_a_test
from .parts.notes import DATE_CONVENTION, impact_note, inexact_note, lag_note, theory_note
from .parts.tables import Report, Table, caution_tables


def _findings(
    sample: Sample, test: BreakTest, verdict: Verdict, evidence: Evidence, alpha: float
) -> facts.Facts:
    outcome = test.outcome
    change = "a further break" if outcome.null else "a change in the coefficients"
    rows = facts.decision(verdict, alpha, change)
    label = "Break date:" if outcome.k == 1 else "Break dates:"
    how = "given" if outcome.known_dates else "least SSR"
    doubt = "; not established" if verdict.pvalue > alpha else ""
    rows.append((label, f"{facts.date_list(sample, test.breakpoints or ())} ({how}{doubt})"))
    is_at_least_ssr = sample.is_partial or test.options.statistic == "bai-perron"
    if (outcome.path is not None or not is_at_least_ssr) and not outcome.known_dates:
        rows.append(("Statistic peaks at:", facts.date_list(sample, outcome.peak)))
    return rows + facts.robust_rows(test.options, evidence.robust)


def summarise_test(
    sample: Sample, test: BreakTest, verdict: Verdict, evidence: Evidence, alpha: float
) -> Report:
    options = test.options
    outcome = test.outcome
    cautions = of_a_test(sample, test, evidence, alpha)
    name = facts.statistic_name(options, outcome.known_dates)
    known = outcome.known_dates
    null = plural(len(outcome.null), "break")
    null += f", at {facts.date_list(sample, outcome.null)}" if outcome.null else ""
    where = "an unknown date" if outcome.k == 1 else "unknown dates"
    where = facts.date_list(sample, outcome.peak) if known else where
    setup = [
        *facts.model_rows(sample, options.estimator),
        ("Null hypothesis:", null),
        ("Alternative:", f"{plural(outcome.k, 'break')}, at {where}"),
        *([] if known else facts.trimming(sample, options, bool(outcome.null))),
        *facts.first_stage_rows(sample, test.first_stage),
        *facts.method_rows(sample, options, [outcome]),
    ]
    remarks = [DATE_CONVENTION]
    if not known:
        remarks[0] += " For its confidence set, use .fit().break_conf_set()."
    if outcome.draws is not None and 1 / (options.draws + 1) > min(LEVELS):
        remarks.append("There are too few draws for some critical values. Raise reps.")
    if options.functional == "exp" and options.statistic == "f":
        remarks.append("exp-F is the log of the mean of exp(d F / 2), for d breaking coefficients.")
    remarks += [
        *impact_note(sample, outcome.at or ()),
        *facts.sample_notes(sample, test.first_stage),
        *lag_note(sample, options),
        *inexact_note(sample, 0 if known else outcome.k),
        *theory_note(sample, options, ["known dates"] if known else [], bool(cautions)),
    ]
    title = f"{'Bootstrap ' if outcome.scheme else ''}{name} test for structural change"
    tables = [
        Table(_findings(sample, test, verdict, evidence, alpha), title=title),
        facts.verdict_table(name, verdict, outcome.draws is None),
        *caution_tables(cautions, of_a_test=True),
    ]
    return Report(tables, remarks, setup)
