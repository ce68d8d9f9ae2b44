"""What an analysis found, in words for someone who knows regression but no break test."""

import numpy as np

from ..._common.messages import listing, plural
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..._inference.analysis.as_written import splits_the_first_stage
from ..._inference.analysis.coefficients import NEAR_ALPHA
from ..._inference.analysis.record import Departure, Effect
from ..._inference.engine.request.trend import constant_column, trend_columns
from ..._inference.engine.statistics.error_sizes import FEWEST_OBSERVATIONS
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.variance import VarianceTest
from ..parts.dates import run_text, set_text
from ..parts.facts import Facts, date_list, under_one_label
from ..parts.formats import column_format, movement, percent
from ..parts.logarithms import logarithm_of_a_level
from ..parts.notes import kinks_in_gaps_notes
from ..parts.terms import folded, terms_of_dummies
from ..parts.units import variable_name
from .units import rates, shift, time_unit, trend_step
from .view import AnalysisView

_NO_RELATION = "The errors may have a unit root, and then there is no stable relation to test."
# From this root on, tests that ignore it reject in over a fifth of stable samples.
_MISLEADS = 0.25
# Below this, a root that passes for one says only that the sample is short.
_PLAINLY_WANDERS = 0.85
# More coefficients than this are only named.
_MOST_MOVEMENTS = 3
# By whether a trend bends, and whether it jumps: the verb, and what did not happen.
_SHAPES = {
    (True, False): ("bent", ", without a jump"),
    (False, True): ("jumped", ", without a change of slope"),
    (True, True): ("bent and jumped", ""),
}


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
    shape: tuple[str, str] = ("changed", ""),
) -> str:
    evidence = view.evidence(pvalue)
    verb, rest = shape
    verb = verb.capitalize() if verdict == "clear" else f"Possibly {verb}"
    if verdict == "none":
        return f"No evidence of change ({evidence})."
    if len(points) == 1:
        return f"{verb} after {_dated(view, points[0], profiles[0], f'; {evidence}')}{rest}."
    return f"{verb} {'twice' if len(points) == 2 else f'{len(points)} times'} ({evidence}){rest}."


def _shape(view: AnalysisView) -> tuple[str, str]:
    """The verb for breaks that are all of one kind."""
    kinds = set(view.analysis.coefficients.kinds)
    if view.subject == "trend" and view.analysis.form == "differences":
        return "bent", ""
    if len(kinds) != 1:
        return "changed", ""
    (kind,) = kinds
    if "others" not in kind:
        return _SHAPES["kink" in kind, "jump" in kind]
    return "changed", ""


def _is_alone(view: AnalysisView) -> bool:
    """Whether the model has no term but its constant and its trend."""
    return len(view.kept.exog_names) == (2 if view.line else 1)


def _slope(view: AnalysisView, regimes: slice) -> str:
    """The trend's slope in one regime or two. It is y's own only if nothing else moves y."""
    kept = view.kept
    table = view.fit.coefficients
    line = view.line
    subject = "The trend's slope" if line else "The drift"
    if not _is_alone(view):
        subject = f"With the other terms held fixed, {subject.lower()}"
    elif logarithm_of_a_level(kept):
        subject = "Growth"
    else:
        subject = "Its slope" if line else "Its drift"
    if line:
        slopes = table.params[table.numbers[regimes, line.trend]] * trend_step(kept, line)
    else:
        assert view.drifts
        slopes = view.drifts.per_period[regimes]
    return f"{subject} {rates(kept, slopes)}."


def _shift_in_level(kept: Sample, effect: Effect) -> str:
    text = f"The level {shift(kept, effect.size)}"
    if effect.lasting is None:
        return f"{text} at once, which lags of y carry on."
    if effect.lasting == effect.size:
        return f"{text}."
    return f"{text} at once, and in the long run it {shift(kept, effect.lasting)}."


def _effect(kept: Sample, effect: Effect) -> str:
    """What a break did to the left side."""
    if not effect.size:
        return ""
    if effect.meaning == "level":
        return _shift_in_level(kept, effect)
    subject = f"With the regressors as they were after the break, {variable_name(kept)}"
    when = "at once" if effect.meaning == "jump" else "on average"
    return f"{subject} {shift(kept, effect.size)} {when}."


def _weak_beside(view: AnalysisView, which: int) -> set[int]:
    """The regimes whose instruments are the reason that nothing is said to move at a break."""
    if view.analysis.moved[which]:
        return set()
    return {which, which + 1} & set(view.analysis.weak_regimes)


def _unidentified(view: AnalysisView) -> str:
    breaks = range(len(view.analysis.coefficients.breakpoints))
    regimes = {regime for which in breaks for regime in _weak_beside(view, which)}
    if not regimes:
        return ""
    spans = view.fit.spans
    starts = [spans[regime][0] for regime in sorted(regimes) if regime - 1 not in regimes]
    stops = [spans[regime][1] for regime in sorted(regimes) if regime + 1 not in regimes]
    places = " and ".join(map(view.kept.span, starts, stops))
    return f"In {places} the instruments are too weak to say what moved."


def _movements(view: AnalysisView, which: int) -> list[str]:
    if _weak_beside(view, which):
        return []
    kept = view.kept
    table = view.fit.coefficients
    pair = slice(which, which + 2)
    columns = [kept.exog_names.index(name) for name in view.analysis.moved[which]]
    in_differences = view.analysis.form == "differences"
    constant = constant_column(kept)
    n_rising = np.all(np.diff(kept.exog, axis=0) > 0, axis=0).sum()
    # Beside another function of time, such as its square, the trend's coefficient is no slope.
    sloping = None
    if view.line and n_rising < 2:
        sloping = view.line.trend
    elif view.drifts:
        sloping = constant
    # Beside a trend, the constant is the line's value at year 0, which tells nothing.
    unnamed = {sloping, constant if n_rising or trend_columns(kept) else None}
    named = [column for column in columns if column not in unnamed]
    sentences = [_slope(view, pair)] if sloping in columns else []
    if len(named) > _MOST_MOVEMENTS:
        terms = folded(kept, [kept.exog_names[column] for column in named])
        sentences.append(f"These moved: {listing(terms, 99)}.")
    elif named:
        paths = {kept.exog_names[c]: table.params[table.numbers[pair, c]] for c in named}
        movements = (f"{name} {movement(path)}" for name, path in paths.items())
        sentences.append(f"{'; '.join(movements)}.")
    elif not columns and kept.n_breaking > 1:
        sentences.append("No single coefficient stands out.")
    is_told = kept.n_breaking == 1 and named == [constant] and not logarithm_of_a_level(kept)
    if view.analysis.effects and not (in_differences or is_told):
        sentences.append(_effect(kept, view.analysis.effects[which]))
    return list(filter(None, sentences))


def _wandering(view: AnalysisView) -> str:
    if view.overlaps:
        return "Slow swings in the errors may pass for a change."
    return _NO_RELATION


def _season(view: AnalysisView) -> list[str]:
    yearly = view.analysis.coefficients.yearly
    if not yearly:
        return []
    return [f"The shifts after {date_list(view.kept, yearly)} recur each year: they are a season."]


def _other_explanation(view: AnalysisView) -> str:
    finding = view.analysis.coefficients
    alpha = view.analysis.alpha
    if finding.yearly:
        return "The season may be all that the tests see."
    if view.analysis.is_curved:
        return "A smooth curve would explain the data better than these breaks do."
    if finding.has_unit_root:
        return _wandering(view)
    root = finding.root
    if root and root >= 2 * _MISLEADS:
        return f"Slow swings in the errors (root {root:.2f}) would also explain the data."
    if min(finding.f_pvalue, finding.wald_pvalue) <= alpha:
        return (
            "One of two tests rejects. Missing lags, or errors whose size varies with the "
            "regressors, would also explain the data."
        )
    if finding.pvalue > NEAR_ALPHA * alpha:
        return "The breaks fit well, but the tests cannot tell them from slow swings."
    return "Chance would also explain the data."


def _without_a_change(view: AnalysisView, verdict: str) -> list[str]:
    finding = view.analysis.coefficients
    kept = view.kept
    lines = [f"{verdict} {_slope(view, slice(1))}" if view.line and _is_alone(view) else verdict]
    if finding.likeliest:
        lines.append(f"If it changed, then most likely after {kept.label(finding.likeliest - 1)}.")
    if finding.root and finding.root >= max(_MISLEADS, 2 / np.sqrt(kept.nobs)):
        subject = "changes" if view.analysis.form == "differences" else "errors"
        lines[-1] += f" The {subject} are persistent (root {finding.root:.2f}),"
        lines[-1] += " which would mislead plain tests."
    return lines


def _coefficients(view: AnalysisView) -> list[str]:
    finding = view.analysis.coefficients
    profiles = view.analysis.profiles
    points = finding.breakpoints
    lines = [_changes(view, finding.verdict, finding.pvalue, points, profiles, _shape(view))]
    if not points:
        if finding.yearly:
            return ["No change but one that comes every year.", *_season(view)]
        return _without_a_change(view, lines[0])
    for which, (point, profile) in enumerate(zip(points, profiles, strict=True)):
        when = [f"After {_dated(view, point, profile)}."] if len(points) > 1 else []
        lines.append(" ".join(when + _movements(view, which)))
    lines.append(_unidentified(view))
    lines += kinks_in_gaps_notes(view.kept, view.fit.estimates)
    lines += _season(view)
    if finding.verdict == "possible":
        lines.append(_other_explanation(view))
    elif finding.has_unit_root:
        lines.append(_wandering(view))
    if view.analysis.is_gradual and view.analysis.form == "levels":
        lines.append("A steady trend would explain the data better than these breaks do.")
    if len(points) == finding.most:
        lines.append(f"The search stopped at {plural(finding.most, 'break')}; there may be more.")
    return lines


def variance_movement(test: VarianceTest, regimes: slice) -> str:
    """How the deviation moved; or the typical size, which the ranks follow, if the two disagree."""
    deviations = test.deviations[regimes]
    typical = test.typical_sizes[regimes]
    if test.by_ranks and np.any(np.diff(deviations) * np.diff(typical) < 0):
        return f"typical size {movement(typical)}, apart from a few large ones"
    return f"deviation {movement(deviations)}"


def _variance(view: AnalysisView) -> list[str]:
    test = view.analysis.variance
    verdict = view.analysis.verdicts["variance"]
    points = test.breakpoints
    lines = [_changes(view, verdict, test.robust_pvalue, points, test.profiles)]
    if len(points) > 1:
        pairs = zip(points, test.profiles, strict=True)
        lines += [f"After {_dated(view, *pair)}." for pair in pairs]
    if points:
        lines.append(f"The shocks' {variance_movement(test, slice(None))}.")
    if verdict == "possible":
        lines.append("Short bursts of volatility would also explain the data.")
    if points and view.analysis.coefficients.breakpoints and not test.mean_breaks:
        lines.append("That leaves out the coefficients' possible breaks, which may be its cause.")
    return lines


def _first_stage(view: AnalysisView) -> list[str]:
    kept = view.kept
    analysis = view.analysis
    lines = []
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
            fitted = f"with breaks after {date_list(kept, used.breakpoints)}"
            text += f" Fitted {fitted if used.breakpoints else 'as stable'}."
        lines.append(f"{name}: {text}")
    return lines


def _outliers(view: AnalysisView) -> list[str]:
    analysis = view.analysis
    left_in = ""
    if analysis.left_in:
        reason = "not rare enough"
        if view.kept.nobs - len(analysis.left_in) < FEWEST_OBSERVATIONS:
            reason = "too few observations would remain"
        if not analysis.outliers_sought:
            reason = "you did not ask to set them aside"
        left_in = f"Far out, but left in: {view.spans(analysis.left_in)} ({reason})."
    if not (analysis.outliers or analysis.shifts):
        return [left_in or ("None found." if analysis.outliers_sought else "None sought.")]
    them = "it" if len(analysis.outliers) == 1 else "them"
    whole = view.whole
    lines = []
    for own in analysis.shifts:
        on_balance = " on balance" if own.stop > own.start + 1 else ""
        dates = run_text(whole, own.start + 1, own.stop)
        lines.append(f"The level {shift(whole, own.size)}{on_balance} in {dates}.")
    jumps = {own.start for own in analysis.shifts if own.stop == own.start + 1}
    asked = "" if analysis.outliers_sought else ", as you asked"
    spikes = tuple(row for row in analysis.outliers if row not in {*jumps, *analysis.echoes})
    if spikes:
        verb = "was" if len(spikes) == 1 else "were"
        lines.append(f"{view.spans(spikes)} {verb} set aside{asked}.")
    if analysis.echoes:
        verb = "was" if len(analysis.echoes) == 1 else "were"
        lines.append(f"So {verb} {view.spans(analysis.echoes)}, whose lags hold those values.")
    for key, verdict in (analysis.with_outliers or {}).items():
        if verdict != analysis.verdicts[key]:
            shows = "no evidence of change" if verdict == "none" else f"a {verdict} change"
            subject = key.replace("_", " ")
            lines.append(f"With {them} left in, the verdict differs: {shows} in the {subject}.")
    return [*lines, left_in]


def _form(view: AnalysisView) -> list[str]:
    analysis = view.analysis
    root = analysis.levels_root
    if analysis.answers_slowly and analysis.form_asked == "auto" and not view.kept.endogenous:
        return ["The errors swing slowly, but this stays in levels, to keep your slopes."]
    if root is None:
        return []
    if analysis.form_asked == "differences":
        return ["As you asked, this is about the changes."]
    if root >= _PLAINLY_WANDERS:
        return [f"The errors wander (root {root:.2f}), so this is about the changes."]
    return [
        f"With a root of {root:.2f}, {view.kept.nobs} periods are too few to tell whether the "
        "errors return. To be safe, this is about the changes."
    ]


def _departure(view: AnalysisView, departure: Departure) -> str:
    """Such as "x has 0.66, and not 1.26"."""
    column = view.kept.exog_names.index(departure.name)
    table = view.fit.coefficients
    regimes = slice(None) if view.kept.breaking[column] else slice(1)
    name = departure.name
    scale = 1.0
    if view.line and column == view.line.trend:  # as in the table of coefficients
        periods, unit = time_unit(view.kept)
        scale = periods * trend_step(view.kept, view.line)
        name = f"{name}, {unit},"
    own = scale * table.params[table.numbers[regimes, column]]
    written = scale * np.array(departure.by_regime[regimes])
    overall = scale * departure.overall
    sizes = np.abs([*own, *written, overall])
    write = column_format(sizes, 0, [sizes.max() / 10, 10 * np.abs(own - written).max()])
    text = f"{name} has {', '.join(map(write, written))}"
    if len(own) > 1:
        text += f" by regime ({write(overall)} without breaks)"
    return f"{text}, and not {', '.join(map(write, own))}"


def _as_written(view: AnalysisView) -> list[str]:
    analysis = view.analysis
    if not analysis.departures:
        return []
    conditions = []
    if analysis.form == "differences":
        conditions.append("in levels")
    if analysis.outliers:
        conditions.append("with all periods")
    if splits_the_first_stage(analysis.request):
        conditions.append("with a stable first stage")
    terms = terms_of_dummies(view.kept)
    slopes = [own for own in analysis.departures if own.name not in terms]
    shown = slopes[:_MOST_MOVEMENTS] or [analysis.departures[0]]
    figures = "; ".join(_departure(view, own) for own in shown)
    text = f"{' and '.join(conditions).capitalize()}, as you wrote the model, {figures}."
    others = [own.name for own in (*slopes, *analysis.departures) if own not in shown]
    if others:
        text += f" These differ too: {listing(folded(view.kept, others), 3)}."
    return [text]


def findings(view: AnalysisView) -> Facts:
    reasons = view.under_way()
    parts = {
        "Form": _form(view),
        view.subject.capitalize(): _coefficients(view),
        "Variance": _variance(view),
        "First stage": _first_stage(view),
        "Outliers" if view.analysis.form == "levels" else "Shocks": _outliers(view),
        "As written": _as_written(view),
        "At the end": [f"A change may be under way: {reasons}."] if reasons else [],
    }
    return [row for label, lines in parts.items() for row in under_one_label(label, lines)]
