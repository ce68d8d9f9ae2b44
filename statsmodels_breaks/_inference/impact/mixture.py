"""Mixtures of t distributions, one for each figure."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, stdtr, stdtrit

from ..._common.types import Floats

_MOST_STEPS = 60
_PRECISION = 1e-9


class Mixture(NamedTuple):
    """A row a component, and a column a figure."""

    weights: Floats  # of the components
    centres: Floats
    scales: Floats
    freedom: Floats

    def cdf(self, values: Floats) -> Floats:
        return np.asarray(self.weights @ stdtr(self.freedom, (values - self.centres) / self.scales))

    def _density(self, values: Floats) -> Floats:
        squares = ((values - self.centres) / self.scales) ** 2
        logs = -(self.freedom + 1) / 2 * np.log1p(squares / self.freedom)
        logs -= betaln(self.freedom / 2, 0.5) + np.log(self.freedom) / 2
        return np.asarray(self.weights @ (np.exp(logs) / self.scales))

    def quantile(self, share: float) -> Floats:
        """By Newton's steps, held between the components' own quantiles."""
        own = self.centres + self.scales * stdtrit(self.freedom, share)
        lower = own.min(axis=0)
        upper = own.max(axis=0)
        values = np.asarray(self.weights @ own)
        for _ in range(_MOST_STEPS if len(self.weights) > 1 else 0):
            excess = self.cdf(values) - share
            is_open = np.abs(excess) > _PRECISION
            if not is_open.any():
                break
            lower = np.where(excess < 0, values, lower)
            upper = np.where(excess > 0, values, upper)
            stepped = values - excess / self._density(values)
            is_inside = (lower <= stepped) & (stepped <= upper)
            values = np.where(is_inside, stepped, (lower + upper) / 2)
        return values

    def intervals(self, alpha: float) -> Floats:
        """A row a figure: its median, and the lower and upper bound."""
        return np.column_stack([self.quantile(share) for share in (0.5, alpha / 2, 1 - alpha / 2)])

    def pvalues(self) -> Floats:
        """Twice the smaller tail at zero."""
        zeros = np.zeros(self.centres.shape[1])
        mirrored = self._replace(centres=-self.centres)
        return np.asarray(2 * np.minimum(self.cdf(zeros), mirrored.cdf(zeros)))
