"""Interpret the user's date labels: look dates up, compare them and assign regimes."""

import datetime
import numbers
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.arguments import Date
from ..._common.types import Breakpoints, Flags, Floats, Ints
from .placing import Placement, place
from .readings import (
    DAY_FIRST,
    MONTH_FIRST,
    NUMBERS,
    Stamps,
    as_text,
    instants,
    read_clock,
    readings_of,
    wall_times,
)
from .spacing import Spacing, ends_month, find_spacing
from .spellings import period_index


class Span(NamedTuple):
    """The first and the last moment of each label, as numbers. Calendars count microseconds."""

    firsts: Floats
    lasts: Floats


class Spans(NamedTuple):
    local: Span
    utc: Span | None  # only if the labels have a zone or offsets


class Reading(NamedTuple):
    clock: pd.Index
    way: object  # such as day-first, or as quarters


class Clocks(NamedTuple):
    """A series' labels and others, parsed into one type."""

    ours: pd.Index
    theirs: pd.Index


def _is_calendar(clock: pd.Index) -> bool:
    return isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex)


def _is_alike(first: pd.Index, second: pd.Index) -> bool:
    """Whether both hold dates, both durations, or both numbers."""
    return len({(_is_calendar(clock), clock.dtype.kind == "m") for clock in (first, second)}) == 1


def _kind_of(label: object) -> object:
    if isinstance(label, numbers.Real):
        return numbers.Real
    return type(label), getattr(label, "freqstr", None)


def _span(clock: pd.Index) -> Span:
    if isinstance(clock, pd.PeriodIndex):
        return Span(clock.asfreq("us", "start").asi8, clock.asfreq("us", "end").asi8)
    if isinstance(clock, pd.DatetimeIndex):
        clock = clock.tz_localize(None)
    if clock.dtype.kind in "mM" and clock.unit == "ns" and np.any(clock.asi8 % 1000):
        exact = np.array([Fraction(tick, 1000) for tick in clock.asi8.tolist()], object)
        return Span(exact, exact)
    ticks = clock.as_unit("us").asi8 if clock.dtype.kind in "mM" else clock.to_numpy()
    return Span(ticks, ticks)


def _from_microseconds(microseconds: Floats) -> pd.DatetimeIndex:
    if microseconds.dtype == object:
        return pd.DatetimeIndex((microseconds * 1000).astype(np.int64).astype("M8[ns]"))
    return pd.DatetimeIndex(microseconds.astype("M8[us]"))


def _whole_period_as_text(date: Date) -> Date:
    """Turn a day, month or year into text, so that it covers its whole length."""
    if isinstance(date, np.datetime64):
        return str(date) if np.datetime_data(date.dtype)[0] in ("D", "M", "Y") else date
    is_day = isinstance(date, datetime.date) and not isinstance(date, datetime.datetime)
    return str(date) if is_day else date


def _local_and_utc_spans(labels: pd.Index, clock: pd.Index, way: object) -> Spans:
    if isinstance(clock, pd.DatetimeIndex) and clock.tz is not None:
        return Spans(_span(clock), _span(clock.tz_convert(None)))
    text = way.year_first(as_text(labels)) if isinstance(way, Stamps) else None
    if text is not None:
        absolute = instants(text)
        if absolute is not None:
            return Spans(_span(wall_times(text)), _span(absolute))
    return Spans(_span(clock), None)


@dataclass(frozen=True, eq=False)
class Time:
    """The user's labels in time order, and their ``clock``: the labels parsed as dates or numbers.

    For the labels "1979Q3", "1979Q4" the clock is a PeriodIndex. For "a", "b" it is None.
    """

    labels: pd.Index
    clock: pd.Index | None

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, rows: Ints | slice) -> "Time":
        return Time(self.labels[rows], None if self.clock is None else self.clock[rows])

    @cached_property
    def spacing(self) -> Spacing:
        return Spacing.irregular(len(self)) if self.clock is None else find_spacing(self.clock)

    @property
    def periods(self) -> Ints:
        return self.spacing.periods

    @property
    def counts_rows(self) -> bool:
        """Whether the labels are row numbers rather than years or dates."""
        return self.labels.dtype.kind in "iu" and self.labels[0] < 1000

    @cached_property
    def _lacks_times(self) -> bool:
        return isinstance(self.labels, pd.DatetimeIndex) and self.labels.is_normalized

    @cached_property
    def _are_whole_floats(self) -> bool:
        is_float = self.labels.dtype.kind == "f"
        return is_float and bool(np.all(self.labels.to_numpy(float, na_value=np.nan) % 1 == 0))

    def label(self, row: int) -> str:
        """A row's date as text."""
        label = self.labels[row]
        if self._are_whole_floats:
            return str(int(label))
        return str(label.date() if self._lacks_times else label)

    @cached_property
    def _reading(self) -> object:
        """The way in which the labels were read, such as day-first or as quarters."""
        readings = readings_of(self.labels).items()
        return next((way for way, clock in readings if clock.equals(self.clock)), None)

    @cached_property
    def _spans(self) -> Spans:
        return _local_and_utc_spans(self.labels, self.clock, self._reading)

    @cached_property
    def _texts(self) -> pd.Index:
        return pd.Index(as_text(self.labels))

    def _in_own_calendar(self, clock: pd.Index, way: object) -> pd.Index:
        """Read years and quarters in this series' calendar, which may be a fiscal one."""
        calendar = self.clock
        unit = calendar.freq.base if isinstance(calendar, pd.PeriodIndex) else None
        yearly = isinstance(unit, pd.offsets.YearEnd)
        if not _is_calendar(clock) and clock.dtype.kind == "i" and _is_calendar(calendar):
            are_years = clock.min() >= 1000 and clock.max() < 3000
            if are_years and getattr(way, "name", "years") == "years":
                return period_index(clock.to_numpy() - 1970, unit if yearly else "Y")
        elif getattr(way, "name", "") == "quarters" and isinstance(unit, pd.offsets.QuarterEnd):
            return period_index(clock.asi8, unit)
        return clock

    def _read(self, labels: pd.Index) -> Reading | None:
        """Read other labels as dates: as these were read if possible, else in the closest way."""
        calendar = self.clock
        if calendar is None or isinstance(labels, pd.MultiIndex) or labels.empty or labels.hasnans:
            return None
        readings = {
            way: self._in_own_calendar(clock, way) for way, clock in readings_of(labels).items()
        }
        readings = {way: clock for way, clock in readings.items() if _is_alike(clock, calendar)}
        if self._reading in readings:
            return Reading(readings[self._reading], self._reading)
        if DAY_FIRST in readings and MONTH_FIRST in readings:
            return Reading(read_clock(labels), DAY_FIRST)
        of_our_type = [way for way, clock in readings.items() if clock.dtype == calendar.dtype]
        best = next(iter([*of_our_type, *readings]), None)
        return None if best is None else Reading(readings[best], best)

    def is_like(self, labels: pd.Index) -> bool:
        """Whether a column holds dates of this kind, and not just a part such as the month."""
        read = None if self.counts_rows else self._read(labels)
        if read is None:
            return False
        if read.way != NUMBERS:
            return True
        is_yearly = not _is_calendar(read.clock) or getattr(self.clock, "year", labels).is_unique
        return bool(is_yearly and pd.to_numeric(labels).min() >= 1000)

    def is_finer_than(self, labels: pd.Index) -> bool:
        """Whether other labels name a month or the like, and leave its day to this calendar."""
        read = self._read(labels)
        is_periods = read is not None and isinstance(read.clock, pd.PeriodIndex)
        return is_periods and isinstance(self.clock, pd.DatetimeIndex) and not self.spacing.by_rows

    def is_written_like(self, labels: pd.Index) -> bool:
        return _kind_of(self.labels[-1]) == _kind_of(labels[0])

    def in_own_spelling(self, dates: pd.Index) -> pd.Index:
        """Write dates as text, if the labels are the plain text of their own dates."""
        last = self.labels[-1]
        if isinstance(last, str) and Time(self.clock, None).label(-1) == last:
            return pd.Index(map(Time(dates, None).label, range(len(dates))))
        return dates

    def _comparable_spans(
        self, labels: pd.Index, clock: pd.Index, way: object
    ) -> tuple[Span, Span]:
        """The first and last moments of our labels and of others, both local or both in UTC."""
        ours = self._spans
        theirs = _local_and_utc_spans(labels, clock, way)
        if ours.utc is None or theirs.utc is None:
            return ours.local, theirs.local
        return ours.utc, theirs.utc

    def _span_of_date(self, date: Date) -> tuple[Span, float, float] | None:
        """These labels' spans, and the first and last moment of a date."""
        date = _whole_period_as_text(date)
        if isinstance(date, str) and getattr(self.clock, "dtype", np.dtype(int)).kind == "m":
            date = pd.to_timedelta(date, errors="coerce")
        labels = pd.Index([date], tupleize_cols=False)
        read = self._read(labels)
        if read is None:
            return None
        clock, way = read
        spans, own = self._comparable_spans(labels, clock, way)
        first = own.firsts[0]
        last = own.lasts[0]
        if isinstance(date, str) and isinstance(way, Stamps):  # text covers its last unit
            seconds = {0: 86_400, 1: 60}.get(re.sub(r"[-+]\d\d:\d\d$", "", date).count(":"), 0)
            last += max(seconds * 10**6 - 1, 0)
        return spans, first, last

    def _rows_written_as(self, date: Date) -> Ints:
        return np.flatnonzero(self._texts == str(date).strip())

    def rows_at(self, date: Date) -> Ints:
        """Find the row with this label, or else the rows that overlap the date."""
        is_text = self.labels.dtype.kind not in "iufmM"
        is_text &= not isinstance(self.labels, pd.PeriodIndex)
        if is_text:
            exact = self._rows_written_as(date)
            if len(exact):
                return exact
        covered = self._span_of_date(date)
        if covered is not None:
            spans, first, last = covered
            rows = np.flatnonzero((spans.firsts <= last) & (spans.lasts >= first))
            if len(rows) == 1:
                return rows
        exact = self._rows_written_as(date)
        return exact if len(exact) or covered is None else rows

    def rows_between(self, start: Date | None, stop: Date | None) -> Flags | None:
        """The rows from one date to another, both included; None if one is no date."""
        inside = np.ones(len(self), bool)
        for date, is_start in ((start, True), (stop, False)):
            if date is None:
                continue
            rows = self.rows_at(date)
            if len(rows):
                inside[slice(rows[0]) if is_start else slice(rows[-1] + 1, None)] = False
                continue
            covered = self._span_of_date(date)
            if covered is None:
                return None
            spans, first, last = covered
            inside &= spans.lasts >= first if is_start else spans.firsts <= last
        return inside

    def rows_through(self, date: Date) -> int | None:
        """The number of rows up to the end of a date, if that lies within their span."""
        rows = self.rows_at(date)
        if len(rows):
            return int(rows[-1]) + 1
        inside = self.rows_between(None, date)
        return int(inside.sum()) if inside is not None and 0 < inside.sum() < len(self) else None

    def rows_of(self, labels: pd.Index) -> Ints:
        """The rows of labels written as these are; -1 for others."""
        if labels.dtype != self.labels.dtype:
            return np.full(len(labels), -1, np.intp)
        return np.asarray(self.labels.get_indexer(labels))

    def regimes_of(self, breakpoints: Breakpoints, labels: pd.Index) -> Ints | None:
        """The regime of each label, from 0; None if they are no dates like these."""
        rows = self.rows_of(labels)
        if np.all(rows >= 0):
            return np.searchsorted(breakpoints, rows, side="right")
        read = self._read(labels)
        if read is None:
            return None
        ours, theirs = self._as_periods()._comparable_spans(labels, read.clock, read.way)
        return np.searchsorted(ours.lasts[[b - 1 for b in breakpoints]], theirs.firsts)

    def _as_periods(self) -> "Time":
        """Read dates such as 1 January and 1 April as whole quarters, or months, or years."""
        clock = self.clock
        if isinstance(clock, pd.DatetimeIndex) and len(clock) > 1:
            months = np.diff(clock.year * 12 + clock.month).min()
            starts = pd.offsets.BMonthBegin | pd.offsets.BQuarterBegin | pd.offsets.BYearBegin
            is_start = (clock.day == 1).all() or isinstance(clock.freq, starts)
            if months in (1, 3, 6, 12) and is_start:
                periods = clock.tz_localize(None).to_period("M").asfreq(f"{months}M")
                return Time(periods, periods)
        return self

    def on_one_clock(self, labels: pd.Index) -> Clocks | None:
        """Parse our labels and others into the same type, so that they can be compared."""
        calendar = self.clock
        read = self._read(labels)
        if calendar is None or read is None:
            return None
        clock, way = read
        if isinstance(calendar, pd.PeriodIndex):
            if isinstance(clock, pd.PeriodIndex):
                return Clocks(calendar, clock.asfreq(calendar.freq, "start"))
            return Clocks(calendar, clock.tz_localize(None).to_period(calendar.freq))
        if not isinstance(calendar, pd.DatetimeIndex):
            return Clocks(calendar, clock)
        if isinstance(clock, pd.PeriodIndex):
            side = "end" if ends_month(calendar).all() else "start"
            clock = clock.to_timestamp(how=side).normalize()
        clock = clock.as_unit(calendar.unit)  # pandas 2.0 cannot compare indexes of different units
        if calendar.tz is not None and clock.tz is not None:
            return Clocks(calendar, clock.tz_convert(calendar.tz))
        if calendar.tz is None and clock.tz is None and self._spans.utc is None:
            if not isinstance(way, Stamps):
                return Clocks(calendar, clock)
        ours, theirs = self._comparable_spans(labels, clock, way)
        return Clocks(_from_microseconds(ours.firsts), _from_microseconds(theirs.firsts))

    def extended(self, later: pd.Index) -> "Time":
        """Append later dates. If they are of another kind, the result has no clock."""
        labels = self.labels.astype(object).append(later.astype(object))
        clocks = self.on_one_clock(later)
        return Time(labels, None if clocks is None else clocks.ours.append(clocks.theirs))

    def place(self, labels: pd.Index, follows: bool = False) -> Placement | None:
        """Give other labels their period numbers; None if some are off this calendar."""
        rows = self.rows_of(labels)
        if np.all(rows >= 0):
            return Placement(self.spacing.periods[rows], True)
        clocks = self.on_one_clock(labels)
        if clocks is None or not clocks.ours.is_unique:
            return None
        calendar, new = clocks
        spacing = self.spacing if calendar is self.clock else find_spacing(calendar)
        same = np.array_equal(spacing.periods, self.spacing.periods)
        return place(calendar, spacing, new, follows) if same else None
