"""From draws to p-values and critical values."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...._common.types import Floats

LEVELS = (0.10, 0.05, 0.01)


def against_rejection(draws: Floats) -> Floats:
    """Degenerate draws as infinite, so that they can only raise a p-value."""
    return np.where(np.isfinite(draws), draws, np.inf)


def p_value(statistic: float, draws: Floats) -> float:
    # With few distinct values, draws tie with the statistic but for rounding.
    reached = draws >= statistic - 1e-10 * abs(statistic)
    return (1 + int(reached.sum())) / (len(draws) + 1)


def critical_value(draws: Floats, level: float) -> float:
    """Order statistic ceil((1 - level) (B + 1)); infinite if there are too few draws."""
    rank = math.ceil((1 - Fraction(str(level))) * (len(draws) + 1))
    return float(np.partition(draws, rank - 1)[rank - 1]) if rank <= len(draws) else math.inf


class Verdict(NamedTuple):
    statistic: float
    pvalue: float
    critical: list[float]  # at ``LEVELS``
    least_pvalue: float

    @classmethod
    def by_draws(cls, statistic: float, draws: Floats) -> "Verdict":
        critical = [critical_value(draws, alpha) for alpha in LEVELS]
        return cls(statistic, p_value(statistic, draws), critical, 1 / (len(draws) + 1))
