"""Tests of given breaks in one regression over the whole sample.

Coefficients that do not break tie the regimes together, so segments cannot be fitted
apart. By Frisch-Waugh-Lovell, the added regimes' regressors are tested after the null
model is projected out of them.
"""

import numpy as np

from .._common.tolerances import COLLINEAR
from .._common.types import Flags, Floats, Ints
from .jit import helper, kernel
from .lanes import LANES
from .projection import add_row, copy_row, dot, orthonormalise, residualise, rounding_variance

_SINGULAR_PIVOT = 1e-13


@helper
def _added_regressors(
    work: Floats, n_breaking: int, d: int, start: int, stop: int, cuts: Ints, nobs: int
) -> Floats:
    """Fill the rows from ``d + 1`` on; return their norms before the projection."""
    norms = np.empty(len(cuts) * n_breaking)
    for added in range(len(norms)):
        block = added // n_breaking
        row = d + 1 + added
        low = cuts[block - 1] if block else start
        high = cuts[block]
        for t in range(nobs):
            work[row, t] = 0.0
        add_row(work, row, 1.0, added % n_breaking, low, high)
        norms[added] = np.sqrt(dot(work, row, row, low, high))
        for i in range(d):
            low, high = (start, stop) if i < n_breaking else (0, nobs)
            add_row(work, row, -dot(work, i, row, low, high), i, low, high)
    return norms


@helper
def _wald(
    scores: Floats, estimate: Floats, kernel_weights: Floats, regime: Ints, floor: float
) -> float:
    """``estimate' inv(meat) estimate``. As in segment fits, no lag crosses a break."""
    n = len(estimate)
    nobs = len(regime)
    meat = np.zeros((n, n))
    first = np.intp(0)
    for j in range(n):
        copy_row(scores, n, scores, j, nobs)
        for lag in range(1, len(kernel_weights) + 1):
            for t in range(lag, nobs):
                if regime[t] == regime[t - lag]:
                    scores[n, t] += kernel_weights[lag - 1] * scores[j, t - lag]
                    scores[n, t - lag] += kernel_weights[lag - 1] * scores[j, t]
        for i in range(j + 1):
            meat[i, j] = dot(scores, i, n, first, nobs)
    wald = trace = 0.0
    for i in range(n):
        trace += meat[i, i]
    for i in range(n):
        if not meat[i, i] > _SINGULAR_PIVOT * trace + floor:
            return np.nan
        wald += estimate[i] * estimate[i] / meat[i, i]
        for j in range(i + 1, n):
            share = meat[i, j] / meat[i, i]
            estimate[j] -= share * estimate[i]
            for later in range(j, n):
                meat[j, later] -= share * meat[i, later]
    return wald


@kernel
def joint_tests(
    batch: Floats,
    n_breaking: int,
    null_edges: Ints,
    regime: int,
    candidates: Ints,
    with_wald: bool,
    null_residuals: bool,
    kernel_weights: Floats,
    stop: Flags,
) -> Floats:
    """SSR and Wald statistic where each row of ``candidates`` cuts one null regime.

    The result is indexed by (SSR or Wald, sample, candidate), and is NaN where the
    regressors are collinear or the covariance is singular.
    """
    d = batch.shape[1] - 2
    nobs = batch.shape[2]
    first = np.intp(0)
    start = null_edges[regime]
    end = null_edges[regime + 1]
    n_added = candidates.shape[1] * n_breaking
    last = d + 1 + n_added
    result = np.empty((2, len(batch), len(candidates)))
    work = np.zeros((last + 1, nobs + LANES))
    scores = np.zeros((n_added + 1, nobs + LANES))
    triangle = np.empty((last + 1, last + 1))
    estimate = np.empty(n_added)
    regimes = np.zeros(nobs, np.intp)
    for s in range(len(batch)):
        for i in range(d + 1):
            copy_row(work, i, batch[s], i, nobs)
        null_fits = residualise(work, n_breaking, d, null_edges)
        floor = rounding_variance(batch[s])
        for c in range(len(candidates)):
            if stop[0]:
                return result
            result[0, s, c] = result[1, s, c] = np.nan
            norms = _added_regressors(work, n_breaking, d, start, end, candidates[c], nobs)
            copy_row(work, last, work, d, nobs)
            fits = orthonormalise(work, (d + 1, last), last + 1, (np.intp(0), nobs, nobs), triangle)
            for added in range(n_added):
                row = d + 1 + added
                fits = fits and triangle[row, row] > COLLINEAR * norms[added]
                estimate[added] = triangle[row, last]
            if not (null_fits and fits):
                continue
            result[0, s, c] = dot(work, last, last, first, nobs)
            if with_wald:
                residuals = batch[s, d + 1] if null_residuals else work[last]
                for added in range(n_added):
                    for t in range(nobs):
                        scores[added, t] = work[d + 1 + added, t] * residuals[t]
                if len(kernel_weights):
                    _number_regimes(null_edges, candidates[c], regimes)
                result[1, s, c] = _wald(scores, estimate, kernel_weights, regimes, floor)
    return result


@helper
def _number_regimes(null_edges: Ints, cuts: Ints, regimes: Ints) -> None:
    for t in range(len(regimes)):
        regimes[t] = 0
        for edge in null_edges:
            regimes[t] += edge <= t
        for edge in cuts:
            regimes[t] += edge <= t
