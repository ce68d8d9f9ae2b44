"""Keep the values that a sample's rows lead to."""

from collections.abc import Mapping

import numpy as np

from .._common.sample import Unused
from .._common.types import Floats, Ints


def unused_rows(periods: Ints, rows: Ints, y: Floats, regressors: Mapping[str, Floats]) -> Unused:
    """From columns in time order, of which ``rows`` are the sample. No horizon exceeds its span."""
    first, last = periods[rows[[0, -1]]]
    is_kept = (periods > first) & (periods <= 2 * last - first)
    is_kept[rows] = False
    kept = {name: values[is_kept] for name, values in regressors.items()}
    return Unused(periods[is_kept], np.asarray(y[is_kept]), kept)
