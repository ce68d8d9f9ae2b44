"""The widest search for breaks that a sample allows."""

from dataclasses import dataclass, replace

from ..._common.sample import Sample
from ..engine.fit.dating import grid_step
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import DegenerateError, check_search_size, most_breaks
from ..engine.request.options import Options, floor_share, shortest_regime
from ..engine.statistics.problem import Problem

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
