"""Convert polars and Arrow data to pandas, keeping time zones and orders of categories."""

from typing import Any

import pandas as pd


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_foreign(value: object) -> bool:
    """Whether it is a frame or a column of another library."""
    kinds = ("to_pandas", "collect")
    return _library(value) in ("polars", "pyarrow") and any(hasattr(value, k) for k in kinds)


def _from_polars(column: Any) -> pd.Series:
    """polars' own conversion needs pyarrow, which its users may lack."""
    values = pd.Series(column.to_numpy(), name=column.name if column.name else None)
    dtype = column.dtype
    zone = getattr(dtype, "time_zone", None)
    if zone:
        return values.dt.tz_localize("UTC").dt.tz_convert(zone)
    if type(dtype).__name__ == "Enum":
        return values.astype(pd.CategoricalDtype(dtype.categories.to_list(), ordered=True))
    return values


def _loses_its_type(dtype: object) -> bool:
    arrow = dtype.pyarrow_dtype if isinstance(dtype, pd.ArrowDtype) else None
    return bool(getattr(arrow, "ordered", False)) or hasattr(arrow, "tz")


def _unbacked(values: pd.Series | pd.Index) -> Any:
    import pyarrow

    return pyarrow.array(values.array).to_pandas().array


def _without_arrow(data: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
    if _loses_its_type(data.index.dtype):
        data = data.set_axis(pd.Index(_unbacked(data.index), name=data.index.name))
    if isinstance(data, pd.Series):
        backed = _loses_its_type(data.dtype)
        return pd.Series(_unbacked(data), data.index, name=data.name) if backed else data
    for position, dtype in enumerate(data.dtypes):
        if _loses_its_type(dtype):
            data = data.copy(deep=False)
            data.isetitem(position, _unbacked(data.iloc[:, position]))
    return data


def native(value: Any) -> Any:
    """A frame or a column as pandas has it. Anything else stays as it is."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return _without_arrow(value)
    if not is_foreign(value):
        return value
    if _library(value) == "pyarrow":
        return value.to_pandas()
    value = value.collect() if hasattr(value, "collect") else value
    if hasattr(value, "columns"):
        return pd.DataFrame({name: _from_polars(value[name]) for name in value.columns})
    return _from_polars(value)


def native_subset(subset: Any, data: Any) -> Any:
    """A mask or labels as an array. As in a polars filter, a null selects nothing."""
    if _library(subset) == _library(data) == "polars" and hasattr(subset, "meta"):  # an expression
        subset = data.lazy().select(subset).collect().to_series()
    if not is_foreign(subset):
        return subset
    values = native(subset)
    is_mask = pd.api.types.infer_dtype(values, skipna=True) == "boolean"
    return values.eq(True).to_numpy(bool) if is_mask else pd.Index(values)
