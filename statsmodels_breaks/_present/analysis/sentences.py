"""What an analysis found, in words for someone who knows regression but no break test."""

import math
from dataclasses import dataclass

import numpy as np

from ..._common.messages import listing, plural
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..._inference.analysis.rarity import episodes_of
from ..._inference.analysis.steps import Analysis
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.variance import VarianceTest
from ..fit.view import FitView
from ..parts.dates import set_text
from ..parts.facts import Facts, date_list
from ..parts.formats import movement, percent

_SUBJECTS = {
    "coefficients": "the coefficients",
    "variance": "the variance",
    "first_stage": "the first stage",
}
_NO_RELATION = "The errors may have a unit root, and then there is no stable relation to test."
_PERSISTENT = 0.5
_MOST_MOVEMENTS = 3


@dataclass(frozen=True, eq=False)
class AnalysisView:
    whole: Sample
    analysis: Analysis
    fit: FitView  # on the rows that were kept

    @property
    def kept(self) -> Sample:
        return self.fit.sample

    def evidence(self, pvalue: float) -> str:
        alpha, reps = self.analysis.alpha, self.analysis.options.reps
        text = (
            f"p = {pvalue:.2f}"
            if pvalue >= 0.1
            else f"p = {pvalue:.{3 if pvalue >= 0.001 else 4}f}"
        )
        is_near = abs(pvalue - alpha) < 2 * math.sqrt(alpha * (1 - alpha) / reps)
        return text + ", borderline" * (is_near and pvalue * (reps + 1) > 1.5)

    def spans(self, rows: tuple[int, ...]) -> str:
        label, span = self.whole.label, self.whole.span
        runs = episodes_of(self.whole, np.array(rows))
        return listing(label(r[0]) if len(r) == 1 else span(r[0], r[-1] + 1) for r in runs)

    def in_whole(self, profile: DateProfile) -> DateProfile:
        """A date's probabilities over all periods, since a break may follow one set aside."""
        return profile.among_all(self.analysis.kept(self.whole))

    def under_way(self) -> str:
        """Why a change may be under way at the end, or nothing."""
        analysis, reasons = self.analysis, []
        if self.whole.nobs - 1 in analysis.outliers:
            reasons.append("the last period was set aside")
        if analysis.unusual_end:
            periods, pvalue = analysis.unusual_end
            span = self.kept.span(self.kept.nobs - periods, self.kept.nobs)
            reasons.append(f"{span} fit worse than earlier periods do (p = {pvalue:.2g})")
        if analysis.hidden_break:
            date = self.kept.label(analysis.hidden_break - 1)
            reasons.append(f"the last break fits far better after {date}, which trim hides")
        return "; ".join(reasons)


def _dated(view: AnalysisView, point: int, profile: DateProfile, tail: str = "") -> str:
    alpha = view.analysis.alpha
    dates = set_text(view.whole, view.in_whole(profile), alpha, 0)
    return f"{view.kept.label(point - 1)} ({percent(1 - alpha)}: {dates}{tail})"


def _changes(
    view: AnalysisView,
    verdict: str,
    pvalue: float,
    points: Breakpoints,
    profiles: tuple[DateProfile, ...],
) -> str:
    evidence, verb = view.evidence(pvalue), "Changed" if verdict == "clear" else "Possibly changed"
    if verdict == "none":
        return f"No evidence of change ({evidence})."
    if len(points) == 1:
        return f"{verb} after {_dated(view, points[0], profiles[0], f'; {evidence}')}."
    return f"{verb} {'twice' if len(points) == 2 else f'{len(points)} times'} ({evidence})."


def _movements(view: AnalysisView, which: int) -> str:
    names, table = view.analysis.moved[which], view.fit.coefficients
    if not names:
        return "No single coefficient stands out." if view.kept.n_breaking > 1 else ""
    if len(names) > _MOST_MOVEMENTS:
        return f"These moved: {listing(names, len(names))}."
    by_name = dict(
        zip(view.kept.exog_names, table.params[table.numbers[which : which + 2]].T, strict=True)
    )
    return "; ".join(f"{name} {movement(by_name[name])}" for name in names) + "."


def _other_explanation(view: AnalysisView) -> str:
    finding = view.analysis.coefficients
    if finding.wanders:
        return _NO_RELATION
    if finding.f_pvalue <= view.analysis.alpha:
        return (
            "One of two tests rejects. Missing lags, or errors whose size varies with the "
            "regressors, would also explain the data."
        )
    if finding.persistence and finding.persistence.root >= _PERSISTENT:
        return (
            f"Slow swings in the errors (persistence {finding.persistence.root:.2f}) or missing "
            "lags would also explain the data."
        )
    return "Chance, with a little correlation in the errors, would also explain the data."


def _coefficients(view: AnalysisView) -> list[str]:
    finding, profiles = view.analysis.coefficients, view.analysis.profiles
    points = finding.breakpoints
    lines = [_changes(view, finding.verdict, finding.pvalue, points, profiles)]
    for which, (point, profile) in enumerate(zip(points, profiles, strict=True)):
        when = f"After {_dated(view, point, profile)}." if len(points) > 1 else ""
        lines.append(f"{when} {_movements(view, which)}".strip())
    if finding.verdict == "possible":
        lines.append(_other_explanation(view))
    elif points and view.fit.signs and view.fit.signs.unit_root:
        lines.append(_NO_RELATION)
    if len(points) == finding.most:
        lines.append(f"The search stopped at {plural(finding.most, 'break')}; there may be more.")
    return lines


def variance_movement(test: VarianceTest, regimes: slice) -> str:
    """How the deviation moved; or the typical size, which the ranks follow, if the two disagree."""
    deviations, typical = test.deviations[regimes], test.typical_sizes[regimes]
    if test.by_ranks and np.any(np.diff(deviations) * np.diff(typical) < 0):
        return f"typical size {movement(typical)}, apart from a few large ones"
    return f"deviation {movement(deviations)}"


def _variance(view: AnalysisView) -> list[str]:
    test, verdict = view.analysis.variance, view.analysis.verdicts["variance"]
    points = test.breakpoints
    lines = [_changes(view, verdict, test.robust_pvalue, points, test.profiles)]
    if len(points) > 1:
        lines += [
            f"After {_dated(view, *pair)}." for pair in zip(points, test.profiles, strict=True)
        ]
    if points:
        lines.append(f"The shocks' {variance_movement(test, slice(None))}.")
    if verdict == "possible":
        lines.append("Short bursts of volatility would also explain the data.")
    if points and view.analysis.coefficients.verdict == "possible":
        lines.append("That leaves out the coefficients' possible breaks, which may be its cause.")
    return lines


def _first_stage(view: AnalysisView) -> list[str]:
    kept, analysis, lines = view.kept, view.analysis, []
    for name, finding, used in zip(
        kept.endogenous_names, analysis.equations, analysis.first_stage, strict=True
    ):
        if finding is None:
            text = "not tested, since the data allow no break in its equation."
        elif finding.verdict == "none":
            text = f"no evidence of change ({view.evidence(finding.pvalue)})."
        else:
            verb = "changed" if finding.verdict == "clear" else "possibly changed"
            dates = date_list(kept, finding.breakpoints)
            text = f"{verb} after {dates} ({view.evidence(finding.pvalue)})"
            text += "." if finding.verdict == "clear" else "; or its errors are persistent."
        if used.breakpoints != (finding.breakpoints if finding else ()):
            text += (
                f" Fitted with breaks after {date_list(kept, used.breakpoints)}."
                if used.breakpoints
                else " Fitted as stable."
            )
        lines.append(f"{name}: {text}")
    return lines


def _outliers(view: AnalysisView) -> list[str]:
    analysis = view.analysis
    left_in = ""
    if analysis.left_in:
        left_in = (
            f"Far out, but left in: {view.spans(analysis.left_in)}. Such values are not rare "
            "enough in this sample to be outliers."
        )
    if not analysis.outliers:
        return [left_in or ("None found." if analysis.outliers_sought else "None sought.")]
    verb, them = ("was", "it") if len(analysis.outliers) == 1 else ("were", "them")
    asked = "" if analysis.outliers_sought else ", as you asked"
    lines = [f"{view.spans(analysis.outliers)} {verb} set aside{asked}."]
    for key, verdict in (analysis.with_outliers or {}).items():
        if verdict != analysis.verdicts[key]:
            shows = "no evidence of change" if verdict == "none" else f"a {verdict} change"
            lines.append(f"With {them} left in, the verdict differs: {shows} in {_SUBJECTS[key]}.")
    return [*lines, left_in]


def findings(view: AnalysisView) -> Facts:
    reasons = view.under_way()
    parts = {
        "Coefficients": _coefficients(view),
        "Variance": _variance(view),
        "First stage": _first_stage(view),
        "Outliers": _outliers(view),
        "At the end": [f"A change may be under way: {reasons}." * bool(reasons)],
    }
    return [
        ("" if i else label, line)
        for label, lines in parts.items()
        for i, line in enumerate(filter(None, lines))
    ]
