"""The summary of an intervention's effect."""

import math
from collections.abc import Callable

import numpy as np

from ..._common.messages import listing, plural
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.impact.effects import Impact
from ..._inference.impact.history import HistorySigns
from ..._inference.procedures.diagnosis.overlap import overlaps
from ..._inference.procedures.forecasting.errors import lags_of_y
from ..parts.cautions import Cautions, of_a_season, of_weak_instruments
from ..parts.formats import interval_header, percent
from ..parts.logarithms import logarithm_of
from ..parts.tables import Report, Table, caution_tables
from ..parts.units import as_argument, per_period, period_name
from .units import effects_by_name, observed_values, shares, totals


def _of_wandering_errors(impact: Impact) -> Cautions:
    remedy = "They hold better with controls that wander as y does, and for an early end."
    if impact.order == 0:
        remedy = "Leave order out."
    text = (
        "The earlier errors may never return to the fitted line, and then the intervals are too "
        f"narrow. {remedy}"
    )
    return {"unit_root": text}


def of_an_impact(sample: Sample, impact: Impact, signs: HistorySigns) -> Cautions:
    found = of_a_season(signs.season)
    if signs.last_break is not None:
        found["unstable_history"] = (
            f"The earlier periods hold a break of their own, after "
            f"{sample.label(signs.last_break - 1)}, so they are no steady guide to the later ones. "
            f"Make the model with subset=slice({as_argument(sample, signs.last_break)}, None)."
        )
    if signs.is_gradual:
        found["gradual"] = (
            "The earlier periods drift, and the model has no term for that, so the drift counts "
            "as an effect. Add trend() to the model."
        )
    elif overlaps(sample):
        found["overlap"] = (
            "The left side spans several periods, so those about the start mix before and after, "
            "and the intervals may be too narrow. Put the variable itself on the left."
        )
    elif signs.wanders:
        found |= _of_wandering_errors(impact)
    if signs.outliers:
        found["dominant_observations"] = (
            f"Some earlier periods are far out ({listing(map(sample.label, signs.outliers))}), "
            "which bends the counterfactual and widens its band. Leave them out with subset."
        )
    remedy = "The counterfactual is then unreliable. Use stronger instruments."
    return found | of_weak_instruments(sample, signs.weak, remedy)


def _writer(figures: Floats, unit: str = "", digits: int = 2) -> Callable[[float], str]:
    """With digits enough to show the interval's width, and no more than that."""
    width = abs(figures[2] - figures[1])
    sizes = [size for size in (width / 2, abs(figures[0])) if 0 < size < math.inf]
    finest = max(min(sizes, default=1), width / 100 if width < math.inf else 0)
    decimals = digits - 1 - math.floor(math.log10(finest))

    def write(value: float) -> str:
        if not -10 < decimals < 9 or not abs(value) < 1e15:
            return f"{value:.3g}{unit}"
        return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}{unit}"

    return write


def _amount(figures: Floats, alpha: float, words: tuple[str, str], unit: str = "") -> str:
    """Such as "18% lower (95%: 12% to 24%", with the bracket left open."""
    write = _writer(figures, unit)
    estimate, lower, upper = figures
    fall, rise = words
    if lower * upper > 0:
        least, most = sorted(np.abs([lower, upper]))
        bounds = f"{write(least)} to {write(most)}"
    else:
        bounds = f"{write(-lower)} {fall} to {write(upper)} {rise}"
    direction = fall if estimate < 0 else rise
    return f"{write(abs(estimate))} {direction} ({percent(1 - alpha)}: {bounds}"


def _in_level(sample: Sample, figures: Floats, alpha: float) -> str:
    log = logarithm_of(sample)
    if log:
        return _amount(100 * log.share(figures), alpha, ("lower", "higher"), "%")
    return _amount(figures, alpha, ("lower", "higher"))


def _on_average(sample: Sample, impact: Impact) -> str:
    evidence = "p < 0.001" if impact.pvalue < 0.001 else f"p = {impact.pvalue:.2g}"
    observed = observed_values(sample, impact).mean()
    differences = totals(sample, impact)[-1] / (impact.stop - impact.start)
    write = _writer(differences)
    levels = f"{write(observed)} {per_period(sample)} against {write(observed - differences[0])}"
    has_share = np.all(sample.y > 0) and observed > differences[2] and "log" not in sample.y_name
    if has_share:
        relative = 100 * shares(sample, impact)
        direction = "less" if relative[0] < 0 else "more"
        levels += f", or {_writer(relative, '%')(abs(relative[0]))} {direction}"
    return f"{_in_level(sample, impact.average, impact.alpha)}; {evidence}): {levels}."


def _course(sample: Sample, impact: Impact) -> str:
    """The line through the gaps. Its slope is told only where it stands out."""
    began = f"It began at {_in_level(sample, impact.step, impact.alpha)})"
    slope, lower, upper = impact.slope
    if lower * upper <= 0:
        return f"{began}, with no clear trend after that."
    log = logarithm_of(sample)
    if log:  # the change in percent from the first period to the last
        periods = sample.periods[impact.stop - 1] - sample.periods[impact.start]
        size = 100 * log.undone(impact.step[0]) * log.share(slope * periods) / periods
        unit = " points"
    else:
        size = slope
        unit = ""
    amount = _writer(impact.slope * size / slope, unit)(abs(size))
    if impact.step[0] * impact.average[0] < 0:
        verb = "fell" if slope < 0 else "rose"
    else:
        verb = "the gap widened" if slope * impact.step[0] > 0 else "the gap narrowed"
    return f"{began}, and {verb} by {amount} {per_period(sample)}."


def _against(sample: Sample, impact: Impact) -> str:
    errors = f"AR errors (root {impact.root:.2f})" if impact.order else "uncorrelated errors"
    periods = f"{impact.start} earlier {period_name(sample)}s"
    return f"The {periods}, carried on by the model with {errors}."


def _findings(sample: Sample, impact: Impact) -> list[tuple[str, str]]:
    count = impact.stop - impact.start
    rows = [("On average" if count > 1 else "The effect", _on_average(sample, impact))]
    if count > 1:
        total = _amount(totals(sample, impact)[-1], impact.alpha, ("less", "more"))
        rows.append(("In all", f"{total}) in {plural(count, period_name(sample))}."))
        rows.append(("Its course", _course(sample, impact)))
    return [*rows, ("Against", _against(sample, impact))]


def _table(sample: Sample, impact: Impact) -> Table:
    effects = effects_by_name(sample, impact)
    if impact.stop - impact.start == 1:
        effects = {name: effects[name] for name in ("average", "relative")}
    effects = {name: own for name, own in effects.items() if not np.isnan(own[0])}
    rows = [[name, *map(_writer(figures, digits=3), figures)] for name, figures in effects.items()]
    return Table(rows, ["", "estimate", *interval_header(impact.alpha)], "Effects")


def _assumptions(sample: Sample) -> list[str]:
    own_lags = [sample.exog_names[column] for column in lags_of_y(sample)]
    others = [
        name
        for name, column in zip(sample.exog_names, sample.exog.T, strict=True)
        if np.ptp(column) > 0 and name not in own_lags
    ]
    text = "The effect is all that changed at the start, whatever its cause."
    if own_lags:
        text += f" The counterfactual feeds its own values into {listing(own_lags, 5)}."
    if others:
        text += (
            f" It rests on the observed {listing(others, 5)}. Regressors must not themselves "
            "answer to the intervention."
        )
    notes = [text]
    if sample.endogenous:
        excluded = listing(sample.instrument_names[column] for column in sample.excluded)
        notes.append(
            f"With the instruments {excluded}, the effect is the shift of the equation at the "
            f"observed {listing(sample.endogenous_names)}."
        )
    return notes


def summarise_impact(sample: Sample, impact: Impact, signs: HistorySigns) -> Report:
    title = f"The effect on {sample.y_name}, {sample.span(impact.start, impact.stop)}"
    tables = [
        Table(_findings(sample, impact), title=title),
        _table(sample, impact),
        *caution_tables(of_an_impact(sample, impact, signs)),
    ]
    method = (
        f"The intervals allow for the shocks to come and for the estimates, from {impact.start} "
        "observations. Their coverage rests on simulation."
    )
    return Report(tables, [*_assumptions(sample), method, *sample.notes])
