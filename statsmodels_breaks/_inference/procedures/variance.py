"""Breaks in the error variance, by a permutation test on the ranks of the residuals' sizes."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from ..._common.arguments import Estimator
from ..._common.parallel import map_batches
from ..._common.progress import progress_of_draws
from ..._common.types import Breakpoints, Floats
from ..engine.draws.early_stop import EarlyStop
from ..engine.draws.pvalues import Verdict, p_value
from ..engine.fit.dating import grid_step, least_ssr
from ..engine.fit.rows import Rows, is_rounding
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..engine.request.checks import DegenerateError, check_can_reject, check_trim, most_breaks
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.options import Options
from ..engine.request.regimes import among_all, spans_of
from ..engine.statistics.error_sizes import (
    FEWEST_OBSERVATIONS,
    error_sizes,
    long_run_ratio,
    within_regimes,
)
from ..engine.statistics.problem import Problem
from ..engine.statistics.profile import DateProfile, date_profiles
from ..engine.statistics.testing import workload_of

# The test for bursts has little power, so its level is not strict. GARCH fades within these lags.
CLUSTERING_LEVEL = 0.05
_CLUSTERING_LAGS = 10
_STREAM = (2,)


@dataclass(frozen=True, eq=False)
class VarianceTest:
    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    mean_breaks: Breakpoints  # those of the fit whose residuals these are
    alpha: float
    most: int
    statistic: float
    long_run_ratio: float
    draws: Floats
    breakpoints: Breakpoints
    profiles: tuple[DateProfile, ...]
    residuals: Floats  # the shocks that were tested; NaN where a period has none
    clustering_pvalue: float
    by_ranks: bool = True  # or by squares
    estimator: Estimator = "2sls"

    @property
    def verdict(self) -> Verdict:
        return Verdict.by_draws(self.statistic, self.draws)

    @property
    def robust_pvalue(self) -> float:
        return p_value(self.statistic / self.long_run_ratio, self.draws)

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.breakpoints, len(self.residuals))

    @property
    def deviations(self) -> Floats:
        return np.array([np.nanstd(self.residuals[a:b], ddof=1) for a, b in self.spans])

    @property
    def typical_sizes(self) -> Floats:
        """The median absolute shock of each regime, which a few huge ones do not move."""
        return np.array([np.nanmedian(np.abs(self.residuals[a:b])) for a, b in self.spans])


def _gains(scores: Floats, problem: Problem, counts: range) -> Floats:
    """For each row of scores, the fall in their SSR per break, a column a count."""
    centred = scores - scores.mean(axis=1, keepdims=True)
    rows = Rows.of(np.ones((len(scores), 1, scores.shape[1])), centred, centred)
    found = least_ssr(rows, problem.shortest, counts, step=problem.step)
    return np.column_stack([np.maximum(rows.ssr() - found[k].values, 0.0) / k for k in counts])


def _permuted(problem: Problem, counts: range, stop: EarlyStop | None) -> Floats:
    options = problem.options
    scores = problem.sample.y
    generator = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=_STREAM))
    workload = workload_of(problem, Hypothesis(counts[-1], problem.shortest))

    def statistics(batch: Floats) -> Floats:
        return np.asarray(_gains(batch, problem, counts).max(axis=1))

    def permutations(draws: range) -> Floats:
        return np.array([generator.permutation(scores) for _ in draws])

    return map_batches(
        statistics,
        permutations,
        options.reps,
        workload.batch,
        n_jobs=options.n_jobs,
        progress=progress_of_draws(options.reps, "Permutations", options.progress),
        enough=stop,
    )[: stop.count if stop else None]


def _clustering_pvalue(scores: Floats, points: Breakpoints) -> float:
    """One-sided, for the first autocorrelations, with weights that fall as GARCH's do."""
    centred = within_regimes(scores, points)
    lags = np.arange(1, min(_CLUSTERING_LAGS, len(centred) // 4) + 1)
    weights = 1 - lags / (len(lags) + 1)
    covariances = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    covariances += (len(points) + 1) * centred.var()  # what taking out the regimes' means costs
    scale = (centred @ centred or 1.0) * np.linalg.norm(weights) / np.sqrt(len(centred))
    return float(ndtr(-(weights @ covariances) / scale))


def run_variance_test(
    fit: RegimeFit,
    first_stage: tuple[FirstStageChoice, ...],
    options: Options,
    asked: int,
    alpha: float,
    stops_early: bool = False,
) -> VarianceTest:
    if fit.sample.nobs < FEWEST_OBSERVATIONS:
        raise ValueError(
            f"{fit.sample.nobs} observations are too few to test the variance. It needs "
            f"{FEWEST_OBSERVATIONS}."
        )
    if is_rounding(fit.residuals @ fit.residuals, fit.sample.y):
        raise DegenerateError(
            "The fit is perfect, so there is no error variance to test. Look for an identity "
            "among the columns."
        )
    sizes = error_sizes(fit)
    scores = sizes.scores
    rows = sizes.rows
    nobs = len(sizes.rows)
    check_can_reject(options, alpha)
    sample = fit.sample.take(rows).mean_of(scores)
    shortest = check_trim(sample, options.trim, 1, "max_breaks")
    counts = range(1, min(asked, most_breaks(sample, shortest)) + 1)
    options = replace(options, statistic="f")
    problem = Problem(sample, (), options, shortest, grid_step(nobs, shortest, counts[-1]))
    (gains,) = _gains(scores[None], problem, counts)
    if np.ptp(scores) == 0:  # rounding error would be the statistic
        gains[:] = 0.0
    problem.search_counts(counts)
    ratio = long_run_ratio(within_regimes(scores, problem.least_ssr(1 + int(gains.argmax()))[1]))
    stop = EarlyStop(partial(p_value, gains.max()), alpha) if stops_early else None
    draws = _permuted(problem, counts, stop)
    points = Breakpoints()
    if p_value(gains.max(), draws) <= alpha:
        ssr = np.maximum([problem.least_ssr(k).ssr for k in counts], 1e-12)
        criterion = nobs * np.log(ssr) + 2 * ratio * np.array(counts) * np.log(nobs)
        points = problem.least_ssr(1 + int(criterion.argmin()))[1]
    shocks = np.full(fit.sample.nobs, np.nan)
    shocks[rows] = sizes.shocks
    return VarianceTest(
        options=options,
        first_stage=first_stage,
        mean_breaks=fit.second.breakpoints,
        alpha=alpha,
        most=counts[-1],
        statistic=float(gains.max()),
        long_run_ratio=ratio,
        draws=draws,
        breakpoints=among_all(points, rows),
        profiles=tuple(
            own.among_all(rows) for own in date_profiles(problem, points, hac=ratio > 1)
        ),
        residuals=shocks,
        clustering_pvalue=_clustering_pvalue(scores, points),
        by_ranks=sizes.are_ranks,
        estimator=fit.estimator,
    )
