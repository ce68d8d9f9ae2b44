"""The test by entity: a score test whose draws flip the signs of whole clusters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._common.blas import one_blas_thread
from ..._common.interruption import interruptibly
from ..._common.parallel import map_batches
from ..._common.progress import progress_of_draws
from ..._common.types import Breakpoints, Floats, Ints
from ..engine.draws.pvalues import p_value
from ..engine.draws.weights import weight_source
from ..engine.request.options import Options
from .algebra import product, squares
from .partitions import QuadraticForms, further_dates, partitions
from .restricted import RestrictedFit

# Beyond so many clusters, their sum under random signs is drawn from the normal.
MOST_SIGNS = 2_000
_MOST_PARTITIONS = 5_000
_NUMBERS_A_BATCH = 1_000_000
# Scores are rounding error below these shares of the residuals' variance, and of y's.
_OF_RESIDUALS = 1e-13
_OF_Y = 1e-24


@dataclass(frozen=True, eq=False)
class EntityTest:
    statistic: float
    draws: Floats
    peak: Breakpoints  # the dates that are added to the null's
    splits: Ints | None  # where one break is added: its breakpoints
    path: Floats | None  # and the statistic at each

    @property
    def pvalue(self) -> float:
        return p_value(self.statistic, self.draws)

    def check_was_made(self) -> "EntityTest":
        if not self.draws.any():
            raise ValueError(
                "The test cannot be made: at no date that it tried do the breaking regressors vary "
                "on both sides, in more than one cluster. For a policy that began late, use a "
                "smaller trim, or a date after its start."
            )
        return self


def _symmetric_root(covariance: Floats) -> Floats:
    """It is unique, so a seed gives the same draws on every machine."""
    scales = np.sqrt(covariance.diagonal())
    divisors = np.where(scales > 0, scales, 1.0)
    correlation = covariance / np.outer(divisors, divisors)
    values, vectors = interruptibly(10 * len(scales) ** 3, lambda _: np.linalg.eigh(correlation))
    return product(vectors * np.sqrt(np.maximum(values, 0.0)), vectors.T) * scales


class Scores:
    """The clusters' scores for a step at each date, under one null hypothesis."""

    def __init__(self, fit: RestrictedFit) -> None:
        self.fit = fit
        self.by_cluster = fit.step_scores()
        self.totals = self.by_cluster.sum(axis=0)
        grid = fit.grid
        noise = _OF_RESIDUALS * np.sum(fit.residuals**2) + _OF_Y * np.sum(grid.y**2)
        self.floors = squares(grid.fitted.may_break) * noise / grid.sample.nobs

    @property
    def _flat(self) -> Floats:
        return self.by_cluster.reshape(len(self.by_cluster), -1)

    @cached_property
    def _covariance(self) -> Floats:
        return product(self._flat.T, self._flat)

    @cached_property
    def _terms(self) -> Floats:
        """Rows whose sum under random weights is a draw of the totals."""
        if len(self._flat) > max(MOST_SIGNS, self.totals.size):
            return _symmetric_root(self._covariance)
        return self._flat

    def draw(
        self, statistic: Callable[[Floats], Floats], size: int, options: Options, stream: int
    ) -> Floats:
        """A ``statistic`` of flat totals, one row a draw. It needs ``size`` numbers for each."""
        terms = self._terms
        if len(self.by_cluster) > MOST_SIGNS:
            options = replace(options, law="normal")
        with one_blas_thread():
            return map_batches(
                lambda weights: statistic(product(weights, terms)),
                weight_source(options, len(terms), (stream,)),
                options.reps,
                max(_NUMBERS_A_BATCH // (size + sum(terms.shape)), 1),
                n_jobs=options.n_jobs,
                progress=progress_of_draws(options.reps, "Bootstrap", options.progress),
            )

    def _test(self, dates: Ints, is_search: bool, options: Options) -> EntityTest:
        covariance = self._covariance.reshape(*self.totals.shape, *self.totals.shape)
        forms = QuadraticForms(covariance, self.floors, dates)
        values = forms.of(self.totals)
        draws = self.draw(
            lambda totals: forms.of_many(totals).max(axis=0),
            forms.size,
            options,
            stream=len(self.fit.points),
        )
        has_path = is_search and dates.shape[1] == 1
        return EntityTest(
            statistic=float(values.max()),
            draws=draws,
            peak=tuple(dates[values.argmax()].tolist()),
            splits=dates[:, 0] if has_path else None,
            path=values if has_path else None,
        )

    def test_at(self, points: Breakpoints, options: Options) -> EntityTest:
        return self._test(np.array([points]), False, options)

    def test_against(self, k: int, shortest: int, options: Options) -> EntityTest:
        """No break against k."""
        n_periods, width = self.totals.shape
        return self._test(
            partitions(n_periods, k, shortest, _MOST_PARTITIONS, width), True, options
        )

    def test_one_more(self, shortest: int, options: Options) -> EntityTest | None:
        """None if no regime has room for it."""
        dates = further_dates(len(self.totals), self.fit.points, shortest)
        return self._test(dates[:, None], True, options) if len(dates) else None
