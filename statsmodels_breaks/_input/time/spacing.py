"""How far apart sorted dates lie, in periods of the series' own frequency."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.types import Ints

_DAY = pd.Timedelta(days=1)
# Exchanges close for up to ten days at the lunar new year.
_LONGEST_CLOSURE = 14 * _DAY


@dataclass(frozen=True, eq=False)
class Spacing:
    """Period numbers, and what to add to a date to get the next; None if irregular."""

    periods: Ints
    step: Any


def find_spacing(clock: pd.Index) -> Spacing:
    """Number the rows so that absent periods leave holes. Irregular dates leave none."""
    if len(clock) < 3:
        return Spacing(np.arange(len(clock)), None)
    if isinstance(clock, pd.PeriodIndex):
        if clock.freqstr.lstrip("0123456789").startswith(("A", "Y", "Q", "M", "W")):
            return _on_grid(clock.asi8, clock.freq.base)
        return Spacing(_calendar_spacing(clock.to_timestamp()).periods, clock.freq)
    if isinstance(clock, pd.DatetimeIndex):
        return _calendar_spacing(clock)
    if isinstance(clock, pd.TimedeltaIndex):
        return _on_grid(clock.total_seconds().to_numpy(), pd.Timedelta(seconds=1))
    return _on_grid(clock.to_numpy(), 1)


def fills_a_grid(clock: pd.Index) -> bool:
    spacing = find_spacing(clock)
    return spacing.step is not None and len(clock) > 0.9 * spacing.periods[-1]


def _on_grid(ticks: Any, unit: Any) -> Spacing:
    gaps = np.diff(ticks)
    step = np.sort(gaps)[(len(gaps) - 1) // 2].item()
    multiples = gaps / step
    whole = np.round(multiples)
    # Year fractions such as 1979.083 come rounded.
    slack = 0.15 if gaps.dtype.kind == "f" else 0.0
    if whole.min() < 1 or np.abs(multiples - whole).max() > slack * whole.max():
        return Spacing(np.arange(len(ticks)), None)
    return Spacing(np.concatenate([[0], np.cumsum(whole.astype(np.int64))]), step * unit)


def _skips_some(values: Any, size: int) -> bool:
    counts = np.bincount(values, minlength=size)
    return bool(counts.min() < counts.max() / 2)


def _calendar_spacing(stamps: pd.DatetimeIndex) -> Spacing:
    local = stamps.tz_localize(None)
    usual = (stamps[1:] - stamps[:-1]).median()
    months = np.asarray(local.year * 12 + local.month)
    if usual >= 27 * _DAY and np.diff(months).min() > 0:
        month_end = local.is_month_end.all()
        return _on_grid(months, pd.offsets.MonthEnd() if month_end else pd.DateOffset(months=1))
    days = np.asarray((local.normalize() - local[0].normalize()).days)
    daily = np.diff(days).min() > 0
    if daily and usual > 1.5 * _DAY:
        weeks = np.round(days / 7).astype(np.int64)  # a holiday may move a weekly date
        if np.median(np.diff(days)) == 7 and np.diff(weeks).min() > 0:
            return _on_grid(weeks, pd.DateOffset(weeks=1))
        return _on_grid(days, pd.DateOffset(days=1))
    closes = days[-1] >= 7 and _skips_some(local.day_of_week, 7)
    if not daily and usual <= pd.Timedelta(hours=1) and days[-1] >= 2:
        closes = closes or _skips_some(local.hour, 24)
    if closes:  # trading days or hours
        shut = np.asarray(stamps[1:] - stamps[:-1] > _LONGEST_CLOSURE)
        steps = np.where(shut, np.diff(days), 1)
        return Spacing(np.concatenate([[0], np.cumsum(steps)]), pd.DateOffset(days=1))
    if daily:
        return _on_grid(days, pd.DateOffset(days=1))
    return find_spacing(stamps - stamps[0])
