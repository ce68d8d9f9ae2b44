"""The regressors of every period from an intervention on, absent ones included."""

from typing import NamedTuple

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Flags, Floats, Ints


class Window(NamedTuple):
    """The rows that are measured."""

    start: int
    stop: int
    first_period: int  # the earliest that may lie under the intervention


class LaterRows(NamedTuple):
    regressors: Floats  # a row a period, with zeros for the lags that the forecast feeds
    places: Ints  # of the window's rows
    is_absent: Flags
    skipped: int  # the periods between the last earlier row and the first of these


def _earlier_values(sample: Sample, window: Window, shifts: dict[int, int]) -> tuple[Ints, Floats]:
    """y before the intervention, by period. A dropped row's value may survive as a lag."""
    periods = np.concatenate([sample.periods - shift for shift in (0, *shifts.values())])
    values = np.concatenate([sample.y, *(sample.exog[:, column] for column in shifts)])
    known, places = np.unique(periods, return_index=True)
    is_earlier = known < window.first_period
    return known[is_earlier], values[places[is_earlier]]


def later_rows(sample: Sample, window: Window, shifts: dict[int, int]) -> LaterRows:
    """``shifts`` are those of the lags of y, by column. Absent rows are interpolated."""
    known, values = _earlier_values(sample, window, shifts)
    periods = np.arange(known[-1] + 1, sample.periods[window.stop - 1] + 1)
    regressors = np.column_stack([np.interp(periods, sample.periods, x) for x in sample.exog.T])
    for column, shift in shifts.items():
        regressors[:, column] = np.interp(periods - shift, known, values, right=0.0)
    places = sample.periods[window.start : window.stop] - periods[0]
    is_absent = np.ones(len(periods), bool)
    is_absent[places] = False
    return LaterRows(
        regressors, places, is_absent, int(known[-1] - sample.periods[window.start - 1])
    )
