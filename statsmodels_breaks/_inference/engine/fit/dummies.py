"""Regressors that mark one short episode."""

from typing import NamedTuple

import numpy as np

from ...._common.sample import Sample
from ...._common.types import Floats, Ints

# Under a longer dummy, enough residuals are free to measure its error by.
_LONGEST = 8
_MOST_SHARE = 0.2


class ShortDummy(NamedTuple):
    rows: Ints
    pattern: Floats  # its values there, less its usual one, with length one


def short_dummies(sample: Sample) -> list[ShortDummy]:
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
