"""Fits whose lines meet at the breaks."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.fit import kinks

from ... import literal
from ...datasets import stored, temperature, words

build = IVBreakModel.from_formula


def bent(seed, nobs=48, size=0.3):
    (e, x, z), time = np.random.default_rng(seed).standard_normal((3, nobs)), np.arange(nobs)
    y = size * np.abs(time - nobs // 2) + x + z + e
    return pd.DataFrame({"y": y, "x": x + z, "z": z, "year": 1950 + time})


def columns(data, points, x):
    """The constant, the trend, the kinks, and then x: absent, "fixed" or "breaking"."""
    time = np.arange(len(data))
    design = [np.ones(len(data)), time, *(np.maximum(time - point + 1, 0) for point in points)]
    starts = {None: (), "fixed": (0,), "breaking": (0, *points)}[x]
    design += [(data["x"] - data["x"].mean()) * (time >= start) for start in starts]
    return np.column_stack(design)


def model_of(data, x):
    nonbreaking = ["x"] if x == "fixed" else None
    return build("y ~ year" + " + x" * bool(x), data, time="year", nonbreaking=nonbreaking)


def by_all_dates(data, k, shortest, x):
    def ssr(points):
        return np.linalg.lstsq(columns(data, points, x), data["y"], rcond=None)[1][0]

    return list(min(literal.partitions(len(data), k, shortest), key=ssr))


@pytest.mark.parametrize("x", [None, "fixed", "breaking"])
@pytest.mark.parametrize(("k", "nobs"), [(1, 48), (2, 48), (3, 36), (4, 36)])
def test_the_dates_are_those_of_least_ssr(k, nobs, x):
    for seed, size in enumerate([0, 0.3]):
        data = bent(seed, nobs, size)
        found = model_of(data, x).fit(k, joined=True, trim=6).breakpoints
        assert found == by_all_dates(data, k, 6, x)


def test_the_grid_of_a_long_sample_ends_at_the_same_dates(monkeypatch):
    model = model_of(bent(0, 90), None)
    expected = model.fit(3, joined=True).breakpoints
    monkeypatch.setattr(kinks, "_MOST_PLACEMENTS", 8)
    monkeypatch.setattr(kinks, "_MOST_DATES", 12)
    monkeypatch.setattr(kinks, "_PAIRS_AT_ONCE", 50)
    assert model.fit(3, joined=True).breakpoints == expected


@pytest.mark.parametrize("x", [None, "fixed", "breaking"])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1", "HC3", "HAC"])
def test_the_estimates_are_those_of_ols_on_the_kinks(cov_type, x):
    data, keywords = bent(0), {"maxlags": 2} if cov_type == "HAC" else None
    fit = model_of(data, x).fit([1964, 1979], joined=True, cov_type=cov_type, cov_kwds=keywords)
    theirs = sm.OLS(data["y"], columns(data, (15, 30), x)).fit(cov_type=cov_type, cov_kwds=keywords)
    changes = fit.changes.xs("year", level="regressor")
    assert_allclose(changes, np.c_[theirs.params, theirs.bse][2:4], rtol=1e-6)
    assert_allclose(fit.regime_bse.loc[1, "year"], theirs.bse.iloc[1], rtol=1e-6)
    for name in ("fittedvalues", "df_resid", "nobs", "aic", "rsquared_adj", "fvalue"):
        assert_allclose(getattr(fit, name), np.squeeze(getattr(theirs, name)), rtol=1e-6)
    assert_allclose(fit.get_prediction(data).se_mean, theirs.get_prediction().se_mean, rtol=1e-5)
    assert_allclose(fit.get_influence().hat_matrix_diag, theirs.get_influence().hat_matrix_diag)


@pytest.mark.parametrize("k", [1, 3])
def test_the_temperature_bends_where_segmented_says(k):
    """Its kinks may lie between two years, so its SSR is a little less."""
    fit, theirs = temperature().fit(k, joined=True), stored("segmented")[str(k)]
    assert_allclose(fit.break_dates, theirs["dates"], atol=1)
    assert_allclose(fit.regime_params["trend()"], theirs["slopes"], atol=5e-4)
    assert theirs["ssr"] * (1 - 1e-8) <= fit.ssr <= 1.005 * theirs["ssr"]


def test_the_lines_meet_in_the_plot_and_go_on_in_the_forecast():
    fit = temperature().fit(1, joined=True)
    first, second = fit.plot().axes[0].lines[1:3]
    assert_allclose(first.get_xydata()[-1], second.get_xydata()[0])
    with pytest.warns(UserWarning, match="errors=.ar."):
        ahead = fit.get_forecast(2).predicted_mean - fit.fittedvalues.iloc[-1]
    assert_allclose(ahead, fit.params["trend()[2]"] * np.array([1, 2]))
    (lower, upper), *_ = fit.break_conf_set()[1]
    assert fit.break_conf_int().iloc[0].tolist() == [lower, fit.break_dates[0], upper]
    assert "lines meet" in words(fit) and "lines meet" in str(fit.regime_table())


@pytest.mark.parametrize("estimator", ["2sls", "iv"])
def test_with_instruments(estimator):
    model = build("y ~ trend() + [x ~ z]", bent(0, 120), nonbreaking=["x", "z"])
    fit = model.fit(1, joined=True, estimator=estimator)
    assert abs(fit.breakpoints[0] - 61) <= 2 and fit.break_conf_set()
    assert_allclose(fit.regime_params["trend()"], [-0.3, 0.3], atol=0.03)


@pytest.mark.parametrize(
    ("formula", "nonbreaking", "message"),
    [
        ("y ~ x", None, r"Add trend\(\)"),
        ("y ~ I(trend() ** 2)", None, r"Add trend\(\)"),
        ("y ~ year + x", ["year"], "'year' out of nonbreaking"),
        ("y ~ 0 + year", None, "Give the model a constant"),
    ],
)
def test_without_a_line_it_is_refused(formula, nonbreaking, message):
    with pytest.raises(ValueError, match=message):
        build(formula, bent(0), nonbreaking=nonbreaking).fit(1, joined=True)


def kinked(seed, kink=79, gap=()):
    time = np.arange(100)
    y = 0.1 * time + 0.5 * np.maximum(time - kink, 0) + np.random.default_rng(seed).normal(size=100)
    return pd.DataFrame({"y": y, "time": time}).drop(list(gap))


def test_the_errors_at_an_estimated_kink_are_those_of_nonlinear_least_squares():
    data = kinked(0)
    fit = build("y ~ trend()", data).fit(1, joined=True, cov_type="HC0")
    since = data["time"] - fit.break_dates[0]
    gradient = np.column_stack([np.ones(100), data["time"], since * (since > 0), since > 0])
    theirs = sm.OLS(data["y"], gradient.astype(float)).fit(cov_type="HC0")
    assert_allclose(fit.changes.loc[(1, "trend()"), "std_err"], theirs.bse.iloc[2])
    known = build("y ~ trend()", data).fit(fit.break_dates, joined=True, cov_type="HC0")
    assert_allclose(known.params, fit.params)
    assert known.bse["trend()[2]"] < 0.8 * fit.bse["trend()[2]"]


@pytest.mark.filterwarnings("ignore:The sample has gaps")
@pytest.mark.parametrize("kink", [41, 50, 58])
def test_a_kink_may_lie_in_a_gap(kink):
    data = kinked(0, kink, range(40, 62))
    time = data["time"]

    def on_a_kink(at):
        return sm.OLS(data["y"], sm.add_constant(np.c_[time, np.maximum(time - at, 0)])).fit()

    best = min(map(on_a_kink, range(15, 85)), key=lambda fit: fit.ssr)
    model = build("y ~ trend()", data)
    assert_allclose(model.fit(1, joined=True).fittedvalues, best.fittedvalues)
    analysis = model.analyze(joined=True, reps=99, rng=0)
    (date,) = analysis.break_dates
    places = range(39, 62) if date == 39 else [date]
    assert date <= 39 and analysis.fit().ssr == pytest.approx(
        min(on_a_kink(at).ssr for at in places)
    )


@pytest.mark.filterwarnings("ignore:The sample has gaps")
def test_a_kink_in_a_gap_is_told_and_predicted_where_the_lines_meet():
    model = build("y ~ trend()", kinked(0, 52, range(40, 62)))
    fit = model.fit(1, joined=True)
    bends = np.abs(np.diff(fit.predict(kinked(0, 52)), 2)) > 1e-9
    (kink,) = 1 + np.flatnonzero(bends)
    assert abs(kink - 52) <= 2
    for result in (fit, model.analyze(joined=True, reps=99, rng=0)):
        assert f"meet in the gap after 39, {kink - 39} periods on" in words(result)


def test_a_summary_shows_the_jump_between_two_lines():
    data = bent(0)
    data["y"] += 4.0 * (data["year"] > 1973)
    fit = model_of(data, "breaking").fit([1973])
    late = data["year"] > 1973
    columns = sm.add_constant(np.c_[data["year"] - 1973, data["x"] - data["x"].mean()])
    theirs = sm.OLS(data["y"], np.c_[columns, columns * late.to_numpy()[:, None]]).fit(
        cov_type="HC0"
    )
    assert f"1973 {theirs.params.iloc[3]:.4f} {theirs.bse.iloc[3]:.4f}" in words(fit)
    assert "Jump" not in words(model_of(data, "breaking").fit([1973], joined=True))


def test_two_kinks_from_a_grid_are_the_exact_ones(monkeypatch):
    time = np.arange(900)
    y = np.abs(time - 310) / 50 - np.maximum(time - 640, 0) / 30 + np.sin(time**2.0)
    exact = build("y ~ trend()", {"y": y}).fit(2, joined=True).break_dates
    monkeypatch.setattr(kinks, "_LONGEST_EXACT", 0)
    assert build("y ~ trend()", {"y": y}).fit(2, joined=True).break_dates == exact
