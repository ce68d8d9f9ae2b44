"""The summary of an analysis, and its findings as a frame."""

import numpy as np
import pandas as pd

from ..._common.messages import plural, quoted
from ..._inference.analysis.rarity import FEW_OUTLIERS, episodes_of
from ..._inference.engine.fit.differences import differenced
from ..._inference.engine.request.regimes import among_all
from ..._inference.procedures.forecasting.errors import PLAIN_DRIFT
from ..fit.compact_table import compact_table
from ..parts.cautions import Cautions, of_a_fit, of_a_unit_root, of_an_overlap
from ..parts.facts import estimator_name
from ..parts.formats import percent
from ..parts.notes import impact_note
from ..parts.tables import WIDTH, Report, Table, caution_tables
from ..variance_report import of_a_variance_test
from .sentences import findings, variance_movement
from .units import in_plain_units, shift
from .view import AnalysisView

_ROWS_A_COEFFICIENT = 4


def _of_the_draws(view: AnalysisView) -> Cautions:
    finding = view.analysis.coefficients
    kept = view.kept
    found = {}
    if finding.explosive_root is not None:
        found["explosive"] = (
            f"The fitted model is explosive (largest root {finding.explosive_root:.3f}), so the "
            "tests tend to reject too often. Write the model in differences."
        )
    tested = differenced(kept) if view.analysis.form == "differences" else kept
    rebuilt = [tested.instrument_names[column] for column in finding.answering]
    held = [name for name in kept.held_fixed if name not in rebuilt]
    if held:
        found["held_fixed"] = (
            f"The draws cannot rebuild {quoted(held)} from the past of the model's variables, so "
            "the p-values may be off. Write plain lags."
        )
    draws = finding.double_max.draws
    failed = int(np.isinf(draws).any(axis=1).sum())
    if failed:
        found["degenerate_draws"] = (
            f"{failed} of {len(draws)} draws gave no statistic and count against a change. Raise "
            "trim, or name rare dummies in nonbreaking=[...]."
        )
    if finding.obstacle:
        found["untested_count"] = (
            f"The search was cut to {plural(finding.most, 'break')} and regimes of "
            f"{finding.shortest}. {finding.obstacle}"
        )
    return found


def _of_a_crowded_regime(view: AnalysisView) -> Cautions:
    start, stop = min(view.fit.spans, key=lambda span: span[1] - span[0])
    width = view.kept.n_breaking
    text = (
        f"{view.kept.span(start, stop)} has {stop - start} periods for {width} coefficients, so "
        "its standard errors are too small, and its break may be chance. Name controls and "
        "dummies in nonbreaking=[...], or raise trim."
    )
    is_crowded = len(view.fit.spans) > 1 and stop - start < _ROWS_A_COEFFICIENT * width
    return {"dominant_observations": text} if is_crowded else {}


def _drifts_plainly(view: AnalysisView) -> bool:
    return bool(
        view.drifts and np.any(np.abs(view.drifts.per_period) > PLAIN_DRIFT * view.drifts.errors)
    )


def of_an_analysis(view: AnalysisView) -> Cautions:
    """Only those on which it could not act itself."""
    fit = view.fit
    analysis = view.analysis
    acted_on = {"variance_break", "edge"}
    if analysis.outliers_sought and not analysis.left_in:
        acted_on.add("dominant_observations")
    found = of_a_fit(fit.sample, fit.estimates, fit.checks, fit.signs)
    found = {key: text for key, text in found.items() if key not in acted_on}
    finding = analysis.coefficients
    found.pop("overlap", None)
    if view.overlaps:
        found.pop("unit_root", None)
        found |= of_an_overlap(view.kept)
    elif finding.has_unit_root:
        found |= of_a_unit_root(finding.root or 1.0)
    elif finding.root is not None:
        found.pop("unit_root", None)
    if finding.yearly:
        found["seasonal"] = (
            f"The series shifts at the same time each year, as after "
            f"{view.kept.label(finding.yearly[0] - 1)}. That hides true breaks and spoils "
            "forecasts. Add a dummy for that time of year, and name it in nonbreaking=[...]."
        )
    if analysis.left_in and "seasonal" not in found:
        found["dominant_observations"] = (
            "Far-out periods can hide a break, or pass for a change in the variance. Name any "
            "errors or one-off events in outliers=[...]."
        )
    found = _of_a_crowded_regime(view) | found
    if analysis.is_gradual and analysis.form == "levels":
        found["gradual"] = (
            "The change looks gradual: a steady trend fits better than breaks do, so dates and "
            "forecasts mislead. Add trend() to the model."
        )
    elif analysis.is_curved:
        found["gradual"] = (
            "The slope seems to change gradually: a curve fits better than kinks do, so dates and "
            "forecasts mislead. Give the model both trend() and I(trend() ** 2)."
        )
    elif analysis.is_gradual or _drifts_plainly(view):
        lacking = "the fitted values of fit()"
        if not _drifts_plainly(view):
            lacking += " and the forecasts"
        found["gradual"] = (
            f"The series may have a gradual drift. The model has no term for it, so {lacking} "
            "lack it. Add trend() to the model."
        )
    return found | of_a_variance_test(analysis.variance) | _of_the_draws(view)


def of_its_forecast(view: AnalysisView) -> Cautions:
    own = of_an_analysis(view)
    reasons = view.under_way()
    keys = ["unit_root", "seasonal"]
    if not _drifts_plainly(view):
        keys.append("gradual")
    cautions: Cautions = {key: own[key] for key in keys if key in own}
    if reasons:
        cautions["edge"] = f"A change may be under way: {reasons}. Forecast again as new data come."
    episodes = len(episodes_of(view.whole, np.array(view.analysis.outliers, int)))
    if episodes >= FEW_OUTLIERS and view.analysis.outliers_sought:
        cautions["dominant_observations"] = (
            f"{episodes} episodes were set aside, and the forecast leaves out such events. If they "
            "will recur, use outliers=None."
        )
    return cautions


def _method(view: AnalysisView) -> str:
    kept = view.kept
    analysis = view.analysis
    finding = analysis.coefficients
    options = analysis.options
    excluded = [name for name in kept.instrument_names if name not in kept.exog_names]
    estimator = estimator_name(kept, options.estimator)
    if kept.endogenous:
        estimator += f" with the instruments {', '.join(excluded)}"
    size = f"{kept.nobs} observations"
    if analysis.form == "differences":
        size = f"the {kept.follows.sum()} changes between {size}"
    counts = len(finding.double_max.draws), len(analysis.variance.draws)
    draws = f"{options.reps} draws"
    if min(counts) < options.reps:
        draws = "{} draws and {} permutations".format(*counts)
        draws += " (a test stops early once it clearly cannot reject)"
    scheme = "system" if finding.explosive_root is None else "fixed-regressor"
    return (
        f"Method: {estimator}, on {size}. Sup-F and HAC Wald tests against up to "
        f"{plural(finding.most, 'break')} in regimes of {finding.shortest} or more, by a wild "
        f"sieve {scheme} bootstrap; a permutation test of the variance; "
        f"level {percent(analysis.alpha)}, {draws}, rng={options.seed}. "
        "A date is the last period before a change."
    )


def summarise_analysis(view: AnalysisView, formula: str | None) -> Report:
    whole = view.whole
    span = view.whole.span(0, view.whole.nobs)
    title = f"What changed in {' '.join((formula or whole.y_name).split())}, {span}"
    if len(title) > WIDTH:
        title = f"What changed in the equation for {whole.y_name}, {span}"
    is_possible = view.analysis.coefficients.verdict == "possible"
    doubt = ", if the breaks are real" if is_possible else ""
    estimates, labels = in_plain_units(view)
    tables = [
        Table(findings(view), title=title),
        compact_table(estimates, labels, f"Coefficients{doubt} (HAC standard errors)"),
        *caution_tables(of_an_analysis(view)),
    ]
    points = among_all(view.analysis.coefficients.breakpoints, view.analysis.kept(whole))
    return Report(tables, [_method(view), *impact_note(whole, points), *whole.notes])


def findings_frame(view: AnalysisView) -> pd.DataFrame:
    analysis = view.analysis
    kept = view.kept
    whole = view.whole
    verdicts = analysis.verdicts
    pvalues = analysis.pvalues
    test = analysis.variance
    steps = [variance_movement(test, slice(i, i + 2)) for i in range(len(test.breakpoints))]
    moved = list(map(", ".join, analysis.moved))
    undated = [None] * 3
    rows: list[list[object]] = []
    for key, points, profiles, details in (
        ("coefficients", analysis.coefficients.breakpoints, analysis.profiles, moved),
        ("variance", test.breakpoints, test.profiles, steps),
    ):
        verdict = [key, verdicts[key], pvalues[key]]
        for date, profile, detail in zip(kept.dates(points), profiles, details, strict=True):
            bounds = whole.dates(view.in_whole(profile).bounds(analysis.alpha))
            rows.append([*verdict, date, *bounds, detail])
        if not points:
            rows.append([*verdict, *undated, ""])
    for name, equation in zip(kept.endogenous_names, analysis.equations, strict=True):
        if equation:
            verdict = ["first_stage", equation.verdict, equation.pvalue]
            dates = kept.dates(equation.breakpoints) or [None]
            rows += [[*verdict, date, None, None, name] for date in dates]
    jumps = {jump.start: f"the level {shift(kept, jump.size)}" for jump in analysis.shifts}
    for row in sorted({*analysis.outliers, *jumps}):
        verdict = ["outlier", "set aside" if row in analysis.outliers else "left in", np.nan]
        rows.append([*verdict, *whole.dates([row + 1]), None, None, jumps.get(row, "")])
    reasons = view.under_way()
    if reasons:
        pvalue = analysis.unusual_end[1] if analysis.unusual_end else np.nan
        rows.append(["end", "possible", pvalue, *undated, reasons])
    columns = ["finding", "verdict", "pvalue", "date", "lower", "upper", "detail"]
    return pd.DataFrame(rows, columns=columns, dtype=object).astype({"pvalue": float})
