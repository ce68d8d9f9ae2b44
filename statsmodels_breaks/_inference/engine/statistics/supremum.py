"""The exact supremum of the Wald statistic over partitions with several breaks."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...._common.types import Floats, Ints
from ...._kernels import search
from ...._kernels.lanes import LANES
from ...._kernels.search import COLUMN, FINAL_COLUMN, FIRST_END, LAST_END, SLACK
from ...._kernels.segments import SINGULAR, SSR
from ..fit.dating import Partitions
from ..fit.rows import Rows
from ..fit.sweeps import fit_jointly, partition_table, plan_for
from ..request.options import Options
from ..request.regimes import edges_of
from ..request.segments import (
    ANCHOR,
    FIRST_COLUMN,
    LONGEST,
    SHORTEST,
    last_columns,
    partition_sweeps,
)

Segment = tuple[int, int]


@lru_cache(maxsize=8)
def _reach(nobs: int, shortest: int, fewest: int, most: int) -> Ints:
    sweeps = partition_sweeps(nobs, shortest, fewest, most)
    reach = np.tile(np.array([1, 0, 0, -1], np.intp), (nobs + 1, 1))
    forward = sweeps[:-1]
    backward = sweeps[-1]
    starts = forward[:, ANCHOR]
    reach[starts, FIRST_END] = starts + forward[:, SHORTEST]
    reach[starts, LAST_END] = starts + forward[:, LONGEST]
    reach[starts, COLUMN] = forward[:, FIRST_COLUMN] - reach[starts, FIRST_END]
    lengths = np.arange(backward[SHORTEST], backward[LONGEST] + 1, dtype=np.int64)
    reach[nobs - lengths, FINAL_COLUMN] = backward[FIRST_COLUMN] + lengths - lengths[0]
    return reach


def _forcing(reach: Ints, segment: Segment) -> Ints:
    """The reach of the partitions that hold one segment."""
    start, end = segment
    reach = reach.copy()
    is_final = end == len(reach) - 1
    reach[:start, LAST_END] = np.minimum(reach[:start, LAST_END], start)
    reach[start:end, LAST_END] = 0
    reach[:start, FINAL_COLUMN] = reach[start + is_final : end, FINAL_COLUMN] = -1
    if not is_final:
        reach[start, [FIRST_END, LAST_END]] = end
    return reach


class _Search:
    """Branch and bound at one centre c; split by segment where that bound is too loose.

    A short segment can be so precise in some direction that it costs a great deal at
    any c but its own. The partitions that hold it then get a search, and a c, of their
    own, and the rest go on without it.
    """

    # A visit gives way to a split once it would cost as much as some further bounds.
    SEGMENTS_A_STEP = 8
    LEAST_BUDGET = 100

    def __init__(self, table: Floats, d: int, reach: Ints, k: int) -> None:
        self.table = table
        self.d = d
        self.k = k
        self.costs = np.zeros((2, table.shape[1]))
        self.rest = np.full((k + 1, len(reach) + LANES), -np.inf)
        self.budget = table.shape[1] // self.SEGMENTS_A_STEP + self.LEAST_BUDGET
        starts = [i * (len(reach) - 1) // (k + 1) for i in range(k + 1)]
        columns = [reach[start, COLUMN] + end for start, end in pairwise(starts)]
        columns.append(reach[starts[-1], FINAL_COLUMN])
        self.breaks = np.array(starts[1:], np.intp)
        centre = np.empty(d)
        self.best = search.partition_wald(table, np.array(columns, np.intp), centre)
        self._solve(reach, (), centre)

    def _solve(self, reach: Ints, forced: tuple[Segment, ...], centre: Floats) -> None:
        breaks = np.empty(self.k, np.intp)
        columns = np.empty(self.k + 1, np.intp)
        banned: list[int] = []
        reached = -np.inf
        while True:
            search.bound_completions(self.table, reach, centre, self.costs, self.rest)
            if not self.rest[self.k, 0] > self.best * SLACK:
                break
            search.costliest_partition(reach, self.costs, self.rest, breaks, columns)
            own_centre = np.empty(self.d)
            wald = search.partition_wald(self.table, columns, own_centre)
            if wald > self.best:
                self.best = wald
                self.breaks = breaks.copy()
            if self._visit(reach, -self.budget) and self._visit(reach, self.budget):
                break
            if wald > reached:
                centre = own_centre
                reached = wald
                continue
            edges = [0, *breaks.tolist(), len(reach) - 1]
            free = [i for i in range(self.k + 1) if (edges[i], edges[i + 1]) not in forced]
            worst = max(free, key=lambda i: self.costs[0, columns[i]])
            segment = (edges[worst], edges[worst + 1])
            column = columns[worst]
            self._solve(_forcing(reach, segment), (*forced, segment), own_centre)
            self.costs[1, column] = -np.inf
            banned.append(column)
        for column in banned:
            self.costs[1, column] = 0.0

    def _visit(self, reach: Ints, budget: int) -> bool:
        self.best, complete = search.visit_partitions(
            self.table, self.d, reach, self.costs, self.rest, self.best, self.breaks, budget
        )
        return bool(complete)


def _fault(table: Floats, sweeps: Ints) -> tuple[int, int] | None:
    """The edges of a collinear segment, or of a singular one that has another beside it."""
    if table[SINGULAR, :-LANES].max() == 0.0:  # the usual case; a collinear segment holds NaN
        return None
    collinear = np.isnan(table[SSR, last_columns(sweeps)])
    if collinear.any():
        return (sweeps[collinear.argmax(), ANCHOR],) * 2
    columns = np.flatnonzero(table[SINGULAR, :-LANES])
    if len(columns) < 2:
        return None
    of_sweep = np.searchsorted(sweeps[:, FIRST_COLUMN], columns, side="right") - 1
    anchor, step, shortest, _, first = sweeps[of_sweep].T
    starts, ends = np.sort([anchor, anchor + step * (shortest + columns - first)], axis=0)
    return (starts[ends.argmin()], ends.min()) if ends.min() <= starts.max() else None


def sup_wald(rows: Rows, shortest: int, counts: range, options: Options) -> dict[int, Partitions]:
    """For each count of breaks, each sample's supremum and its partition."""
    fewest = counts[0]
    most = counts[-1]
    sweeps = partition_sweeps(rows.nobs, shortest, fewest, most)
    reach = _reach(rows.nobs, shortest, fewest, most)
    plan = plan_for(rows, options)
    found = {k: Partitions(np.empty(len(rows)), np.empty((len(rows), k), np.intp)) for k in counts}

    def search_sample(i: int) -> None:
        table = partition_table(rows[i : i + 1], sweeps, plan, options.draws)
        fault = _fault(table, sweeps)
        for k, (values, breakpoints) in found.items():
            if fault is None:
                solved = _Search(table, rows.n_regressors, reach, k)
                values[i] = solved.best
                breakpoints[i] = solved.breaks
            else:
                values[i] = np.nan
                breakpoints[i] = fault[1]
                breakpoints[i, 0] = fault[0]

    for i in range(len(rows)):
        search_sample(i)
    return found


def wald_at(rows: Rows, dated: Partitions, options: Options) -> Partitions:
    """The Wald statistic of each sample at its own breakpoints."""
    values = np.full(len(rows), np.nan)
    edges = edges_of((), rows.nobs)
    for i in np.flatnonzero(np.isfinite(dated.values)):
        values[i] = fit_jointly(rows[i : i + 1], edges, 0, dated.breakpoints[[i]], options)[1, 0, 0]
    return Partitions(values, dated.breakpoints)


def largest_walds(
    rows: Rows,
    shortest: int,
    counts: range,
    options: Options,
    dates: Callable[[], dict[int, Partitions]],
) -> dict[int, Partitions]:
    """The supremum; with nonbreaking terms, which allow no search, the value at ``dates``."""
    if rows.is_partial:
        return {k: wald_at(rows, dates()[k], options) for k in counts}
    return sup_wald(rows, shortest, counts, options)
