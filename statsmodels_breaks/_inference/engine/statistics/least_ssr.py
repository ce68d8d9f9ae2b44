"""The fits of a sample with its first stage, and their breakpoints of least SSR."""

from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...._common.linalg import independent_columns, projection
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ..fit.candidates import Candidates
from ..fit.dating import least_ssr
from ..fit.joined import fit_joined
from ..fit.kinks import Solution, joined_dates
from ..fit.stages import Stages
from ..fit.sweeps import fit_splits
from ..fit.two_stage import FirstStageChoice, RegimeFit, estimator_for, fit_first_stage, fit_regimes
from ..request.checks import check_rank, explain_failure
from ..request.options import Options, shortest_regime
from ..request.regimes import edges_of
from ..request.trend import Kinds, require_line


def dating_regressions(fit: RegimeFit) -> tuple[Sample, Sample]:
    """From an IV fit, with its regimes' mean slopes: a valid regression, and a sharp one.

    The valid one has the fitted regressors, and y without the first stage's errors. The sharp one
    has the observed regressors, and y without the part of its error that those errors explain
    (Perron and Yamamoto, 2015). It may date a break, but must not decide whether there is one.
    """
    ols = fit.sample.without_instruments()
    fitted = fit.first.fitted
    errors = fit.first.residuals
    valid_y = ols.y - errors @ fit.second.coefficients[:, fit.sample.endogenous].mean(axis=0)
    explained = projection(errors[:, independent_columns(errors)], fit.residuals)
    valid = replace(ols, y=valid_y, exog=fitted, instrument=fitted)
    return valid, replace(ols, y=ols.y - explained)


Self = TypeVar("Self", bound="LeastSsrSearch")


class LeastSsrSearch:
    """A sample with its first stage and options. Each fit and each search is made once."""

    def __init__(
        self,
        sample: Sample,
        first_stage: tuple[FirstStageChoice, ...],
        options: Options,
        shortest: int | None = None,
        step: int = 1,
        kinds: Kinds = (),
    ) -> None:
        self.kinds = kinds  # where the breaks move the lines only so; there are no tests of those
        self.step = step  # of the grid on which several breaks are sought
        self.sample = sample
        self.first_stage = first_stage
        self.options = options
        self.shortest = shortest_regime(options.trim, sample.nobs) if shortest is None else shortest
        self.first = fit_first_stage(sample, tuple(choice.breakpoints for choice in first_stage))
        if first_stage:
            check_rank(sample, self.first.fitted, ())
        self._stages: dict[Breakpoints, Stages] = {}
        self._dated: dict[int, Solution] = {}
        self.estimator = estimator_for(sample, options.estimator)
        self._regressions: dict[Breakpoints, list[Any]] = {}

    def stages(self, null: Breakpoints = ()) -> Stages:
        if null not in self._stages:
            self._stages[null] = Stages(self.sample, self.first.breakpoints, null, self.estimator)
        return self._stages[null]

    def candidates(self) -> Candidates:
        ols = replace(self.sample, exog=self.first.fitted)
        return Candidates(ols, require_line(self.sample), self.shortest)

    def fit(self, breakpoints: Breakpoints) -> RegimeFit:
        fit_tied = partial(fit_regimes, self.sample, self.first, breakpoints, self.estimator)
        kinds = self.kinds[: len(breakpoints)]
        if kinds:
            return fit_joined(self.sample, breakpoints, kinds, True, fit_tied)
        return fit_tied(None)

    def by_ols(self: Self, points: Breakpoints = ()) -> list[Self]:
        """For "iv": the regression that its tests search, and the one that dates more sharply.

        Their slopes are those of the fit with breaks at ``points``.
        """
        if points not in self._regressions:
            self._regressions[points] = [
                type(self)(sample, (), self.options, self.shortest, self.step, self.kinds)
                for sample in dating_regressions(self.fit(points))
            ]
        return self._regressions[points]

    @property
    def searched(self: Self) -> Self:
        """The least-squares regression in which the tests look for breaks."""
        if self.estimator == "2sls":
            return self
        valid, _ = self.by_ols()
        return valid

    def search_counts(self, counts: range) -> None:
        """Find the least-SSR breakpoints for several counts at the cost of one."""
        if self.kinds:
            self._dated |= {k: joined_dates(self.searched.candidates(), k) for k in counts}
            return
        if self.step > 1:  # each count builds on the one before
            counts = range(1, counts.stop)
        rows = self.stages().sample_rows
        found = least_ssr(rows, self.shortest, counts, self.options.progress, self.step)
        for k, (values, points) in found.items():
            solution = Solution(*self.checked(values, points))
            if self.step > 1:
                fewer = self._dated[k - 1].points if k > 1 else ()
                solution = self.searched.refined(solution, fewer)
            self._dated[k] = solution

    def ssr_by_date(self, points: Breakpoints, which: int) -> tuple[Ints, Floats]:
        """One break's dates between its neighbours, and the SSR at each."""
        others = points[:which] + points[which + 1 :]
        rows = Stages(self.sample, self.first.breakpoints, others).sample_rows
        splits, ssr, _ = fit_splits(rows, edges_of(others, self.sample.nobs), which, self.shortest)
        return splits, ssr[0]

    def _with_one_more(self, points: Breakpoints) -> Solution:
        """The SSR is infinite where no regime has room."""
        rows = Stages(self.sample, self.first.breakpoints, points).sample_rows
        edges = edges_of(points, self.sample.nobs)
        best = Solution(np.inf, points)
        for regime in np.flatnonzero(np.diff(edges) >= 2 * self.shortest).tolist():
            splits, (ssr,), _ = fit_splits(rows, edges, regime, self.shortest)
            place = np.argmin(np.nan_to_num(ssr, nan=np.inf))
            if ssr[place] < best.ssr:
                best = Solution(float(ssr[place]), tuple(sorted((*points, int(splits[place])))))
        return best

    def refined(self, on_the_grid: Solution, fewer: Breakpoints) -> Solution:
        """The better of two starts: the grid's dates, and those of one break fewer with one more.

        The grid may spend two breaks on a large one between its dates, and then neither can move.
        """
        best = self._settled(*on_the_grid)
        if fewer:
            added = self._with_one_more(fewer)
            if np.isfinite(added.ssr) and added.points != best.points:
                best = min(best, self._settled(*added), key=lambda own: own.ssr)
        return best

    def _settled(self, least: float, points: Breakpoints) -> Solution:
        """Move each break to its best date in turn, until none moves."""
        which = 0
        settled = 0
        while settled < len(points):
            splits, ssr = self.ssr_by_date(points, which)
            best = int(np.argmin(np.nan_to_num(ssr, nan=np.inf)))
            settled = settled + 1
            if ssr[best] < least and splits[best] != points[which]:
                points = (*points[:which], int(splits[best]), *points[which + 1 :])
                least = float(ssr[best])
                settled = 1
            which = (which + 1) % len(points)
        return Solution(least, points)

    def least_ssr(self, k: int) -> Solution:
        if k == 0:
            return Solution(float(np.sum(self.stages().sample_rows.residuals ** 2)), ())
        if k not in self._dated:
            self.search_counts(range(k, k + 1))
        return self._dated[k]

    def checked(self, values: Floats, points: Ints, shortest: int = 0) -> tuple[float, Breakpoints]:
        """The sample's value and breakpoints, or the reason why it has none."""
        breakpoints = tuple(points[0].tolist())
        if not np.isfinite(values[0]):
            fitted = self.first.fitted
            raise explain_failure(self.sample, fitted, breakpoints, shortest or self.shortest)
        return float(values[0]), breakpoints
