"""Whether one equation's coefficients changed, how often and when."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.trend import JOINED, Kind, Kinds, Line
from ..engine.statistics.profile import DateProfile, date_profiles
from .record import Finding, Grade, Settings
from .score import DATE_PENALTY, Scores
from .search import widest_search
from .two_tests import TwoTests, against_no_break, both_find_one_more, count_of_largest_f
from .yearly import yearly_breaks

# A p-value within this multiple of alpha is too near to it to be called no evidence.
NEAR_ALPHA = 3
_EVERYTHING: Kind = ("kink", "jump", "others")
Item = TypeVar("Item")


def _kinds(sample: Sample, line: Line | None, only_kinks: bool) -> Kinds:
    """What a break may move. Another regressor has a mean, so the level moves with it."""
    if line is None:
        return (_EVERYTHING,)
    kinds: Kinds = (("kink",), ("jump",), ("kink", "jump"))
    with_others: Kinds = (("jump", "others"), _EVERYTHING)
    if only_kinks:
        kinds = kinds[:1]
        with_others = (JOINED,)
    return kinds + with_others if sample.n_breaking > 2 else kinds


class Equation:
    """A regression under analysis. Its tests and its scores are made once, when first needed."""

    def __init__(
        self,
        sample: Sample,
        first_stage: tuple[FirstStageChoice, ...],
        settings: Settings,
        line: Line | None = None,
        stream: tuple[int, ...] = (0,),
    ) -> None:
        self.sample = sample
        self.line = line
        self._settings = settings
        self._stream = stream
        self._search = widest_search(sample, first_stage, settings.options, settings.max_breaks)
        self.problem = self._search.problem

    @cached_property
    def _tests(self) -> TwoTests:
        return against_no_break(self._search, self._settings.alpha, self._stream)

    @cached_property
    def scores(self) -> Scores:
        kinds = _kinds(self.sample, self.line, self._settings.joined is True)
        problem = self.problem
        counts = self._search.counts
        partitions = [problem.least_ssr(k).points for k in counts]
        return Scores(problem.searched.sample, self.line, kinds, problem.shortest, partitions)

    @cached_property
    def is_clear(self) -> bool:
        """No bootstrap holds its level under a unit root, so then the breaks must also fit well."""
        if self.scores.has_unit_root:
            points = self.problem.estimated_breakpoints(count_of_largest_f(self._search))
            gain = self.scores.gain_at(points, _EVERYTHING)
            if gain <= DATE_PENALTY * len(points) or self.scores.is_gradual:
                return False
        return self._tests.pvalue <= self._settings.alpha

    @property
    def _verdict(self) -> Grade:
        if self.is_clear:
            return "clear"
        if self._tests.pvalue <= NEAR_ALPHA * self._settings.alpha:
            return "possible"
        # The score rests on GLS, which lagged instruments do not bear.
        scores_well = not self.sample.endogenous and self.scores.with_breaks.score > 0
        return "possible" if scores_well else "none"

    def _counted_by_the_tests(self) -> Breakpoints:
        k = count_of_largest_f(self._search)
        most = self._search.counts[-1]
        while k < most and both_find_one_more(self.problem, k, self._settings.alpha, self._stream):
            k += 1
        return self.problem.estimated_breakpoints(k)

    @property
    def _takes_the_scores_dates(self) -> bool:
        """Instruments have sharper dates of their own, which know nothing of kinks."""
        return bool(self.line or not (self.is_clear or self.sample.endogenous))

    @cached_property
    def _breakpoints(self) -> Breakpoints:
        if self._verdict == "none":
            return ()
        if self._takes_the_scores_dates:
            return self.scores.with_breaks.points
        if self.is_clear:
            return self._counted_by_the_tests()
        return self.problem.estimated_breakpoints(count_of_largest_f(self._search))

    @cached_property
    def _yearly(self) -> Breakpoints:
        return yearly_breaks(self.sample, self.problem.fit(()).residuals, self._breakpoints)

    def _without_the_yearly(self, by_break: Sequence[Item]) -> tuple[Item, ...]:
        pairs = zip(self._breakpoints, by_break, strict=True)
        return tuple(item for point, item in pairs if point not in self._yearly)

    @cached_property
    def finding(self) -> Finding:
        tests = self._tests
        scores = self.scores
        verdict = self._verdict
        points = self._without_the_yearly(self._breakpoints)
        if self._yearly:  # the tests may have seen nothing else
            verdict = "possible" if points else "none"
        has_kinds = bool(points and self.line)
        return Finding(
            verdict=verdict,
            f_pvalue=tests.f_pvalue,
            wald_pvalue=tests.wald_pvalue,
            breakpoints=points,
            shortest=self.problem.shortest,
            obstacle=self._search.obstacle,
            double_max=tests.double_max,
            explosive_root=tests.bootstrap.explosive_root,
            persistence=tests.bootstrap.persistence,
            answering=tests.bootstrap.answering,
            has_unit_root=scores.has_unit_root,
            kinds=self._without_the_yearly(scores.with_breaks.kinds) if has_kinds else (),
            likeliest=scores.likeliest,
            root=scores.stable.root,
            yearly=self._yearly,
        )

    def profiles(self) -> tuple[DateProfile, ...]:
        points = self._breakpoints
        if points and self._takes_the_scores_dates:
            return self._without_the_yearly(self.scores.profiles())
        profiles = date_profiles(self.problem.dating_regression(len(points)), points, hac=True)
        return self._without_the_yearly(profiles)
