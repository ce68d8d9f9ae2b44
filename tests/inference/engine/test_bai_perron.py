"""Bai and Perron's statistic, against mbreaks' published figures and the literal version."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import phillips, quarterly, real_interest_rate, steps, words
from .test_against_literal import model_of

THEIRS = {"statistic": "bai-perron", "cov_type": "HAC"}
UNWHITENED = {"cov_kwds": {"prewhiten": False}}


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ({}, [57.906, 43.014, 33.323, 24.771, 18.326]),
        (UNWHITENED, [56.534, 48.262, 35.733, 27.271, 20.582]),
        ({"cov_type": "nonrobust"}, [89.245, 83.230, 57.059, 42.407, 33.019]),
    ],
)
def test_sup_f_on_the_real_interest_rate(options, published):
    model, options = real_interest_rate(), THEIRS | options
    found = [model.test_breaks(k, None, **options).statistic for k in range(1, 6)]
    assert_allclose(found, published, atol=5e-4)
    assert_allclose(model.select_breaks(bootstrap=None, **options).against_none["statistic"], found)


def test_the_sequential_choice_and_its_fit_on_the_real_interest_rate():
    selection = real_interest_rate().select_breaks(bootstrap=None, **THEIRS)
    assert_allclose(selection.table["statistic"][2:4], [33.927, 14.725], atol=5e-4)
    assert selection.break_dates == ["1966Q4", "1972Q3", "1980Q3"]
    assert_allclose(selection.fit().bse, [0.190, 0.153, 0.511, 0.603], atol=5e-4)
    direct = selection.model.fit(3, cov_type="HAC", cov_kwds={"kernel": "qs", "prewhiten": True})
    assert direct.bse.equals(selection.fit().bse)
    for row in (
        "0 against 5 Wald / k 18.326 <0.001*",
        "2 against 3 Wald / k 14.725",
        "0.033 1.000 ",
    ):
        assert row in words(selection)
    assert "asymptotic" in selection.cautions
    # Their tables' 5% values for one coefficient, and for UDmax and WDmax.
    assert_allclose(selection.against_none["critical_value"], [8.58, 7.22, 5.96, 4.99, 3.91], 0.03)
    assert_allclose(selection.double_max["critical_value"], [8.88, 9.91], rtol=0.03)


def test_the_bootstrap_is_less_sure_of_those_breaks():
    result = real_interest_rate().test_breaks(rng=0, **THEIRS)
    assert result.pvalue > 0.05 and "persistence" in result.cautions


@pytest.mark.parametrize("null", [0, 1])
@pytest.mark.parametrize(
    ("cov_type", "prewhiten", "constant"),
    [
        ("HAC", True, ()),
        ("HAC", False, ()),
        ("HC0", True, ()),
        ("HC0", True, (1,)),
        ("nonrobust", True, (1,)),
    ],
)
def test_statistic_and_draws_with_instruments(cov_type, prewhiten, constant, null):
    data = literal.random_data(np.random.default_rng(5), 80, 1, (1,), 1, constant=constant)
    weights, k = np.random.default_rng(0).standard_normal((2, 80)), 2 if null or not constant else 1
    hac = {"prewhiten": prewhiten, "order": 1} if cov_type == "HAC" else None
    result = model_of(data).test_breaks(
        k,
        "wr",
        null=null,
        statistic="bai-perron",
        cov_type=cov_type,
        cov_kwds=hac,
        trim=18,
        rf_breaks=0,
        weights=weights,
    )
    test = literal.Test(k, 18, tuple(result.null_breakpoints), [()], order=int(bool(hac)))

    def statistic(sample):
        w = literal.fitted_regressors(sample, [()])
        return max(
            literal.bai_perron(sample.y[a:b], w[a:b], k - null, 18, cov_type, prewhiten, constant)
            for a, b in literal.spans(test.null_points, 80)
            if b - a >= 36
        )

    expected = [statistic(own) for own in (data, *(test.draw(data, row, True) for row in weights))]
    assert_allclose([result.statistic, *result.bootstrap_distribution], expected, rtol=1e-7)


def test_the_fits_covariance_is_the_literal_one_in_each_regime():
    data = quarterly()
    fit = IVBreakModel.from_formula("y ~ w + x", data).fit(
        ["1989Q4"], cov_type="HAC", cov_kwds={"kernel": "qs"}
    )
    late = literal.spectral_covariance(fit.model.exog[40:, 3:], fit.resid.to_numpy()[40:], True)
    assert_allclose(fit.cov_params().iloc[3:, 3:], late, rtol=1e-8)


def test_a_nonbreaking_dummy_takes_its_observation_out_under_hac():
    data = quarterly().assign(dummy=lambda frame: 1.0 * (frame.index == "1995Q2"))
    found = []
    for size in (0, 50):
        frame = data.assign(y=data["y"] + size * data["dummy"])
        model = IVBreakModel.from_formula("y ~ w + dummy + [x ~ z]", frame, nonbreaking=["dummy"])
        selection = model.select_breaks(2, reps=19, rf_breaks=0, rng=0, **THEIRS)
        found.append([*selection.table["statistic"][1:], *selection.fit(1).bse])
    assert np.isfinite(found).all()
    assert_allclose(*found, rtol=1e-7)


def test_sequential_selection_without_a_bootstrap_uses_the_limits():
    model = steps([0, 3, 6], [80, 80, 80])
    selection = model.select_breaks(3, bootstrap=None)
    tests = [model.test_breaks(k, None, null=k - 1) for k in (1, 2, 3)]
    assert selection.n_breaks == 2
    assert selection.table["pvalue"][1:].tolist() == [test.asymptotic_pvalue for test in tests]
    assert (
        steps([0, 20, 0], [50] * 3).select_breaks(3, bootstrap=None, cov_type="HAC").n_breaks == 2
    )
    by_bic = model.select_breaks(3, "bic", bootstrap=None)
    assert "0 against 3" in words(by_bic) and by_bic.table["pvalue"].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cov_type": "nonrobust"}, "goes with statistic='bai-perron'"),
        ({"cov_type": "HAC", "cov_kwds": {"prewhiten": True}}, "use statistic='bai-perron'"),
        (THEIRS | {"functional": "ave"}, "Leave out functional"),
        (THEIRS | {"cov_kwds": {"maxlags": 2}}, "Drop maxlags"),
    ],
)
def test_options_that_do_not_go_together(options, message):
    with pytest.raises(ValueError, match=message):
        phillips().test_breaks(**options)
