"""Regime estimates, and their standing as statsmodels results."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col
from statsmodels.sandbox.regression.gmm import IV2SLS, IVRegressionResults

from statsmodels_breaks import IVBreakModel

from ...datasets import macrodata, nile, phillips, quarterly, stored, words

PEERS = stored("peers")
VALUES = (
    "params bse tvalues pvalues resid wresid resid_pearson fittedvalues nobs df_resid df_model ssr "
    "ess scale centered_tss uncentered_tss rsquared rsquared_adj mse_model mse_resid mse_total "
    "fvalue f_pvalue normalized_cov_params eigenvals condition_number k_constant use_t"
).split()
ROBUST = ["HC0_se", "HC1_se", "HC3_se", "cov_HC0", "cov_HC1", "cov_HC3"]
REFUSED = (
    "llf aic bic info_criteria cov_HC2 HC2_se compare_f_test compare_lm_test compare_lr_test "
    "get_influence outlier_test el_test conf_int_el"
).split()
TESTED_APART = (
    "conf_int cov_params f_test t_test wald_test wald_test_terms get_prediction predict summary "
    "summary2 get_robustcov_results spec_hausman save load remove_data initialize t_test_pairwise"
).split()


def assert_same(ours, theirs, names):
    for name in names:
        assert_allclose(getattr(ours, name), getattr(theirs, name), 1e-8, 1e-11, err_msg=name)
    assert_allclose(ours.conf_int(0.1), theirs.conf_int(0.1), rtol=1e-8)
    assert_allclose(ours.cov_params(), theirs.cov_params(), rtol=1e-8, atol=1e-12)


def test_every_inherited_member_is_accounted_for():
    public = {name for name in dir(IVRegressionResults) if not name.startswith("_")}
    assert public <= {*VALUES, *ROBUST, *REFUSED, *TESTED_APART}


def test_bare_fit_equals_iv2sls():
    model = phillips()
    ours, theirs = model.fit(), IV2SLS(model.endog, model.exog, model.instrument).fit()
    assert isinstance(model, IV2SLS) and ours.model is model
    assert isinstance(ours._results, IVRegressionResults)
    assert_same(ours, theirs, [*VALUES, "exog_hat", "exog_hat_params"])
    assert_allclose(ours.spec_hausman(), theirs.spec_hausman(dof=2), rtol=1e-6)


def test_without_breaks_the_errors_equal_the_peers():
    model, linearmodels, ivreg = phillips(), PEERS["linearmodels"], PEERS["ivreg"]
    fit = model.fit()
    assert_allclose([fit.params, fit.bse], [ivreg["params"], ivreg["nonrobust"]], rtol=1e-8)
    assert_allclose([fit.HC1_se, model.fit(cov_type="HC1").bse], [ivreg["HC1"]] * 2, rtol=1e-8)
    assert_allclose([fit.HC0_se, model.fit(cov_type="HC0").bse], [linearmodels["HC0"]] * 2, 1e-8)
    hac = (
        model.fit(cov_type="HAC", cov_kwds={"maxlags": 4}),
        fit.get_robustcov_results("HAC", maxlags=4),
    )
    assert_allclose([result.bse for result in hac], [linearmodels["HAC"]] * 2, rtol=1e-8)
    assert_allclose(fit.first_stage["partial_rsquared"], linearmodels["partial_rsquared"], 1e-8)
    assert_allclose(4 * fit.first_stage["fvalue"], linearmodels["first_stage_wald"], rtol=1e-8)


def test_the_phillips_curve_with_one_break():
    fit, names = phillips().fit(breaks=1), ["lead(infl)[1]", "lead(infl)[2]"]
    assert_allclose(fit.params[names], [1.34201299, 0.04191728], atol=1e-8)
    assert_allclose(fit.bse[names], [0.40882377, 0.29978255], atol=1e-8)
    assert fit.regime_params["lead(infl)"].tolist() == fit.params[names].tolist()
    assert fit.regimes["nobs"].tolist() == [88, 111]
    assert phillips().fit(breaks=["1981Q3"]).params.equals(fit.params)


@pytest.mark.parametrize("nonbreaking", [None, ["tbilrate"]])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"])
def test_without_instruments_it_is_ols_on_regime_columns(cov_type, nonbreaking):
    data = macrodata()
    model = IVBreakModel.from_formula("infl ~ unemp + tbilrate", data, nonbreaking=nonbreaking)
    settings = {"maxlags": 3, "use_correction": True} if cov_type == "HAC" else None
    ours = model.fit(["1980Q4"], cov_type=cov_type, cov_kwds=settings)
    columns, late = sm.add_constant(data[["unemp", "tbilrate"]]), data.index > "1980Q4"
    breaking = columns.drop(columns=nonbreaking or [])
    design = np.hstack(
        [breaking.mul(~late, axis=0), breaking.mul(late, axis=0), columns[nonbreaking or []]]
    )
    theirs = sm.OLS(data["infl"].to_numpy(), design).fit(cov_type=cov_type, cov_kwds=settings)
    # With an implicit constant statsmodels has no robust F.
    unknown = [] if cov_type == "nonrobust" else ["fvalue", "f_pvalue"]
    assert_same(ours, theirs, [name for name in VALUES + ROBUST if name not in unknown])
    # Their bands for observations pool the regimes' variances.
    assert_allclose(*(fit.get_prediction().summary_frame().iloc[:, :4] for fit in (ours, theirs)))


@pytest.mark.parametrize("name", REFUSED)
def test_members_that_would_be_wrong_say_so(name):
    with pytest.raises(NotImplementedError, match=f"{name} is not available: .+ [Uu]se"):
        getattr(phillips().fit(1), name)
    assert not hasattr(phillips().fit(1), name)


def test_the_models_inherited_members():
    model = phillips()
    for name in ("loglike", "score", "hessian", "information"):
        with pytest.raises(NotImplementedError, match="no likelihood"):
            getattr(model, name)(np.ones(4))
    assert_allclose(model.predict(model.fit().params), model.fit().fittedvalues)
    assert model.whiten(model.exog) is model.exog
    with pytest.raises(ValueError, match="8 coefficients for 4 columns"):
        model.predict(model.fit(1).params)
    with pytest.raises(NotImplementedError, match="with breaks"):
        model.fit(1).spec_hausman()


def test_constraints_across_regimes():
    fit, names = phillips().fit(1), ["lead(infl)[1]", "lead(infl)[2]"]
    contrast = np.array([1, -1])
    t = (
        contrast
        @ fit.params[names]
        / np.sqrt(contrast @ fit.cov_params().loc[names, names] @ contrast)
    )
    assert_allclose(fit.t_test("lead(infl)[1] = lead(infl)[2]").statistic, t)
    assert_allclose(fit.wald_test("lead(infl)[1] = lead(infl)[2]", scalar=True).statistic, t**2)
    joint = fit.f_test("unemp[1] = 0, unemp[2] = 0").statistic
    assert_allclose(fit.wald_test_terms().table.loc["unemp", "statistic"], 2 * joint)


def test_summaries_beside_other_models():
    fit, data = phillips().fit(1), macrodata()
    ols = sm.OLS(data["infl"], sm.add_constant(data["unemp"])).fit()
    text = summary_col(
        [ols, phillips().fit(), fit], stars=True, info_dict={"N": lambda r: r.nobs}
    ).as_text()
    assert "lead(infl)[2]" in text and "1.3420***" in text and "(0.4088)" in text
    assert "0.4088" in fit.summary2().as_text()


def test_results_of_tests_pass_on_their_dates_first_stage_and_covariance():
    model = phillips()
    test = model.test_breaks(
        2, None, rf_breaks=1, trim=0.2, cov_type="HAC", cov_kwds={"maxlags": 2}
    )
    expected = model.fit(2, rf_breaks=1, trim=0.2, cov_type="HAC", cov_kwds={"maxlags": 2})
    assert test.fit().bse.equals(expected.bse)
    assert test.fit().rf_break_dates == test.rf_break_dates


def test_predictions_take_the_regime_of_their_date():
    data = macrodata()
    fit = phillips(subset=data.index <= "2005Q4").fit(1)
    predicted = fit.predict(data)
    assert_allclose(predicted[fit.fittedvalues.index], fit.fittedvalues)
    pd.testing.assert_series_equal(fit.predict(), fit.fittedvalues)
    assert np.isnan(predicted.iloc[[0, -1]]).all()
    row = [1, data["infl"]["2007Q4"], data["infl"]["2008Q2"], data["unemp"]["2008Q1"]]
    assert_allclose(predicted["2008Q1"], fit.regime_params.loc[2] @ row)
    assert_allclose(fit.predict(data, regime=1)["2008Q1"], fit.regime_params.loc[1] @ row)
    assert_allclose(fit.predict(data[::-1])[::-1], predicted)
    assert_allclose(fit.predict(data.to_timestamp()), predicted)
    assert_allclose(fit.predict([row], transform=False, regime=-1), predicted["2008Q1"])
    with pytest.raises(ValueError, match="no dates like the sample's.*regime="):
        fit.predict(data.reset_index(drop=True))


def test_predictions_from_arrays_and_single_rows():
    data = sm.add_constant(quarterly())
    fit = IVBreakModel(data["y"], data[["const", "w"]]).fit(1)
    assert_allclose(fit.predict(data[["w", "const"]]), fit.fittedvalues)
    plain = IVBreakModel(data["y"].to_numpy(), data[["const", "w"]].to_numpy()).fit()
    assert isinstance(plain.params, np.ndarray)
    assert_allclose(plain.predict([1, 2]), plain.params @ [1, 2])
    formula = IVBreakModel.from_formula("y ~ w", data).fit()
    assert_allclose(formula.predict({"w": 2}), plain.predict([1, 2]))
    assert_allclose(formula.predict(data.iloc[3]), formula.fittedvalues.iloc[3])
    years = IVBreakModel.from_formula("volume ~ 1", nile().reset_index(), time="year").fit(1)
    assert_allclose(
        years.predict({"year": [1850, 1898, 1899, 2000]}), years.params.iloc[[0, 0, 1, 1]]
    )


def test_remove_data_spares_the_model_and_the_estimates():
    model = phillips()
    fit = model.fit(1)
    summary, predicted = str(fit.summary()), fit.predict(macrodata())
    fit.remove_data()
    assert fit.model.exog is None and fit.resid is None
    assert str(fit.summary()) == summary
    assert fit.predict(macrodata()).equals(predicted)
    with pytest.raises(ValueError, match="remove_data dropped"):
        fit.break_conf_int()
    assert model.fit(1).bse.equals(fit.bse)


def test_weak_instruments_are_noted():
    text = " ".join(str(phillips().fit(rf_breaks=1).summary()).split())
    assert "conditional F below 10) for lead(infl) in" in text
    assert "weak" not in str(IVBreakModel.from_formula("y ~ [x ~ z]", quarterly()).fit().summary())


def test_bootstrap_intervals_and_their_draws():
    fit = IVBreakModel.from_formula("volume ~ 1", nile()).fit(1)
    table, draws = fit.break_conf_int(reps=199, return_draws=True)
    assert list(table) == ["lower", "date", "upper"] and draws.shape == (199, 1)
    lower, date, upper = table.loc[1]
    assert lower <= np.sort(draws[1])[4] <= date == 1898 <= np.sort(draws[1])[194] <= upper
    narrow = fit.break_conf_int(0.3, reps=199).loc[1]
    assert lower <= narrow["lower"] and narrow["upper"] < upper


def test_date_draws_are_the_least_ssr_dates_of_the_fitted_model():
    data = nile()
    fit = IVBreakModel.from_formula("volume ~ 1", data).fit(2)
    weights = np.random.default_rng(0).standard_normal((5, 100))
    with pytest.warns(UserWarning, match="cut at the edge"):
        draws = fit.break_conf_int(weights=weights, return_draws=True)[1]
    for row, dates in zip(weights, draws.values.tolist(), strict=True):
        drawn = data.assign(volume=fit.fittedvalues + row * fit.resid)
        assert IVBreakModel.from_formula("volume ~ 1", drawn).fit(2).break_dates == dates


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_intervals_stay_in_the_sample_and_say_when_cut(method):
    data = quarterly(shift=0)
    fit = IVBreakModel.from_formula("z ~ 1", data).fit(1)
    with pytest.warns(UserWarning, match="cut at the edge"):
        table = fit.break_conf_int(method=method)
    assert set(table.loc[1]) <= set(data.index)
    assert "cut at the edge" in table.attrs["notes"][0]


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_hac_widens_intervals_under_serial_correlation(method):
    errors = np.convolve(np.random.default_rng(0).standard_normal(404), np.ones(5), "valid")
    model = IVBreakModel.from_formula("y ~ 1", {"y": errors + 5 * (np.arange(400) >= 200)})
    plain, hac = (
        model.fit(1, cov_type=c).break_conf_int(method=method).loc[1] for c in ("HC0", "HAC")
    )
    assert hac["upper"] - hac["lower"] > plain["upper"] - plain["lower"]


def test_given_dates_have_no_interval():
    with pytest.raises(ValueError, match="not those of least SSR"):
        phillips().fit([pd.Period("1990Q1")]).break_conf_int()
    with pytest.raises(ValueError, match="no break"):
        phillips().fit().break_conf_int()


def test_a_dominant_observation_is_noted():
    frame = quarterly()
    frame.loc["1995Q1", "w"] = 100.0
    model = IVBreakModel.from_formula("y ~ w", frame)
    assert "dominates regime 2 (leverage 1.00)" in words(model.fit(["1989Q4"]))
    assert "HC3" in model.fit(["1989Q4"]).cautions["dominant_observations"]
    assert not model.fit(["1989Q4"], cov_type="HC3").cautions
    assert "dominates" not in str(model.fit(["1989Q4"], cov_type="nonrobust"))
    assert "dominates" not in str(phillips().fit(1))


@pytest.mark.parametrize(("noise", "exact"), [(0.0, True), (1e-11, False)])
def test_a_regime_is_exact_only_at_rounding_level(noise, exact):
    data = quarterly()
    data["y"] = np.where(np.arange(80) < 40, data["y"], 0.1 + 3 * data["w"] + noise * data["z"])
    text = str(IVBreakModel.from_formula("y ~ w", data).fit(["1989Q4"]))
    assert ("Regime 2 is fitted exactly" in text) == exact


def test_use_t_sets_the_distribution():
    data = macrodata()
    for use_t in (True, False):
        options = {"cov_type": "HC3", "use_t": use_t}
        ours = IVBreakModel.from_formula("infl ~ unemp", data).fit(**options)
        theirs = sm.OLS.from_formula("infl ~ unemp", data).fit(**options)
        assert_same(ours, theirs, ["pvalues", "use_t"])


def test_nonbreaking_terms_cost_the_bands_their_degrees_of_freedom():
    data = quarterly(24).assign(q=lambda frame: frame.index.quarter)
    fit = IVBreakModel.from_formula("y ~ C(q) + x", data, nonbreaking=["C(q)"]).fit()
    new = pd.DataFrame({"q": [1], "x": [0.0]})
    expected = sm.OLS.from_formula("y ~ C(q) + x", data).fit().get_prediction(new)
    assert_allclose(fit.get_forecast(1, new).conf_int(), expected.conf_int(obs=True))


def test_a_closed_weekday_is_not_significant():
    day = np.arange(210) % 7
    y = (day > 0) * (10 + np.random.default_rng(0).normal(size=210))
    fit = IVBreakModel.from_formula("y ~ C(day)", {"y": y, "day": day}).fit([99])
    assert fit.params["Intercept[1]"] == 0 and "-0.000" not in str(fit.regime_table(stars=True))
    with np.errstate(invalid="ignore"):
        assert np.isnan(fit.pvalues["Intercept[1]"])
