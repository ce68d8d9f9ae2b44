"""The test for breaks."""

from dataclasses import dataclass, replace
from functools import partial

from ..._common.messages import warn
from ..._common.progress import one_bar
from ..._common.sample import Sample
from ..._common.types import Breakpoints, FirstStageRequests
from ..engine.draws.doubts import doubts_about
from ..engine.draws.pvalues import LEVELS, Verdict
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import (
    DegenerateError,
    check_dates,
    check_hypothesis,
    check_residuals,
    check_trim,
)
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.identification import check_identified, lengthening_if_needed
from ..engine.request.options import Options
from ..engine.request.workload import announced_tests, check_memory, is_slow_to_observe
from ..engine.statistics.limiting import limit_of
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem
from ..engine.statistics.testing import Outcome, observe, resample

# A test for one more break is linear in T, but dating all its breaks is quadratic. In
# longer samples that waits until the dates are asked for.
_LONGEST_DATED_AT_ONCE = 2_000


@dataclass(frozen=True, eq=False)
class BreakTest:
    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    outcome: Outcome
    breakpoints: Breakpoints | None  # of least SSR, or given; None until they are needed


def run_test(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    k: int,
    null: int,
    at: Breakpoints | None,
) -> BreakTest:
    k = check_hypothesis(k, null, at, options.functional)
    run = partial(_run_test, sample, rf_breaks=rf_breaks, k=k, null=null, at=at)
    if not at:
        return lengthening_if_needed(run, sample, options, k)
    check_dates(sample, "at", at)
    try:
        return run(options)
    except DegenerateError:
        check_identified(sample, at)  # which names the instruments, if they are at fault
        raise


def _run_test(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    k: int,
    null: int,
    at: Breakpoints | None,
) -> BreakTest:
    shortest = 0 if at else check_trim(sample, options.trim, k)
    hypothesis = Hypothesis(k - null, shortest, at=at)
    check_memory(sample, options, hypothesis)
    check_residuals(sample)
    with announced_tests(sample, options, [hypothesis]):
        problem = Problem(
            sample, choose_first_stage(sample, rf_breaks, options, at), options, shortest
        )
        show = options.progress if is_slow_to_observe(sample, options, hypothesis) else False
        with one_bar(1, "Statistic", show):
            outcome = observe(problem, k, null, at)
        is_deferred = null > 0 and sample.nobs > _LONGEST_DATED_AT_ONCE
        points = at
        if at is None and not is_deferred:
            points = problem.estimated_breakpoints(k)
        outcome = resample(problem, outcome)
    warn(*doubts_about(outcome, sample).values())
    return BreakTest(options, problem.first_stage, outcome, points)


def verdict_of(sample: Sample, test: BreakTest) -> Verdict:
    """By the draws, or without any by the limiting distribution."""
    outcome = test.outcome
    if outcome.draws is not None:
        return Verdict.by_draws(outcome.statistic, outcome.draws)
    limit = limit_of(sample, test.options, outcome)
    critical = [float(limit.isf(alpha)) for alpha in LEVELS]
    return Verdict(outcome.statistic, float(limit.sf(outcome.statistic)), critical, 0.0)


def with_dates(sample: Sample, test: BreakTest) -> BreakTest:
    if test.breakpoints is not None:
        return test
    problem = Problem(sample, test.first_stage, test.options)
    return replace(test, breakpoints=problem.estimated_breakpoints(test.outcome.k))
