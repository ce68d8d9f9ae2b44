"""How many breaks: sequential tests, information criteria, and double maximum tests."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._common.arguments import Method
from ..._common.messages import warn
from ..._common.sample import Sample
from ..._common.tolerances import ROUNDING
from ..._common.types import Breakpoints, FirstStageRequests, Floats, Ints
from ..engine.bootstrap import against_rejection, critical_value, p_value
from ..engine.checks import (
    DegenerateError,
    check_can_reject,
    check_residuals,
    check_search_size,
    check_trim,
    most_breaks,
)
from ..engine.criteria import CRITERIA, information_criteria
from ..engine.hypothesis import Hypothesis
from ..engine.options import Options
from ..engine.pretest import choose_first_stage
from ..engine.problem import NoRoomError, Outcome, Problem
from ..engine.reliability import bootstrap_warnings
from ..engine.rows import Rows
from ..engine.statistic import against_each, evaluate
from ..engine.two_stage import FirstStageChoice
from ..engine.workload import check_memory


@dataclass(frozen=True, eq=False)
class DoubleMax:
    """The statistics of 0 against 1, 2, ... breaks on shared draws, one row a draw.

    A count whose test cannot be made has the statistic NaN, and takes no part.
    """

    statistics: Floats
    draws: Floats

    def per_break(self, options: Options) -> Floats:
        """The weights that put all counts on Bai and Perron's scale."""
        counts = np.arange(1, len(self.statistics) + 1)
        return 1.0 / counts if options.statistic == "wald" else np.ones(len(counts))

    def tests(self, options: Options, alpha: float) -> dict[str, tuple[float, float, float]]:
        """Statistic, p-value and critical value of UDmax and WDmax.

        WDmax weights each count by the ratio of critical values that gives all the same
        chance to reject.
        """
        made = np.isfinite(self.statistics)
        unweighted, drawn = self.per_break(options)[made], self.draws[:, made]
        # Too few draws for a quantile leave their largest as the measure of scale.
        finite = np.where(np.isfinite(drawn), drawn, 0.0)
        scales = np.array([min(critical_value(column, alpha), column.max()) for column in finite.T])
        weighted = np.divide(scales[0], scales, out=unweighted.copy(), where=scales * scales[0] > 0)
        maxima = {}
        for name, weights in (("UDmax", unweighted), ("WDmax", weighted)):
            statistic = float(np.max(self.statistics[made] * weights))
            draws = np.max(drawn * weights, axis=1)
            maxima[name] = statistic, p_value(statistic, draws), critical_value(draws, alpha)
        return maxima

    def likeliest(self, options: Options) -> int:
        """The count whose statistic per break is largest."""
        return 1 + int(np.nanargmax(self.statistics * self.per_break(options)))


@dataclass(frozen=True, eq=False)
class Selection:
    """All that is known of each count of breaks, from 0 on."""

    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    method: Method
    alpha: float
    asked: int  # max_breaks, before it was lowered to what fits
    ssr: Floats
    partitions: tuple[Breakpoints, ...]
    criteria: dict[str, Floats]
    steps: tuple[Outcome | None, ...]  # l against l + 1; None where that cannot be made
    double_max: DoubleMax | None
    left_out: dict[str, str]  # the reason, by test, other than a lack of room

    @cached_property
    def maxima(self) -> dict[str, tuple[float, float, float]]:
        return self.double_max.tests(self.options, self.alpha) if self.double_max else {}

    def sequential_tests(self) -> list[tuple[float, float, float]]:
        """Statistic, p-value and critical value of each step; NaN where there is none."""
        return [
            (step.statistic if step else np.nan, np.nan, np.nan)
            if step is None or step.draws is None
            else (
                step.statistic,
                p_value(step.statistic, step.draws),
                critical_value(step.draws, self.alpha),
            )
            for step in self.steps
        ]

    def count(self, method: Method) -> int:
        if method in CRITERIA:
            return int(np.argmin(self.criteria[method]))
        start = 0
        if self.options.counts_from_udmax and self.double_max:
            if self.maxima["UDmax"][1] > self.alpha:
                return 0
            start = self.double_max.likeliest(self.options)
        for null, step in enumerate(self.steps[start:], start):
            if step is None or not step.rejects(self.alpha):
                return null
        return len(self.steps)

    @property
    def breakpoints(self) -> Breakpoints:
        return self.partitions[self.count(self.method)]

    @property
    def decisive(self) -> Outcome | None:
        """The test of the last chosen break, or of the first where none was chosen."""
        return self.steps[max(len(self.breakpoints) - 1, 0)]

    def warnings(self, sample: Sample) -> dict[str, str]:
        found = {}
        if shared := self.double_max:
            found = bootstrap_warnings(
                sample, None, None, shared.draws[:, np.isfinite(shared.statistics)]
            )
        for step in filter(None, reversed(self.steps)):
            found |= step.warnings(sample)
        return found


def _step(problem: Problem, null: int, left_out: dict[str, str]) -> Outcome | None:
    try:
        return problem.resample(problem.observe(null + 1, null))
    except DegenerateError as error:
        left_out[f"{null} against {null + 1}"] = str(error)
    except NoRoomError:
        pass
    return None


def _dated(problem: Problem, most: int, left_out: dict[str, str]) -> int:
    """The largest count that can be dated. Only several breaks need inner segments."""
    try:
        problem.date(range(1, most + 1))
    except DegenerateError as error:
        problem.date(range(1, 2))
        left_out["more than one break"] = str(error)
        return 1
    return most


def _double_max(problem: Problem, most: int, left_out: dict[str, str]) -> DoubleMax | None:
    options, shortest = problem.options, problem.shortest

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
    draws = problem.bootstrap(()).draw(
        lambda rows: np.column_stack([values for values, _ in by_count(rows)]),
        problem.workload(Hypothesis(most, shortest), fewest=2),
        label="UDmax and WDmax",
    )
    return DoubleMax(statistics, against_rejection(draws))


def select(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    asked: int,
    method: Method,
    alpha: float,
) -> Selection:
    if method == "sequential":
        check_can_reject(options, alpha)
    shortest = check_trim(sample, options.trim, 1, "max_breaks")
    most = min(asked, most_breaks(sample, shortest))
    check_search_size(sample, most)
    if options.bootstrap is not None:
        check_memory(sample, options, Hypothesis(most, shortest), fewest=2)
    check_residuals(sample)
    problem = Problem(sample, choose_first_stage(sample, rf_breaks, options), options)
    left_out: dict[str, str] = {}
    most = _dated(problem, most, left_out)
    ssr, partitions = zip(*(problem.least_ssr(k) for k in range(most + 1)), strict=True)
    constants = len(sample.exog_names) - sample.n_breaking
    above_rounding = np.maximum(ssr, ROUNDING * (sample.y @ sample.y))
    selection = Selection(
        options,
        problem.first_stage,
        method,
        alpha,
        asked,
        np.array(ssr),
        partitions,
        information_criteria(above_rounding, sample.nobs, sample.n_breaking, constants),
        tuple(_step(problem, null, left_out) for null in range(most)),
        None if options.bootstrap is None else _double_max(problem, most, left_out),
        left_out,
    )
    for note in selection.warnings(sample).values():
        warn(note)
    return selection
