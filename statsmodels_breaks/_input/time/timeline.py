"""Rows in time order, and which of them make up the sample."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import listing, quoted
from ..._common.types import Flags, Ints
from .dates import read_clock
from .spacing import Spacing, find_spacing

_ONE_SERIES = "The tests need one time series: select one unit, or aggregate."
_DATE_WORDS = ("date", "time", "period", "year", "quarter", "month", "observation_date")


@dataclass(frozen=True, eq=False)
class Timeline:
    """The dated rows of the user's data, earliest first."""

    order: Ints  # their positions in the user's data
    labels: pd.Index
    clock: pd.Index | None
    spacing: Spacing

    @property
    def is_reordered(self) -> bool:
        return bool(np.any(np.diff(self.order) < 0))

    def label(self, row: int) -> str:
        return _text(self.labels[row])


def _text(label: Any) -> str:
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return str(label)


def build_timeline(labels: pd.Index, is_empty: Any, must_be_dates: bool = False) -> Timeline:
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
    repeated = (labels if clock is None else clock).duplicated()
    if repeated.any():
        dates = listing(map(_text, labels[repeated].unique()), 3)
        raise ValueError(f"These dates are repeated: {dates}. {_ONE_SERIES}")
    if clock is None:
        return Timeline(order, labels, None, Spacing(np.arange(len(labels)), None))
    if not clock.is_monotonic_increasing:
        ranks = np.asarray(clock.argsort())
        order, labels, clock = order[ranks], labels[ranks], clock[ranks]
    return Timeline(order, labels, clock, find_spacing(clock))


def order_notes(timeline: Timeline) -> list[str]:
    if not timeline.is_reordered:
        return []
    span = f"{timeline.label(0)} to {timeline.label(-1)}"
    return [f"The rows were not in time order. They were sorted, {span}, before lags were taken."]


def unused_date_notes(frame: pd.DataFrame, timeline: Timeline) -> list[str]:
    """Point out a column of dates that contradicts an index of mere row numbers."""
    if timeline.clock is not None and timeline.clock.dtype.kind not in "iu":
        return []
    for position, (name, dtype) in enumerate(frame.dtypes.items()):
        named = str(name).strip().lower() in _DATE_WORDS
        if not (named or dtype.kind in "MO"):
            continue
        column = pd.Index(frame.iloc[timeline.order, position].dropna())
        try:
            clock = read_clock(column) if len(column) > 2 else None
        except ValueError as error:
            return [
                f"The column {name!r} looks like dates, but cannot confirm the order of the "
                f"rows, which are taken as consecutive periods. {error}"
            ]
        if clock is None or (not named and clock.dtype.kind in "iuf"):
            continue
        if clock.is_unique and clock.is_monotonic_increasing:
            if find_spacing(clock).periods[-1] <= timeline.spacing.periods[-1]:
                continue
            fault = "skips periods"
        elif clock.is_unique or (str(name).lower() == "year" and clock[0] > clock[-1]):
            fault = "is not in time order"
        elif clock.dtype.kind in "iuf":  # a part of the date, such as the quarter
            continue
        else:
            fault = "repeats dates"
        return [
            f"The column {name!r} {fault}, but the rows are taken as consecutive periods "
            f"in the order of the index. If it holds the dates, pass time={name!r}."
        ]
    return []


def refuse_flagged(timeline: Timeline, flags: Mapping[str, Flags], fault: str, remedy: str) -> None:
    """Raise for the earliest flagged value of any column."""
    firsts = {name: int(np.argmax(rows)) for name, rows in flags.items() if rows.any()}
    if firsts:
        name = min(firsts, key=firsts.__getitem__)
        raise ValueError(f"{name!r} is {fault}, first at {timeline.label(firsts[name])}. {remedy}")


def complete_rows(missing: Mapping[str, Flags], chosen: Flags) -> Ints:
    """The chosen rows in which no column is missing."""
    complete = chosen.copy()
    for rows in missing.values():
        complete &= ~rows
    if not complete.any():
        empty: Iterable[str] = [name for name, rows in missing.items() if rows[chosen].all()]
        cause = f"{quoted(empty)} has no value" if empty else "each row lacks some value"
        raise ValueError(
            f"No complete row is left: {cause if chosen.any() else 'subset selects none'}. "
            "Check the columns, the lags and subset."
        )
    return np.flatnonzero(complete)


def shortened_notes(timeline: Timeline, rows: Ints, observed: Flags) -> list[str]:
    """Name values missing so near an end that they shorten the sample and leave no gap."""
    seen = np.flatnonzero(observed)
    holes = np.setdiff1d(np.arange(seen[0], seen[-1]), seen) if len(seen) else seen
    holes = holes[(holes < rows[0]) | (holes > rows[-1])]
    if len(holes) == 0:
        return []
    return [
        f"Values are missing at {listing(map(timeline.label, holes))}, so with its lags and "
        f"leads the sample runs only from {timeline.label(rows[0])} to {timeline.label(rows[-1])}."
    ]


def gap_notes(timeline: Timeline, rows: Ints) -> list[str]:
    """Name the periods inside the sample that it leaves out."""
    periods, step = timeline.spacing.periods, timeline.spacing.step
    gaps = np.flatnonzero(np.diff(periods[rows]) > 1)
    if len(gaps) == 0:
        return []

    def name(period: int) -> str:
        row = int(np.searchsorted(periods, period, side="right")) - 1
        if periods[row] == period or timeline.clock is None:
            return timeline.label(row)
        return _text(timeline.clock[row] + int(period - periods[row]) * step)

    spans = []
    for gap in gaps[:8]:
        first, last = periods[rows[gap]] + 1, periods[rows[gap + 1]] - 1
        spans.append(name(first) if first == last else f"{name(first)} to {name(last)}")
    more = f" and {len(gaps) - 8} more" if len(gaps) > 8 else ""
    return [
        f"The sample has gaps, where periods are absent or a value or lag is missing: "
        f"{', '.join(spans)}{more}. No lag is taken as if they were not there."
    ]
