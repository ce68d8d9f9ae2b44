"""The test by period: does a lasting shift stand out from the swings of the periods' slopes?"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._common.messages import collected_warnings
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats, Ints
from ..engine.request.checks import DegenerateError
from ..engine.request.options import Options, robust_options
from ..engine.request.regimes import spans_of
from ..engine.statistics.problem import Problem
from ..engine.statistics.testing import observe, resample
from .algebra import NEGLIGIBLE, Span, cross
from .checks import FEWEST_PERIODS
from .dating import Dating
from .grid import Grid
from .partitions import partitions
from .restricted import RestrictedFit
from .short_series import short_pvalue

_FEWEST_FOR_SIEVE = 12
# One period alone is a swing, and no lasting shift.
_SHORTEST = 2
_MOST_PARTITIONS = 1_000
_STEPS_OF_THE_PRODUCT = 200
_STREAM = 20_000
_ROUNDING = 1e-24
# Breaks that gain this share of the SSR would swamp the scores of the other coefficients.
# With a lower share, persistent errors in a few entities would pass for such breaks.
_DOMINANT = 2 / 3


@dataclass(frozen=True, eq=False)
class _Series:
    """One coefficient in one regime. Its slope in a period is the score over the size."""

    periods: Ints  # those in which its regressor varies
    scores: Floats
    sizes: Floats


class _Test(NamedTuple):
    series: _Series
    k: int
    at: Breakpoints | None = None


def _own_parts(grid: Grid) -> Floats:
    """Each breaking regressor's deviations, cleared of the other regressors'."""
    fitted = grid.fitted
    constant = grid.sample.constant
    is_centred = grid.sample.has_time_effects or constant is not None
    columns = np.array(
        [
            grid.deviations(column) if is_centred and j != constant else column
            for j, column in enumerate(fitted.values)
        ]
    )
    gram = cross(columns, columns)
    inverse = Span.of(gram, gram.diagonal()).inverse(gram)
    pivots = np.where(inverse.diagonal() > 0, inverse.diagonal(), 1.0)
    return np.tensordot((inverse / pivots[:, None])[fitted.breaking], columns, 1)


class PeriodTests:
    """Each p-value is the least over coefficients and regimes, times their number; or NaN."""

    def __init__(self, stable: RestrictedFit, dating: Dating, options: Options) -> None:
        self._grid = stable.grid
        self._stable = stable
        self._dating = dating
        self._shortest = max(dating.shortest, _SHORTEST)
        self._options = options

    @cached_property
    def _parts(self) -> Floats:
        return _own_parts(self._grid)

    @cached_property
    def _sizes(self) -> Floats:
        return np.einsum("cit,cit->ct", self._parts, self._parts)

    def _scores(self, fit: RestrictedFit) -> Floats:
        return np.einsum("cit,it->ct", self._parts, fit.residuals)

    def _scores_without_breaks(self, alternative: Breakpoints) -> Floats:
        """A large break leaks into the effects and the other slopes, as noise that grows with it.

        Then each coefficient's scores are those with the breaks fitted, and its own put back.
        """
        if self._dating.gain(alternative) < _DOMINANT * np.sum(self._stable.residuals**2):
            return self._scores(self._stable)
        fit = RestrictedFit(self._grid, alternative)
        has_passed = np.arange(self._grid.sample.n_periods) >= np.array(alternative)[:, None]
        return self._scores(fit) + self._sizes * (fit.changes.T @ has_passed)

    def _series(self, scores: Floats, null: Breakpoints = ()) -> list[_Series]:
        sizes = self._sizes
        rounding = _ROUNDING * np.sum(self._grid.y**2)
        found = []
        for start, stop in spans_of(null, sizes.shape[1]):
            for size, score in zip(sizes, scores, strict=True):
                periods = start + np.flatnonzero(size[start:stop] > NEGLIGIBLE * size.max())
                if len(periods) < FEWEST_PERIODS:
                    continue
                if np.ptp(score[periods] / size[periods]) ** 2 * size.max() > rounding:
                    found.append(_Series(periods, score[periods], size[periods]))
        return found

    def _as_sample(self, series: _Series) -> Sample:
        outline = self._grid.sample.outline
        roots = np.sqrt(series.sizes)
        column = (roots / roots.mean())[:, None]
        return Sample(
            y=series.scores / roots,
            exog=column,
            instrument=column,
            y_name="score",
            exog_names=("size",),
            instrument_names=("size",),
            instrument_of=(0,),
            time=outline.time[series.periods],
            periods=outline.periods[series.periods],
        )

    def _pvalue(self, test: _Test, reps: int, stream: tuple[int, ...], level: float) -> float:
        series, k, at = test
        length = len(series.periods)
        if length < _FEWEST_FOR_SIEVE:
            if at is None:
                dates = partitions(length, k, self._shortest, _MOST_PARTITIONS, 1)
            else:
                dates = np.array([at])
            seed = np.random.SeedSequence(self._options.seed, spawn_key=stream)
            slopes = series.scores / series.sizes
            return short_pvalue(slopes, dates, reps, np.random.default_rng(seed))
        options = replace(robust_options(self._options, length), reps=reps, bootstrap="wf")
        try:
            with collected_warnings():  # they would speak of a series that the user never saw
                problem = Problem(self._as_sample(series), (), options, self._shortest)
                outcome = resample(problem, observe(problem, k, at=at), stream, level=level)
        except DegenerateError:
            return np.nan
        return np.nan if outcome.pvalue is None else outcome.pvalue

    def _least(self, tests: list[_Test], null: int = 0, level: float = 1.0) -> float:
        # More draws, or the product of many tests could never be small.
        asked = self._options.reps
        reps = max(asked, min(asked + 1, _STEPS_OF_THE_PRODUCT) * len(tests) - 1)
        each_level = level / len(tests) if tests and level < 1 else 1.0
        pvalues = [
            self._pvalue(test, reps, (_STREAM, null, test.k, number), each_level)
            for number, test in enumerate(tests)
        ]
        made = [pvalue for pvalue in pvalues if not np.isnan(pvalue)]
        return min(min(made) * len(made), 1.0) if made else np.nan

    def _search(self, scores: Floats, null: Breakpoints, k: int, level: float = 1.0) -> float:
        series = self._series(scores, null)
        long_enough = [own for own in series if len(own.periods) >= (k + 1) * self._shortest]
        return self._least([_Test(own, k) for own in long_enough], len(null), level)

    def against(self, k: int, level: float = 1.0) -> float:
        """No break against k. The draws stop once the p-value is sure to exceed ``level``."""
        if (k + 1) * self._shortest > self._grid.sample.n_periods:
            return np.nan
        return self._search(self._scores_without_breaks(self._dating.best(k)), (), k, level)

    def one_more(self, fit: RestrictedFit) -> float:
        """A break within some regime of the fit."""
        return self._search(self._scores(fit), fit.points, 1)

    def at(self, points: Breakpoints) -> float:
        tests = []
        for series in self._series(self._scores_without_breaks(points)):
            own = tuple(np.searchsorted(series.periods, points).tolist())
            if np.diff([0, *own, len(series.periods)]).min() >= _SHORTEST:
                tests.append(_Test(series, len(own), own))
        return self._least(tests)
