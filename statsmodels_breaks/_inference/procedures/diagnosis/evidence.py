"""The evidence on which cautions rest. It is gathered only when they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from ...._common.linalg import leverages
from ...._common.tolerances import FULL_LEVERAGE
from ...._common.types import Breakpoints
from ...engine.fit.blocks import Strength, weak_instruments
from ...engine.fit.criteria import information_criteria
from ...engine.fit.rows import Rows
from ...engine.fit.sweeps import fit_splits
from ...engine.fit.two_stage import RegimeFit
from ...engine.request.checks import DegenerateError
from ...engine.request.hypothesis import Hypothesis
from ...engine.request.options import robust_options
from ...engine.request.regimes import edges_of, spans_of
from ...engine.request.workload import check_memory, is_brief
from ...engine.statistics.error_sizes import instrumented_residuals
from ...engine.statistics.pretest import breaks_beyond_the_pretest
from ...engine.statistics.problem import Problem
from ...engine.statistics.serial import serial_correlation_pvalue, with_further_breaks
from ...engine.statistics.testing import NoRoomError, Outcome, observe, resample
from .residuals import ResidualSigns, persistent_feedback, residual_signs

# Leverages that are high for one observation, and for each of two.
HIGH_LEVERAGE = 0.5
_PAIRED = 0.35
# In short regimes all leverages are high, so these must also be such a multiple of the mean.
_TIMES_THE_MEAN = 2.0
# Among fewer residuals, two often make up half of the SSR by chance.
_FEWEST_RESIDUALS = 50
# Up to these lengths a summary runs the robust test unasked.
LONGEST_ROBUST = 5_000
LONGEST_ROBUST_SEVERAL = 400
# A caution needs only a rough p-value.
_FEW_DRAWS = 99
# Noise often keeps the date of a break beyond the edge a little inside it.
_NEAR_THE_EDGE = 1.1
# Many dates beyond the edge are tried, so the level is strict.
_HELD_LEVEL = 0.001


def dominant_rows(fit: RegimeFit) -> list[int]:
    """The rows of high leverage in their regime, or the two that carry half of the SSR."""
    sample = fit.sample
    found = []
    for start, stop in spans_of(fit.second.breakpoints, sample.nobs):
        own = leverages(fit.first.fitted[start:stop, sample.breaking])
        if sample.is_partial:  # a nonbreaking dummy takes its observation out
            own[leverages(fit.second.design)[start:stop] > 1 - FULL_LEVERAGE] = 0.0
        floor = _TIMES_THE_MEAN * sample.n_breaking / (stop - start)
        top = np.argsort(own)[:-3:-1]
        if own[top[-1]] > max(_PAIRED, floor):
            found += (start + top).tolist()
        elif own[top[0]] > max(HIGH_LEVERAGE, min(floor, 0.95)):
            found.append(start + int(top[0]))
    squares = fit.noise**2
    top = np.argsort(squares)[-2:]
    if sample.nobs >= _FEWEST_RESIDUALS and 2 * squares[top].sum() > squares.sum():
        found += top[8 * squares[top] > squares.sum()].tolist()
    return sorted(set(found))


@dataclass(frozen=True, eq=False)
class Diagnosis:
    serial_pvalue: float
    dominant: list[int]  # rows
    at_edge: list[int]  # breakpoints that trim holds back
    weak: list[Strength]
    crowded: list[str]  # the regressors whose first stage breaks more often than was allowed
    bic_breaks: int  # the count that BIC reaches by adding to the alternative's
    signs: ResidualSigns
    feedback: list[str]
    noise_ratio: float  # the variance of the tested residuals over that of the structural ones


@dataclass(frozen=True, eq=False)
class Robust:
    """A hypothesis tested again under HAC, or the reason why it cannot be."""

    outcome: Outcome | None
    reason: str = ""


def _at_edge(problem: Problem, points: Breakpoints, slack: float) -> list[int]:
    lengths = np.diff(edges_of(points, problem.sample.nobs))
    held = np.minimum(lengths[:-1], lengths[1:]) <= slack * problem.shortest
    return np.array(points, int)[held].tolist()


def _gain_beyond_the_end(problem: Problem, others: Breakpoints, regime: int, point: int) -> float:
    """The largest Wald statistic, under one variance, of a split from ``point`` outward."""
    sample = problem.sample
    rows = problem.stages(others).sample_rows
    rows = Rows.of(rows.breaking, rows.residuals, rows.residuals)
    margin = min(2 * sample.n_breaking + 1, problem.shortest)
    splits, (ssr,), _ = fit_splits(rows, edges_of(others, sample.nobs), regime, margin)
    outer = splits <= point if 2 * point < sample.nobs else splits >= point
    least = np.fmin.reduce(ssr[outer], initial=np.inf)
    freedom = sample.nobs - (len(others) + 2) * sample.n_breaking
    return float((rows.ssr()[0] / least - 1) * freedom)


def held_at_an_end(problem: Problem, partitions: Sequence[Breakpoints]) -> list[int]:
    """The dates of any count that sit at an end's limit, where the fit there asks for a break.

    Most partitions with many breaks touch a limit by chance, hence the second condition.
    """
    nobs = problem.sample.nobs
    found = set()
    critical = chdtri(problem.sample.n_breaking, _HELD_LEVEL)
    for points in filter(None, partitions):
        first = points[0], points[1:], 0, points[0]
        last = points[-1], points[:-1], len(points) - 1, nobs - points[-1]
        for point, others, regime, length in (first, last):
            with np.errstate(all="ignore"):
                is_near = length <= _NEAR_THE_EDGE * problem.shortest
                if is_near and _gain_beyond_the_end(problem, others, regime, point) > critical:
                    found.add(point)
    return sorted(found)


def _bic_breaks(problem: Problem, points: Breakpoints) -> int:
    sample = problem.sample
    further = with_further_breaks(problem, points, max(problem.shortest, sample.n_breaking + 1))
    ssr = np.full(len(further) + 1, problem.least_ssr(0).ssr)
    ssr[-1] = problem.stages(further).sample_rows.ssr()[0]
    bic = information_criteria(ssr, sample.nobs, sample.n_breaking, 0)["bic"]
    return len(further) if bic[-1] < bic[0] else 0


def _noise_ratio(fit: RegimeFit) -> float:
    return float(np.sum(fit.noise**2) / np.sum(instrumented_residuals(fit) ** 2))


def diagnose(
    problem: Problem,
    points: Breakpoints,
    peak: Breakpoints,
    estimated: bool,
    null: Breakpoints = (),
) -> Diagnosis:
    """For a verdict with these dates, whose statistic peaks at ``peak``."""
    sample = problem.sample
    options = problem.options
    partitions = dict.fromkeys([points, peak])
    names = sample.endogenous_names
    edges = {*_at_edge(problem, points, _NEAR_THE_EDGE), *_at_edge(problem, peak, 1.0)}
    with np.errstate(all="ignore"):  # a regime may be fitted exactly
        return Diagnosis(
            serial_pvalue=1.0
            if options.cov_type == "HAC"
            else serial_correlation_pvalue(problem, points),
            dominant=sorted({row for own in partitions for row in dominant_rows(problem.fit(own))}),
            at_edge=sorted(edges) if estimated else [],
            weak=weak_instruments(sample, problem.first, options.maxlags),
            crowded=[name for i, name in enumerate(names) if breaks_beyond_the_pretest(problem, i)],
            bic_breaks=_bic_breaks(problem, points),
            signs=residual_signs(problem, points),
            feedback=persistent_feedback(problem, null),
            noise_ratio=_noise_ratio(problem.fit(points)),
        )


def robust_is_quick(problem: Problem, outcome: Outcome) -> bool:
    sample = problem.sample
    hypothesis = Hypothesis(outcome.k, problem.shortest, outcome.null, outcome.at)
    linear = outcome.known_dates or hypothesis.adds_one
    if sample.nobs > (LONGEST_ROBUST if linear else LONGEST_ROBUST_SEVERAL):
        return False
    return is_brief(sample, robust_options(problem.options, sample.nobs), hypothesis)


def retest_robustly(problem: Problem, outcome: Outcome) -> Robust:
    problem = problem.under(robust_options(problem.options, problem.sample.nobs))
    try:
        hypothesis = Hypothesis(outcome.k, problem.shortest, outcome.null, outcome.at)
        check_memory(problem.sample, problem.options, hypothesis)
        observed = observe(problem, outcome.k, len(outcome.null), outcome.at)
        return Robust(resample(problem, observed, label="Robust test"))
    except ValueError as error:
        return Robust(None, str(error))


def pvalue_without_sieve(problem: Problem, k: int, null: int, at: Breakpoints | None) -> float:
    """The same statistic against draws with independent errors: what persistence costs."""
    reps = min(problem.options.draws, _FEW_DRAWS)
    problem = problem.under(replace(problem.options, order=0, reps=reps, given_weights=None))
    return resample(problem, observe(problem, k, null, at)).pvalue or 1.0


def rejects_one_more(problem: Problem, k: int) -> bool:
    """Whether the HAC test of k breaks against one more rejects, on few draws."""
    options = problem.options
    if options.cov_type != "HAC":
        options = robust_options(options, problem.sample.nobs)
    problem = problem.under(replace(options, functional="sup", reps=_FEW_DRAWS, given_weights=None))
    try:
        return resample(problem, observe(problem, k + 1, k), level=0.05).rejects(0.05)
    except (NoRoomError, DegenerateError):
        return False
