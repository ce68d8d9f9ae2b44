"""Read the ``exog`` of ``predict`` and ``forecast``: its columns by name, and its dates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common.messages import is_count, quoted, warn
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats, Ints
from .columns import as_floats, as_frame
from .foreign import is_foreign, native
from .formula.code import Code
from .formula.recipe import Recipe
from .formula.replay import regressor_codes, replay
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
    raise ValueError(
        f"exog has no names and the shape {frame.shape}; it needs a row a step, and the columns "
        f"{quoted(layouts[0]) or 'under their names'}."
    )


def _as_table(exog: Any, known_names: set[str], layouts: list[list[str]], steps: int) -> Any:
    """Turn a vector into a row or a column, and repeat the single values of a dict."""
    may_be_row = steps == 1 and max(map(len, layouts[:-1] or layouts)) > 1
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
    if (values := np.array(exog, ndmin=1)).dtype.names:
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
    index, is_dated = frame.index, has_index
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
    data_columns = [*recipe.columns, *(recipe.other_columns or [])] if recipe else []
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
    known_names.update([*recipe.columns, *(recipe.other_columns or [])] if recipe else [])
    table = _as_table(native(exog), known_names, layouts, steps)
    parts = table.values() if isinstance(table, Mapping) else [table]
    has_index = not is_foreign(exog) and any(isinstance(p, pd.Series | pd.DataFrame) for p in parts)
    is_array = isinstance(table, np.ndarray)
    frame, extras = (pd.DataFrame(table), {}) if is_array else as_frame(table)
    is_unnamed = len(frame.columns) and list(frame.columns) == list(range(frame.shape[1]))
    frame, index = frame.rename(columns=str), None if is_array else frame.index
    if is_unnamed and (is_array or known_names.isdisjoint(frame.columns)):
        columns = recipe.tail.columns if recipe and recipe.tail else {}
        text = [name for name, column in columns.items() if isinstance(column.iloc[-1], str)]
        frame = _named_by_position(frame, layouts, text)
    time = (recipe and recipe.time) or Time(sample.index, sample.time.clock)
    dates = _dates(frame, time, recipe, has_index)
    return NewRows(frame, extras, time, dates, index, has_index)


def _regressors(sample: Sample, frame: pd.DataFrame) -> Floats:
    """Pick the regressors by name, or by position where the frame has none of their names."""
    names = list(sample.exog_names)
    absent = [name for name in names if name not in frame]
    if absent and not len(absent) == len(names) == frame.shape[1]:
        raise ValueError(f"exog lacks the columns {quoted(absent)}. Add them.")
    if absent and sample.labelled:
        warn(f"The columns of exog are taken as {quoted(names)}, in order. Give them these names.")
    frame = frame if absent else frame[names]
    return np.column_stack([as_floats(name, column) for name, column in frame.items()])


def _warn_if_renumbered(
    sample: Sample, recipe: Recipe | None, rows: NewRows, matrix: Floats, has_regimes: bool
) -> None:
    """Warn if rows have the data's first numbers, with nothing to show that they are those rows."""
    dates, is_complete, time = rows.dates, np.isfinite(matrix).all(axis=1), rows.time
    if dates is None or not (time.counts_rows and dates.dtype.kind in "iu" and is_complete.any()):
        return
    if dates[0] > max(time.labels[0], 0) or dates.equals(time.labels):
        return
    in_sample = Time(sample.index, None).rows_of(dates)
    shared = is_complete & (in_sample >= 0)
    differs = sample.has_data and not np.allclose(matrix[shared], sample.exog[in_sample[shared]])
    start = f"The new rows are numbered from {dates[0]}, so"
    remedy = "If they come later, number them on from the sample's"
    if differs and has_regimes and len(dates) < sample.nobs:
        warn(
            f"{start} they get the regimes of the sample's first rows. {remedy}, or pass regime=-1."
        )
    if recipe and any(code.trends for code in regressor_codes(recipe)):
        if not (sample.has_data and recipe.columns):
            differs = Code(sample.y_name).names.isdisjoint(rows.frame.columns)
        elif not shared.any():
            differs = bool(np.any(time.rows_of(dates) < 0))
        if differs:
            warn(f"{start} trend() starts again. {remedy}.")


def new_rows(
    sample: Sample,
    recipe: Recipe | None,
    breakpoints: Breakpoints,
    exog: Any,
    regime: int | None,
    caller: Mapping[str, object],
) -> tuple[Floats, Ints, pd.Index | None]:
    """Return the regressors, each row's regime from 0, and the index for the predictions."""
    layout = recipe.columns * (len(recipe.columns) == 1) if recipe else list(sample.exog_names)
    rows = read_rows(exog, sample, recipe, [layout])
    frame, extras, time, dates, index, has_index = rows
    if dates is None and not has_index and time.counts_rows and len(frame) == len(time):
        dates = time.labels
    if recipe is None:
        matrix = _regressors(sample, frame)
    else:
        matrix = replay(recipe, sample.exog_names, frame, dates, extras, caller)
    _warn_if_renumbered(sample, recipe, rows, matrix, regime is None and bool(breakpoints))
    time = Time(sample.index, sample.time.clock)
    if regime is None and breakpoints and (dates is not None or has_index or not time.counts_rows):
        if dates is None or (regimes := time.regimes_of(breakpoints, dates)) is None:
            raise ValueError(
                "The coefficients depend on the date, and the new rows carry no dates like the "
                f"sample's ({sample.label(0)}, ...). Give them such an index or time column, or "
                "pass regime=."
            )
        return matrix, regimes, index
    if regime is None and breakpoints:
        warn(
            "The new rows have no index, so they get the coefficients of the last regime. "
            "Pass regime= to say which you mean."
        )
    count, regime = len(breakpoints) + 1, -1 if regime is None else regime
    if not is_count(regime) or not 0 < abs(regime) <= count:
        raise ValueError(f"regime must be from 1 to {count}, or -1 for the last, not {regime!r}.")
    return matrix, np.full(len(matrix), regime - 1 if regime > 0 else count + regime), index
