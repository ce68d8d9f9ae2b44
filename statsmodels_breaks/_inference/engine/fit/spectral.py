"""Bai and Perron's long-run covariance: prewhitened, with the quadratic spectral kernel.

Everything here is indexed by sample first. ``inside`` flags each sample's segment.
"""

import numpy as np
from scipy import fft

from ...._common.tolerances import COLLINEAR
from ...._common.types import Flags, Floats


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(1, 2)


def _bandwidth(series: Floats, inside: Flags) -> Floats:
    """Andrews' (1991), from an AR(1) of each column."""
    now = series[:, 1:] * inside[:, :-1, None]
    before = series[:, :-1] * inside[:, 1:, None]
    rho = np.nan_to_num(np.sum(now * before, axis=1) / np.sum(before**2, axis=1))
    variance = np.sum((now - rho[:, None] * before) ** 2, axis=1)
    weight = (variance / variance.max(axis=1, keepdims=True)) ** 2 / (1 - rho) ** 4
    alpha = np.sum(4 * rho**2 * weight / (1 - rho) ** 4, axis=1) / weight.sum(axis=1)
    return 1.3221 * (inside.sum(axis=1) * np.nan_to_num(alpha)) ** 0.2


def _smoothed(series: Floats, bandwidth: Floats) -> Floats:
    """Each row summed with all others under the kernel's weights."""
    nobs = series.shape[1]
    size = fft.next_fast_len(2 * nobs, real=True)
    lags = np.minimum(np.arange(size), size - np.arange(size))
    x = 6 * np.pi / 5 * lags / np.maximum(bandwidth, 1e-12)[:, None]
    weights = np.where(lags > 0, 3 * (np.sin(x) / x - np.cos(x)) / x**2, 1.0)
    spectrum = fft.rfft(series, size, axis=1) * fft.rfft(weights, axis=1)[:, :, None]
    return fft.irfft(spectrum, size, axis=1)[:, :nobs]


def spectral_meat(
    scores: Floats, scale: Floats, targets: Floats, inside: Flags, d: int, prewhiten: bool
) -> Floats:
    """The covariance of the segment's sums of ``targets``, which are combinations of ``scores``.

    The bandwidth depends on the scores' own units. All else is done in an orthonormal basis
    of them, less the directions that vanish beside ``scale``. ``d`` coefficients were fitted.
    """
    scores = scores * inside[:, :, None]
    basis, sizes, _ = np.linalg.svd(scores / scale[:, None], full_matrices=False)
    basis = basis * (sizes > COLLINEAR * sizes[:, :1])[:, None] * inside[:, :, None]
    loadings = _transposed(basis) @ targets
    nobs = inside.sum(axis=1)
    white = basis
    if prewhiten:
        pairs = inside[:, 1:] & inside[:, :-1]
        now = basis[:, 1:] * pairs[:, :, None]
        before = basis[:, :-1] * pairs[:, :, None]
        gram = _transposed(before) @ before
        slopes = np.linalg.pinv(gram, 1e-12, hermitian=True) @ _transposed(before) @ now
        white = now - before @ slopes
        inside = pairs
        loadings = np.linalg.pinv(np.eye(basis.shape[2]) - slopes) @ loadings
    with np.errstate(all="ignore"):  # a column may be zero
        bandwidth = _bandwidth(white @ (_transposed(basis) @ scores), inside)
        white = white @ loadings
        freedom = np.where(inside.sum(axis=1) > d, inside.sum(axis=1) - d, np.nan)
        return _transposed(white) @ _smoothed(white, bandwidth) * (nobs / freedom)[:, None, None]
