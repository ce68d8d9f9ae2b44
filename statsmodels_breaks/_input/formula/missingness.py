"""Where a value is missing, even inside a result that cannot hold NaN."""

import datetime
import inspect
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._common.types import Flags
from .code import Code
from .operators import SHIFTS, Categories

# Functions and methods that deal with missing values on purpose. The first look for them.
_TESTS = frozenset("isna isnull notna notnull isnan isfinite isnat".split())
_FILLS = _TESTS | frozenset(
    """fillna ffill bfill pad backfill interpolate combine_first replace nan_to_num fmax fmin
    nansum nanprod nanmean nanmedian nanmax nanmin nancumsum nancumprod""".split()
)
_FILLING_KEYWORDS = frozenset(["fill_value", "na", "na_value"])
# Those that move values to other rows, where they take their NaN with them.
_MOVES = frozenset(
    [*SHIFTS, *"shift pct_change rolling expanding ewm roll cumsum cumprod cummax cummin".split()]
)


def has_rows(data: object, nobs: int) -> bool:
    """Whether a value holds, anywhere, something for each of ``nobs`` rows."""
    if isinstance(data, list | tuple | dict):
        items = data.values() if isinstance(data, dict) else data
        return len(data) == nobs or any(has_rows(item, nobs) for item in items)
    shape = getattr(data, "shape", ())
    return isinstance(shape, tuple) and nobs in shape


def _shown(data: object, nobs: int) -> Flags:
    data = data.data if isinstance(data, Categories) else data
    shape = (len(data),) if isinstance(data, list) else getattr(data, "shape", ())
    if not isinstance(shape, tuple) or shape[:1] != (nobs,):
        return np.zeros(nobs, bool)
    return np.asarray(np.reshape(np.asarray(pd.isna(data)), (nobs, -1)).any(axis=1))


@dataclass(frozen=True, eq=False)
class Value:
    """A part of a factor, with the rows in which it is missing."""

    data: Any
    shown: Flags  # by NaN
    hidden: Flags  # by its inputs alone, as in a comparison
    tested: Flags  # those whose absence the formula looks for

    @classmethod
    def of(cls, data: object, nobs: int) -> "Value":
        none = np.zeros(nobs, bool)
        return cls(data, _shown(data, nobs), none, none)

    @property
    def missing(self) -> Flags:
        return self.shown | self.hidden

    def revealed(self) -> Any:
        """The data with NaN in every missing row."""
        data = self.data
        if not self.hidden.any() or np.shape(data)[:1] != self.hidden.shape:
            return data
        if isinstance(data, pd.Series):
            return (data.astype(float) if data.dtype.kind == "b" else data).where(~self.hidden)
        data = np.array(data, float if np.asarray(data).dtype.kind in "biuf" else object)
        data[self.hidden] = np.nan
        return data


def combined(data: object, inputs: Sequence[Value], nobs: int, excusing: bool = False) -> Value:
    """A result that is missing where any input is, unless ``excusing`` those looked for."""
    result = Value.of(data, nobs)
    data_types = np.ndarray | pd.Series | pd.Index | datetime.date | pd.Period
    is_data = np.isscalar(data) or isinstance(data, data_types)
    if not inputs or (is_data and not has_rows(data, nobs)):  # a mean, say, belongs to no row
        return result
    missing, tested = np.any([(v.missing, v.tested) for v in inputs], axis=0)
    return replace(result, hidden=missing & ~result.shown & ~(tested & excusing), tested=tested)


def _names_of(function: object) -> set[str]:
    """Its own name and, for a function of the user's, the names that its code uses."""
    names = {str(getattr(function, "__name__", ""))}
    module = str(getattr(function, "__module__", ""))
    if not module.startswith(("pandas", "numpy", "statsmodels_breaks.")):
        names.update(getattr(getattr(function, "__code__", None), "co_names", ()))
    return names


def takes_missing_values(
    name: str, function: object, inputs: Sequence[Value], keywords: Iterable[str]
) -> bool:
    """Whether a call fills or moves missing values, so that its result alone shows them."""
    callables = [function, *(value.data for value in inputs if inspect.isfunction(value.data))]
    used = set().union(*map(_names_of, callables))
    fills = not used.isdisjoint(_FILLS) or not _FILLING_KEYWORDS.isdisjoint(keywords)
    return fills or name in _FILLS | _MOVES


def fills_on_purpose(code: Code) -> bool:
    """Whether a term says what to do about missing values, as ``x.fillna(0)`` does."""
    return not (_FILLS | _FILLING_KEYWORDS).isdisjoint(re.findall(r"(\w+) ?[(=]", code.text))


def after_call(
    name: str, function: object, data: object, inputs: Sequence[Value], nobs: int
) -> Value:
    """The result of a call that took no care of missing values. A method's object comes first."""
    result = combined(data, inputs, nobs)
    if name in ("where", "mask") and len(inputs) == 3 and getattr(data, "shape", ()) == (nobs,):
        if function is np.where:
            condition, first, second = inputs
        else:
            first, condition, second = inputs
        if not callable(condition.data):
            picks = np.asarray(condition.data, bool) != (name == "mask")
            missing = condition.missing | np.where(picks, first.missing, second.missing)
            return replace(result, hidden=missing & ~result.shown)
    if not isinstance(function, np.ufunc) and not any(value.hidden.any() for value in inputs):
        given = np.any([value.shown for value in inputs], axis=0)
        if (result.shown & ~given).sum() >= result.hidden.sum():  # it moved them, as a lag does
            return Value.of(data, nobs)
    return result


def after_filling(name: str, data: object, inputs: Sequence[Value], nobs: int) -> Value:
    result = Value.of(data, nobs)
    return replace(result, tested=inputs[0].missing) if name in _TESTS and inputs else result
