"""Limiting distributions, simulated on demand from a fixed seed and kept beside the kernels."""

import itertools
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from scipy import stats

from ...._common.parallel import map_batches
from ...._common.progress import Progress
from ...._common.sample import Sample
from ...._common.types import Floats
from ...._kernels.brownian import limit_paths, limit_suprema
from ...._kernels.jit import DIGEST
from ...._kernels.lanes import LANES
from ...._kernels.normals import NormalStream
from ..request.options import Options, floor_share, trim_share
from .statistic import summarise_path
from .testing import Outcome

# Bai and Perron's grid: a finer one gives larger suprema than the published values.
STEPS = 1000
REPLICATIONS = 20_000


class Key(NamedTuple):
    dimension: int
    breaks: int
    shortest: int
    functional: str


_known: dict[Key, Floats] = {}


def _simulate(d: int, counts: range, shortest: int, options: Options) -> Floats:
    """Draws from the limits of the Wald statistic, a column a count. All share their walks."""
    normals = NormalStream(0)

    def work(steps: Floats) -> Floats:
        if options.functional == "sup":
            return limit_suprema(steps, counts[0], counts[-1], shortest)
        return summarise_path(limit_paths(steps, shortest).T, options.functional)[:, None]

    return map_batches(
        work,
        lambda _: normals.take(STEPS, d, LANES),
        REPLICATIONS,
        LANES,
        n_jobs=options.n_jobs,
        progress=Progress(REPLICATIONS, "Limiting distribution", options.progress),
    )


def _file(key: Key) -> Path | None:
    folder = limit_suprema.cache_folder
    name = "_".join(map(str, (*key, STEPS, REPLICATIONS)))
    return None if folder is None else folder / f"limit_{DIGEST}_{name}.npz"


def _recalled(key: Key) -> Floats | None:
    file = None if key in _known else _file(key)
    if file is not None:
        with suppress(Exception), np.load(file) as archive:  # absent, or its checksum fails
            _known[key] = archive["draws"]
    return _known.get(key)


def _remember(key: Key, draws: Floats) -> None:
    _known[key] = draws
    file = _file(key)
    if file:
        with suppress(OSError):
            np.savez(file, draws=draws)


def limit_draws(sample: Sample, options: Options, counts: range) -> Floats:
    """Joint draws from the limits of 0 against each count, on the statistic's own scale."""
    d = sample.n_breaking
    shortest = max(floor_share(trim_share(options.trim, sample.nobs), STEPS), 1)
    keys = {k: Key(d, k, min(shortest, STEPS // (k + 1)), options.functional) for k in counts}
    unknown = [k for k, key in keys.items() if _recalled(key) is None]
    for own_shortest, group in itertools.groupby(unknown, lambda k: keys[k].shortest):
        wanted = list(group)
        together = range(wanted[0], wanted[-1] + 1)
        for k, draws in zip(together, _simulate(d, together, own_shortest, options).T, strict=True):
            _remember(keys[k], draws)
    per_break = {"wald": 0, "bai-perron": 1, "f": 0 if options.functional == "exp" else d}
    scale = per_break[options.statistic]
    return np.column_stack([_known[key] / (k * scale or 1) for k, key in keys.items()])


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
        draws = limit_draws(sample, options, range(added, added + 1))[:, 0]
        return SearchLimit(draws, len(outcome.null) + 1)
    restrictions = added * sample.n_breaking
    if options.statistic == "f":  # Chow's F distribution has the same limit
        return stats.f(restrictions, sample.nobs - len(sample.exog_names) - restrictions)
    return stats.chi2(restrictions, scale=1.0 if options.statistic == "wald" else 1 / added)
