"""Outliers of a series that wanders: a jump is one far-out change, and a spike is two."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._common.linalg import collinear_columns, least_squares
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.fit.differences import changed_regressors, differenced
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS
from .outliers import Outliers, find_outliers
from .rarity import episodes_of
from .record import LevelShift, Settings

# The usual change about a period is the median of this many.
_NEIGHBOURHOOD = 25
# Far-out changes that cancel to within this many deviations leave the level where it was.
_CANCELS = 3
# Persistent changes add up over a gap, so a jump there must be plainer than an outlier.
_ACROSS_A_GAP = 8


def _slopes(changes: Sample, outliers: Ints) -> Floats:
    return least_squares(np.delete(changes.exog, outliers, axis=0), np.delete(changes.y, outliers))


def _surprises(changes: Sample, outliers: Ints) -> Floats:
    """Each change, less what the regressors and its neighbours lead one to expect."""
    residuals = changes.y - changes.exog @ _slopes(changes, outliers)
    windows = pd.Series(residuals).rolling(_NEIGHBOURHOOD, center=True, min_periods=1)
    return residuals - windows.median().to_numpy()


def _with_its_return(run: Ints, changes: Sample, surprises: Floats, deviation: float) -> Ints:
    """A spike's way up or back may itself be just short of far out."""
    if abs(surprises[run].sum()) <= _CANCELS * deviation:  # it has come back already
        return run
    for row, later in ((run[-1] + 1, run[-1] + 1), (run[0] - 1, run[0])):
        net = surprises[run].sum()
        if 0 < later < changes.nobs and changes.follows[later]:
            if abs(net + surprises[row]) < abs(net) / 2:
                return np.union1d(run, [row])
    return run


def _across_gaps(
    sample: Sample, changes: Sample, outliers: Ints, deviation: float
) -> list[LevelShift]:
    """A jump while data are missing is in no change, so it needs no row set aside."""
    rows = np.flatnonzero(~sample.follows)[1:]
    gaps = sample.periods[rows] - sample.periods[rows - 1]
    sizes = sample.y[rows] - sample.y[rows - 1]
    sizes -= changed_regressors(sample, rows) @ _slopes(changes, outliers)
    is_far = np.abs(sizes) > _ACROSS_A_GAP * deviation * np.sqrt(gaps)
    jumps = zip(rows[is_far].tolist(), sizes[is_far].tolist(), strict=True)
    return [LevelShift(row, row + 1, size) for row, size in jumps]


def find_shocks(sample: Sample, settings: Settings, given: Ints | None) -> Outliers:
    """The rows to set aside, and the jumps. Far-out rows that were not ``given`` are left in."""
    changes = differenced(sample)
    rows = np.flatnonzero(sample.follows)
    if collinear_columns(changes.exog) or changes.nobs < FEWEST_OBSERVATIONS:
        raise DegenerateError("The changes are too few, or collinear. Use form='levels'.")
    check_residuals(changes)
    outliers = find_outliers(changes, settings.options, settings.max_breaks)
    surprises = _surprises(changes, outliers.set_aside)
    aside = [rows[:0]]
    deviation = np.median(np.abs(surprises)) / ndtri(0.75) or surprises.std()
    shifts = _across_gaps(sample, changes, outliers.set_aside, deviation)
    for run in episodes_of(changes, outliers.set_aside):
        run = _with_its_return(run, changes, surprises, deviation)
        aside.append(rows[run[: max(len(run) - 1, 1)]])  # a row takes both of its changes along
        is_named_last = given is not None and sample.nobs - 1 in np.intersect1d(given, rows[run])
        size = float(surprises[run].sum())
        if abs(size) > _CANCELS * deviation * np.sqrt(len(run)) and not is_named_last:
            shifts.append(LevelShift(int(rows[run[0]]), int(rows[run[-1]]) + 1, size))
            if rows[run[-1]] == sample.nobs - 1:  # nothing shows yet where the level settles
                aside.append(rows[run])
    found = Outliers(np.unique(np.concatenate(aside)), rows[outliers.left_in])
    if given is not None:
        found = Outliers(given, np.setdiff1d(found.set_aside, given))
    return found._replace(shifts=tuple(sorted(shifts, key=lambda shift: shift.start)))
