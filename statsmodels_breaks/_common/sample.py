"""The one checked sample in which all input ends."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from .arguments import Date
from .linalg import collinear_columns
from .types import Flags, Floats, Ints


class DataRemoved(ValueError, AttributeError):
    """Also an AttributeError, so that ``getattr`` and ``inspect`` pass over the member."""


class Dated(Protocol):
    """Periods with the user's labels. It is all that a date in a result needs of a sample."""

    @property
    def index(self) -> pd.Index: ...

    def label(self, row: int) -> str: ...

    def span(self, start: int, stop: int) -> str: ...

    def dates(self, breakpoints: Iterable[int]) -> list[Date]: ...


class Calendar(Protocol):
    """What every layer may ask of the sample's time. The input layer makes it."""

    @property
    def labels(self) -> pd.Index: ...

    @property
    def clock(self) -> pd.Index | None: ...

    @property
    def periods(self) -> Ints: ...

    def label(self, row: int) -> str: ...

    def rows_at(self, date: Date) -> Ints: ...

    def rows_through(self, date: Date) -> int | None: ...

    def __getitem__(self, rows: Ints | slice) -> "Calendar": ...


@dataclass(frozen=True, eq=False)
class Lag:
    """An instrument that repeats y (variable 0) or an endogenous regressor (1, ...)."""

    column: int
    variable: int
    shift: int
    sources: Ints  # the row that each row repeats; -1 where that is not in the sample


@dataclass(frozen=True, eq=False)
class Unused:
    """The data's later rows that are not in the sample. A local projection reaches into them."""

    periods: Ints
    y: Floats  # NaN where it is missing
    regressors: dict[str, Floats]  # those that are plain variables


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete, finite rows in time order."""

    y: Floats
    exog: Floats
    instrument: Floats
    y_name: str
    exog_names: tuple[str, ...]
    instrument_names: tuple[str, ...]
    instrument_of: tuple[int, ...]  # each regressor's column there; -1 if endogenous
    time: Calendar
    periods: Ints  # each row's; they skip where the sample has a gap
    labelled: bool = True  # whether results come as pandas objects
    nonbreaking: tuple[str, ...] = ()
    lags: tuple[Lag, ...] = ()
    own_lags: tuple[tuple[Lag, ...], ...] = ()  # of each first-stage equation
    held_fixed: tuple[str, ...] = ()  # built from y or x, but no plain lags
    notes: tuple[str, ...] = ()
    pinned: tuple[int, ...] = ()  # the instruments that the user holds fixed in all draws
    unused: Unused | None = None

    @cached_property
    def follows(self) -> Flags:
        """Whether each row comes straight after the one before."""
        return np.append(False, np.diff(self.periods) == 1)

    @property
    def index(self) -> pd.Index:
        return self.time.labels

    @property
    def nobs(self) -> int:
        return len(self.index)

    @cached_property
    def endogenous(self) -> list[int]:
        return [i for i, column in enumerate(self.instrument_of) if column < 0]

    @cached_property
    def endogenous_names(self) -> list[str]:
        return [self.exog_names[i] for i in self.endogenous]

    @cached_property
    def excluded(self) -> list[int]:
        """The columns of the instruments that are no regressors."""
        return [c for c in range(len(self.instrument_names)) if c not in self.instrument_of]

    @cached_property
    def breaking(self) -> Flags:
        """Which regressors have a coefficient in each regime."""
        return np.array([name not in self.nonbreaking for name in self.exog_names])

    @cached_property
    def breaking_instruments(self) -> Flags:
        return np.array([name not in self.nonbreaking for name in self.instrument_names])

    @cached_property
    def n_breaking(self) -> int:
        return int(self.breaking.sum())

    @cached_property
    def is_dummy(self) -> Flags:
        """Which regressors take just two values."""
        least = self.exog.min(axis=0, initial=np.inf)  # a panel's outline has no rows
        most = self.exog.max(axis=0, initial=-np.inf)
        return (least < most) & np.all((self.exog == least) | (self.exog == most), axis=0)

    @property
    def is_partial(self) -> bool:
        return self.n_breaking < len(self.exog_names)

    @property
    def spans_constant(self) -> bool:
        if np.any(np.ptp(self.exog, axis=0) == 0):
            return True
        return bool(collinear_columns(np.column_stack([self.exog, np.ones(self.nobs)])))

    @property
    def recursive_terms(self) -> dict[str, tuple[str, int]]:
        variables = [self.y_name, *self.endogenous_names]
        names = self.instrument_names
        return {names[lag.column]: (variables[lag.variable], lag.shift) for lag in self.lags}

    def label(self, row: int) -> str:
        return self.time.label(row)

    def span(self, start: int, stop: int) -> str:
        return f"{self.label(start)} to {self.label(stop - 1)}"

    def dates(self, breakpoints: Iterable[int]) -> list[Date]:
        """The label of the last observation before each break."""
        return self.index[[b - 1 for b in breakpoints]].tolist()

    @property
    def has_data(self) -> bool:
        return len(self.y) > 0

    def require_data(self) -> "Sample":
        if not self.has_data:
            raise DataRemoved("This needs the observations, which remove_data dropped. Fit again.")
        return self

    def without_data(self) -> "Sample":
        """The names and dates alone."""
        empty = {name: getattr(self, name)[:0].copy() for name in ("y", "exog", "instrument")}
        return replace(self, **empty, lags=(), own_lags=(), unused=None)

    def take(self, rows: Ints) -> "Sample":
        """Some rows alone. The others become gaps, to the lags and to the bootstrap."""
        numbers = np.full(self.nobs + 1, -1, np.intp)  # the last serves the source -1
        numbers[rows] = np.arange(len(rows))

        def cut(lags: tuple[Lag, ...]) -> tuple[Lag, ...]:
            return tuple(replace(lag, sources=numbers[lag.sources[rows]]) for lag in lags)

        return replace(
            self,
            y=self.y[rows],
            exog=self.exog[rows],
            instrument=self.instrument[rows],
            time=self.time[rows],
            lags=cut(self.lags),
            own_lags=tuple(map(cut, self.own_lags)),
            periods=self.periods[rows],
        )

    def by_ols(self, y: Floats, y_name: str, columns: Floats, names: tuple[str, ...]) -> "Sample":
        """Another regression on these rows, with no instruments and no lags to rebuild."""
        return Sample(
            y=y,
            exog=columns,
            instrument=columns,
            y_name=y_name,
            exog_names=names,
            instrument_names=names,
            instrument_of=tuple(range(len(names))),
            time=self.time,
            periods=self.periods,
            labelled=self.labelled,
            nonbreaking=self.nonbreaking,
        )

    def mean_of(self, values: Floats) -> "Sample":
        """The model of another series of these rows on a constant."""
        mean = self.by_ols(values, self.y_name, np.ones((self.nobs, 1)), ("const",))
        return replace(mean, nonbreaking=())

    def without_instruments(self) -> "Sample":
        return self.by_ols(self.y, self.y_name, self.exog, self.exog_names)

    def first_stage_equation(self, which: int) -> "Sample":
        """The OLS model of one endogenous regressor, with its own lags recursive."""
        x = self.exog[:, self.endogenous[which]]
        name = self.endogenous_names[which]
        equation = self.by_ols(x, name, self.instrument, self.instrument_names)
        return replace(equation, lags=self.own_lags[which], pinned=self.pinned)
