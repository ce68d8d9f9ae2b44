"""Why the earlier periods cannot give a counterfactual, and what would work."""

import re

import numpy as np

from ..._common.linalg import collinear_columns, describe_collinear
from ..._common.messages import plural, quoted
from ..._common.sample import Sample
from ..._common.types import Floats
from ..engine.request.checks import check_residuals

# Beside the coefficients, so many periods are needed to measure the errors and their root.
_SPARE_PERIODS = 4
_LONGEST_SHIFT = 12
_ROWS_COMPARED = 500
_FEWEST_COMPARED = 20


def _names_in(text: str) -> set[str]:
    """The variables of a term, without the functions and modules."""
    return set(re.findall(r"[^\W\d]\w*\b(?![(=])", re.sub(r"\b(np|numpy)\.", "", text)))


def _follows_past_y(sample: Sample) -> list[str]:
    """The columns that rank their periods just as an earlier y does, whatever their names."""
    periods = sample.periods[:_ROWS_COMPARED]
    settled = {*sample.pinned, *(lag.column for lag in sample.lags)}
    found = []
    for shift in range(1, _LONGEST_SHIFT + 1):
        rows = np.flatnonzero(np.isin(periods - shift, periods))
        order = np.argsort(sample.y[np.searchsorted(periods, periods[rows] - shift)])
        if len(rows) < _FEWEST_COMPARED or _is_monotone(order):  # then a trend would match too
            continue
        for name, column in zip(sample.exog_names, sample.instrument_of, strict=True):
            values = sample.instrument[rows[order], column]
            is_varied = column >= 0 and len(np.unique(values)) > 2
            if is_varied and column not in settled and _is_monotone(values):
                found.append(name)
    return found


def _is_monotone(values: Floats) -> bool:
    return bool(np.all(np.diff(values) >= 0) or np.all(np.diff(values) <= 0))


def _check_lags(sample: Sample) -> None:
    """Any other function of y's past would bring the intervention into the counterfactual."""
    held = [name for name in sample.held_fixed if name in sample.exog_names]
    if sample.endogenous:  # the past of those stays as it was observed
        held = [name for name in held if _names_in(name) & _names_in(sample.y_name)]
    held = held or _follows_past_y(sample)
    if held:
        raise ValueError(
            f"{quoted(held)} is built from the left side, but is no plain lag of it, so the "
            f"counterfactual cannot be fed into it. Write it in lags of {sample.y_name}; or, if "
            "the intervention does not move it, say so with lags={column: None}."
        )


def checked_history(sample: Sample, start: int, order: int | None) -> Sample:
    """The rows before the start."""
    least = len(sample.instrument_names) + _SPARE_PERIODS + 2 * max((order or 0) - 1, 0)
    if start < least:
        later = f"start={sample.label(least)!r} or later" if least < sample.nobs else "more data"
        raise ValueError(
            f"start leaves {plural(start, 'earlier period')}, and this model needs {least}. Use "
            f"{later}, or fewer regressors."
        )
    _check_lags(sample)
    history = sample.take(np.arange(start))
    for columns, names in (
        (history.exog, sample.exog_names),
        (history.instrument, sample.instrument_names),
    ):
        collinear = collinear_columns(columns)
        if collinear:
            raise ValueError(
                f"Before the start, {describe_collinear(columns, names, collinear)}, so its "
                "coefficient is unknown. Drop it from the formula: if it marks the "
                "intervention, impact measures that effect itself."
            )
    check_residuals(history)
    return history
