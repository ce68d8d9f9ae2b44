"""Fits of many segments, at a cost for each that does not grow with its length.

A *sweep* fits the segments that share one end, from running sums. It first makes the
regressors orthonormal on its shortest segment and takes that fit out of y, and does so
again wherever the sums begin to cancel. Trends, offsets and huge breaks then cost a
few extra passes instead of digits.

The result is a *table* with one column a segment. Its rows are the SSR, a flag for a
singular covariance, and the upper triangle of [K | K b] row by row, where K'K is the
inverse of the covariance of b. Collinear segments hold NaN.
"""

import numpy as np

from .._common.types import Flags, Floats, Ints
from .jit import helper, kernel
from .lanes import (
    LANES,
    aligned_rows,
    first_lanes,
    lane,
    load,
    running_sum,
    splat,
    store,
    total,
    workspace,
)
from .meat import advance_moments, meat_directly, meat_from_moments, moment_buffers
from .plan import FROM_MOMENTS, SSR_ONLY, Plan
from .projection import dot, orthonormalise, rounding_variance
from .triangles import factor_meat, fit_gram, residual_combination, whiten

SSR = 0
SINGULAR = 1
ROOT = 2


def table_height(d: int) -> int:
    """Rows of a table with covariances."""
    return ROOT + d * (d + 3) // 2


@helper
def _copy_sweep(rows: Floats, anchor: int, step: int, count: int, pad: int, local: Floats) -> None:
    """Copy observations in the sweep's order, between zeros."""
    for i in range(len(rows)):
        store(local, (i, 0), splat(0.0))
        if step > 0:
            for t in range(count):
                local[i, np.uintp(pad + t)] = rows[i, np.uintp(anchor + t)]
        else:
            for t in range(count):
                local[i, np.uintp(pad + t)] = rows[i, np.uintp(anchor - 1 - t)]
        store(local, (i, pad + count), splat(0.0))


@kernel
def fit_segments(
    batch: Floats, sweeps: Ints, plan: Plan, direct: Floats | None, tables: Floats, stop: Flags
) -> None:
    """Fill a table for each sample of second-stage rows.

    A row of ``sweeps`` holds the shared end, the direction (1 or -1), the least and
    the greatest length, and the table's column for the least. A sweep may overwrite
    ``LANES`` columns beyond its own, so sweeps come in the order of their columns.
    Setting ``stop[0]`` ends the work early. ``direct`` holds the lags' weights where the plan
    is ``DIRECT``. That is rare, and with None its code is not even compiled.
    """
    d = batch.shape[1] - 2
    nobs = batch.shape[2]
    width = nobs + 3 * LANES
    zero = np.intp(0)
    one = np.intp(1)
    local = aligned_rows(d + 2, width)
    basis = np.empty((d + 1, d + 1))
    gram_sums = np.empty((d + 1, d + 1))
    gram = workspace(d + 1, d + 1)
    inverses = workspace(one, d)
    products, smoothed, sums, factors = moment_buffers(plan, width)
    meat = workspace(d, d)
    root = workspace(d, d + 1)
    combination = workspace(one, d + 1)
    if direct is not None:
        residuals = workspace(2 * one, width)

    for sample in range(len(batch)):
        rows = batch[sample]
        table = tables[sample]
        floor = rounding_variance(rows)
        for sweep in range(len(sweeps)):
            anchor = sweeps[sweep, 0]
            step = sweeps[sweep, 1]
            length = sweeps[sweep, 2]
            longest = sweeps[sweep, 3]
            origin = sweeps[sweep, 4] - length
            while length <= longest:
                pad = (1 - length) % LANES  # puts the first segment's end in lane 0
                start = pad + length - 1
                _copy_sweep(rows, anchor, step, longest, pad, local)
                span = (pad, start + 1, pad + longest)
                if not orthonormalise(local, (zero, d), d + 1, span, basis):
                    for row in range(len(table)):
                        for column in range(origin + length, origin + longest + 1):
                            table[row, column] = np.nan
                    break
                for i in range(d + 1):
                    for j in range(i, d + 1):
                        gram_sums[i, j] = dot(local, i, j, zero, start)

                for at in range(0, pad + longest, LANES):
                    if stop[0]:
                        return
                    if plan.method == FROM_MOMENTS:
                        advance_moments(plan, local, at, start, products, smoothed, sums)
                    if at < start:
                        continue
                    for i in range(d + 1):
                        for j in range(i, d + 1):
                            running = (
                                running_sum(load(local, (i, at)) * load(local, (j, at)))
                                + gram_sums[i, j]
                            )
                            gram_sums[i, j] = lane(running, LANES - 1)
                            store(gram, (i, j), running)

                    imprecise = fit_gram(gram, inverses, floor * length)
                    store(table, (SSR, origin + length), load(gram, (d, d)))
                    if plan.method != SSR_ONLY:
                        residual_combination(gram, inverses, combination)
                        if direct is not None:
                            meat_directly(direct, local, at, combination, residuals, meat)
                        else:
                            meat_from_moments(plan, sums, combination, factors, meat)
                        singular = factor_meat(gram, inverses, meat, floor)
                        whiten(gram, meat, basis, root)
                        store(table, (SINGULAR, origin + length), singular)
                        _pack(root, table, origin + length)

                    if at == start:  # the basis was made for this segment
                        imprecise = first_lanes(1, splat(0.0), imprecise)
                    if total(imprecise) > 0.0:
                        good = 0
                        while lane(imprecise, good) == 0.0:
                            good += 1
                        length += good
                        break
                    length += LANES


@helper
def _pack(root: Floats, table: Floats, column: int) -> None:
    row = ROOT
    for i in range(len(root)):
        for j in range(i, len(root) + 1):
            store(table, (row, column), load(root, (i, j)))
            row += 1
