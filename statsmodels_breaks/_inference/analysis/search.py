"""The widest search for breaks that a sample allows, and its table of each count."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..._common.sample import Sample
from ..engine.fit.criteria import information_criteria
from ..engine.fit.dating import grid_step
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import DegenerateError, check_search_size, most_breaks
from ..engine.request.identification import (
    describe_lull,
    lull_of_the_instruments,
    lulls_of_the_regressors,
)
from ..engine.request.options import Options, floor_share, shortest_regime
from ..engine.request.regimes import among_rows
from ..engine.request.trend import JOINED
from ..engine.statistics.problem import Problem
from ..procedures.selection.count import Selection, tabulate
from .record import Analysis

# What test_breaks has by default. The analysis takes whatever that does.
_USUAL_TRIM = 0.15


@dataclass(frozen=True, eq=False)
class Search:
    problem: Problem  # with the dates of each count
    counts: range
    obstacle: str  # why it is narrower than was asked, if it is


def least_regime(sample: Sample, trim: float) -> int:
    """Twice the breaking coefficients at least, if the sample holds two such regimes."""
    d = sample.n_breaking
    return max(shortest_regime(trim, sample.nobs), min(2 * d, sample.nobs // 2), d + 1)


def dated_problem(
    sample: Sample,
    first_stage: tuple[FirstStageChoice, ...],
    options: Options,
    shortest: int,
    most: int,
) -> Problem:
    check_search_size(sample, most, "max_breaks", is_on_a_grid=True)
    step = grid_step(sample.nobs, shortest, most)
    problem = Problem(sample, first_stage, replace(options, trim=shortest), step=step)
    problem.search_counts(range(1, most + 1))
    return problem


def _wishes(sample: Sample, trim: float, asked: int) -> Iterator[tuple[int, int]]:
    """Counts of breaks and lengths of regimes. The lulls are sought only if the others fail."""
    least = least_regime(sample, trim)
    usual = max(least, floor_share(_USUAL_TRIM, sample.nobs))
    yield from product((asked, 1), (least, usual))
    for lull in lulls_of_the_regressors(sample):
        for count in (asked, 1):
            yield count, max(least, lull.for_breaks(count))


def _attempts(sample: Sample, trim: float, asked: int) -> Iterator[tuple[int, int]]:
    """The most breaks and the shortest regime of each search to try, the widest first."""
    needed = lull_of_the_instruments(sample)
    tried = set()
    for count, length in _wishes(sample, trim, asked):
        shortest = max(length, needed.for_breaks(count))
        most = min(count, most_breaks(sample, shortest))
        if most == 1:
            shortest = max(length, needed.at_the_ends)
        if most >= 1 and (most, shortest) not in tried:
            tried.add((most, shortest))
            yield most, shortest


def widest_search(
    sample: Sample, first_stage: tuple[FirstStageChoice, ...], options: Options, asked: int
) -> Search:
    """A column that is constant for a stretch may allow only longer regimes, or one break."""
    least = least_regime(sample, options.trim)
    lull = lull_of_the_instruments(sample).for_breaks(asked)
    obstacle = DegenerateError(describe_lull(sample, lull)) if lull > least else None
    for most, shortest in _attempts(sample, options.trim, asked):
        try:
            problem = dated_problem(sample, first_stage, options, shortest, most)
        except DegenerateError as error:
            obstacle = obstacle or error
        else:
            return Search(problem, range(1, most + 1), str(obstacle or ""))
    raise obstacle or DegenerateError(
        f"{sample.nobs} observations are too few for two regimes of {least}. Use more data, fewer "
        "regressors or a smaller trim."
    )


def _with_joined_lines(table: Selection, problem: Problem) -> Selection:
    """The fits and criteria of each count of kinks. The tests stay those of lines that may jump."""
    sample = problem.sample
    counts = range(len(table.ssr))
    kinds = (JOINED,) * counts[-1]
    joined = Problem(sample, problem.first_stage, problem.options, problem.shortest, kinds=kinds)
    ssr = np.array([joined.least_ssr(k).ssr for k in counts])
    d = sample.n_breaking - 1
    criteria = information_criteria(ssr, sample.nobs, d, len(sample.exog_names) - d)
    return replace(
        table,
        ssr=ssr,
        partitions=tuple(map(joined.estimated_breakpoints, counts)),
        criteria=criteria,
    )


def selection_behind(working: Sample, kept: Sample, analysis: Analysis) -> Selection:
    """The F tests of each count on the rows or their changes, with the analysis's own dates."""
    finding = analysis.coefficients
    most = finding.most
    problem = dated_problem(working, analysis.first_stage, analysis.options, finding.shortest, most)
    table = tabulate(problem, most, most, "sequential", analysis.alpha, {})
    if analysis.has_only_kinks:
        table = _with_joined_lines(table, problem)
    points = among_rows(finding.breakpoints, np.flatnonzero(np.isin(kept.periods, working.periods)))
    return replace(table, double_max=finding.double_max, is_complete=True, chosen=points)
