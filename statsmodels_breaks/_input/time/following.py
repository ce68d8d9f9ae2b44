"""The dates that follow a series'."""

import numpy as np
import pandas as pd

from .time_index import Time


def _on_the_calendar(time: Time, stamps: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """The next open days or hours: those of the last weeks, again and again."""
    local = stamps.tz_localize(None)
    if time.spacing.by_rows:
        recent = local[local > local[-1] - pd.Timedelta(weeks=4)].to_numpy()
        weeks = np.arange(1, 6 + 5 * count // len(recent) + 4) * np.timedelta64(7, "D")
        candidates = pd.DatetimeIndex(np.unique(np.add.outer(weeks, recent)))
    else:
        candidates = pd.date_range(local[-1], periods=31 * (count + 1))
    candidates = candidates[candidates > local[-1]]
    return candidates.tz_localize(stamps.tz, ambiguous=False, nonexistent="shift_forward")


def _next_on_the_clock(time: Time, count: int) -> pd.Index | None:
    clock, spacing = time.clock, time.spacing
    if clock is None or spacing.ruler is None:
        return None
    if isinstance(clock, pd.DatetimeIndex) and clock.freq is not None:
        return pd.date_range(clock[-1], periods=count + 1, freq=clock.freq)[1:]
    is_period = isinstance(clock, pd.PeriodIndex)
    if spacing.by_rows or spacing.step is None:
        dates = _on_the_calendar(time, clock.to_timestamp() if is_period else clock, count)
        dates = dates.to_period(clock.freq) if is_period else dates
        ticks = spacing.ruler(dates)
        distinct, first = np.unique(ticks, return_index=True)
        return dates[first[distinct > np.nanmax(spacing.ruler(clock))][:count]]
    if is_period:
        stride = np.min(np.diff(clock.asi8))
        return pd.PeriodIndex(
            pd.arrays.PeriodArray(
                clock.asi8[-1] + stride * np.arange(1, count + 1), dtype=clock.dtype
            )
        )
    if clock.dtype.kind == "f":  # the mean step, which rounding has not touched
        return pd.Index(
            clock[-1] + (clock[-1] - clock[0]) / spacing.periods[-1] * np.arange(1, count + 1)
        )
    step = spacing.step
    if isinstance(step, pd.Timedelta):  # which may be too coarse for the shortest steps
        step = (clock[1:] - clock[:-1]).median()
    return pd.Index([clock[-1] + k * step for k in range(1, count + 1)])


def following(time: Time, count: int) -> pd.Index | None:
    """Written as the labels are, where the calendar's own spelling is theirs; None if irregular."""
    dates = _next_on_the_clock(time, count)
    if dates is None or len(dates) < count:
        return None
    last, clock = time.labels[-1], time.clock
    if isinstance(last, str) and clock is not None and Time(clock, None).label(-1) == last:
        dates = pd.Index([Time(dates, None).label(row) for row in range(count)])
    return dates.rename(time.labels.name)
