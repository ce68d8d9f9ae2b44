"""Monitoring new observations against a stable history (Chu, Stinchcombe and White, 1996).

The boundaries take the regressors' moments as constant. A trend, a drifting series or a rare
dummy carries the error of the history's estimate much further, so they are then widened.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from ..._common.arguments import MonitorKind
from ..._common.linalg import collinear_columns, describe_collinear, triangle_of
from ..._common.sample import Sample
from ..._common.types import FirstStageRequests, Flags, Floats
from ..engine.fit.blocks import Strength, weak_instruments
from ..engine.fit.covariance import Covariance, long_run, spectral_sum
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.request.options import Options
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem
from ..engine.statistics.serial import serial_correlation_pvalue

# A variance this much above the boundary's, or what a short history's noise explains, is let pass.
_LEAST_ALLOWANCE = 0.3
# Second moments, on which the scores' variance rests, are noisier than means.
_NOISIER_SCORES = 1.4
# That noise is taken at this level, for regressors with this long-run variance ratio.
_NOISE_LEVEL = 0.01
_PERSISTENCE = 4.0
# A robust variance that rests on fewer observations than both of these is not trusted alone.
_FEW_OBSERVATIONS = 30
_SMALL_SHARE = 1 / 6


def _allowance(history: int, n_params: int) -> float:
    noise = _PERSISTENCE * stats.chi2.isf(_NOISE_LEVEL, max(n_params - 1, 1)) / history
    return 1 + max(_LEAST_ALLOWANCE, noise)


def _residual_ratios(observed: Floats, history: int) -> Floats:
    watched = np.arange(1, len(observed) - history + 1)
    variances = watched + np.sum(np.cumsum(observed[history:], axis=0) ** 2, axis=1)
    return variances / (watched + watched**2 / history)


def _score_ratios(loading: Floats, observed: Floats, history: int) -> Floats:
    later = loading[history:]
    x = np.arange(history + 1, len(loading) + 1) / history
    carried = np.cumsum(later[:, None] * observed[history:], axis=0)
    variances = np.cumsum(later**2) + np.sum(carried**2, axis=1)
    return variances / np.sum(loading[:history] ** 2) / (x * (x - 1))


def residual_inflation(observed: Floats, history: int, short_run: float) -> Floats:
    """For each watched period, the variance of the summed errors over the boundary's.

    It is 1 until the regressors have plainly moved. ``observed`` holds them in a basis in which
    the history's second stage is orthonormal. ``short_run`` is the errors' variance over their
    long-run one, and at least 1.
    """
    ratios = _residual_ratios(observed, history)
    moved = np.logical_or.accumulate(ratios > _allowance(history, observed.shape[1]))
    return 1 + moved * short_run * np.maximum(ratios - 1, 0.0)


def score_inflation(loadings: Floats, observed: Floats, history: int, classical: Floats) -> Floats:
    """The same for each coefficient, whose score is its column of ``loadings`` times the error.

    ``classical`` is each one's classical variance over the robust one that scales its path.
    """
    ratios = np.column_stack([_score_ratios(own, observed, history) for own in loadings.T])
    # The straight boundary bears a variance of x ** 2, though it expects x (x - 1).
    borne = ratios.max(axis=1) * (1 - history / np.arange(history + 1, len(loadings) + 1))
    excess = np.maximum(borne / _NOISIER_SCORES, _residual_ratios(observed, history))
    moved = np.logical_or.accumulate(excess > _allowance(history, observed.shape[1]))[:, None]
    squares = loadings[:history] ** 2
    behind = squares.sum(axis=0) ** 2 / np.sum(squares**2, axis=0)
    is_thin = behind < min(_FEW_OBSERVATIONS, _SMALL_SHARE * history)
    return np.where(moved | is_thin, np.maximum(classical, 1.0) * np.maximum(ratios, 1.0), 1.0)


@dataclass(frozen=True, eq=False)
class Monitoring:
    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    kind: MonitorKind
    alpha: float
    covariance: Covariance
    history: int
    names: list[str]  # of what is watched
    paths: Floats  # one row for each period after the history
    boundary: Floats
    serial_pvalue: float
    autocorrelation: float  # the largest of the first order among what is summed, in the history
    weak: list[Strength]

    @property
    def crossed(self) -> Flags:
        return np.abs(self.paths) > self.boundary[:, None]

    @property
    def alarm(self) -> int | None:
        """The sample's row at which a path first leaves the boundary."""
        rows = np.flatnonzero(self.crossed.any(axis=1))
        return self.history + int(rows[0]) if len(rows) else None


def _boundary(kind: MonitorKind, history: int, nobs: int, alpha: float) -> Floats:
    x = np.arange(history + 1, nobs + 1) / history
    if kind == "score":
        # Horváth, Hušková, Kokoszka and Steinebach's (2004) straight line. The curve below starts
        # so near to zero that single scores, which have heavy tails, would cross it.
        return stats.norm.isf(alpha / 4) * x
    a = brentq(lambda a: 2 * (stats.norm.sf(a) + a * stats.norm.pdf(a)) - alpha, 0.0, 40.0)
    return np.sqrt(x * (x - 1) * (a**2 + np.log(x / (x - 1))))


def _checked_history(
    sample: Sample, history: int, kind: MonitorKind, rf_breaks: FirstStageRequests
) -> Sample:
    least = len(sample.instrument_names) + 3
    if history < least:
        raise ValueError(
            f"A history of {history} observations is too short: it needs {least}. Give a later "
            "date."
        )
    if any(isinstance(own, tuple) and own and own[-1] >= history for own in rf_breaks):
        raise ValueError("rf_breaks: only the history is fitted, so give dates within it.")
    head = sample.take(np.arange(history))
    found = collinear_columns(head.instrument)
    if found:
        clause = describe_collinear(head.instrument, head.instrument_names, found)
        raise DegenerateError(
            f"In the history, {head.span(0, history)}, {clause}, so its coefficient is unknown. "
            "Drop it; periods that a dummy was to mask can be left out with subset."
        )
    if kind == "cusum" and not head.spans_constant:
        raise ValueError(
            "kind='cusum' needs a constant among the regressors. Add one, or use kind='score'."
        )
    check_residuals(head)
    return head


def _fitted_regressors(sample: Sample, fit: RegimeFit) -> Floats:
    """For all rows; after the history, by its last first stage."""
    fitted = sample.exog.copy()
    for column, equation in zip(sample.endogenous, fit.first.equations, strict=True):
        fitted[:, column] = sample.instrument @ equation.coefficients[-1]
    fitted[: fit.sample.nobs] = fit.first.fitted
    return fitted


def _variance(series: Floats, wanted: Covariance, n_params: int) -> float:
    """Of the sum of one column over the history."""
    nobs = len(series)
    series = series[:, None]
    if wanted.kernel == "qs":
        meat = spectral_sum(series, np.ones(1), series, [(0, nobs)], n_params, wanted.prewhiten)
        return float(meat[0, 0])
    return float(long_run(series, wanted.maxlags)[0, 0] * nobs / (nobs - n_params))


def run_monitor(
    sample: Sample,
    history: int,
    options: Options,
    rf_breaks: FirstStageRequests,
    kind: MonitorKind,
    alpha: float,
    wanted: Covariance,
) -> Monitoring:
    """All that is estimated comes from the history, so new rows cannot move an alarm."""
    head = _checked_history(sample, history, kind, rf_breaks)
    problem = Problem(head, choose_first_stage(head, rf_breaks, options), options)
    fit = problem.fit(())
    residuals = sample.y - sample.exog @ fit.second.params
    inverse = np.linalg.inv(triangle_of(fit.first.fitted))
    d = len(fit.second.params)
    names = ["residuals"]
    loadings = np.ones((sample.nobs, 1))
    if kind == "score":  # what each period's error adds to the estimate of each coefficient
        names = np.array(sample.exog_names)[sample.breaking].tolist()
        loadings = (_fitted_regressors(sample, fit) @ inverse @ inverse.T)[:, sample.breaking]
    series = loadings * residuals[:, None]
    past = series[:history]
    variances = np.array([_variance(own, wanted, d) for own in past.T])
    if not np.all(variances > 0):
        raise DegenerateError(
            "The history's residuals give no scale to monitor by. Use a longer history."
        )
    paths = np.cumsum(series[history:], axis=0) / np.sqrt(variances)
    boundary = _boundary(kind, history, sample.nobs, alpha / len(names))
    observed = sample.exog @ inverse
    errors = residuals[:history]
    plain = max(_variance(errors, own, d) for own in (wanted, Covariance("HC0")))
    if kind == "cusum":
        boundary *= np.sqrt(residual_inflation(observed, history, plain / variances[0]))
    else:  # the coefficients share one boundary, so their paths shrink instead
        classical = plain * np.mean(loadings[:history] ** 2, axis=0)
        paths /= np.sqrt(score_inflation(loadings, observed, history, classical / variances))
    return Monitoring(
        options=options,
        first_stage=problem.first_stage,
        kind=kind,
        alpha=alpha,
        covariance=wanted,
        history=history,
        names=names,
        paths=paths,
        boundary=boundary,
        serial_pvalue=1.0 if wanted.cov_type == "HAC" else serial_correlation_pvalue(problem, ()),
        autocorrelation=float(
            np.max(np.sum(past[1:] * past[:-1], axis=0) / np.sum(past**2, axis=0))
        ),
        weak=weak_instruments(head, problem.first, options.maxlags),
    )
