"""A forecast's bands, against the method written out with full matrices."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.procedures.forecasting.bands import forecast
from statsmodels_breaks._inference.procedures.forecasting.rules import ErrorModel, Rule
from statsmodels_breaks._input.forecast.future import Future

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
STEPS = 70  # more than two batches of shocks
SHOCKS = np.random.default_rng(0).standard_normal(300)
Y = 20 + lfilter([1], [1, -0.5, -0.2], SHOCKS)

# The regressors from the levels so far, and the next level from the left side.
EQUATIONS = {
    "y ~ trend()": (lambda y: [1, len(y) + 1], lambda left, y: left),
    "y ~ lag(y, [1, 3])": (lambda y: [1, y[-1], y[-3]], lambda left, y: left),
    "np.log(y) ~ lag(np.log(y))": (lambda y: [1, np.log(y[-1])], lambda left, y: np.exp(left)),
    "np.log(y) ~ lag(y)": (lambda y: [1, y[-1]], lambda left, y: np.exp(left)),
    "diff(y) ~ lag(y) + lag(diff(y))": (
        lambda y: [1, y[-1], y[-1] - y[-2]],
        lambda left, y: y[-1] + left,
    ),
    "y ~ lag(y).rolling(4).mean()": (lambda y: [1, np.mean(y[-4:])], lambda left, y: left),
}


def error_models(n_params):
    last_exog = np.random.default_rng(1).normal(size=(2, n_params))
    ar = ErrorModel(
        np.array([0.5, -0.2]), np.diag([0.01, 0.02]), np.array([0.03, -0.01]), last_exog
    )
    none = ErrorModel(np.empty(0), np.empty((0, 0)), np.empty(0), last_exog[:0])
    return {
        "white": none,
        "ar": ar,
        "a jump": replace(ar, since=40, jump=0.02, jump_variance=0.3),
        "a doubtful spike": replace(ar, since=1, offsets=np.array([0.2, 0.1]), is_spike=False),
        "differences": replace(ar, since=3, start=(0.01, np.zeros(n_params), 0, 2)),
    }


def path(formula, params, errors):
    """The left side and the regressors. Complex numbers give exact derivatives."""
    regressors_of, level_of = EQUATIONS[formula]
    levels = list(Y)
    lefts = []
    design = []
    for error in errors:
        design.append(regressors_of(levels))
        lefts.append(np.dot(design[-1], params) + error)
        levels.append(level_of(lefts[-1], levels))
    return np.array(lefts), np.array(design)


def jacobian(function, at):
    return np.stack([function(at + 1e-30j * unit).imag / 1e-30 for unit in np.eye(len(at))], -1)


def literal(formula, rule):
    model = rule.errors
    length = model.since + STEPS
    _, _, _, skipped = model.start or (0, 0, 0, 0)
    to_steps = np.eye(length)
    if model.start:
        to_steps = np.tri(length) * (np.arange(length) >= model.since - skipped)
    to_steps = to_steps[model.since :]

    def carried(ar, past, shocks):
        errors = list(past[::-1])
        for shock in shocks:
            errors.append(shock + np.dot(ar, errors[: -len(ar) - 1 : -1]))
        return np.array(errors[len(ar) :])

    def error_means(params, ar):
        past = model.last_errors - model.last_exog @ (params - rule.params)
        means = to_steps @ carried(ar, past, np.zeros(length)) + model.jump
        if model.start:
            last_y, last_exog, drift, _ = model.start
            means = means + last_y - last_exog @ params
            means = means + (skipped + np.arange(1, STEPS + 1)) * params[drift]
        return means

    def impulses_of(ar):
        weights = carried(ar, np.zeros(len(ar)), np.eye(length)[0])
        return to_steps @ toeplitz(weights, np.zeros(length))

    errors = error_means(rule.params, model.ar)
    means = path(formula, rule.params, errors)[0]
    feedback = jacobian(lambda e: path(formula, rule.params, e)[0], errors)
    responses = jacobian(lambda e: path(formula, rule.params, e)[1], errors)
    impulses = feedback @ impulses_of(model.ar)
    gains = np.sum(impulses**2, axis=1)
    variances = rule.variance * gains + model.jump_variance * feedback.sum(axis=1) ** 2
    if model.offsets is not None:
        variances += (feedback[:, :2] @ model.offsets) ** 2 / 2
    slopes = jacobian(lambda b: path(formula, b, error_means(b, model.ar))[0], rule.params)
    variances += np.diag(slopes @ rule.cov @ slopes.T)
    moved = np.einsum("ij,jck,ks->isc", feedback, responses, impulses_of(model.ar), optimize=True)
    slopes = 2 * np.einsum("isc,is->ic", moved, impulses) / gains[:, None]
    doubt = np.diag(slopes @ rule.cov @ slopes.T)
    if len(model.ar):
        slopes = feedback @ jacobian(lambda ar: error_means(rule.params, ar), model.ar)
        variances += np.diag(slopes @ model.ar_cov @ slopes.T)
        slopes = jacobian(lambda a: np.log(np.sum((feedback @ impulses_of(a)) ** 2, 1)), model.ar)
        doubt = doubt + np.diag(slopes @ model.ar_cov @ slopes.T)
    return means, np.sqrt(variances), np.maximum(1 / (1 / rule.freedom + doubt / 2), 5)


@pytest.mark.parametrize("errors", error_models(2))
@pytest.mark.parametrize("formula", EQUATIONS)
def test_the_bands_are_those_of_full_matrices(formula, errors):
    model = IVBreakModel.from_formula(formula, {"y": Y})
    fit = model.fit()
    params = np.array(fit.params)
    if errors == "differences":  # there the errors add up the constant, which must stay small
        params = np.append(0.001, params[1:] / 2)
    error_model = error_models(len(params))[errors]
    rule = Rule("last", params, np.asarray(fit.cov_params()), 0.7, 200.0, 0, errors=error_model)
    future = Future(model._sample, model._recipe, model._origin(), STEPS, None, {})
    found = forecast(rule, future, STEPS)
    means, standard_errors, freedom = literal(formula, rule)
    assert_allclose(found.means, means, rtol=1e-9, atol=1e-13)  # changes fade to rounding
    assert_allclose(found.errors, standard_errors, rtol=1e-5)  # finite differences
    assert_allclose(found.freedom, freedom, rtol=1e-5)


def test_the_first_bands_do_not_depend_on_how_far_a_growing_path_goes():
    y = np.exp(np.cumsum(0.2 + 0.01 * SHOCKS[:60]))
    formula = "np.log(y) ~ np.log(lag(y) + lag(y, 2))"
    fit = IVBreakModel.from_formula(formula, {"y": y}).fit()
    assert_allclose(fit.get_forecast(150).se_mean[:5], fit.get_forecast(5).se_mean, rtol=1e-5)


@pytest.mark.system
@pytest.mark.parametrize("formula", EQUATIONS)
def test_memory_grows_in_line_with_the_steps(formula):
    """Four times the steps take about four times the memory, and not sixteen."""
    fit = IVBreakModel.from_formula(formula, pd.DataFrame({"y": Y})).fit()
    fit.forecast(2, errors="ar")  # imports are no part of it

    def peak_bytes(steps):
        tracemalloc.start()
        fit.forecast(steps, errors="ar")
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(300) < 6 * peak_bytes(75)
