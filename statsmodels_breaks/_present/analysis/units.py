"""Slopes and shifts in the reader's units: per year, and in percent where y is a log."""

import ast
import re
from dataclasses import replace

import numpy as np

from ..._common.calendar import periods_a_year
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.engine.request.trend import Line, constant_column
from ..fit.view import FitView
from ..parts.formats import movement, two_digits
from .view import AnalysisView


def is_log(sample: Sample) -> bool:
    """Whether the left side as a whole is a natural logarithm."""
    if not re.match(r"(\w+\.)?log\(", sample.y_name):
        return False
    try:
        call = ast.parse(sample.y_name, mode="eval").body
    except SyntaxError:
        return False
    return isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] == "log"


def time_unit(sample: Sample) -> tuple[float, str]:
    """So many periods, and their name. A rate per year would exaggerate a shorter sample."""
    frequency = periods_a_year(sample)
    if frequency is None or np.ptp(sample.periods) < frequency:
        return 1.0, "a period"
    return frequency, "a year"


def trend_step(sample: Sample, line: Line) -> float:
    """How far the trend column moves in a period."""
    trend = sample.exog[:, line.trend]
    return float((trend[-1] - trend[0]) / np.ptp(sample.periods))


def rates(sample: Sample, per_period: Floats) -> str:
    """Such as "was 2.9% a year", or "rose from 0.004 to 0.020 a year"."""
    periods, unit = time_unit(sample)
    values, sign = per_period * periods, ""
    if is_log(sample):
        values, sign = 100 * np.expm1(values), "%"
    text = movement(values, sign) if len(values) > 1 else f"was {two_digits(values[0])}{sign}"
    return f"{text} {unit}"


def shift(sample: Sample, size: float) -> str:
    """Such as "fell by 2.9%"."""
    unit = "%" if is_log(sample) else ""
    amount = two_digits(abs(100 * np.expm1(size) if unit else size)) + unit
    return f"{'rose' if size > 0 else 'fell'} by {amount}"


def _from_each_start(view: FitView, line: Line) -> tuple[FitView, dict[str, str]]:
    """The table with each line's value at its regime's start in place of that at year 0."""
    sample, table = view.sample, view.coefficients
    weights, (periods, unit) = np.eye(len(table.params)), time_unit(sample)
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
    table, column = fit.coefficients, constant_column(view.kept) or 0
    if view.drifts is None:
        return fit, labels | {view.kept.exog_names[column]: ""}
    params, errors, (periods, unit) = table.params.copy(), table.bse.copy(), time_unit(view.kept)
    numbers = table.numbers[:, column]
    params[numbers], errors[numbers] = periods * np.array(view.drifts)
    fit = replace(fit, coefficients=replace(table, params=params, bse=errors))
    return fit, {view.kept.exog_names[column]: f"Drift, {unit}"}
