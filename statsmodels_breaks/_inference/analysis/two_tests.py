"""Two bootstrap tests of an equation's coefficients, on the same draws.

F has power, but with instruments or too few lags it rejects too often. The blended Wald statistic
fails on other data than F does. So a change counts as clear only where both reject.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._common.types import Breakpoints, Floats
from ..engine.draws.bootstrap import Bootstrap
from ..engine.draws.early_stop import EarlyStop
from ..engine.draws.pvalues import against_rejection, p_value
from ..engine.fit.rows import Rows
from ..engine.request.checks import DegenerateError
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.workload import Workload, draw_bytes
from ..engine.statistics.blend import blend_at, blend_bytes
from ..engine.statistics.problem import Problem
from ..engine.statistics.statistic import against_each, f_statistic
from ..engine.statistics.testing import NoRoomError, bootstrap_of, observe, resample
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


def _without_explosion(problem: Problem, null: Breakpoints) -> Problem:
    """Hold the regressors fixed where the system bootstrap would explode."""
    if bootstrap_of(problem, null).explosive_root is None:
        return problem
    return problem.under(replace(problem.options, bootstrap="wf"))


def count_of_largest_f(search: Search) -> int:
    problem = search.problem
    values = []
    for k in search.counts:
        ssr, points = problem.least_ssr(k)
        with np.errstate(all="ignore"):
            value = f_statistic(problem.stages().sample_rows, np.array([ssr]), k)
        values.append(problem.checked(value, np.array([points]))[0])
    return 1 + int(np.argmax(values))


def against_no_break(search: Search, alpha: float, stream: tuple[int, ...]) -> TwoTests:
    """WDmax of sup-F, and the blend at the dates of the count whose F is largest."""
    problem = search.problem
    options = search.problem.options
    k = count_of_largest_f(search)

    def statistics(rows: Rows) -> Floats:
        by_count = against_each(rows, problem.shortest, search.counts, options, problem.step)
        blend = blend_at(rows, by_count[k].breakpoints, options.maxlags)
        columns = np.column_stack([*(own.values for own in by_count.values()), blend])
        return np.where((rows.usable & np.isfinite(by_count[k].values))[:, None], columns, np.nan)

    with np.errstate(all="ignore"):
        (observed,) = statistics(problem.stages().sample_rows)
    problem.checked(observed[-1:], np.array([problem.least_ssr(k).points]))
    bootstrap = bootstrap_of(_without_explosion(problem, ()), ())

    def tests(draws: Floats) -> TwoTests:
        draws = against_rejection(draws)
        double_max = DoubleMax(observed[:-1], draws[:, :-1])
        f_pvalue = double_max.tests(options, alpha)["WDmax"][1]
        return TwoTests(f_pvalue, p_value(observed[-1], draws[:, -1]), double_max, bootstrap)

    stop = EarlyStop(lambda draws: tests(draws).pvalue, alpha)
    size = draw_bytes(problem.sample, options, Hypothesis(search.counts[-1], problem.shortest))
    workload = Workload.of(max(size, blend_bytes(problem.sample, k)))
    return tests(bootstrap.draw(statistics, workload, stream, enough=stop)[: stop.count])


def both_find_one_more(problem: Problem, k: int, alpha: float, stream: tuple[int, ...]) -> bool:
    """Whether both tests reject k breaks. F is far quicker, so it goes first."""
    problem = _without_explosion(problem, problem.estimated_breakpoints(k))
    for statistic in ("f", "wald"):
        test = problem.under(replace(problem.options, statistic=statistic))
        try:
            outcome = observe(test, k + 1, k)
        except (NoRoomError, DegenerateError):  # as Wald's on a weekday that is always zero
            return statistic == "wald"
        if not resample(test, outcome, (*stream, k), level=alpha).rejects(alpha):
            return False
    return True
