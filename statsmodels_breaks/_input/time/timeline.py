"""Sort the rows by date, apply ``subset``, and find the complete rows that make up the sample."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._common.arguments import Date, Subset
from ..._common.messages import is_count, listing, quoted, suggestion
from ..._common.types import Flags, Ints
from .readings import read_clock
from .time_index import Time

_ONE_SERIES = "The tests need one time series: select one unit, or aggregate."
_FAULTS = (KeyError, IndexError, TypeError, ValueError, pd.errors.IndexingError)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The dated rows of the user's data, earliest first."""

    order: Ints  # their positions in the user's data
    time: Time

    @property
    def periods(self) -> Ints:
        return self.time.spacing.periods

    def without(self, dropped: Flags) -> "Timeline":
        if not dropped.any():
            return self
        rows = np.flatnonzero(~dropped)
        return Timeline(self.order[rows], self.time[rows])


def build_timeline(
    labels: pd.Index, is_empty: Callable[[Ints], Flags], must_be_dates: bool = False
) -> Timeline:
    """Sort the rows. ``is_empty(rows)`` tells which rows may go without a date."""
    if isinstance(labels, pd.MultiIndex):
        raise ValueError(
            f"The data have a MultiIndex, as a panel does. {_ONE_SERIES} Then give the "
            "dates as a plain index, or name their column in time=."
        )
    undated = np.asarray(labels.isna())
    if labels.dtype.kind in "OU" and not isinstance(labels, pd.PeriodIndex):
        undated = undated | np.array([not str(label).strip() for label in labels], bool)
    order = np.flatnonzero(~undated)
    if undated.any():
        rows = np.flatnonzero(undated)
        filled = rows[~np.asarray(is_empty(rows))]
        if len(filled):
            raise ValueError(
                f"Row {filled[0]} (counting from 0) holds values but no date. "
                "Give it a date, or drop it."
            )
        labels = labels[order]
        if labels.dtype.kind == "f" and np.all(labels.to_numpy(float) % 1 == 0):
            labels = labels.astype(np.int64)  # the empty rows had turned years into floats
    if len(labels) == 0:
        raise ValueError("The data have no rows.")
    clock = read_clock(labels)
    if clock is None and must_be_dates:
        raise ValueError(
            f"Cannot read {labels[0]!r} as a date. Convert the time column with "
            "pd.to_datetime or pd.PeriodIndex."
        )
    time = Time(labels, clock)
    repeated = np.flatnonzero((labels if clock is None else clock).duplicated())
    if len(repeated):
        dates = listing(dict.fromkeys(map(time.label, repeated[:1000])), 3)
        raise ValueError(f"These dates are repeated: {dates}. {_ONE_SERIES}")
    if clock is None or clock.is_monotonic_increasing:
        return Timeline(order, time)
    ranks = np.asarray(clock.argsort())
    return Timeline(order[ranks], time[ranks])


def frame_labels(frame: pd.DataFrame, time: Hashable | None) -> pd.Index:
    if time is None or (time not in frame.columns and time == frame.index.name):
        return frame.index
    if time in frame.columns:
        return pd.Index(frame[time])
    if time in frame.index.names:
        return frame.index.get_level_values(time)
    raise ValueError(f"time={time!r} is no column. {suggestion(time, frame.columns)}")


def frame_timeline(frame: pd.DataFrame, time: Hashable | None) -> Timeline:
    def is_empty(rows: Ints) -> Flags:
        cells = frame.iloc[rows]
        blank = cells.astype(str).apply(lambda column: column.str.strip() == "")
        return (cells.isna() | blank).all(axis=1).to_numpy()

    return build_timeline(frame_labels(frame, time), is_empty, must_be_dates=time is not None)


def refuse_flagged(timeline: Timeline, flags: Mapping[str, Flags], fault: str, remedy: str) -> None:
    """Raise for the earliest flagged value of any column."""
    firsts = {name: int(np.argmax(rows)) for name, rows in flags.items() if rows.any()}
    if firsts:
        name = min(firsts, key=firsts.__getitem__)
        date = timeline.time.label(firsts[name])
        raise ValueError(f"{name!r} is {fault}, first at {date}. {remedy}")


def _remedy(columns: Mapping[str, Flags]) -> str:
    for name, missing in columns.items():
        steps = np.diff(np.flatnonzero(~missing))
        if len(steps) > 1 and steps.min() > 1:
            return (
                f"{name!r} has a value only every {np.median(steps):g} rows, as a series of a "
                f"lower frequency does. Keep those rows alone, with data.dropna(subset=[{name!r}])."
            )
    return "Check the columns, the lags and subset."


def complete_rows(
    missing: Mapping[str, Flags], chosen: Flags, columns: Mapping[str, Flags] | None = None
) -> Ints:
    """Find the chosen rows with no missing term. ``columns`` flags the missing inputs."""
    complete = ~np.any([~chosen, *missing.values()], axis=0)
    if not complete.any():
        empty = [name for name, rows in missing.items() if rows[chosen].all()]
        cause = f"{quoted(empty)} has no value" if empty else "each row lacks some value"
        cause = cause if chosen.any() else "subset selects none"
        raise ValueError(f"No complete row is left: {cause}. {_remedy(columns or {})}")
    return np.flatnonzero(complete)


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
        if (selected := _rows_by_dates(timeline.time, subset)) is not None and selected.any():
            return selected
    try:
        return np.isin(timeline.order, _rows_by_loc(frame, subset))
    except _FAULTS as error:
        if (selected := _rows_by_dates(timeline.time, subset)) is not None:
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
            frame, subset = frame.iloc[_rows_by_loc(frame, subset)], None
        except _FAULTS:
            raise error from None
        timeline = frame_timeline(frame, time)
    everything = np.ones(len(timeline.order), bool)
    return (
        frame,
        timeline,
        everything if subset is None else _rows_in_subset(frame, timeline, subset),
    )
