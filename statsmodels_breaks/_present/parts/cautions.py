"""Why a verdict or an estimate may not hold, each with its remedy, under a fixed key."""

import math
from collections.abc import Sequence

import numpy as np

from ..._common.messages import listing, plural, quoted
from ..._common.sample import Sample
from ..._inference.engine.draws.doubts import doubts_about
from ..._inference.engine.draws.drawn import Drawn
from ..._inference.engine.fit.blocks import WEAK_F, Strength
from ..._inference.engine.fit.dummies import steps_near_breaks
from ..._inference.engine.fit.fit_request import FitRequest
from ..._inference.engine.fit.two_stage import FirstStageChoice
from ..._inference.engine.request.options import Options, shortest_regime
from ..._inference.engine.request.regimes import edges_of
from ..._inference.engine.statistics.serial import SERIAL_LEVEL
from ..._inference.engine.statistics.testing import Outcome
from ..._inference.inquiries.tests import Evidence, hac_outcome
from ..._inference.procedures.breaks import BreakTest
from ..._inference.procedures.diagnosis.evidence import HIGH_LEVERAGE, Diagnosis
from ..._inference.procedures.diagnosis.overlap import overlaps
from ..._inference.procedures.diagnosis.residuals import ResidualSigns
from ..._inference.procedures.estimates import Estimates
from ..._inference.procedures.instruments import InstrumentChecks
from ..._inference.procedures.selection.count import Selection
from .facts import date_list
from .formats import movement, percent

Cautions = dict[str, str]
# Each regime is tested, and J rejects too often in short ones.
_J_LEVEL = 0.01
# With this many times the variance, a break needs twice the sample to be seen.
_NOISY = 2.0
# Below this root, a difference between the p-values with and without a sieve is mere noise.
_LEAST_PERSISTENCE = 0.2
_HAC = "cov_type='HAC'"
# From the manual's simulations.
_ASYMPTOTIC_SIZES = {
    "wald": "sup-Wald rejected a true null in 37% of samples at T = 120, and 10% at T = 480",
    "f": "sup-F rejected a true null in 5% to 8% of samples, and in 92% under persistent errors",
    "blend": "the HAC sup-Wald rejected a true null in 60% of samples under persistent errors",
    "bai-perron": "supF(1) with HAC rejected a true null in 75% of samples under persistent errors",
}


def _without_overlaps(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The regimes of an equation and of its first stage may nearly coincide."""
    merged: list[tuple[int, int]] = []
    for start, stop in sorted(spans):
        if merged and start < merged[-1][1]:
            earlier_start, earlier_stop = merged.pop()
            merged.append((earlier_start, max(stop, earlier_stop)))
        else:
            merged.append((start, stop))
    return merged


def of_weak_instruments(sample: Sample, weak: list[Strength], remedy: str) -> Cautions:
    spans: dict[str, list[tuple[int, int]]] = {}
    for own in weak:
        spans.setdefault(own.name, []).append((own.start, own.stop))
    places = "; ".join(
        f"{name} in {listing(sample.span(*span) for span in _without_overlaps(own))}"
        for name, own in spans.items()
    )
    text = f"The instruments are weak (effective or conditional F below {WEAK_F:g}) for {places}."
    return {"weak_instruments": f"{text} {remedy}"} if weak else {}


def _of_the_limit(options: Options, first_stage: tuple[FirstStageChoice, ...]) -> Cautions:
    if options.bootstrap is not None:
        return {}
    kind: str = "blend" if options.blends else options.statistic
    if kind == "bai-perron":
        kind = {"HC0": "wald", "nonrobust": "f"}.get(options.cov_type, kind)
    size = _ASYMPTOTIC_SIZES[kind]
    text = f"These p-values are asymptotic. In simulations at the 5% level, {size}."
    if any(choice.breakpoints for choice in first_stage):
        text += " Here they are invalid even in the limit, since the first stage breaks."
    return {"asymptotic": f"{text} For a decision, use bootstrap='auto'."}


def of_serial_correlation(pvalue: float) -> Cautions:
    text = (
        f"The residuals show serial correlation (p = {pvalue:.1g}), under which changes are found "
        f"that are not there. Use {_HAC}, or add lags to the model."
    )
    return {"serial_correlation": text} if pvalue < SERIAL_LEVEL else {}


def of_a_unit_root(root: float) -> Cautions:
    text = (
        f"The errors may have a unit root (largest root {root:.2f}). The relation may then be "
        "spurious, and neither break tests nor standard errors hold, even with HAC. Write the "
        "model in differences."
    )
    return {"unit_root": text}


def of_an_overlap(sample: Sample) -> Cautions:
    cause = "The left side spans several periods, so the errors overlap."
    if not overlaps(sample):
        cause = (
            "The left side seems to span several periods or to answer slowly, so the errors "
            "overlap; at worst they wander, and the relation is spurious."
        )
    text = (
        f"{cause} Their slow swings can pass for breaks, and make standard errors too small. Keep "
        "the model as it is, and use HAC with as many lags as overlap. For an impulse response, "
        "put y itself on the left and use local_projections(shock, horizons)."
    )
    return {"overlap": text}


def of_a_season(season: tuple[str, str] | None) -> Cautions:
    if season is None:
        return {}
    name, term = season
    text = (
        "The residuals have a season, which hides breaks and spoils forecasts. Add a dummy for "
        f"each {name}, such as {term}, and name it in nonbreaking=[...]."
    )
    return {"seasonal": text}


def of_the_residuals(sample: Sample, signs: ResidualSigns | None) -> Cautions:
    found = Cautions()
    if overlaps(sample) or (signs and signs.answers_slowly):
        found |= of_an_overlap(sample)
    elif signs and signs.unit_root is not None:
        found |= of_a_unit_root(signs.unit_root)
    if signs:
        found |= of_a_season(signs.season)
    if signs and signs.variance:
        shift = signs.variance
        found["variance_break"] = (
            f"The error variance seems to have changed about {sample.label(shift.point - 1)}: the "
            f"shocks' deviation {movement([shift.before, shift.after])}. That is a question "
            "apart from the coefficients. Test and date it with the fit's test_variance()."
        )
    return found


def of_the_data(sample: Sample, options: Options, diagnosis: Diagnosis) -> Cautions:
    found = of_the_residuals(sample, diagnosis.signs)
    if diagnosis.noise_ratio > _NOISY:
        found["second_stage_noise"] = (
            f"The second stage's residuals have {diagnosis.noise_ratio:.1f} times the variance of "
            "the equation's errors, since they hold the first stage's too. That hides breaks and "
            "blurs their dates. Use estimator='iv'."
        )
    if diagnosis.feedback:
        found["feedback"] = (
            f"Persistent columns answer to past errors ({quoted(diagnosis.feedback)}), which this "
            "test ignores, so it finds breaks that are not there. Use bootstrap='system'."
        )
    found |= of_serial_correlation(diagnosis.serial_pvalue)
    if diagnosis.dominant:
        other = f", or use {_HAC}" if options.cov_type != "HAC" else ""
        found["dominant_observations"] = (
            f"The data of {listing(map(sample.label, diagnosis.dominant))} dominate their regime, "
            "so the result may rest on them alone. Give each such period a dummy "
            f"and name it in nonbreaking=[...]{other}."
        )
    if diagnosis.at_edge:
        shortest = shortest_regime(options.trim, sample.nobs)
        is_late = sample.nobs - max(diagnosis.at_edge) < 2 * shortest
        near_the_end = "; for a change near the end, use test_end" if is_late else ""
        found["edge"] = (
            "A date or a peak lies at or next to the edge of what trim allows "
            f"({date_list(sample, tuple(diagnosis.at_edge))}), so a change may lie beyond it. "
            f"Try a smaller trim{near_the_end}."
        )
    remedy = (
        "The test then has little power, and the usual intervals for the coefficients mislead. "
        "Report the fit's weak_iv_conf_set(name)."
    )
    found |= of_weak_instruments(sample, diagnosis.weak, remedy)
    if diagnosis.crowded:
        counts = dict.fromkeys(diagnosis.crowded, 3)
        found["first_stage_breaks"] = (
            f"The first stage of {quoted(diagnosis.crowded)} breaks more often than the two times "
            "that the pre-test allows, and a break left out there can pass for one in the "
            f"equation. Pass rf_breaks={counts}, or more."
        )
    return found


def of_the_draws(options: Options, outcomes: Sequence[Drawn], alpha: float) -> Cautions:
    found = {}
    explosive = [o.explosive_root for o in outcomes if o.explosive_root is not None]
    if options.bootstrap is not None and 1 / (options.draws + 1) > alpha:
        enough = math.ceil(1 / alpha) - 1
        remedy = f"reps={enough}" if options.given_weights is None else f"{enough} rows of weights"
        found["few_draws"] = (
            f"With {plural(options.draws, 'draw')} no test can reject at the {percent(alpha)} "
            f"level. Use at least {remedy}."
        )
    if options.bootstrap == "auto" and explosive:
        is_hac = options.cov_type == "HAC"
        other = "Use more observations" if is_hac else "Compare the robust p-value"
        found["explosive"] = (
            f"The fitted model is explosive (largest root {max(explosive):.3f}), so WF took the "
            f"place of WR, and in small samples it tends to reject too often. {other}, or "
            "write the model in differences."
        )
    return found


def _of_the_robust_test(outcome: Outcome, evidence: Evidence, alpha: float) -> Cautions:
    robust = None if evidence.robust is None else evidence.robust.outcome
    return of_two_verdicts(outcome.rejects(alpha), robust.rejects(alpha)) if robust else {}


def of_two_verdicts(rejects: bool, robust_rejects: bool) -> Cautions:
    if rejects == robust_rejects:
        return {}
    text = (
        "The robust test does not reject, so this rejection may come from serial correlation or "
        "outliers."
        if rejects
        else "The robust test rejects. This one does not, and has less power where regimes are "
        "short or errors correlated."
    )
    return {"robust_verdict": f"{text} Report the test with {_HAC}."}


def _of_persistence(outcome: Outcome, evidence: Evidence, alpha: float) -> Cautions:
    pvalue = evidence.pvalue_without_sieve
    if pvalue is None or pvalue > alpha or outcome.persistence is None:
        return {}
    if outcome.persistence.root < _LEAST_PERSISTENCE:
        return {}
    known = (
        "" if outcome.known_dates else ", as has test_breaks(at=[...]) at a date known beforehand"
    )
    text = (
        f"The statistic is large (p = {pvalue:.2g} if the errors were independent), but the "
        f"residuals are so persistent (largest root {outcome.persistence.root:.2f}) that it "
        "does not reject: these data cannot tell a break from slow swings. A longer sample "
        f"has more power{known}."
    )
    return {"persistence": text}


def of_hidden_breaks(by_bic: int, allowed: int, by_test: bool = False) -> Cautions:
    """For a HAC test that does not reject."""
    sign = f"BIC favours {by_bic} breaks" if by_bic > allowed else "A test finds a further break"
    text = (
        f"{sign}, and to the HAC test those beyond its alternative look "
        f"like persistence, which may be why it does not reject. Use analyze()."
    )
    return {"hidden_breaks": text} if by_bic > allowed or by_test else {}


def of_a_test(sample: Sample, test: BreakTest, evidence: Evidence, alpha: float) -> Cautions:
    options = test.options
    outcome = test.outcome
    found = _of_the_limit(options, test.first_stage) | _of_the_robust_test(outcome, evidence, alpha)
    hac = hac_outcome(test, evidence.robust)
    if hac and hac.draws is not None and not hac.rejects(alpha):
        by_bic = evidence.diagnosis.bic_breaks
        found |= of_hidden_breaks(by_bic, outcome.k, evidence.rejects_one_more)
    found |= _of_persistence(outcome, evidence, alpha)
    found |= of_the_data(sample, options, evidence.diagnosis)
    return found | doubts_about(outcome, sample) | of_the_draws(options, [outcome], alpha)


def _of_the_counts(selection: Selection) -> Cautions:
    criterion = "bic" if selection.method == "sequential" else selection.method
    tested = selection.count("sequential")
    least = selection.count(criterion)
    if tested == least:
        return {}
    reason = "The criteria count too many under serial correlation, and tests miss small breaks"
    if least < tested:
        reason = "A criterion charges for every coefficient, so it misses a break in few of them"
    remedy = "Report both counts"
    if selection.options.cov_type != "HAC":
        if least < tested:
            reason += "; tests without HAC count too many under serial correlation"
        remedy = f"Prefer the tests with {_HAC}, and report both counts"
    counts = f"{plural(tested, 'break')} and {criterion.upper()} chooses {least}"
    return {"counts_disagree": f"The sequential tests choose {counts}. {reason}. {remedy}."}


def _of_a_count_of_none(selection: Selection) -> Cautions:
    """Where a test against any count rejects all the same."""
    rejecting = [name for name, (_, p, _) in selection.maxima.items() if p <= selection.alpha]
    if not rejecting or selection.breakpoints:
        return {}
    hiding = "Breaks that undo each other can hide from a test for one."
    if selection.method != "sequential":
        advice = "A criterion misses small breaks. Compare method='sequential'."
    elif selection.options.counts_from_udmax:
        advice = "The count follows UDmax, which favours few breaks. Look at against_none."
    elif selection.options.cov_type == "HAC":
        advice = f"{hiding} Look at against_none."
    else:
        advice = f"{hiding} Use {_HAC}, whose count starts from UDmax."
    verb = "rejects" if len(rejecting) == 1 else "reject"
    text = f"{' and '.join(rejecting)} {verb} stability, but no break was chosen. {advice}"
    return {"hidden_breaks": text}


def of_a_selection(sample: Sample, selection: Selection, evidence: Evidence) -> Cautions:
    options = selection.options
    alpha = selection.alpha
    steps = list(filter(None, selection.steps))
    found = _of_the_limit(options, selection.first_stage)
    if selection.decisive:
        found |= _of_the_robust_test(selection.decisive, evidence, alpha)
        found |= _of_persistence(selection.decisive, evidence, alpha)
    found |= _of_the_counts(selection)
    tested = selection.count("sequential")
    if {f"{tested} against {tested + 1}", "more than one break"}.intersection(selection.left_out):
        found["untested_count"] = (
            "The tests stop at one that cannot be made (see the notes), so there may be more "
            "breaks. Leave that stretch out with subset."
        )
    found |= _of_a_count_of_none(selection)
    found |= of_the_data(sample, options, evidence.diagnosis)
    return found | selection.warnings(sample) | of_the_draws(options, steps, alpha)


def _of_steps_near_breaks(sample: Sample, request: FitRequest) -> Cautions:
    near = steps_near_breaks(sample, request.breakpoints) if sample.has_data else {}
    kinds = dict(zip(request.breakpoints, request.kinds, strict=False))
    steps = tuple(step for point, step in near.items() if "jump" in kinds.get(point, ["jump"]))
    text = (
        f"A break lies next to a nonbreaking dummy's step, after {date_list(sample, steps)}, so a "
        "few periods alone divide the shift between the dummy and the constant, and neither can "
        "be trusted. If the break is at the step, name the constant in nonbreaking=[...] too."
    )
    return {"step_at_break": text} if steps else {}


def of_a_fit(
    sample: Sample,
    estimates: Estimates,
    checks: InstrumentChecks | None,
    signs: ResidualSigns | None,
) -> Cautions:
    found = of_the_residuals(sample, signs)
    request = estimates.request
    high = [
        f"regime {i} (leverage {leverage:.2f})"
        for i, leverage in enumerate(estimates.leverages, start=1)
        if leverage > HIGH_LEVERAGE
    ]
    if high and request.covariance.cov_type not in ("nonrobust", "HC3"):
        remedy = "Use cov_type='HC3'"
        if request.covariance.cov_type == "HAC":
            remedy = "Compare cov_type='HC3', or give that period a nonbreaking dummy"
        found["dominant_observations"] = (
            f"One observation dominates {listing(high)}, so robust standard errors there can be "
            f"far too small. {remedy}."
        )
    lengths = np.diff(edges_of(request.breakpoints, sample.nobs))
    shortest = shortest_regime(request.trim, sample.nobs)
    if request.dates_estimated and request.breakpoints and shortest in lengths:
        found["edge"] = (
            "A regime is as short as trim allows, so its break may lie beyond the date shown. "
            "Try a smaller trim."
        )
    if checks is None:  # they need the data
        weak = [
            Strength(own.name, own.start, own.stop, own.f, own.f)
            for own in estimates.strength
            if own.f < WEAK_F
        ]
    else:
        weak = checks.weak
        rejected = (np.flatnonzero(checks.tests[:, 1] < _J_LEVEL) + 1).tolist()
        if rejected:
            found["overidentification"] = (
                f"Hansen's J rejects at the {percent(_J_LEVEL)} level in regime "
                f"{listing(rejected)}: an instrument is invalid there, or the regime holds a "
                "break. Drop the doubtful instruments, or allow for one more break."
            )
    remedy = "Report weak_iv_conf_set(name), since the usual intervals may mislead."
    found |= _of_steps_near_breaks(sample, request)
    return found | of_weak_instruments(sample, weak, remedy)
