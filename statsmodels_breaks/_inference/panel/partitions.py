"""Sets of dates, and a quadratic form in the steps at those dates."""

import math
from itertools import combinations_with_replacement

import numpy as np

from ..._common.types import Breakpoints, Floats, Ints
from ..engine.request.regimes import spans_of
from .algebra import whitening

# The partitions' matrices together hold at most so many numbers.
_MOST_ENTRIES = 2_000_000


def partitions(n_periods: int, k: int, shortest: int, most: int, width: int) -> Ints:
    """A row a partition. Several dates are thinned evenly until ``most`` partitions remain."""
    slack = n_periods - (k + 1) * shortest
    most = min(most, _MOST_ENTRIES // (k * width) ** 2)
    count = slack + 1
    while k > 1 and count > 2 and math.comb(count + k - 1, k) > most:
        count -= 1
    offsets = np.round(np.linspace(0, slack, count)).astype(np.intp)
    chosen = np.array(list(combinations_with_replacement(offsets.tolist(), k)))
    return chosen + shortest * np.arange(1, k + 1)


def further_dates(n_periods: int, points: Breakpoints, shortest: int) -> Ints:
    """The breakpoints at which one more break fits."""
    spans = spans_of(points, n_periods)
    return np.concatenate([np.arange(a + shortest, b - shortest + 1) for a, b in spans])


class QuadraticForms:
    """``x' inv(V) x`` over the steps of each partition."""

    def __init__(self, covariance: Floats, floors: Floats, dates: Ints) -> None:
        n_periods, width = covariance.shape[:2]
        self.dates = dates
        self._entries = (dates[:, :, None] * width + np.arange(width)).reshape(len(dates), -1)
        square = covariance.reshape(n_periods * width, -1)
        blocks = square[self._entries[:, :, None], self._entries[:, None, :]]
        self._whitening = whitening(blocks, np.tile(floors, dates.shape[1]))

    @property
    def size(self) -> int:
        return self._entries.size

    def of_many(self, vectors: Floats) -> Floats:
        """From a flat vector in each row, to a row of values for each partition."""
        whitened = self._whitening @ np.ascontiguousarray(vectors.T)[self._entries]
        return np.einsum("pjv,pjv->pv", whitened, whitened)

    def of(self, vector: Floats) -> Floats:
        return self.of_many(vector.reshape(1, -1))[:, 0]
