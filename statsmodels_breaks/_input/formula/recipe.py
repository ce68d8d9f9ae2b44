"""Keep what a formula learnt at its fit, and detect terms that new rows cannot reproduce."""

import inspect
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import quoted
from ..._common.types import Flags, Floats, Ints
from ..lags import LagFinder
from ..time.elapsed import elapsed_at_periods
from ..time.time_index import Time
from .code import Code
from .design import Levels
from .evaluation import Memory, is_plain
from .factors import Factor, Kind, evaluate_factor
from .missingness import has_rows
from .operators import Categories
from .scope import Scope

_WITNESS_ROWS = 24


@dataclass(frozen=True, eq=False)
class Witness:
    """The last rows and the results of the user's functions there, to notice a later change."""

    columns: dict[str, pd.Series]
    periods: Ints
    cells: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Tail:
    """The data's rows from which a forecast's lags start, and any that follow the sample."""

    columns: dict[str, pd.Series]
    periods: Ints
    lags: dict[str, tuple[str, int]]  # the columns that are ready-made lags: of what, and the shift


@dataclass(frozen=True, eq=False)
class Recipe:
    """What it takes to build a formula's regressors from new data."""

    formula: str
    time_column: Hashable | None
    time: Time | None  # of all the data; None in results saved in format 1
    levels: Levels  # of the categorical factors; all others are numbers
    terms: dict[str, list[str]]  # the columns of each term of the equation
    codings: dict[str, Floats]  # of its categorical main effects, one row a level
    columns: list[str]  # the names that were columns of the data
    outside: list[str]  # those that were the caller's
    borrowed: dict[str, object]  # their values, less those that could not be saved
    memory: Memory
    contextual: list[str]  # the factors whose value in a row depends on which rows are there
    witness: Witness | None
    learnt_from: dict[str, Floats]  # format 1 kept these columns in place of a memory
    tail: Tail | None = None  # None in earlier formats
    other_columns: list[str] | None = None  # of the data, beside ``columns``; None likewise
    trend_by_time: bool = False  # whether trend() departs from the periods, to follow the time
    skips_closed: bool = False  # whether empty rows were left out as closed days

    def elapsed_at(self, periods: Ints) -> Floats:
        """What ``trend()`` counted up to these periods of the data."""
        if self.trend_by_time and self.time is not None:
            return elapsed_at_periods(self.time, periods)
        return periods

    def kind(self, code: Code) -> Kind:
        return "categories" if code.text in self.levels else "numbers"


def agree(first: Floats, second: Floats) -> bool:
    if first.shape != second.shape or object in (first.dtype, second.dtype):
        return np.array_equal(first, second)
    scale = np.abs(second[np.isfinite(second)]).max(initial=0.0)
    return np.allclose(first, second, rtol=0, atol=1e-9 * scale, equal_nan=True)


def _replayed(factor: Factor, scope: Scope, memory: Memory) -> Factor | None:
    kind: Kind = "categories" if isinstance(factor.values, Categories) else "numbers"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return evaluate_factor(factor.code, scope, memory, kind)
    except ValueError:
        return None


def _reads_outside_rows(factor: Factor, scope: Scope) -> bool:
    """Then other rows than the data's get an error in any case."""
    return any(has_rows(scope.borrowed.get(name), len(scope)) for name in factor.code.names)


def is_contextual(factor: Factor, scope: Scope, memory: Memory) -> bool:
    """Whether a factor's values depend on which rows are present, as a running sum's do."""
    nobs = len(scope)
    if not factor.is_opaque or _reads_outside_rows(factor, scope):
        return False
    if "interpolate" in factor.code.text:  # differs only where a stretch ends at a gap
        return True
    starts = [nobs * share // 7 for share in range(1, 7)]
    short_stretches = [slice(start, start + 1 + start % 5) for start in starts]
    for rows in [slice(nobs // 2), slice(nobs // 3, None), *short_stretches]:
        if again := _replayed(factor, scope.stretch(rows), memory):
            given = ~again.missing
            if factor.missing[rows][given].any():
                return True
            if not agree(again.cells()[given], factor.cells()[rows][given]):
                return True
    return False


def take_witness(factors: Iterable[Factor], scope: Scope, memory: Memory) -> Witness | None:
    borrowed = scope.borrowed.items()
    user_code = {name for name, v in borrowed if not (is_plain(v) or inspect.ismodule(v))}
    tail, cells = scope.stretch(slice(-_WITNESS_ROWS, None)), {}
    for factor in factors:
        if user_code & factor.code.names and not _reads_outside_rows(factor, scope):
            if again := _replayed(factor, tail, memory):
                cells[factor.code.text] = again.cells()
    return Witness(tail.columns, tail.periods, cells) if cells else None


def _ready_made_lags(
    left: Factor, y: Floats, scope: Scope, rows: Ints
) -> dict[str, tuple[str, int]]:
    """Find the columns that repeat earlier values of the left side or of one of its variables."""
    numbers = {n: c.to_numpy(float) for n, c in scope.columns.items() if c.dtype.kind in "iuf"}
    sources = {left.code.text: y} | {
        f"Q({n!r})": numbers[n] for n in left.code.read_order if n in numbers
    }
    finder = LagFinder([values[rows] for values in sources.values()], scope.periods[rows])
    lags = {name: finder.find(0, values[rows]) for name, values in numbers.items()}
    return {
        name: (source, lag.shift)
        for name, lag in lags.items()
        if lag and name not in Code(source := list(sources)[lag.variable]).names
    }


def take_tail(
    factors: list[Factor], y: Floats, scope: Scope, chosen: Flags, sample_rows: Ints, whole: bool
) -> Tail:
    """Keep as many last periods as lags cost at the start. The first factor is the left side."""
    lags = _ready_made_lags(factors[0], y, scope, sample_rows)
    periods, last = scope.periods, sample_rows[-1]
    depth = max(periods[np.argmin(factor.missing)] for factor in factors)
    depth += max((shift for _, shift in lags.values()), default=0)
    rows = np.flatnonzero(whole | (periods >= periods[last] - depth - 1))
    rows = rows[(rows <= last) | chosen[rows]]
    columns = {}
    for name in set().union(*(factor.code.names for factor in factors)):
        outside: Any = scope.borrowed.get(name)
        if name in scope.columns or (has_rows(outside, len(scope)) and np.ndim(outside) == 1):
            columns[name] = pd.Series(scope.lookup(name)).iloc[rows].reset_index(drop=True)
    lags = {name: lag for name, lag in lags.items() if name in columns}
    return Tail(dict(sorted(columns.items())), periods[rows], lags)


def check_witness(recipe: Recipe, outside: Mapping[str, object]) -> None:
    """Refuse a function of the user's that no longer does what it did at the fit."""
    if (witness := recipe.witness) is None:
        return
    frame = pd.DataFrame(witness.columns, None if witness.columns else range(len(witness.periods)))
    elapsed = recipe.elapsed_at(witness.periods)
    scope = Scope(frame, np.arange(len(frame)), witness.periods, outside, elapsed)
    for text, cells in witness.cells.items():
        code = Code(text)
        if text not in recipe.contextual and not agree(
            evaluate_factor(code, scope, recipe.memory, recipe.kind(code)).cells(), cells
        ):
            changed = quoted(sorted(code.names.intersection(recipe.outside)))
            raise ValueError(
                f"{text!r} no longer gives what it gave at the fit: {changed} has changed. "
                "Define it as it was then, or fit again."
            )
