"""The search of local projections over the dates."""

from functools import partial

import numpy as np

from ...._common.progress import Progress
from ...._common.types import Floats, Ints
from ...engine.draws.pvalues import p_value
from ...engine.request.options import Options
from .dates import comparable, thinned
from .leads import Leads
from .scores import draw_largest, scores_at

_TIE = 1e-8
_LEAST_SHARE = 0.1


class Search:
    """The test over a grid of the admissible dates, and the date that fits best."""

    def __init__(self, leads: Leads, fitted: Floats, admissible: Ints, options: Options) -> None:
        self._scores_at = partial(scores_at, leads, fitted)
        self._admissible = admissible
        self._shocks = fitted[0]
        self.points = thinned(admissible)
        self.path = np.empty(len(self.points))
        self._fits = np.empty(len(self.points))
        terms = np.empty((len(self.points), *leads.y.shape))
        with Progress(len(self.points), "Dates", options.progress) as progress:
            for i, point in enumerate(self.points):
                t_values, terms[i], self._fits[i] = self._scores_at(point)
                self.path[i] = np.abs(t_values).max()
                progress.advance(1)
        self.draws = draw_largest(terms.reshape(-1, terms.shape[-1]), options)

    def date(self, alpha: float) -> int:
        """Without a change the date only describes the sample, so both sides must have shocks."""
        if p_value(self.path.max(), self.draws) > alpha:
            fits = self._fits * comparable(self.points, self._shocks, _LEAST_SHARE)
            return int(self.points[_first_best(fits)])
        best = _first_best(self._fits)
        first, last = self.points[np.clip([best - 1, best + 1], 0, len(self.points) - 1)]
        nearby = thinned(self._admissible[(self._admissible >= first) & (self._admissible <= last)])
        return int(nearby[_first_best(np.array([self._scores_at(b).fit for b in nearby]))])


def _first_best(fits: Floats) -> int:
    """Dates with no shock between them can tie, and rounding must not choose among those."""
    return int(np.argmax(fits >= fits.max() * (1 - _TIE)))
