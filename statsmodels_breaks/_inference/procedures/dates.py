"""Confidence intervals for estimated break dates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr

from ..._common.arguments import IntervalMethod
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats, Ints
from ..engine.draws.doubts import doubts_about
from ..engine.draws.drawn import Drawn
from ..engine.draws.pvalues import against_rejection, critical_value
from ..engine.fit.covariance import Covariance, long_run, spectral_sum
from ..engine.fit.dating import least_ssr
from ..engine.fit.differences import differenced
from ..engine.fit.fit_request import FitRequest
from ..engine.fit.rows import Rows
from ..engine.fit.sweeps import fit_splits
from ..engine.fit.two_stage import STABLE, RegimeFit
from ..engine.request.checks import check_residuals, check_trim
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.options import Options
from ..engine.request.regimes import among_rows, edges_of, spans_of
from ..engine.statistics.problem import Problem
from ..engine.statistics.profile import DateProfile, date_profiles
from ..engine.statistics.testing import bootstrap_of, workload_of

_TINY = 1e-150


class Intervals(NamedTuple):
    """Bounds as breakpoints, one row a break, and whether each was cut short."""

    bounds: Ints
    cut: Ints


def _left_tail(x: float, ratio: float) -> float:
    """P(argmax < -x) in Bai (1997), with ``ratio`` the left variance over the right."""
    root = math.sqrt(x)
    total = 1 + ratio
    return (
        -math.sqrt(x / (2 * math.pi)) * math.exp(-x / 8)
        - (1 + 2 * ratio) / (ratio * total)
        * math.exp(ratio * total * x / 2 + log_ndtr(-(0.5 + ratio) * root))
        + (x / 2 - 2 + (1 + 2 * ratio) ** 2 / (ratio * total)) * math.exp(log_ndtr(-root / 2))
    )  # fmt: skip


def _tail_quantile(probability: float, ratio: float) -> float:
    if _left_tail(0.0, ratio) <= probability:
        return 0.0
    return float(brentq(lambda x: _left_tail(x, ratio) - probability, 0.0, 1e3))


def _signal_and_noise(fit: RegimeFit, i: int, wanted: Covariance) -> tuple[Floats, Floats]:
    """On both sides of a break: the mean square of its effect, and the error variance.

    Under HAC the variance is the long-run one of the effect times the error.
    """
    points = fit.second.breakpoints
    change = fit.second.coefficients[points[i]] - fit.second.coefficients[points[i] - 1]
    signals = []
    noises = []
    for start, stop in spans_of(points, fit.sample.nobs)[i : i + 2]:
        effect = fit.first.fitted[start:stop] @ change
        errors = fit.second.residuals[start:stop]
        signals.append(max(np.mean(effect**2), _TINY))
        if wanted.cov_type != "HAC":
            noises.append(np.mean(errors**2))
            continue
        target = (effect * errors)[:, None]
        if wanted.kernel == "qs":
            scores = fit.first.fitted[start:stop] * errors[:, None]
            scale = np.linalg.norm(fit.first.fitted, axis=0)
            spans = [(0, stop - start)]
            d = fit.sample.n_breaking
            meat = spectral_sum(scores, scale, target, spans, d, wanted.prewhiten)
        else:
            meat = long_run(target, wanted.maxlags)
        noises.append(meat[0, 0] / len(errors) / signals[-1])
    return np.array(signals), np.maximum(noises, _TINY)


def asymptotic_intervals(fit: RegimeFit, alpha: float, wanted: Covariance) -> Intervals:
    """Bai's (1997) intervals, with moments and variances by regime.

    The limit's right tail is its left tail with the regimes' roles exchanged.
    """
    nobs = fit.sample.nobs
    bounds = []
    for i, point in enumerate(fit.second.breakpoints):
        signals, noises = _signal_and_noise(fit, i, wanted)
        ratios = np.clip(noises / noises[::-1], 1e-6, 1e6)  # a regime may be fitted exactly
        quantiles = [_tail_quantile(alpha / 2, ratio) for ratio in ratios]
        short, over = np.ceil(np.minimum(quantiles * noises / signals, nobs)).astype(int)
        # An estimate that falls short by some periods means a true date as many later.
        bounds.append((point - over, point + short))
    inside = np.clip(bounds, 1, nobs)
    return Intervals(inside, inside != bounds)


def _limiting_excess(noises: Floats, alpha: float) -> float:
    """The quantile of the SSR at the true date less the least SSR, in the limit.

    That is the larger of two exponentials, each with twice its side's noise as its mean.
    """
    shares = noises / noises.max()
    quantile = brentq(lambda x: np.prod(-np.expm1(-x / (2 * shares))) - (1 - alpha), 0.0, 100.0)
    return float(quantile * noises.max())


def ssr_profiles(rows: Rows, problem: Problem, points: Breakpoints) -> list[tuple[Ints, Floats]]:
    """For each break: its dates between its neighbours, and the SSR at each."""
    profiles = []
    for i in range(len(points)):
        edges = edges_of(points[:i] + points[i + 1 :], rows.nobs)
        profiles.append(fit_splits(rows, edges, i, problem.shortest)[:2])
    return profiles


def bootstrap_intervals(
    problem: Problem, points: Breakpoints, alpha: float
) -> tuple[Intervals, Drawn]:
    """The intervals, and the draws' breakpoints (inf if degenerate).

    An interval spans the draws' central dates and every date whose SSR is not
    significantly above the least. The central dates alone cover too little: the
    estimated date is where the sample looks cleanest, and wild draws inherit that look.
    For the same reason the draws may raise the limiting critical value, but not lower it.
    """
    sample = problem.sample
    k = len(points)

    def dates_and_excess(rows: Rows) -> Floats:
        found = least_ssr(rows, problem.shortest, range(k, k + 1))[k]
        profiles = zip(points, ssr_profiles(rows, problem, points), strict=True)
        excess = [ssr[:, point - splits[0]] - ssr.min(axis=1) for point, (splits, ssr) in profiles]
        draws = np.column_stack([found.breakpoints, *excess])
        return np.where(np.isfinite(found.values)[:, None], draws, np.nan)

    bootstrap = bootstrap_of(problem, points)
    workload = workload_of(problem, Hypothesis(k, problem.shortest))
    draws = bootstrap.draw(dates_and_excess, workload, label="Break dates")
    draws = against_rejection(draws)
    bounds = []
    limits = []
    searched = []
    profiles = ssr_profiles(problem.stages(points).sample_rows, problem, points)
    for i, (splits, profile) in enumerate(profiles):
        noises = _signal_and_noise(bootstrap.fit, i, Covariance("HAC", problem.options.maxlags))[1]
        critical = max(critical_value(draws[:, k + i], alpha), _limiting_excess(noises, alpha))
        plausible = splits[~(profile[0] - profile.min() > critical)]
        earliest = -critical_value(against_rejection(-draws[:, i]), alpha / 2)
        latest = critical_value(draws[:, i], alpha / 2)
        bounds.append((min(earliest, plausible[0]), max(latest, plausible[-1])))
        limits.append(((i + 1) * problem.shortest, sample.nobs - (k - i) * problem.shortest))
        searched.append((splits[0], splits[-1]))
    lowest, highest = np.array(limits).T[:, :, None]
    inside = np.clip(bounds, lowest, highest).astype(int)
    cut = (inside == limits) | (inside == searched)
    return Intervals(inside, cut), bootstrap.recorded(Drawn(), draws[:, :k])


@dataclass(frozen=True, eq=False)
class DateIntervals:
    bounds: Ints  # as breakpoints, one row a break
    method: IntervalMethod
    notes: list[str]
    draws: Floats | None = None  # their breakpoints; inf where degenerate


def _dating_problem(sample: Sample, request: FitRequest, options: Options) -> Problem:
    points = request.breakpoints
    k = len(request.breakpoints)
    if k == 0:
        raise ValueError("This fit has no break, so no date to bound. Use fit(breaks=1).")
    check_residuals(sample)
    check_trim(sample, request.trim, k, "breaks")
    options = replace(options, statistic="f", trim=request.trim, estimator=request.estimator)
    # A first stage that follows the equation's dates was stable while those were sought.
    first_stage = tuple(STABLE if own.method == "same" else own for own in request.first_stage)
    problem = Problem(sample, first_stage, options, kinds=request.kinds).dating_regression(k)
    if not request.dates_estimated and problem.least_ssr(k).points != points:
        raise ValueError(
            "These dates were given and are not those of least SSR, so they have no sampling "
            f"error to bound. Use fit(breaks={k}) to estimate them."
        )
    return problem


def profiles_of(sample: Sample, request: FitRequest, hac: bool) -> tuple[DateProfile, ...]:
    if request.in_differences:
        rows = np.flatnonzero(sample.follows)
        points = among_rows(request.breakpoints, rows)
        inner = replace(request, breakpoints=points, in_differences=False)
        return tuple(own.among_all(rows) for own in profiles_of(differenced(sample), inner, hac))
    problem = _dating_problem(sample, request, request.covariance.test_options(sample.nobs))
    return date_profiles(problem, request.breakpoints, hac)


def _drawn_from(profiles: tuple[DateProfile, ...], options: Options) -> Floats:
    """Breakpoints with the profiles' probabilities, one row a draw."""
    generator = np.random.default_rng(options.seed)
    chances = [p.probabilities for p in profiles]
    offsets = [generator.choice(len(own), options.draws, p=own / own.sum()) for own in chances]
    return np.column_stack(offsets) + [own.first for own in profiles]


def profile_intervals(
    profiles: tuple[DateProfile, ...], options: Options, alpha: float, with_draws: bool
) -> DateIntervals:
    """From the first to the last date of each set."""
    bounds = np.array([profile.bounds(alpha) for profile in profiles])
    draws = _drawn_from(profiles, options) if with_draws else None
    return DateIntervals(bounds, "profile", notes=[], draws=draws)


def date_intervals(
    sample: Sample, request: FitRequest, options: Options, alpha: float, method: IntervalMethod
) -> DateIntervals:
    """By the bootstrap or the limit."""
    problem = _dating_problem(sample, request, options)
    points = request.breakpoints
    notes = list[str]()
    draws = None
    if method == "asymptotic":
        wanted = request.covariance  # with its kernel, unless another covariance is asked for
        if (wanted.cov_type, wanted.maxlags) != (options.cov_type, options.maxlags):
            wanted = Covariance(options.cov_type, options.maxlags)
        found = asymptotic_intervals(problem.fit(points), alpha, wanted)
        edge = "the edge of the sample"
    else:
        found, drawn = bootstrap_intervals(problem, points, alpha)
        draws = drawn.draws
        edge = "the edge of the dates that trim allows"
        notes += doubts_about(drawn, problem.sample).values()
    for i, cut in enumerate(found.cut):
        ends = [sample.label(b - 1) for b in found.bounds[i][cut]]
        if ends:
            notes.append(
                f"The interval for the break at {sample.label(points[i] - 1)} was cut at {edge} "
                f"({' and '.join(ends)}); the data allow dates beyond it."
            )
    return DateIntervals(found.bounds, method, notes, draws)


# For each break: its possible breakpoints, and their SSR.
SsrProfile = dict[int, tuple[Ints, Floats]]


def ssr_profile(problem: Problem, points: Breakpoints) -> SsrProfile:
    """Each break moved between its neighbours; with no breaks, a single one."""
    problem = problem.dating_regression(len(points) or 1)
    points = points or problem.least_ssr(1).points
    return {point: problem.ssr_by_date(points, i) for i, point in enumerate(points)}
