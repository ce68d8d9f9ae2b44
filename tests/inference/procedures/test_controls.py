"""Instruments beside nonbreaking controls, and instruments that are constant for long."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_breaks import IVBreakModel

from ...datasets import words

T = 240
LATE = np.arange(T) >= 140
RUN = {"reps": 99, "rng": 0, "n_jobs": 1}


def economy(late_strength=1.0, z=None, change=0.0):
    """The control moves x in both regimes, and the instrument may stop doing so."""
    shock, spare, w, u, v = np.random.default_rng(0).standard_normal((5, T))
    z = shock if z is None else z(shock)
    x = np.where(LATE, late_strength, 1.0) * (z + spare) + 3 * w + v + 0.5 * u
    y = (1 + change * LATE) * x + w + u
    return pd.DataFrame({"y": y, "x": x, "w": w, "z": z, "spare": spare})


def model_of(data, instruments="z", nonbreaking=("w",)):
    formula = f"y ~ w + [x ~ {instruments}]"
    return IVBreakModel.from_formula(formula, data, nonbreaking=list(nonbreaking) or None)


def split(values):
    return np.column_stack([values * ~LATE, values * LATE])


def by_hand(data, instruments):
    controls = np.column_stack([split(np.ones(T)), data["w"]])
    excluded = np.hstack([split(data[name]) for name in instruments])
    return np.hstack([split(data["x"]), controls]), np.hstack([excluded, controls])


@pytest.mark.parametrize("instruments", [["z"], ["z", "spare"]])
def test_the_instruments_are_each_breaking_one_times_each_regime(instruments):
    data = economy(0.5)
    regressors, z = by_hand(data, instruments)
    fitted = z @ np.linalg.lstsq(z, regressors, rcond=None)[0]
    influence = np.linalg.solve(fitted.T @ regressors, fitted.T)
    params = influence @ data["y"]
    scores = influence * (data["y"] - regressors @ params).to_numpy()
    fit = model_of(data, "+".join(instruments)).fit([139], estimator="iv")
    assert_allclose(fit.params[["x[1]", "x[2]", "Intercept[1]", "Intercept[2]", "w"]], params)
    assert_allclose(fit.regime_bse["x"], np.linalg.norm(scores, axis=1)[:2])


@pytest.mark.parametrize("options", [{"estimator": "iv"}, {"rf_breaks": "same"}])
def test_f_and_j_are_those_of_the_model_that_was_fitted(options):
    data = economy(0.05)
    regressors, z = by_hand(data, ["z"])
    fit = model_of(data).fit([139], **options)
    first = sm.OLS(data["x"], z).fit(cov_type="HC0")
    for column in ("fvalue", "effective_f", "conditional_f"):
        assert_allclose(fit.first_stage[column], first.tvalues[:2] ** 2)
    assert "x in 140 to 239" in fit.cautions["weak_instruments"]

    regressors, z = by_hand(data, ["z", "spare"])
    y = data["y"].to_numpy()

    def gmm(weight):
        moments = regressors.T @ z @ weight @ z.T
        return y - regressors @ np.linalg.solve(moments @ regressors, moments @ y)

    scores = z * gmm(np.linalg.inv(z.T @ z))[:, None]
    weight = np.linalg.inv(scores.T @ scores)
    j = gmm(weight) @ z @ weight @ z.T @ gmm(weight)
    tests = model_of(data, "z + spare").fit([139], **options).iv_tests
    assert_allclose(tests["j_stat"], j)
    assert_allclose(tests["j_pvalue"], stats.chi2.sf(j, 2))


def test_an_anderson_rubin_set_ends_where_the_fitted_model_is_rejected():
    data = economy(0.6)
    regressors, z = by_hand(data, ["z"])
    fit = model_of(data).fit([139], estimator="iv")

    def cleared(values):
        return values - z[:, 2:] @ np.linalg.lstsq(z[:, 2:], values, rcond=None)[0]

    def statistic(slopes):
        scores = (
            cleared(z[:, :2]) * cleared(data["y"].to_numpy() - regressors[:, :2] @ slopes)[:, None]
        )
        return scores.sum(0) @ np.linalg.solve(scores.T @ scores, scores.sum(0))

    ((lower, upper),) = fit.weak_iv_conf_set("x")[2]
    assert lower < fit.params["x[2]"] < upper
    for end in (lower, upper):
        least = min(statistic(np.array([other, end])) for other in np.linspace(0.7, 1.3, 601))
        assert least == pytest.approx(stats.chi2.isf(0.05, 1), rel=1e-3)


@pytest.mark.parametrize("nonbreaking", [("w",), ()])
def test_a_regime_in_which_the_instrument_is_constant_gets_no_slope(nonbreaking):
    model = model_of(economy(z=lambda shock: shock * ~LATE), nonbreaking=nonbreaking)
    with pytest.raises(ValueError, match="140 to 239.*instrument 'z' varies too little.*Keep"):
        model.fit([139], estimator="iv")


def test_a_weak_regime_leaves_a_strong_one_its_set():
    sets = model_of(economy(0.0)).fit([139], estimator="iv").weak_iv_conf_set("x")
    ((lower, upper),) = sets[1]
    assert -np.inf < lower < 1 < upper < np.inf and np.isinf(sets[2]).any()


INSTRUMENTS = {
    "binary": lambda shock: 3.0 * (np.arange(T) // 45 % 2),
    "sparse": lambda shock: 5 * shock * (np.arange(T) % 41 >= 38),
    "late": lambda shock: 2 * shock * (np.arange(T) >= 70),
}


@pytest.mark.filterwarnings("ignore:The (instrument|regimes)")
@pytest.mark.parametrize("nonbreaking", [("w",), ()])
@pytest.mark.parametrize("name", INSTRUMENTS)
def test_an_instrument_that_is_constant_for_long_needs_no_argument(name, nonbreaking):
    model = model_of(economy(z=INSTRUMENTS[name], change=3.0), nonbreaking=nonbreaking)
    test = model.test_breaks(estimator="iv", cov_type="HAC", **RUN)
    analysis = model.analyze(**RUN)
    assert test.pvalue <= 0.05 and analysis.verdicts["coefficients"] == "clear"
    for result in (test, analysis, model.fit(1, estimator="iv")):
        assert result.break_dates == [pytest.approx(139, abs=3)]
    assert_allclose(analysis.fit().regime_params["x"], [1, 4], atol=0.4)
    assert model.select_breaks(**RUN).max_breaks >= 1


@pytest.mark.filterwarnings("ignore:The instrument")
def test_an_instrument_that_starts_too_late_is_named():
    model = model_of(economy(z=lambda shock: shock * LATE), nonbreaking=())
    for call in (model.test_breaks, model.analyze, model.select_breaks):
        with pytest.raises(ValueError, match="instrument 'z' varies too little.*nonbreaking"):
            call(**RUN)


def test_no_change_is_quoted_where_the_instruments_are_weak():
    data = economy(0.0)
    data["y"] += 30 * LATE
    analysis = model_of(data, nonbreaking=()).analyze(**RUN)
    assert analysis.break_dates == [139] and analysis.moved == [[]]
    assert "In 140 to 239 the instruments are too weak to say what moved" in words(analysis)


def test_weak_stretches_of_the_two_stages_are_named_once_and_in_order():
    z, u, e = np.random.default_rng(0).standard_normal((3, 360))
    x = 2 * z * (abs(np.arange(360) - 180) < 60) + u
    model = IVBreakModel.from_formula("y ~ [x ~ z]", {"y": x + u + e, "x": x, "z": z})
    fit = model.fit([117, 241], rf_breaks=[120, 239], estimator="iv")
    assert "for x in 0 to 120, 240 to 359." in fit.cautions["weak_instruments"]
