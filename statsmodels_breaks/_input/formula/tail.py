"""Keep the data's last rows, from which a forecast's lags start."""

from typing import Any

import numpy as np
import pandas as pd

from ..._common.types import Flags, Ints
from ..lags import LagFinder
from .code import Code
from .factors import Factor
from .missingness import has_rows
from .recipe import Tail
from .scope import Scope
from .to_columns import as_dependent


def _ready_made_lags(
    left: Factor, scope: Scope, periods: Ints, rows: Ints
) -> dict[str, tuple[str, int]]:
    """Find the columns that repeat earlier values of the left side or of one of its variables."""
    numbers = {n: c.to_numpy(float) for n, c in scope.columns.items() if c.dtype.kind in "iuf"}
    sources = {left.code.text: as_dependent(left)}
    sources |= {f"Q({name!r})": numbers[name] for name in left.code.read_order if name in numbers}
    finder = LagFinder([values[rows] for values in sources.values()], periods[rows])
    lags = {}
    for name, values in numbers.items():
        lag = finder.find(0, values[rows])
        if lag is None:
            continue
        source = list(sources)[lag.variable]
        if name not in Code(source).names:
            lags[name] = source, lag.shift
    return lags


def take_tail(
    left: Factor,
    predictors: list[Factor],
    scope: Scope,
    *,
    periods: Ints,
    chosen: Flags,
    sample_rows: Ints,
    whole: bool,
) -> Tail:
    """Keep as many last periods as lags cost at the start, or with ``whole`` all of them."""
    factors = [left, *predictors]
    lags = _ready_made_lags(left, scope, periods, sample_rows)
    last = sample_rows[-1]
    depth = max(periods[np.argmin(factor.missing)] for factor in factors)
    depth += max((shift for _, shift in lags.values()), default=0)
    rows = np.flatnonzero(whole | (periods >= periods[last] - depth - 1))
    rows = rows[(rows <= last) | chosen[rows]]
    columns = {}
    for name in set().union(*(factor.code.names for factor in factors)):
        outside: Any = scope.borrowed.get(name)
        if name in scope.columns or (has_rows(outside, len(scope)) and np.ndim(outside) == 1):
            columns[name] = pd.Series(scope.lookup(name)).iloc[rows].reset_index(drop=True)
    lags = {name: lag for name, lag in lags.items() if name in columns}
    return Tail(dict(sorted(columns.items())), periods[rows], lags)
