"""The dates of greatest gain. For OLS the gain is the fall in the SSR."""

import numpy as np

from ..._common.linalg import tail_sums
from ..._common.types import Breakpoints, Floats, Ints
from .algebra import NEGLIGIBLE, squares, whitening
from .partitions import QuadraticForms, further_dates, partitions
from .restricted import RestrictedFit

_MOST_PARTITIONS = 60_000
_ROUNDING = 1e-9


class Dating:
    """The effects do not break, so the gain is no sum over regimes, and partitions are listed."""

    def __init__(self, stable: RestrictedFit, shortest: int) -> None:
        self.shortest = shortest
        self._sample = stable.grid.sample
        self._totals = tail_sums(stable.period_totals, axis=0)
        self._moments = stable.gain_moments()
        self._floors = NEGLIGIBLE * squares(stable.grid.fitted.may_break)
        self._best: dict[int, Breakpoints] = {0: ()}

    def gains(self, dates: Ints) -> Floats:
        """Of each row's breakpoints."""
        return QuadraticForms(self._moments, self._floors, dates).of(self._totals)

    def gain(self, points: Breakpoints) -> float:
        return float(self.gains(np.array([points]))[0])

    def with_one_more(self, others: Breakpoints) -> Floats:
        """The gain with a further break at each breakpoint; -inf where there is no room."""
        n_periods = self._sample.n_periods
        dates = further_dates(n_periods, others, self.shortest)
        gains = np.full(n_periods + 1, -np.inf)
        if len(dates):
            fixed = np.tile(np.array(others, np.intp), (len(dates), 1))
            gains[dates] = self.gains(np.column_stack([fixed, dates]))
        return gains

    def _polished(self, points: Breakpoints) -> Breakpoints:
        """Move one break at a time while that gains, since the listed dates may be thinned."""
        while True:
            start = points
            for point in start:
                others = tuple(own for own in points if own != point)
                gains = self.with_one_more(others)
                if gains.max() > gains[point] * (1 + _ROUNDING):
                    points = tuple(sorted((*others, int(gains.argmax()))))
            if points == start:
                return points

    def best(self, k: int) -> Breakpoints:
        if k not in self._best:
            n_periods, width = self._totals.shape
            dates = partitions(n_periods, k, self.shortest, _MOST_PARTITIONS, width)
            gains = self.gains(dates)
            earliest_best = np.argmax(gains >= gains.max() * (1 - _ROUNDING))
            starts = [tuple(dates[earliest_best].tolist())]
            fewer = self.best(k - 1)
            extended = self.with_one_more(fewer)
            if extended.max() > gains.max() * (1 + _ROUNDING):
                starts.append(tuple(sorted((*fewer, int(extended.argmax())))))
            self._best[k] = max(map(self._polished, starts), key=self.gain)
        return self._best[k]

    def is_gradual(self) -> bool:
        """Whether a straight trend in the coefficients gains more than the best single break."""
        rises = np.diff(self._sample.elapsed, prepend=0.0) / self._sample.elapsed[-1]
        moments = np.einsum("a,aibj,b->ij", rises, self._moments, rises)
        whitened = whitening(moments[None], self._floors)[0] @ (rises @ self._totals)
        return bool(whitened @ whitened > self.gain(self.best(1)) * (1 + _ROUNDING))
