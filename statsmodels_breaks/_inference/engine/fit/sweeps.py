"""The fits of a search's segments."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...._common.interruption import interruptibly
from ...._common.linalg import collinear_columns
from ...._common.types import Flags, Floats, Ints
from ...._kernels.joint import joint_tests
from ...._kernels.lanes import LANES
from ...._kernels.neighbours import neighbours_kernel
from ...._kernels.partial import partial_splits
from ...._kernels.plan import (
    DIRECT,
    FROM_MOMENTS,
    SSR_ONLY,
    Plan,
    bartlett,
    moment_plan,
    ssr_plan,
    wald_plan,
)
from ...._kernels.segments import SSR, fit_segments, table_height
from ...._kernels.wald import split_walds
from ..request.options import Options
from ..request.segments import FIRST_COLUMN, LONGEST, SHORTEST, sums_serve
from .rows import Rows

# A kernel call fills about this many numbers, so that memory is reused and progress shows.
_NUMBERS_A_CALL = 2**21
_TIE = 1e-9
_NEXT_TO_A_HELD_DATE = 8
# Unrolled code takes some seconds to compile. Smaller tables are quick without it, and
# code of more operations would take much longer.
_LEAST_SEGMENTS_UNROLLED = 5000
_MOST_OPERATIONS_UNROLLED = 1100
# In a job of so many segments, that code saves about as much time as it takes to compile.
_SEGMENTS_WORTH_COMPILING = 2 * 10**7


def slices(sweeps: Ints, numbers_a_segment: int) -> Iterator[Ints]:
    """The sweeps in groups, each small enough for one kernel call."""
    if sweeps[-1, FIRST_COLUMN] * numbers_a_segment < _NUMBERS_A_CALL:
        yield sweeps
    else:
        groups = sweeps[:, FIRST_COLUMN] * numbers_a_segment // _NUMBERS_A_CALL
        yield from np.split(sweeps, np.flatnonzero(np.diff(groups)) + 1)


def plan_for(rows: Rows, options: Options | None) -> Plan:
    """The plan that the statistic needs; without options, the SSR alone."""
    d = rows.n_regressors
    nobs = rows.nobs
    if options is None or options.statistic == "f":
        return ssr_plan(d)
    return wald_plan(d, nobs, options.cov_resid != "alternative", options.maxlags)


def _segment_work(rows: Rows, plan: Plan) -> int:
    """About the floating-point operations for each segment."""
    d = rows.n_regressors
    lags = len(plan.kernel)
    direct = rows.nobs * d * (d + lags) if plan.method == DIRECT else 0
    return d**3 + 8 * len(plan.moments) + plan.terms.size + direct + lags * len(plan.pairs)


def _fit_in_turn(batch: Floats, sweeps: Ints, plan: Plan, tables: Floats, stop: Flags) -> None:
    fit_segments(batch, sweeps, plan, plan.kernel if plan.method == DIRECT else None, tables, stop)


def _fit_side_by_side(batch: Floats, sweeps: Ints, plan: Plan, tables: Floats, stop: Flags) -> None:
    """``fit_segments`` for one sample, left with just the sweeps that cannot share their sums."""
    fit_neighbours = neighbours_kernel(batch.shape[1] - 2, plan)
    while len(sweeps):
        done = fit_neighbours(batch[0], sweeps, plan, tables[0], stop)
        _fit_in_turn(batch, sweeps[done : done + LANES], plan, tables, stop)
        sweeps = sweeps[done + LANES :]


def segment_tables(rows: Rows, sweeps: Ints, plan: Plan, side_by_side: bool = False) -> Floats:
    height = 1 if plan.method == SSR_ONLY else table_height(rows.n_regressors)
    _, _, shortest, longest, first = sweeps[-1].tolist()
    tables = np.empty((len(rows), height, first + longest - shortest + 1 + LANES))
    fit = _fit_side_by_side if side_by_side else _fit_in_turn
    for group in slices(sweeps, height * len(rows)):
        work = len(rows) * len(group) * int(group[0, LONGEST]) * _segment_work(rows, plan)
        interruptibly(work, partial(fit, rows.array, group, plan, tables))
    return tables


def partition_table(sample: Rows, sweeps: Ints, plan: Plan, n_samples: int = 1) -> Floats:
    """One sample's table of ``partition_sweeps``, in a job of so many samples."""
    segments = sweeps[-1, FIRST_COLUMN]
    is_unrolled = (
        plan.method == FROM_MOMENTS
        and segments >= _LEAST_SEGMENTS_UNROLLED
        and plan.terms.size + sample.n_regressors**3 <= _MOST_OPERATIONS_UNROLLED
        and len(plan.kernel) < sweeps[0, SHORTEST]
    )
    if is_unrolled and segments * n_samples < _SEGMENTS_WORTH_COMPILING:
        is_unrolled = neighbours_kernel(sample.n_regressors, plan).is_ready
    return segment_tables(sample, sweeps, plan, is_unrolled)[0]


def fit_jointly(
    rows: Rows, edges: Ints, regime: int, cuts: Ints, options: Options | None
) -> Floats:
    """SSR and Wald statistic, by sample and by row of ``cuts`` inside one regime."""
    wald = options is not None and options.statistic == "wald"
    null_residuals = options is not None and options.cov_resid != "alternative"
    kernel = bartlett(options.maxlags if options else 0)
    added = cuts.shape[1] * rows.n_breaking
    work = 4 * len(rows) * len(cuts) * rows.nobs * added * (added + rows.n_regressors + len(kernel))
    cuts = np.ascontiguousarray(cuts, np.intp)
    kernel_call = partial(
        joint_tests, rows.array, rows.n_breaking, edges, regime, cuts, wald, null_residuals, kernel
    )
    return interruptibly(work, kernel_call)


def _tied_for_least(values: Floats) -> Flags:
    """The splits on both sides of a dummy's observation tie. The direct fit alone breaks ties."""
    least = np.fmin.reduce(values, axis=1, keepdims=True)
    near = values <= least + _TIE * np.abs(least)
    return near & (near.sum(axis=1, keepdims=True) > 1)


def _partial_splits(
    rows: Rows, edges: Ints, regime: int, splits: Ints, options: Options | None
) -> Floats:
    d = rows.n_regressors
    wald = options is not None and options.statistic == "wald"
    if not sums_serve(rows.nobs, d, rows.n_breaking, options):
        return fit_jointly(rows, edges, regime, splits[:, None], options)
    plan = ssr_plan(d)
    if options is not None and wald:
        plan = moment_plan(d, options.cov_resid != "alternative", options.maxlags)
    margin = int(splits[0] - edges[regime])
    work = 2 * len(rows) * rows.nobs * _segment_work(rows, plan)
    kernel_call = partial(partial_splits, rows.array, rows.n_breaking, edges, regime, margin, plan)
    found = interruptibly(work, kernel_call)
    ssr, walds = found
    unsafe = np.isnan(walds if wald else ssr) | _tied_for_least(ssr) | _tied_for_least(-walds)
    for i in np.flatnonzero(unsafe.any(axis=1)):
        cuts = splits[unsafe[i], None]
        found[:, i, unsafe[i]] = fit_jointly(rows[i : i + 1], edges, regime, cuts, options)[:, 0]
    return found


class Splits(NamedTuple):
    """The splits of a regime, and by sample each one's SSR and, if asked for, Wald statistic."""

    points: Ints
    ssr: Floats
    wald: Floats


def _pass_over_held_dates(rows: Rows, span: tuple[int, int], found: Splits) -> None:
    """A split that only the nonbreaking terms make collinear, as a step dummy does, gains nothing.

    Next to it a few periods alone tell the dummy from the break, too few for a Wald statistic.
    """
    failed = np.flatnonzero(np.isnan(found.ssr).all(axis=0))
    if len(failed) > rows.n_regressors or not rows.usable.any():
        return
    breaking = rows.breaking[rows.usable.argmax()].T
    for place in failed:
        point = found.points[place]
        sides = breaking[span[0] : point], breaking[point : span[1]]
        if not any(map(collinear_columns, sides)):
            found.ssr[:, place] = rows.ssr()
            found.wald[:, np.abs(found.points - point) < _NEXT_TO_A_HELD_DATE] = 0.0


def fit_splits(
    rows: Rows, edges: Ints, regime: int, margin: int, options: Options | None = None
) -> Splits:
    """Those that leave ``margin`` on both sides. The residuals must be those of ``edges``."""
    start, stop = edges[regime : regime + 2].tolist()
    splits = np.arange(start + margin, stop - margin + 1, dtype=np.intp)
    if rows.is_partial:
        found = Splits(splits, *_partial_splits(rows, edges, regime, splits, options))
        _pass_over_held_dates(rows, (start, stop), found)
        return found
    count = len(splits)
    longest = stop - start - margin
    forward = [start, 1, margin, longest, 0]
    backward = [stop, -1, margin, longest, count]
    tables = segment_tables(rows, np.array([forward, backward], np.int64), plan_for(rows, options))
    ssr = tables[:, SSR, :count] + tables[:, SSR, 2 * count - 1 : count - 1 : -1]
    if len(edges) > 2:
        ssr += (rows.ssr(0, start) + rows.ssr(stop))[:, None]
    if options is None or options.statistic != "wald":
        return Splits(splits, ssr, ssr[:, :0])
    work = tables.size * rows.n_breaking
    walds = interruptibly(work, lambda _: split_walds(tables, rows.n_breaking, count))
    return Splits(splits, ssr, walds)
