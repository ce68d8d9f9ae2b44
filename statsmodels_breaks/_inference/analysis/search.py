"""The widest search for breaks that a sample allows, and its table of each count."""

from dataclasses import dataclass, replace

import numpy as np

from ..._common.sample import Sample
from ..engine.fit.dating import grid_step
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import DegenerateError, check_search_size, most_breaks
from ..engine.request.options import Options, floor_share, shortest_regime
from ..engine.request.regimes import among_rows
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
    check_search_size(sample, most)
    step = grid_step(sample.nobs, shortest, most)
    problem = Problem(sample, first_stage, replace(options, trim=shortest), step=step)
    problem.date(range(1, most + 1))
    return problem


def widest_search(
    sample: Sample, first_stage: tuple[FirstStageChoice, ...], options: Options, asked: int
) -> Search:
    """A column that is constant for a stretch may allow only longer regimes, or one break."""
    least, obstacle = least_regime(sample, options.trim), None
    lengths = dict.fromkeys([least, max(least, floor_share(_USUAL_TRIM, sample.nobs))])
    for count in dict.fromkeys([asked, 1]):
        for shortest in lengths:
            if (most := min(count, most_breaks(sample, shortest))) < 1:
                continue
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


def selection_behind(working: Sample, kept: Sample, analysis: Analysis) -> Selection:
    """The F tests of each count on the rows or their changes, with the analysis's own dates."""
    finding, most = analysis.coefficients, analysis.coefficients.most
    problem = dated_problem(working, analysis.first_stage, analysis.options, finding.shortest, most)
    table = tabulate(problem, most, most, "sequential", analysis.alpha, {})
    points = among_rows(finding.breakpoints, np.flatnonzero(np.isin(kept.periods, working.periods)))
    return replace(table, double_max=finding.double_max, is_complete=True, chosen=points)
