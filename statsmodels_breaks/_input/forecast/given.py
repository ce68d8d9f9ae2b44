"""Put the user's future values on the dates that follow the sample."""

from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common.messages import plural, suggestion, warn
from ..._common.types import Flags, Ints
from ..formula.recipe import Recipe
from ..names import matching
from ..reading_rows import NewRows
from ..time.following import following
from ..time.time_index import Time


class FutureRows(NamedTuple):
    """exog with one row for each future date."""

    frame: pd.DataFrame
    periods: Ints  # where the data's own later rows would hold these dates
    are_dated: bool  # False if the rows are merely numbered on


def _resembles(name: str, known: list[str]) -> bool:
    return bool(get_close_matches(name.lower(), [other.lower() for other in known]))


def check_names(rows: NewRows, recipe: Recipe, regressors: list[str], variables: list[str]) -> None:
    """Report names in exog that look misspelt, since the forecast would silently ignore them."""
    absent = [n for n in variables if n not in rows.frame]
    used = [*recipe.columns, *recipe.outside, *regressors]
    harmless = ["index", getattr(rows.dates, "name", None), *recipe.data_columns]
    for name in [*rows.frame.columns, *map(str, rows.extras)]:
        if name in rows.extras and name in variables:
            raise ValueError(f"exog[{name!r}] must be one value, a list or a Series. Convert it.")
        if name in harmless or matching(name, used):
            continue
        message = f"exog has {name!r}, which the formula does not use. "
        if recipe.other_columns is None:  # it may be a column of the data
            if _resembles(name, absent):
                warn(message + suggestion(name, absent))
        elif _resembles(name, absent):
            raise ValueError(message + suggestion(name, absent))
        elif absent or _resembles(name, used):
            warn(message + suggestion(name, absent if absent else used))


def _steps_of_undated(repeats_last: Flags, history: int, steps: int) -> Ints:
    """Give undated rows their steps. If exog starts with the sample's rows, those are negative."""
    count = len(repeats_last)
    if count in (0, steps):
        return np.arange(count)
    if count != history + steps:
        match = int(repeats_last.argmax())
        history = match + 1 if history <= match + 1 < count else 0
    warn(
        f"exog has {plural(count, 'row')} without dates for {plural(steps, 'step')}, so its row "
        f"{history} (counting from 0) is taken as the first after the sample. Give it dates, or "
        "one row a step."
    )
    return np.arange(count) - history


def _steps_of_dated(time: Time, end: int, dates: pd.Index, steps: int) -> Ints:
    """Number dated rows so that step 0 follows the row ``end`` of the data."""
    placed = time.place(dates, follows=True)
    if placed is not None:
        ahead = placed.periods - time.periods[end] - 1
        later = np.unique(ahead[ahead >= 0])
        may_be_holidays = time.spacing.by_rows and end == len(time) - 1
        if not (may_be_holidays and len(later) >= steps and later[steps - 1] >= steps):
            return ahead
        warn(
            "The dates of exog skip more than the sample's holidays explain, and are taken as "
            "consecutive periods all the same. If those days are no holidays, add their rows."
        )
        return np.where(ahead < 0, ahead, np.searchsorted(later, ahead))
    if time.spacing.ruler is None:  # labels without a calendar are taken in order
        return np.cumsum(time[: end + 1].rows_of(dates) < 0) - 1
    raise ValueError(
        f"The dates of exog, such as {dates[0]!r}, are not like the sample's, which ends at "
        f"{time.label(end)}. Give those that follow it, or none."
    )


def _future_dates(
    time: Time, end: int, given: pd.Series, steps: int, count: int
) -> pd.Index | None:
    """Take each date from exog, else from the data's later rows, else from the calendar."""
    past = time[: end + 1]
    given = given.sort_index()
    labels = pd.Index(given[given.index == np.arange(len(given))].array)
    ahead = time.periods[end + 1 :][:count] - time.periods[end] - 1
    in_data = time[end + 1 : end + 1 + np.sum(ahead == np.arange(len(ahead)))]
    clocks = past.on_one_clock(labels)
    clock = labels[:0] if clocks is None else clocks.theirs
    if len(labels) >= steps and labels.tolist() != clock.tolist():
        if past.spacing.by_rows or past.is_written_like(labels):
            return labels
    longer = max(labels, in_data.labels, key=len)
    if past.spacing.ruler is None and len(longer) >= steps:
        return longer
    known = labels[:0] if in_data.clock is None else in_data.clock
    if clocks is not None and clocks.ours.equals(past.clock) and not past.is_finer_than(labels):
        known = clock.append(known[len(labels) :])
    continued = following(past, known, count)
    if continued is None:
        return None
    dates, is_sure = continued
    if not is_sure and len(known) < steps:
        warn(
            "The sample's dates seem to avoid holidays, and those to come are unknown, so the "
            "forecasts' dates are a guess. To set them, give exog an index."
        )
    return past.in_own_spelling(dates)


def future_rows(
    rows: NewRows, time: Time, end: int, last_values: dict[str, object], steps: int
) -> FutureRows:
    frame = rows.frame
    dates = rows.dates if len(rows.frame) else None
    shared = [name for name in last_values if name in frame]
    same = [frame[name].astype(object).isin([last_values[name]]) for name in shared]
    repeats_last = np.all(same, axis=0) if shared else np.zeros(len(frame), bool)
    is_count = time.labels.dtype.kind in "iuf" and time.labels[0] < 1000
    if dates is frame.index and is_count and dates.dtype.kind in "iu":
        if dates.max() <= time.labels[end] or (dates[0] == 0 and len(dates) == steps):
            dates = None  # the numbers start again
        elif shared and not repeats_last[dates == time.labels[end]].all():
            warn(
                f"The rows of exog up to number {time.label(end)} are skipped as the sample's, "
                "though their values differ. If they come later, give one row a step."
            )
    data_periods = time.periods[end] + 1
    if dates is None:
        ahead = _steps_of_undated(repeats_last, end + 1, steps)
        given = pd.Series([])
    else:
        if time.spacing.by_rows and time.place(dates) is None:  # other days than the data's
            data_periods = time.periods[-1] + 1
            time = time[: end + 1]
        ahead = _steps_of_dated(time, end, dates, steps)
        given = pd.Series(dates, ahead)[ahead >= 0]
        if given.index.has_duplicates:
            raise ValueError("exog repeats a date. Give one row for each period.")
        first = given.index.min()
        if len(given) and first >= steps:
            warn(
                f"exog starts at {given[first]}, which is step {first + 1}, so the "
                f"{plural(steps, 'step')} asked for end before it. Raise steps to reach it."
            )
    frame = frame.set_axis(ahead)[ahead >= 0]
    count = max(steps, len(frame))  # leads read further
    index = _future_dates(time, end, given, steps, count)
    are_dated = index is not None
    if index is None:
        warn(
            "The sample's dates have no regular spacing to go on from, so the forecasts are "
            "numbered on from its rows, an average step apart. To date them, give exog an index."
        )
        index = pd.RangeIndex(end + 1, end + 1 + count)
    frame = frame.reindex(range(len(index))).set_axis(index.rename(time.labels.name))
    return FutureRows(frame, data_periods + np.arange(len(index)), are_dated)
