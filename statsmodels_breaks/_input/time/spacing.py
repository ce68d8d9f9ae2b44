"""Find a series' frequency, and number its dates in periods of that frequency."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._common.calendar import LONGEST_CLOSURE
from ..._common.types import Flags, Floats, Ints

_DAY = pd.Timedelta(days=1)
# Year fractions such as 1979.083 come rounded.
SLACK = 0.15
# A ruler turns any dates into period numbers. Dates that are off the calendar get NaN.
Ruler = Callable[[pd.Index], Floats]


@dataclass(frozen=True, eq=False)
class Spacing:
    """Each row's period number from 0, and the step from one date to the next, if fixed."""

    periods: Ints
    step: pd.DateOffset | pd.Timedelta | float | None = None
    regular: bool = True
    by_rows: bool = False  # trading or irregular data, where an absent date need not be a gap
    ruler: Ruler | None = None  # in periods; with ``by_rows``, holidays count too

    @classmethod
    def irregular(cls, length: int) -> "Spacing":
        return cls(np.arange(length, dtype=np.int64), regular=False, by_rows=True)

    @property
    def absent(self) -> int:
        return int(self.periods[-1]) + 1 - len(self.periods)


def ordinals(periods: pd.Index) -> Ints:
    return periods.asi8


def _by_their_starts(ruler: Ruler, periods: pd.Index) -> Floats:
    return ruler(periods.to_timestamp())


def _misfit(grid: Spacing) -> tuple[bool, int]:
    """Any regular grid beats none, and then the one with the fewest absent periods."""
    return not grid.regular, grid.absent


def find_spacing(clock: pd.Index) -> Spacing:
    """Number the rows so that absent periods leave holes. Irregular dates leave none."""
    if len(clock) < 3:
        return Spacing.irregular(len(clock))
    if isinstance(clock, pd.PeriodIndex):
        if clock.freqstr.lstrip("0123456789").startswith(("A", "Y", "Q", "M", "W")):
            return _on_grid(clock, ordinals, clock.freq.base)
        spacing = _calendar_spacing(clock.to_timestamp())
        ruler = spacing.ruler
        if ruler is not None:
            spacing = replace(spacing, ruler=partial(_by_their_starts, ruler))
        return replace(spacing, step=clock.freq)
    if isinstance(clock, pd.DatetimeIndex):
        return _calendar_spacing(clock)
    if isinstance(clock, pd.TimedeltaIndex):
        return _on_grid(clock, _seconds, pd.Timedelta(seconds=1))
    return _on_grid(clock, pd.Index.to_numpy, 1)


def _on_grid(
    clock: pd.Index, ticks_of: Ruler, unit: pd.DateOffset | pd.Timedelta | int | None
) -> Spacing:
    """Number dates by their median step, measured in ticks such as days or months."""
    ticks = ticks_of(clock)
    gaps = np.diff(ticks)
    step = np.sort(gaps)[(len(gaps) - 1) // 2].item()
    multiples = gaps / step
    whole = np.round(multiples)
    slack = SLACK if gaps.dtype.kind == "f" else 0.0
    if whole.min() < 1 or np.abs(multiples - whole).max() > slack * whole.max():
        return Spacing.irregular(len(ticks))
    periods = np.concatenate([[0], np.cumsum(whole.astype(np.int64))])

    def ruler(dates: pd.Index) -> Floats:
        positions = (ticks_of(dates) - ticks[0]) / ((ticks[-1] - ticks[0]) / periods[-1])
        nearest = np.round(positions)
        return np.where(np.abs(positions - nearest) <= slack + 1e-9, nearest, np.nan)

    return Spacing(periods, None if unit is None else step * unit, ruler=ruler)


def _nan_where(off: Flags, ticks: Ints) -> Floats:
    """Set the ticks of dates that are off the calendar to NaN; otherwise they stay integers."""
    return np.where(off, np.nan, ticks) if np.any(off) else ticks


def _seconds(durations: pd.Index) -> Floats:
    return np.asarray(durations.total_seconds())


def day_numbers(stamps: pd.Index) -> Ints:
    return stamps.tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64)


def _months(stamps: pd.Index) -> Ints:
    return np.asarray(stamps.year * 12 + stamps.month, np.int64)


def ends_month(stamps: pd.Index) -> Flags:
    """pandas' ``is_month_end`` refuses an index of custom business days."""
    return np.asarray(stamps.day == stamps.days_in_month)


def _days_of_the_month(stamps: pd.Index) -> Ints:
    return np.where(ends_month(stamps), 31, stamps.day)


def _number_in_cycles(cycles: Ints, places: Ints, known: Ints) -> Floats:
    """Number dates that recur at ``known`` places in each cycle, such as days 1 and 15."""
    return _nan_where(~np.isin(places, known), cycles * len(known) + np.searchsorted(known, places))


def _in_the_week(stamps: pd.Index, daily: bool) -> tuple[Ints, Ints]:
    """Each stamp's week, and its nanoseconds since that week's Monday began."""
    local = stamps.tz_localize(None)
    weeks, weekdays = np.divmod(day_numbers(local) + 3, 7)
    times = (local - local.normalize()).as_unit("ns").asi8
    return weeks, weekdays * _DAY.value + (0 if daily else times)


def _open_slots(stamps: pd.Index, slots: Ints, daily: bool) -> Floats:
    weeks, places = _in_the_week(stamps, daily)
    return _number_in_cycles(weeks, places, slots)


def _trading_ruler(stamps: pd.DatetimeIndex, daily: bool) -> Ruler:
    """Make a ruler that counts the weekdays or hours at which the market is usually open."""

    def usual(values: Ints) -> Ints:
        distinct, counts = np.unique(values, return_counts=True)
        return distinct[counts >= counts.max() / 2]

    _, places = _in_the_week(stamps, daily)
    slots = usual(places)
    if stamps[-1] - stamps[0] < 21 * _DAY:  # too few weeks to tell a holiday from a weekend
        weekdays, times = np.divmod(places, _DAY.value)
        slots = np.add.outer(np.union1d(weekdays, range(5)) * _DAY.value, usual(times)).ravel()
    return partial(_open_slots, slots=slots, daily=daily)


def _skips_some(values: pd.Index, size: int) -> bool:
    """Whether some weekday or hour is much rarer than the others, as when a market closes."""
    counts = np.bincount(values, minlength=size)
    return bool(counts.min() < counts.max() / 2)


def _grids_of_days(stamps: pd.DatetimeIndex) -> Iterator[Spacing]:
    """Try calendars of months, weeks, days, set days of the month and workdays."""
    first = day_numbers(stamps[:1])[0]
    usual = np.median(np.diff(day_numbers(stamps)))
    if usual >= 27 and np.diff(_months(stamps)).min() > 0:
        month = pd.offsets.MonthEnd() if ends_month(stamps).all() else pd.DateOffset(months=1)
        yield _on_grid(stamps, _months, month)

    def weeks(dates: pd.Index) -> Ints:  # a holiday may move a weekly date
        return np.round((day_numbers(dates) - first) / 7).astype(np.int64)

    if usual % 7 == 0 and np.diff(weeks(stamps)).min() > 0:
        yield _on_grid(stamps, weeks, pd.DateOffset(weeks=1))
    yield _on_grid(stamps, day_numbers, pd.DateOffset(days=1))
    known = np.unique(_days_of_the_month(stamps))

    def set_days(dates: pd.Index) -> Floats:
        return _number_in_cycles(_months(dates), _days_of_the_month(dates), known)

    if 1 < len(known) <= 6 and usual < 27:
        yield _on_grid(stamps, set_days, unit=None)
    if stamps.day_of_week.max() < 5:
        workdays = partial(_open_slots, slots=np.arange(5, dtype=np.int64) * _DAY.value, daily=True)
        yield _on_grid(stamps, workdays, pd.offsets.BDay())


def _calendar_spacing(stamps: pd.DatetimeIndex) -> Spacing:
    local = stamps.tz_localize(None)
    days = day_numbers(stamps) - day_numbers(stamps[:1])
    usual = (stamps[1:] - stamps[:-1]).median()
    daily = bool(np.diff(days).min() > 0)
    if daily and usual > 1.5 * _DAY:
        return min(_grids_of_days(stamps), key=_misfit)
    closes = days[-1] >= 7 and _skips_some(local.day_of_week, 7)
    if not daily and usual <= pd.Timedelta(hours=1) and days[-1] >= 2:
        closes = closes or _skips_some(local.hour, 24)
    if closes:  # trading days or hours
        shut = np.asarray(stamps[1:] - stamps[:-1] > LONGEST_CLOSURE)
        periods = np.concatenate([[0], np.cumsum(np.where(shut, np.diff(days), 1))])
        ruler = _trading_ruler(stamps, daily)
        return Spacing(periods, pd.DateOffset(days=1), by_rows=True, ruler=ruler)
    if daily:
        return _on_grid(stamps, day_numbers, pd.DateOffset(days=1))

    def true_seconds(dates: pd.Index) -> Floats:
        return _seconds(dates - stamps[0])

    def wall_seconds(dates: pd.Index) -> Floats:
        return _seconds(dates.tz_localize(None) - local[0])

    # Across a change of the clocks, a step may be even in true time or on the wall.
    rulers: list[Ruler] = [true_seconds]
    if local.is_monotonic_increasing and local.is_unique:
        rulers.append(wall_seconds)
    grids = [_on_grid(stamps, ruler, pd.Timedelta(seconds=1)) for ruler in rulers]
    return min(grids, key=_misfit)
