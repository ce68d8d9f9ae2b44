"""The one rule that places new dates among a series' periods: measure them on its calendar."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.types import Floats, Ints
from .spacing import Spacing

# Holidays are rare, and one that the series has not shown yet lasts this many days at most.
_MOST_AFTER_HOLIDAYS, _DAYS_OF_A_HOLIDAY = 1 / 2, 3


class Placement(NamedTuple):
    """Period numbers that go on from the series' own."""

    periods: Ints
    is_exact: bool  # if not, they tell only which rows are neighbours


def longest_holiday(own: pd.Index, spacing: Spacing) -> float:
    """The longest step on the ruler that is still one period."""
    ticks = spacing.ruler(own) if spacing.ruler else spacing.periods
    longest = float(np.nanmax(np.diff(ticks)[np.diff(spacing.periods) == 1], initial=1.0))
    if longest == 1:
        return 1.0
    stamps = own.to_timestamp() if isinstance(own, pd.PeriodIndex) else own
    rows_a_day = np.median(np.unique(stamps.normalize(), return_counts=True)[1])
    return max(longest, 1 + _DAYS_OF_A_HOLIDAY * rows_a_day)


def _steps_outward(
    own: pd.Index, spacing: Spacing, chain: pd.Index, joined: bool
) -> tuple[Floats, bool]:
    """The periods between dates that lead away from an end of a trading calendar.

    ``chain`` starts at that end, and ``joined`` says that no row lies between the first two.
    """
    steps = np.abs(np.diff(spacing.ruler(chain))) if spacing.ruler else np.array([np.nan])
    if isinstance(own, pd.DatetimeIndex) and own.freq is not None:  # it may list the holidays
        open_days = pd.date_range(chain.min(), chain.max(), freq=own.freq).get_indexer(chain)
        steps = np.abs(np.diff(open_days)) if open_days.min() >= 0 else steps
    if np.isnan(steps).any():
        steps = np.ones(len(chain) - 1)  # as in the series itself, irregular rows are consecutive
        steps[0] += not joined
        return steps, joined
    longest = longest_holiday(own, spacing)
    if longest == 1:  # it never closes
        return steps, True
    skips = steps > 1
    holidays = (steps <= longest) & (
        skips.sum() < _MOST_AFTER_HOLIDAYS * len(steps) or skips.sum() <= joined
    )
    holidays[0] &= joined  # else a holiday cannot be told from a row left out
    return np.where(holidays, 1, steps), not np.any(skips & ~holidays)


def place(own: pd.Index, spacing: Spacing, new: pd.Index, follows: bool) -> Placement | None:
    """None if some of the new dates are off the calendar of ``own``."""
    dates = new.unique().sort_values()
    rows = own.get_indexer(dates)
    periods, is_exact = np.where(rows >= 0, spacing.periods[rows], np.nan), True
    if spacing.ruler is not None and not spacing.by_rows:
        periods[rows < 0] = spacing.ruler(dates[rows < 0])
    else:
        for end, sign, beyond in ((-1, 1, dates > own[-1]), (0, -1, dates < own[0])):
            if not len(outside := np.flatnonzero(beyond)[::sign]):
                continue
            chain, freq = own[[end]].append(dates[outside]), own.freq if spacing.ruler else None
            joined = chain[0] in dates or (freq is not None and chain[0] + sign * freq == chain[1])
            joined |= follows
            steps, exact = _steps_outward(own, spacing, chain, joined)
            periods[outside] = spacing.periods[end] + sign * np.cumsum(steps)
            is_exact &= exact
    if not np.all(np.diff(periods) > 0) or np.isnan(periods).any():
        return None
    return Placement(periods.astype(np.int64)[dates.get_indexer(new)], is_exact)
