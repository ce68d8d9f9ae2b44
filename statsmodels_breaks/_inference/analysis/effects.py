"""What each break moved: which coefficients, and the left side by how much."""

import numpy as np
from scipy.special import ndtri

from ..._common.tolerances import COLLINEAR
from ..._common.types import Floats
from ..engine.fit.covariance import Covariance, covariance
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.regimes import parameter_map, spans_of
from ..engine.request.trend import Kinds, Line, moving_columns


def describe_breaks(
    fit: RegimeFit, wanted: Covariance, line: Line | None, kinds: Kinds, alpha: float
) -> tuple[tuple[tuple[str, ...], ...], tuple[float, ...]]:
    """For each break, the terms whose change stands out, and its effect on y.

    The effect holds the regressors at their mean in the later regime, and a trend at the break.
    """
    sample, points, cov = fit.sample, fit.second.breakpoints, covariance(fit, wanted)
    numbers, identity = parameter_map(sample.breaking, len(points) + 1), np.eye(len(cov))

    def stands_out(weights: Floats, level: float, unit: float = 1.0) -> bool:
        error = np.sqrt(max(weights @ cov @ weights, 0.0))
        rounding = COLLINEAR * np.abs(sample.y).max() / unit  # all that a closed day's change is
        return bool(abs(weights @ fit.second.params) > rounding - ndtri(level / 2) * error)

    moved, effects = [], []
    for i, (start, stop) in enumerate(spans_of(points, sample.nobs)[1:]):
        changes = identity[numbers[i + 1]] - identity[numbers[i]]
        held, units = sample.exog[start:stop].mean(axis=0), np.abs(sample.exog).max(axis=0)
        if line:
            held[line.trend] = sample.exog[start - 1, line.trend]
        effect = held @ changes
        if line:  # the constant stands for the jump at the break, and not for one at year 0
            changes[line.constant] = effect
        columns = moving_columns(sample, line, kinds[i] if kinds else ("others",))
        if len(columns) > 1 and (not kinds or "others" in kinds[i]):
            level = alpha / len(columns)
            columns = [c for c in columns if stands_out(changes[c], level, units[c])]
        moved.append(tuple(sample.exog_names[column] for column in columns))
        is_shown = stands_out(effect, alpha) or bool(line and line.constant in columns)
        effects.append(float(effect @ fit.second.params) if is_shown else 0.0)
    return tuple(moved), tuple(effects)
