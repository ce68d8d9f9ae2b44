"""Read a column of labels as dates, and choose a reading where several are possible."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.types import Floats
from .spacing import find_spacing
from .spellings import CODES, SPELLINGS, Spelling, YearCode

_DAY_AND_MONTH = r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4})(.*)"
_OFFSET = r"(\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$"
MONTH_NAME = r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_LIKE = "|".join(
    [r"\d[-/.]\d+[-/.]\d", r"\d{4}\W?[-:/qm]\d", r"\dq\d", r"q[1-4]\W+\d", MONTH_NAME]
)
_CONVERT = "Convert the dates with pd.to_datetime(..., format=...) or pd.PeriodIndex."
NATIVE = "as they are"
NUMBERS = "numbers"


def as_text(labels: pd.Index) -> pd.Series:
    return pd.Series([str(value).strip() for value in labels.tolist()], dtype=object)


def _parsed(text: pd.Series) -> pd.DatetimeIndex:
    def parse(form: str) -> pd.DatetimeIndex:
        return pd.to_datetime(text.tolist(), utc=True, errors="coerce", format=form)

    is_iso = text.str.match(r"\d{4}-\d\d-\d\d").all()
    stamps = parse("ISO8601" if is_iso else "mixed")
    if is_iso and stamps.hasnans:  # such as with AM and PM
        stamps = parse("mixed")
    return pd.DatetimeIndex(stamps).tz_localize(None)


def wall_times(text: pd.Series) -> pd.DatetimeIndex:
    """What the local clock showed."""
    return _parsed(text.str.replace(_OFFSET, r"\1", regex=True))


def instants(text: pd.Series) -> pd.DatetimeIndex | None:
    """The times in UTC, if all have an offset."""
    has_offset = re.compile(_OFFSET).search
    return _parsed(text) if all(map(has_offset, text)) else None


def has_day_and_month(text: pd.Series) -> bool:
    return bool(text.str.fullmatch(_DAY_AND_MONTH).all())


def is_stamp(text: pd.Series) -> pd.Series:
    """Which labels are dates in an order that leaves no doubt."""
    named = text.str.contains(MONTH_NAME, case=False) & text.str.contains(r"\d{4}")
    return text.str.match(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}") | named


@dataclass(frozen=True)
class Stamps:
    """Reads stamps; ``order`` turns a day-first or month-first date into a year-first one."""

    name: str = "dates"
    order: str = ""

    def year_first(self, text: pd.Series) -> pd.Series | None:
        if not self.order:
            return text if is_stamp(text).all() else None
        if not has_day_and_month(text):
            return None
        text = text.str.replace(_DAY_AND_MONTH, self.order, regex=True)
        return text if text.str.split("-").str[1].astype(int).max() <= 12 else None

    def __call__(self, text: pd.Series) -> pd.Index | None:
        """Parse by local time if each day has one row, and else in UTC, which never repeats."""
        ordered = self.year_first(text)
        if ordered is None:
            return None
        local = wall_times(ordered)
        if local.hasnans:
            return None
        absolute = None if local.normalize().is_unique else instants(ordered)
        return local if absolute is None else absolute


DAY_FIRST = Stamps("day-first", r"\3-\2-\1\4")
MONTH_FIRST = Stamps("month-first", r"\3-\1-\2\4")
STAMPS = (Stamps(), DAY_FIRST, MONTH_FIRST)
# The dates that each way of reading the labels gives.
Readings = dict[Stamps | Spelling | YearCode | str, pd.Index]


def _read_in(ways: Iterable[Stamps | Spelling | YearCode], labels: Any) -> Readings:
    """Those of the ways that can read all the labels."""
    tried = {way: way(labels) for way in ways}
    return {way: clock for way, clock in tried.items() if clock is not None}


def _number_readings(values: Floats) -> Readings:
    values = values.astype(float) if values.dtype.kind == "f" else values.astype(np.int64)
    whole = bool(np.all(values == np.round(values)))
    readings = _read_in(CODES, values)
    if whole and np.all((values > 15000000) & (values < 30000000)):
        days = pd.to_datetime(values.astype(np.int64).astype(str), format="%Y%m%d", errors="coerce")
        if not days.hasnans:
            readings["day codes"] = days
    return readings | {NUMBERS: pd.Index(values.astype(np.int64) if whole else values)}


def readings_of(labels: pd.Index) -> Readings:
    """Each way to read all the labels as periods, time stamps or numbers."""
    if isinstance(labels, pd.RangeIndex) and labels.step == 1:
        return {NUMBERS: labels}
    if not (isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iuf"):
        if not isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex | pd.TimedeltaIndex):
            labels = pd.Index(labels.tolist(), tupleize_cols=False)
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex | pd.TimedeltaIndex):
        return {NATIVE: labels}
    if labels.dtype.kind in "iuf":
        return _number_readings(labels.to_numpy())
    text = as_text(labels)
    numbers = pd.to_numeric(text, errors="coerce")
    if numbers.notna().all():
        return _number_readings(numbers.to_numpy())
    readings = _read_in(SPELLINGS, text)
    return readings if readings else _read_in(STAMPS, text)


def _absent_periods(clock: pd.Index) -> float:
    spacing = find_spacing(clock.unique().sort_values())
    return spacing.absent if spacing.regular else np.inf


def _day_or_month_first(readings: Readings, labels: pd.Index) -> pd.Index:
    """Choose between day-first and month-first: the order that spaces the dates evenly."""
    days, months = readings.values()
    even = [clock for clock in (days, months) if _absent_periods(clock) < len(clock) / 9]
    if days.equals(months) or len(even) == 1:
        return even[0] if even else days
    row = int(np.argmax(days != months))
    raise ValueError(
        f"Dates such as {labels[row]!r} may be day-first or month-first ({days[row].date()} or "
        f"{months[row].date()}), and the column does not settle it. {_CONVERT}"
    )


def _refuse_broken_dates(text: pd.Series) -> None:
    if has_day_and_month(text):
        raise ValueError(
            f"The dates, which begin with {text.iloc[0]!r}, are neither all day-first "
            f"nor all month-first. {_CONVERT}"
        )
    date_like = text.str.contains(_DATE_LIKE, case=False) & text.str.contains(r"\d")
    shapes = text.str.replace(r"\d+", "0", regex=True)
    usual = shapes == shapes.mode()[0]
    spelt = 2 * usual.sum() > len(text) > usual.sum() and bool(readings_of(pd.Index(text[usual])))
    if spelt or (date_like | pd.to_numeric(text, errors="coerce").notna()).mean() >= 0.5:
        unread = ~is_stamp(text)
        unread = unread if unread.any() else pd.Series(wall_times(text).isna())
        odd = text[unread & ~usual]
        raise ValueError(
            f"Cannot read {(odd if len(odd) else text[unread]).iloc[0]!r} as a date: all dates "
            "need one spelling and a four-digit year. Drop rows that hold no observation. "
            + _CONVERT
        )


def read_clock(labels: pd.Index) -> pd.Index | None:
    """Parse labels in the way that leaves the fewest gaps; None if they are not dates at all."""
    readings = readings_of(labels)
    if not readings:
        _refuse_broken_dates(as_text(labels))
        return None
    if len(readings) == 1:
        return next(iter(readings.values()))
    if DAY_FIRST in readings:
        return _day_or_month_first(readings, labels)
    numbers = readings.pop(NUMBERS, None)
    names = {way: getattr(way, "name", "") for way in readings}
    if "ISO weeks" in names.values():  # or an absent week 53 would pass for another calendar
        readings = {way: clock for way, clock in readings.items() if names[way] != "US weeks"}
    absent = {way: _absent_periods(clock) for way, clock in readings.items()}
    best = min(absent, key=absent.__getitem__)
    if numbers is not None and isinstance(best, YearCode):
        # Within one year a code may be a count, and most counts would pass for sparse weeks.
        years = numbers.to_numpy() // (best.base if numbers.dtype.kind == "i" else 1)
        one_year = np.ptp(years) == 0
        if one_year or (best.name.endswith(("weeks", "days")) and absent[best] > len(labels)):
            return numbers
    return readings[best]
