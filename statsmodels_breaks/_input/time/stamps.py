"""Time stamps written as text: their offsets, and the order of day and month."""

import re
from dataclasses import dataclass

import pandas as pd

_DAY_AND_MONTH = r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4})(.*)"
_OFFSET = r"(\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$"
MONTH_NAME = r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"


def as_text(labels: pd.Index) -> pd.Series:
    return pd.Series([str(value).strip() for value in labels.tolist()], dtype=object)


def _parsed(text: pd.Series) -> pd.DatetimeIndex:
    def parse(form: str) -> pd.DatetimeIndex:
        return pd.to_datetime(text.tolist(), utc=True, errors="coerce", format=form)

    is_iso = text.str.match(r"\d{4}-\d\d-\d\d").all()
    if not is_iso or (stamps := parse("ISO8601")).hasnans:  # such as with AM and PM
        stamps = parse("mixed")
    return pd.DatetimeIndex(stamps).tz_localize(None)


def wall_times(text: pd.Series) -> pd.DatetimeIndex:
    """What the local clock showed."""
    return _parsed(text.str.replace(_OFFSET, r"\1", regex=True))


def instants(text: pd.Series) -> pd.DatetimeIndex | None:
    """The times in UTC, if all have an offset."""
    has_offset = re.compile(_OFFSET).search
    return _parsed(text) if all(map(has_offset, text)) else None


def has_day_and_month(text: pd.Series) -> bool:
    return bool(text.str.fullmatch(_DAY_AND_MONTH).all())


def is_stamp(text: pd.Series) -> pd.Series:
    """Which labels are dates in an order that leaves no doubt."""
    named = text.str.contains(MONTH_NAME, case=False) & text.str.contains(r"\d{4}")
    return text.str.match(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}") | named


@dataclass(frozen=True)
class Stamps:
    """Reads stamps; ``order`` turns a day-first or month-first date into a year-first one."""

    name: str = "dates"
    order: str = ""

    def year_first(self, text: pd.Series) -> pd.Series | None:
        if not self.order:
            return text if is_stamp(text).all() else None
        if not has_day_and_month(text):
            return None
        text = text.str.replace(_DAY_AND_MONTH, self.order, regex=True)
        return text if text.str.split("-").str[1].astype(int).max() <= 12 else None

    def __call__(self, text: pd.Series) -> pd.Index | None:
        """Parse by local time if each day has one row, and else in UTC, which never repeats."""
        if (ordered := self.year_first(text)) is None or (local := wall_times(ordered)).hasnans:
            return None
        absolute = None if local.normalize().is_unique else instants(ordered)
        return local if absolute is None else absolute


STAMPS = (Stamps(), Stamps("day-first", r"\3-\2-\1\4"), Stamps("month-first", r"\3-\1-\2\4"))
