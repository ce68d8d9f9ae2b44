"""Read the ``exog`` of ``predict`` and ``forecast``: its columns by name, and its dates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.messages import quoted, warn
from .._common.sample import Sample
from .columns import as_frame
from .foreign import is_foreign, native
from .formula.recipe import Recipe
from .time.time_index import Time
from .time.time_notes import DATE_WORDS
from .time.timeline import frame_labels


class NewRows(NamedTuple):
    frame: pd.DataFrame
    extras: dict[str, object]  # the entries of a dict that are no columns
    time: Time  # of the data that the model was made from
    dates: pd.Index | None
    labels: pd.Index | None  # for the results; None for an array
    has_index: bool  # whether that is the user's own


def _named_by_position(
    frame: pd.DataFrame, layouts: list[list[str]], text: list[str]
) -> pd.DataFrame:
    """Name the columns. Numbers cannot stand for the ``text`` variables, only for their dummies."""
    is_numbers = all(dtype.kind in "iuf" for dtype in frame.dtypes)
    for names in layouts:
        if len(names) == frame.shape[1] and not (is_numbers and set(text) & set(names)):
            if len(names) > 1 and names not in layouts[-2:]:
                warn(f"exog has no names, so its columns are taken as {quoted(names)}. Name them.")
            return frame.set_axis(names, axis=1)
    wanted = quoted(layouts[0]) if layouts[0] else "under their names"
    raise ValueError(
        f"exog has no names and the shape {frame.shape}; it needs a row a step, and the columns "
        f"{wanted}."
    )


def _as_table(exog: Any, known_names: set[str], layouts: list[list[str]], steps: int) -> Any:
    """Turn a vector into a row or a column, and repeat the single values of a dict."""
    likely_layouts = layouts[:-1] if len(layouts) > 1 else layouts
    may_be_row = steps == 1 and max(map(len, likely_layouts)) > 1
    if isinstance(exog, pd.Series) and str(exog.name) not in known_names:
        is_dated = isinstance(exog.index, pd.DatetimeIndex | pd.PeriodIndex)
        if known_names.intersection(map(str, exog.index)) or (may_be_row and not is_dated):
            exog = exog.to_dict() if exog.name is None else exog.to_frame().T.infer_objects()
    if isinstance(exog, Mapping):
        length = max((len(v) for v in exog.values() if np.ndim(v) == 1), default=steps)
        exog = {name: v[()] if isinstance(v, np.ndarray) else v for name, v in exog.items()}
        return {name: [v] * length if pd.api.types.is_scalar(v) else v for name, v in exog.items()}
    if isinstance(exog, pd.Series) or hasattr(exog, "columns"):
        return exog
    values = np.array(exog, ndmin=1)
    if values.dtype.names:
        return {name: values[name] for name in values.dtype.names}
    is_row = values.ndim == 1 and may_be_row and len(values) in map(len, layouts)
    return values[None] if is_row else values


def _dates(
    frame: pd.DataFrame, time: Time, recipe: Recipe | None, has_index: bool
) -> pd.Index | None:
    """Find the dates in the time column, else in the index, else in another column of dates."""
    has_column = recipe is not None and recipe.time_column is not None
    time_name = str(recipe.time_column if recipe and has_column else time.labels.name)
    is_named = time_name in [*frame.columns, *frame.index.names]
    index = frame.index
    is_dated = has_index
    if is_dated and index.dtype.kind in "iu":  # years, or mere row numbers?
        is_numeric = time.labels.dtype.kind in "iuf"
        if time.counts_rows:
            is_dated = not (has_column or is_named)
        elif is_numeric and not has_column:
            is_dated = index.max() >= time.labels[0] / 2
        else:
            is_dated = index.min() > max(len(time), 999) and not is_named
    if is_named and (has_column or not is_dated or index.nlevels > 1):
        return frame_labels(frame, time_name)
    if is_dated:
        return index
    data_columns = recipe.data_columns if recipe else []
    for name, column in frame.items():
        may_be_dates = column.dtype.kind in "MO" and name not in data_columns
        if may_be_dates or name.lower() in (*DATE_WORDS, "index"):
            if time.is_like(pd.Index(column)):
                return pd.Index(column)
    return None


def read_rows(
    exog: Any, sample: Sample, recipe: Recipe | None, layouts: list[list[str]], steps: int = 1
) -> NewRows:
    """Unnamed columns get the first list of names in ``layouts`` that has their width."""
    known_names = {sample.y_name, *sample.exog_names}
    if recipe is not None:
        known_names.update(recipe.data_columns)
    table = _as_table(native(exog), known_names, layouts, steps)
    parts = table.values() if isinstance(table, Mapping) else [table]
    has_index = not is_foreign(exog) and any(isinstance(p, pd.Series | pd.DataFrame) for p in parts)
    is_array = isinstance(table, np.ndarray)
    frame, extras = (pd.DataFrame(table), {}) if is_array else as_frame(table)
    is_unnamed = len(frame.columns) and list(frame.columns) == list(range(frame.shape[1]))
    index = None if is_array else frame.index
    frame = frame.rename(columns=str)
    if is_unnamed and (is_array or known_names.isdisjoint(frame.columns)):
        columns = recipe.tail.columns if recipe and recipe.tail else {}
        text = [name for name, column in columns.items() if isinstance(column.iloc[-1], str)]
        frame = _named_by_position(frame, layouts, text)
    time = Time(sample.index, sample.time.clock)
    if recipe is not None and recipe.time is not None:
        time = recipe.time
    dates = _dates(frame, time, recipe, has_index)
    return NewRows(frame, extras, time, dates=dates, labels=index, has_index=has_index)
