"""Two bootstrap tests of an equation's coefficients, on the same draws.

F has power, but with instruments or too few lags it rejects too often. The blended Wald statistic
fails on other data than F does. So a change counts as clear only where both reject.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._common.types import Breakpoints, Floats
from ..engine.draws.bootstrap import Bootstrap, against_rejection, p_value
from ..engine.draws.early_stop import EarlyStop
from ..engine.fit.rows import Rows
from ..engine.request.hypothesis import Hypothesis
from ..engine.statistics.blend import blend_at
from ..engine.statistics.problem import Problem
from ..engine.statistics.statistic import against_each, evaluate, f_statistic
from ..procedures.selection.double_max import DoubleMax
from .search import Search


class TwoTests(NamedTuple):
    f_pvalue: float
    wald_pvalue: float
    double_max: DoubleMax
    bootstrap: Bootstrap

    @property
    def pvalue(self) -> float:
        return max(self.f_pvalue, self.wald_pvalue)


def _bootstrap(problem: Problem, null: Breakpoints) -> Bootstrap:
    """The system bootstrap, or one with fixed regressors where that would explode."""
    bootstrap = problem.bootstrap(null)
    if bootstrap.explosive_root is None:
        return bootstrap
    return problem.under(replace(problem.options, bootstrap="wf")).bootstrap(null)


def count_of_largest_f(search: Search) -> int:
    problem, values = search.problem, []
    for k in search.counts:
        ssr, points = problem.least_ssr(k)
        with np.errstate(all="ignore"):
            value = f_statistic(problem.stages().sample_rows, np.array([ssr]), k)
        values.append(problem.checked(value, np.array([points]))[0])
    return 1 + int(np.argmax(values))


def against_no_break(search: Search, alpha: float, stream: tuple[int, ...]) -> TwoTests:
    """WDmax of sup-F, and the blend at the dates of the count whose F is largest."""
    problem, options, k = search.problem, search.problem.options, count_of_largest_f(search)

    def statistics(rows: Rows) -> Floats:
        by_count = against_each(rows, problem.shortest, search.counts, options, problem.step)
        blend = blend_at(rows, by_count[k].breakpoints, options.maxlags)
        columns = np.column_stack([*(own.values for own in by_count.values()), blend])
        return np.where((rows.usable & np.isfinite(by_count[k].values))[:, None], columns, np.nan)

    with np.errstate(all="ignore"):
        (observed,) = statistics(problem.stages().sample_rows)
    problem.checked(observed[-1:], np.array([problem.least_ssr(k)[1]]))
    bootstrap = _bootstrap(problem, ())

    def tests(draws: Floats) -> TwoTests:
        draws = against_rejection(draws)
        double_max = DoubleMax(observed[:-1], draws[:, :-1])
        f_pvalue = double_max.tests(options, alpha)["WDmax"][1]
        return TwoTests(f_pvalue, p_value(observed[-1], draws[:, -1]), double_max, bootstrap)

    stop = EarlyStop(lambda draws: tests(draws).pvalue, alpha)
    workload = problem.workload(Hypothesis(search.counts[-1], problem.shortest))
    return tests(bootstrap.draw(statistics, workload, stream, enough=stop)[: stop.count])


def _finds_one_more(
    problem: Problem, hypothesis: Hypothesis, alpha: float, stream: tuple[int, ...]
) -> bool | None:
    """None if the test cannot be computed, as Wald's on a weekday that is always zero."""

    def statistic(rows: Rows) -> Floats:
        return against_rejection(evaluate(rows, hypothesis, problem.options).values)

    (observed,), reached = statistic(problem.stages(hypothesis.null).sample_rows), [1]
    if np.isinf(observed):
        return None

    def cannot_reject(draws: Floats) -> bool:
        reached.append(int(np.sum(draws >= observed)))
        return sum(reached) > alpha * (problem.options.draws + 1)

    bootstrap, workload = _bootstrap(problem, hypothesis.null), problem.workload(hypothesis)
    return not cannot_reject(bootstrap.draw(statistic, workload, stream, enough=cannot_reject)[:0])


def both_find_one_more(problem: Problem, k: int, alpha: float, stream: tuple[int, ...]) -> bool:
    """Whether both tests reject k breaks. F is far quicker, so it goes first."""
    hypothesis, stream = Hypothesis(k + 1, problem.shortest, problem.dates(k)), (*stream, k)
    if not hypothesis.margins(problem.sample.nobs, problem.sample.n_breaking, problem.options):
        return False
    by_wald = problem.under(replace(problem.options, statistic="wald"))
    if not _finds_one_more(problem, hypothesis, alpha, stream):
        return False
    return _finds_one_more(by_wald, hypothesis, alpha, stream) is not False
