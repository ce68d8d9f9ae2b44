"""The summary of a test for a panel's breaks."""

import numpy as np

from ..._common.messages import plural
from ..._common.panel_sample import PanelSample
from ..._inference.engine.draws.pvalues import Verdict
from ..._inference.panel.testing import PanelTest
from ..parts.facts import date_list, decision, verdict_table
from ..parts.notes import DATE_CONVENTION
from ..parts.tables import Report, Table, caution_tables
from . import facts
from .cautions import of_a_test


def statistic_name(test: PanelTest) -> str:
    return "LM" if test.shortest is None else "sup-LM"


def _by_period(test: PanelTest, alpha: float) -> str:
    if np.isnan(test.by_period):
        return "cannot be made: too few periods inform it"
    finding = "a lasting break stands out" if test.by_period <= alpha else "no break stands out"
    return f"{facts.p_equals(test.by_period)}: {finding} from the periods' swings"


def summarise_test(panel: PanelSample, test: PanelTest, alpha: float) -> Report:
    outline = panel.outline
    points = test.regimes.breakpoints
    verdict = Verdict.by_draws(test.by_entity.statistic, test.by_entity.draws)
    how = "given" if test.shortest is None else "best fit"
    doubt = "; not established" if verdict.pvalue > alpha else ""
    findings = [
        *decision(
            verdict, alpha, "a further break" if test.null else "a change in the coefficients"
        ),
        ("Break dates:", f"{date_list(outline, points)} ({how}{doubt})"),
        ("Test by period:", _by_period(test, alpha)),
    ]
    null = plural(len(test.null), "break")
    if test.null:
        null += f", at {date_list(outline, test.null)}"
    setup = [
        *facts.panel_rows(panel, test.regimes),
        ("Null hypothesis:", null),
        ("Alternative:", plural(len(points), "break")),
        *facts.draw_rows(test.options, test.shortest, test.regimes),
    ]
    tables = [
        Table(findings, title="Test by entity for common breaks in a panel"),
        verdict_table(statistic_name(test), verdict),
        *caution_tables(of_a_test(panel, test, alpha)),
    ]
    notes = [DATE_CONVENTION, *facts.panel_notes(panel, test.regimes), facts.BY_SIMULATION]
    return Report(tables, notes, setup)
