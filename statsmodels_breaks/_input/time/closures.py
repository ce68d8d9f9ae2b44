"""Rows that are empty because all was closed, such as weekends. They count as absent ones do."""

import numpy as np
import pandas as pd

from ..._common.types import Flags
from .elapsed import is_uneven
from .time_index import Time

# Fewer closed rows, or more that hold a value, could be values that are missing by chance.
_FEWEST_CLOSED = 4
_EMPTY_SHARE = 0.9


def closed_rows(time: Time, is_empty: Flags) -> Flags:
    """The empty rows that only fill in a trading calendar; none if the others form no such one."""
    none = np.zeros(len(time), bool)
    if time.clock is None or is_empty.sum() < _FEWEST_CLOSED or is_empty.all():
        return none
    filled = np.flatnonzero(~is_empty)
    trading = time[filled]
    ruler = trading.spacing.ruler
    if ruler is None or not trading.spacing.by_rows or is_uneven(trading):
        return none
    is_inside = none.copy()
    is_inside[filled[0] : filled[-1]] = True
    is_shut = np.isnan(ruler(time.clock))
    empty_when_shut = is_empty[is_shut & is_inside]
    if empty_when_shut.sum() < _FEWEST_CLOSED or empty_when_shut.mean() < _EMPTY_SHARE:
        return none
    return is_empty & (is_inside | is_shut)


def closed_dates(time: Time, labels: pd.Index) -> Flags:
    """Which other dates a trading calendar is known to be closed on."""
    clocks = time.on_one_clock(labels)
    ruler = time.spacing.ruler
    if clocks is None or ruler is None:
        return np.zeros(len(labels), bool)
    ours, theirs = clocks
    is_inside = (theirs > ours[0]) & (theirs < ours[-1])
    return ~theirs.isin(ours) & (is_inside | np.isnan(ruler(theirs)))
