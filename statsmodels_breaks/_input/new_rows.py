"""The regressors and the regimes of the rows to predict."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.checking import is_count
from .._common.messages import quoted, warn
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats, Ints
from .columns import as_floats
from .formula.code import Code
from .formula.recipe import Recipe
from .formula.replay import regressor_codes, replay
from .reading_rows import NewRows, read_rows
from .time.time_index import Time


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
    dates = rows.dates
    is_complete = np.isfinite(matrix).all(axis=1)
    time = rows.time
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
    layout = list(sample.exog_names)
    if recipe is not None:  # a formula's variables have no order, so several need their names
        layout = recipe.columns if len(recipe.columns) == 1 else []
    rows = read_rows(exog, sample, recipe, [layout])
    dates = rows.dates
    is_like_the_data = rows.time.counts_rows and len(rows.frame) == len(rows.time)
    if dates is None and not rows.has_index and is_like_the_data:
        dates = rows.time.labels
    if recipe is None:
        matrix = _regressors(sample, rows.frame)
    else:
        matrix = replay(recipe, sample.exog_names, rows.frame, dates, rows.extras, caller)
    by_date = regime is None and len(breakpoints) > 0
    _warn_if_renumbered(sample, recipe, rows, matrix, has_regimes=by_date)
    time = Time(sample.index, sample.time.clock)
    if by_date and (dates is not None or rows.has_index or not time.counts_rows):
        regimes = None if dates is None else time.regimes_of(breakpoints, dates)
        if regimes is None:
            raise ValueError(
                "The coefficients depend on the date, and the new rows carry no dates like the "
                f"sample's ({sample.label(0)}, ...). Give them such an index or time column, or "
                "pass regime=."
            )
        return matrix, regimes, rows.labels
    if by_date:
        warn(
            "The new rows have no index, so they get the coefficients of the last regime. "
            "Pass regime= to say which you mean."
        )
    count = len(breakpoints) + 1
    regime = -1 if regime is None else regime
    if not is_count(regime) or not 0 < abs(regime) <= count:
        raise ValueError(f"regime must be from 1 to {count}, or -1 for the last, not {regime!r}.")
    number = regime - 1 if regime > 0 else count + regime
    return matrix, np.full(len(matrix), number), rows.labels
