"""Continue a series' calendar: the dates that come after its last one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.types import Ints
from .placing import longest_holiday
from .spacing import Ruler, day_numbers
from .spellings import period_index
from .time_index import Time


class Following(NamedTuple):
    dates: pd.Index
    is_sure: bool  # False where holidays make them a guess


def _patterns(days: Ints, last_day: int) -> Iterator[Ints]:
    """List the days on which monthly or weekly data may fall, the plainest pattern first."""
    months = np.arange(*(np.array([days[0], last_day], "M8[D]").astype("M8[M]") + [0, 1]))
    starts = months.astype("M8[D]")
    ends = (months + 1).astype("M8[D]") - 1
    set_days = [np.minimum(starts + day, ends) for day in (30, *range(30))]
    yield from set_days
    yield from (np.busday_offset(day, 0, "modifiedpreceding") for day in set_days)
    yield from (np.busday_offset(day, 0, "modifiedfollowing") for day in set_days)
    for weekday in np.eye(7, dtype=int).tolist():  # such as the third Friday, or the last
        yield from (np.busday_offset(starts, week, "forward", weekday) for week in range(4))
        yield np.busday_offset(ends, 0, "backward", weekday)
    stride = int(np.median(np.diff(days)))  # such as every Friday
    first = days[0] - days[0] % stride + np.bincount(days % stride).argmax()
    yield np.arange(first, last_day + 1, stride)


def _next_stamps(
    stamps: pd.DatetimeIndex, ruler: Ruler, after: pd.Timestamp, count: int
) -> tuple[pd.DatetimeIndex, bool]:
    """Find the next ``count`` dates, and say whether all past dates follow the same pattern."""
    local = stamps.tz_localize(None)
    days = day_numbers(stamps)
    fits = True
    recent = local[days > days[-1] - 28] if np.diff(days).min() == 0 else local[-1:]
    span = int((days[-1] - days[0] + 7) / (len(days) - 1) * 1.2 * (count + 1)) + 14
    starts = pd.date_range(after.tz_localize(None).normalize(), periods=span, unit=stamps.unit)
    times = np.unique(recent - recent.normalize())
    dates = pd.DatetimeIndex(np.add.outer(starts.to_numpy(), times).ravel())
    dates = dates.tz_localize(stamps.tz, ambiguous=False, nonexistent="shift_forward").unique()
    dates = dates[(dates > after) & (ruler(dates) > np.nan_to_num(ruler(pd.Index([after]))[0]))]

    def past_days_in(pattern: Ints) -> int:
        return int(np.isin(days, pattern).sum())

    if len(np.unique(ruler(dates))) < len(dates):  # a month or a week has many days
        patterns = (dated.astype(np.int64) for dated in _patterns(days, day_numbers(dates)[-1]))
        best = max(patterns, key=past_days_in)
        dates = dates[np.isin(day_numbers(dates), best)]
        fits = bool(np.isin(days, best).all())
    return dates[np.unique(ruler(dates), return_index=True)[1][:count]], fits


def following(time: Time, known: pd.Index, count: int) -> Following | None:
    """Extend the ``known`` next dates to ``count``."""
    clock = time.clock
    spacing = time.spacing
    freq = clock.freq if isinstance(clock, pd.DatetimeIndex) else None
    if clock is not None and freq is not None:
        dates = pd.date_range(clock[-1], periods=count + 1, freq=freq)[1:]
        if len(known) == 0 or dates[: len(known)].equals(known):
            return Following(dates, is_sure=True)
    if clock is None or spacing.ruler is None:
        return None
    if len(known) >= count:
        return Following(known, is_sure=True)
    ahead = np.arange(1, count - len(known) + 1)
    ruler = spacing.ruler
    last = (known if len(known) else clock)[-1]
    is_sure = not spacing.by_rows or longest_holiday(clock, spacing) == 1
    if isinstance(clock, pd.PeriodIndex) and spacing.by_rows:
        as_stamps = Time(clock, clock.to_timestamp())
        days = following(as_stamps, known.to_timestamp() if len(known) else known, count)
        return None if days is None else Following(days.dates.to_period(clock.freq), is_sure)
    if isinstance(clock, pd.PeriodIndex):
        dates = period_index(last.ordinal + np.diff(clock.asi8).min() * ahead, clock.freq)
    elif freq is not None:
        dates = pd.date_range(last, periods=len(ahead) + 2, freq=freq)
        is_sure = True
        dates = dates[(dates > last) & (ruler(dates) != ruler(pd.Index([last]))[0])][: len(ahead)]
    elif isinstance(clock, pd.DatetimeIndex) and not isinstance(spacing.step, pd.Timedelta):
        dates, fits = _next_stamps(clock, ruler, last, len(ahead))
        is_sure &= fits
    elif clock.dtype.kind == "f":  # the mean step, which rounding has not touched
        dates = pd.Index(last + (clock[-1] - clock[0]) / spacing.periods[-1] * ahead)
    else:
        usual_step = (clock[1:] - clock[:-1]).sort_values()[(len(clock) - 2) // 2]
        dates = last + pd.Index(usual_step * ahead)
    dates = known.append(dates) if len(known) else dates
    return Following(dates, is_sure) if len(dates) == count else None
