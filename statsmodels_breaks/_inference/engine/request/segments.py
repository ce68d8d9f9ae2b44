"""Which segments a search needs, and what their table costs."""

from functools import lru_cache

import numpy as np

from ...._common.types import Ints
from ...._kernels.segments import table_height
from .options import Options

ANCHOR, STEP, SHORTEST, LONGEST, FIRST_COLUMN = range(5)

# Beyond this many regressors, the fourth moments of partial change take too much memory.
_MOST_FOR_MOMENTS = 30


def with_columns(sweeps: Ints) -> Ints:
    """The sweeps with their segments side by side in a table, from column 0."""
    sweeps = sweeps.astype(np.int64)  # the columns outgrow 32 bits, some platforms' default
    counts = sweeps[:, LONGEST] - sweeps[:, SHORTEST] + 1
    return np.column_stack([sweeps[:, :FIRST_COLUMN], np.cumsum(counts, dtype=np.int64) - counts])


def last_columns(sweeps: Ints) -> Ints:
    return sweeps[:, FIRST_COLUMN] + sweeps[:, LONGEST] - sweeps[:, SHORTEST]


@lru_cache(maxsize=8)
def partition_sweeps(nobs: int, shortest: int, fewest: int, most: int) -> Ints:
    """All segments of partitions with ``fewest`` to ``most`` breaks.

    Forward sweeps come by rising start. The last runs back from the sample's end.
    """
    inner = np.arange(shortest, nobs - 2 * shortest + 1 if most > 1 else 0, dtype=np.int64)
    starts = np.insert(inner, 0, 0)
    later_regimes = np.maximum(fewest - starts // shortest, 1)
    longest = nobs - shortest * later_regimes - starts
    forward = np.column_stack(np.broadcast_arrays(starts, 1, shortest, longest))
    backward = [nobs, -1, shortest, nobs - shortest * fewest]
    return with_columns(np.vstack([forward[longest >= shortest], backward]))


def sums_serve(nobs: int, d: int, n_breaking: int, options: Options | None) -> bool:
    """Whether running sums are the quicker way to the splits of partial change.

    A split's own residuals need fourth moments, at d ** 4 a split against d ** 2 * T directly.
    """
    if options is None or options.statistic != "wald" or options.cov_resid != "alternative":
        return True
    cost = (d + 1) ** 4 * (4 if options.maxlags else 1)
    return d <= _MOST_FOR_MOMENTS and cost < 10 * nobs * n_breaking * (d + n_breaking)


def table_bytes(nobs: int, d: int, shortest: int, counts: range) -> int:
    """The memory of one sample's search."""
    sweeps = partition_sweeps(nobs, shortest, counts[0], counts[-1])
    return 8 * (table_height(d) + 2) * int(last_columns(sweeps)[-1] + 1)
