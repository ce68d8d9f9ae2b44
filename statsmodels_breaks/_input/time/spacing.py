"""How far apart sorted dates lie, in periods of the series' own frequency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._common.types import Floats, Ints

_DAY = pd.Timedelta(days=1)
# Exchanges close for up to ten days at the lunar new year.
_LONGEST_CLOSURE = 14 * _DAY


@dataclass(frozen=True, eq=False)
class Spacing:
    """Period numbers from 0, and what to add to a date to get the next, if anything does."""

    periods: Ints
    step: pd.DateOffset | pd.Timedelta | float | None = None
    regular: bool = True
    by_rows: bool = False  # whether a date that is absent may be no period at all

    @classmethod
    def irregular(cls, length: int) -> "Spacing":
        return cls(np.arange(length, dtype=np.int64), None, False, True)

    @property
    def absent(self) -> int:
        return int(self.periods[-1]) + 1 - len(self.periods)


def find_spacing(clock: pd.Index) -> Spacing:
    """Number the rows so that absent periods leave holes. Irregular dates leave none."""
    if len(clock) < 3:
        return Spacing.irregular(len(clock))
    if isinstance(clock, pd.PeriodIndex):
        if clock.freqstr.lstrip("0123456789").startswith(("A", "Y", "Q", "M", "W")):
            return _on_grid(clock.asi8, clock.freq.base)
        return replace(_calendar_spacing(clock.to_timestamp()), step=clock.freq)
    if isinstance(clock, pd.DatetimeIndex):
        return _calendar_spacing(clock)
    if isinstance(clock, pd.TimedeltaIndex):
        return _on_grid(clock.total_seconds().to_numpy(), pd.Timedelta(seconds=1))
    return _on_grid(clock.to_numpy(), 1)


def _on_grid(ticks: Floats, unit: pd.DateOffset | pd.Timedelta | int | None) -> Spacing:
    gaps = np.diff(ticks)
    step = np.sort(gaps)[(len(gaps) - 1) // 2].item()
    multiples = gaps / step
    whole = np.round(multiples)
    # Year fractions such as 1979.083 come rounded.
    slack = 0.15 if gaps.dtype.kind == "f" else 0.0
    if whole.min() < 1 or np.abs(multiples - whole).max() > slack * whole.max():
        return Spacing.irregular(len(ticks))
    return Spacing(np.concatenate([[0], np.cumsum(whole.astype(np.int64))]), unit and step * unit)


def _skips_some(values: pd.Index, size: int) -> bool:
    counts = np.bincount(values, minlength=size)
    return bool(counts.min() < counts.max() / 2)


def _grids_of_days(local: pd.DatetimeIndex, days: Ints) -> Iterator[Spacing]:
    """For dates some days apart: by months, weeks, days, set days of the month and workdays."""
    months, usual = np.asarray(local.year * 12 + local.month, np.int64), np.median(np.diff(days))
    if usual >= 27 and np.diff(months).min() > 0:
        month_end = local.is_month_end.all()
        yield _on_grid(months, pd.offsets.MonthEnd() if month_end else pd.DateOffset(months=1))
    weeks = np.round(days / 7).astype(np.int64)  # a holiday may move a weekly date
    if usual % 7 == 0 and np.diff(weeks).min() > 0:
        yield _on_grid(weeks, pd.DateOffset(weeks=1))
    yield _on_grid(days, pd.DateOffset(days=1))
    known, ranks = np.unique(np.where(local.is_month_end, 31, local.day), return_inverse=True)
    if 1 < len(known) <= 6 and usual < 27:
        yield _on_grid(months * len(known) + ranks, None)
    if local.day_of_week.max() < 5:
        dates = local.to_numpy().astype("M8[D]")
        yield _on_grid(np.busday_count(dates[0], dates), pd.offsets.BDay())


def _calendar_spacing(stamps: pd.DatetimeIndex) -> Spacing:
    local = stamps.tz_localize(None)
    usual = (stamps[1:] - stamps[:-1]).median()
    days = np.asarray((local.normalize() - local[0].normalize()).days, np.int64)
    daily = np.diff(days).min() > 0
    if daily and usual > 1.5 * _DAY:
        return min(_grids_of_days(local, days), key=lambda grid: (not grid.regular, grid.absent))
    closes = days[-1] >= 7 and _skips_some(local.day_of_week, 7)
    if not daily and usual <= pd.Timedelta(hours=1) and days[-1] >= 2:
        closes = closes or _skips_some(local.hour, 24)
    if closes:  # trading days or hours
        shut = np.asarray(stamps[1:] - stamps[:-1] > _LONGEST_CLOSURE)
        steps = np.where(shut, np.diff(days), 1)
        return Spacing(np.concatenate([[0], np.cumsum(steps)]), pd.DateOffset(days=1), by_rows=True)
    if daily:
        return _on_grid(days, pd.DateOffset(days=1))
    # Across a change of the clocks, a step may be even in true time or on the wall.
    clocks = [stamps, local] if local.is_monotonic_increasing and local.is_unique else [stamps]
    grids = [find_spacing(clock - clock[0]) for clock in clocks]
    return min(grids, key=lambda grid: (not grid.regular, grid.absent))
