"""An intervention's effects in the reader's units: as shares, and with a logarithm undone."""

import re

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.impact.effects import Impact
from ..parts.logarithms import logarithm_of


def observed_values(sample: Sample, impact: Impact) -> Floats:
    """Under the intervention, with any logarithm undone."""
    y = sample.y[impact.start : impact.stop]
    log = logarithm_of(sample)
    return log.undone(y) if log else y


def shares(sample: Sample, impact: Impact) -> Floats:
    """The average over the counterfactual's size. A bound is infinite where that may be zero."""
    log = logarithm_of(sample)
    if log:
        return log.share(impact.average)
    if re.search(r"\blog\w*\(", sample.y_name):  # a share of this would pass for the variable's
        return np.full(3, np.nan)
    levels = observed_values(sample, impact).mean() - impact.average
    with np.errstate(all="ignore"):
        ratios = impact.average / np.abs(levels)
    crosses_zero = levels * levels[0] <= 0
    estimate, *bounds = np.where(crosses_zero, np.copysign(np.inf, impact.average), ratios)
    return np.array([estimate, min(estimate, *bounds), max(estimate, *bounds)])


def totals(sample: Sample, impact: Impact) -> Floats:
    """The running total at ``impact.total_rows``; for a logarithm, in the variable's own units.

    The observed sum is scaled back by the average effect. Undoing the logarithm of each forecast
    would give medians, whose sum falls short.
    """
    log = logarithm_of(sample)
    if log is None:
        return impact.totals
    sums = np.cumsum(observed_values(sample, impact))[impact.total_rows, None]
    return np.asarray(-sums * log.share(-impact.totals / (impact.total_rows[:, None] + 1)))


def effects_by_name(sample: Sample, impact: Impact) -> dict[str, Floats]:
    return {
        "average": impact.average,
        "cumulative": impact.average * (impact.stop - impact.start),
        "relative": shares(sample, impact),
        "step": impact.step,
        "slope": impact.slope,
    }
