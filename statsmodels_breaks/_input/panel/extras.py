"""Read a panel's weights, clusters and subset."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._common.types import Flags, Floats, Ints
from ..columns import as_floats
from ..foreign import native
from .layout import Layout, coded, named_column


def column_of(frame: pd.DataFrame, argument: str, given: Any) -> pd.Index:
    """A column by its name, or one value a row. The result bears a name."""
    if isinstance(given, str) or (isinstance(given, Hashable) and np.isscalar(given)):
        return named_column(frame, argument, given)
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    values = native(given)
    if np.shape(values) != (len(frame),):
        raise ValueError(
            f"{argument} must name one column, or hold one value for each of the "
            f"{len(frame):,} rows."
        )
    if isinstance(given, pd.Series) and not given.index.equals(frame.index):
        raise ValueError(
            f"The index of {argument} differs from the data's. Make it a column of data."
        )
    column = pd.Index(values, tupleize_cols=False)
    return column.rename(argument) if column.name is None else column


def read_subset(frame: pd.DataFrame, subset: Any, layout: Layout) -> Flags:
    if subset is None:
        return np.ones(len(layout.order), bool)
    mask = column_of(frame, "subset", subset)
    if mask.inferred_type != "boolean" or mask.hasnans:
        raise ValueError("subset must be True or False in each row, such as data['year'] > 1990.")
    return mask.to_numpy(bool)[layout.order]


def read_weights(column: pd.Index, layout: Layout, rows: Ints) -> Floats:
    """With a mean of one."""
    weights = as_floats(str(column.name), column)[layout.order[rows]]
    faulty = np.flatnonzero(~(np.isfinite(weights) & (weights > 0)))
    if len(faulty):
        raise ValueError(
            f"The weights must be positive and finite, but that of "
            f"{layout.describe(rows[faulty[0]])} is {weights[faulty[0]]:g}. Drop such rows, or "
            "correct their weights."
        )
    return weights / weights.mean()


def read_clusters(column: pd.Index, layout: Layout, rows: Ints) -> Ints:
    """The cluster of each entity in these rows."""
    codes = coded(column).codes[layout.order[rows]]
    if codes.min() < 0:
        where = layout.describe(rows[np.argmin(codes)])
        raise ValueError(f"The cluster of {where} is missing. Fill it, or drop the row.")
    starts_entity = np.diff(layout.entity[rows], prepend=-1) != 0
    moves = np.flatnonzero((np.diff(codes, prepend=-1) != 0) & ~starts_entity)
    if len(moves):
        raise ValueError(
            f"The clusters split an entity: {column.name!r} changes for "
            f"{layout.describe(rows[moves[0]])}. Each entity must lie in one cluster, so give it "
            "its first one throughout. For shocks that are common to a period, use analyze(), or "
            "fit(cov_type='driscoll-kraay')."
        )
    return np.unique(codes[starts_entity], return_inverse=True)[1]
