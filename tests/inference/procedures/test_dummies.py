"""Dummies for a known step, and for a few periods."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

build = IVBreakModel.from_formula
TIME = np.arange(120)
RUN = {"reps": 99, "rng": 0, "n_jobs": 1}


def with_a_law(kink=80, jump=0.0):
    noise = np.random.default_rng(0).normal(size=120)
    law = 1.0 * (TIME >= 40)
    y = 0.1 * TIME + 5 * law + 0.4 * np.maximum(TIME - kink, 0) + jump * (TIME > kink) + noise
    return build("y ~ trend() + law", {"y": y, "law": law}, nonbreaking=["law"])


@pytest.mark.parametrize("options", [{}, {"statistic": "f"}, {"cov_type": "HAC"}])
def test_the_date_of_a_nonbreaking_step_is_passed_over(options):
    model = with_a_law(jump=6.0)
    test = model.test_breaks(**options, **RUN)
    assert test.pvalue == 0.01 and test.break_dates == [80] and test.path[39] == 0
    assert 80 in model.test_breaks(2, **options, **RUN).break_dates
    assert model.select_breaks(3, **options, **RUN).break_dates == [80]


@pytest.mark.parametrize("kink", [39, 80])
def test_a_kink_is_found_beside_a_known_step_and_at_it(kink):
    analysis = with_a_law(kink).analyze(**RUN)
    assert analysis.break_dates == [pytest.approx(kink, abs=3)]
    assert analysis.moved == [["trend()"]]
    assert np.isfinite(analysis.forecast(2, {"law": 1.0})).all()
    fit = with_a_law(kink).fit([kink], joined=True)
    columns = np.c_[TIME >= 40, np.ones(120), TIME, np.maximum(TIME - kink, 0)]
    assert_allclose(fit.params["law"], sm.OLS(fit.model.endog, columns).fit().params[0])


@pytest.mark.parametrize("cov_type", ["HC0", "HC3", "HAC"])
@pytest.mark.parametrize("length", [1, 3])
def test_a_short_dummy_is_as_uncertain_as_its_shocks(length, cov_type):
    strike = 1.0 * np.isin(TIME, 40 + np.arange(length))
    sizes = []
    for seed in range(30):
        x, noise = np.random.default_rng(seed).standard_normal((2, 120))
        data = pd.DataFrame({"y": x + noise, "x": x, "strike": strike})
        fit = build("y ~ x + strike", data).fit(cov_type=cov_type)
        sizes.append(fit.bse["strike"])
    assert np.median(sizes) == pytest.approx(1 / np.sqrt(length), rel=0.15)
    if cov_type == "HC0":  # the other coefficients keep statsmodels' errors
        theirs = sm.OLS(data["y"], fit.model.data.orig_exog).fit(cov_type="HC0")
        assert_allclose(fit.bse[:2], theirs.bse[:2])


def test_a_last_regime_pays_for_the_dummies_that_lie_in_it():
    y = np.random.default_rng(0).normal(size=100) + 5.0 * (np.arange(100) >= 80)
    crisis = np.r_[np.zeros(85, int), 1:11, np.zeros(5, int)]
    fit = build("y ~ C(crisis)", {"y": y, "crisis": crisis}, nonbreaking=["C(crisis)"]).fit([79])
    ordinary = y[80:][crisis[80:] == 0]
    expected = np.sqrt(ordinary.var(ddof=1) + ordinary.var() / 10)
    assert_allclose(fit.get_forecast(1, {"crisis": [0]}).se_mean, expected)


def test_a_break_at_the_step_itself_gets_a_caution_whose_remedy_works():
    x, noise = np.random.default_rng(0).standard_normal((2, 120))
    law = 1.0 * (TIME >= 60)
    data = {"y": x * (1 + 2 * law) + law + noise, "x": x, "law": law}
    analysis = build("y ~ x + law", data, nonbreaking=["law"]).analyze(**RUN)
    fit = analysis.fit()
    assert analysis.moved == [["x"]] and "after 59" in analysis.cautions["step_at_break"]
    assert any(first <= 59 <= last for first, last in fit.break_conf_set()[1])
    assert fit.bse["law"] > 0.5
    mended = build("y ~ x + law", data, nonbreaking=["law", "Intercept"]).fit([59])
    theirs = sm.OLS(data["y"], sm.add_constant(np.c_[law, x, x * law])).fit()
    assert_allclose(mended.params["law"], theirs.params[1])
