"""Least squares by modified Gram-Schmidt, on variables stored as padded rows."""

import numpy as np

from .._common.tolerances import COLLINEAR, FULL_LEVERAGE, ROUNDING
from .._common.types import Floats, Ints
from .jit import helper, kernel, routine
from .lanes import LANES, first_lanes, load, splat, store, total


@helper
def dot(work: Floats, i: int, j: int, start: int, stop: int) -> float:
    """Inner product of two rows over ``start:stop``."""
    sums = splat(0.0)
    t = start
    while t + LANES < stop:
        sums += load(work, (i, t)) * load(work, (j, t))
        t += LANES
    last = load(work, (i, t)) * load(work, (j, t))
    return total(sums + first_lanes(stop - t, last, splat(0.0)))


@helper
def add_row(work: Floats, target: int, factor: float, source: int, start: int, stop: int) -> None:
    """Add a multiple of one row to another over ``start:stop``."""
    for t in range(start, stop, LANES):
        old = load(work, (target, t))
        new = old + factor * load(work, (source, t))
        store(work, (target, t), first_lanes(stop - t, new, old))


@routine
def orthonormalise(
    work: Floats, basis: tuple[int, int], n_rows: int, span: tuple[int, int, int], triangle: Floats
) -> bool:
    """Make the rows ``basis[0]:basis[1]`` orthonormal, and later rows orthogonal to them.

    Inner products run over ``span[0]:span[1]`` and the rows change over
    ``span[0]:span[2]``. ``triangle`` receives R. False means collinear rows.
    """
    start, fit_stop, stop = span
    for i in range(basis[0], basis[1]):
        kept = dot(work, i, i, start, fit_stop)
        before = kept
        for earlier in range(basis[0], i):
            before += triangle[earlier, i] * triangle[earlier, i]
        if not kept > COLLINEAR * COLLINEAR * before:
            return False
        triangle[i, i] = np.sqrt(kept)
        scale = 1.0 / triangle[i, i]
        for t in range(start, stop, LANES):
            old = load(work, (i, t))
            store(work, (i, t), first_lanes(stop - t, old * scale, old))
        for j in range(i + 1, n_rows):
            triangle[i, j] = dot(work, i, j, start, fit_stop)
            add_row(work, j, -triangle[i, j], i, start, stop)
    return True


@routine
def residualise(work: Floats, n_breaking: int, n_regressors: int, edges: Ints) -> bool:
    """Replace the row after the regressors by its residuals.

    The first ``n_breaking`` regressors have a coefficient in each regime between
    ``edges``, the others one in all. False means collinear regressors.
    """
    zero = np.intp(0)  # a bare 0 would have numba compile the callee again
    nobs = edges[-1]
    n_rows = n_regressors + 1
    triangle = np.empty((n_rows, n_rows))
    norms = np.empty(n_rows)
    for i in range(n_breaking, n_regressors):
        norms[i] = np.sqrt(dot(work, i, i, edges[0], nobs))
    for regime in range(len(edges) - 1):
        start = edges[regime]
        stop = edges[regime + 1]
        if start < stop and not orthonormalise(
            work, (zero, n_breaking), n_rows, (start, stop, stop), triangle
        ):
            return False
    constant = (n_breaking, n_regressors)
    full_rank = orthonormalise(work, constant, n_rows, (zero, nobs, nobs), triangle)
    for i in range(n_breaking, n_regressors):
        full_rank = full_rank and triangle[i, i] > COLLINEAR * norms[i]
    return full_rank


@routine
def copy_row(target: Floats, i: int, source: Floats, j: int, nobs: int) -> None:
    """``target[i, :nobs] = source[j, :nobs]``, which numba compiles slowly."""
    for t in range(nobs):
        target[i, t] = source[j, t]


@helper
def eliminate(work: Floats, n_breaking: int, n_regressors: int, edges: Ints) -> None:
    """Replace the last of ``2 * n_regressors + 2`` rows by its IV residuals.

    The first rows are instruments as ``residualise`` leaves them, and the regressors come
    before the last. Each regressor in turn clears the later rows of its own instrument.
    """
    first = n_regressors + 1
    for i in range(n_regressors):
        for regime in range(len(edges) - 1 if i < n_breaking else 1):
            start = edges[regime]
            stop = edges[regime + 1 if i < n_breaking else -1]
            pivot = dot(work, i, first + i, start, stop)
            for j in range(first + i + 1, first + n_regressors + 1):
                add_row(work, j, -dot(work, i, j, start, stop) / pivot, first + i, start, stop)


@kernel
def second_stage_rows(
    samples: Floats,
    instruments: Ints,
    n_breaking_instruments: int,
    first_stage_edges: Ints,
    regressors: Ints,
    n_breaking: int,
    null_edges: Ints,
    structural: bool,
) -> Floats:
    """Fit the first stage and the null model of each sample.

    A sample's rows are y, the endogenous regressors and the instruments;
    ``instruments`` and ``regressors`` list row numbers, the breaking ones first.
    The result's rows are the fitted regressors, y and the null residuals. A
    collinear fit leaves NaN in its row.

    With ``structural`` the residuals are those of IV with the fitted regressors as
    instruments, and y changes by as much as they do.
    """
    n_samples, _, nobs = samples.shape
    q = len(instruments)
    d = len(regressors)
    result = np.empty((n_samples, d + 2, nobs))
    work = np.zeros((max(q + 1, 2 * d + 2), nobs + LANES))
    for s in range(n_samples):
        sample = samples[s]
        rows = result[s]
        for i in range(d):
            copy_row(rows, i, sample, regressors[i], nobs)
            if regressors[i] <= len(first_stage_edges):
                for j in range(q):
                    copy_row(work, j, sample, instruments[j], nobs)
                copy_row(work, q, rows, i, nobs)
                edges = first_stage_edges[regressors[i] - 1]
                fitted = residualise(work, n_breaking_instruments, q, edges)
                for t in range(nobs):
                    rows[i, t] -= work[q, t] if fitted else np.nan
        copy_row(rows, d, sample, np.intp(0), nobs)
        for i in range(d + 1):
            copy_row(work, i, rows, i, nobs)
        fitted = residualise(work, n_breaking, d, null_edges)
        for t in range(nobs):
            rows[d + 1, t] = work[d, t] if fitted else np.nan
        if structural and fitted:
            for i in range(d + 1):
                copy_row(work, d + 1 + i, sample, regressors[i] if i < d else np.intp(0), nobs)
            eliminate(work, n_breaking, d, null_edges)
            for t in range(nobs):
                rows[d, t] += work[2 * d + 1, t] - rows[d + 1, t]
                rows[d + 1, t] = work[2 * d + 1, t]
    return result


@kernel
def with_deleted_residuals(batch: Floats, n_breaking: int, edges: Ints) -> Floats:
    """The rows with, as their last, residual / (1 - leverage) at each sample's own edges."""
    d = batch.shape[1] - 2
    nobs = batch.shape[2]
    result = np.empty(batch.shape)
    work = np.zeros((d + 2, nobs + LANES))
    for s in range(len(batch)):
        for i in range(d + 1):
            copy_row(result[s], i, batch[s], i, nobs)
            copy_row(work, i, batch[s], i, nobs)
        fitted = residualise(work, n_breaking, d, edges[s])
        for t in range(0, nobs, LANES):
            left = splat(1.0)
            for i in range(d):  # the regressors are now orthonormal
                left -= load(work, (i, t)) * load(work, (i, t))
            store(work, (d + 1, t), left)
        for t in range(nobs):
            deleted = work[d, t] / work[d + 1, t] if work[d + 1, t] > FULL_LEVERAGE else 0.0
            result[s, d + 1, t] = deleted if fitted else np.nan
    return result


@helper
def rounding_variance(rows: Floats) -> float:
    """The residual variance below which second-stage rows count as fitted exactly."""
    squares = 0.0
    y = rows.shape[0] - 2
    for t in range(rows.shape[1]):
        squares += rows[y, t] * rows[y, t]
    return ROUNDING * squares / rows.shape[1]
