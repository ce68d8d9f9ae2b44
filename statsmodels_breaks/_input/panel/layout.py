"""Find each row's entity and period, and sort the rows by them."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.messages import suggestion
from ..._common.types import Flags, Ints
from ..lags import source_rows
from ..time.time_index import Time
from ..time.time_notes import DATE_WORDS
from ..time.timeline import Timeline, build_timeline


class Coded(NamedTuple):
    codes: Ints  # -1 where the label is missing
    labels: pd.Index


class Keys(NamedTuple):
    entity: pd.Index
    time: pd.Index


@dataclass(frozen=True, eq=False)
class Layout:
    """The user's rows, sorted by entity and then by period."""

    order: Ints  # their positions in the user's data
    entity: Ints
    period: Ints  # the place in ``time``
    entities: pd.Index
    time: Time
    _sources: dict[int, Ints] = field(default_factory=dict)

    def rows_before(self, shift: int) -> Ints:
        """The same entity's row so many periods earlier, or -1."""
        if shift not in self._sources:
            periods = self.time.periods
            keys = self.entity * (int(periods[-1]) + 1) + periods[self.period]
            sources = source_rows(keys, shift)
            self._sources[shift] = np.where(self.entity[sources] == self.entity, sources, -1)
        return self._sources[shift]

    def describe(self, row: int) -> str:
        return f"entity {self.entities[self.entity[row]]} at {self.time.label(self.period[row])}"


def named_column(frame: pd.DataFrame, argument: str, name: Hashable) -> pd.Index:
    """A column, or a level of the index."""
    if not isinstance(name, Hashable):
        raise TypeError(f"{argument} must be the name of one column, not a {type(name).__name__}.")
    if name in frame.columns:
        if frame[name].ndim > 1:
            raise ValueError(f"Several columns are named {name!r}. Drop or rename one.")
        return pd.Index(frame[name], tupleize_cols=False)
    levels = [level for level in frame.index.names if level is not None]
    if name in levels:
        return frame.index.get_level_values(name)
    known = [*frame.columns, *levels]
    raise ValueError(f"{argument}={name!r} is no column. {suggestion(name, known)}")


def _from_the_index(frame: pd.DataFrame, usual_level: int, other: Hashable | None) -> pd.Index:
    """The entities or the dates, where only the ``other`` of the two may have been named."""
    index = frame.index
    if index.nlevels == 2:
        is_taken = other is not None and index.names[usual_level] == other
        return index.get_level_values(1 - usual_level if is_taken else usual_level)
    is_labelled = index.name is not None or index.dtype.kind not in "iu"
    if index.nlevels == 1 and is_labelled and other is not None and other != index.name:
        return index
    raise ValueError(
        "A panel needs each row's entity and date. Name their columns in entity= and time=, or "
        "give the data a MultiIndex of the two, the entity first."
    )


def _seems_dates(level: pd.Index) -> bool:
    is_dated = isinstance(level, pd.DatetimeIndex | pd.PeriodIndex)
    return is_dated or str(level.name).lower() in DATE_WORDS


def _keys(frame: pd.DataFrame, entity: Hashable | None, time: Hashable | None) -> Keys:
    if entity is not None and entity == time:
        raise ValueError(f"entity and time both name {entity!r}. Name two different columns.")
    if entity is None:
        entities = _from_the_index(frame, 0, time)
    else:
        entities = named_column(frame, "entity", entity)
    dates = _from_the_index(frame, 1, entity) if time is None else named_column(frame, "time", time)
    if entity is None and time is None and _seems_dates(entities) and not _seems_dates(dates):
        raise ValueError(
            "The first level of the index holds dates, but is read as the entity. Use "
            "data.swaplevel(), or name the levels in entity= and time=."
        )
    return Keys(entities, dates)


def coded(values: pd.Index) -> Coded:
    """Labels as numbers that do not depend on the order of the rows. Blank text is missing."""
    codes, found = pd.factorize(values)
    labels = pd.Index(found, tupleize_cols=False)
    try:
        order = np.asarray(labels.argsort())
    except TypeError:  # numbers among text
        order = np.asarray(labels.astype(str).argsort())
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.astype(labels.categories.dtype)
    if labels.dtype.kind in "OU" and not isinstance(labels, pd.PeriodIndex):
        order = order[[bool(str(label).strip()) for label in labels[order]]]
    if labels.dtype.kind == "f" and np.all(labels.to_numpy(float) % 1 == 0):
        if values.hasnans:  # the empty rows had turned whole numbers into floats
            labels = labels.astype(np.int64)
    ranks = np.full(len(labels) + 1, -1, np.int64)  # the last serves the code -1
    ranks[order] = np.arange(len(order))
    return Coded(ranks[codes], labels[order].rename(values.name))


def _labelled_rows(frame: pd.DataFrame, entity: Coded, date: Coded) -> Ints:
    """All rows but the empty ones, as a spreadsheet leaves at its end."""
    unlabelled = (entity.codes < 0) | (date.codes < 0)
    rows = np.flatnonzero(unlabelled)
    filled = rows[frame.iloc[rows].notna().any(axis=1).to_numpy(bool)]
    if len(filled):
        lacking = "entity" if entity.codes[filled[0]] < 0 else "date"
        raise ValueError(
            f"Row {filled[0]} (counting from 0) holds values but no {lacking}. "
            "Give it one, or drop it."
        )
    if unlabelled.all():
        raise ValueError("The data have no rows.")
    return np.flatnonzero(~unlabelled)


def _none_is_empty(rows: Ints) -> Flags:
    return np.zeros(len(rows), bool)


def _timeline(labels: pd.Index, is_ordered: bool) -> Timeline:
    """The rows of a panel may come in any order, so the labels themselves must show theirs."""
    timeline = build_timeline(labels, _none_is_empty)
    if timeline.time.clock is not None or is_ordered:
        return timeline
    parts = labels.astype(str).str.extract(r"^(?P<word>\D+)(?P<number>\d{1,9})$")
    if parts["word"].notna().all() and parts["word"].nunique() == 1:  # such as "wave 10"
        numbers = pd.Index(parts["number"].astype(np.int64))
        if numbers.is_unique:
            order = np.asarray(numbers.argsort())
            return Timeline(order, Time(labels[order], numbers[order].rename(None)))
    raise ValueError(
        f"Cannot read {labels[0]!r} as a date. Convert the time column with pd.to_datetime or "
        "pd.PeriodIndex, or give its order with pd.Categorical(..., ordered=True)."
    )


def read_layout(frame: pd.DataFrame, entity: Hashable | None, time: Hashable | None) -> Layout:
    keys = _keys(frame, entity, time)
    entities = coded(keys.entity)
    dates = coded(keys.time)
    rows = _labelled_rows(frame, entities, dates)
    is_ordered = isinstance(keys.time, pd.CategoricalIndex) and keys.time.ordered
    timeline = _timeline(dates.labels, is_ordered)
    period = np.argsort(timeline.order)[dates.codes[rows]]
    cells = entities.codes[rows] * len(timeline.order) + period
    ranks = np.argsort(cells, kind="stable")
    order = rows[ranks]
    layout = Layout(order, entities.codes[order], period[ranks], entities.labels, timeline.time)
    repeated = np.flatnonzero(np.diff(cells[ranks]) == 0)
    if len(repeated):
        raise ValueError(
            f"A pair of entity and date is repeated, first {layout.describe(repeated[0])} "
            f"({len(repeated):,} in all). Each entity needs one row a date: drop the duplicates, "
            "aggregate them, or name a finer entity and pass the coarser one as cluster."
        )
    return layout
