"""Run a forecast, and carry the shocks and the estimates' errors through it."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular
from scipy.sparse import csr_matrix

from ...._common.types import Floats
from .autoregression import ar_filter
from .rules import ErrorModel, Rule

# Near a unit root the first-order count falls without end, and the quantiles explode.
_LEAST_FREEDOM = 5.0


class Recursion(Protocol):
    """The future regressors, into which earlier forecasts are fed."""

    def run(self, params: Floats, errors: Floats | None = None) -> tuple[Floats, Floats]: ...

    def responses(self) -> dict[int, csr_matrix]: ...


@dataclass(frozen=True, eq=False)
class Forecast:
    rule: Rule
    means: Floats
    errors: Floats  # standard errors
    freedom: Floats  # behind each

    def bounds(self, alpha: float) -> Floats:
        margin = stats.t.isf(alpha / 2, self.freedom) * self.errors
        return np.column_stack([self.means - margin, self.means + margin])


class _FutureErrors(NamedTuple):
    """A row a step."""

    means: Floats
    impulses: Floats  # of each future shock
    by_params: Floats  # how the means move with the coefficients, through the last residuals
    by_ar: Floats  # and with the autoregression's
    impulses_by_ar: list[Floats]


def _future_errors(model: ErrorModel, params: Floats, steps: int) -> _FutureErrors:
    ar, order, length = model.ar, len(model.ar), model.since + steps
    past = np.column_stack([model.last_errors, -model.last_exog])
    inputs = np.zeros((length + order, past.shape[1]))
    for step in range(order):  # what the past adds to each of the first steps
        inputs[step] = ar[step:] @ past[: order - step]
    paths, impulses = ar_filter(ar, inputs[:length]), ar_filter(ar, np.eye(length))
    history, lags = np.append(model.last_errors[::-1], paths[:, 0]), range(1, order + 1)
    by_ar = ar_filter(ar, history[order + np.subtract.outer(range(length), list(lags)).astype(int)])
    parts = [paths[:, 0], impulses, paths[:, 1:], by_ar]
    parts += [ar_filter(ar, np.eye(length, k=-lag) @ impulses) for lag in lags]
    if model.start is None:
        parts = [part[model.since :] for part in parts]
    else:
        last_y, last_exog, drift, skipped = model.start
        parts = [np.cumsum(part[model.since - skipped :], axis=0)[skipped:] for part in parts]
        elapsed = skipped + np.arange(1, steps + 1)
        parts[2] -= last_exog
        parts[2][:, drift] += elapsed
        parts[0] += last_y - last_exog @ params + elapsed * params[drift]
    return _FutureErrors(parts[0] + model.jump, parts[1], parts[2], parts[3], parts[4:])


def forecast(rule: Rule, future: Recursion, steps: int) -> Forecast:
    """Each shock, and the error of the estimates, goes on through the later forecasts.

    Far ahead the variance rests on the estimated roots too, which costs degrees of freedom
    (Satterthwaite, 1946).
    """
    none, identity = np.empty(0), np.eye(steps)
    model = rule.errors or ErrorModel(none, np.empty((0, 0)), none, np.empty((0, len(rule.params))))
    errors = _future_errors(model, rule.params, steps)
    offsets = np.pad(none if model.offsets is None else model.offsets, (0, steps))[:steps]
    means, design = future.run(rule.params, errors.means + model.is_spike * offsets)
    responses = future.responses()
    recursion = identity - sum(rule.params[column] * own for column, own in responses.items())
    feedback = solve_triangular(np.asarray(recursion), identity, lower=True)
    impulses = feedback @ errors.impulses if rule.errors else feedback
    gains = np.sum(impulses**2, axis=1)

    def variance_of(slopes: Floats, cov: Floats) -> Floats:
        return np.sum(slopes @ cov * slopes, axis=1)

    def log_gain_slope(impulse_slopes: Floats) -> Floats:
        return 2 * np.sum(feedback @ impulse_slopes * impulses, axis=1) / gains

    variances = rule.variance * gains + model.jump_variance * feedback.sum(axis=1) ** 2
    variances += (not model.is_spike) * (feedback @ offsets) ** 2 / 2
    variances += variance_of(feedback @ (design + errors.by_params), rule.cov)
    variances += variance_of(feedback @ errors.by_ar, model.ar_cov)
    by_params = np.zeros_like(design)
    for column, own in responses.items():
        by_params[:, column] = log_gain_slope(own @ impulses)
    by_ar = np.reshape(list(map(log_gain_slope, errors.impulses_by_ar)), (-1, steps)).T
    doubt = variance_of(by_params, rule.cov) + variance_of(by_ar, model.ar_cov)
    freedom = np.maximum(1 / (1 / rule.freedom + doubt / 2), min(rule.freedom, _LEAST_FREEDOM))
    return Forecast(rule, means, np.sqrt(variances), freedom)
