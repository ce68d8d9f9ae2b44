"""The user's labels on the dates' probabilities, sets and intervals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._common.arguments import Date
from .._common.messages import warn
from .._common.sample import Dated
from .._common.types import Breakpoints, Floats
from .._inference.engine.statistics.profile import DateProfile
from .._inference.procedures.dates import DateIntervals
from .._present.parts.dates import edge_notes

DateSets = dict[int, list[tuple[Date, Date]]]


def _break_numbers(count: int) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name="break")


def probability_table(sample: Dated, profiles: Sequence[DateProfile]) -> pd.DataFrame:
    table = np.zeros((len(sample.index), len(profiles)))
    for column, own in zip(table.T, profiles, strict=True):
        first_row = own.first - 1
        column[first_row : first_row + len(own.probabilities)] = own.probabilities
    return pd.DataFrame(table, sample.index, _break_numbers(len(profiles)))


def date_sets(sample: Dated, profiles: Sequence[DateProfile], alpha: float) -> DateSets:
    warn(*edge_notes(sample, profiles, alpha))
    return {
        number: [(first, last) for first, last in map(sample.dates, own.runs(alpha))]
        for number, own in enumerate(profiles, 1)
    }


def interval_table(sample: Dated, points: Breakpoints, found: DateIntervals) -> pd.DataFrame:
    warn(*found.notes)
    lower, upper = found.bounds.T
    columns = {"lower": lower, "date": np.array(points), "upper": upper}
    labels = {name: sample.index[own - 1] for name, own in columns.items()}
    table = pd.DataFrame(labels, _break_numbers(len(points)))
    table.attrs["notes"] = list(found.notes)
    return table


def table_of_draws(sample: Dated, draws: Floats) -> pd.DataFrame:
    """A degenerate draw has no date."""
    labels = pd.Series(sample.index)
    rows = np.where(np.isfinite(draws), draws - 1, -1)
    return pd.DataFrame({i: labels.reindex(own).array for i, own in enumerate(rows.T, 1)})
