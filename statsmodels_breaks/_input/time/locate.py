"""Find the sample's rows for the dates in arguments such as ``breaks`` and ``outliers``."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..._common.arguments import Breaks, Date, Dates, FirstStageBreaks
from ..._common.checking import count
from ..._common.sample import Sample
from ..._common.types import Breakpoints, FirstStageRequest, FirstStageRequests, Ints
from ..foreign import native
from ..names import find_name


def _listed(dates: Dates) -> list[Date]:
    dates = native(dates)
    return [dates] if isinstance(dates, str) or not isinstance(dates, Iterable) else list(dates)


def rows_through(sample: Sample, argument: str, date: Dates) -> int:
    """The number of rows up to the end of one date, which need have no observation."""
    dates = _listed(date)
    if len(dates) != 1:
        raise ValueError(f"{argument} must be one date, not {len(dates)}.")
    rows = sample.time.rows_through(dates[0])
    if rows is None:
        raise ValueError(
            f"{argument}: {dates[0]!r} is no date of the sample. Give one from "
            f"{sample.span(0, sample.nobs)}."
        )
    return rows


def read_window(sample: Sample, start: Date, end: Date | None) -> tuple[int, int, int]:
    """The first row from ``start`` on, the one after ``end``, and the period of ``start``.

    Where that may lie in a gap, it is the gap's first period.
    """
    through = rows_through(sample, "start", start)
    covered = sample.time.rows_at(_listed(start)[0])
    first = int(covered[0]) if len(covered) else through
    stop = sample.nobs if end is None else rows_through(sample, "end", end)
    if stop <= first:
        raise ValueError(
            f"end comes before the start, {sample.label(first)}. Give that date or a later one."
        )
    period = sample.periods[first] if len(covered) == 1 else sample.periods[first - 1] + 1
    return first, stop, int(period)


def breakpoints_at(sample: Sample, argument: str, dates: Dates) -> Breakpoints:
    """Breakpoints after the given dates, each the last of an earlier regime."""
    points = []
    for date in _listed(dates):
        rows = sample.time.rows_at(date)
        if len(rows) == 0:
            raise ValueError(
                f"{argument}: {date!r} is no date of the sample, which runs from "
                f"{sample.span(0, sample.nobs)}. A list holds labels of the index, and "
                "an integer outside a list is a count of breaks."
            )
        if len(rows) > 1:
            raise ValueError(
                f"{argument}: {date!r} covers {len(rows)} observations. Give the last one "
                f"of the earlier regime, such as {sample.label(rows[-1])!r}."
            )
        points.append(int(rows[0]) + 1)
    if len(set(points)) < len(points):
        raise ValueError(f"{argument} names one date twice. Give each break once.")
    return tuple(sorted(points))


def read_outliers(sample: Sample, outliers: Dates | None) -> Ints | None:
    """Find the rows of the given outliers; None if they are to be detected."""
    if isinstance(outliers, str) and outliers.lower() == "auto":
        return None
    rows = [np.empty(0, np.intp)]
    dates = [] if outliers is None else _listed(outliers)
    for date in dates:
        is_flag = isinstance(date, bool | np.bool_)
        covered = np.empty(0, np.intp) if is_flag else sample.time.rows_at(date)
        if len(covered) == 0:
            raise ValueError(
                f"outliers: {date!r} is no date of the sample, which runs from "
                f"{sample.span(0, sample.nobs)}. Give 'auto', None or a list of dates."
            )
        rows.append(covered)
    return np.unique(np.concatenate(rows))


def read_breaks(sample: Sample, argument: str, breaks: Breaks) -> int | Breakpoints:
    """A count of breaks, or the breakpoints of a list of dates."""
    if isinstance(breaks, bool | float | int | np.number) or breaks is None:
        return count(argument, breaks, 0)
    return breakpoints_at(sample, argument, breaks)


def read_rf_breaks(sample: Sample, rf_breaks: FirstStageBreaks) -> FirstStageRequests:
    names = sample.endogenous_names

    def read(value: Breaks) -> FirstStageRequest:
        if isinstance(value, str) and not any(map(str.isdigit, value)):
            if value.lower() == "auto":
                return None
            if value.lower() == "same":
                return "same"
            raise ValueError(
                f"rf_breaks={value!r} is unknown. Give 'auto', 'same', a count, a list of dates, "
                "or a dict of those by endogenous regressor."
            )
        return read_breaks(sample, "rf_breaks", value)

    if not isinstance(rf_breaks, Mapping):
        return (read(rf_breaks),) * len(names)
    given = {
        find_name("rf_breaks", name, names, "endogenous regressor"): v
        for name, v in rf_breaks.items()
    }
    return tuple(read(given.get(name, "auto")) for name in names)
