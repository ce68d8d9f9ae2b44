"""Limiting distributions, simulated on demand from a fixed seed."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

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


@lru_cache(maxsize=64)
def _simulate(d: int, k: int, shortest: int, functional: str) -> Floats:
    """Draws from the limit of the Wald statistic of 0 against k. All counts share their walks."""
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

    return map_batches(
        work,
        lambda size: generator.standard_normal((STEPS, d, LANES)),
        REPLICATIONS,
        LANES,
        n_jobs=-1,
        progress=Progress(REPLICATIONS, "Limiting distribution", None),
    )


def limit_draws(sample: Sample, options: Options, counts: range) -> Floats:
    """Joint draws from the limits of 0 against each count, on the statistic's own scale."""
    d, columns = sample.n_breaking, []
    for k in counts:
        shortest = floor_share(trim_share(options.trim, sample.nobs), STEPS)
        divisors = {"wald": 1, "bai-perron": k, "f": 1 if options.functional == "exp" else k * d}
        walds = _simulate(d, k, min(max(shortest, 1), STEPS // (k + 1)), options.functional)
        columns.append(walds / divisors[options.statistic])
    return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class SearchLimit:
    """The limit of a statistic with unknown dates.

    Against one more break, each of ``regimes`` regimes gives an independent copy of the
    one-break limit, trimmed by its own length as in Bai and Perron's tables.
    """

    draws: Floats
    regimes: int

    def sf(self, statistic: float) -> float:
        return float(1 - (np.sum(self.draws < statistic) / (REPLICATIONS + 1)) ** self.regimes)

    def isf(self, level: float) -> float:
        return float(np.quantile(self.draws, (1 - level) ** (1 / self.regimes)))


class Limit(Protocol):
    def sf(self, statistic: float) -> float: ...

    def isf(self, level: float) -> float: ...


def limit_of(sample: Sample, options: Options, outcome: Outcome) -> Limit:
    """The limiting distribution of a test's statistic, where the first stage is stable."""
    added = outcome.k - len(outcome.null)
    if not outcome.known_dates:
        return SearchLimit(
            limit_draws(sample, options, range(added, added + 1))[:, 0], len(outcome.null) + 1
        )
    restrictions = added * sample.n_breaking
    if options.statistic == "f":  # Chow's F distribution has the same limit
        return stats.f(restrictions, sample.nobs - len(sample.exog_names) - restrictions)
    return stats.chi2(restrictions, scale=1.0 if options.statistic == "wald" else 1 / added)
