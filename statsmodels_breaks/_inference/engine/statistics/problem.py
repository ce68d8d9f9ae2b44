"""One test, from a sample with its first stage to the statistic and its draws."""

import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...._common.linalg import independent_columns, projection
from ...._common.messages import plural
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ..draws.bootstrap import Bootstrap
from ..draws.drawn import Drawn
from ..draws.pvalues import against_rejection, p_value
from ..fit.candidates import Candidates
from ..fit.dating import least_ssr
from ..fit.joined import fit_joined
from ..fit.kinks import joined_dates
from ..fit.stages import Stages
from ..fit.sweeps import fit_splits
from ..fit.two_stage import FirstStageChoice, RegimeFit, estimator_for, fit_first_stage, fit_regimes
from ..request.checks import DegenerateError, check_rank, explain_failure
from ..request.hypothesis import Hypothesis
from ..request.options import Options, shortest_regime
from ..request.regimes import edges_of, spans_of
from ..request.trend import Kinds, require_line
from ..request.workload import Workload, draw_bytes
from .profile import date_profiles
from .statistic import evaluate

# A change in the endogeneity misleads the sharp regression, so its date must lie in the
# valid one's set at this level.
GUARD_LEVEL = 0.01


def dating_regressions(null: RegimeFit) -> tuple[Sample, Sample]:
    """From an IV fit without breaks: a valid regression, and a sharp one.

    The valid one has the fitted regressors, and y without the first stage's errors. The sharp one
    has the observed regressors, and y without the part of its error that those errors explain
    (Perron and Yamamoto, 2015). It may date a break, but must not decide whether there is one.
    """
    ols, fitted, errors = null.sample.without_instruments(), null.first.fitted, null.first.residuals
    valid_y = np.sum(fitted * null.second.coefficients, axis=1) + null.residuals
    explained = projection(errors[:, independent_columns(errors)], null.residuals)
    valid = replace(ols, y=valid_y, exog=fitted, instrument=fitted)
    return valid, replace(ols, y=ols.y - explained)


@dataclass(frozen=True, eq=False)
class Outcome(Drawn):
    """A test's numbers, with no labels."""

    k: int
    null: Breakpoints
    known_dates: bool
    statistic: float
    peak: Breakpoints
    splits: Ints | None
    path: Floats | None

    @property
    def at(self) -> Breakpoints | None:
        return self.peak if self.known_dates else None

    @property
    def pvalue(self) -> float | None:
        return None if self.draws is None else p_value(self.statistic, self.draws)

    def rejects(self, alpha: float) -> bool:
        return self.pvalue is not None and self.pvalue <= alpha


class NoRoomError(ValueError):
    """No regime of the null model is long enough for one more break."""


class Problem:
    """A sample with its first stage and options. Each fit is made once."""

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
        self.sample, self.first_stage, self.options = sample, first_stage, options
        self.shortest = shortest_regime(options.trim, sample.nobs) if shortest is None else shortest
        self.first = fit_first_stage(sample, tuple(choice.breakpoints for choice in first_stage))
        if first_stage:
            check_rank(sample, self.first.fitted, ())
        self._stages: dict[Breakpoints, Stages] = {}
        self._dated: dict[int, tuple[float, Breakpoints]] = {}
        self._estimated: dict[int, Breakpoints] = {}
        self.estimator = estimator_for(sample, options.estimator)
        self._regressions: list[Problem] = []

    def under(self, options: Options) -> "Problem":
        """The same fits, for other options with the same trim."""
        problem = copy.copy(self)
        problem.options = options
        return problem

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

    def bootstrap(self, breakpoints: Breakpoints) -> Bootstrap:
        return Bootstrap(self.fit(breakpoints), self.stages(breakpoints), self.options)

    def workload(self, hypothesis: Hypothesis, fewest: int = 0) -> Workload:
        return Workload.of(draw_bytes(self.sample, self.options, hypothesis, fewest))

    def _by_ols(self) -> list["Problem"]:
        """For "iv": the regression that its tests search, and the one that dates more sharply."""
        if not self._regressions:
            self._regressions += [
                Problem(sample, (), self.options, self.shortest, self.step, self.kinds)
                for sample in dating_regressions(self.fit(()))
            ]
        return self._regressions

    @property
    def searched(self) -> "Problem":
        """The least-squares regression in which the tests look for breaks."""
        return self._by_ols()[0] if self.estimator == "iv" else self

    def dating(self, k: int) -> "Problem":
        """The regression whose least SSR gives the dates of k breaks, and their sets."""
        if self.estimator == "2sls" or k == 0:
            return self.searched
        valid, sharp = self._by_ols()
        profiles = date_profiles(valid, self.least_ssr(k)[1], hac=True)
        try:
            pairs = zip(profiles, sharp.least_ssr(k)[1], strict=True)
        except DegenerateError:
            return valid
        return sharp if all(own.covers(point, GUARD_LEVEL) for own, point in pairs) else valid

    def dates(self, k: int) -> Breakpoints:
        """The estimated breakpoints of k breaks."""
        if k not in self._estimated:
            self._estimated[k] = self.dating(k).least_ssr(k)[1]
        return self._estimated[k]

    def date(self, counts: range) -> None:
        """Find the least-SSR breakpoints for several counts at the cost of one."""
        if self.kinds:
            self._dated |= {k: joined_dates(self.searched.candidates(), k) for k in counts}
            return
        rows = self.stages().sample_rows
        found = least_ssr(rows, self.shortest, counts, self.options.progress, self.step)
        for k, (values, points) in found.items():
            self._dated[k] = self.checked(values, points)
            if self.step > 1:
                self._dated[k] = self.searched.off_the_grid(*self._dated[k])

    def profile(self, points: Breakpoints, which: int) -> tuple[Ints, Floats]:
        """One break's dates between its neighbours, and the SSR at each."""
        others = points[:which] + points[which + 1 :]
        rows = Stages(self.sample, self.first.breakpoints, others).sample_rows
        splits, ssr, _ = fit_splits(rows, edges_of(others, self.sample.nobs), which, self.shortest)
        return splits, ssr[0]

    def off_the_grid(self, least: float, points: Breakpoints) -> tuple[float, Breakpoints]:
        """Move each break to its best date in turn, until none moves."""
        which, settled = 0, 0
        while settled < len(points):
            splits, ssr = self.profile(points, which)
            best, settled = int(np.argmin(np.nan_to_num(ssr, nan=np.inf))), settled + 1
            if ssr[best] < least and splits[best] != points[which]:
                points = (*points[:which], int(splits[best]), *points[which + 1 :])
                least, settled = float(ssr[best]), 1
            which = (which + 1) % len(points)
        return least, points

    def least_ssr(self, k: int) -> tuple[float, Breakpoints]:
        if k == 0:
            return float(np.sum(self.stages().sample_rows.residuals ** 2)), ()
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

    def observe(self, k: int, null: int = 0, at: Breakpoints | None = None) -> Outcome:
        """The sample's statistic."""
        sample, points = self.sample, self.dates(null)
        hypothesis = Hypothesis(k, self.shortest, points, at)
        margins = hypothesis.margins(sample.nobs, sample.n_breaking, self.options)
        if null and not margins:
            longest = max(b - a for a, b in spans_of(points, sample.nobs))
            raise NoRoomError(
                f"The test cannot be made: with {plural(null, 'break')} the longest regime has "
                f"{longest} observations, too few to split. Use at most trim={longest // 2}."
            )
        found = evaluate(self.stages(points).sample_rows, hypothesis, self.options)
        shortest = min(margins.values()) if null else self.shortest
        value, peak = self.checked(found.values, found.peaks, shortest)
        path = None if found.paths is None else found.paths[0]
        return Outcome(k, points, at is not None, value, peak, found.splits, path)

    def resample(
        self,
        outcome: Outcome,
        stream: tuple[int, ...] = (0,),
        label: str = "Bootstrap",
        level: float = 1.0,
    ) -> Outcome:
        """The outcome with its draws, if any. They stop once it cannot reject at ``level``."""
        if self.options.bootstrap is None:
            return outcome
        hypothesis = Hypothesis(outcome.k, self.shortest, outcome.null, outcome.at)
        bootstrap, reached = self.bootstrap(outcome.null), 0

        def settled(draws: Floats) -> bool:
            nonlocal reached
            reached += int((draws >= outcome.statistic).sum())
            return reached > level * (self.options.draws + 1)

        draws = bootstrap.draw(
            lambda rows: against_rejection(evaluate(rows, hypothesis, self.options).values),
            self.workload(hypothesis),
            stream,
            label,
            settled if level < 1 else None,
        )
        return bootstrap.recorded(outcome, draws)
