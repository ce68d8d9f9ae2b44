"""The functions that formulas may call: lag, lead, diff, trend and C."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._common.checking import count
from ..._common.limits import check_width
from ..._common.types import Ints
from ..lags import source_rows

SHIFTS = ("lag", "lead", "diff")
# For a shift, the row so many periods before each row, or -1. A lead is a negative shift.
SourceRows = Callable[[int], Ints]


@dataclass(frozen=True, eq=False)
class Categories:
    """What ``C()`` gives: its coding waits until the sample's rows are known."""

    data: pd.Series
    contrast: object = None
    levels: Sequence[Hashable] | None = None


def categories(
    data: Any, contrast: object = None, levels: Sequence[Hashable] | None = None
) -> Categories:
    """patsy's ``C()``. An outer call keeps what it does not itself give."""
    if not isinstance(data, Categories):
        return Categories(data, contrast, levels)
    contrast = data.contrast if contrast is None else contrast
    return Categories(data.data, contrast, data.levels if levels is None else levels)


def by_period(periods: Ints) -> SourceRows:
    """The source rows in one series, where no lag reaches across a gap."""
    return partial(source_rows, periods)


def time_operators(rows_before: SourceRows, index: pd.Index) -> dict[str, Callable[..., Any]]:
    """``lag``, ``lead`` and ``diff``."""

    def shifted(values: pd.Series, shift: int) -> pd.Series:
        sources = rows_before(shift)
        values = values.astype(float) if values.dtype == bool else values
        return values.iloc[sources].set_axis(index).where(sources >= 0)

    def operator(name: str) -> Callable[..., Any]:
        def apply(x: pd.Series, n: int | Sequence[int] = 1) -> pd.Series | pd.DataFrame:
            if np.ndim(x) != 1 or len(x) != len(index):
                raise ValueError(f"{name}() takes one column; for categories write C({name}(x))")
            if isinstance(n, range) or np.ndim(n) > 0:
                check_width(np.size(n) if not isinstance(n, range) else len(n))
                shifts = np.asarray(n).tolist()
                return pd.concat({shift: apply(x, shift) for shift in shifts}, axis=1)
            periods_away = count(f"n in {name}(x, n)", n, least=1 if name == "diff" else 0)
            values = pd.Series(x).set_axis(index)
            if name == "diff":
                return values.astype(float) - shifted(values, periods_away)
            return shifted(values, periods_away if name == "lag" else -periods_away)

        return apply

    return {name: operator(name) for name in SHIFTS}
