"""The behaviour of ``test_breaks``: options, randomness, lags, first stage and errors."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.draws.weights import weight_source
from statsmodels_breaks._inference.engine.request.options import read_options
from statsmodels_breaks.simulation import simulate

from ...datasets import DYNAMIC, macrodata, nile, numbers, phillips, quarterly, steps, words

PAPER = "y ~ r1 + y_lag + [x ~ r2 + r3 + r4 + x_lag]"


def test_pvalue_and_critical_values_follow_their_definitions():
    result = IVBreakModel.from_formula(DYNAMIC, quarterly(shift=0)).test_breaks(reps=199, rng=0)
    draws = np.sort(result.bootstrap_distribution)
    assert result.pvalue == (1 + np.sum(draws >= result.statistic)) / 200
    assert result.critical_values.to_dict() == {0.1: draws[179], 0.05: draws[189], 0.01: draws[197]}


def test_too_few_draws_give_no_decision():
    result = phillips().test_breaks(reps=9, rf_breaks=0, rng=0)
    assert np.isinf(result.critical_values).tolist() == [False, True, True]
    assert "too few draws to reject" in words(result)


def test_without_a_bootstrap():
    result = phillips().test_breaks(bootstrap=None, rf_breaks=0)
    assert (result.pvalue, result.critical_values, result.bootstrap) == (None, None, None)
    assert result.break_dates == [pd.Period("1981Q3")] == [result.path.idxmax()]
    assert result.break_fractions == [88 / 199]
    figures = [result.statistic, *result.asymptotic_critical_values]
    assert (
        "asymptotic statistic p-value" in words(result) and "37%" in result.cautions["asymptotic"]
    )
    assert "{:.3f} <0.001 {:.3f} {:.3f} {:.3f}".format(*figures) in words(result)


def test_a_share_is_floored_as_on_paper():
    path = IVBreakModel.from_formula("volume ~ 1", nile()).test_breaks(1, None, trim=0.29).path
    assert (path.index[0], len(path)) == (1870 + 29, 100 - 2 * 29 + 1)


@pytest.mark.parametrize("weights", ["rademacher", "mammen", "normal", "webb"])
def test_draws_depend_on_neither_threads_nor_their_number(weights):
    model, options = phillips(), {"weights": weights, "rf_breaks": 0, "rng": 3}
    one, three = (model.test_breaks(reps=3000, n_jobs=n, **options) for n in (1, 3))
    assert_array_equal(one.bootstrap_distribution, three.bootstrap_distribution)
    few = model.test_breaks(reps=50, **options)
    assert_array_equal(few.bootstrap_distribution, one.bootstrap_distribution[:50])


def test_the_seed_repeats_any_run():
    model, used = phillips(), np.random.default_rng(5)
    used.random()
    for rng in (None, used, np.random.RandomState(1)):
        first = model.test_breaks(reps=19, rng=rng)
        assert str(model.test_breaks(reps=19, rng=first.seed)) == str(first)
    fresh = np.random.default_rng(7)
    assert [model.test_breaks(1, None, rf_breaks=0, rng=fresh).seed == 7 for _ in "ab"] == [1, 0]


@pytest.mark.parametrize(
    ("law", "third", "fourth"),
    [("rademacher", 0, 1), ("mammen", 1, 2), ("normal", 0, 3), ("webb", 0, 7 / 6)],
)
def test_moments_of_the_weights(law, third, fourth):
    weights = weight_source(read_options(1000, weights=law, rng=0), 1000, (0,))(range(1000))
    for power, expected in enumerate([0, 1, third, fourth], start=1):
        values = weights**power
        assert abs(values.mean() - expected) <= 4 * values.std() / 1000


@pytest.mark.parametrize("law", ["normal", "rademacher"])
def test_dependent_weights_are_moving_sums_or_their_signs(law):
    options = read_options(240, cov_type="HAC", cov_kwds={"window": 20}, weights=law, rng=0)
    weights = weight_source(options, 240, (0,))(range(4000))
    found = [np.mean(weights[:, lag:] * weights[:, : 240 - lag]) for lag in (0, 2, 10, 20)]
    bartlett = np.array([1, 0.9, 0.5, 0])
    assert_allclose(
        found, bartlett if law == "normal" else np.arcsin(bartlett) * 2 / np.pi, atol=0.02
    )


def test_lags_are_found_however_they_were_made():
    data = quarterly()
    expected = numbers(IVBreakModel.from_formula(DYNAMIC, data))
    ready = data.assign(a=data["y"].shift(1), b=data["x"].shift(1), c=1.0).dropna()
    models = [
        IVBreakModel.from_formula("y ~ w + y.shift(1) + [x ~ z + x.shift(1)]", data),
        IVBreakModel.from_formula("y ~ w + a + [x ~ z + b]", ready),
        IVBreakModel(*(ready[list(names)].to_numpy() for names in ("y", "cwax", "cwazb"))),
    ]
    for model in models:
        assert_allclose(numbers(model), expected, rtol=1e-10)
    assert models[1].test_breaks(1, None).recursive_terms == {"a": ("y", 1), "b": ("x", 1)}


def test_lags_can_be_declared_or_held_fixed():
    data = quarterly()
    fixed = IVBreakModel.from_formula(DYNAMIC, data, lags={"lag(y)": None, "lag(x)": None})
    assert_array_equal(numbers(fixed), numbers(fixed, bootstrap="wf"))
    data["rounded"] = data["y"].shift(2).round(1)
    with pytest.warns(UserWarning, match="held fixed 'rounded'"):
        numbers(IVBreakModel.from_formula("y ~ rounded", data))
    declared = IVBreakModel.from_formula("y ~ rounded", data, lags={"rounded": ("y", 2)})
    assert declared.test_breaks(reps=9).recursive_terms == {"rounded": ("y", 2)}
    with pytest.raises(ValueError, match="'rounded' is far from"):
        IVBreakModel.from_formula("y ~ rounded", data, lags={"rounded": ("y", 1)})


def test_a_function_of_a_lag_is_held_fixed_with_a_warning():
    model = IVBreakModel.from_formula("y ~ w + I(lag(y) ** 2)", quarterly())
    with pytest.warns(UserWarning, match=r"held fixed 'I\(lag\(y\) \*\* 2\)'"):
        result = model.test_breaks(1, "wr", reps=9)
    assert "held fixed" in result.cautions["held_fixed"]
    assert_array_equal(model.test_breaks(1, "wf", reps=9, rng=result.seed).pvalue, result.pvalue)


@pytest.mark.parametrize(("root", "scheme"), [(1.0, "wr"), (1.06, "wf")])
def test_auto_leaves_wr_only_for_an_explosive_fit(root, scheme):
    y = [5.0]
    for shock in np.random.default_rng(0).standard_normal(100):
        y.append(1 + root * y[-1] + shock)
    model = IVBreakModel.from_formula("y ~ lag(y)", {"y": y})
    result = model.test_breaks(reps=19, rng=0)
    assert (result.bootstrap, "explosive" in words(result)) == (scheme, scheme == "wf")
    if scheme == "wf":
        with pytest.warns(UserWarning, match=r"explosive \(largest root 1.060"):
            assert model.test_breaks(1, "wr", reps=19).bootstrap == "wr"


@pytest.mark.parametrize("seed", range(3))
def test_the_pretest_is_the_same_test_on_the_first_stage(seed):
    data = simulate((1, 0), nobs=240, rng=seed)
    found = IVBreakModel.from_formula(PAPER, data).test_breaks(1, None, rng=0).rf_breakpoints["x"]
    equation = IVBreakModel.from_formula(
        "x ~ r1 + y_lag + r2 + r3 + r4 + x_lag", data, lags={"y_lag": None}
    )
    assert equation.test_breaks(rng=1).pvalue < 0.01
    second = equation.test_breaks(2, null=1, rng=1)
    assert found == (second.breakpoints if second.pvalue <= 0.05 else second.null_breakpoints)
    assert min(abs(point - 60) for point in found) <= 3


def test_first_stage_breaks_by_count_date_or_dict():
    model = phillips()
    counted = model.test_breaks(1, None, rf_breaks=1)
    dated = model.test_breaks(1, None, rf_breaks={"lead(infl)": ["1981Q2"], "unemp": 1})
    assert dated.statistic == counted.statistic
    assert "1981Q2 (dates given)" in words(dated)
    shared = model.test_breaks(1, None, rf_breaks=["1981Q2"])
    assert shared.rf_breakpoints == {"lead(infl)": [87], "unemp": [87]}


def test_known_dates_give_the_path_at_that_date():
    model = phillips()
    for options in ({}, {"statistic": "f"}, {"cov_type": "HAC", "cov_resid": "null"}):
        path = model.test_breaks(1, None, rf_breaks=1, **options).path
        result = model.test_breaks(at=["1979Q3"], rf_breaks=1, reps=19, **options)
        assert_allclose(result.statistic, path["1979Q3"], rtol=1e-10)
    assert result.break_dates == [pd.Period("1979Q3")]
    assert "rests on simulation: HAC, known dates" in words(result)


def test_a_dummy_for_one_quarter_can_be_nonbreaking():
    data = quarterly().assign(strike=lambda frame: 1.0 * (frame.index == "1995Q2"))
    data["season"] = data.index.quarter
    formula = "y ~ w + strike + C(season) + [x ~ z]"
    found = []
    for outlier in (0, 50):
        frame = data.assign(y=data["y"] + outlier * data["strike"])
        model = IVBreakModel.from_formula(formula, frame, nonbreaking=["strike", "C(season)"])
        selection = model.select_breaks(2, reps=19, rng=0)
        found.append([*selection.table["ssr"], *selection.double_max["statistic"]])
    assert_allclose(*found, rtol=1e-8)
    fit = model.fit(1)
    assert list(fit.params.index[-2:]) == ["C(season)[T.4]", "strike"]
    assert fit.regime_params["strike"].nunique() == 1
    assert "All regimes (nonbreaking)" in words(fit)


def serial_data(rng, rho=0.0, scale=1.0, shift=0.0):
    w, u = rng.standard_normal((2, 240))
    for t in range(1, 240):
        u[t] += rho * u[t - 1]
    return {"y": w + scale * u + shift, "w": w}


@pytest.mark.parametrize(
    ("design", "least", "most"),
    [
        ({"rho": 0.5}, 48, 50),
        ({"scale": np.repeat([1, 6, 1], [100, 20, 120])}, 0, 3),
        ({"shift": np.repeat([0, 3, -1, 2], 60)}, 0, 3),
    ],
    ids=["correlated", "heteroskedastic", "three breaks"],
)
def test_the_note_on_serial_correlation(design, least, most):
    rng = np.random.default_rng(0)
    models = [IVBreakModel.from_formula("y ~ w", serial_data(rng, **design)) for _ in range(50)]
    assert (
        least
        <= sum("serial_correlation" in m.test_breaks(1, None).cautions for m in models)
        <= most
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 7}, r"k=5 at most, or at most trim=24"),
        ({"k": 50}, "At most k=38"),
        ({"k": 0}, "k must be an integer of at least 1"),
        ({"k": 1.5}, "k must be an integer"),
        ({"trim": 0.01}, r"least that works is trim=5 \(as a share, 0.026\)"),
        ({"trim": 0.6}, "at most 0.5"),
        ({"k": 3, "null": 1}, "Use k=2 with null=1"),
        ({"k": 2, "null": 1, "trim": 62, "rf_breaks": 0}, "cannot be made.*at most trim=55"),
        ({"k": 2, "functional": "ave"}, "tests 0 against 1"),
        ({"bootstrap": "wild"}, "'auto', 'wr', 'wf', 'system', None"),
        ({"statistic": "walt"}, "Did you mean 'wald'"),
        ({"weights": "rademaker"}, "Did you mean 'rademacher'"),
        ({"weights": np.ones((3, 200))}, "199 columns"),
        ({"weights": np.full((3, 199), np.nan)}, "NaN"),
        ({"cov_kwds": {"maxlags": 2}}, "'HAC' only"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlag": 2}}, "Did you mean 'maxlags'"),
        ({"rf_breaks": {"unemployment": 1}}, "'unemp'"),
        ({"rf_breaks": 9}, "rf_breaks=5 at most"),
        ({"rf_breaks": "none"}, "Give 'auto'"),
        ({"rf_breaks": ["1960Q2"]}, "first-stage|rf_breaks: the regime 1959Q4 to 1960Q2"),
        ({"at": ["2015Q1"]}, "runs from 1959Q4 to 2009Q2"),
        ({"at": ["1980"]}, "covers 4 observations.*1980Q4"),
        ({"at": ["2009Q2"]}, "too short"),
        ({"at": ["1980Q1"], "k": 2}, "leave k and null alone"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"rng": "seed"}, "rng must be"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_options_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        phillips().test_breaks(**options)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("infl ~ [unemp + tbilrate ~ m1]", "Too few instruments: 'unemp', 'tbilrate'.*'m1'. Add 1"),
        ("infl ~ unemp + m1 + I(unemp - m1)", r"'I\(unemp - m1\)' is collinear with 'unemp', 'm1'"),
        ("infl ~ [unemp ~ m1 + I(2 * m1)]", r"instruments, 'I\(2 \* m1\)' is collinear with 'm1'"),
        ("infl ~ unemployment", "'unemployment'.*Did you mean 'unemp'"),
        ("infl ~ lag(unemp, -1)", "at least 0"),
        ("infl + m1 ~ unemp", "one variable"),
        ("infl ~ 0", "no regressor"),
        ("infl ~ infl + unemp", "equals the dependent variable"),
    ],
)
def test_bad_models_name_the_columns(formula, message):
    with pytest.raises(ValueError, match=message):
        IVBreakModel.from_formula(formula, macrodata())


def test_dates_that_wait_in_a_long_sample_are_the_same():
    y = np.repeat([0, 1, 0], 800) + np.random.default_rng(0).standard_normal(2400)
    model = IVBreakModel.from_formula("y ~ 1", {"y": y})
    result = pickle.loads(pickle.dumps(model.test_breaks(2, None, null=1)))
    assert result.breakpoints == model.fit(2).breakpoints


def test_the_dates_of_the_null_and_of_the_peak_are_the_last_of_their_regimes():
    test = steps([0, 20, 12], [40, 30, 30]).test_breaks(2, None, null=1)
    assert (test.null_breakpoints, test.null_break_dates) == ([40], [39])
    assert (test.sup_breakpoints, test.sup_dates) == ([40, 70], [39, 69])
