"""From dates that the user gives to rows of the sample."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import count, is_count, suggestion
from ..._common.sample import Sample
from ..._common.types import Breakpoints, FirstStageRequests, Ints
from .dates import read_clock


def _bounds(clock: pd.Index) -> tuple[pd.Index, pd.Index]:
    """The first and the last instant of each label."""
    if isinstance(clock, pd.PeriodIndex):
        return clock.start_time, clock.end_time
    if isinstance(clock, pd.DatetimeIndex):
        clock = clock.tz_localize(None)
    return clock, clock


def _is_calendar(clock: pd.Index) -> bool:
    return isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex)


def _comparable(clock: pd.Index, reference: pd.Index) -> pd.Index:
    if getattr(clock, "tz", None) and getattr(reference, "tz", None):
        return clock.tz_convert(reference.tz)
    return clock


def _rows_at(sample: Sample, date: Any) -> Ints:
    """The rows that carry this label, or else those whose time it shares."""
    clock = sample.clock
    if not isinstance(date, datetime.date | np.datetime64):
        exact = np.flatnonzero(np.asarray(sample.index.astype(str) == str(date).strip()))
        if len(exact) or clock is None:
            return exact
    if clock is None:
        return np.empty(0, int)
    wanted: Any
    try:
        if is_count(date) and _is_calendar(clock):
            date = str(date)
        wanted = read_clock(pd.Index([date]))
        if isinstance(date, str) and _is_calendar(clock) and not isinstance(wanted, pd.PeriodIndex):
            wanted = pd.PeriodIndex([pd.Period(date)])
    except ValueError:
        wanted = None
    if wanted is None or _is_calendar(wanted) != _is_calendar(clock):
        return np.empty(0, int)
    (starts, ends), (start, end) = _bounds(clock), _bounds(_comparable(wanted, clock))
    return np.flatnonzero((starts <= end[0]) & (ends >= start[0]))


def breakpoints_at(sample: Sample, argument: str, dates: Any) -> Breakpoints:
    """Breakpoints after the given dates, each the last of an earlier regime."""
    if isinstance(dates, str) or not isinstance(dates, Iterable):
        dates = [dates]
    points = []
    for date in dates:
        rows = _rows_at(sample, date)
        if len(rows) == 0:
            raise ValueError(
                f"{argument}: {date!r} is no date of the sample, which runs from "
                f"{sample.span(0, sample.nobs)}. A list holds labels of the index, and "
                "an integer outside a list is a count of breaks."
            )
        if len(rows) > 1:
            raise ValueError(
                f"{argument}: {date!r} covers {len(rows)} observations. Give the last one "
                f"of the earlier regime, such as {sample.label(rows[-1])!r}."
            )
        points.append(int(rows[0]) + 1)
    if len(set(points)) < len(points):
        raise ValueError(f"{argument} names one date twice. Give each break once.")
    return tuple(sorted(points))


def read_breaks(sample: Sample, argument: str, breaks: Any) -> int | Breakpoints:
    """A count of breaks, or the breakpoints of a list of dates."""
    if isinstance(breaks, bool | float | int | np.number) or breaks is None:
        return count(argument, breaks, 0)
    return breakpoints_at(sample, argument, breaks)


def read_rf_breaks(sample: Sample, rf_breaks: Any) -> FirstStageRequests:
    names = sample.endogenous_names

    def read(value: Any) -> int | Breakpoints | None:
        if isinstance(value, str) and not any(map(str.isdigit, value)):
            if value.lower() == "auto":
                return None
            raise ValueError(
                f"rf_breaks={value!r} is unknown. Give 'auto', a count, a list of dates, "
                "or a dict of those by endogenous regressor."
            )
        return read_breaks(sample, "rf_breaks", value)

    if not isinstance(rf_breaks, Mapping):
        return (read(rf_breaks),) * len(names)
    for name in rf_breaks:
        if name not in names:
            raise ValueError(
                f"rf_breaks: {name!r} is no endogenous regressor. {suggestion(name, names)}"
            )
    return tuple(read(rf_breaks.get(name, "auto")) for name in names)


def regimes_of(sample: Sample, breakpoints: Breakpoints, labels: pd.Index | None) -> Ints:
    """The regime of each new row, by its date."""
    if labels is not None:
        rows = sample.index.get_indexer(labels) if labels.dtype == sample.index.dtype else [-1]
        if min(rows, default=0) >= 0:
            return np.searchsorted(breakpoints, rows, side="right")
        clock, own = None if labels.hasnans else read_clock(labels), sample.clock
        if clock is not None and own is not None and _is_calendar(clock) == _is_calendar(own):
            # A default index is no date where the sample's labels are, say, years.
            row_numbers = isinstance(labels, pd.RangeIndex) and labels.start == 0
            if not (row_numbers and own[0] > len(labels)):
                lasts = _bounds(own[[b - 1 for b in breakpoints]])[1]
                return np.asarray(lasts.searchsorted(_bounds(_comparable(clock, own))[0]))
    raise ValueError(
        "The coefficients depend on the date, and the new rows carry no dates like the "
        f"sample's ({sample.label(0)}, ...). Give them such an index, or pass regime=."
    )
