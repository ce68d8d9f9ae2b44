"""Sort the rows by date, and refuse dates that make no one series."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._common.messages import listing, suggestion
from ..._common.types import Flags, Ints
from .readings import read_clock
from .time_index import Time

_ONE_SERIES = "IVBreakModel needs one time series: select one unit, or aggregate."
_PANELS = "For a panel, use PanelBreakModel."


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
            f"dates as a plain index, or name their column in time=. {_PANELS}"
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
        raise ValueError(f"These dates are repeated: {dates}. {_ONE_SERIES} {_PANELS}")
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


def _is_blank(text: pd.Series) -> pd.Series:
    return text.str.strip() == ""


def frame_timeline(frame: pd.DataFrame, time: Hashable | None) -> Timeline:
    def is_empty(rows: Ints) -> Flags:
        cells = frame.iloc[rows]
        blank = cells.astype(str).apply(_is_blank)
        return (cells.isna() | blank).all(axis=1).to_numpy()

    return build_timeline(frame_labels(frame, time), is_empty, must_be_dates=time is not None)


def refuse_flagged(timeline: Timeline, flags: Mapping[str, Flags], fault: str, remedy: str) -> None:
    """Raise for the earliest flagged value of any column."""
    firsts = {name: int(np.argmax(rows)) for name, rows in flags.items() if rows.any()}
    if firsts:
        name = min(firsts, key=firsts.__getitem__)
        date = timeline.time.label(firsts[name])
        raise ValueError(f"{name!r} is {fault}, first at {date}. {remedy}")
