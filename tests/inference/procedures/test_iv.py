"""The estimator that uses the instruments within each regime."""

import iv_designs
import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import phillips, quarterly, stored, words
from ..engine.test_against_literal import model_of

IV, RUN = {"estimator": "iv"}, {"reps": 39, "rng": 0, "rf_breaks": 0}


def equation(seed, **design):
    return iv_designs.equation(np.random.default_rng(seed), **design)


@pytest.mark.parametrize(("cov_type", "cov_kwds"), [("HC0", None), ("HAC", {"maxlags": 3})])
def test_each_regime_is_that_of_linearmodels(cov_type, cov_kwds):
    fit = phillips().fit(["1984Q1"], cov_type=cov_type, cov_kwds=cov_kwds, **IV)
    params, errors = np.swapaxes(stored("regimes")[cov_type], 0, 1)
    assert_allclose(fit.regime_params, params, rtol=1e-8)
    assert_allclose(fit.regime_bse, errors, rtol=1e-8)
    assert fit.rf_break_dates["unemp"] == fit.break_dates and len(fit.first_stage) == 4
    if cov_type == "HC0":  # HAC ties the periods on both sides of the break
        assert_allclose(fit.changes["std_err"], np.hypot(*errors), rtol=1e-8)


def test_short_regimes_have_the_literal_sandwich():
    data = literal.random_data(np.random.default_rng(0), 90, 2, (1,), 1)
    fit = model_of(data).fit([7, 49], rf_breaks={"x0": [45], "x1": 0}, **IV)
    assert fit.rf_breakpoints == {"x0": [46], "x1": [50]}  # the other dates leave too few periods
    w, observed = (
        literal.fitted_regressors(data, [(46,), (50,)]),
        np.hstack([data.z[:, :3], data.x]),
    )
    instruments, regressors = (literal.expand(own, (8, 50), []) for own in (w, observed))
    influence = np.linalg.solve(instruments.T @ regressors, instruments.T)
    scores = influence * (data.y - regressors @ influence @ data.y)
    assert_allclose(fit.params, influence @ data.y)
    assert_allclose(fit.cov_params(), scores @ scores.T, atol=1e-12)


@pytest.mark.parametrize(("k", "constant"), [(1, ()), (2, ()), (1, (1,))])
def test_the_dates_are_the_sharp_ones(k, constant):
    data = literal.random_data(np.random.default_rng(1), 60, 2, constant=constant)
    data.y += data.x[:, 0] * np.repeat([0, 1, k], 20)
    expected = literal.sharp_dates(data, literal.fitted_regressors(data, [(), ()]), k, 9)
    model = model_of(data)
    test, selection = model.test_breaks(k, **IV, **RUN), model.select_breaks(2, **IV, **RUN)
    for result in (model.fit(k, **IV), test, test.fit(), selection.fit(k)):
        assert tuple(result.breakpoints) == expected and result.estimator == "iv"
        assert "IV within each regime" in words(result)


def test_a_change_in_the_endogeneity_does_not_take_the_date():
    path = np.where(np.arange(200) < 50, 0.95, -0.95)
    fits = [equation(i, constant={120: 1}, endogeneity=path).fit(1, **IV) for i in range(20)]
    assert np.mean([abs(fit.breakpoints[0] - 120) <= 10 for fit in fits]) >= 0.6


def test_a_large_slope_hides_a_break_from_the_paper_alone():
    models = [equation(seed, slope=10, constant={100: 1}) for seed in range(10)]
    assert sum(model.test_breaks(**RUN).pvalue <= 0.05 for model in models) <= 3
    assert all(model.test_breaks(**IV, **RUN).pvalue <= 0.05 for model in models)
    assert "estimator='iv'" in models[0].test_breaks(**RUN).cautions["second_stage_noise"]
    for model, options in ((models[0], IV), (equation(0, slope=0), {})):
        assert "second_stage_noise" not in model.test_breaks(**options, **RUN).cautions


def test_every_interval_for_the_date_holds_the_estimate():
    fit = equation(0, slope=3, change={100: 1}).fit(1, **IV)
    for method in ("profile", "asymptotic", "bootstrap"):
        lower, date, upper = fit.break_conf_int(method=method, reps=99).iloc[0]
        assert 85 < lower <= date <= upper < 115
    assert_allclose(fit.forecast(1, {"x": 2.0}), fit.regime_params.loc[2] @ [1, 2])


def test_for_ols_both_are_the_same():
    model = IVBreakModel.from_formula("y ~ x + lag(y)", quarterly())
    assert words(model.test_breaks(**IV, **RUN)) == words(model.test_breaks(**RUN))
    assert words(model.fit(1, **IV)) == words(model.fit(1))
    with pytest.raises(ValueError, match="estimator='gmm' is unknown"):
        model.fit(estimator="gmm")
