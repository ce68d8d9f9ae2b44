"""The functions that formulas may call: lag, lead, diff and C."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.messages import count
from ..._common.types import Ints
from ..lags import source_rows

SHIFTS = ("lag", "lead", "diff")


@dataclass(frozen=True, eq=False)
class Categories:
    """What ``C()`` gives: its coding waits until the sample's rows are known."""

    data: Any
    contrast: Any = None
    levels: Any = None


def time_operators(periods: Ints, index: pd.Index) -> dict[str, Callable[..., Any]]:
    """``lag``, ``lead`` and ``diff`` by period, so that none reaches across a gap."""

    def shifted(values: pd.Series, shift: int) -> pd.Series:
        sources = source_rows(periods, shift)
        values = values.astype(float) if values.dtype == bool else values
        return values.iloc[sources].set_axis(index).where(sources >= 0)

    def operator(name: str) -> Callable[..., Any]:
        def apply(x: Any, n: Any = 1) -> Any:
            if np.ndim(x) != 1 or len(x) != len(periods):
                raise ValueError(f"{name}() takes one column; for categories write C({name}(x))")
            if np.ndim(n) > 0:
                return pd.concat({shift: apply(x, shift) for shift in n}, axis=1)
            n = count(f"n in {name}(x, n)", n, int(name == "diff"))
            values = pd.Series(x).set_axis(index)
            if name == "diff":
                return values.astype(float) - shifted(values, n)
            return shifted(values, n if name == "lag" else -n)

        return apply

    return {name: operator(name) for name in SHIFTS}
