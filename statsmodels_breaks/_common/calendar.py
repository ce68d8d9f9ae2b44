"""What a sample's dates say about the length of a period, and about its seasons."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .sample import Sample
from .types import Floats, Ints

# Exchanges close for up to ten days at the lunar new year.
LONGEST_CLOSURE = pd.Timedelta(days=14)
# Numbers in this range are taken as years, and others as row numbers.
_FIRST_YEAR = 1500
_LAST_YEAR = 2200
_CYCLES = {2: "half year", 4: "quarter", 12: "month", 52: "week"}
_UNDATED_CYCLES = (*range(2, 25), 48, 52, 168)


class Season(NamedTuple):
    """A cycle of the calendar, and the formula term that gives each of its parts a dummy."""

    name: str
    term: str
    codes: Ints  # each row's part of the cycle


def unit_within(step: pd.Timedelta) -> tuple[str, pd.Timedelta]:
    """The name and length of the longest unit, up to a day, that suits steps of this size."""
    for name in ("day", "hour", "minute", "second", "millisecond"):
        length = pd.Timedelta(1, name)
        if length <= 2 * step:
            return name, length
    return "microsecond", pd.Timedelta(1, "microsecond")


def moments(sample: Sample) -> Floats | None:
    """Each row's time since the first: in days, or as the labels count it if they are numbers."""
    clock = sample.time.clock
    if clock is None:
        return None
    if isinstance(clock, pd.PeriodIndex):
        clock = clock.to_timestamp()
    since = clock - clock[0]
    return np.asarray(since / pd.Timedelta(days=1) if since.dtype.kind == "m" else since, float)


def departure(values: Floats, other: Floats) -> float:
    """How far values stray from a straight line in another series, as a share of their span."""
    shares = (values - values[0]) / (values[-1] - values[0])
    other_shares = (other - other[0]) / (other[-1] - other[0])
    return float(np.abs(shares - other_shares).max())


def periods_spanned(sample: Sample) -> float:
    """From the first row to the last. A long closure counts at the pace of the other periods."""
    span = float(np.ptp(sample.periods))
    days = moments(sample)
    if days is None or not isinstance(sample.time.clock, pd.PeriodIndex | pd.DatetimeIndex):
        return span
    steps = np.diff(sample.periods)
    lengths = np.diff(days)
    # A trading calendar numbers such a closure by the day, weekends and all.
    is_closure = (lengths > LONGEST_CLOSURE.days) & (np.abs(steps - lengths) < 1)
    if is_closure.all() or not is_closure.any():
        return span
    return float(days[-1] * steps[~is_closure].sum() / lengths[~is_closure].sum())


def periods_a_year(sample: Sample) -> float | None:
    """None where the labels are no dates."""
    clock = sample.time.clock
    if isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex):
        ends = clock[[0, -1]]
        first, last = ends.year + (ends.day_of_year + (ends.hour + ends.minute / 60) / 24) / 365.25
    elif clock is not None and clock.dtype.kind in "iuf":
        first, last = clock[[0, -1]].to_numpy(float)
        if first < _FIRST_YEAR or last > _LAST_YEAR:
            return None
    else:
        return None
    span = float(last - first)
    times = moments(sample)
    if span <= 0 or times is None:
        return None
    frequency = periods_spanned(sample) / span
    whole = round(frequency)  # months and quarters differ in length
    is_even = departure(sample.periods, times) * np.ptp(sample.periods) < 1
    if is_even and whole in (1, 2, 4, 12) and abs(frequency / whole - 1) < 0.02:
        return whole
    return frequency


def seasons(sample: Sample) -> list[Season]:
    """The cycles that the dates suggest. Rows without dates may have any short one."""

    def counted(name: str, length: int) -> Season:
        return Season(name, f"C(trend() % {length})", sample.periods % length)

    def dated(name: str, part: str, codes: pd.Index) -> Season:
        return Season(name, f"C(date.dt.{part}) for a column of dates", np.asarray(codes))

    frequency = periods_a_year(sample)
    if frequency is None:
        return [counted(f"period in a cycle of {length}", length) for length in _UNDATED_CYCLES]
    clock = sample.time.clock
    if round(frequency) == 52 and isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex):
        return [dated("week", "day_of_year // 7", clock.day_of_year // 7)]
    if round(frequency) in _CYCLES:
        return [counted(_CYCLES[round(frequency)], round(frequency))]
    if frequency < 200 or not isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex):
        return []
    weekday = dated("weekday", "day_of_week", clock.day_of_week)
    if len(set((weekday.codes - sample.periods) % 7)) == 1:  # no day is closed
        weekday = counted("weekday", 7)
    hour_of_week = weekday.codes * 24 + clock.hour
    return [
        dated("time of day", "hour * 60 + date.dt.minute", clock.hour * 60 + clock.minute),
        weekday,
        dated("hour of the week", "day_of_week * 24 + date.dt.hour", hour_of_week),
        dated("day of the month", "day", clock.day),
        Season("holiday", "a column that marks it", np.asarray(clock.month * 32 + clock.day)),
    ]
