"""How much time has passed at each date, which is what ``trend()`` counts.

On a regular calendar that is the periods, and on a trading calendar the open days or hours.
Uneven dates have no period to count, so they are measured in days, years or the like.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ..._common.calendar import departure, unit_within
from ..._common.types import Floats, Ints
from .spacing import day_numbers, ends_month, ordinals
from .time_index import Time

_LONG_PERIODS = {"A": "years", "Y": "years", "Q": "quarters", "M": "months", "W": "weeks"}
# Even in a run of holidays, one week in four is a full one. So is one day in four.
_LONGEST_WINDOW = 13
_SHORTEST_WINDOW = 5
_FULL_SHARE = 0.75
# A sixth day a week, or a tenth more hours a day, makes another calendar.
_SAME_PACE = 1.1
# Holidays take a count of open days no further than either of these from the calendar.
_MOST_STRAY_DAYS = 21
_MOST_STRAY_SHARE = 0.02
# Beside its start at 1, a trend over a shorter span would lose its digits.
_SHORTEST_SPAN = 1e-3


class Measure(NamedTuple):
    """A unit of time, and the function that puts dates in it."""

    unit: str
    ticks: Callable[[pd.Index], Floats]


def _stamps(clock: pd.Index) -> pd.Index:
    return clock.to_timestamp() if isinstance(clock, pd.PeriodIndex) else clock


def _changes_pace(spans: Ints) -> bool:
    """Whether a full week holds more rows at one time than at another. Likewise for days."""
    counts = np.unique(spans, return_counts=True)[1][1:-1]  # the first and last may be partial
    window = min(_LONGEST_WINDOW, len(counts) // 2)
    if window < _SHORTEST_WINDOW:
        return False
    full = np.quantile(sliding_window_view(counts, window), _FULL_SHARE, axis=1, method="higher")
    return bool(full.max() > _SAME_PACE * full.min())


def is_uneven(time: Time) -> bool:
    """Whether the dates keep to no one calendar, regular or trading."""
    if time.clock is None or len(time) < 3:
        return False
    if isinstance(time.clock, pd.DatetimeIndex) and time.clock.freq is not None:
        return False  # the user's own calendar
    spacing = time.spacing
    if spacing.ruler is None:
        return True
    if not spacing.by_rows:  # numbers may come near a grid by chance
        return time.clock.dtype.kind == "f" and bool(np.isnan(spacing.ruler(time.clock)).any())
    days = day_numbers(_stamps(time.clock))
    weeks = (days + 3) // 7
    strays = departure(_open_periods(time), days)
    if strays > _MOST_STRAY_SHARE and strays * (days[-1] - days[0]) > _MOST_STRAY_DAYS:
        return True
    return _changes_pace(weeks) or _changes_pace(days)


def _open_periods(time: Time) -> Ints:
    """The periods, with a long closure counted in the days or hours that would have been open."""
    spacing = time.spacing
    steps = np.diff(spacing.periods)
    is_closure = steps > 1
    if time.clock is None or spacing.ruler is None or not spacing.by_rows or not is_closure.any():
        return spacing.periods
    days = np.diff(day_numbers(_stamps(time.clock)))
    rows_a_day = np.sum(~is_closure) / max(days[~is_closure].sum(), 1)
    slots = np.diff(spacing.ruler(time.clock))
    slots = np.where(np.isnan(slots), np.ceil(days * rows_a_day), slots)  # beside an odd opening
    return np.append(0, np.cumsum(np.where(is_closure, slots, 1))).astype(np.int64)


def _measure_of_stamps(stamps: pd.DatetimeIndex) -> Measure:
    at_ends = bool(ends_month(stamps).all())

    def months(dates: pd.Index) -> Floats:
        dates = _stamps(dates)
        days = dates.day - (dates.days_in_month if at_ends else 1)
        return np.asarray(dates.year * 12 + dates.month + days / dates.days_in_month, float)

    def years(dates: pd.Index) -> Floats:
        return months(dates) / 12

    def wall_days(dates: pd.Index) -> Floats:
        since = _stamps(dates).tz_localize(None) - stamps[0].tz_localize(None)
        return np.asarray(since / pd.Timedelta(days=1), float)

    local = stamps.tz_localize(None)
    if not (local == local.normalize()).all():
        return _measure_of_durations(stamps)
    if not at_ends and not (stamps.day == 1).all():
        return Measure("days", wall_days)
    if stamps.month.nunique() == 1:
        return Measure("years", years)
    return Measure("months", months)


def _measure_of_durations(clock: pd.Index) -> Measure:
    name, length = unit_within((clock[-1] - clock[0]) / (len(clock) - 1))

    def ticks(dates: pd.Index) -> Floats:
        dates = _stamps(dates)
        return np.asarray((dates - dates[0]) / length, float)

    return Measure(f"{name}s", ticks)


def _in_steps_of(unit: float, numbers: pd.Index) -> Floats:
    return numbers.to_numpy(float) / unit


def measure_of(clock: pd.Index) -> Measure:
    """The unit in which uneven dates are written, such as days."""
    if isinstance(clock, pd.PeriodIndex):
        letter = clock.freqstr.lstrip("0123456789")[0]
        if letter in _LONG_PERIODS:
            return Measure(_LONG_PERIODS[letter], ordinals)
        return _measure_of_stamps(clock.to_timestamp())
    if isinstance(clock, pd.DatetimeIndex):
        return _measure_of_stamps(clock)
    if isinstance(clock, pd.TimedeltaIndex):
        return _measure_of_durations(clock)
    span = float(clock[-1] - clock[0])
    if span >= _SHORTEST_SPAN:
        return Measure("the dates' own units", partial(_in_steps_of, 1.0))
    unit = 10 ** np.floor(np.log10(span))
    return Measure(f"steps of {unit:g}", partial(_in_steps_of, unit))


def elapsed(time: Time) -> Floats:
    """The time from the first row to each row."""
    if time.clock is None or not is_uneven(time):
        return _open_periods(time)
    ticks = measure_of(time.clock).ticks(time.clock)
    return ticks - ticks[0]


def elapsed_at_dates(time: Time, labels: pd.Index) -> Floats | None:
    """The time from the first of uneven dates to any others; None if those are no dates."""
    rows = time.rows_of(labels)
    if np.all(rows >= 0):
        return elapsed(time)[rows]
    clocks = time.on_one_clock(labels)
    if time.clock is None or clocks is None:
        return None
    ours, theirs = clocks
    ticks = measure_of(time.clock).ticks(ours[:1].append(theirs))
    return ticks[1:] - ticks[0]


def elapsed_at_periods(time: Time, periods: Ints) -> Floats:
    """The time from the first row to these periods: the rows' own, or open ones beyond them."""
    rows = np.clip(np.searchsorted(time.periods, periods, side="right") - 1, 0, None)
    return elapsed(time)[rows] + (periods - time.periods[rows])


def elapsed_ahead(time: Time, period: int, dates: pd.Index, are_dates: bool) -> Floats:
    """The time from the first row to each step after a period. Undated steps are average ones."""
    passed = elapsed(time)
    step = 1.0
    if is_uneven(time):
        measured = elapsed_at_dates(time, dates) if are_dates else None
        if measured is not None:
            return measured
        step = passed[-1] / (len(time) - 1)
    return passed[np.searchsorted(time.periods, period)] + step * np.arange(1, len(dates) + 1)
