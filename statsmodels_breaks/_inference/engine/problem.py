"""One test, from a sample with its first stage to the statistic and its draws."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._common.messages import plural
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats, Ints
from .bootstrap import Bootstrap, against_rejection
from .checks import explain_failure
from .dating import least_ssr
from .options import Options
from .sieve import Persistence
from .stages import Stages
from .statistic import Statistic
from .two_stage import FirstStage, fit_regimes, spans_of


@dataclass(frozen=True, eq=False)
class Outcome:
    """A test's numbers, with no labels."""

    k: int
    null: Breakpoints
    known_dates: bool
    statistic: float
    peak: Breakpoints
    splits: Ints | None
    path: Floats | None
    draws: Floats | None = None
    scheme: str | None = None
    explosive_root: float | None = None
    persistence: Persistence | None = None


class NoRoomError(ValueError):
    """No regime of the null model is long enough for one more break."""


class Problem:
    """A sample with its first stage and its shortest regime."""

    def __init__(self, sample: Sample, first: FirstStage, shortest: int, options: Options) -> None:
        self.sample, self.first, self.shortest, self.options = sample, first, shortest, options
        self.stages = Stages(sample, first.breakpoints)
        self._dated: dict[int, tuple[float, Breakpoints]] = {}

    def date(self, counts: range) -> None:
        """Find the least-SSR breakpoints for several counts at the cost of one."""
        rows, d = self.stages.sample_rows, self.sample.n_breaking
        found = least_ssr(rows, d, self.shortest, counts, self.options.progress)
        for k, (values, points) in found.items():
            self._dated[k] = self.checked(values, points)

    def least_ssr(self, k: int) -> tuple[float, Breakpoints]:
        if k == 0:
            return float(np.sum(self.stages.sample_rows[0, -1] ** 2)), ()
        if k not in self._dated:
            self.date(range(k, k + 1))
        return self._dated[k]

    def checked(self, values: Floats, points: Ints, shortest: int = 0) -> tuple[float, Breakpoints]:
        """The sample's value and breakpoints, or the reason why it has none."""
        breakpoints = tuple(points[0].tolist())
        if not np.isfinite(values[0]):
            fitted = self.first.fitted
            raise explain_failure(self.sample, fitted, breakpoints, shortest or self.shortest)
        return float(values[0]), breakpoints

    def statistic(self, k: int, null: Breakpoints = (), at: Breakpoints | None = None) -> Statistic:
        return Statistic.of(self.sample, self.options, self.shortest, k, null, at)

    def bootstrap(self, breakpoints: Breakpoints, stages: Stages) -> Bootstrap:
        return Bootstrap(fit_regimes(self.sample, self.first, breakpoints), stages, self.options)

    def observe(self, k: int, null: int = 0, at: Breakpoints | None = None) -> Outcome:
        """The sample's statistic."""
        null_points = self.least_ssr(null)[1]
        statistic = self.statistic(k, null_points, at)
        margins = statistic.margins()
        if null and not margins:
            longest = max(b - a for a, b in spans_of(null_points, self.sample.nobs))
            raise NoRoomError(
                f"The test cannot be made: with {plural(null, 'break')} the longest regime has "
                f"{longest} observations, too few to split. Use at most trim={longest // 2}."
            )
        with np.errstate(all="ignore"):
            found = statistic(self._stages_under(null_points).sample_rows)
        shortest = min(margins.values()) if null else self.shortest
        value, peak = self.checked(found.values, found.peaks, shortest)
        path = None if found.paths is None else found.paths[0]
        return Outcome(k, null_points, at is not None, value, peak, found.splits, path)

    def resample(self, outcome: Outcome, **how: Any) -> Outcome:
        """The outcome with its draws, if the options ask for any."""
        if self.options.bootstrap is None:
            return outcome
        at = outcome.peak if outcome.known_dates else None
        statistic = self.statistic(outcome.k, outcome.null, at)
        bootstrap = self.bootstrap(outcome.null, self._stages_under(outcome.null))
        draws = bootstrap.draw(
            lambda rows: against_rejection(statistic(rows).values), statistic.workload(), **how
        )
        return replace(
            outcome,
            draws=draws,
            scheme=bootstrap.scheme,
            explosive_root=bootstrap.explosive_root,
            persistence=bootstrap.persistence,
        )

    def _stages_under(self, null: Breakpoints) -> Stages:
        return Stages(self.sample, self.first.breakpoints, null) if null else self.stages
