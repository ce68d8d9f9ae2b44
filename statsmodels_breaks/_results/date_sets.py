"""The dates' probabilities and sets, in the user's labels."""

from typing import Protocol

import numpy as np
import pandas as pd

from .._common.arguments import Date
from .._common.messages import level, warn
from .._common.sample import Sample
from .._inference.engine.statistics.profile import DateProfile
from .._present.parts.dates import edge_notes


class HasProfiles(Protocol):
    @property
    def _sample(self) -> Sample: ...

    def _date_profiles(self) -> tuple[DateProfile, ...]: ...


def date_probabilities(results: HasProfiles) -> pd.DataFrame:
    """
    Give the probability of each date for each break, with the others where they fit best.

    Returns
    -------
    DataFrame
        A row a date, and a column a break, numbered from 1. Each column sums to one, and
        is zero where ``trim`` allows no break.
    """
    profiles = results._date_profiles()
    table = np.zeros((results._sample.nobs, len(profiles)))
    for column, own in zip(table.T, profiles, strict=True):
        column[own.first - 1 :][: len(own.probabilities)] = own.probabilities
    return pd.DataFrame(
        table, results._sample.index, pd.RangeIndex(1, len(profiles) + 1, name="break")
    )


def break_conf_set(results: HasProfiles, alpha: float = 0.05) -> dict[int, list[tuple[Date, Date]]]:
    """
    Give confidence sets for the dates: the likeliest, until they hold ``1 - alpha``.

    They need no draws, and may have gaps. One at the edge of ``trim`` gives a warning.

    Parameters
    ----------
    alpha : float, default 0.05
        One minus the confidence level.

    Returns
    -------
    dict
        For each break, numbered from 1, a list of ``(first, last)`` dates.
    """
    alpha, profiles = level("alpha", alpha), results._date_profiles()
    for note in edge_notes(results._sample, profiles, alpha):
        warn(note)
    return {
        i: [(first, last) for first, last in map(results._sample.dates, own.runs(alpha))]
        for i, own in enumerate(profiles, 1)
    }
