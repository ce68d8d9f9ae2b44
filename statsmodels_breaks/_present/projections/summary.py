"""The summary of local projections."""

import numpy as np

from ..._common.messages import listing, plural
from ..._common.sample import Sample
from ..._common.types import Ints
from ..._inference.engine.fit.blocks import WEAK_F
from ..._inference.procedures.projections.clearing import ratio
from ..._inference.procedures.projections.dates import MOST_DATES
from ..._inference.procedures.projections.projection import COLUMNS, Projection
from ..parts.cautions import Cautions
from ..parts.formats import column_format, percent, two_digits
from ..parts.tables import Report, Table, caution_tables
from ..parts.units import period_name

_MOST_ROWS = 13


def subject(sample: Sample, projection: Projection) -> str:
    if projection.cumulative == "both":
        return f"The multiplier of {projection.shock} on {sample.y_name}"
    kind = "cumulative response" if projection.cumulative else "response"
    return f"The {kind} of {sample.y_name} to {projection.shock}"


def sides(sample: Sample, projection: Projection) -> list[str]:
    return [sample.span(0, projection.point), sample.span(projection.point, sample.nobs)]


def _runs(horizons: Ints) -> str:
    """Such as "0 to 2, 7"."""
    runs = np.split(horizons, np.flatnonzero(np.diff(horizons) > 1) + 1)
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)


def _of_weak_sides(sample: Sample, projection: Projection) -> Cautions:
    if projection.effective_f is None:
        return {}
    places = []
    is_weak = projection.effective_f[:, 1:].T < WEAK_F
    for span, flags in zip(sides(sample, projection), is_weak, strict=True):
        if flags.all():
            places.append(f"in {span}")
        elif flags.any():
            places.append(f"in {span} (horizon {_runs(np.flatnonzero(flags))})")
    text = (
        f"The instruments are weak (effective F below {WEAK_F:g}) {' and '.join(places)}. The "
        "responses and bands there may mislead, and a change is hard to see. Use stronger "
        "instruments, or the response to the instrument itself."
    )
    return {"weak_instruments": text} if places else {}


def of_a_projection(sample: Sample, projection: Projection) -> Cautions:
    found = _of_weak_sides(sample, projection)
    if projection.dominant:
        found["dominant_observations"] = (
            f"A few shocks ({listing(map(sample.label, projection.dominant))}) carry the response "
            "on their side of the date. The test then has little power, and standard errors may "
            "be too small. Compare a model that leaves them out with subset."
        )
    foresight = projection.foresight
    if foresight is not None:
        names = [sample.instrument_names[column] for column in sample.excluded]
        shock = listing(names) if sample.endogenous else projection.shock
        found["predictable_shock"] = (
            f"Cleared of the controls, {shock} is still serially correlated "
            f"({foresight.correlation:.2f} at lag {foresight.lag}, p = {foresight.pvalue:.1g}). "
            "The response then mixes several periods' shocks, and the test and the bands may "
            f"mislead. Add more lags of {shock} and of {sample.y_name} to the model."
        )
    return found


def _when(sample: Sample, horizon: int) -> str:
    return f"{plural(horizon, period_name(sample))} on" if horizon else "on impact"


def _change(sample: Sample, projection: Projection) -> str:
    horizon = projection.clearest_horizon
    _, before, after, difference = projection.responses[horizon]
    write = column_format([before, after], 0, [difference, max(abs(before), abs(after))])
    return (
        f"Changed after {sample.label(projection.point - 1)} (p = {projection.pvalue:.3f}), most "
        f"clearly {_when(sample, horizon)}: from {write(before)} to {write(after)}."
    )


def _no_change(sample: Sample, projection: Projection) -> str:
    """With the differences that remain possible, where the response is clearest and at most."""
    horizon = int(np.abs(ratio(projection.responses[:, 0], projection.errors[:, 0])).argmax())
    bounds = np.array(projection.bands(projection.alpha))[:, :, -1]
    lower, upper = bounds[:, horizon]
    side, widest = np.unravel_index(np.abs(bounds).argmax(), bounds.shape)
    largest = float(bounds[side, widest])
    elsewhere = ""
    if widest != horizon:
        elsewhere = f", and {_when(sample, int(widest))} one of {two_digits(largest)}"
    write = column_format([lower, upper], 0, (upper - lower) / 2)
    date = sample.label(projection.point - 1)
    verdict = f"No evidence of change (p = {projection.pvalue:.2f})."
    at_the_date = f" That is for the likeliest date, {date}."
    if projection.is_date_known:
        verdict = f"No evidence of change after {date} (p = {projection.pvalue:.2f})."
        at_the_date = ""
    return (
        f"{verdict} The response is clearest {_when(sample, horizon)}, at "
        f"{two_digits(projection.responses[horizon, 0])}. There the data still allow a change of "
        f"{write(lower)} to {write(upper)}{elsewhere}.{at_the_date}"
    )


def _findings(sample: Sample, projection: Projection) -> list[tuple[str, str]]:
    verdict = _change if projection.rejects else _no_change
    rows = [("Response", verdict(sample, projection))]
    if projection.effective_f is not None:
        horizon = len(projection.responses) - 1 if projection.cumulative == "both" else 0
        whole, before, after = (f"{f:.1f}" for f in projection.effective_f[horizon])
        text = f"F = {before} before and {after} after; {whole} on the whole sample"
        rows.append(("First stage", f"{text}, at horizon {horizon}." if horizon else f"{text}."))
    return rows


def _table(projection: Projection) -> Table:
    longest = len(projection.responses) - 1
    step = max(-(-longest // (_MOST_ROWS - 1)), 1)
    shown = {*range(0, longest, step), longest, projection.clearest_horizon}
    lower, upper = (bounds[:, -1] for bounds in projection.bands(projection.alpha))
    rows = [[str(h)] for h in sorted(shown)]
    for column, name in enumerate(COLUMNS):
        values = projection.responses[:, column]
        errors = projection.errors[:, column]
        write = column_format(values, 0, np.median(errors))
        for row, h in zip(rows, sorted(shown), strict=True):
            doubt = f"({write(errors[h])})"
            if name == "difference":
                doubt = f"[{write(lower[h])}, {write(upper[h])}]"
            row.append(f"{write(values[h])} {doubt}")
    header = ["Horizon", "Whole sample", "Before", "After", "Difference"]
    return Table(rows, header, "Responses (HC3 standard errors)")


def _method(sample: Sample, projection: Projection) -> str:
    method = "OLS"
    if sample.endogenous:
        method = f"2SLS with {listing(sample.instrument_names[c] for c in sample.excluded)}"
    elif projection.cumulative == "both":
        method = f"2SLS with the first period's {projection.shock}"
    least, most = projection.counts.min(), projection.counts.max()
    counts = f"{least} to {most}" if least < most else str(most)
    controls = [name for name in sample.exog_names if name != projection.shock]
    dates = ""
    if not projection.is_date_known:
        first, last = projection.points[[0, -1]]
        grid = "a grid of " if len(projection.points) == MOST_DATES else ""
        dates = f" and {grid}{plural(len(projection.points), 'date')} from "
        dates += sample.span(first - 1, last)
    return (
        f"Method: {method}, on {counts} observations; controls: {listing(controls, 4) or 'none'}. "
        f"The largest |t| over all horizons{dates} is {projection.statistic:.2f}; "
        f"{plural(len(projection.draws), 'draw')}, rng={projection.options.seed}. The theorems of "
        "Boldea, Cornea-Madeira and Hall do not cover this test; it rests on simulation."
    )


def _notes(sample: Sample, projection: Projection) -> list[str]:
    before, after = sides(sample, projection)
    bands = (
        f"Before: the shocks of {before}. After: {after}. The difference's "
        f"{percent(1 - projection.alpha)} band holds at all horizons at once"
    )
    if not projection.is_date_known:
        bands += ", and allows for the search. The standard errors do not"
    notes = [f"{bands}.", _method(sample, projection)]
    held = [name for name in sample.exog_names if name in sample.nonbreaking]
    if held:
        notes.append(
            f"Nonbreaking: {listing(held, 4)}. So each side's response is to the shock's surprise, "
            "cleared of the controls on the whole sample."
        )
    if sample.unused is None and sample.has_data:
        notes.append(
            "An earlier release saved this model without the rows outside its sample, so later "
            "values come from the sample alone. To use all, make the model again."
        )
    return [*notes, *sample.notes]


def summarise_projection(sample: Sample, projection: Projection) -> Report:
    longest = len(projection.responses) - 1
    span = f"0 to {_when(sample, longest)}" if longest else "on impact"
    tables = [
        Table(_findings(sample, projection), title=f"{subject(sample, projection)}, {span}"),
        _table(projection),
        *caution_tables(of_a_projection(sample, projection)),
    ]
    return Report(tables, _notes(sample, projection))
