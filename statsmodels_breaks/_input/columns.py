"""From any dtype or container to floats, and the faults found on the way."""

import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from .._common.messages import quoted
from .._common.types import Floats
from .foreign import native

Columns = dict[str, Floats]
_NUMBER_LIKE = re.compile(
    r"""[\s'"(<>=~]*[-+\u2212\u2013]?\s*(?:[$€£¥]|[A-Z]{3}\s)?\s*[-+\u2212]?[.,]?\d[\d.,'\u2019\s]*
        (?:[eE][-+]?\d+)?\s*(?:[%$€£¥*-]+|[A-Z]{3})?[\s'")]*""",
    re.VERBOSE,
)


def as_matrix(columns: Columns) -> Floats:
    return np.column_stack(list(columns.values()))


def as_frame(data: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The columns of ``data``, and the entries of a mapping that are no columns."""
    data = native(data)
    if isinstance(data, pd.DataFrame):
        return data, {}
    if isinstance(data, pd.Series):
        return data.to_frame(), {}
    if getattr(getattr(data, "dtype", None), "names", None):
        return pd.DataFrame(data), {}
    if hasattr(data, "columns") and hasattr(data, "to_numpy"):
        return pd.DataFrame({name: data[name].to_numpy() for name in data.columns}), {}
    if hasattr(data, "to_pandas"):
        return data.to_pandas(), {}
    if not isinstance(data, Mapping):
        raise TypeError(
            f"data must be a DataFrame or a dict of columns, not {type(data).__name__}."
        )
    columns = {name: value for name, value in data.items() if np.ndim(value) == 1}
    index = shared_index(columns)
    frame = pd.DataFrame(
        {name: pd.Series(native(value)).array for name, value in columns.items()}, index=index
    )
    return native(frame), {name: value for name, value in data.items() if name not in columns}


def shared_index(arguments: Mapping[str, Any]) -> pd.Index:
    """The index of the pandas objects among ``arguments``, or row numbers."""
    lengths = {name: len(value) for name, value in arguments.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(
            f"The lengths differ: {lengths}. Give the same rows of each, with the same index."
        )
    indexes = {
        name: value.index
        for name, value in arguments.items()
        if isinstance(value, pd.Series | pd.DataFrame)
    }
    if not indexes:
        return pd.RangeIndex(max(lengths.values(), default=0))
    first, index = next(iter(indexes.items()))
    differing = [name for name, other in indexes.items() if not index.equals(other)]
    if differing:
        raise ValueError(
            f"The index of {quoted(differing)} differs from that of {first!r}. "
            "Align them first, for example with pd.concat([...], axis=1)."
        )
    return index


def _holds_only(values: pd.Series, kinds: Any) -> bool:
    return all(isinstance(value, kinds) for value in values.dropna())


def plain_column(values: pd.Series) -> pd.Series:
    """A copy of a column in a NumPy dtype, with NaN for whatever is missing."""
    dtype = values.dtype
    if isinstance(dtype, pd.CategoricalDtype | pd.PeriodDtype):
        return values.copy()
    if is_bool_dtype(dtype) or (dtype == np.dtype(object) and _holds_only(values, bool | np.bool_)):
        if not values.hasnans:
            return values.astype(bool)
    elif dtype.kind in "iu" and not values.hasnans:
        # Narrow integers would overflow in a term such as I(x ** 2).
        return values.astype(np.int64)
    elif not is_numeric_dtype(dtype) and dtype.kind not in "mM":
        if not _holds_only(values, numbers.Real | Decimal):
            return values.astype(object).where(values.notna(), np.nan)
    elif dtype.kind in "mMc":
        return values.copy()
    numbers_only = values.astype(object) if isinstance(dtype, pd.ArrowDtype) else values
    floats = numbers_only.to_numpy(dtype=float, na_value=np.nan, copy=True)
    return pd.Series(floats, index=values.index, name=values.name)


def refuse_numbers_as_text(name: str, values: pd.Series) -> None:
    """Stop a column of unparsed numbers from becoming one dummy a value."""
    if values.dtype != np.dtype(object):
        return
    distinct = pd.Series(values.dropna().unique()).astype(str)
    number_like = distinct.map(_NUMBER_LIKE.fullmatch).notna()
    if 2 * number_like.sum() >= len(distinct) > 0:
        unparsed = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
        example = (unparsed if len(unparsed) else distinct).iloc[0]
        raise ValueError(
            f"{name!r} holds numbers as text, such as {example!r}. Convert it with "
            "pd.to_numeric, or read the file with decimal=, thousands= or na_values=. "
            f"If these are categories, write C({name})."
        )


def as_floats(name: str, values: Any) -> Floats:
    """One column as a new array of floats."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return values.astype(float)
    column = plain_column(pd.Series(values))
    if is_numeric_dtype(column.dtype) and not is_complex_dtype(column.dtype):
        return column.to_numpy(dtype=float)
    refuse_numbers_as_text(name, column)
    raise ValueError(
        f"{name!r} must hold real numbers, but holds {column.dropna().iloc[0]!r}. "
        "Convert it; for categories use from_formula, which makes the dummies."
    )
