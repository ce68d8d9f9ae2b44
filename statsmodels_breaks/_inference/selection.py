"""How many breaks: sequential tests, information criteria, and double maximum tests."""

from dataclasses import dataclass

import numpy as np

from .._common.types import Breakpoints, Floats
from .engine.bootstrap import against_rejection, critical_value, p_value
from .engine.options import Options
from .engine.problem import NoRoomError, Outcome, Problem

CRITERIA = ("bic", "lwz", "hq")


@dataclass(frozen=True, eq=False)
class Selection:
    """All that is known of each count of breaks, from 0 on."""

    ssr: Floats
    breakpoints: tuple[Breakpoints, ...]
    criteria: dict[str, Floats]
    steps: tuple[Outcome | None, ...]  # l against l + 1; None where no regime can be split
    statistics: Floats  # of 0 against 1, 2, ... breaks
    draws: Floats | None  # of those, one row a draw


def information_criteria(ssr: Floats, nobs: int, d: int, constants: int) -> dict[str, Floats]:
    """Yao's BIC, Liu, Wu and Zidek's, and Hannan and Quinn's. A date counts as a parameter."""
    breaks = np.arange(len(ssr))
    params = (breaks + 1) * d + constants + breaks
    log_nobs = np.log(nobs)
    return {
        "bic": np.log(ssr / nobs) + params * log_nobs / nobs,
        "lwz": np.log(ssr / (nobs - params)) + params * 0.299 * log_nobs**2.1 / nobs,
        "hq": np.log(ssr / nobs) + 2 * params * np.log(log_nobs) / nobs,
    }


def _step(problem: Problem, null: int) -> Outcome | None:
    try:
        return problem.resample(problem.observe(null + 1, null))
    except NoRoomError:
        return None


def compare_counts(problem: Problem, most: int) -> Selection:
    sample = problem.sample
    problem.date(range(1, most + 1))
    ssr, breakpoints = zip(*(problem.least_ssr(k) for k in range(most + 1)), strict=True)
    steps = tuple(_step(problem, null) for null in range(most))

    one, several = problem.statistic(1), problem.statistic(most)

    def against_each(rows: Floats) -> list[tuple[Floats, Floats]]:
        more = several.against_each(rows, range(2, most + 1)).values() if most > 1 else ()
        return [one(rows)[:2], *more]

    statistics, draws = np.empty(0), None
    if problem.options.bootstrap is not None:
        observed = against_each(problem.stages.sample_rows)
        statistics = np.array([problem.checked(*found)[0] for found in observed])
        draws = problem.bootstrap((), problem.stages).draw(
            lambda rows: np.column_stack([values for values, _ in against_each(rows)]),
            several.workload(fewest=2),
            label="UDmax and WDmax",
        )
        draws = against_rejection(draws)
    constants = len(sample.exog_names) - sample.n_breaking
    criteria = information_criteria(np.array(ssr), sample.nobs, sample.n_breaking, constants)
    return Selection(np.array(ssr), breakpoints, criteria, steps, statistics, draws)


def chosen_count(selection: Selection, options: Options, method: str, alpha: float) -> int:
    if method in CRITERIA:
        return int(np.argmin(selection.criteria[method]))
    start, is_wald = 0, options.statistic == "wald"
    if options.counts_from_udmax:
        if double_maxima(selection, is_wald, alpha)["UDmax"][1] > alpha:
            return 0
        counts = np.arange(1, len(selection.statistics) + 1)
        start = int(counts[np.argmax(selection.statistics / (counts if is_wald else 1))])
    for null, step in enumerate(selection.steps[start:], start):
        if step is None or step.draws is None or p_value(step.statistic, step.draws) > alpha:
            return null
    return len(selection.steps)


def double_maxima(
    selection: Selection, is_wald: bool, alpha: float
) -> dict[str, tuple[float, float, float]]:
    """Statistic, p-value and critical value of UDmax and WDmax.

    Both take the statistics per break, as Bai and Perron do. WDmax weights each by
    the ratio of critical values that gives all counts the same chance to reject.
    """
    if selection.draws is None:
        return {}
    counts = np.arange(1, len(selection.statistics) + 1)
    unweighted = 1.0 / counts if is_wald else np.ones(len(counts))
    # Too few draws for a quantile leave their largest as the measure of scale.
    finite = np.where(np.isfinite(selection.draws), selection.draws, 0.0)
    scales = np.array([min(critical_value(column, alpha), column.max()) for column in finite.T])
    weighted = np.divide(scales[0], scales, out=unweighted.copy(), where=scales * scales[0] > 0)
    maxima = {}
    for name, weights in (("UDmax", unweighted), ("WDmax", weighted)):
        statistic = float(np.max(selection.statistics * weights))
        draws = np.max(selection.draws * weights, axis=1)
        maxima[name] = statistic, p_value(statistic, draws), critical_value(draws, alpha)
    return maxima
