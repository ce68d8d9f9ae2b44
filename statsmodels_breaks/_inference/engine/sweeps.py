"""Which segments a search needs, and their fits."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..._common.types import Floats, Ints
from ..._kernels.joint import joint_tests
from ..._kernels.lanes import LANES
from ..._kernels.plan import SSR_ONLY, Plan, bartlett, ssr_plan, wald_plan
from ..._kernels.segments import SSR, fit_segments, table_height
from ..._kernels.wald import split_walds
from .options import Options
from .rows import Rows

ANCHOR, STEP, SHORTEST, LONGEST, FIRST_COLUMN = range(5)
# A kernel call cannot be interrupted, so none fills more numbers than about this.
_NUMBERS_A_CALL = 2**21


def with_columns(sweeps: Ints) -> Ints:
    """The sweeps with their segments side by side in a table, from column 0."""
    counts = sweeps[:, LONGEST] - sweeps[:, SHORTEST] + 1
    return np.column_stack([sweeps[:, :FIRST_COLUMN], np.cumsum(counts) - counts])


def last_columns(sweeps: Ints) -> Ints:
    return sweeps[:, FIRST_COLUMN] + sweeps[:, LONGEST] - sweeps[:, SHORTEST]


@lru_cache(maxsize=8)
def partition_sweeps(nobs: int, shortest: int, fewest: int, most: int) -> Ints:
    """All segments of partitions with ``fewest`` to ``most`` breaks.

    Forward sweeps come by rising start. The last runs back from the sample's end.
    """
    inner = np.arange(shortest, nobs - 2 * shortest + 1) if most > 1 else np.arange(0)
    starts = np.concatenate([[0], inner])
    later_regimes = np.maximum(fewest - starts // shortest, 1)
    longest = nobs - shortest * later_regimes - starts
    forward = np.column_stack(np.broadcast_arrays(starts, 1, shortest, longest))
    backward = [nobs, -1, shortest, nobs - shortest * fewest]
    return with_columns(np.vstack([forward[longest >= shortest], backward]))


def slices(sweeps: Ints, numbers_a_segment: int) -> Iterator[Ints]:
    """The sweeps in groups, each small enough for one kernel call."""
    groups = sweeps[:, FIRST_COLUMN] * numbers_a_segment // _NUMBERS_A_CALL
    if groups[-1] == 0:
        yield sweeps
    else:
        yield from np.split(sweeps, np.flatnonzero(np.diff(groups)) + 1)


def plan_for(rows: Rows, options: Options | None) -> Plan:
    """The plan that the statistic needs; without options, the SSR alone."""
    d, nobs = rows.n_regressors, rows.nobs
    if options is None or options.statistic == "f":
        return ssr_plan(d)
    return wald_plan(d, nobs, options.cov_resid != "alternative", options.maxlags)


def segment_tables(rows: Rows, sweeps: Ints, plan: Plan) -> Floats:
    height = 1 if plan.method == SSR_ONLY else table_height(rows.n_regressors)
    tables = np.empty((len(rows), height, last_columns(sweeps[-1:])[0] + 1 + LANES))
    for group in slices(sweeps, height * len(rows)):
        fit_segments(rows.array, group, plan, tables)
    return tables


def fit_jointly(
    rows: Rows, edges: Ints, regime: int, cuts: Ints, options: Options | None
) -> Floats:
    """SSR and Wald statistic, by sample and by row of ``cuts`` inside one regime."""
    wald = options is not None and options.statistic == "wald"
    null_residuals = options is not None and options.cov_resid != "alternative"
    kernel = bartlett(options.maxlags if options else 0)
    size = max(_NUMBERS_A_CALL * 16 // rows.array.size, 1)
    parts = [
        joint_tests(
            rows.array,
            rows.n_breaking,
            edges,
            regime,
            cuts[i : i + size],
            wald,
            null_residuals,
            kernel,
        )
        for i in range(0, len(cuts), size)
    ]
    return np.concatenate(parts, axis=2)


def fit_splits(
    rows: Rows, edges: Ints, regime: int, margin: int, options: Options | None
) -> tuple[Ints, Floats]:
    """The splits of one regime that leave ``margin`` on both sides, and a value at each.

    That is the Wald statistic if the options ask for it, or else the SSR of the
    model with the split. The rows' null residuals must be those of ``edges``.
    """
    start, stop = edges[regime : regime + 2].tolist()
    splits = np.arange(start + margin, stop - margin + 1)
    wald = options is not None and options.statistic == "wald"
    if rows.is_partial:
        return splits, fit_jointly(rows, edges, regime, splits[:, None], options)[int(wald)]
    count, longest = len(splits), stop - start - margin
    sweeps = np.array([[start, 1, margin, longest, 0], [stop, -1, margin, longest, count]])
    tables = segment_tables(rows, sweeps, plan_for(rows, options))
    if wald:
        return splits, split_walds(tables, rows.n_breaking, count)
    elsewhere = rows.ssr(0, start) + rows.ssr(stop)
    inside = tables[:, SSR, :count] + tables[:, SSR, 2 * count - 1 : count - 1 : -1]
    return splits, inside + elsewhere[:, None]
