"""Place new dates on a series' calendar, and decide which skipped days are holidays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.types import Floats, Ints
from .spacing import Spacing

# Fewer than half of all rows follow a holiday, and a new kind lasts three days at most.
_MOST_AFTER_HOLIDAYS = 1 / 2
_DAYS_OF_A_HOLIDAY = 3


class Placement(NamedTuple):
    """The period number of each new date, counted from the series' first."""

    periods: Ints
    is_exact: bool  # False if holidays leave the count in doubt; neighbours are still right


def longest_holiday(series: pd.Index, spacing: Spacing) -> float:
    """Find the longest step between rows that a holiday explains; 1 if there are none."""
    ticks = spacing.ruler(series) if spacing.ruler else spacing.periods
    longest = float(np.nanmax(np.diff(ticks)[np.diff(spacing.periods) == 1], initial=1.0))
    if longest == 1:
        return 1.0
    stamps = series.to_timestamp() if isinstance(series, pd.PeriodIndex) else series
    rows_a_day = np.median(np.unique(stamps.normalize(), return_counts=True)[1])
    return max(longest, 1 + _DAYS_OF_A_HOLIDAY * rows_a_day)


def _steps_outward(
    series: pd.Index, spacing: Spacing, chain: pd.Index, joined: bool
) -> tuple[Floats, bool]:
    """Count the periods between dates that lead away from a series, and say if that is exact.

    ``chain`` starts at the series' first or last date. ``joined``: the very next period follows it.
    """
    steps = np.abs(np.diff(spacing.ruler(chain))) if spacing.ruler else np.array([np.nan])
    if isinstance(series, pd.DatetimeIndex) and series.freq is not None:  # it may list the holidays
        open_days = pd.date_range(chain.min(), chain.max(), freq=series.freq).get_indexer(chain)
        steps = np.abs(np.diff(open_days)) if open_days.min() >= 0 else steps
    if np.isnan(steps).any():
        steps = np.ones(len(chain) - 1)  # as in the series itself, irregular rows are consecutive
        steps[0] = 1 if joined else 2
        return steps, joined
    longest = longest_holiday(series, spacing)
    if longest == 1:  # no holidays, so each skipped day is a period
        return steps, True
    skips = steps > 1
    skips_are_few = skips.sum() < _MOST_AFTER_HOLIDAYS * len(steps) or skips.sum() <= (
        1 if joined else 0
    )
    holidays = (steps <= longest) & skips_are_few
    holidays[0] &= joined  # else a holiday cannot be told from a row left out
    return np.where(holidays, 1, steps), not np.any(skips & ~holidays)


def place(series: pd.Index, spacing: Spacing, new: pd.Index, follows: bool) -> Placement | None:
    """Give new dates period numbers; None if off the calendar. ``follows``: no gap before them."""
    dates = new.unique().sort_values()
    rows = series.get_indexer(dates)
    periods = np.where(rows >= 0, spacing.periods[rows], np.nan)
    is_exact = True
    if spacing.ruler is not None and not spacing.by_rows:
        periods[rows < 0] = spacing.ruler(dates[rows < 0])
    else:
        for end, sign, beyond in ((-1, 1, dates > series[-1]), (0, -1, dates < series[0])):
            outside = np.flatnonzero(beyond)[::sign]
            if not len(outside):
                continue
            chain = series[[end]].append(dates[outside])
            freq = series.freq if spacing.ruler else None
            joined = chain[0] in dates or (freq is not None and chain[0] + sign * freq == chain[1])
            joined |= follows
            steps, exact = _steps_outward(series, spacing, chain, joined)
            periods[outside] = spacing.periods[end] + sign * np.cumsum(steps)
            is_exact &= exact
    if not np.all(np.diff(periods) > 0) or np.isnan(periods).any():
        return None
    return Placement(periods.astype(np.int64)[dates.get_indexer(new)], is_exact)
