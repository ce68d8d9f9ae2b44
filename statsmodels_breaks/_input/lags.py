"""Which instruments are lags of y or of an endogenous regressor, found by value."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._common.arguments import DeclaredLags
from .._common.checking import count
from .._common.messages import suggestion
from .._common.sample import Lag
from .._common.types import Floats, Ints
from .names import matching

# Shares of a series' typical change. The first lets a float32 copy pass as a lag.
_EQUAL = 1e-4
_DECLARED = 0.25
_LEAST_OVERLAP = 5
_RESCALED_SHIFTS = 12


class DeclaredLag(NamedTuple):
    variable: int  # 0 for y, then the endogenous regressors
    shift: int


Declared = Mapping[int, DeclaredLag | None]  # by column; None holds it fixed


def source_rows(periods: Ints, shift: int) -> Ints:
    """The row ``shift`` periods before each row, or -1."""
    rows = np.minimum(np.searchsorted(periods, periods - shift), len(periods) - 1)
    return np.where(periods[rows] == periods - shift, rows, -1)


class LagFinder:
    """Compares columns with the shifted values of some series."""

    def __init__(self, series: Sequence[Floats], periods: Ints) -> None:
        self.series = series
        self.periods = periods
        self.changes = [min(np.std(np.diff(s)), np.std(s)) for s in series]
        self.tolerances = [
            _EQUAL * change + 8 * np.spacing(np.abs(s).max())
            for s, change in zip(series, self.changes, strict=True)
        ]
        starts = np.flatnonzero(np.diff(periods, prepend=periods[0] - 2) > 1)
        lengths = np.diff(starts, append=len(periods))
        # The longest run without a gap: there a shift in rows is a shift in periods.
        self.run = slice(starts[lengths.argmax()], starts[lengths.argmax()] + lengths.max())

    def _unbroken(self, shift: int) -> Ints:
        """Rows with no gap behind them. A ready-made lag may be wrong in the others."""
        return shift + np.flatnonzero(self.periods[shift:] - self.periods[:-shift] == shift)

    def find(self, column: int, values: Floats) -> Lag | None:
        """The first series, then the smallest shift, that the values repeat."""
        if np.ptp(values) == 0:
            return None
        for variable, series in enumerate(self.series):
            tolerance = self.tolerances[variable]
            earlier = series[self.run][-2::-1][: len(series) // 2]
            shifts = 1 + np.flatnonzero(np.abs(earlier - values[self.run][-1]) <= tolerance)
            for back in range(2, 30):  # thins out the chance matches of discrete data
                if len(shifts) < 2 or back > len(values[self.run]):
                    break
                rows = self.run.stop - back - shifts
                differs = np.abs(series[rows] - values[self.run.stop - back]) > tolerance
                shifts = shifts[(rows < self.run.start) | ~differs]
            for shift in shifts.tolist():
                rows = self._unbroken(shift)
                if len(rows) < _LEAST_OVERLAP or np.ptp(values[rows]) <= tolerance:
                    continue
                if np.abs(values[rows] - series[rows - shift]).max() <= tolerance:
                    sources = source_rows(self.periods, shift)
                    sources[np.abs(values - series[sources]) > tolerance] = -1
                    return Lag(column, variable, shift, sources)
        return None

    def declare(self, column: int, values: Floats, variable: int, shift: int) -> Lag | None:
        """The declared lag, or None where the values plainly contradict it."""
        sources = source_rows(self.periods, shift)
        errors = (values - self.series[variable][sources])[sources >= 0]
        if len(errors) and np.sqrt(np.mean(errors**2)) <= _DECLARED * self.changes[variable]:
            return Lag(column, variable, shift, sources)
        return None

    def resembles(self, values: Floats) -> bool:
        """Whether the values are a lag in other units, or rounded."""
        values = values[self.run]
        most = min(_RESCALED_SHIFTS, len(values) - 4 * _LEAST_OVERLAP)
        if most < 1:
            return False
        changes = np.diff(values)[most:][:500]
        changes = changes - changes.mean()
        for series in self.series:
            lagged = sliding_window_view(np.diff(series[self.run]), len(changes))[:most]
            lagged = lagged - lagged.mean(axis=1, keepdims=True)
            scales = np.linalg.norm(lagged, axis=1) * np.linalg.norm(changes)
            if np.any(np.abs(lagged @ changes) > 0.999 * scales):
                return True
        return False


def _read_lag(column: str, lag: tuple[str, int], variables: Sequence[str]) -> DeclaredLag:
    if not isinstance(lag, tuple | list) or len(lag) != 2:
        raise ValueError(f"lags[{column!r}] must be (variable, shift) or None.")
    name, shift = lag
    variable = matching(name, variables)
    if variable is None:
        raise ValueError(
            f"lags: {name!r} is neither the dependent variable nor an "
            f"endogenous regressor. {suggestion(name, variables)}"
        )
    shift = count(f"The shift in lags[{column!r}]", shift, 1)
    return DeclaredLag(variables.index(variable), shift)


def read_declared(
    lags: DeclaredLags | None, columns: Sequence[str], variables: Sequence[str]
) -> Declared:
    """The ``lags`` argument by column number and variable number."""
    if lags is None:
        return {}
    if not isinstance(lags, Mapping):
        raise TypeError('lags must be a dict such as {"y_lag": ("y", 1), "other": None}.')
    declared: dict[int, DeclaredLag | None] = {}
    for column, lag in lags.items():
        if column not in columns:
            raise ValueError(
                f"lags: {column!r} is no exogenous regressor or instrument. "
                + suggestion(column, columns)
            )
        declared[columns.index(column)] = None if lag is None else _read_lag(column, lag, variables)
    return declared


def find_lags(
    finder: LagFinder, instrument: Floats, names: Sequence[str], declared: Declared
) -> tuple[Lag, ...]:
    """Declared lags, and those found in the columns of which nothing is declared."""
    lags = []
    for column, values in enumerate(instrument.T):
        if column not in declared:
            lags.append(finder.find(column, values))
            continue
        given = declared[column]
        if given is None:
            continue
        lag = finder.declare(column, values, given.variable, given.shift)
        if lag is None:
            raise ValueError(
                f"lags: {names[column]!r} is far from the declared variable shifted by "
                f"{given.shift}. Check the variable, the shift and the units."
            )
        lags.append(lag)
    return tuple(lag for lag in lags if lag is not None)
