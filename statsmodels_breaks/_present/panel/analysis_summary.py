"""What a panel's analysis found, in sentences and as a table."""

import numpy as np
import pandas as pd

from ..._inference.panel.analysis import PanelAnalysis
from ..fit.compact_table import compact_table
from ..parts.dates import set_text
from ..parts.facts import Facts, under_one_label
from ..parts.formats import movement, percent
from ..parts.notes import DATE_CONVENTION
from ..parts.tables import Report, Table, caution_tables
from . import facts
from .cautions import of_an_analysis
from .view import PanelView


def _when(view: PanelView, analysis: PanelAnalysis) -> str:
    regimes = analysis.fit.regimes
    level = percent(1 - analysis.alpha)
    dates = [
        f"{view.sample.label(point - 1)} ({level}: {set_text(view.sample, own, analysis.alpha)})"
        for point, own in zip(regimes.breakpoints, regimes.profiles, strict=True)
    ]
    verb = "Changed" if analysis.verdict == "clear" else "Possibly changed"
    return f"{verb} after {', and after '.join(dates)}."


def _evidence(analysis: PanelAnalysis) -> str:
    regimes = analysis.fit.regimes
    by_entity = facts.p_equals(analysis.by_entity)
    by_period = facts.p_equals(analysis.by_period)
    if regimes.has_few_clusters:
        finding = "No lasting break" if analysis.verdict == "none" else "A lasting break"
        return (
            f"{finding} stands out from the swings between periods ({by_period}). The "
            f"{regimes.n_clusters} clusters are too few for the test by entity."
        )
    if analysis.verdict == "none":
        return f"The test by entity does not reject ({by_entity})."
    differ = f"They differ between periods ({by_entity})"
    if regimes.clusters_suffice:
        return f"{differ}, with no sign of common shocks."
    if analysis.verdict == "clear":
        return f"{differ}, and a lasting break stands out from their swings ({by_period})."
    if np.isnan(analysis.by_period):
        return f"{differ}, but the periods are too few to tell a lasting break from common shocks."
    return (
        f"{differ}, but swing as common shocks would make them, and no lasting break stands out "
        f"({by_period})."
    )


def _movements(view: PanelView, analysis: PanelAnalysis) -> list[str]:
    table = view.coefficients
    sentences = []
    for which, names in enumerate(analysis.moved):
        sides = table.params[table.numbers[which : which + 2]]
        clauses = [f"{n} {movement(sides[:, view.sample.exog_names.index(n)])}" for n in names]
        date = view.sample.label(analysis.fit.regimes.breakpoints[which] - 1)
        if np.isnan(sides).any(axis=0).all():
            clauses = ["the estimates cannot say what moved"]
        what = "; ".join(clauses) or "no one coefficient's change stands out by itself"
        sentences.append(f"After {date}, {what}.")
    return sentences


def _findings(view: PanelView, analysis: PanelAnalysis) -> Facts:
    headline = "No evidence of a change." if analysis.verdict == "none" else _when(view, analysis)
    return [
        *under_one_label("Coefficients", [headline, _evidence(analysis)]),
        *under_one_label("What moved", _movements(view, analysis)),
    ]


def summarise_analysis(view: PanelView, analysis: PanelAnalysis) -> Report:
    panel = view.panel
    regimes = analysis.fit.regimes
    span = view.sample.span(0, panel.n_periods)
    title = f"What changed for {view.sample.y_name}, {panel.n_entities:,} entities, {span}"
    tables = [
        Table(_findings(view, analysis), title=title),
        compact_table(view, {}, "Estimates, with clustered standard errors"),
        *caution_tables(of_an_analysis(panel, analysis)),
    ]
    setup = [
        *facts.panel_rows(panel, regimes),
        *facts.draw_rows(analysis.options, analysis.shortest, regimes),
    ]
    notes = [
        DATE_CONVENTION if regimes.breakpoints else "No evidence of a change is no proof of none.",
        *facts.estimate_notes(panel, analysis.fit),
        *facts.panel_notes(panel, regimes),
        facts.BY_SIMULATION,
    ]
    return Report(tables, notes, setup)


def findings_frame(view: PanelView, analysis: PanelAnalysis) -> pd.DataFrame:
    regimes = analysis.fit.regimes
    verdict = ["coefficients", analysis.verdict, analysis.pvalue]
    rows = [
        [*verdict, *view.sample.dates([point, *own.bounds(analysis.alpha)]), ", ".join(names)]
        for point, own, names in zip(
            regimes.breakpoints, regimes.profiles, analysis.moved, strict=True
        )
    ]
    columns = ["finding", "verdict", "pvalue", "date", "lower", "upper", "detail"]
    rows = rows or [[*verdict, None, None, None, ""]]
    return pd.DataFrame(rows, columns=columns, dtype=object).astype({"pvalue": float})
