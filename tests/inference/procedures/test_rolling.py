"""Estimates in each window."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.regression.rolling import RollingOLS

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.procedures import rolling

from ...datasets import macrodata, phillips, quarterly, stored

build = IVBreakModel.from_formula


@pytest.mark.parametrize(("ours", "theirs"), [("HC0", "HCCM"), ("nonrobust", "nonrobust")])
@pytest.mark.parametrize("window", [5, 60, 202])
def test_it_equals_rolling_ols(window, ours, theirs):
    data = macrodata()
    found = build("infl ~ realint + m1", data).rolling(window, cov_type=ours)
    expected = RollingOLS(data["infl"], sm.add_constant(data[["realint", "m1"]]), window).fit(
        cov_type=theirs, method="pinv", use_t=False
    )
    for name in ("params", "bse"):
        assert_allclose(getattr(found, name), getattr(expected, name), rtol=2e-5)
    assert_allclose(found.conf_int(0.1), expected.conf_int(0.1), rtol=2e-5, atol=1e-5)


@pytest.mark.parametrize("cov_type", ["HC0", "HAC"])
def test_it_equals_linearmodels_on_each_window(cov_type):
    found = phillips().rolling(
        80, cov_type=cov_type, cov_kwds={"maxlags": 3} if cov_type == "HAC" else None
    )
    for date, expected in stored("rolling")[cov_type].items():
        assert_allclose([found.params.loc[date], found.bse.loc[date]], expected, rtol=1e-7)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC0", "HC1", "HC3", "HAC"])
@pytest.mark.parametrize(("window", "expanding"), [(9, False), (70, False), (12, True)])
def test_each_window_is_a_fit_of_its_own_even_on_hard_data(window, expanding, cov_type):
    data = quarterly(150).assign(t=1e4 + np.arange(150.0))
    data.loc["1990Q1", ["y", "w"]] = 1e7, -1e5
    formula = "y ~ w + t + [x ~ z + I(z ** 2)]"
    found = build(formula, data).rolling(window, expanding=expanding, cov_type=cov_type)
    assert found.params[: window - 1].isna().all(axis=None)
    for stop in [*range(window, 151, 23), 150]:
        fit = build(formula, data[0 if expanding else stop - window : stop]).fit(cov_type=cov_type)
        assert_allclose(found.params.iloc[stop - 1], fit.params, rtol=1e-6)
        assert_allclose(found.bse.iloc[stop - 1], fit.bse, rtol=1e-5)


def test_singular_windows_are_nan_with_one_warning():
    data = quarterly().assign(step=lambda frame: 1.0 * (frame.index >= "1990Q1"))
    with pytest.warns(
        UserWarning, match="collinear in 42 windows, the first ending at 1984Q4"
    ) as caught:
        found = build("y ~ step + [x ~ z]", data).rolling(20)
    assert len(caught) == 1
    assert found.params.dropna().index.equals(data.index[40:59]) and found.bse.count().max() == 19


def test_weak_windows_are_announced():
    assert "weak_instruments" in phillips().rolling(40).cautions
    assert build("y ~ [x ~ z]", quarterly(200)).rolling(100).cautions == {}


def test_the_plot_has_a_panel_a_coefficient_and_a_fits_regimes():
    model = phillips()
    axes = model.rolling(80).plot(fit=(fit := model.fit(1))).axes
    assert [ax.get_title() for ax in axes] == model.exog_names
    drawn = [[line[0, 1] for line in ax.collections[-1].get_segments()] for ax in axes]
    assert_allclose(drawn, fit.regime_params.T)
    assert_allclose([ax.lines[1].get_ydata()[0] for ax in axes], model.fit().params)
    with pytest.raises(ValueError, match="this equation"):
        model.rolling(80).plot(fit=build("y ~ x", quarterly()).fit())


@pytest.mark.parametrize(
    ("window", "options", "message"),
    [
        (6, {}, "from 7 to 199"),
        (200, {}, "from 7 to 199"),
        (0.5, {}, "integer"),
        (50, {"cov_type": "HC2"}, "OLS only"),
    ],
)
def test_bad_requests(window, options, message):
    with pytest.raises(ValueError, match=message):
        phillips().rolling(window, **options)


@pytest.mark.parametrize("cov_type", ["HC0", "HAC"])
def test_long_windows_are_read_in_parts_with_the_same_result(cov_type, monkeypatch):
    whole = phillips().rolling(150, cov_type=cov_type)
    monkeypatch.setattr(rolling, "_NUMBERS_AT_ONCE", 1)
    in_parts = phillips().rolling(150, cov_type=cov_type)
    assert_allclose(in_parts.params, whole.params, rtol=1e-8)
    assert_allclose(in_parts.bse, whole.bse, rtol=1e-8)


def test_it_shows_a_bar_if_asked_and_none_for_quick_work(capsys):
    phillips().rolling(80)
    assert capsys.readouterr().err == ""
    phillips().rolling(80, progress=True)
    assert "Windows" in capsys.readouterr().err
