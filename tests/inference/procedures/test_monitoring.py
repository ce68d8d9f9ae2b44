"""Monitoring."""

import designs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import DYNAMIC, macrodata, nile, quarterly, stored, words

build = IVBreakModel.from_formula


@pytest.mark.parametrize(
    ("name", "formula", "load"),
    [("nile", "volume ~ 1", nile), ("macrodata", "infl ~ unemp + tbilrate", macrodata)],
)
def test_the_path_the_boundary_and_the_alarm_equal_strucchange(name, formula, load):
    data, expected = load(), stored("peers")[name]["monitor"]
    result = build(formula, data).monitor(data.index[expected["history"] - 1])
    assert_allclose(result.path, expected["path"], rtol=1e-8)
    # Their root is that precise. Their boundary ignores that the macro series drift.
    kept = len(result.path) if name == "nile" else 9
    assert_allclose(result.boundary[:kept], expected["boundary"][:kept], rtol=1e-4)
    assert np.all(result.boundary[kept:] > expected["boundary"][kept:])
    assert name != "nile" or result.alarm_date == data.index[expected["alarm"] - 1] == 1913


@pytest.mark.parametrize("kind", ["cusum", "score"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cov_type": "HAC"},
        {"cov_type": "HAC", "cov_kwds": {"maxlags": None}, "rf_breaks": "auto"},
    ],
    ids=str,
)
def test_new_rows_move_nothing(kind, options):
    data = quarterly(240, shift=3)
    runs = [
        build(DYNAMIC, data[:end]).monitor("2004Q4", kind=kind, **options)
        for end in (100, 115, 170, 240)
    ]
    assert (
        runs[0].alarm_date is None
        and "nothing yet" in words(runs[0])
        and runs[1].alarm_date is None
    )
    assert runs[2].alarm_date == runs[3].alarm_date >= pd.Period("2010Q1")
    assert_allclose(runs[2].path, runs[3].path[:70], rtol=1e-12)


def test_under_hac_the_scale_is_the_historys_long_run_one():
    flow = nile()["volume"].to_numpy()
    errors = flow - flow[:60].mean()
    variance = 60**2 * literal.spectral_covariance(np.ones((60, 1)), errors[:60], True).item()
    result = build("volume ~ 1", nile()).monitor(1930, cov_type="HAC")
    assert_allclose(result.path, errors[60:].cumsum() / np.sqrt(variance))


def test_scores_name_the_coefficient_that_changed():
    z, u, v = np.random.default_rng(0).standard_normal((3, 260))
    x = 2 * z + v
    model = build(
        "y ~ [x ~ z]", {"y": x * (1 + 1.5 * (np.arange(260) >= 220)) + u + v, "x": x, "z": z}
    )
    assert model.monitor(199, kind="score").alarm_date >= 220
    assert "Raised by: x " in words(model.monitor(199, kind="score"))


def test_a_short_history_is_announced():
    assert "fewer than 50" in build("volume ~ 1", nile()).monitor(1890).cautions["false_alarms"]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ w", {"after": "1980Q3"}, "too short"),
        ("y ~ w", {"after": "2030Q1"}, "no date of the sample"),
        ("y ~ 0 + w", {}, "needs a constant"),
        ("y ~ I(w.index == '1995Q1')", {}, "In the history.*is zero"),
        ("y ~ [x ~ z]", {"rf_breaks": ["1995Q1"]}, "dates within it"),
    ],
)
def test_bad_requests(formula, options, message):
    with pytest.raises(ValueError, match=message):
        build(formula, quarterly()).monitor(**{"after": "1989Q4"} | options)


def todays_boundary(history, nobs, a=2.7954835):
    x = np.arange(history + 1, nobs + 1) / history
    return np.sqrt(x * (x - 1) * (a**2 + np.log(x / (x - 1))))


@pytest.mark.parametrize("instrumented", [False, True])
def test_regressors_that_keep_their_moments_keep_the_boundary(instrumented):
    models = (designs.changing(np.random.default_rng(i), instrumented) for i in range(20))
    for model in models:
        assert_allclose(model.monitor(99).boundary, todays_boundary(100, 200), rtol=1e-6)


def test_with_a_trend_the_boundary_has_the_variance_given_the_regressors():
    model = designs.moving(np.random.default_rng(0), "a trend", False, 0.0)
    past, sums = model.exog[:100], model.exog[100:].cumsum(axis=0)
    watched = np.arange(1, 201)
    variances = watched + np.einsum("ti,ij,tj->t", sums, np.linalg.inv(past.T @ past), sums)
    expected = todays_boundary(100, 300) * np.sqrt(variances / (watched + watched**2 / 100))
    assert_allclose(model.monitor(99).boundary[20:], expected[20:], rtol=1e-6)


@pytest.mark.parametrize("regressor", ["a trend", "a random walk", "a dummy seen once"])
@pytest.mark.parametrize(("kind", "instrumented"), [("cusum", False), ("score", True)])
def test_moving_regressors_raise_few_false_alarms(regressor, kind, instrumented):
    models = (
        designs.moving(np.random.default_rng(i), regressor, instrumented, 0.5) for i in range(40)
    )
    alarms = [model.monitor(99, kind=kind, cov_type="HAC").alarm_date for model in models]
    assert sum(date is not None for date in alarms) <= 6  # at 5%, more has a chance of 0.3%


@pytest.mark.parametrize("kind", ["cusum", "score"])
def test_beside_a_trend_a_larger_shift_is_found_sooner(kind):
    stable = designs.moving(np.random.default_rng(0), "a trend", False, 0.0)
    dates = [
        IVBreakModel(stable.endog + size * (np.arange(300) >= 120), stable.exog)
        .monitor(99, kind=kind)
        .alarm_date
        for size in (3, 10, 100)
    ]
    assert dates[0] > dates[1] > dates[2] == 120


def test_a_day_without_an_observation_may_end_the_history():
    model = build("y ~ w", quarterly().set_axis(pd.bdate_range("2021-01-04", periods=80)))
    assert model.monitor("2021-03-14").path.equals(model.monitor("2021-03-12").path)
