"""New rows to predict from: their regressors and their regimes."""

import datetime
import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.messages import is_count, quoted, warn
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats, Ints
from .columns import as_floats, as_frame
from .foreign import native
from .formula.code import Code
from .formula.recipe import Recipe
from .formula.replay import regressor_codes, replay
from .time.time_index import Time
from .time.timeline import frame_labels


def _columns(names: tuple[str, ...], exog: Any) -> tuple[Floats, pd.Index | None]:
    """Regressors by name where the names are there, and else by position."""
    if isinstance(exog, pd.Series):
        exog = exog.to_frame() if len(names) == 1 else exog.to_frame().T
    if isinstance(exog, Mapping) or hasattr(exog, "columns"):
        frame = as_frame(exog)[0].rename(columns=str)
        absent = [name for name in names if name not in frame]
        if not absent:
            frame = frame[list(names)]
        elif len(absent) < len(names):
            raise ValueError(f"exog lacks the columns {quoted(absent)}. Add them.")
        matrix = np.column_stack([as_floats(str(n), c) for n, c in frame.items()])
        index = frame.index
    else:
        matrix, index = np.array(exog, float, ndmin=1), None
        if matrix.ndim == 1:
            matrix = matrix[:, None] if len(names) == 1 else matrix[None]
    if matrix.shape[1:] != (len(names),):
        raise ValueError(
            f"exog has the shape {matrix.shape}; it needs the columns {quoted(names)}."
        )
    return matrix, index


def _has_index(data: object) -> bool:
    parts = data.values() if isinstance(data, Mapping) else [data]
    return any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)


def _frame(recipe: Recipe, data: Any) -> tuple[pd.DataFrame, dict[str, object]]:
    data = native(data)
    if isinstance(data, pd.Series) and not any(
        data.name in c.names for c in regressor_codes(recipe)
    ):
        data = data.to_frame().T.infer_objects()  # one row
    elif isinstance(data, Mapping):
        single = (str, numbers.Number, np.generic, datetime.date, pd.Period)
        data = {name: [v] if isinstance(v, single) else v for name, v in data.items()}
    return as_frame(data)


def _dates(
    time: Time, column: Hashable | None, frame: pd.DataFrame, indexed: bool
) -> pd.Index | None:
    """The new rows' dates, or None where all they have is row numbers that are not the data's."""
    if column is not None and column in [*frame.columns, *frame.index.names]:
        return frame_labels(frame, column)
    labels = frame.index
    if not indexed:
        return time.labels if time.counts_rows and len(labels) == len(time) else None
    if labels.dtype.kind not in "iu" or len(labels) == 0:
        return labels
    if column is not None and (time.counts_rows or labels.max() < len(time)):
        return None
    first = time.labels[0] if time.labels.dtype.kind in "iuf" else 1000
    return None if not time.counts_rows and labels.max() < first / 2 else labels


def _numbered_anew(sample: Sample, time: Time, dates: pd.Index, matrix: Floats) -> bool:
    """Whether fewer rows than the sample's have its first numbers, but not its first values."""
    if (
        not sample.has_data
        or len(dates) >= sample.nobs
        or not dates.equals(pd.RangeIndex(len(dates)))
    ):
        return False
    rows, complete = time.rows_of(dates), np.isfinite(matrix).all(axis=1)
    known = complete & (rows >= 0)
    return bool(known.any()) and not np.allclose(matrix[known], sample.exog[rows[known]])


def _restarts_a_trend(
    sample: Sample, recipe: Recipe, frame: pd.DataFrame, dates: pd.Index, matrix: Floats
) -> bool:
    """Whether rows have the data's first numbers, with nothing to show that they are those."""
    time, complete = recipe.time, np.isfinite(matrix).all(axis=1)
    if time is None or not (time.counts_rows and dates.dtype.kind in "iu" and complete.any()):
        return False
    if dates[0] > max(time.labels[0], 0) or dates.equals(time.labels):
        return False
    if not any(code.trends for code in regressor_codes(recipe)):
        return False
    if not (sample.has_data and recipe.columns):
        return not any(name in frame for name in Code(sample.y_name).names)
    rows = Time(sample.index, None).rows_of(dates)
    known = complete & (rows >= 0)
    if not known.any():
        return bool(np.any(time.rows_of(dates) < 0))
    return not np.allclose(matrix[known], sample.exog[rows[known]])


def _regimes(
    sample: Sample, breakpoints: Breakpoints, dates: pd.Index | None, matrix: Floats, indexed: bool
) -> Ints:
    time = Time(sample.index, sample.time.clock)
    if dates is None and not indexed and time.counts_rows:
        warn(
            "The new rows have no index, so they get the coefficients of the last regime. "
            "Pass regime= to say which you mean."
        )
        return np.full(len(matrix), len(breakpoints))
    if dates is None or (regimes := time.regimes_of(breakpoints, dates)) is None:
        raise ValueError(
            "The coefficients depend on the date, and the new rows carry no dates like the "
            f"sample's ({sample.label(0)}, ...). Give them such an index or time column, or pass "
            "regime=."
        )
    if time.counts_rows and _numbered_anew(sample, time, dates, matrix):
        warn(
            "The new rows are numbered from 0, so they get the regimes of the sample's first "
            "rows. If they come later, number them on from the sample's, or pass regime=-1."
        )
    return regimes


def new_rows(
    sample: Sample,
    recipe: Recipe | None,
    breakpoints: Breakpoints,
    exog: Any,
    regime: int | None,
    caller: Mapping[str, object],
) -> tuple[Floats, Ints, pd.Index | None]:
    """The regressors, each row's regime from 0, and the index for the predictions."""
    indexed, time = _has_index(exog), Time(sample.index, sample.time.clock)
    if recipe is None:
        matrix, index = _columns(sample.exog_names, exog)
        rows = pd.RangeIndex(len(matrix)) if index is None else index
        dates = _dates(time, None, pd.DataFrame(index=rows), indexed)
    else:
        (frame, extras), time = _frame(recipe, exog), recipe.time or time
        index, dates = frame.index, _dates(time, recipe.time_column, frame, indexed)
        placed = None if dates is None or recipe.time is None else time.place(dates)
        matrix = replay(recipe, sample.exog_names, frame, placed, extras, caller)
        if dates is not None and _restarts_a_trend(sample, recipe, frame, dates, matrix):
            warn(
                f"The new rows are numbered from {dates[0]}, so trend() starts again. If they "
                "come later, number them on from the sample's."
            )
    count = len(breakpoints) + 1
    if regime is None and breakpoints:
        return matrix, _regimes(sample, breakpoints, dates, matrix, indexed), index
    regime = 1 if regime is None else regime
    if not is_count(regime) or not 0 < abs(regime) <= count:
        raise ValueError(f"regime must be from 1 to {count}, or -1 for the last, not {regime!r}.")
    return matrix, np.full(len(matrix), regime - 1 if regime > 0 else count + regime), index
