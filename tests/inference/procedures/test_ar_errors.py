"""Forecasts that start from the last observation."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from ...datasets import macrodata, words

build = IVBreakModel.from_formula
RUN, TIME = {"reps": 39, "rng": 0}, np.arange(150)
SHOCKS = np.random.default_rng(0).standard_normal(150)


def analysed(y, formula="y ~ trend()"):
    return build(formula, {"y": y}).analyze(**RUN)


@pytest.mark.parametrize("ar", [[0.7], [1.0, -0.4]], ids=str)
def test_it_is_statsmodels_regression_with_ar_errors(ar):
    """At T = 2,000 the estimators and the bias correction differ by about a hundredth."""
    x, shocks = np.random.default_rng(0).standard_normal((2, 2008))
    y = 1 + x + lfilter([1], [1, *np.negative(ar)], shocks)
    fit = build("y ~ x", {"y": y[:-8], "x": x[:-8]}).fit()
    ours = fit.get_forecast(8, {"x": x[-8:]}, errors="ar")
    theirs = sm.tsa.ARIMA(y[:-8], x[:-8], order=(len(ar), 0, 0)).fit().get_forecast(8, exog=x[-8:])
    assert_allclose(ours.predicted_mean, theirs.predicted_mean, atol=0.05)
    assert_allclose(ours.se_mean, theirs.se_mean, rtol=0.02)
    assert f"AR({len(ar)}) errors" in words(ours)


def test_the_default_warns_only_where_it_matters():
    white = build("y ~ trend()", {"y": SHOCKS}).fit()
    assert_allclose(white.get_forecast(3, errors="ar").conf_int(), white.get_forecast(3).conf_int())
    fit = build("np.log(realgdp) ~ trend()", macrodata()).fit()
    for call in (fit.forecast, fit.get_forecast):
        with pytest.warns(UserWarning, match="errors='ar'"):
            call()
    assert abs(fit.forecast(errors="ar").iloc[0] - fit.model.endog[-1]) < 0.015
    with pytest.raises(ValueError, match="errors='arma' is unknown"):
        fit.forecast(errors="arma")


def test_it_outlives_the_data():
    fit = build("np.log(realgdp) ~ trend()", macrodata()).fit(1, joined=True)
    expected = fit.get_forecast(4, errors="ar").summary_frame()
    fit.remove_data()
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.get_forecast(4, errors="ar").summary_frame().equals(expected)


def test_the_bias_of_a_large_root_is_corrected():
    def root(seed, errors):
        y = lfilter([1], [1, -0.9], np.random.default_rng(seed).standard_normal(110))[50:]
        steps = np.diff(build("y ~ lag(y)", {"y": y}).fit().forecast(3, errors=errors))
        return steps[1] / steps[0]

    plain, corrected = (np.median([root(i, own) for i in range(60)]) for own in ("white", "ar"))
    assert plain < 0.87 and abs(corrected - 0.9) < 0.07 and corrected > plain + 0.04


def test_a_random_walk_goes_on_from_its_last_value_by_its_drift():
    y = np.cumsum(0.5 + SHOCKS)
    found, steps = analysed(y).get_forecast(4), np.arange(1, 5)
    weights = np.append(-np.log(1 - np.arange(1, 149) / 149), np.log(149))
    assert_allclose(found.predicted_mean, y[-1] + np.average(np.diff(y), weights=weights) * steps)
    assert_allclose(found.se_mean, np.diff(y).std() * np.sqrt(steps), rtol=0.05)
    assert "from the last observation" in words(found)
    assert_allclose(analysed(y, "y ~ 1").forecast(4), found.predicted_mean)


def test_regressors_of_a_wandering_series_count_by_their_change():
    x = np.random.default_rng(1).standard_normal(150).cumsum()
    y = 2 * x + SHOCKS.cumsum()
    found = build("y ~ x", {"y": y, "x": x}).analyze(**RUN)
    forecast = found.get_forecast(2, {"x": x[-1] + np.array([0, 10])}).predicted_mean
    assert found.form == "differences" and np.allclose(forecast, y[-1] + np.array([0, 20]), atol=2)


@pytest.mark.parametrize(
    ("wanders", "rows", "carried"),
    [
        (False, [149], 0),
        (False, [148], 0),
        (False, [146, 147, 148, 149], 1),
        (True, [148], 0),
        (True, [149], 1),
        (True, [147, 148, 149], 1),
    ],
)
def test_a_spike_does_not_carry_on_and_a_jump_does(wanders, rows, carried):
    y = 0.1 * TIME + lfilter([1], [1, -1 if wanders else -0.5], SHOCKS)
    found, plain = analysed(y + 30 * np.isin(TIME, rows)), analysed(y)
    assert found.outliers and found.form == plain.form
    assert_allclose(found.get_forecast(3).predicted_mean, plain.forecast(3) + 30 * carried, atol=2)


@pytest.mark.parametrize(
    "root, formula, spiked, named",
    [
        (1.0, "y ~ trend()", [149], [149]),
        (1.0, "y ~ trend()", [148], [148, 149]),
        (0.5, "y ~ trend() + lag(y)", [149], [149]),
        (0.5, "y ~ trend() + lag(y) + lag(y, 2)", [148], [148, 149]),
        (0.0, "y ~ trend()", [148], [148, 149]),
        (0.0, "y ~ trend()", [148, 149], [148, 149]),
        (1.0, "y ~ trend()", [148, 149], [148, 149]),
    ],
)
def test_after_a_named_spike_it_forecasts_as_from_before_it(root, formula, spiked, named):
    y = 0.1 * TIME + lfilter([1], [1, -root], SHOCKS)
    spiky = IVBreakModel.from_formula(formula, {"y": y - 30 * np.isin(TIME, spiked)})
    found = spiky.analyze(outliers=named, reps=99, rng=0).get_forecast(3)
    earlier = analysed(y[: named[0]], formula).forecast(len(named) + 3)
    assert_allclose(found.predicted_mean, earlier[len(named) :], atol=0.15)


def test_one_last_far_out_change_may_still_come_back():
    y = np.cumsum(SHOCKS + 0.3)
    lower, upper = analysed(y + 30 * (TIME == 149)).get_forecast().conf_int().to_numpy()[0]
    assert lower < y[-1] and y[-1] + 30 < upper


def test_future_dates_beyond_the_steps_are_pointed_out():
    data = pd.DataFrame({"year": 1870 + TIME, "y": SHOCKS})
    fit = IVBreakModel.from_formula("y ~ year", data, time="year").fit()
    with pytest.warns(UserWarning, match="starts at 2030, which is step 11"):
        assert fit.forecast(2, pd.DataFrame({"year": [2030, 2040]})).index.tolist() == [2020, 2021]


@pytest.mark.parametrize("root", [0.0, 1.0])
def test_a_recovery_under_way_starts_from_its_last_value(root):
    plain = 0.3 * TIME + lfilter([1], [1, -root], SHOCKS)
    y = plain - np.append(np.zeros(147), [60, 35, 12])
    forecast = analysed(y).get_forecast()
    lower, upper = forecast.conf_int().to_numpy()[0]
    assert_allclose(forecast.predicted_mean, y[-1], atol=2)
    assert lower < plain[-1] < upper and "edge" in forecast.cautions
