"""Apply ``subset``, which may name rows by flags, by labels or by dates."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._common.arguments import Date, Subset
from ..._common.checking import is_count
from ..._common.types import Flags, Ints
from .time_index import Time
from .timeline import Timeline, frame_timeline

_FAULTS = (KeyError, IndexError, TypeError, ValueError, pd.errors.IndexingError)


def _rows_by_loc(frame: pd.DataFrame, subset: Subset) -> Ints:
    positions = pd.Series(np.arange(len(frame)), frame.index)
    return np.atleast_1d(positions.loc[subset(frame) if callable(subset) else subset])


def _rows_by_dates(time: Time, subset: Subset) -> Flags | None:
    if isinstance(subset, slice):
        return time.rows_between(subset.start, subset.stop) if subset.step is None else None
    if callable(subset) or np.asarray(subset).dtype.kind == "b":
        return None
    rows = [time.rows_at(date) for date in pd.Series(subset).tolist()]
    if not rows or not all(map(len, rows)):
        return None
    return np.isin(np.arange(len(time)), np.concatenate(rows))


def _rows_in_subset(frame: pd.DataFrame, timeline: Timeline, subset: Subset) -> Flags:
    def is_row_number(bound: Date) -> bool:
        return is_count(bound) and bound in frame.index and not len(timeline.time.rows_at(bound))

    if isinstance(subset, slice) and not any(map(is_row_number, (subset.start, subset.stop))):
        selected = _rows_by_dates(timeline.time, subset)
        if selected is not None and selected.any():
            return selected
    try:
        return np.isin(timeline.order, _rows_by_loc(frame, subset))
    except _FAULTS as error:
        selected = _rows_by_dates(timeline.time, subset)
        if selected is not None:
            return selected
        raise ValueError(
            f"subset does not fit the data ({error}). Give one boolean a row, labels of "
            "the index, or a slice of dates."
        ) from None


def select_rows(
    frame: pd.DataFrame, time: Hashable | None, subset: Subset
) -> tuple[pd.DataFrame, Timeline, Flags]:
    """The data that terms are computed on, its timeline, and which of those rows are chosen."""
    try:
        timeline = frame_timeline(frame, time)
    except ValueError as error:
        if subset is None:
            raise
        try:  # one unit of a panel, or the rows without a total
            frame = frame.iloc[_rows_by_loc(frame, subset)]
            subset = None
        except _FAULTS:
            raise error from None
        timeline = frame_timeline(frame, time)
    everything = np.ones(len(timeline.order), bool)
    chosen = everything if subset is None else _rows_in_subset(frame, timeline, subset)
    return frame, timeline, chosen
