"""One added break beside coefficients that do not break, from running sums.

Let z hold the null model's orthonormal regressors: the split regime's d breaking ones, w, and
the nonbreaking ones. The added regressors are w before the split. Net of the null model they
are w - B'z there and -B'z elsewhere, where B is the sum of z w' up to the split. So the SSR
and each side's meat follow from running sums of z, at a cost that does not grow with T.

A *table* has one column a split, after ``LANES`` spare ones. A split at which the sums would
lose digits gets NaN, and is left to the direct fit.
"""

import numpy as np

from .._common.types import Flags, Floats, Ints
from .jit import helper, kernel
from .lanes import (
    LANES,
    Lanes,
    aligned_rows,
    exceeds,
    flip,
    lane,
    load,
    running_sum,
    splat,
    store,
    workspace,
)
from .meat import advance_moments, meat_from_moments, moment_buffers
from .plan import SSR_ONLY, Plan
from .projection import copy_row, dot, residualise, rounding_variance

_SAFE_SHARE = 1e-6
_SAFE_SSR = 1e-4


@helper
def _solve(matrix: Floats, least: Lanes) -> tuple[Lanes, Lanes]:
    """For [A | s], upper: s' inv(A) s, and a positive flag if a pivot is below ``least``.

    The last column receives inv(A) s.
    """
    d = len(matrix)
    form = splat(0.0)
    unsafe = splat(0.0)
    for i in range(d):
        unsafe += 1.0 - exceeds(load(matrix, (i, i)), least)
        inverse = 1.0 / load(matrix, (i, i))
        form += load(matrix, (i, d)) * load(matrix, (i, d)) * inverse
        for j in range(i + 1, d):
            share = load(matrix, (i, j)) * inverse
            for k in range(j, d + 1):
                store(matrix, (j, k), load(matrix, (j, k)) - share * load(matrix, (i, k)))
        store(matrix, (i, i), inverse)
    for i in range(d - 1, -1, -1):
        value = load(matrix, (i, d))
        for j in range(i + 1, d):
            value -= load(matrix, (i, j)) * load(matrix, (j, d))
        store(matrix, (i, d), value * load(matrix, (i, i)))
    return form, unsafe


@helper
def _fit_splits(
    work: Floats, start: int, first: int, count: int, loadings: Floats, fits: Floats
) -> None:
    """Fill ``loadings`` with B and, in its last row, the sums of residuals times w.

    ``fits`` receives the added coefficients, then the fall in the SSR and a flag if unsafe.
    """
    m = len(loadings) - 1
    d = loadings.shape[1]
    for i in range(m + 1):
        for j in range(d):
            carried = dot(work, i, j, start, first - 1)
            for at in range(0, count, LANES):
                step = load(work, (i, first - 1 + at)) * load(work, (j, first - 1 + at))
                running = running_sum(step) + carried
                store(loadings, (i, j, LANES + at), running)
                carried = lane(running, LANES - 1)
    system = workspace(d, d + 1)
    for at in range(LANES, LANES + count, LANES):
        for j in range(d):
            for k in range(j, d):
                value = load(loadings, (j, k, at))
                for i in range(m):
                    value -= load(loadings, (i, j, at)) * load(loadings, (i, k, at))
                store(system, (j, k), value)
            store(system, (j, d), load(loadings, (m, j, at)))
        gain, unsafe = _solve(system, splat(_SAFE_SHARE))
        for j in range(d):
            store(fits, (j, at), load(system, (j, d)))
        store(fits, (d, at), gain)
        store(fits, (d + 1, at), unsafe)


@helper
def _lay_out(
    work: Floats,
    d: int,
    edges: Ints,
    regime: int,
    earlier: bool,
    margin: int,
    gap: int,
    local: Floats,
) -> int:
    """Copy one side's observations, the regime's last; return where the first segment ends.

    The later side runs backwards, and has the other regimes before it, ``gap`` zeros apart.
    """
    start = edges[regime]
    stop = edges[regime + 1]
    before = 0 if earlier else edges[-1] - (stop - start) + gap * (len(edges) - 2)
    pad = (1 - before - margin) % LANES
    for i in range(len(work)):
        row = local[i]
        at = pad
        for t in range(len(row)):
            row[t] = 0.0
        for other in range(0 if earlier else len(edges) - 1):
            if other != regime:
                for t in range(edges[other + 1] - edges[other] if i >= d else 0):
                    row[at + t] = work[i, edges[other] + t]
                at += edges[other + 1] - edges[other] + gap
        for t in range(stop - start):
            row[at + t] = work[i, start + t if earlier else stop - 1 - t]
    return pad + before + margin - 1


@helper
def _add_meat(
    meat: Floats, sides: Floats, half: Floats, meats: Floats, column: int, earlier: bool
) -> None:
    """Add ``sides' meat sides`` to the table."""
    m = sides.shape[0]
    d = sides.shape[1]
    for i in range(m):
        for j in range(0, d, 2):
            other = min(j + 1, d - 1)
            value = splat(0.0)
            second = splat(0.0)
            for k in range(m):
                value += load(meat, (i, k)) * load(sides, (k, j))
                second += load(meat, (i, k)) * load(sides, (k, other))
            store(half, (i, j), value)
            store(half, (i, other), second)
    for j in range(d):
        for k in range(j, d):
            value = splat(0.0)
            for i in range(m):
                value += load(sides, (i, j)) * load(half, (i, k))
            both_sides = value if earlier else flip(value) + load(meats, (j, k, column))
            store(meats, (j, k, column), both_sides)


@kernel
def partial_splits(
    batch: Floats, d: int, edges: Ints, regime: int, margin: int, plan: Plan, stop: Flags
) -> Floats:
    """SSR and, unless the plan skips it, Wald statistic, by sample and split of one regime."""
    m = batch.shape[1] - 2
    nobs = batch.shape[2]
    zero = np.intp(0)
    first = edges[regime] + margin
    count = edges[regime + 1] - edges[regime] - 2 * margin + 1
    with_wald = plan.method != SSR_ONLY
    gap = len(plan.kernel)
    own_residuals = plan.first_kept == 0
    result = np.full((2, len(batch), count), np.nan)
    columns = count + 2 * LANES
    width = nobs + gap * len(edges) + 3 * LANES if with_wald else 0
    work = np.zeros((m + 2, nobs + LANES))
    local = aligned_rows(m + 2, width)
    loadings = np.zeros((m + 1, d, columns))
    fits = np.zeros((d + 2, columns))
    meats = np.zeros((d, d, columns if with_wald else 0))
    products, smoothed, sums, factors = moment_buffers(plan, width)
    combination = workspace(np.intp(1), m + 1)
    meat = workspace(m, m)
    sides = workspace(m, d)
    half = workspace(m, d)
    system = workspace(d, d + 1)
    for s in range(len(batch)):
        for i in range(m + 2):
            copy_row(work, i, batch[s], i, nobs)
        if not residualise(work, d, m, edges):
            continue
        _fit_splits(work, edges[regime], first, count, loadings, fits)
        null_ssr = dot(work, m, m, zero, nobs)
        for at in range(count):
            ssr = null_ssr - fits[d, LANES + at]
            if fits[d + 1, LANES + at] == 0.0 and ssr > _SAFE_SSR * null_ssr:
                result[0, s, at] = ssr
        if not with_wald:
            continue

        for side in range(2):
            earlier = side == 0
            start = _lay_out(work, d, edges, regime, earlier, margin, gap, local)
            for at in range(0, start + count, LANES):
                if stop[0]:
                    return result
                advance_moments(plan, local, at, start, products, smoothed, sums)
                if at < start:
                    continue
                column = LANES + at - start if earlier else count - (at - start)
                store(combination, (0, m), splat(1.0))
                for i in range(m):
                    weight = splat(0.0)
                    for j in range(d):
                        own = 1.0 if earlier and i == j else 0.0
                        value = own - load(loadings, (i, j, column))
                        weight -= value * load(fits, (j, column))
                        store(sides, (i, j), value if earlier else flip(value))
                    store(combination, (0, i), weight if earlier else flip(weight))
                meat_from_moments(plan, sums, combination, factors, meat)
                _add_meat(meat, sides, half, meats, column, earlier)

        # The sums' rounding error is in proportion to these sizes.
        second = fourth = 0.0
        for t in range(nobs):
            length = 0.0
            residual = work[m if own_residuals else m + 1, t]
            for i in range(m):
                length += work[i, t] * work[i, t]
            second += length * residual * residual
            fourth += length * length if own_residuals else 0.0
        floor = rounding_variance(batch[s]) / _SAFE_SHARE
        for at in range(0, count, LANES):
            size = splat(second)
            for j in range(d):
                size += fourth * load(fits, (j, LANES + at)) * load(fits, (j, LANES + at))
                store(system, (j, d), load(loadings, (m, j, LANES + at)))
                for k in range(j, d):
                    store(system, (j, k), load(meats, (j, k, LANES + at)))
            wald, unsafe = _solve(system, _SAFE_SHARE * size + floor)
            for i in range(min(LANES, count - at)):
                if lane(unsafe, i) == 0.0 and result[0, s, at + i] > 0.0:
                    result[1, s, at + i] = lane(wald, i)
    return result
