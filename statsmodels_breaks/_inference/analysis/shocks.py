"""Outliers of a series that wanders: a jump is one far-out change, and a spike is two."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._common.linalg import collinear_columns, least_squares
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.fit.differences import differenced
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS
from .outliers import Outliers, find_outliers
from .rarity import episodes_of
from .record import LevelShift, Settings

# The usual change about a period is the median of this many.
_NEIGHBOURHOOD = 25
# Far-out changes that cancel to within this many deviations leave the level where it was.
_CANCELS = 3


def _surprises(changes: Sample, outliers: Ints) -> Floats:
    """Each change, less what the regressors and its neighbours lead one to expect."""
    others = np.delete(np.arange(changes.nobs), outliers)
    residuals = changes.y - changes.exog @ least_squares(changes.exog[others], changes.y[others])
    windows = pd.Series(residuals).rolling(_NEIGHBOURHOOD, center=True, min_periods=1)
    return residuals - windows.median().to_numpy()


def _with_its_return(run: Ints, changes: Sample, surprises: Floats) -> Ints:
    """A spike's way up or back may itself be just short of far out."""
    for row, later in ((run[-1] + 1, run[-1] + 1), (run[0] - 1, run[0])):
        net = surprises[run].sum()
        if 0 < later < changes.nobs and changes.follows[later]:
            if abs(net + surprises[row]) < abs(net) / 2:
                return np.union1d(run, [row])
    return run


def find_shocks(sample: Sample, settings: Settings) -> tuple[Outliers, tuple[LevelShift, ...]]:
    """The rows to set aside, and the jumps among them. A row takes both of its changes along."""
    changes, rows = differenced(sample), np.flatnonzero(sample.follows)
    if collinear_columns(changes.exog) or changes.nobs < FEWEST_OBSERVATIONS:
        raise DegenerateError("The changes are too few, or collinear.")
    check_residuals(changes)
    outliers = find_outliers(changes, settings.options, settings.max_breaks)
    surprises, aside, shifts = _surprises(changes, outliers.set_aside), [rows[:0]], []
    deviation = np.median(np.abs(surprises)) / ndtri(0.75)
    for run in episodes_of(changes, outliers.set_aside):
        run = _with_its_return(run, changes, surprises)
        aside.append(rows[run[: max(len(run) - 1, 1)]])
        if abs(size := float(surprises[run].sum())) > _CANCELS * deviation * np.sqrt(len(run)):
            shifts.append(LevelShift(int(rows[run[0]]), int(rows[run[-1]]) + 1, size))
    return Outliers(np.unique(np.concatenate(aside)), rows[outliers.left_in]), tuple(shifts)
