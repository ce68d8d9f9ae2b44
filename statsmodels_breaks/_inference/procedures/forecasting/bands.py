"""Run a forecast, and carry the shocks and the estimates' errors through it."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import stats
from scipy.sparse.linalg import splu

from ...._common.responses import Responses
from ...._common.types import Floats
from .autoregression import ar_filter
from .rules import ErrorModel, Rule

# Near a unit root the first-order count falls without end, and the quantiles explode.
_LEAST_FREEDOM = 5.0
_SHOCKS_AT_ONCE = 32


class Recursion(Protocol):
    """The future regressors, into which earlier forecasts are fed."""

    def run(self, params: Floats, errors: Floats | None = None) -> tuple[Floats, Floats]: ...

    def responses(self) -> Responses: ...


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
    by_params: Floats  # how the means move with the coefficients, through the last residuals
    by_ar: Floats  # and with the autoregression's


class _Feedback:
    """Carries a change in any step on through the regressors of the later ones."""

    def __init__(self, responses: Responses, params: Floats) -> None:
        self.responses = responses
        recursion = responses.left
        for column, response in responses.regressors.items():
            recursion = recursion - params[column] * response
        # The matrix is triangular, so in its own order the factors are as sparse as it is.
        self._factors = splu(recursion.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.0)

    def on_target(self, changes: Floats) -> Floats:
        return np.asarray(self._factors.solve(changes))

    def on_left_side(self, changes: Floats) -> Floats:
        return np.asarray(self.responses.left @ self.on_target(changes))


def _at_the_steps(model: ErrorModel, values: Floats) -> Floats:
    """From the periods after the errors' last one to the steps. Changes are added up."""
    if model.start is None:
        return values[model.since :]
    _, _, _, skipped = model.start
    return np.cumsum(values[model.since - skipped :], axis=0)[skipped:]


def future_errors(model: ErrorModel, params: Floats, steps: int) -> _FutureErrors:
    ar = model.ar
    order = len(ar)
    length = model.since + steps
    past = np.column_stack([model.last_errors, -model.last_exog])
    inputs = np.zeros((length + order, past.shape[1]))
    for step in range(order):  # what the past adds to each of the first steps
        inputs[step] = ar[step:] @ past[: order - step]
    paths = ar_filter(ar, inputs[:length])
    history = np.append(model.last_errors[::-1], paths[:, 0])
    lagged = history[order + np.subtract.outer(np.arange(length), np.arange(1, order + 1))]

    means = _at_the_steps(model, paths[:, 0])
    by_params = _at_the_steps(model, paths[:, 1:])
    by_ar = _at_the_steps(model, ar_filter(ar, lagged))
    if model.start is not None:
        last_y, last_exog, drift, skipped = model.start
        elapsed = skipped + np.arange(1, steps + 1)
        means += last_y - last_exog @ params + elapsed * params[drift]
        by_params -= last_exog
        by_params[:, drift] += elapsed
    return _FutureErrors(means + model.jump, by_params, by_ar)


def _delayed(values: Floats, periods: int) -> Floats:
    return np.pad(values, ((periods, 0), (0, 0)))[: len(values)]


def _products(model: ErrorModel, feedback: _Feedback, steps: int, shocks: range) -> Floats:
    """Each step's response to these shocks, times itself and times each of its derivatives.

    The sums over the shocks stand in a column each: the square, then one for each regressor that
    responds, then one for each coefficient of the autoregression.
    """
    units = np.eye(model.since + steps, len(shocks), k=-shocks.start)
    errors = ar_filter(model.ar, units)
    targets = feedback.on_target(_at_the_steps(model, errors))
    impulses = feedback.responses.left @ targets

    def times_impulses(changes: Floats) -> Floats:
        return np.sum(feedback.on_left_side(changes) * impulses, axis=1)

    sums = [np.sum(impulses**2, axis=1)]
    for response in feedback.responses.regressors.values():
        sums.append(times_impulses(response @ targets))
    filtered_twice = ar_filter(model.ar, errors)
    for lag in range(1, len(model.ar) + 1):
        sums.append(times_impulses(_at_the_steps(model, _delayed(filtered_twice, lag))))
    return np.column_stack(sums)


def _products_of_all_shocks(model: ErrorModel, feedback: _Feedback, steps: int) -> Floats:
    """The shocks are taken a few at a time, since all at once would fill steps by steps."""
    is_steady = feedback.responses.is_steady
    shocks = range(model.since if is_steady else model.since + steps)
    total = np.zeros((steps, 1 + len(feedback.responses.regressors) + len(model.ar)))
    for first in shocks[::_SHOCKS_AT_ONCE]:
        total += _products(model, feedback, steps, shocks[first : first + _SHOCKS_AT_ONCE])
    if is_steady:  # each later shock does what that of the first step does, only later
        of_first_step = range(model.since, model.since + 1)
        total += np.cumsum(_products(model, feedback, steps, of_first_step), axis=0)
    return total


def _variance_of(slopes: Floats, cov: Floats) -> Floats:
    return np.sum(slopes @ cov * slopes, axis=1)


def white_noise(n_params: int) -> ErrorModel:
    return ErrorModel(
        ar=np.empty(0),
        ar_cov=np.empty((0, 0)),
        last_errors=np.empty(0),
        last_exog=np.empty((0, n_params)),
    )


def satterthwaite(freedom: float, doubt: Floats) -> Floats:
    """The degrees of freedom of a variance whose log has this further variance."""
    return np.maximum(1 / (1 / freedom + doubt / 2), min(freedom, _LEAST_FREEDOM))


def forecast(rule: Rule, future: Recursion, steps: int) -> Forecast:
    """Each shock, and the error of the estimates, goes on through the later forecasts.

    Far ahead the variance rests on the estimated roots too, which costs degrees of freedom
    (Satterthwaite, 1946).
    """
    model = white_noise(len(rule.params)) if rule.errors is None else rule.errors
    errors = future_errors(model, rule.params, steps)
    offsets = np.zeros(steps)
    if model.offsets is not None:
        offsets = np.pad(model.offsets, (0, steps))[:steps]
    error_means = errors.means + offsets if model.is_spike else errors.means
    means, design = future.run(rule.params, error_means)

    feedback = _Feedback(future.responses(), rule.params)
    products = _products_of_all_shocks(model, feedback, steps)
    gains = products[:, 0]
    variances = rule.variance * gains
    variances += model.jump_variance * feedback.on_left_side(np.ones(steps)) ** 2
    if not model.is_spike:
        variances += feedback.on_left_side(offsets) ** 2 / 2
    variances += _variance_of(feedback.on_left_side(design + errors.by_params), rule.cov)
    if len(model.ar):
        variances += _variance_of(feedback.on_left_side(errors.by_ar), model.ar_cov)

    columns = list(feedback.responses.regressors)
    log_gain_slopes = 2 * products[:, 1:] / gains[:, None]
    by_params, by_ar = np.hsplit(log_gain_slopes, [len(columns)])
    doubt = _variance_of(by_params, rule.cov[columns][:, columns])
    doubt += _variance_of(by_ar, model.ar_cov)
    freedom = satterthwaite(rule.freedom, doubt)
    return Forecast(rule, means, np.sqrt(variances), freedom)
