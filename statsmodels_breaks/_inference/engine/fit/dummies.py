"""Coefficients that rest on one short episode."""

import itertools
from typing import NamedTuple

import numpy as np

from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ..request.checks import held_steps

# Under a longer dummy, enough residuals are free to measure its error by.
_LONGEST = 8
_MOST_SHARE = 0.2


class ShortDummy(NamedTuple):
    rows: Ints
    pattern: Floats  # its values there, less its usual one, with length one


def steps_near_breaks(sample: Sample, points: Breakpoints) -> dict[int, int]:
    """By breakpoint, a nonbreaking step so near that few periods tell it from the constant's."""
    steps = held_steps(sample) if points else []
    pairs = itertools.product(points, steps)
    return {point: step for point, step in pairs if 0 < abs(point - step) <= _LONGEST}


def short_episodes(sample: Sample, points: Breakpoints) -> list[ShortDummy]:
    """The short dummies, and the periods between a step and a break, which act as one."""
    found = _short_dummies(sample)
    for pair in steps_near_breaks(sample, points).items():
        rows = np.arange(min(pair), max(pair))
        found.append(ShortDummy(rows, np.full(len(rows), len(rows) ** -0.5)))
    return found


def _short_dummies(sample: Sample) -> list[ShortDummy]:
    """The regressors that leave their usual value only for a few rows in a run."""
    usual = np.median(sample.exog, axis=0)
    differs = sample.exog != usual
    counts = differs.sum(axis=0)
    longest = min(_LONGEST, _MOST_SHARE * sample.nobs)
    found = []
    for column in np.flatnonzero((counts > 0) & (counts <= longest)):
        rows = np.flatnonzero(differs[:, column])
        rows = np.arange(rows[0], rows[-1] + 1)
        if len(rows) <= longest + 1:
            pattern = sample.exog[rows, column] - usual[column]
            found.append(ShortDummy(rows, pattern / np.linalg.norm(pattern)))
    return found
