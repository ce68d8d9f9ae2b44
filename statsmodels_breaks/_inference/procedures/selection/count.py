"""How many breaks: sequential tests, information criteria, and double maximum tests."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...._common.arguments import Method
from ...._common.limits import THREADS_TABLE_BYTES
from ...._common.messages import warn
from ...._common.sample import Sample
from ...._common.tolerances import ROUNDING
from ...._common.types import Breakpoints, FirstStageRequests, Floats
from ...engine.draws.doubts import doubts_about
from ...engine.draws.drawn import Drawn
from ...engine.fit.criteria import CRITERIA, information_criteria
from ...engine.fit.two_stage import FirstStageChoice
from ...engine.request import checks
from ...engine.request.hypothesis import Hypothesis
from ...engine.request.identification import lengthening_if_needed, lull_of_the_instruments
from ...engine.request.options import Options, shortest_regime
from ...engine.request.workload import announced_tests, check_memory, draw_bytes, is_brief
from ...engine.statistics.limiting import limit_of
from ...engine.statistics.pretest import choose_first_stage
from ...engine.statistics.problem import Problem
from ...engine.statistics.testing import NoRoomError, Outcome, observe, resample
from .double_max import DoubleMax, Figures, double_max, figures_of

# Up to this length a summary makes the draws of UDmax unasked.
LONGEST_WITH_MAXIMA = 400


@dataclass(frozen=True, eq=False)
class Selection:
    """All that is known of each count of breaks, from 0 on."""

    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    method: Method
    alpha: float
    asked: int  # max_breaks, before it was lowered to what fits
    ssr: Floats
    partitions: tuple[Breakpoints, ...]
    criteria: dict[str, Floats]
    steps: tuple[Outcome | None, ...]  # l against l + 1; None where that cannot be made
    left_out: dict[str, str]  # the reason, by test, other than a lack of room
    # These are made when first needed.
    limits: tuple[Figures, ...] | None = None  # the steps' figures without a bootstrap
    double_max: DoubleMax | None = None
    is_complete: bool = False
    chosen: Breakpoints | None = None  # by an analysis, in place of the sequential tests

    @cached_property
    def maxima(self) -> dict[str, Figures]:
        return self.double_max.tests(self.options, self.alpha) if self.double_max else {}

    def sequential_tests(self) -> list[Figures]:
        if self.limits is not None:
            return list(self.limits)
        return [
            figures_of(step.statistic, step.draws, self.alpha) if step else (np.nan,) * 3
            for step in self.steps
        ]

    def count(self, method: Method) -> int:
        if method in CRITERIA:
            return int(np.argmin(self.criteria[method]))
        if self.chosen is not None:
            return len(self.chosen)
        start = 0
        if self.options.counts_from_udmax and self.double_max:
            if self.maxima["UDmax"][1] > self.alpha:
                return 0
            start = self.double_max.likeliest(self.options)
        for null, (_, pvalue, _) in enumerate(self.sequential_tests()[start:], start):
            if not pvalue <= self.alpha:
                return null
        return len(self.steps)

    @property
    def breakpoints(self) -> Breakpoints:
        return self.chosen or self.partitions[self.count(self.method)]

    @property
    def decisive(self) -> Outcome | None:
        """The test of the last chosen break, or of the first where none was chosen."""
        return self.steps[max(len(self.breakpoints) - 1, 0)]

    def warnings(self, sample: Sample) -> dict[str, str]:
        found = {}
        if self.double_max:
            made = np.isfinite(self.double_max.statistics)
            found = doubts_about(Drawn(draws=self.double_max.draws[:, made]), sample)
        for step in filter(None, reversed(self.steps)):
            found |= doubts_about(step, sample)
        return found


def _step(problem: Problem, null: int, left_out: dict[str, str]) -> Outcome | None:
    try:
        return resample(problem, observe(problem, null + 1, null))
    except checks.DegenerateError as error:
        left_out[f"{null} against {null + 1}"] = str(error)
    except NoRoomError:
        pass
    return None


def _dated(problem: Problem, most: int, left_out: dict[str, str]) -> int:
    """The largest count that can be dated. Only several breaks need inner segments."""
    try:
        problem.search_counts(range(1, most + 1))
    except checks.DegenerateError as error:
        problem.search_counts(range(1, 2))
        left_out["more than one break"] = str(error)
        return 1
    return most


def with_limits(sample: Sample, selection: Selection) -> Selection:
    if selection.options.bootstrap is not None or selection.limits is not None:
        return selection

    def figures(step: Outcome | None) -> Figures:
        if step is None:
            return (np.nan,) * 3
        limit = limit_of(sample, selection.options, step)
        return step.statistic, limit.sf(step.statistic), limit.isf(selection.alpha)

    return replace(selection, limits=tuple(map(figures, selection.steps)))


def completes_quickly(sample: Sample, selection: Selection) -> bool:
    options = selection.options
    most = len(selection.steps)
    longest = LONGEST_WITH_MAXIMA * (1 if options.bootstrap else 5)  # one search, not one a draw
    hypothesis = Hypothesis(most, shortest_regime(options.trim, sample.nobs))
    if (most > 1 and sample.nobs > longest) or not is_brief(sample, options, hypothesis):
        return False
    return draw_bytes(sample, options, hypothesis, fewest=2) <= THREADS_TABLE_BYTES


def completed(problem: Problem, selection: Selection) -> Selection:
    """With the tests of no break against each count, whose time is quadratic in T."""
    if selection.is_complete:
        return selection
    most = len(selection.steps)
    left_out = dict(selection.left_out)
    hypothesis = Hypothesis(most, problem.shortest)
    check_memory(problem.sample, problem.options, hypothesis, fewest=2)
    with announced_tests(problem.sample, problem.options, [hypothesis], is_a_count=True):
        maxima = double_max(problem, most, left_out)
    selection = with_limits(problem.sample, selection)
    return replace(selection, double_max=maxima, left_out=left_out, is_complete=True)


def tabulate(
    problem: Problem, asked: int, most: int, method: Method, alpha: float, left_out: dict[str, str]
) -> Selection:
    """The fit, the criteria and the test of one more, for each count."""
    sample = problem.sample
    ssr = [problem.least_ssr(k).ssr for k in range(most + 1)]
    constants = len(sample.exog_names) - sample.n_breaking
    above_rounding = np.maximum(ssr, ROUNDING * (sample.y @ sample.y))
    return Selection(
        options=problem.options,
        first_stage=problem.first_stage,
        method=method,
        alpha=alpha,
        asked=asked,
        ssr=np.array(ssr),
        partitions=tuple(map(problem.estimated_breakpoints, range(most + 1))),
        criteria=information_criteria(above_rounding, sample.nobs, sample.n_breaking, constants),
        steps=tuple(_step(problem, null, left_out) for null in range(most)),
        left_out=left_out,
    )


def select(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    asked: int,
    method: Method,
    alpha: float,
) -> Selection:
    if method == "sequential":
        checks.check_can_reject(options, alpha)
    run = partial(_select, sample, rf_breaks=rf_breaks, asked=asked, method=method, alpha=alpha)
    two_fit = 3 * lull_of_the_instruments(sample).anywhere <= sample.nobs
    return lengthening_if_needed(run, sample, options, 2 if asked > 1 and two_fit else 1)


def _select(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    asked: int,
    method: Method,
    alpha: float,
) -> Selection:
    shortest = checks.check_trim(sample, options.trim, 1, "max_breaks")
    most = min(asked, checks.most_breaks(sample, shortest))
    checks.check_search_size(sample, most, "max_breaks")
    needs_udmax = method == "sequential" and options.counts_from_udmax
    check_memory(sample, options, Hypothesis(most if needs_udmax else 1, shortest), fewest=2)
    hypotheses = [Hypothesis(1, shortest)] * most
    if needs_udmax:
        hypotheses.append(Hypothesis(most, shortest))
    checks.check_residuals(sample)
    with announced_tests(sample, options, hypotheses, is_a_count=True):
        problem = Problem(sample, choose_first_stage(sample, rf_breaks, options), options)
        left_out: dict[str, str] = {}
        most = _dated(problem, most, left_out)
        selection = tabulate(problem, asked, most, method, alpha, left_out)
        if needs_udmax:
            selection = completed(problem, selection)
        elif method == "sequential":
            selection = with_limits(sample, selection)
    warn(*selection.warnings(sample).values())
    return selection
