"""Slopes and shifts in the reader's units: per year, and in percent where y is a log."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._common.calendar import departure, moments, periods_a_year, periods_spanned, unit_within
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.engine.request.trend import Line, constant_column, find_line
from ..fit.view import FitView
from ..parts.formats import movement, two_digits
from ..parts.logarithms import logarithm_of_a_level
from .view import AnalysisView

# In logs. Beyond 1,000%, or a fall of 91%, a percentage no longer tells one rate from another.
_FASTEST_GROWTH = np.log(11)
# Months differ in length, and fractions of a year come rounded.
_UNEVEN_STEPS = 0.22
# Holidays take a count of trading days this share of its span from the calendar, at most.
_OFF_THE_CALENDAR = 0.05


def _is_in_step(trend: Floats, periods: Floats) -> bool:
    """Whether the trend moves alike in all periods that follow each other."""
    steps = np.diff(trend)[np.diff(periods) == 1]
    return len(steps) == 0 or bool(np.ptp(steps) <= _UNEVEN_STEPS * np.abs(steps).max())


def _short_unit(sample: Sample, line: Line | None) -> tuple[float, str]:
    """A period, unless the trend does not count in periods: then a day, or a unit of its own."""
    if line is None:
        return 1.0, "a period"
    trend = sample.exog[:, line.trend]
    name = sample.exog_names[line.trend]
    step = trend_step(sample, line)
    clock = sample.time.clock
    times = moments(sample)
    is_dated = clock is not None and clock.dtype.kind not in "iuf"
    is_time = is_dated or "trend()" in name
    if _is_in_step(trend, sample.periods) and (is_time or np.isclose(step, 1)):
        return 1.0, "a period"
    if clock is None or times is None or not is_time:
        return 1 / step, f"a unit of {name}"
    periods_a_unit = periods_spanned(sample) / times[-1]
    if not is_dated:
        return periods_a_unit, f"a unit of {sample.index.name or 'time'}"
    unit, length = unit_within(pd.Timedelta(days=1 / periods_a_unit))
    article = "an" if unit == "hour" else "a"
    return periods_a_unit * (length / pd.Timedelta(days=1)), f"{article} {unit}"


def time_unit(sample: Sample) -> tuple[float, str]:
    """So many periods, and their name. A rate per year would exaggerate a shorter sample."""
    frequency = periods_a_year(sample)
    line = find_line(sample)
    times = moments(sample)
    if frequency is None or times is None or periods_spanned(sample) < frequency:
        return _short_unit(sample, line)
    if line is not None and departure(sample.exog[:, line.trend], times) > _OFF_THE_CALENDAR:
        return _short_unit(sample, line)  # it counts rows, and the years hold more or fewer
    return frequency, "a year"


def trend_step(sample: Sample, line: Line) -> float:
    """How far the trend column moves in a period, or on uneven dates in an average one."""
    trend = sample.exog[:, line.trend]
    has_closure = not np.isclose(periods_spanned(sample), np.ptp(sample.periods))
    if has_closure and sample.follows.any() and _is_in_step(trend, sample.periods):
        return float(np.diff(trend)[sample.follows[1:]].mean())  # whatever it does in a closure
    return float((trend[-1] - trend[0]) / periods_spanned(sample))


def rates(sample: Sample, per_period: Floats) -> str:
    """Such as "was 2.9% a year", or "rose from 0.004 to 0.020 a year"."""
    periods, unit = time_unit(sample)
    log = logarithm_of_a_level(sample)
    if log and np.abs(per_period * periods).max() > log.scale * _FASTEST_GROWTH:
        periods, unit = _short_unit(sample, find_line(sample))
    values = per_period * periods
    sign = ""
    if log and np.abs(values).max() > log.scale * _FASTEST_GROWTH:
        values = values / log.scale
        unit = f"in logs {unit}"
    elif log:
        values = 100 * log.share(values)
        sign = "%"
    text = movement(values, sign) if len(values) > 1 else f"was {two_digits(values[0])}{sign}"
    return f"{text} {unit}"


def shift(sample: Sample, size: float) -> str:
    """Such as "fell by 2.9%"."""
    log = logarithm_of_a_level(sample)
    amount = two_digits(abs(size))
    if log:
        amount = f"{two_digits(abs(100 * float(log.share(size))))}%"
    return f"{'rose' if size > 0 else 'fell'} by {amount}"


def _from_each_start(view: FitView, line: Line) -> tuple[FitView, dict[str, str]]:
    """The table with each line's value at its regime's start in place of that at year 0."""
    sample = view.sample
    table = view.coefficients
    weights = np.eye(len(table.params))
    periods, unit = time_unit(sample)
    for numbers, (start, _) in zip(table.numbers[:, line], view.spans, strict=True):
        weights[numbers[0], numbers] = sample.exog[start, line]
        weights[numbers[1], numbers[1]] = trend_step(sample, line) * periods
    errors = np.sqrt(np.maximum(np.diag(weights @ view.estimates.cov @ weights.T), 0.0))
    table = replace(table, params=weights @ table.params, bse=errors)
    constant, trend = (sample.exog_names[column] for column in line)
    labels = {constant: "Line at the start", trend: f"{trend}, {unit}"}
    return replace(view, coefficients=table), labels


def in_plain_units(view: AnalysisView) -> tuple[FitView, dict[str, str]]:
    """The table of coefficients, and its labels. A series that wanders has no level to show."""
    fit, labels = _from_each_start(view.fit, view.line) if view.line else (view.fit, {})
    if view.analysis.form == "levels":
        return fit, labels
    table = fit.coefficients
    column = constant_column(view.kept) or 0
    if view.drifts is None:
        return fit, labels | {view.kept.exog_names[column]: ""}
    params = table.params.copy()
    errors = table.bse.copy()
    periods, unit = time_unit(view.kept)
    numbers = table.numbers[:, column]
    params[numbers], errors[numbers] = periods * np.array(view.drifts)
    fit = replace(fit, coefficients=replace(table, params=params, bse=errors))
    return fit, {view.kept.exog_names[column]: f"Drift, {unit}"}
