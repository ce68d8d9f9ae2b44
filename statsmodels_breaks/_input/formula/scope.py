"""The names that a formula sees."""

import builtins
from collections import ChainMap
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
import patsy.builtins

from ..._common.messages import suggestion
from ..._common.types import Floats, Ints
from ..columns import plain_column
from ..foreign import is_foreign, native
from .operators import SourceRows, categories, time_operators

_PROVIDED = {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__} | {"np": np}
_HABITS = {
    "L": "lag(x)",
    "F": "lead(x)",
    "D": "diff(x)",
    "i": "C(x)",
    "factor": "C(x)",
    "ln": "np.log(x)",
    "ifelse": "np.where(...)",
}


def layered(*namespaces: Mapping[str, object]) -> Mapping[str, object]:
    """Each name from the first namespace that has it. They are only ever read."""
    return ChainMap(*cast(tuple[dict[str, object]], namespaces))


def _as_it_is(x: Any) -> Any:
    return x


class Scope:
    """The data's columns in time order, then the caller's names, then patsy's and Python's."""

    def __init__(
        self,
        frame: pd.DataFrame,
        order: Ints,
        outside: Mapping[str, object],
        *,
        rows_before: SourceRows,
        elapsed: Floats | None,
    ) -> None:
        """All that it knows of time is handed in, for the frame's rows taken in ``order``.

        ``rows_before`` serves ``lag``, ``lead`` and ``diff``. ``elapsed`` serves ``trend()``: each
        row's time since the first of the fitted data, if that is known.
        """
        self._frame = frame
        self._order = order
        self._outside = outside
        self._rows_before = rows_before
        self._elapsed = elapsed
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(frame.columns):
            self._positions.setdefault(str(name), []).append(position)
        self.index = frame.index[order]
        self.columns: dict[str, pd.Series] = {}
        self.borrowed: dict[str, object] = {}  # the caller's values that were read
        self._functions = time_operators(rows_before, self.index)
        self._functions |= {"C": categories, "I": _as_it_is, "Q": self._quoted}

    def __len__(self) -> int:
        return len(self.index)

    @property
    def has_gaps(self) -> bool:
        """Whether any row is not the period after the row above it."""
        return not np.array_equal(self._rows_before(1)[1:], np.arange(len(self) - 1))

    def stretch(self, rows: slice) -> "Scope":
        """Some consecutive rows alone. Their lags reach no others."""
        start, stop, _ = rows.indices(len(self))

        def rows_before(shift: int) -> Ints:
            sources = self._rows_before(shift)[rows]
            return np.where((sources >= start) & (sources < stop), sources - start, -1)

        return Scope(
            self._frame,
            self._order[rows],
            self._outside,
            rows_before=rows_before,
            elapsed=None if self._elapsed is None else self._elapsed[rows],
        )

    def _quoted(self, name: object) -> Any:
        return self.lookup(str(name))

    def function(self, name: str) -> Callable[..., Any] | None:
        """The package's own function that a call of this name means, if any."""
        if name == "trend" and not callable(self._outside.get(name)):
            return self._trend
        return self._functions.get(name)

    def _trend(self) -> pd.Series:
        if self._elapsed is None:
            raise ValueError(
                "it counts periods, so the new rows need dates that go on from the sample's. "
                "Where holidays leave the count in doubt, give all rows from its last one on."
            )
        return pd.Series(self._elapsed + 1, self.index)

    def _in_time_order(self, name: str, value: Any) -> Any:
        """A caller's variable, with its rows moved as the data's were."""
        nobs = len(self._frame)
        if is_foreign(value):
            value = native(value)
            if np.ndim(value) and len(value) == nobs:
                value = value.set_axis(self._frame.index)
        if isinstance(value, pd.Series | pd.DataFrame) and len(value) == nobs:
            if not value.index.equals(self._frame.index):
                raise ValueError(
                    f"The index of {name!r} differs from the data's. Make it a column of data."
                )
            return value.iloc[self._order]
        if isinstance(value, np.ndarray) and nobs in value.shape:
            return value.take(self._order, axis=value.shape.index(nobs))
        if isinstance(value, list | tuple):
            if len(value) == nobs:
                return [value[row] for row in self._order]
            return type(value)(self._in_time_order(name, item) for item in value)
        if isinstance(value, dict):
            return {key: self._in_time_order(name, item) for key, item in value.items()}
        return value

    def lookup(self, name: str) -> Any:
        if name in self._positions:
            if len(self._positions[name]) > 1:
                raise ValueError(f"Several columns are named {name!r}. Drop or rename one.")
            if name not in self.columns:
                column = self._frame.iloc[self._order, self._positions[name][0]]
                self.columns[name] = plain_column(column)
            return self.columns[name]
        if name in self._outside:
            self.borrowed[name] = self._outside[name]
            return self._in_time_order(name, self._outside[name])
        if name in _PROVIDED:
            return _PROVIDED[name]
        if hasattr(builtins, name):
            return getattr(builtins, name)
        raise NameError(name, name=name)

    def unknown(self, name: str | None) -> ValueError:
        is_in_numpy = isinstance(getattr(np, str(name), None), np.ufunc)
        spelling = _HABITS.get(str(name), f"np.{name}(x)" if is_in_numpy else "")
        hint = f"Here that is written {spelling}. " if spelling else ""
        return ValueError(
            f"The formula uses {name!r}, which is neither a column of data nor a name "
            f"defined where it is called. {hint}{suggestion(name, self._positions)}"
        )
