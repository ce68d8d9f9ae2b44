"""The summary of a panel's fit, and its table for a paper."""

from ..fit.summary import coefficient_tables
from ..fit.table import Cells, Labels, RegimeTable, estimate_rows, header_rows
from ..parts.dates import set_rows
from ..parts.facts import date_list, estimator_name
from ..parts.formats import column
from ..parts.notes import DATE_CONVENTION, PROFILE_SETS
from ..parts.tables import Report, Table, caution_tables
from . import facts
from .cautions import of_a_fit
from .view import PanelView


def _strength_rows(view: PanelView, labels: Labels) -> Cells:
    names = view.sample.endogenous_names
    rows = []
    for name in names:
        own = [s for s in view.fit.estimates.strength if s.strength.name == name]
        label = labels.get(name, name)
        rows.append([f"First-stage F, {label}", *column([s.fvalue for s in own], 2)])
        if len(names) > 1:
            conditional = [s.strength.conditional_f for s in own]
            rows.append([f"Conditional F, {label}", *column(conditional, 2)])
    return rows


def _fit_rows(view: PanelView, labels: Labels) -> Cells:
    counts = [view.panel.rows_by_period[start:stop].sum() for start, stop in view.spans]
    return [["Observations", *(f"{count:,}" for count in counts)], *_strength_rows(view, labels)]


def row_names(view: PanelView) -> list[str]:
    """All that a label may replace."""
    others = [row[0] for row in header_rows(view)[1:] + _fit_rows(view, {})]
    return [*view.sample.exog_names, view.sample.y_name, *others]


def regime_table(view: PanelView, stars: bool, decimals: int | None, labels: Labels) -> RegimeTable:
    def relabelled(rows: Cells) -> Cells:
        return [[labels.get(row[0], row[0]), *row[1:]] for row in rows]

    sample = view.sample
    setup = dict(facts.panel_rows(view.panel, view.fit.regimes))
    weights = f", weighted by {setup['Weights:']}" if "Weights:" in setup else ""
    note = (
        f"{estimator_name(sample, '2sls')} estimates for {labels.get(sample.y_name, sample.y_name)}"
        f"{weights}. Effects: {setup['Effects:']}. Standard errors in parentheses: "
        f"{facts.describe_errors(view.panel, view.fit)}."
    )
    if stars:
        note += " *, ** and *** mark the 10%, 5% and 1% levels."
    estimates = estimate_rows(view, stars, decimals, labels)
    fits = relabelled(_fit_rows(view, labels))
    return RegimeTable(relabelled(header_rows(view)), estimates, fits, note)


def summarise_fit(view: PanelView) -> Report:
    panel = view.panel
    regimes = view.fit.regimes
    estimates = view.fit.estimates
    points = regimes.breakpoints
    rows = facts.panel_rows(panel, regimes)
    notes = [DATE_CONVENTION] if points else []
    if regimes.profiles:
        rows += set_rows(view.sample, points, regimes.profiles)
        notes.append(f"{PROFILE_SETS} The standard errors take the dates as known.")
    elif points:
        rows.append(("Break dates:", f"{date_list(view.sample, points)} (given)"))
    errors = facts.describe_errors(panel, view.fit)
    rows.append(("Standard errors:", f"{errors}; t with {estimates.freedom:,} degrees of freedom"))
    if not view.sample.endogenous:
        rows.append(("Within R-squared:", column([max(estimates.within_rsquared, 0.0)])[0]))
    tables = [
        Table(rows, title="Panel regression by regime" if points else "Panel regression"),
        *coefficient_tables(view, view.coefficients.names, "period"),
    ]
    if estimates.strength:
        tables.append(Table(_strength_rows(view, {}), header_rows(view)[0], "Instruments"))
    tables += caution_tables(of_a_fit(panel, view.fit))
    notes += facts.estimate_notes(panel, view.fit) + facts.panel_notes(panel, regimes)
    return Report(
        tables, notes or ["This fit allows for no break. To look for one, use analyze()."]
    )
