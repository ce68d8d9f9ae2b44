"""The tests of no break against each count, and against any: UDmax and WDmax."""

from dataclasses import dataclass

import numpy as np

from ...._common.types import Floats, Ints
from ...engine.draws.pvalues import against_rejection, critical_value, p_value
from ...engine.fit.rows import Rows
from ...engine.request.checks import DegenerateError
from ...engine.request.hypothesis import Hypothesis
from ...engine.request.options import Options
from ...engine.statistics.limiting import limit_draws
from ...engine.statistics.problem import Problem
from ...engine.statistics.statistic import against_each, evaluate
from ...engine.statistics.testing import bootstrap_of, workload_of

# A statistic, its p-value and its critical value; NaN where there is none.
Figures = tuple[float, float, float]


def figures_of(statistic: float, draws: Floats | None, alpha: float) -> Figures:
    if draws is None or np.isnan(statistic):
        return statistic, np.nan, np.nan
    return statistic, p_value(statistic, draws), critical_value(draws, alpha)


@dataclass(frozen=True, eq=False)
class DoubleMax:
    """The statistics of 0 against 1, 2, ... breaks on shared draws, one row a draw.

    Without a bootstrap the draws are those of the limiting distribution.

    A count whose test cannot be made has the statistic NaN, and takes no part.
    """

    statistics: Floats
    draws: Floats

    def per_break(self, options: Options) -> Floats:
        """The weights that put all counts on Bai and Perron's scale."""
        counts = np.arange(1, len(self.statistics) + 1)
        return 1.0 / counts if options.statistic == "wald" else np.ones(len(counts))

    def tests(self, options: Options, alpha: float) -> dict[str, Figures]:
        """Statistic, p-value and critical value of UDmax and WDmax.

        WDmax weights each count by the ratio of critical values that gives all the same
        chance to reject.
        """
        made = np.isfinite(self.statistics)
        unweighted = self.per_break(options)[made]
        drawn = self.draws[:, made]
        # Too few draws for a quantile leave their largest as the measure of scale.
        finite = np.where(np.isfinite(drawn), drawn, 0.0)
        scales = np.array([min(critical_value(column, alpha), column.max()) for column in finite.T])
        weighted = np.divide(scales[0], scales, out=unweighted.copy(), where=scales * scales[0] > 0)
        maxima = {}
        for name, weights in (("UDmax", unweighted), ("WDmax", weighted)):
            statistic = float(np.max(self.statistics[made] * weights))
            maxima[name] = figures_of(statistic, np.max(drawn * weights, axis=1), alpha)
        return maxima

    def each(self, alpha: float) -> list[Figures]:
        pairs = zip(self.statistics.tolist(), self.draws.T, strict=True)
        return [figures_of(statistic, draws, alpha) for statistic, draws in pairs]

    def likeliest(self, options: Options) -> int:
        """The count whose statistic per break is largest."""
        return 1 + int(np.nanargmax(self.statistics * self.per_break(options)))


def double_max(problem: Problem, most: int, left_out: dict[str, str]) -> DoubleMax | None:
    """None if no count can be tested. ``left_out`` receives the reasons."""
    options = problem.options
    shortest = problem.shortest

    def by_count(rows: Rows) -> list[tuple[Floats, Ints]]:
        more = against_each(rows, shortest, range(2, most + 1), options) if most > 1 else {}
        return [evaluate(rows, Hypothesis(1, shortest), options)[:2], *more.values()]

    statistics = np.full(most, np.nan)
    with np.errstate(all="ignore"):
        observed = by_count(problem.stages().sample_rows)
    for k, found in enumerate(observed, 1):
        try:
            statistics[k - 1] = problem.checked(*found)[0]
        except DegenerateError as error:
            left_out[f"0 against {k}"] = str(error)
    if np.isnan(statistics).all():
        return None
    if options.bootstrap is None:
        return DoubleMax(statistics, limit_draws(problem.sample, options, range(1, most + 1)))
    draws = bootstrap_of(problem, ()).draw(
        lambda rows: np.column_stack([values for values, _ in by_count(rows)]),
        workload_of(problem, Hypothesis(most, shortest), fewest=2),
        label="UDmax and WDmax",
    )
    return DoubleMax(statistics, against_rejection(draws))
