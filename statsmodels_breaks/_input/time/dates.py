"""Reading the user's labels as dates."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .spacing import fills_a_grid

_QUARTER = r"(?P<year>\d{4})\s*[-:/ .]?\s*[Qq](?P<part>[1-4])"
_QUARTER_FIRST = r"[Qq](?P<part>[1-4])\s*[-:/ ]?\s*(?P<year>\d{4})"
_QUARTER_NUMBER_FIRST = r"(?P<part>[1-4])[Qq]\s*[-:/ ]?\s*(?P<year>\d{4})"
_YEAR_AND_PART = r"(?P<year>\d{4})\s*[-:/Mm]\s*(?P<part>\d{1,2})"
_MONTH_FIRST = r"(?P<part>\d{1,2})[-/.](?P<year>\d{4})"
_DAY_AND_MONTH = r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4})(.*)"
_MONTH_NAME = r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_LIKE = "|".join(
    [r"\d[-/.]\d+[-/.]\d", r"\d{4}\W?[-:/qm]\d", r"\dq\d", r"q[1-4]\W+\d", _MONTH_NAME]
)
_CONVERT = "Convert the dates with pd.to_datetime(..., format=...) or pd.PeriodIndex."


def read_clock(labels: pd.Index) -> pd.Index | None:
    """The labels as periods, time stamps or numbers; None if they are mere names."""
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex | pd.TimedeltaIndex):
        return labels
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iuf":
        return _read_numbers(labels.to_numpy())
    values = labels.tolist()
    if all(isinstance(value, datetime.date) for value in values):
        return _stamps(values)
    inferred = pd.Index(values)
    if isinstance(inferred, pd.PeriodIndex) or inferred.dtype.kind in "iuf":
        return read_clock(inferred)
    return _read_text(pd.Series([str(value).strip() for value in values], dtype=object))


def _periods(years: Any, parts: Any, per_year: int) -> pd.Index:
    ordinals = (np.asarray(years, int) - 1970) * per_year + np.asarray(parts, int) - 1
    dtype = pd.PeriodDtype("Q" if per_year == 4 else "M")
    return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=dtype))


def _read_numbers(values: Any) -> pd.Index:
    """Numbers, unless they spell dates: 19793, 197907, 1979.3, 1979.07 or 19790701."""
    whole = bool(np.all(values == np.round(values)))
    for base, per_year in ((10, 4), (100, 12)):
        codes = values if whole else np.round(values * float(base), 2)
        years, parts = np.divmod(codes, np.int64(base))
        in_range = (years >= 1000) & (years < 3000) & (parts >= 1) & (parts <= per_year)
        if np.all(in_range & (parts == np.round(parts))) and np.ptp(years) > 0:
            return _periods(years, parts, per_year)
    if whole and np.all((values > 15000000) & (values < 30000000)):
        days = pd.to_datetime(values.astype(np.int64).astype(str), format="%Y%m%d", errors="coerce")
        if not days.hasnans:
            return days
    return pd.Index(values.astype(np.int64) if whole else values)


def _stamps(values: Any, **options: Any) -> pd.DatetimeIndex:
    """Time stamps; where offsets vary, as with summer time, by the local clock."""
    aware = pd.DatetimeIndex(pd.to_datetime(values, utc=True, errors="coerce", **options))
    local = [re.sub(r"(?<=\d\d:\d\d)(Z|[-+]\d\d:?\d\d)$", "", str(v)) for v in values]
    naive = pd.to_datetime(local, errors="coerce", format=options.get("format", "ISO8601"))
    daily = isinstance(naive, pd.DatetimeIndex) and naive.normalize().is_unique
    return naive if daily else aware.tz_localize(None)


def _read_text(text: pd.Series) -> pd.Index | None:
    for pattern in (_QUARTER, _QUARTER_FIRST, _QUARTER_NUMBER_FIRST, _YEAR_AND_PART, _MONTH_FIRST):
        if text.str.fullmatch(pattern).all():
            fields = text.str.extract(pattern).astype(int)
            if fields["part"].between(1, 12).all():
                # 1979:1 to 1979:4 are quarters, as in EViews and RATS.
                colons = text.str.contains(":").all() and fields["part"].max() <= 4
                quarters = "Qq" in pattern or colons
                return _periods(fields["year"], fields["part"], 4 if quarters else 12)
    numbers = pd.to_numeric(text, errors="coerce")
    if numbers.notna().all():
        return _read_numbers(numbers.to_numpy())
    if text.str.fullmatch(_DAY_AND_MONTH).all():
        return _settle_day_and_month(text)
    date_like = text.str.contains(_DATE_LIKE, case=False) & text.str.contains(r"\d")
    if (date_like | numbers.notna()).mean() < 0.5:
        return None
    readable = text.str.match(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}") | (
        text.str.contains(_MONTH_NAME, case=False) & text.str.contains(r"\d{4}")
    )
    if readable.all():
        stamps = _stamps(text.tolist(), format="mixed")
        if not stamps.hasnans:
            return stamps
        readable = pd.Series(stamps.notna())
    shapes = text.str.replace(r"\d+", "0", regex=True)
    odd = text[~readable & (shapes != shapes.mode()[0])]
    example = (odd if len(odd) else text[~readable]).iloc[0]
    raise ValueError(
        f"Cannot read {example!r} as a date: all dates need one spelling and a four-digit "
        f"year. Drop rows that hold no observation. {_CONVERT}"
    )


def _settle_day_and_month(text: pd.Series) -> pd.Index:
    """The one reading that makes all dates valid or, failing that, evenly spaced."""
    readings = [
        _stamps(text.str.replace(_DAY_AND_MONTH, order, regex=True).tolist(), format="mixed")
        if text.str.extract(_DAY_AND_MONTH)[month].astype(int).max() <= 12
        else None
        for order, month in ((r"\3-\2-\1\4", 1), (r"\3-\1-\2\4", 0))
    ]
    valid = [stamps for stamps in readings if stamps is not None and not stamps.hasnans]
    if len(valid) == 2 and not valid[0].equals(valid[1]):
        valid = [stamps for stamps in valid if fills_a_grid(stamps.unique().sort_values())]
        if len(valid) != 1:
            example = text[np.asarray(readings[0] != readings[1])].iloc[0]
            raise ValueError(
                f"Dates such as {example!r} may be day-first or month-first, and the "
                f"column does not settle it. {_CONVERT}"
            )
    if not valid:
        raise ValueError(
            f"The dates, which begin with {text.iloc[0]!r}, are neither all day-first "
            f"nor all month-first. {_CONVERT}"
        )
    return valid[0]
