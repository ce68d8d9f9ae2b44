"""The user's values for the periods after the sample."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import quoted, warn
from ..._common.types import Ints
from ..columns import as_frame
from ..foreign import native
from ..formula.recipe import Recipe
from ..time.following import following
from ..time.time_index import Time
from ..time.timeline import frame_labels
from .origin import Origin

# Rows of trading data that skip this many open days at most follow a holiday.
_LONGEST_HOLIDAY = 3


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


def _dates_of(
    table: pd.DataFrame, time: Time, column: Hashable | None, steps: int
) -> pd.Index | None:
    """None where the rows are merely numbered, and so come in order."""
    if column is not None and str(column) in [*table.columns, table.index.name]:
        return frame_labels(table, str(column))
    labels = table.index
    if len(labels) == 0 or labels.dtype.kind not in "iu":
        return labels if len(labels) else None
    if not time.counts_rows:
        return labels if labels[0] >= 1000 else None
    restarts = labels.max() <= time.labels[-1] or (labels[0] == 0 and len(labels) == steps)
    return None if restarts or column is not None else labels


def _steps_ahead(time: Time, labels: pd.Index) -> Ints:
    """How far after the sample each row lies."""
    placed, is_regular = time.place(labels), time.spacing.ruler is not None
    if placed is None and is_regular:
        raise ValueError(
            f"The dates of exog, such as {labels[0]!r}, are not like the sample's, which ends at "
            f"{time.label(-1)}. Give those that follow it, or none."
        )
    if placed is None:
        return np.cumsum(time.rows_of(labels) < 0)
    ahead = placed.periods - time.periods[-1]
    later = np.unique(ahead[ahead > 0])
    if placed.is_exact or len(later) == 0:
        return ahead
    steps = np.diff(later, prepend=0)
    if is_regular and (np.median(steps) > 1 or steps.max() > 1 + _LONGEST_HOLIDAY):
        return ahead
    return np.where(ahead > 0, np.searchsorted(later, ahead) + 1, ahead)


def future_rows(
    origin: Origin, recipe: Recipe | None, exog: Any, wanted: list[list[str]], steps: int
) -> pd.DataFrame:
    """The user's values on the dates that follow, with NaN where there are none."""
    time = origin.time
    table = pd.DataFrame() if exog is None else _as_table(exog, wanted, steps)
    labels, dates = _dates_of(table, time, recipe.time_column if recipe else None, steps), None
    rows = np.arange(len(table))
    if labels is not None:
        rows = _steps_ahead(time, labels) - 1
        table, labels, rows = table[rows >= 0], labels[rows >= 0], rows[rows >= 0]
        if len(set(rows)) < len(rows):
            raise ValueError("exog repeats a date. Give one row for each period.")
        in_turn = int(np.sum(np.sort(rows) == np.arange(len(rows))))
        if time.spacing.by_rows and in_turn >= steps:  # the user knows the holidays
            dates = labels[np.argsort(rows)][:in_turn]
    count = max(steps, len(table)) if dates is None else len(dates)  # a lead reads further rows
    if dates is None and (dates := following(time, count)) is None:
        warn(
            "The sample's dates have no regular spacing to go on from, so the forecasts are "
            "numbered on from its rows. To date them, give exog an index."
        )
        dates = pd.RangeIndex(len(time), len(time) + count)
    return table.set_axis(rows).reindex(range(count)).set_axis(dates)
