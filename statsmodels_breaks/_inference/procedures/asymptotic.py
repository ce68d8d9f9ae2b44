"""Limiting distributions, simulated on demand from a fixed seed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from ..._common.parallel import Progress, map_batches
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._kernels.brownian import limit_suprema
from ..._kernels.lanes import LANES
from ..engine.options import Options, floor_share, trim_share
from ..engine.problem import Outcome
from ..engine.statistic import summarise_path

# Bai and Perron's grid: a finer one gives larger suprema than the published values.
STEPS = 1000
REPLICATIONS = 20_000


@lru_cache(maxsize=32)
def _simulate(d: int, k: int, shortest: int, functional: str) -> Floats:
    """Sorted draws from the limit of the Wald statistic of 0 against k breaks."""
    generator = np.random.default_rng(0)
    dates = np.arange(shortest, STEPS - shortest + 1)
    shares = (dates / STEPS)[:, None, None]

    def work(steps: Floats) -> Floats:
        walks = np.zeros((STEPS + 1, d, LANES))
        np.cumsum(steps, axis=0, out=walks[1:])
        if k > 1:
            return limit_suprema(walks, k, shortest).copy()
        bridges = walks[dates] - shares * walks[-1]
        walds = np.sum(bridges**2 / (STEPS * shares * (1 - shares)), axis=1)
        return summarise_path(walds.T, functional)

    return np.sort(
        map_batches(
            work,
            lambda size: generator.standard_normal((STEPS, d, LANES)),
            REPLICATIONS,
            LANES,
            n_jobs=-1,
            progress=Progress(REPLICATIONS, "Limiting distribution", None),
        )
    )


@dataclass(frozen=True)
class SearchLimit:
    """The limit of a statistic with unknown dates: the Wald one's over ``divisor``.

    Against one more break, each of ``regimes`` regimes gives an independent copy of the
    one-break limit, trimmed by its own length as in Bai and Perron's tables.
    """

    d: int
    added: int
    regimes: int
    trim: float
    functional: str
    divisor: float

    def _draws(self) -> Floats:
        shortest = min(max(floor_share(self.trim, STEPS), 1), STEPS // (self.added + 1))
        return _simulate(self.d, self.added, shortest, self.functional) / self.divisor

    def sf(self, statistic: float) -> float:
        below = np.searchsorted(self._draws(), statistic) / (REPLICATIONS + 1)
        return float(1 - below**self.regimes)

    def isf(self, level: float) -> float:
        return float(np.quantile(self._draws(), (1 - level) ** (1 / self.regimes)))


def limit_of(
    sample: Sample, options: Options, outcome: Outcome
) -> "SearchLimit | stats.rv_continuous":
    """The limiting distribution of a test's statistic, where the first stage is stable."""
    d, is_wald = sample.n_breaking, options.statistic == "wald"
    added = outcome.k - len(outcome.null)
    if outcome.known_dates:  # Chow's F distribution has the same limit
        freedom = sample.nobs - len(sample.exog_names) - added * d
        return stats.chi2(added * d) if is_wald else stats.f(added * d, freedom)
    divisor = 1 if is_wald or options.functional == "exp" else added * d
    trim = trim_share(options.trim, sample.nobs)
    return SearchLimit(d, added, len(outcome.null) + 1, trim, options.functional, divisor)
