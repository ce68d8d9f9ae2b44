"""Confidence intervals for breakpoints."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr

from .._typing import Breakpoints, Floats, Ints
from .bootstrap import Bootstrap
from .covariance import long_run
from .dating import least_ssr
from .regimes import RegimeFit, edges_of, spans_of
from .stages import Stages
from .sweeps import fit_splits
from .testing import Problem


class Intervals(NamedTuple):
    """Bounds as breakpoints, one row a break, and whether each was cut short."""

    bounds: Ints
    cut: Ints
    draws: Floats | None = None  # NaN in degenerate draws


def _left_tail(x: float, ratio: float) -> float:
    """P(argmax < -x) in Bai (1997), with ``ratio`` the left variance over the right."""
    root, total = math.sqrt(x), 1 + ratio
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


def asymptotic_intervals(fit: RegimeFit, alpha: float, maxlags: int | None) -> Intervals:
    """Bai's (1997) intervals, with moments and variances by regime.

    The limit's right tail is its left tail with the regimes' roles exchanged. With
    ``maxlags`` the variance is a long-run one.
    """
    nobs, points = fit.sample.nobs, fit.second.breakpoints
    spans, bounds = spans_of(points, nobs), []
    for i, point in enumerate(points):
        change = fit.second.coefficients[point] - fit.second.coefficients[point - 1]
        signals, variances = [], []
        for start, stop in spans[i : i + 2]:
            shift, errors = fit.first.fitted[start:stop] @ change, fit.second.residuals[start:stop]
            signals.append(max(np.mean(shift**2), np.finfo(float).tiny))
            if maxlags is None:
                variances.append(np.mean(errors**2))
            else:
                meat = long_run((shift * errors)[:, None], maxlags)[0, 0]
                variances.append(meat / len(errors) / signals[-1])
        reach = []
        for own, other in ((0, 1), (1, 0)):
            with np.errstate(all="ignore"):  # a regime may be fitted exactly
                ratio = np.clip(np.nan_to_num(variances[own] / variances[other]), 1e-6, 1e6)
                periods = _tail_quantile(alpha / 2, ratio) * variances[own] / signals[own]
            reach.append(math.ceil(min(periods, nobs)))
        # An estimate that falls short by some periods means a true date as many later.
        bounds.append((point - reach[1], point + reach[0]))
    inside = np.clip(bounds, 1, nobs)
    return Intervals(inside, inside != bounds)


def _profiles(rows: Floats, problem: Problem, points: Breakpoints) -> list[tuple[Ints, Floats]]:
    """For each break: its dates between its neighbours, and the SSR's excess over its least."""
    sample, profiles = problem.sample, []
    for i in range(len(points)):
        edges = edges_of(points[:i] + points[i + 1 :], sample.nobs)
        splits, ssr = fit_splits(rows, sample.n_breaking, edges, i, problem.shortest, None)
        profiles.append((splits, ssr - ssr.min(axis=1, keepdims=True)))
    return profiles


def bootstrap_intervals(
    problem: Problem, points: Breakpoints, alpha: float
) -> tuple[Intervals, Bootstrap]:
    sample, k = problem.sample, len(points)
    stages = Stages(sample, problem.first.breakpoints, points)

    def dates_and_excess(rows: Floats) -> Floats:
        found = least_ssr(rows, sample.n_breaking, problem.shortest, range(k, k + 1))[k]
        excess = [
            profile[:, point - splits[0]]
            for point, (splits, profile) in zip(
                points, _profiles(rows, problem, points), strict=True
            )
        ]
        draws = np.column_stack([found.breakpoints, *excess])
        return np.where(np.isfinite(found.values)[:, None], draws, np.nan)

    bootstrap = problem.bootstrap(points, stages)
    workload = replace(
        problem.statistic(k), options=replace(problem.options, statistic="f")
    ).workload()
    draws = bootstrap.draw(dates_and_excess, workload, label="Break dates")
    return draws, _profiles(stages.sample_rows, problem, points)
