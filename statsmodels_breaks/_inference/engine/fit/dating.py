"""The breakpoints of least SSR."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._common.linalg import triangle_of
from ...._common.progress import Progress
from ...._common.types import Floats, Ints
from ...._kernels.lanes import LANES
from ...._kernels.partitions import extend_partitions
from ...._kernels.segments import SSR
from ..request.checks import spanned_steps
from ..request.regimes import edges_of
from ..request.segments import ANCHOR, LONGEST, last_columns, partition_sweeps, with_columns
from .grid import least_on_the_grid
from .rows import Rows
from .sweeps import fit_splits, plan_for, segment_tables, slices

_MOST_ITERATIONS = 100
# Beyond this length a search tries so many dates, which keeps its time linear in T.
_LONGEST_WITHOUT_GRID = 400
_DATES_OF_A_GRID = 80
# Beyond so many observations times squared columns, a grid is quicker by blocks. With
# nonbreaking terms it always is.
_LARGEST_BY_SWEEPS = 10**6


class Partitions(NamedTuple):
    """A value and breakpoints for each sample. With NaN, they are those at fault."""

    values: Floats
    breakpoints: Ints


def grid_step(nobs: int, shortest: int, most: int) -> int:
    """A step that makes the search for up to ``most`` breaks linear in T, and leaves them room."""
    step = 1 if nobs <= _LONGEST_WITHOUT_GRID else min(-(-nobs // _DATES_OF_A_GRID), shortest)
    while (most - 1) * step * -(-shortest // step) + 2 * shortest > nobs and step > 1:
        step -= 1
    return step


def least_ssr(
    rows: Rows, shortest: int, counts: range, progress: bool | None = False, step: int = 1
) -> dict[int, Partitions]:
    """For each count of breaks, the least SSR of each sample and where it is reached.

    With a ``step``, breaks lie that far apart on a grid from ``shortest`` on.
    """
    best = {}
    if rows.is_partial and counts[0] == 1:
        best[1] = _one_partial_break(rows, shortest)
        counts = counts[1:]
    is_large = rows.nobs * (rows.n_regressors + 1) ** 2 > _LARGEST_BY_SWEEPS
    search = _by_blocks if step > 1 and (is_large or rows.is_partial) else _by_rows
    return best | search(rows, shortest, counts, progress, step) if counts else best


def _by_blocks(
    rows: Rows, shortest: int, counts: range, progress: bool | None, step: int
) -> dict[int, Partitions]:
    best = {k: Partitions(np.empty(len(rows)), np.empty((len(rows), k), np.intp)) for k in counts}
    for i in range(len(rows)):
        found = None
        if rows.usable[i]:
            columns = np.vstack([rows.regressors[i], rows.y[i]])
            found = least_on_the_grid(columns, rows.n_breaking, shortest, step, counts)
        by_count = found or _by_rows(rows[i : i + 1], shortest, counts, progress, step)
        for k, own in by_count.items():
            best[k].values[i : i + 1], best[k].breakpoints[i : i + 1] = own
    return best


def _by_rows(
    rows: Rows, shortest: int, counts: range, progress: bool | None, step: int
) -> dict[int, Partitions]:
    if rows.is_partial:
        return {k: _iterate(rows, shortest, k, step) for k in counts}
    return _by_sweeps(rows, shortest, counts, progress, step)


def _by_sweeps(
    rows: Rows, shortest: int, counts: range, progress: bool | None, step: int
) -> dict[int, Partitions]:
    n_samples = len(rows)
    nobs = rows.nobs
    sweeps = partition_sweeps(nobs, shortest, counts[0], counts[-1])
    plan = plan_for(rows, None)
    if step > 1:
        anchors = sweeps[:, ANCHOR]
        sweeps = with_columns(sweeps[((anchors - shortest) % step == 0) | (anchors % nobs == 0)])
    gains = np.full((n_samples, counts[-1] + 1, nobs + LANES), -np.inf)
    gains[:, 0, 0] = 0.0
    previous = np.zeros_like(gains)
    faults = np.full(n_samples, -1, np.intp)
    with Progress(len(sweeps), "Dating breaks", progress) as bar:
        for group in slices(sweeps, n_samples):
            group = with_columns(group)
            tables = segment_tables(rows, group, plan)
            collinear = np.isnan(tables[:, SSR, last_columns(group)])
            failed = collinear.any(axis=1) & (faults < 0)
            faults[failed] = group[collinear[failed].argmax(axis=1), ANCHOR]
            extend_partitions(tables, group[group[:, ANCHOR] < nobs], gains, previous)
            bar.advance(len(group))
    first = nobs - sweeps[-1, LONGEST]
    stop = nobs - shortest + 1
    end = last_columns(group)[-1] + 1
    final_ssr = tables[:, SSR, end - (stop - first) : end][:, ::-1]

    if step > 1:
        final_ssr = np.where((np.arange(first, stop) - shortest) % step, np.inf, final_ssr)
    best = {}
    samples = np.arange(n_samples)
    for k in counts:
        totals = final_ssr - gains[:, k, first:stop]
        points = np.empty((n_samples, k), np.intp)
        points[:, -1] = first + totals.argmin(axis=1)
        for r in range(k, 1, -1):
            points[:, r - 2] = previous[samples, r, points[:, r - 1]]
        points[faults >= 0] = faults[faults >= 0, None]
        best[k] = Partitions(np.where(faults < 0, totals.min(axis=1), np.nan), points)
    return best


def least_ssr_up_to(rows: Rows, dates: Ints, shortest: int, most: int) -> Floats:
    """Of one sample's first t observations, in column t; row r has r breaks among ``dates``."""
    least = np.full((most, rows.nobs + 1), np.inf)
    plan = plan_for(rows, None)
    for start in (0, *dates[dates <= rows.nobs - shortest].tolist()):
        sweep = np.array([[start, 1, shortest, rows.nobs - start, 0]], np.int64)
        ssr = segment_tables(rows, sweep, plan)[0, SSR, :-LANES]
        ends = least[1:, start + shortest :] if start else least[0, shortest:]
        np.fmin(ends, ssr + (least[:-1, [start]] if start else 0.0), out=ends)
    return least


def _one_partial_break(rows: Rows, shortest: int) -> Partitions:
    splits, ssr, _ = fit_splits(rows, edges_of((), rows.nobs), 0, shortest)
    return Partitions(ssr.min(axis=1), splits[ssr.argmin(axis=1), None])


def _constant_part(rows: Rows, points: Ints) -> tuple[Floats, Floats]:
    """The SSR at given breakpoints, and the fit of the regressors that do not break."""
    regimes = (np.arange(rows.nobs) >= points[:, :, None]).sum(axis=1)[:, None]
    blocks = [rows.breaking * (regimes == r) for r in range(points.shape[1] + 1)]
    constant = rows.nonbreaking
    scaled = constant / np.linalg.norm(constant, axis=2, keepdims=True)
    design = np.concatenate([*blocks, scaled, rows.y[:, None]], axis=1)
    size = constant.shape[1] + 1
    corner = triangle_of(design.transpose(0, 2, 1))[:, -size:, -size:]
    coefficients = np.linalg.pinv(corner[:, :-1, :-1]) @ corner[:, :-1, -1:]
    return corner[:, -1, -1] ** 2, np.sum(coefficients * scaled, axis=1)


def _off_held_steps(points: Ints, held: list[int], shortest: int, nobs: int) -> Ints:
    """A break at a nonbreaking dummy's own step moves on by a period, or else back by one."""
    room_after = np.diff(points, axis=1, append=nobs)
    moves = np.where(room_after > shortest, 1, -1)
    return np.asarray(points + np.where(np.isin(points, held), moves, 0))


def _iterate(rows: Rows, shortest: int, k: int, step: int) -> Partitions:
    """Bai and Perron's alternation between the dates and the constant coefficients.

    It finds a local minimum, so it runs from two starts: the fit with no breaks, and
    theirs, the dates at which every coefficient breaks, where these can be had.
    """
    counts = range(k, k + 1)
    best = Partitions(np.full(len(rows), np.nan), np.zeros((len(rows), k), np.intp))
    usable = np.flatnonzero(rows.usable)
    example = np.nan_to_num(rows.regressors[rows.usable.argmax()]).T
    held = spanned_steps(*np.hsplit(example, [rows.n_breaking]))
    starts = [(usable, np.empty((len(usable), 0), np.intp))]
    if shortest > rows.n_regressors:
        all_breaking = replace(rows, n_breaking=rows.n_regressors)
        pure = least_ssr(all_breaking, shortest, counts, step=step)[k]
        fitted = usable[np.isfinite(pure.values[usable])]
        starts.append(
            (fitted, _off_held_steps(pure.breakpoints[fitted], held, shortest, rows.nobs))
        )
    for active, points in starts:
        for _ in range(_MOST_ITERATIONS):
            if len(active) == 0:
                break
            own = rows[active]
            ssr, constant = _constant_part(own, points)
            if points.shape[1]:
                better = ~(best.values[active] <= ssr)
                best.values[active[better]] = ssr[better]
                best.breakpoints[active[better]] = points[better]
            reduced = Rows.of(own.breaking, own.y - constant, own.residuals)
            found = least_ssr(reduced, shortest, counts, step=step)[k]
            found.breakpoints[:] = _off_held_steps(found.breakpoints, held, shortest, rows.nobs)
            failed = np.isnan(found.values)
            best.values[active[failed]] = np.nan
            best.breakpoints[active[failed]] = found.breakpoints[failed]
            moved = ~failed
            if points.shape[1]:
                moved &= np.any(found.breakpoints != points, axis=1)
            active = active[moved]
            points = found.breakpoints[moved]
    return best
