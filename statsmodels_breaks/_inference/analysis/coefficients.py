"""Whether one equation's coefficients changed, and how often: two tests on the same draws.

F has power, but with instruments or too few lags it rejects too often. The blended Wald statistic
fails on other data than F does. A change is clear only where both reject.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..._common.types import Breakpoints, Floats
from ..engine.draws.bootstrap import Bootstrap, against_rejection, p_value
from ..engine.draws.sieve import Persistence
from ..engine.fit.criteria import information_criteria
from ..engine.fit.rows import Rows
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.options import Options
from ..engine.statistics.blend import blend_at
from ..engine.statistics.problem import Problem
from ..engine.statistics.statistic import against_each, evaluate, f_statistic
from ..procedures.diagnosis.residuals import largest_root, residual_signs
from ..procedures.selection.double_max import DoubleMax
from .search import Search

Grade = Literal["clear", "possible", "none"]
# The test without the sieve only tells "possible" from "none", which so many draws in the tail do.
_TAIL_DRAWS = 10
# After as many, a p-value of this many times alpha will not come down to it.
_FAR_FROM_ALPHA = 4
# Breaks fitted to a random walk leave a T (1 - root) below, and a share of the SSR above, these.
_STILL_NEAR_UNITY, _UNEXPLAINED = 40, 0.05


@dataclass(frozen=True, eq=False)
class Finding:
    verdict: Grade
    f_pvalue: float  # of WDmax, with the sieve
    wald_pvalue: float
    breakpoints: Breakpoints  # none where the verdict is "none"
    shortest: int
    obstacle: str
    double_max: DoubleMax
    explosive_root: float | None
    persistence: Persistence | None
    joined: tuple[int, ...]
    wanders: bool  # whether the errors may have a unit root, even with the breaks

    @property
    def pvalue(self) -> float:
        return max(self.f_pvalue, self.wald_pvalue)

    @property
    def most(self) -> int:
        return len(self.double_max.statistics)


def _as_wald(options: Options) -> Options:
    return replace(options, statistic="wald")


def _bootstrap(problem: Problem, null: Breakpoints) -> Bootstrap:
    """The system's; or with fixed regressors, where that would explode."""
    bootstrap = problem.bootstrap(null)
    if bootstrap.explosive_root is None:
        return bootstrap
    return problem.under(replace(problem.options, bootstrap="wf")).bootstrap(null)


def _statistics(search: Search, k: int | None, rows: Rows) -> Floats:
    """Each count's sup-F; with ``k``, also the blend at that count's dates of least SSR."""
    problem = search.problem
    found = against_each(rows, problem.shortest, search.counts, problem.options, problem.step)
    columns = [own.values for own in found.values()]
    if k is not None:
        blend = blend_at(rows, found[k].breakpoints, problem.options.maxlags)
        columns.append(np.where(np.isfinite(found[k].values), blend, np.nan))
    return np.where(rows.usable[:, None], np.column_stack(columns), np.nan)


def _draws(
    search: Search,
    problem: Problem,
    k: int | None,
    stream: tuple[int, ...],
    enough: Callable[[Floats], bool] | None = None,
) -> tuple[Bootstrap, Floats]:
    bootstrap = _bootstrap(problem, ())
    workload = problem.workload(Hypothesis(search.counts[-1], problem.shortest))
    return bootstrap, against_rejection(
        bootstrap.draw(lambda rows: _statistics(search, k, rows), workload, stream, enough=enough)
    )


def _far_from_rejecting(fs: Floats, options: Options, alpha: float) -> Callable[[Floats], bool]:
    batches = []

    def is_far(batch: Floats) -> bool:
        batches.append(against_rejection(batch[:, :-1]))
        so_far = DoubleMax(fs, np.vstack(batches))
        return (
            sum(map(len, batches)) * alpha >= _TAIL_DRAWS
            and so_far.tests(options, alpha)["WDmax"][1] > _FAR_FROM_ALPHA * alpha
        )

    return is_far


def _rejects_one_more(
    problem: Problem, k: int, tests: list[Options], alpha: float, stream: tuple[int, ...]
) -> bool:
    """Whether all the tests do. The draws stop once one of them cannot."""
    sample, null = problem.sample, problem.dates(k)
    hypothesis = Hypothesis(k + 1, problem.shortest, null)
    if not hypothesis.margins(sample.nobs, sample.n_breaking, problem.options):
        return False

    def statistics(rows: Rows) -> Floats:
        return np.column_stack([evaluate(rows, hypothesis, own).values for own in tests])

    (observed,) = statistics(problem.stages(null).sample_rows)
    # A test that cannot be computed, as Wald's on a weekday that is always zero, has no say.
    tests = [own for own, value in zip(tests, observed, strict=True) if np.isfinite(value)]
    observed, reached = observed[np.isfinite(observed)], np.ones(len(tests))
    if not tests:
        return False

    def settled(draws: Floats) -> bool:
        reached[:] += np.sum(against_rejection(draws) >= observed, axis=0)
        return bool(reached.max() > alpha * (problem.options.draws + 1))

    workload = problem.under(tests[-1]).workload(hypothesis)
    draws = _bootstrap(problem, null).draw(statistics, workload, (*stream, k), enough=settled)
    return not settled(draws[:0])


def _bic_falls(problem: Problem, k: int) -> bool:
    ssr, sample = np.array([problem.least_ssr(own)[0] for own in (k, k + 1)]), problem.sample
    return bool(information_criteria(ssr, sample.nobs, sample.n_breaking, 0)["bic"].argmin())


def _likeliest(search: Search) -> int:
    """The count whose F is largest."""
    problem, values = search.problem, []
    for k in search.counts:
        ssr, points = problem.least_ssr(k)
        value = f_statistic(problem.stages().sample_rows, np.array([ssr]), k)
        values.append(problem.checked(value, np.array([points]))[0])
    return 1 + int(np.argmax(values))


def _wanders(problem: Problem, points: Breakpoints) -> bool:
    """No bootstrap holds its level under a unit root, so then only a huge break is clear."""
    residuals, null = problem.fit(points).residuals, problem.fit(()).residuals
    return bool(
        residuals @ residuals > _UNEXPLAINED * (null @ null)
        and len(residuals) * (1 - largest_root(residuals)) < _STILL_NEAR_UNITY
        and residual_signs(problem, points).unit_root is not None
    )


def examine(
    search: Search, alpha: float, stream: tuple[int, ...], *, may_stop: bool = False
) -> Finding:
    """``may_stop`` trades the precision of a large p-value for time."""
    problem, options = search.problem, search.problem.options
    with np.errstate(all="ignore"):
        k = _likeliest(search)
        *fs, wald = _statistics(search, k, problem.stages().sample_rows)[0]
    problem.checked(np.array([wald]), np.array([problem.least_ssr(k)[1]]))
    enough = _far_from_rejecting(np.array(fs), options, alpha) if may_stop else None
    bootstrap, draws = _draws(search, problem, k, stream, enough)
    double_max = DoubleMax(np.array(fs), draws[:, :-1])
    f_pvalue = double_max.tests(options, alpha)["WDmax"][1]
    wald_pvalue = p_value(wald, draws[:, -1])
    verdict: Grade = "possible"
    tests = [options]
    if max(f_pvalue, wald_pvalue) <= alpha:
        verdict, tests = "clear", [options, _as_wald(options)]
    elif f_pvalue > alpha:
        reps = min(options.reps, math.ceil(_TAIL_DRAWS / alpha) - 1)
        problem = problem.under(replace(options, order=0, reps=reps))
        plain = DoubleMax(np.array(fs), _draws(search, problem, None, stream)[1])
        verdict = "possible" if plain.tests(options, alpha)["WDmax"][1] <= alpha else "none"
    while verdict != "none" and k < search.counts[-1]:
        if verdict == "possible" and not _bic_falls(problem, k):
            break  # tests that may be misled by persistence would go on adding breaks
        if not _rejects_one_more(problem, k, tests, alpha, stream):
            break
        k += 1
    points = () if verdict == "none" else problem.dates(k)
    wanders = bool(points) and _wanders(problem, points)
    return Finding(
        "possible" if wanders else verdict,
        f_pvalue,
        wald_pvalue,
        points,
        problem.shortest,
        search.obstacle,
        double_max,
        bootstrap.explosive_root,
        bootstrap.persistence,
        bootstrap.joined,
        wanders,
    )
