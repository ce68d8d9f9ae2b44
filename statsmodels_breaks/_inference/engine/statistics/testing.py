"""One test of a problem: its statistic, and its draws."""

from dataclasses import dataclass

from ...._common.messages import plural
from ...._common.types import Breakpoints, Floats, Ints
from ..draws.bootstrap import Bootstrap
from ..draws.drawn import Drawn
from ..draws.pvalues import against_rejection, p_value
from ..fit.rows import Rows
from ..request.hypothesis import Hypothesis
from ..request.regimes import spans_of
from ..request.workload import Workload, draw_bytes
from .problem import Problem
from .statistic import evaluate


@dataclass(frozen=True, eq=False)
class Outcome(Drawn):
    """A test's numbers, with no labels."""

    k: int
    null: Breakpoints
    known_dates: bool
    statistic: float
    peak: Breakpoints
    splits: Ints | None
    path: Floats | None

    @property
    def at(self) -> Breakpoints | None:
        return self.peak if self.known_dates else None

    @property
    def pvalue(self) -> float | None:
        return None if self.draws is None else p_value(self.statistic, self.draws)

    def rejects(self, alpha: float) -> bool:
        return self.pvalue is not None and self.pvalue <= alpha


class NoRoomError(ValueError):
    """No regime of the null model is long enough for one more break."""


def bootstrap_of(problem: Problem, breakpoints: Breakpoints) -> Bootstrap:
    return Bootstrap(problem.fit(breakpoints), problem.stages(breakpoints), problem.options)


def workload_of(problem: Problem, hypothesis: Hypothesis, fewest: int = 0) -> Workload:
    return Workload.of(draw_bytes(problem.sample, problem.options, hypothesis, fewest))


def observe(problem: Problem, k: int, null: int = 0, at: Breakpoints | None = None) -> Outcome:
    """The sample's statistic."""
    sample = problem.sample
    points = problem.estimated_breakpoints(null)
    hypothesis = Hypothesis(k, problem.shortest, points, at)
    margins = hypothesis.margins(sample.nobs, sample.n_breaking, problem.options)
    if null and not margins:
        longest = max(b - a for a, b in spans_of(points, sample.nobs))
        raise NoRoomError(
            f"The test cannot be made: with {plural(null, 'break')} the longest regime has "
            f"{longest} observations, too few to split. Use at most trim={longest // 2}."
        )
    found = evaluate(problem.stages(points).sample_rows, hypothesis, problem.options)
    shortest = min(margins.values()) if null else problem.shortest
    value, peak = problem.checked(found.values, found.peaks, shortest)
    path = None if found.paths is None else found.paths[0]
    return Outcome(
        k=k,
        null=points,
        known_dates=at is not None,
        statistic=value,
        peak=peak,
        splits=found.splits,
        path=path,
    )


def resample(
    problem: Problem,
    outcome: Outcome,
    stream: tuple[int, ...] = (0,),
    label: str = "Bootstrap",
    level: float = 1.0,
) -> Outcome:
    """The outcome with its draws, if any. They stop once it cannot reject at ``level``."""
    if problem.options.bootstrap is None:
        return outcome
    hypothesis = Hypothesis(outcome.k, problem.shortest, outcome.null, outcome.at)
    bootstrap = bootstrap_of(problem, outcome.null)
    reached = 0

    def settled(draws: Floats) -> bool:
        nonlocal reached
        reached += int((draws >= outcome.statistic).sum())
        return reached > level * (problem.options.draws + 1)

    def statistics(rows: Rows) -> Floats:
        return against_rejection(evaluate(rows, hypothesis, problem.options).values)

    draws = bootstrap.draw(
        statistics,
        workload_of(problem, hypothesis),
        stream,
        label,
        settled if level < 1 else None,
    )
    return bootstrap.recorded(outcome, draws)
