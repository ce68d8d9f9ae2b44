"""Bai and Perron's own statistic, as their programs print it."""

import numpy as np

from ...._common.linalg import qr
from ...._common.tolerances import COLLINEAR, SINGULAR_RATIO
from ...._common.types import Floats, Ints
from ..fit.dating import Partitions
from ..fit.rows import Rows
from ..fit.spectral import spectral_meat
from ..fit.sweeps import fit_splits
from ..request.options import Options
from ..request.regimes import edges_of


def _quadratic_forms(vectors: Floats, matrices: Floats) -> Floats:
    finite = np.isfinite(matrices.sum(axis=(1, 2)))
    sizes, axes = np.linalg.eigh(np.where(finite[:, None, None], matrices, 0.0))
    values = np.sum((vectors[:, None] @ axes)[:, 0] ** 2 / sizes, axis=1)
    return np.where(sizes[:, 0] > SINGULAR_RATIO * sizes[:, -1], values, np.nan)


def bai_perron_at(rows: Rows, points: Ints, options: Options) -> Floats:
    """supF(k) of each sample at its own breakpoints."""
    k = points.shape[1]
    nobs = rows.nobs
    d = rows.n_breaking
    width = rows.n_regressors
    regimes = np.sum(np.arange(nobs) >= points[:, :, None], axis=1)
    columns = np.nan_to_num(rows.regressors).swapaxes(1, 2)
    y = np.nan_to_num(rows.y)[:, :, None]
    added = [columns[:, :, :d] * (regimes == r)[:, :, None] for r in range(k)]
    design = np.concatenate([columns, *added], axis=2)
    basis, triangle = qr(design)
    norms = np.linalg.norm(design, axis=1)
    fits = np.all(np.abs(np.diagonal(triangle, axis1=1, axis2=2)) > COLLINEAR * norms, axis=1)
    effects = basis.swapaxes(1, 2) @ y
    residuals = y - basis @ effects
    estimate = effects[:, width:, 0]
    ssr = rows.unless_exact(np.sum(residuals**2, axis=(1, 2)))
    tested = basis[:, :, width:] * residuals
    if options.cov_type == "nonrobust":
        wald = np.sum(estimate**2, axis=1) * nobs / ssr
    elif options.cov_type == "HC0":
        wald = _quadratic_forms(estimate, tested.swapaxes(1, 2) @ tested)
    else:
        scores = columns * residuals
        scale = np.maximum(norms[:, :width], np.finfo(float).tiny)
        parts = [
            spectral_meat(scores, scale, tested, regimes == r, d, options.prewhiten)
            for r in range(k + 1)
        ]
        wald = _quadratic_forms(estimate, np.sum(parts, axis=0))
    return np.where(fits & np.isfinite(ssr), wald * (nobs - k * d - width) / (nobs * k), np.nan)


def bai_perron_split(
    rows: Rows, start: int, stop: int, margin: int, options: Options
) -> Partitions:
    """supF(1) on one regime's observations alone, at its own least SSR."""
    own = rows.stretch(start, stop)
    splits, ssr, _ = fit_splits(own, edges_of((), stop - start), 0, margin)
    points = splits[ssr.argmin(axis=1), None]
    values = np.where(np.isnan(ssr).any(axis=1), np.nan, bai_perron_at(own, points, options))
    return Partitions(values, start + points)
