"""The ways in which a year and a part of it are written, as text or as a code."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._common.types import Floats, Ints

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_PARTS = {
    name: i for names in (_MONTHS, ["i", "ii", "iii", "iv"]) for i, name in enumerate(names, 1)
}
_YEAR = r"(?:[FC]Y\s?)?(?P<year>\d{4})"
_GAP = r"\s*[-:/ ._]?\s*"
_TWO_YEARS = rf"{_YEAR}[-/]\d\d(?:\d\d)?"  # a fiscal year, such as 1979/80
_PART = r"(?P<part>\d{1,2})"
_DIGIT = r"(?P<part>\d)"
_NAME = rf"(?P<part>{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKS = ("ISO weeks", "US weeks")
_PARTS_A_YEAR = {"half years": 2, "quarters": 4, "months": 12, "Stata weeks": 52, "days": 366}


def period_index(ordinals: Ints, freq: str | pd.DateOffset) -> pd.Index:
    periods = pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=pd.PeriodDtype(freq))
    return pd.PeriodIndex(periods)


def _part_number(part: str) -> int:
    name = str(part).lower()
    return _PARTS[name] if name in _PARTS else int(part)


def _weeks(years: Ints, parts: Ints, iso: bool) -> pd.Index | None:
    """Week 1 holds January 4. ISO's weeks start on Monday, those of US health data on Sunday."""

    def first_week(years: Ints) -> Ints:
        fourth = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) + 3
        return (fourth + (3 if iso else 4)) // 7 + 1

    ordinals = first_week(years) + parts - 1
    if np.any(ordinals >= first_week(years + 1)):
        return None
    return period_index(ordinals, "W-SUN" if iso else "W-SAT")


def clock_of(years: Ints, parts: Ints, unit: str) -> pd.Index | None:
    """Turn years and their quarters, months or weeks into dates; None if one does not exist."""
    if unit == "years":
        return pd.Index(years)
    if unit == "fiscal years":
        ends_next_year = (parts == years + 1) | (parts == (years + 1) % 100)
        return pd.Index(years) if ends_next_year.all() else None
    most = _PARTS_A_YEAR.get(unit, 53)
    if parts.min() < 1 or parts.max() > most:
        return None
    if unit == "Stata weeks":
        return pd.Index(years + (parts - 1) / 52)
    if unit == "days":
        days = (years - 1970).astype("M8[Y]").astype("M8[D]") + (parts - 1)
        in_their_year = days.astype("M8[Y]").astype(np.int64) == years - 1970
        return period_index(days.astype(np.int64), "D") if in_their_year.all() else None
    if unit in _WEEKS:
        return _weeks(years, parts, unit == "ISO weeks")
    ordinals = (years - 1970) * most + parts - 1
    if unit == "half years":
        return period_index(ordinals * 6, "6M")
    return period_index(ordinals, "Q" if unit == "quarters" else "M")


@dataclass(frozen=True)
class Spelling:
    pattern: str
    name: str

    def __call__(self, text: pd.Series) -> pd.Index | None:
        pattern = f"^(?:{self.pattern})$"
        if not re.match(pattern, text.iloc[0], re.IGNORECASE):
            return None
        fields = text.str.extract(pattern, flags=re.IGNORECASE)
        if fields["year"].hasnans:
            return None
        parts = [_part_number(part) for part in fields.get("part", [])]
        years = fields["year"].to_numpy().astype(np.int64)
        return clock_of(years, np.array(parts, np.int64), self.name)


@dataclass(frozen=True)
class YearCode:
    """Reads 19793 or 1979.3 with a ``base`` of 10, and 197907 or 1979.07 with one of 100."""

    base: int
    name: str

    def __call__(self, values: Floats) -> pd.Index | None:
        whole = bool(np.all(values == np.round(values)))
        codes = values if whole else np.round(values * float(self.base), 2)
        years, parts = np.divmod(codes, self.base)
        if not np.all((years >= 1000) & (years < 3000) & (parts == np.round(parts))):
            return None
        if self.name in (*_WEEKS, "days") and not whole:  # 1980.5 is the middle of the year
            return None
        return clock_of(years.astype(np.int64), parts.astype(np.int64), self.name)


def _with_letter(mark: str) -> list[str]:
    """The patterns for a letter that marks the period, as in 1979Q3, Q3 1979 and 3Q 1979."""
    return [
        f"{_YEAR}{_GAP}{mark}\\s?{_PART}",
        f"{mark}\\s?{_PART}{_GAP}{_YEAR}",
        f"{_DIGIT}{mark}{_GAP}{_YEAR}",
    ]


# Where several units fit a column equally well, the first is taken.
SPELLINGS = [
    Spelling(pattern, unit)
    for patterns, units in [
        ([*_with_letter("(?:Q|T|K|QTR)"), f"{_YEAR}{_GAP}Q?(?P<part>I{{1,3}}|IV)"], ["quarters"]),
        ([f"{_TWO_YEARS}{_GAP}Q{_PART}", f"Q{_PART}{_GAP}{_TWO_YEARS}"], ["quarters"]),
        (_with_letter("[HS]"), ["half years"]),
        ([*_with_letter("MM?"), f"{_YEAR}{_GAP}{_NAME}", f"{_NAME},?{_GAP}{_YEAR}"], ["months"]),
        ([f"{_PART}[-/.]{_YEAR}"], ["months"]),
        (_with_letter("KW"), ["quarters"]),
        (_with_letter("(?:K?W|WK|WEEK)"), _WEEKS),
        ([f"{_YEAR}(?-i:w){_PART}"], ["Stata weeks"]),
        ([rf"{_YEAR}\s*[-/\u2013]\s*(?P<part>\d\d|\d{{4}})"], ["fiscal years"]),
        ([rf"{_YEAR}\s*:\s*{_PART}"], ["quarters", "half years", "months", *_WEEKS]),
        ([rf"{_YEAR}\s*[-/ ]\s*{_PART}"], ["months", *_WEEKS]),
        ([rf"{_YEAR}\s*[-/ ]\s*{_DIGIT}"], ["quarters", "half years"]),
        ([r"(?:[FC]Y|YR?|YEAR|A)[ _-]?(?P<year>\d{4})"], ["years"]),
        ([rf"{_YEAR}(?: ?\[YR\d{{4}}\]|-?A0?1?|JJ00| ?[FC]Y)"], ["years"]),
    ]
    for pattern in patterns
    for unit in units
]
CODES = [
    *(YearCode(10, unit) for unit in ("quarters", "half years")),
    *(YearCode(100, unit) for unit in ("months", "quarters", "half years", *_WEEKS)),
    YearCode(1000, "days"),
]
