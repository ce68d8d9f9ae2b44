"""The gaps from a forecast with AR(1) errors, mixed over the errors' root.

The doubt about that root decides the interval. So each root on a grid gets its exact GLS fit,
and counts by its restricted likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ..._common.linalg import triangle_of
from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..procedures.forecasting.autoregression import ar_filter
from .mixture import Mixture

_LEAST_ROOT = -0.6
_LARGEST_ROOT = 0.995
_GRID = 80
# Roots with less than this share of the largest likelihood are dropped.
_NEGLIGIBLE = 1e-7
# The bands of single periods take fewer roots where all would make more than so many figures.
_MOST_CELLS = 20_000
_FEWEST_ROOTS = 3


class _Fit(NamedTuple):
    root: float
    params: Floats
    triangle: Floats  # of the filtered regressors
    variance: float  # of the shocks
    log_likelihood: float


def _variance_after(root: float, periods: Ints | int) -> Floats:
    """That of an error so many periods after a known one, for shocks of unit variance."""
    return np.asarray((1 - root ** (2 * periods)) / (1 - root**2))


class _History:
    """The earlier rows beside those before them, shrunk to a triangle for each distance."""

    def __init__(self, columns: Floats, periods: Ints) -> None:
        self._first = columns[:1]
        self.freedom = len(columns) - columns.shape[1] + 1
        distances = np.diff(periods)
        pairs = np.hstack([columns[1:], columns[:-1]])
        lengths, self._counts = np.unique(distances, return_counts=True)
        self._triangles = {n: triangle_of(pairs[distances == n]) for n in lengths.tolist()}

    def fit(self, root: float) -> _Fit:
        parts = [np.sqrt(1 - root**2) * self._first]
        log_scale = np.log(1 - root**2) / 2
        for (distance, pairs), count in zip(self._triangles.items(), self._counts, strict=True):
            now, before = np.hsplit(pairs, 2)
            deviation = np.sqrt(_variance_after(root, distance))
            parts.append((now - root**distance * before) / deviation)
            log_scale -= count * np.log(deviation)
        whole = triangle_of(np.vstack(parts))
        triangle = whole[:-1, :-1]
        variance = float(whole[-1, -1] ** 2 / self.freedom)
        log_size = np.log(np.abs(np.diag(triangle))).sum()
        likelihood = float(log_scale - log_size - self.freedom * np.log(variance) / 2)
        return _Fit(
            root, solve_triangular(triangle, whole[:-1, -1]), triangle, variance, likelihood
        )


def _likely_fits(history: _History, nobs: int) -> tuple[list[_Fit], Floats]:
    """On a grid that is finer near one. A long sample gets a second one, about its peak."""
    largest = max(_LARGEST_ROOT, 1 - 0.5 / nobs)
    ends = np.sqrt([1 - _LEAST_ROOT, 1 - largest])
    while True:
        nodes = np.linspace(ends[0], ends[1], _GRID)
        fits = [history.fit(1 - node**2) for node in nodes]
        likelihoods = np.array([fit.log_likelihood for fit in fits])
        odds = np.exp(likelihoods - likelihoods.max())
        likely = np.flatnonzero(odds > _NEGLIGIBLE)
        if len(likely) > _GRID // 4:
            break
        ends = nodes[np.clip([likely[0] - 1, likely[-1] + 1], 0, _GRID - 1)]
    widths = nodes.copy()
    widths[[0, -1]] /= 2
    weights = (odds * widths)[likely]
    return [fits[i] for i in likely], weights / weights.sum()


class RootMixture:
    """For a model without lags of y and without instruments."""

    def __init__(self, sample: Sample, start: int, stop: int, is_white: bool) -> None:
        self._columns = np.column_stack([sample.exog, sample.y])[start - 1 : stop]
        self._ahead = sample.periods[start:stop] - sample.periods[start - 1]
        history = _History(np.column_stack([sample.exog, sample.y])[:start], sample.periods[:start])
        self._freedom = float(history.freedom)
        if is_white:
            self._fits = [history.fit(0.0)]
            self._weights = np.ones(1)
        else:
            self._fits, self._weights = _likely_fits(history, start)
        self.order = 0 if is_white else 1
        self.root = self._fits[self._by_share(np.array([0.5]))[0]].root

    def _by_share(self, shares: Floats) -> Ints:
        return np.minimum(np.searchsorted(np.cumsum(self._weights), shares), len(self._fits) - 1)

    def _gaps(self, fit: _Fit) -> tuple[Floats, Floats]:
        """The gaps, and how they move with the coefficients' standardised errors."""
        columns = self._columns[1:] - np.outer(fit.root**self._ahead, self._columns[0])
        gaps = columns[:, -1] - columns[:, :-1] @ fit.params
        return gaps, solve_triangular(fit.triangle, columns[:, :-1].T, trans="T").T

    def _mixture(self, weights: Floats, centres: list[Floats], variances: list[Floats]) -> Mixture:
        return Mixture(weights, np.array(centres), np.sqrt(variances), np.array(self._freedom))

    def of_sums(self, weights: Floats) -> Mixture:
        """Of weighted sums of the gaps, a column of ``weights`` each."""
        by_period = np.zeros((self._ahead[-1], weights.shape[1]))
        by_period[self._ahead - 1] = weights
        centres = []
        variances = []
        for fit in self._fits:
            gaps, slopes = self._gaps(fit)
            on_shocks = ar_filter(np.array([fit.root]), by_period[::-1])
            gain = np.sum(on_shocks**2, axis=0) + np.sum((slopes.T @ weights) ** 2, axis=0)
            centres.append(gaps @ weights)
            variances.append(fit.variance * gain)
        return self._mixture(self._weights, centres, variances)

    def of_each_period(self) -> Mixture:
        chosen = np.arange(len(self._fits))
        weights = self._weights
        count = max(_MOST_CELLS // len(self._ahead), _FEWEST_ROOTS)
        if count < len(chosen):
            chosen = self._by_share((np.arange(count) + 0.5) / count)
            weights = np.full(count, 1 / count)
        centres = []
        variances = []
        for fit in (self._fits[i] for i in chosen):
            gaps, slopes = self._gaps(fit)
            gain = _variance_after(fit.root, self._ahead) + np.sum(slopes**2, axis=1)
            centres.append(gaps)
            variances.append(fit.variance * gain)
        return self._mixture(weights, centres, variances)
