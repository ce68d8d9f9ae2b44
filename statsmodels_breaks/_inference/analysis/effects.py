"""What each break moved: which coefficients, and the left side by how much."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import Floats
from ..engine.fit.blocks import strength_of
from ..engine.fit.covariance import Covariance, covariance
from ..engine.fit.dummies import steps_near_breaks
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.regimes import parameter_map, spans_of
from ..engine.request.trend import (
    Kind,
    Kinds,
    columns_of_time,
    constant_column,
    find_line,
    moving_columns,
)
from .record import Effect, Meaning

# Beyond this sum of coefficients on lags of y, a long-run effect is mostly noise.
_SETTLES = 0.95
_EVERYTHING: Kind = ("kink", "jump", "others")


class Description(NamedTuple):
    moved: tuple[tuple[str, ...], ...]
    effects: tuple[Effect, ...]
    weak_regimes: tuple[int, ...]


def _weak_regimes(fit: RegimeFit, wanted: Covariance) -> tuple[int, ...]:
    sample = fit.sample
    breaking = [i for i, column in enumerate(sample.endogenous) if sample.breaking[column]]
    spans = spans_of(fit.second.breakpoints, sample.nobs)
    return tuple(
        regime
        for regime, span in enumerate(spans)
        if any(strength_of(sample, fit.first, i, span, wanted).is_weak for i in breaking)
    )


def _meaning(sample: Sample, free: list[int]) -> Meaning:
    """Of the effect of a break that may move these columns."""
    line = find_line(sample)
    if line is None:
        is_constant = len(free) == 1 and np.ptp(sample.exog[:, free]) == 0
        return "level" if is_constant else "average"
    return "level" if set(free) <= set(line) else "jump"


def _lasting(sample: Sample, coefficients: Floats, size: float) -> float | None:
    lags = [lag.column for lag in sample.lags if lag.variable == 0]
    columns = [c for c, own in enumerate(sample.instrument_of) if own in lags]
    if not columns:
        return size
    carried = float(coefficients[columns].sum())
    return size / (1 - carried) if carried < _SETTLES else None


def describe_breaks(fit: RegimeFit, wanted: Covariance, kinds: Kinds, alpha: float) -> Description:
    """For each break, the terms whose change stands out, and its effect on y.

    The effect holds the regressors at their mean in the later regime, and a trend at the break.
    Where the instruments are weak on either side, no change can be told from another.
    """
    sample = fit.sample
    points = fit.second.breakpoints
    line = find_line(sample)
    cov = covariance(fit, wanted)
    numbers = parameter_map(sample.breaking, len(points) + 1)
    identity = np.eye(len(cov))
    units = np.abs(sample.exog).max(axis=0)
    beside_a_step = steps_near_breaks(sample, points)
    weak = _weak_regimes(fit, wanted) if points else ()

    def stands_out(weights: Floats, level: float, unit: float = 1.0) -> bool:
        error = np.sqrt(max(weights @ cov @ weights, 0.0))
        rounding = COLLINEAR * np.abs(sample.y).max() / unit  # all that a closed day's change is
        return bool(abs(weights @ fit.second.params) > rounding - ndtri(level / 2) * error)

    moved = []
    effects = []
    for i, (start, stop) in enumerate(spans_of(points, sample.nobs)[1:]):
        kind = kinds[i] if kinds else _EVERYTHING
        columns = moving_columns(sample, line, kind)
        meaning = _meaning(sample, columns)
        changes = identity[numbers[i + 1]] - identity[numbers[i]]
        held = sample.exog[start:stop].mean(axis=0)
        if line:
            timed = columns_of_time(sample)
            held[timed] = sample.exog[start - 1, timed]
        effect = held @ changes
        if line:  # the constant stands for the jump at the break, and not for one at year 0
            changes[line.constant] = effect
        if len(columns) > 1 and "others" in kind:
            level = alpha / len(columns)
            columns = [c for c in columns if stands_out(changes[c], level, units[c])]
        is_shown = stands_out(effect, alpha) or bool(line and line.constant in columns)
        if "jump" not in kind and meaning == "level":
            is_shown = False
        if start in beside_a_step and "jump" in kind:  # the step takes any share of the shift
            columns = [c for c in columns if c != constant_column(sample)]
            is_shown = False
        if "others" in kind and (i in weak or i + 1 in weak):
            columns = []
            is_shown = False
        size = float(effect @ fit.second.params) if is_shown else 0.0
        lasting = _lasting(sample, fit.second.params[numbers[i + 1]], size)
        moved.append(tuple(sample.exog_names[column] for column in columns))
        effects.append(Effect(meaning, size, lasting))
    return Description(tuple(moved), tuple(effects), weak)
