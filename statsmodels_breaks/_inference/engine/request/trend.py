"""A model's straight trend, and the ways in which a break may move it."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...._common.messages import quoted
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from .regimes import parameter_map

# What a break moves: the trend's slope, its level, and the other breaking coefficients.
Kind = tuple[Literal["kink", "jump", "others"], ...]
Kinds = tuple[Kind, ...]
JOINED: Kind = ("kink", "others")
# Months differ in length, and fractions of a year come rounded.
_UNEVEN = 0.12


class Line(NamedTuple):
    """The columns of the constant and of the straight trend, which both break."""

    constant: int
    trend: int


def _rises_evenly(steps: Floats) -> bool:
    usual = np.median(steps) if len(steps) else 0.0
    return bool(usual != 0 and np.all(np.abs(steps / usual - 1) <= _UNEVEN))


def trend_columns(sample: Sample) -> list[int]:
    """The exogenous regressors that rise or fall evenly with the periods, or with the dates."""
    clock = sample.time.clock
    found = []
    if isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex | pd.TimedeltaIndex):
        clock = pd.Index(clock.asi8)
    # Subtract first: as floats, stamps a nanosecond apart would be equal.
    passed = None if clock is None else np.diff(clock.to_numpy()).astype(float)
    for column, values in enumerate(sample.exog.T):
        steps = np.diff(values)
        by_period = _rises_evenly(steps[sample.follows[1:]]) and abs(np.sign(steps).mean()) == 1
        by_date = passed is not None and _rises_evenly(steps / passed)
        if (by_period or by_date) and column not in sample.endogenous:
            found.append(column)
    return found


def constant_column(sample: Sample) -> int | None:
    """The constant, if the model has one that may break."""
    columns = np.flatnonzero((np.ptp(sample.exog, axis=0) == 0) & sample.breaking)
    return int(columns[0]) if len(columns) else None


def find_line(sample: Sample) -> Line | None:
    constant = constant_column(sample)
    trends = trend_columns(sample)
    if constant is None or len(trends) != 1 or not sample.breaking[trends[0]]:
        return None
    return Line(constant, trends[0])


def require_line(sample: Sample) -> Line:
    line = find_line(sample)
    if line is not None:
        return line
    trends = [sample.exog_names[column] for column in trend_columns(sample)]
    remedy = "Add trend() or a year column to the model (if years are missing, name it as time=)"
    if len(trends) > 1:
        remedy = f"Keep only one of {quoted(trends)}"
    elif trends:
        remedy = f"Give the model a constant, and leave it and {trends[0]!r} out of nonbreaking"
    raise ValueError(
        "joined=True makes the regimes' lines meet, so it needs a constant and one straight trend "
        f"among the breaking terms. {remedy}, or leave joined out."
    )


def moving_columns(sample: Sample, line: Line | None, kind: Kind) -> list[int]:
    """The regressors whose coefficients a break of this kind is free to move."""
    parts = {line.constant: "jump", line.trend: "kink"} if line else {}
    return [c for c in np.flatnonzero(sample.breaking).tolist() if parts.get(c, "others") in kind]


def columns_of_time(sample: Sample) -> list[int]:
    """The exogenous regressors that only rise or only fall, as a trend and its square do."""
    signs = np.sign(np.diff(sample.exog, axis=0))
    is_monotone = np.abs(signs.mean(axis=0)) == 1
    return [c for c in np.flatnonzero(is_monotone).tolist() if c not in sample.endogenous]


def meeting_point(sample: Sample, point: int) -> Floats:
    """The regressors at which two regimes' lines are compared, whatever their origins.

    Functions of time are those of the last period before the break. All else is at its mean.
    """
    regressors = sample.exog.mean(axis=0)
    timed = columns_of_time(sample)
    regressors[timed] = sample.exog[point - 1, timed]
    return regressors


def meeting_points(sample: Sample, points: Breakpoints) -> Floats:
    """A row a break."""
    rows = [meeting_point(sample, point) for point in points]
    return np.reshape(rows, (len(points), len(sample.exog_names)))


def ties_of(sample: Sample, meetings: Floats, kinds: Kinds) -> Floats:
    """The matrix that gives all regimes' coefficients from the first's and the breaks' moves."""
    line = require_line(sample)
    d = len(sample.exog_names)
    numbers = parameter_map(sample.breaking, len(kinds) + 1)
    n_params = numbers.max() + 1
    first_regime = np.zeros((n_params, d))
    first_regime[numbers, np.arange(d)] = 1.0
    blocks = [first_regime]
    for regime, (meeting, kind) in enumerate(zip(meetings, kinds, strict=True), 1):
        moves = np.eye(d)
        moves[line.constant] = -meeting / meeting[line.constant]
        moves[line.constant, line.constant] = 1.0
        moves = moves[sample.breaking][:, moving_columns(sample, line, kind)]
        block = np.zeros((n_params, moves.shape[1]))
        block[numbers[regime:, sample.breaking]] = moves
        blocks.append(block)
    return np.hstack(blocks)
