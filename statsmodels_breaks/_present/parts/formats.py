"""Numbers as text."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

_MOST_DECIMALS = 8
_LARGEST_FIXED = 1e7


def number(value: float) -> str:
    """Three decimals where they show enough digits, else an exponent."""
    return f"{value:.3f}" if value == 0 or 0.01 <= abs(value) < _LARGEST_FIXED else f"{value:.3e}"


def probability(value: float) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:.3f}" if value >= 0.001 else "<0.001"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def interval_header(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def column_format(
    values: ArrayLike, decimals: int = 3, finest: ArrayLike = ()
) -> Callable[[float], str]:
    """One format for all the values, with two digits or more for each of ``finest``."""
    sizes, small = (np.abs(np.ravel(np.asarray(own, float))) for own in (values, finest))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    small = small[np.isfinite(small) & (small > 0)]
    if len(small):
        decimals = max(decimals, 1 - math.floor(math.log10(small.min())))
    pattern = f".{decimals}f" if decimals <= _MOST_DECIMALS and largest < _LARGEST_FIXED else ".3e"
    return lambda value: "-" if np.isnan(value) else format(value, pattern)


def column(values: ArrayLike, decimals: int = 3, resolve: bool = False) -> list[str]:
    """``resolve`` adds decimals until the smallest value shows two digits."""
    write = column_format(values, decimals, values if resolve else ())
    return [write(value) for value in np.ravel(np.asarray(values, float))]


def by_rows(*columns: Iterable[str]) -> list[list[str]]:
    return [list(row) for row in zip(*columns, strict=True)]


def two_digits(value: float) -> str:
    return column_format(value, 0, value)(value)


def movement(values: ArrayLike, sign: str = "") -> str:
    """Such as "fell from 4.2 to 2.1, then rose to 3.0", with digits enough to show it."""
    values = np.asarray(values, float)
    sizes = np.abs(values)
    finest = np.append(np.maximum(sizes, sizes.max() / 100), 10 * np.diff(values))
    first, *later = (column_format(values, 0, finest)(value) + sign for value in values)
    verbs = ["rose" if step > 0 else "fell" for step in np.diff(values)]
    verbs[0] += f" from {first}"
    return ", then ".join(f"{verb} to {text}" for verb, text in zip(verbs, later, strict=True))
