"""What a formula learnt at its fit."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import pandas as pd

from ..._common.types import Floats, Ints
from ..time.elapsed import elapsed_at_periods
from ..time.time_index import Time
from .code import Code
from .design import Levels
from .evaluation import Memory
from .factors import Kind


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
    time: Time | None  # of all the data, if it is known
    levels: Levels  # of the categorical factors; all others are numbers
    terms: dict[str, list[str]]  # the columns of each term of the equation
    codings: dict[str, Floats]  # of its categorical main effects, one row a level
    columns: list[str]  # the names that were columns of the data
    outside: list[str]  # those that were the caller's
    borrowed: dict[str, object]  # their values, less those that could not be saved
    memory: Memory
    contextual: list[str]  # the factors whose value in a row depends on which rows are there
    witness: Witness | None
    tail: Tail | None = None  # without it, a forecast needs each regressor by name
    other_columns: list[str] | None = None  # of the data, beside ``columns``, if they are known
    trend_by_time: bool = False  # whether trend() departs from the periods, to follow the time
    skips_closed: bool = False  # whether empty rows were left out as closed days

    @property
    def data_columns(self) -> list[str]:
        """All the data's columns, as far as they were saved."""
        return self.columns if self.other_columns is None else self.columns + self.other_columns

    def elapsed_at(self, periods: Ints) -> Floats:
        """What ``trend()`` counted up to these periods of the data."""
        if self.trend_by_time and self.time is not None:
            return elapsed_at_periods(self.time, periods)
        return periods

    def memory_with(self, outside: Mapping[str, object]) -> Memory:
        """What the formula learnt, for a replay that has these names of the user's."""
        return self.memory

    def kind(self, code: Code) -> Kind:
        return "categories" if code.text in self.levels else "numbers"
