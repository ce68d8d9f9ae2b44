"""Word the warnings about rows that are out of order, and about absent periods."""

import re

import numpy as np
import pandas as pd

from ..._common.messages import listing, plural
from ..._common.types import Flags, Ints
from .elapsed import is_uneven, measure_of
from .readings import as_text, read_clock
from .spacing import find_spacing
from .time_index import Time
from .timeline import Timeline

DATE_WORDS = ("date", "time", "period", "year", "quarter", "month", "observation_date")
_COUNTED = r"(?:t|time|period|day|week|month|quarter|year|wave)[ _.-]*(\d+)$"
_STEADY = 6  # so many equal steps make a frequency


def _runs_backwards(labels: pd.Index) -> bool:
    """Whether labels that are no dates hold falling years, or falling counts of periods."""
    text = as_text(labels)
    for pattern in (r".*?(?<!\d)([12]\d{3})(?!\d)", _COUNTED):
        matches = text.str.extract(f"^{pattern}", flags=re.IGNORECASE)[0]
        numbers = pd.to_numeric(matches).to_numpy(float)
        if np.all(np.diff(numbers) <= 0) and numbers[0] > numbers[-1]:
            return True
    return False


def _changes_frequency(clock: pd.Index) -> int:
    """Find the last row before a large change of frequency; 0 if there is none."""
    is_dated = isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex)
    steps = np.diff(clock.asi8 if is_dated else clock.to_numpy()).astype(float)
    if len(steps) < 2 * _STEADY:
        return 0
    early = steps[:_STEADY]
    late = steps[-_STEADY:]
    is_uneven = max(early.max() / early.min(), late.max() / late.min()) > 1.25
    if is_uneven or 0.55 < early[0] / late[0] < 1.8:
        return 0
    return int(np.argmax(np.abs(steps / early[0] - 1) > 0.25))


def closure_notes(timeline: Timeline, closed: Flags) -> list[str]:
    if not closed.any():
        return []
    first = timeline.time.label(int(closed.argmax()))
    return [
        f"The data are empty at the same times each week, first at {first}. The empty rows are "
        "taken as closed, as absent ones are, so only open periods are counted. To count them "
        "all, fill them."
    ]


def _uneven_note(time: Time, clock: pd.Index, rows: Ints, has_trend: bool) -> str | None:
    follows_time = has_trend and is_uneven(time)
    if time.spacing.regular and not follows_time:
        return None
    cause = "The dates are unevenly spaced"
    row = _changes_frequency(clock[rows])
    if row:
        cause = f"The frequency changes after {time.label(rows[row])}"
    if follows_time:
        return (
            f"{cause}, so trend() follows the time since {time.label(0)}, in "
            f"{measure_of(clock).unit}. Lags and the errors still take the rows as "
            "consecutive periods. To avoid that, bring the data to one frequency."
        )
    if row:
        return (
            f"{cause}, and the rows are taken as consecutive periods all the same. Bring them to "
            "one frequency, or use subset."
        )
    return None


def _misread_months_note(time: Time, clock: pd.Index) -> str | None:
    is_text = time.labels.dtype.kind == "O" and clock is not time.labels
    if getattr(clock, "freqstr", "") != "M" or not is_text or len(time) <= 8:
        return None
    months = set(clock.month)
    if months not in ({1, 2}, {1, 2, 3, 4}):
        return None
    unit = "quarters" if 3 in months else "half years"
    letter = "Q" if 3 in months else "H"
    return (
        f"Labels such as {time.label(1)!r} were read as months, but may be {unit}. If so, write "
        f"them as {clock[1].year}{letter}{clock[1].month}."
    )


def order_notes(timeline: Timeline, rows: Ints, has_trend: bool) -> list[str]:
    time = timeline.time
    notes = []
    span = f"{time.label(0)} to {time.label(-1)}"
    if np.any(np.diff(timeline.order) < 0):
        notes.append(
            f"The rows were not in time order. They were sorted, {span}, before lags were taken."
        )
    if time.clock is None:
        if _runs_backwards(time.labels):
            notes.append(
                f"The labels ({span}) look like time running backwards, but cannot be read as "
                "dates, so the rows keep their order. If so, reverse them with data[::-1]."
            )
        return notes
    note = _uneven_note(time, time.clock, rows, has_trend)
    if note is None:
        note = _misread_months_note(time, time.clock)
    return notes if note is None else [*notes, note]


def unused_date_notes(frame: pd.DataFrame, timeline: Timeline) -> list[str]:
    """Point out a column of dates that contradicts an index of mere row numbers."""
    if timeline.time.clock is not None and timeline.time.clock.dtype.kind not in "iu":
        return []
    for position, (name, dtype) in enumerate(frame.dtypes.items()):
        named = str(name).strip().lower() in DATE_WORDS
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
            if find_spacing(clock).periods[-1] <= timeline.periods[-1]:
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


def shortened_notes(timeline: Timeline, rows: Ints, observed: Flags) -> list[str]:
    """Name missing values so near an end that they shorten the sample and leave no gap."""
    seen = np.flatnonzero(observed)
    holes = np.setdiff1d(np.arange(seen[0], seen[-1]), seen) if len(seen) else seen
    holes = holes[(holes < rows[0]) | (holes > rows[-1])]
    time = timeline.time
    causes = []
    if len(holes):
        causes.append(f"Values are missing at {listing(map(time.label, holes))}")
    gaps = seen[:-1][(np.diff(seen) == 1) & (np.diff(timeline.periods[seen]) > 1)]
    gaps = gaps[(gaps < rows[0]) | (gaps >= rows[-1])]
    if len(gaps):
        causes.append(f"Periods are absent after {listing(map(time.label, gaps), 3)}")
    effect = f"the sample runs only from {time.label(rows[0])} to {time.label(rows[-1])}"
    return [f"{cause}, so with its lags and leads {effect}." for cause in causes]


def gap_notes(timeline: Timeline, rows: Ints) -> list[str]:
    """Name the periods inside the sample that it leaves out."""
    periods = timeline.periods
    step = timeline.time.spacing.step
    gaps = np.flatnonzero(np.diff(periods[rows]) > 1)
    if len(gaps) == 0:
        return []

    def name(period: int) -> str:
        row = int(np.searchsorted(periods, period, side="right")) - 1
        later = int(period - periods[row])
        if not later or timeline.time.clock is None:
            return timeline.time.label(row)
        if step is None:
            return f"{plural(later, 'period')} after {timeline.time.label(row)}"
        date = timeline.time.clock[row] + later * step
        return f"{date:.8g}" if isinstance(date, float) else Time(pd.Index([date]), None).label(0)

    spans = []
    for gap in gaps[:8]:
        first = periods[rows[gap]] + 1
        last = periods[rows[gap + 1]] - 1
        spans.append(name(first) if first == last else f"{name(first)} to {name(last)}")
    more = f" and {len(gaps) - 8} more" if len(gaps) > 8 else ""
    return [
        "The sample has gaps, where periods are absent or a value or lag is missing: "
        f"{', '.join(spans)}{more}. No lag is taken as if they were not there."
    ]
