"""What a sample's dates say about the length of a period, and about its seasons."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .sample import Sample
from .types import Ints

_YEARS = 1500, 2200  # numbers in this range are taken as years, and others as row numbers
_CYCLES = {2: "half year", 4: "quarter", 12: "month", 52: "week"}
_LONGEST_UNDATED_CYCLE = 24


class Season(NamedTuple):
    """A cycle of the calendar, and the formula term that gives each of its parts a dummy."""

    name: str
    term: str
    codes: Ints  # each row's part of the cycle


def periods_a_year(sample: Sample) -> float | None:
    """None where the labels are no dates."""
    clock = sample.time.clock
    if isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex):
        ends = clock[[0, -1]]
        years = ends.year + (ends.day_of_year + (ends.hour + ends.minute / 60) / 24) / 365.25
    elif clock is not None and clock.dtype.kind in "iuf":
        years = clock[[0, -1]].to_numpy(float)
        if years[0] < _YEARS[0] or years[1] > _YEARS[1]:
            return None
    else:
        return None
    span = float(years[1] - years[0])
    if span <= 0:
        return None
    frequency = float(np.ptp(sample.periods)) / span
    whole = round(frequency)  # months and quarters differ in length
    return whole if whole in (1, 2, 4, 12) and abs(frequency / whole - 1) < 0.02 else frequency


def seasons(sample: Sample) -> list[Season]:
    """The cycles that the dates suggest. Rows without dates may have any short one."""

    def counted(name: str, length: int) -> Season:
        return Season(name, f"C(trend() % {length})", sample.periods % length)

    def dated(name: str, attribute: str) -> Season:
        codes = np.asarray(getattr(sample.time.clock, attribute))
        return Season(name, f"C(date.dt.{attribute}) for a column of dates", codes)

    frequency = periods_a_year(sample)
    if frequency is None:
        lengths = range(2, _LONGEST_UNDATED_CYCLE + 1)
        return [counted(f"period in a cycle of {length}", length) for length in lengths]
    if round(frequency) in _CYCLES:
        return [counted(_CYCLES[round(frequency)], round(frequency))]
    if frequency < 200 or not isinstance(sample.time.clock, pd.PeriodIndex | pd.DatetimeIndex):
        return []
    clock, weekday = sample.time.clock, dated("weekday", "day_of_week")
    if len(set((weekday.codes - sample.periods) % 7)) == 1:  # no day is closed
        weekday = counted("weekday", 7)
    holiday = Season("holiday", "a column that marks it", np.asarray(clock.month * 32 + clock.day))
    return [dated("hour", "hour"), weekday, dated("day of the month", "day"), holiday]
