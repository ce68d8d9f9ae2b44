"""Where a forecast starts, and the user's values for the periods after that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import quoted, warn
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..columns import as_frame
from ..foreign import native
from ..formula.recipe import Recipe
from ..time.following import following
from ..time.time_index import Time
from ..time.timeline import frame_labels


@dataclass(frozen=True, eq=False)
class Origin:
    """The end of a sample. It outlives ``remove_data``, and keeps periods that were set aside."""

    time: Time  # up to the last observation
    periods: Ints  # of the last rows
    values: Floats  # in those: y and the endogenous regressors, a row each
    lags: tuple[tuple[int, int, int], ...]  # a regressor, the row that it repeats, and the shift
    last_exog: Floats
    constants: tuple[int, ...]  # the regressors that never vary

    @classmethod
    def of(cls, sample: Sample, recipe: Recipe | None) -> "Origin":
        time = Time(sample.index, sample.time.clock)
        if recipe and recipe.time and sample.own_periods is not None:  # it has no gaps
            time = recipe.time[: np.searchsorted(recipe.time.periods, sample.periods[-1]) + 1]
        lags = tuple(
            (sample.instrument_of.index(lag.column), lag.variable, lag.shift)
            for lag in sample.lags
            if lag.column in sample.instrument_of
        )
        rows = slice(-max((shift for _, _, shift in lags), default=1), None)
        values = np.vstack([sample.y[rows], sample.exog[rows].T[sample.endogenous]])
        constants = tuple(np.flatnonzero(np.ptp(sample.exog, axis=0) == 0).tolist())
        return cls(time, sample.periods[rows], values, lags, sample.exog[-1], constants)


def _as_table(exog: Any, wanted: list[list[str]], steps: int) -> pd.DataFrame:
    """``wanted`` are the lists of names that columns without any may stand for."""
    if isinstance(exog := native(exog), Mapping):
        exog = {name: np.full(steps, v) if np.ndim(v) == 0 else v for name, v in exog.items()}
    is_named = hasattr(exog, "columns") or getattr(exog, "name", None) is not None
    if isinstance(exog, Mapping) or is_named:
        return as_frame(exog)[0].rename(columns=str)
    table = np.array(exog, float, ndmin=1)
    if table.ndim == 1:
        table = table[None] if steps == 1 < len(wanted[0]) else table[:, None]
    for names in wanted:
        if table.shape[1:] == (len(names),):
            return pd.DataFrame(
                table,
                exog.index if isinstance(exog, pd.Series) and len(table) == len(exog) else None,
                names,
            )
    raise ValueError(
        f"exog has the shape {table.shape}; it needs a row a step, and the columns "
        f"{quoted(wanted[0]) or 'none'}."
    )


def _steps_ahead(time: Time, labels: pd.Index) -> Ints | None:
    """How far after the sample each row lies; None where the rows are merely numbered."""
    if labels.dtype.kind in "iu" and (
        labels[0] < 1000
        and not time.counts_rows
        or time.counts_rows
        and labels.max() <= time.labels[-1]
    ):
        return None
    if (placed := time.place(labels)) is None and time.spacing.ruler is not None:
        raise ValueError(
            f"The dates of exog, such as {labels[0]!r}, are not like the sample's, which ends at "
            f"{time.label(-1)}. Give those that follow it, or none."
        )
    if placed is None or time.spacing.ruler is None:
        return None
    ahead = placed.periods - time.periods[-1]
    if not placed.is_exact and ahead.max() > 0:  # in trading data, the user knows the holidays
        later = np.unique(ahead[ahead > 0])
        if np.median(np.diff(later, prepend=0)) == 1 and np.diff(later, prepend=0).max() <= 4:
            return np.where(ahead > 0, np.searchsorted(later, ahead) + 1, ahead)
    return ahead


def future_rows(
    origin: Origin, recipe: Recipe | None, exog: Any, wanted: list[list[str]], steps: int
) -> pd.DataFrame:
    """The user's values on the dates that follow, with NaN where there are none."""
    time = origin.time
    table = pd.DataFrame() if exog is None else _as_table(exog, wanted, steps)
    column = recipe.time_column if recipe else None
    labels = frame_labels(table, str(column)) if str(column) in table else table.index
    ahead = _steps_ahead(time, labels) if len(table) else None
    if ahead is not None and len(set(ahead)) < len(ahead):
        raise ValueError("exog repeats a date. Give one row for each period.")
    rows = np.arange(len(table)) if ahead is None else ahead - 1
    count = max(steps, min(rows.max(initial=0) + 1, steps + len(table)))
    dates = following(time, count)
    if ahead is not None and time.spacing.by_rows and np.isin(np.arange(steps), rows).all():
        count = int(np.argmin(np.isin(np.arange(len(rows) + 1), rows)))
        dates = labels[np.argsort(rows)][np.sort(rows) >= 0][:count]
    if dates is None and len(table) >= steps and labels.dtype == time.labels.dtype:
        dates, count = labels, len(table)
    if dates is None:
        warn(
            "The sample's dates have no regular spacing to go on from, so the forecasts are "
            "numbered on from its rows. To date them, give exog an index."
        )
        dates = pd.RangeIndex(len(time), len(time) + count)
    return table.set_axis(rows).reindex(range(count)).set_axis(dates)
