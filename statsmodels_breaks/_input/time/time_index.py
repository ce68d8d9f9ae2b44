"""The one object that knows what the user's labels mean."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..._common.arguments import Date
from ..._common.types import Breakpoints, Flags, Floats, Ints
from .readings import read_clock, readings_of
from .spacing import Spacing, find_spacing
from .stamps import STAMPS, Stamps, as_text, instants, wall_times

Span = tuple[Floats, Floats]


def _is_calendar(clock: pd.Index) -> bool:
    return isinstance(clock, pd.PeriodIndex | pd.DatetimeIndex)


def _span(clock: pd.Index) -> Span:
    """The first and the last moment of each label, as numbers. Calendars count microseconds."""
    if isinstance(clock, pd.PeriodIndex):
        return clock.asfreq("us", "start").asi8, clock.asfreq("us", "end").asi8
    if isinstance(clock, pd.DatetimeIndex):
        clock = clock.tz_localize(None)
    ticks = clock.as_unit("us").asi8 if clock.dtype.kind in "mM" else clock.to_numpy()
    return ticks, ticks


def _moments(labels: pd.Index, clock: pd.Index, way: object) -> tuple[Span, Span | None]:
    """The labels' spans by the local clock and, if they have a zone or offsets, in UTC."""
    if isinstance(clock, pd.DatetimeIndex) and clock.tz is not None:
        return _span(clock), _span(clock.tz_convert(None))
    if isinstance(way, Stamps) and (text := way.year_first(as_text(labels))) is not None:
        if (absolute := instants(text)) is not None:
            return _span(wall_times(text)), _span(absolute)
    return _span(clock), None


def _workdays_between(own: pd.Index, later: Date) -> int | None:
    """From the last of some workdays to a later one, unless holidays leave that in doubt."""
    if not isinstance(own, pd.DatetimeIndex) or own.day_of_week.max() > 4:
        return None
    days = own.insert(len(own), later).tz_localize(None).to_numpy().astype("M8[D]")
    steps = np.busday_count(days[:-1], days[1:])
    return (
        int(steps[-1]) if steps.min() == 1 and (steps[-1] == 1 or steps[:-1].max() == 1) else None
    )


@dataclass(frozen=True, eq=False)
class Time:
    """Labels in time order, and the same as periods, stamps or numbers unless they are names."""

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
    def counts_rows(self) -> bool:
        """Whether the labels are row numbers rather than years or dates."""
        return self.labels.dtype.kind in "iu" and self.labels[0] < 1000

    @cached_property
    def _lacks_times(self) -> bool:
        return isinstance(self.labels, pd.DatetimeIndex) and self.labels.is_normalized

    def label(self, row: int) -> str:
        """A row's date as text."""
        label = self.labels[row]
        return str(label.date() if self._lacks_times else label)

    @cached_property
    def _way(self) -> object:
        """The reading that the column settled on."""
        readings = readings_of(self.labels).items()
        return next((way for way, clock in readings if clock.equals(self.clock)), None)

    @cached_property
    def _own_moments(self) -> tuple[Span, Span | None]:
        return _moments(self.labels, self.clock, self._way)

    @cached_property
    def _texts(self) -> pd.Index:
        return pd.Index(as_text(self.labels))

    def _anchored(self, clock: pd.Index, way: object) -> pd.Index:
        """Written years and quarters as those of this calendar, which may be a fiscal one."""
        own = self.clock
        unit = own.freq.base if isinstance(own, pd.PeriodIndex) else None
        yearly = isinstance(unit, pd.offsets.YearEnd)
        if not _is_calendar(clock) and clock.dtype.kind == "i" and _is_calendar(own):
            if (
                clock.min() >= 1000
                and clock.max() < 3000
                and getattr(way, "name", "years") == "years"
            ):
                dtype = pd.PeriodDtype(unit if yearly else "Y")
                return pd.PeriodIndex(pd.arrays.PeriodArray(clock.to_numpy() - 1970, dtype=dtype))
        elif getattr(way, "name", "") == "quarters" and isinstance(unit, pd.offsets.QuarterEnd):
            return pd.PeriodIndex(pd.arrays.PeriodArray(clock.asi8, dtype=pd.PeriodDtype(unit)))
        return clock

    def _read(self, labels: pd.Index) -> tuple[pd.Index, object] | None:
        """Other labels and their reading: these labels' own if it fits, else the nearest."""
        own = self.clock
        if own is None or len(labels) == 0 or isinstance(labels, pd.MultiIndex) or labels.hasnans:
            return None
        found = {way: self._anchored(clock, way) for way, clock in readings_of(labels).items()}
        found = {
            way: clock
            for way, clock in found.items()
            if (_is_calendar(clock), clock.dtype.kind == "m")
            == (_is_calendar(own), own.dtype.kind == "m")
        }
        if self._way in found:
            return found[self._way], self._way
        if STAMPS[1] in found and STAMPS[2] in found:
            return read_clock(labels), STAMPS[1]
        best = min(found, key=lambda way: found[way].dtype != own.dtype, default=None)
        return None if best is None else (found[best], best)

    def _compared(self, labels: pd.Index, clock: pd.Index, way: object) -> tuple[Span, Span]:
        """The spans of these labels and of others, on one scale."""
        (own_local, own_utc), (local, utc) = self._own_moments, _moments(labels, clock, way)
        return (own_local, local) if own_utc is None or utc is None else (own_utc, utc)

    def _covered(self, date: Date) -> tuple[Span, float, float] | None:
        """These labels' spans, and the first and last moment of a date."""
        if isinstance(date, str) and getattr(self.clock, "dtype", np.dtype(int)).kind == "m":
            date = pd.to_timedelta(date, errors="coerce")
        labels = pd.Index([date], tupleize_cols=False)
        if (read := self._read(labels)) is None:
            return None
        clock, way = read
        own, ((first,), (last,)) = self._compared(labels, clock, way)
        if isinstance(date, str) and isinstance(way, Stamps):  # text covers its last unit
            seconds = {0: 86_400, 1: 60}.get(re.sub(r"[-+]\d\d:\d\d$", "", date).count(":"), 0)
            last += max(seconds * 10**6 - 1, 0)
        return own, first, last

    def rows_at(self, date: Date) -> Ints:
        """The row that carries this label, or else those whose time it shares."""
        is_text = self.labels.dtype.kind not in "iufmM" and not isinstance(
            self.labels, pd.PeriodIndex
        )
        if is_text and (exact := np.flatnonzero(self._texts == str(date).strip())).size:
            return exact
        if (covered := self._covered(date)) is not None:
            (firsts, lasts), first, last = covered
            if len(rows := np.flatnonzero((firsts <= last) & (lasts >= first))) == 1:
                return rows
        exact = np.flatnonzero(self._texts == str(date).strip())
        return exact if len(exact) or covered is None else rows

    def rows_between(self, start: Date | None, stop: Date | None) -> Flags | None:
        """The rows from one date to another, both included; None if one is no date."""
        inside = np.ones(len(self), bool)
        for date, is_start in ((start, True), (stop, False)):
            if date is None:
                continue
            if len(rows := self.rows_at(date)):
                inside[slice(rows[0]) if is_start else slice(rows[-1] + 1, None)] = False
            elif (covered := self._covered(date)) is not None:
                (firsts, lasts), first, last = covered
                inside &= lasts >= first if is_start else firsts <= last
            else:
                return None
        return inside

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
        if (read := self._read(labels)) is None:
            return None
        (_, lasts), (firsts, _) = self._as_periods()._compared(labels, *read)
        return np.searchsorted(lasts[[b - 1 for b in breakpoints]], firsts)

    def _as_periods(self) -> "Time":
        """Stamps on the first day of their month, quarter or year stand for all of it."""
        clock = self.clock
        if isinstance(clock, pd.DatetimeIndex) and clock.is_month_start.all() and len(clock) > 1:
            months = np.diff(clock.year * 12 + clock.month).min()
            if months in (1, 3, 6, 12):
                periods = clock.tz_localize(None).to_period("M").asfreq(f"{months}M")
                return Time(periods, periods)
        return self

    def periods_of(self, labels: pd.Index) -> Ints | None:
        """Period numbers that go on from these; None for labels that are off this grid."""
        rows, own = self.rows_of(labels), self.clock
        if np.all(rows >= 0):
            return self.spacing.periods[rows]
        if own is None or (read := self._read(labels)) is None:
            return None
        clock = read[0]
        if isinstance(own, pd.PeriodIndex):
            is_period = isinstance(clock, pd.PeriodIndex)
            clock = (
                clock.asfreq(own.freq, "start")
                if is_period
                else clock.tz_localize(None).to_period(own.freq)
            )
        elif isinstance(own, pd.DatetimeIndex):
            if isinstance(clock, pd.PeriodIndex):
                clock = clock.to_timestamp(
                    how="end" if own.is_month_end.all() else "start"
                ).normalize()
            (firsts, _), (new, _) = self._compared(labels, clock, read[1])
            if own.tz is None or clock.tz is None:
                own, clock = (pd.DatetimeIndex(ticks.astype("M8[us]")) for ticks in (firsts, new))
            else:
                clock = clock.tz_convert(own.tz)
        joint = own.append(clock).unique().sort_values()
        periods = find_spacing(joint).periods
        shifts = periods[joint.get_indexer(own)] - self.spacing.periods
        if np.ptp(shifts) > 0:
            return None
        found = periods[joint.get_indexer(clock)] - shifts[0]
        if self.spacing.by_rows and not clock.isin(own).any():
            skipped = _workdays_between(own, clock.min())
            return (
                None
                if skipped is None
                else found - found.min() + self.spacing.periods[-1] + skipped
            )
        return found
