"""Tests of the instruments, their strength, and sets that bear weak ones."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from statsmodels_breaks import IVBreakModel

from ...datasets import DATA, phillips, stored, words

BY_REGIME = stored("peers")["by_regime"]


@pytest.mark.parametrize("cov_type", ["HC0", "HAC"])
def test_each_regime_apart_equals_linearmodels(cov_type):
    fit = phillips().fit(["1981Q3"], rf_breaks="same", cov_type=cov_type)
    found = {"params": fit.regime_params, "bse": fit.regime_bse, "tests": fit.iv_tests}
    for name, table in found.items():
        assert_allclose(table, [regime[cov_type][name] for regime in BY_REGIME], rtol=1e-7)
    assert_allclose(fit.first_stage_params.loc["lead(infl)"], [r["first_stage"] for r in BY_REGIME])
    assert_allclose(fit.exog_hat_params[6:, 2], BY_REGIME[1]["first_stage"])
    assert_allclose(phillips().fit(1, cov_type=cov_type).iv_tests, fit.iv_tests)


def test_the_same_first_stage_needs_dates():
    model = phillips()
    assert model.fit(1, rf_breaks="same").params.equals(
        model.fit(["1981Q3"], rf_breaks="same").params
    )
    test = model.test_breaks(at=["1981Q3"], rf_breaks={"unemp": "same", "lead(infl)": 0}, reps=9)
    assert test.fit().rf_breakpoints == {"lead(infl)": [], "unemp": [88]}
    with pytest.raises(ValueError, match="needs the equation's dates"):
        model.test_breaks(rf_breaks="same")


def test_conditional_f_on_the_mroz_data():
    formula = "lwage ~ educ + exper | age + kidslt6 + kidsge6"
    fit = IVBreakModel.from_formula(formula, pd.read_csv(DATA / "mroz.csv")).fit()
    assert_allclose(fit.first_stage["conditional_f"], [6.69425, 81.81237], atol=5e-6)


def sample(seed, strength, n_endogenous=1, nobs=80, invalid=0.0):
    rng = np.random.default_rng(seed)
    z, u = rng.standard_normal((nobs, 3)), rng.standard_normal(nobs)
    x = (
        strength * z[:, :n_endogenous]
        + 0.8 * u[:, None]
        + 0.6 * rng.standard_normal((nobs, n_endogenous))
    )
    return x.sum(axis=1) + u * (1 + 0.5 * np.abs(z[:, 0])) + invalid * z[:, 2], x, z


def fit_of(y, x, z, **options):
    one = np.ones((len(y), 1))
    return IVBreakModel(y, np.hstack([one, x]), np.hstack([one, z])).fit(**options)


def test_effective_f_follows_its_definition():
    y, x, z = sample(0, 0.4)
    centred = z - z.mean(axis=0)
    projector, gram = np.linalg.pinv(centred), centred.T @ centred
    pi = projector @ x[:, 0]
    scores = projector * (x[:, 0] - x.mean() - centred @ pi)
    expected = pi @ gram @ pi / np.trace(scores @ scores.T @ gram)
    assert_allclose(fit_of(y, x, z).first_stage["effective_f"], expected)


def test_instruments_count_once_for_each_part_of_the_first_stage():
    y, x, z = sample(1, 1.0, nobs=120)
    late = np.column_stack([np.ones(120), z]) * (np.arange(120) >= 50)[:, None]
    broken = fit_of(y, x, z, rf_breaks=[49])
    spelt = fit_of(y, x, np.hstack([z, late]), cov_type="HC0")
    assert_allclose(broken.iv_tests, spelt.iv_tests)
    assert_allclose(broken.weak_iv_conf_set("x1")[1], spelt.weak_iv_conf_set("x1")[1])


def test_only_the_conditional_f_sees_instruments_that_cannot_tell_two_regressors_apart():
    y, x, z = sample(0, 0.0, 2, 200)
    fit = fit_of(y, x + 2 * z[:, :1], z)
    assert fit.first_stage["effective_f"].min() > 50 and "weak_instruments" in fit.cautions
    assert "Anderson-Rubin" in words(fit)
    assert "Anderson-Rubin" not in words(fit_of(*sample(0, 2.0)))


def test_dropping_an_invalid_instrument_mends_hansens_j():
    y, x, z = sample(0, 2.0, nobs=200, invalid=1.0)
    fit = fit_of(y, x, z)
    assert "overidentification" in fit.cautions and fit.weak_iv_conf_set("x1") == {1: []}
    assert not fit_of(y, x, z[:, :2]).cautions
    assert np.isnan(fit_of(y, x, z[:, :1]).iv_tests["j_stat"][1])


def literal_score(y, x, z, value, maxlags):
    """The score statistic at one value of the first coefficient, with any other minimised out."""
    y, x, z = (own - own.mean(axis=0) for own in (y, x, z))
    kernel = np.maximum(
        1 - np.abs(np.subtract.outer(range(len(y)), range(len(y)))) / (maxlags + 1), 0
    )

    def statistic(angle):
        scores = z * (np.cos(angle) * (y - value * x[:, 0]) - np.sin(angle) * x[:, -1])[:, None]
        return scores.sum(0) @ np.linalg.solve(scores.T @ kernel @ scores, scores.sum(0))

    if x.shape[1] == 1:
        return statistic(0.0)
    grid = np.arctan(np.tan(np.linspace(-1.57, 1.57, 150)) * (1 + abs(value)))
    best = int(np.argmin([statistic(angle) for angle in grid]))
    bounds = grid[best - 1] - np.pi * (best == 0), grid[(best + 1) % 150] + np.pi * (best == 149)
    return optimize.minimize_scalar(statistic, bounds=bounds, options={"xatol": 1e-9}).fun


@pytest.mark.parametrize("maxlags", [0, 3])
@pytest.mark.parametrize("n_endogenous", [1, 2])
def test_the_set_is_what_the_score_test_accepts(n_endogenous, maxlags):
    critical, shapes = stats.chi2.isf(0.1, 4 - n_endogenous), set()
    for seed in range(12):
        y, x, z = sample(seed, [0.0, 0.3, 2.0][seed % 3], n_endogenous)
        fit = fit_of(y, x, z, cov_type="HAC", cov_kwds={"maxlags": maxlags})
        pieces = fit.weak_iv_conf_set("x1", 0.1)[1]
        ends = [end for end in np.ravel(pieces) if np.isfinite(end)]
        shapes.add((len(pieces), len(ends)))
        assert_allclose([literal_score(y, x, z, end, maxlags) for end in ends], critical, 1e-5)
        for value in (-20, 0.0, 1.0, 1.7, 3.0, 20):
            inside = any(lower <= value <= upper for lower, upper in pieces)
            assert inside == (literal_score(y, x, z, value, maxlags) <= critical)
    assert {(1, 0), (1, 2)} <= shapes


def test_a_narrow_set_in_any_units_is_found():
    y, x, z = sample(0, 100.0, 2, 5000)
    ((lower, upper),) = fit_of(1e6 * y, 1e-3 * x, z).weak_iv_conf_set("x1", 0.001)[1]
    assert lower < 1e9 < upper < lower + 1e7


def test_a_set_is_for_an_endogenous_regressor():
    with pytest.raises(ValueError, match="'Intercept' is no endogenous regressor"):
        phillips().fit().weak_iv_conf_set("Intercept")
