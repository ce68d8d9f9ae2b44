import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.sm_exceptions import ValueWarning

from ..datasets import DATA
from .literal import Literal, dummies_of
from .panels import IV, OLS, long_frame, model_of
from .peer_cases import CASES, DATES, peer_frame

PEERS = json.loads((DATA / "panels.json").read_text())


def stated_factor(frame, case):
    if case.errors == "HC0":
        dummies = dummies_of(frame, case.effects, case.weights)
        absorbed = np.linalg.matrix_rank(dummies) if case.effects else 0
        return len(frame) / (len(frame) - absorbed)
    column = {"cluster": "firm", "region": "region", "driscoll-kraay": "year"}[case.errors]
    return frame[column].nunique() / (frame[column].nunique() - 1)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_fits_equal_linearmodels(case):
    frame = peer_frame()
    model = model_of(
        frame,
        IV if case.iv else OLS,
        effects=case.effects,
        weights=case.weights,
        cluster="region" if case.errors == "region" else None,
    )
    fit = model.fit(DATES, cov_type=case.errors.replace("region", "cluster"))
    expected = pd.DataFrame(PEERS[str(case)], ["params", "bse"]).T
    names = list(expected.index)
    assert_allclose(fit.params[names], expected["params"], rtol=1e-8)
    assert_allclose(fit.bse[names], expected["bse"] * stated_factor(frame, case) ** 0.5, rtol=1e-7)


def by_dummies(frame, terms, y="y"):
    frame = frame.assign(late=frame["year"] > 2004)
    model = smf.wls(f"{y} ~ C(firm) + C(year) + {terms}", frame, weights=frame["size"])
    return model.fit(
        cov_type="cluster", cov_kwds={"groups": frame["firm"], "use_correction": False}
    )


def test_nonbreaking_terms_residuals_and_restrictions():
    frame = long_frame(absent=0.2, change=0.3)
    fit = model_of(frame, nonbreaking=["w"], weights="size").fit([2004])
    theirs = by_dummies(frame, "w + x + I(x * late)")
    change = theirs.params["I(x * late)"]
    error = theirs.bse["I(x * late)"] * np.sqrt(24 / 23)
    assert list(fit.params.index) == ["x[1]", "x[2]", "w"] and fit.nobs == len(frame)
    assert_allclose(fit.regime_params["w"], theirs.params["w"])
    assert_allclose(fit.resid, theirs.resid, atol=1e-10)
    assert fit.resid.index.equals(pd.MultiIndex.from_frame(frame[["firm", "year"]]))
    assert_allclose(fit.changes.loc[(1, "x")], [change, error])
    pvalue = 2 * stats.t.sf(abs(change / error), 23)
    assert_allclose(fit.t_test("x[2] = x[1]").pvalue, pvalue)
    assert_allclose(fit.wald_test("x[2] = x[1]").pvalue, pvalue)
    chi2 = fit.wald_test(["x[2] = x[1]", "w = 1"], use_f=False)
    expected = theirs.wald_test("I(x * late) = 0, w = 1", scalar=True).statistic * 23 / 24
    assert_allclose([chi2.statistic, chi2.pvalue], [expected, stats.chi2.sf(expected, 2)])
    assert_allclose(fit.t_test("w").conf_int()[0], fit.conf_int().loc["w"])
    assert "F test" in str(fit.wald_test("w = 1")) and "c0" in str(fit.t_test("w = 1"))
    with pytest.raises(ValueError, match="repeats the others"):
        fit.wald_test("w = 1, 2 * w = 2")


def test_the_first_stage_f_of_each_regime():
    frame = long_frame(absent=0.2)
    frame.loc[frame["year"] > 2004, ["z1", "z2"]] = long_frame(seed=1)[["z1", "z2"]]
    fit = model_of(frame, IV, weights="size").fit([2004])
    theirs = by_dummies(frame, "C(late):(w + z1 + z2)", y="x")
    for row, late in zip(fit.first_stage.itertuples(), (False, True), strict=True):
        picks = np.eye(len(theirs.params))[theirs.params.index.str.contains(f"{late}]:z")]
        wald = theirs.wald_test(picks, scalar=True).statistic
        assert_allclose([row.fvalue, row.conditional_f], wald / 2 * 23 / 24)
    assert "for x in 2005 to 2009." in fit.cautions["weak_instruments"]
    assert "weak_instruments" not in model_of(long_frame(), IV).fit([2004]).cautions


def test_instruments_that_move_two_regressors_alike_are_weak():
    frame = long_frame(60)
    frame["twin"] = frame["x"] + np.random.default_rng(1).standard_normal(len(frame))
    fit = model_of(frame, "y ~ [x + twin ~ z1 + z2]").fit()
    assert fit.first_stage["fvalue"].min() > 50 and "weak_instruments" in fit.cautions


@pytest.mark.parametrize("effects", [(), ("entity",), ("entity", "time"), ("trend", "time")])
@pytest.mark.parametrize("held", [None, ["w"]])
@pytest.mark.parametrize("formula", [OLS, "y ~ w + [x ~ z1]"])
def test_each_periods_slopes_are_a_fit_with_all_dates(formula, held, effects):
    frame = long_frame(40, 6, absent=0.1)
    held = held if formula == OLS else None  # a shared first stage would differ
    model = model_of(frame, formula, effects=effects, nonbreaking=held, weights="size")
    whole = model.fit(list(range(2000, 2005)))
    found = model.fit().by_period
    names = list(found["params"])
    assert_allclose(found["params"], whole.regime_params[names], rtol=1e-7)
    ratios = found["bse"].to_numpy() / whole.regime_bse[names].to_numpy()
    assert_allclose(ratios, ratios[0, 0], rtol=1e-7)
    assert 1 < ratios[0, 0] < 1.1


def test_the_mean_by_regime_with_entity_effects():
    frame = long_frame()
    fit = model_of(frame, "y ~ 1", effects="entity").fit([2004])
    assert_allclose(fit.params, frame.groupby(frame["year"] > 2004)["y"].mean())
    assert np.isnan(model_of(frame, "y ~ 1", effects="entity").fit().bse["Intercept"])


def test_what_a_regime_cannot_identify_is_not_reported():
    frame = long_frame()
    frame["policy"] = 1.0 * ((frame["year"] > 2006) & (frame["firm"] < 12))
    with pytest.warns(ValueWarning, match=r"'policy\[1\]' without an estimate"):
        fit = model_of(frame, "y ~ x + policy").fit([2004])
    held = model_of(frame, "y ~ x + policy", nonbreaking=["policy"]).fit([2004])
    assert fit.params.isna().tolist() == [False, True, False, False]
    assert_allclose(fit.params.dropna(), held.params)
    assert_allclose(fit.bse.dropna(), held.bse)
    with pytest.raises(ValueError, match="has no standard error"):
        fit.t_test("policy[2] = policy[1]")
    frame["twin"] = frame["x"].where(frame["year"] <= 2004, frame["w"])
    with pytest.warns(ValueWarning, match=r"'x\[1\]', 'twin\[1\]' without"):
        model_of(frame, "y ~ x + twin").fit([2004])


@pytest.mark.parametrize("effects", [("entity",), ("entity", "time")])
def test_units_and_origins_change_nothing(effects):
    frame = long_frame(absent=0.1, change=1)
    moved = frame.assign(
        y=1e-9 * frame["y"] + 1e-3, x=1e8 * frame["x"] + 1e14, z1=frame["z1"] + 1e6
    )
    plain, other = (model_of(f, IV, effects=effects).test_breaks(rng=0) for f in (frame, moved))
    assert_allclose(other.path, plain.path, rtol=1e-6)
    assert (other.pvalue, other.robust_pvalue) == (plain.pvalue, plain.robust_pvalue)
    assert_allclose(other.fit().regime_bse["x"] * 1e17, plain.fit().regime_bse["x"], rtol=1e-6)


def test_the_dates_probabilities():
    frame = long_frame(40, absent=0.1, change=0.25)
    fit = model_of(frame, IV).fit(1, trim=2)
    assert "common_shocks" not in fit.cautions
    literal = Literal(frame, iv=True)
    best = tuple(fit.breakpoints)
    w = literal.design(literal.regressors, best)
    fitted = literal.design(literal.fitted, best)
    change = np.linalg.solve(fitted.T @ w, fitted.T @ literal.y)[-2:]
    odds = []
    for point in literal.partitions(1, 2):
        noise = np.sum((literal.scores(point, best) @ change) ** 2)
        noise /= np.sum((literal.cleared_steps(point, best) @ change) ** 2)
        odds.append(np.exp((literal.gain(point) - literal.gain(best)) / (2 * noise)))
    expected = np.pad(odds / np.sum(odds), (1, 2))
    assert np.sort(expected)[-2] > 0.01
    assert_allclose(fit.date_probabilities()[1], expected, atol=1e-9)
    with pytest.raises(ValueError, match="dates were given"):
        model_of(frame).fit([2004]).break_conf_set()


@pytest.mark.parametrize(("treated", "is_cautioned"), [(1, True), (3, True), (25, False)])
def test_a_coefficient_that_rests_on_few_clusters_gets_a_caution(treated, is_cautioned):
    frame = long_frame(50).assign(
        law=lambda own: (own["firm"] < treated) * (own["year"] > 2004) * 1
    )
    caution = model_of(frame, "y ~ x + w + law").fit().cautions.get("few_clusters", "")
    assert (f"'law' rests on few clusters, in effect {treated}," in caution) == is_cautioned


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
def test_an_instrument_that_starts_late_gets_a_remedy_that_works():
    frame = long_frame(50).assign(z2=lambda own: own["z2"] * (own["year"] > 2005))
    formula = "y ~ w + [x ~ z2]"
    assert (
        "Name 'x' in nonbreaking"
        in model_of(frame, formula).fit([2003]).cautions["weak_instruments"]
    )
    assert model_of(frame, formula, nonbreaking=["x"]).fit([2003]).params.notna().all()
