"""Whether one equation's coefficients changed, how often and when."""

from functools import cached_property

from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.trend import JOINED, Kind, Kinds, Line
from ..engine.statistics.profile import DateProfile, date_profiles
from .record import Finding, Grade, Settings
from .score import DATE_PENALTY, Scores
from .search import widest_search
from .two_tests import TwoTests, against_no_break, both_find_one_more, count_of_largest_f

# A p-value within this multiple of alpha is too near to it to be called no evidence.
_NEAR_ALPHA = 3
_EVERYTHING: Kind = ("kink", "jump", "others")


def _kinds(sample: Sample, line: Line | None, only_kinks: bool) -> Kinds:
    """What a break may move. Another regressor has a mean, so the level moves with it."""
    if line is None:
        return (_EVERYTHING,)
    kinds: Kinds = (("kink",), ("jump",), ("kink", "jump"))
    with_others: Kinds = (("jump", "others"), _EVERYTHING)
    if only_kinks:
        kinds, with_others = kinds[:1], (JOINED,)
    return kinds + with_others * (sample.n_breaking > 2)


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
        self.sample, self.line, self._settings, self._stream = sample, line, settings, stream
        self._search = widest_search(sample, first_stage, settings.options, settings.max_breaks)
        self.problem = self._search.problem

    @cached_property
    def _tests(self) -> TwoTests:
        return against_no_break(self._search, self._settings.alpha, self._stream)

    @cached_property
    def scores(self) -> Scores:
        kinds = _kinds(self.sample, self.line, self._settings.joined is True)
        problem, counts = self.problem, self._search.counts
        partitions = [problem.least_ssr(k)[1] for k in counts]
        return Scores(problem.searched.sample, self.line, kinds, problem.shortest, partitions)

    @cached_property
    def is_clear(self) -> bool:
        """No bootstrap holds its level under a unit root, so then the breaks must also fit well."""
        if self.scores.has_unit_root:
            points = self.problem.dates(count_of_largest_f(self._search))
            gain = self.scores.gain_at(points, _EVERYTHING)
            if gain <= DATE_PENALTY * len(points) or self.scores.is_gradual:
                return False
        return self._tests.pvalue <= self._settings.alpha

    @property
    def _verdict(self) -> Grade:
        if self.is_clear:
            return "clear"
        is_near = self._tests.pvalue <= _NEAR_ALPHA * self._settings.alpha
        return "possible" if is_near or self.scores.with_breaks.score > 0 else "none"

    def _counted_by_the_tests(self) -> Breakpoints:
        k, most = count_of_largest_f(self._search), self._search.counts[-1]
        while k < most and both_find_one_more(self.problem, k, self._settings.alpha, self._stream):
            k += 1
        return self.problem.dates(k)

    @property
    def _takes_the_scores_dates(self) -> bool:
        """Instruments have sharper dates of their own, which know nothing of kinks."""
        return bool(self.line or not (self.is_clear or self.sample.endogenous))

    def _breakpoints(self) -> Breakpoints:
        if self._verdict == "none":
            return ()
        points = self.scores.with_breaks.points
        if self._takes_the_scores_dates:
            return points
        return self._counted_by_the_tests() if self.is_clear else self.problem.dates(len(points))

    @cached_property
    def finding(self) -> Finding:
        tests, scores, points = self._tests, self.scores, self._breakpoints()
        return Finding(
            self._verdict,
            tests.f_pvalue,
            tests.wald_pvalue,
            points,
            self.problem.shortest,
            self._search.obstacle,
            tests.double_max,
            tests.bootstrap.explosive_root,
            tests.bootstrap.persistence,
            tests.bootstrap.joined,
            scores.has_unit_root,
            scores.with_breaks.kinds if points and self.line else (),
            scores.likeliest,
            scores.stable.root,
        )

    def profiles(self) -> tuple[DateProfile, ...]:
        points = self.finding.breakpoints
        if points and self._takes_the_scores_dates:
            return self.scores.profiles()
        return date_profiles(self.problem.dating(len(points)), points, hac=True)
