"""Rows and notes that a panel's summaries share."""

import numpy as np

from ..._common.messages import plural
from ..._common.panel_sample import PanelSample
from ..._inference.engine.request.options import Options, default_maxlags
from ..._inference.panel.by_entity import MOST_SIGNS
from ..._inference.panel.fitting import PanelFit, Regimes
from ..parts.facts import Facts, model_rows
from ..parts.formats import probability

BY_SIMULATION = "The tests for panels, and the dates' sets, rest on simulation and on no theorem."
_EFFECTS = {
    "entity": "entity",
    "time": "time",
    "trend": "a trend for each entity",
    "averages": "each entity's loadings on the regressors' averages",
}


def p_equals(pvalue: float) -> str:
    text = probability(pvalue)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def panel_rows(panel: PanelSample, regimes: Regimes) -> Facts:
    cells = panel.n_entities * panel.n_periods
    balance = "balanced" if panel.nobs == cells else "unbalanced"
    size = (
        f"{panel.n_entities:,} entities, {panel.outline.span(0, panel.n_periods)} "
        f"({panel.n_periods:,} periods; {panel.nobs:,} observations, {balance})"
    )
    rows = dict(model_rows(panel.outline))
    rows["Sample:"] = size
    rows["Effects:"] = ", ".join(_EFFECTS[kind] for kind in panel.effects) or "none"
    if panel.weights_name is not None:
        rows["Weights:"] = panel.weights_name
    rows["Clusters:"] = f"{regimes.n_clusters:,}, by {panel.cluster_name}"
    return list(rows.items())


def draw_rows(options: Options, shortest: int | None, regimes: Regimes) -> Facts:
    law = "signs" if regimes.n_clusters <= MOST_SIGNS else "normal weights"
    rows = [] if shortest is None else [("Shortest regime:", plural(shortest, "period"))]
    return [*rows, ("Draws:", f"{options.reps:,}, of {law} by cluster (seed {options.seed})")]


def describe_errors(panel: PanelSample, fit: PanelFit) -> str:
    cov_type = fit.estimates.cov_type
    if cov_type == "cluster":
        return f"clustered by {panel.cluster_name} ({fit.regimes.n_clusters:,} clusters)"
    if cov_type == "HC0":
        return "robust to heteroskedasticity, and not to serial correlation"
    return f"Driscoll and Kraay's (Bartlett, {plural(default_maxlags(panel.n_periods), 'lag')})"


def panel_notes(panel: PanelSample, regimes: Regimes) -> list[str]:
    notes = list(panel.outline.notes)
    if panel.n_dropped:
        notes.append(f"Rows left out for a missing value or lag: {panel.n_dropped:,}.")
    if regimes.n_singletons:
        notes.append(
            "Entities that their own effects fit exactly, and that count as observations but not "
            f"as clusters: {regimes.n_singletons:,}."
        )
    return notes


def estimate_notes(panel: PanelSample, fit: PanelFit) -> list[str]:
    notes = []
    if panel.constant is not None and panel.has_entity_effects:
        notes.append(
            "The entities' effects average zero over the rows, which sets the Intercept's level. "
            "Its error takes those effects as given."
        )
    if np.isnan(fit.estimates.cov.diagonal()).any():
        notes.append("A dash marks what the data cannot estimate.")
    return notes
