"""The autoregression from which the wild sieve bootstrap draws serially correlated errors."""

from dataclasses import dataclass

import numpy as np

from ...._common.linalg import independent_columns, qr, triangle_of
from ...._common.types import Floats
from ..request.checks import check_order

# A larger root is shrunk to this, so that no draw explodes.
_LARGEST_ROOT = 0.995
# The chosen order leaves at least this many observations for each coefficient.
_ROWS_A_COEFFICIENT = 4
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Persistence:
    """A sieve's order, and its largest root before that was capped."""

    order: int
    root: float


@dataclass(frozen=True, eq=False)
class Sieve:
    """A VAR of orthonormal series, of which the residuals are ``series @ mixing``.

    A VAR is the same in any basis. This one is free of units, and bears residuals that
    an identity makes collinear.
    """

    coefficients: Floats  # indexed by (lag, equation, series)
    innovations: Floats  # one column a series
    mixing: Floats
    persistence: Persistence


def lagged(series: Floats, order: int) -> Floats:
    """The lags 1 to ``order`` side by side, with zeros before the sample."""
    padded = np.pad(series, ((order, 0), (0, 0)))
    return np.hstack([padded[order - lag : -lag] for lag in range(1, order + 1)])


def choose_order(series: Floats, least: int = 1) -> int:
    """By Schwarz's criterion, on the rows that the longest order leaves."""
    nobs, n = series.shape
    longest = int(nobs ** (1 / 3) + 1e-9) + 1
    longest = max(min(longest, nobs // (_ROWS_A_COEFFICIENT * n)), 1)
    triangle = np.empty((0, (longest + 1) * n))
    for start in range(0, nobs - longest, _ROWS_AT_ONCE):
        part = series[start : start + longest + _ROWS_AT_ONCE]
        rows = np.hstack([lagged(part, longest), part])[longest:]
        triangle = triangle_of(np.vstack([triangle, rows]))
    criteria = []
    for order in range(least, longest + 1):
        left = triangle[order * n :, -n:]
        fit = (nobs - longest) * np.linalg.slogdet(left.T @ left)[1]
        criteria.append(fit + order * n**2 * np.log(nobs))
    return least + int(np.argmin(criteria))


def fit_sieve(residuals: Floats, order: int | None) -> Sieve:
    """The sieve of some columns of residuals. Without an order, one is chosen."""
    series = qr(residuals[:, independent_columns(residuals)])[0]
    nobs, n = series.shape
    order = order or choose_order(series)
    check_order(nobs, n, order)
    lags = lagged(series, order)
    stacked = np.linalg.lstsq(lags[order:], series[order:], rcond=None)[0].T
    companion = np.vstack([stacked, np.eye((order - 1) * n, order * n)])
    root = float(np.abs(np.linalg.eigvals(companion)).max())
    if root > _LARGEST_ROOT:
        stacked = stacked * np.repeat((_LARGEST_ROOT / root) ** np.arange(1, order + 1), n)
    return Sieve(
        np.ascontiguousarray(stacked.reshape(n, order, n).transpose(1, 0, 2)),
        series - lags @ stacked.T,
        series.T @ residuals,
        Persistence(order, root),
    )


def whitened(residuals: Floats) -> Floats:
    """One series' innovations. One that shows no dependence stays as it is, with its ties.

    The first have no past to go by. Where that would make them far too large, they are left out.
    """
    order = choose_order(residuals[:, None], least=0)
    if order == 0:
        return residuals
    sieve = fit_sieve(residuals[:, None], order)
    innovations = (sieve.innovations @ sieve.mixing)[:, 0]
    return innovations[order:] if 2 * innovations[order:].std() < residuals.std() else innovations
