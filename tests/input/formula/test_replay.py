"""Missing values inside expressions, and predictions that replay the fit."""

import pickle
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import quarterly, words

DATA = quarterly().assign(q=lambda frame: pd.Categorical(frame.index.quarter), t=range(80))
LATE = DATA.assign(w=DATA["w"].where(DATA["t"] >= 20))
NAMES = {
    "cut": pd.Period("1985Q1"),
    "knots": np.array([0.0]),
    "table": {1: 0.5, 2: 2, 3: 1, 4: 7},
    "pd": pd,
}


def build(formula, data=DATA, **names):
    return IVBreakModel.from_formula(formula, data, eval_env=NAMES | names)


def positive(values):
    return 1.0 * (values > 0)


def filled(values):
    return values.fillna(0)


def earlier(values):
    return values.shift(1)


@pytest.mark.parametrize(
    ("term", "lost"),
    [
        ("I((w > 0) & (x > 0))", 20),
        ("I(~(w > 0) * x)", 20),
        ("C(w > 0)", 20),
        ("w.gt(0).astype(int)", 20),
        ("np.where(w > 0, w, 0)", 20),
        ("w.where(w > 0, 0)", 20),
        ("np.select([w > 0, w < -1], [1, 2])", 20),
        ("w.apply(lambda value: value > 0)", 20),
        ("np.array([value > 0 for value in w])", 20),
        ("np.digitize(w, knots)", 20),
        ("positive(w)", 20),
        ("lag(w > 0, 2)", 22),
        ("I((w > 0).shift(2))", 22),
        ("I(w.rolling(3).mean() > 0)", 22),
        ("I(lag(x, [1, 5])[1] > 0)", 1),
        ("standardize(diff(w))", 21),
        ("cr(lag(x, 3), df=3, constraints='center')", 3),
        ("earlier(x)", 1),
        ("filled(w)", 0),
        ("np.nan_to_num(w)", 0),
        ("w.isna()", 0),
        ("np.where(np.isnan(w), 0, w)", 0),
        ("I(w.notna() & (w > 0))", 0),
        ("np.where(t > 30, w, 0)", 0),
        ("I(x - w.mean())", 0),
        ("lag(w > 0).fillna(0)", 0),
    ],
)
def test_a_row_is_missing_if_its_input_is_unless_it_is_filled(term, lost):
    names = {function.__name__: function for function in (positive, filled, earlier)}
    assert len(build(f"y ~ {term}", LATE, **names).endog) == 80 - lost


def test_transforms_and_means_learn_from_the_rows_that_are_there():
    found = build("y ~ center(lag(w)) + I(x * (w > 0).mean())", LATE).exog
    lagged, share = LATE["w"].shift(1).dropna(), (LATE["w"].dropna() > 0).mean()
    assert_allclose(found[:, 1:], np.column_stack([lagged - lagged.mean(), share * LATE["x"][21:]]))


STEPS = [
    "lag({})",
    "diff({}, 2)",
    "lead({})",
    "center({})",
    "standardize({})",
    "np.abs({})",
    "({0} - {0}.mean())",
    "({0} / np.std({0}))",
    "({} > 0.2).astype(float)",
    "({} * trend())",
    "{}.cumsum()",
    "{}.rank()",
    "{}.rolling(2).mean()",
    "{}.fillna(0)",
    "({0} * ({0}.index > cut) + x)",
    "({} * q.map(table).astype(float))",
    "({0} + np.arange(len({0})))",
    "{0}.clip(upper={0}.quantile(0.9))",
    "{}.ewm(3).mean()",
]
TERMS = ["I({})", "I({} > 0)", "I({}):q", "I({0} > {0}.median())", "bs({}, df=3)", "pd.qcut({}, 3)"]
series = st.recursive(
    st.sampled_from(["x", "w"]),
    lambda inner: st.builds(str.format, st.sampled_from(STEPS), inner),
    max_leaves=3,
)
terms = st.builds(str.format, st.sampled_from(TERMS), series)


def predicted(fit, rows):
    """The predictions, or None where a message came instead."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        try:
            return fit.predict(rows)
        except (UserWarning, ValueError):
            return None


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(term=terms, start=st.integers(0, 60), length=st.integers(1, 40), saved=st.booleans())
def test_a_stretch_gives_the_fitted_values_or_a_message(term, start, length, saved):
    try:
        fit = build(f"y ~ z + {term}").fit(["1989Q4"])
    except (ValueError, UserWarning):  # such as a dummy that is constant in a regime
        reject()
    fit = pickle.loads(pickle.dumps(fit)) if saved else fit
    assert_allclose(fit.predict(DATA)[fit.fittedvalues.index], fit.fittedvalues)
    found = predicted(fit, DATA[start : start + length])
    # A rolling mean's last digit depends on its start, and may decide a comparison with itself.
    contextual = any(word in term for word in ("cumsum", "rank", "fillna", "arange", "ewm", "qcut"))
    if not contextual and not ("rolling" in term and ">" in term):
        assert found is not None
    if found is not None:
        assert len(found) == len(DATA[start : start + length])
        if not re.search("lag|diff|lead|rolling", term):  # only those cost rows
            assert found.notna().equals(found.index.to_series().isin(fit.fittedvalues.index))
        assert_allclose(found.dropna(), fit.fittedvalues[found.dropna().index])
        assert found.notna().sum() >= len(found) - 3 * term.count("(")


@pytest.mark.system
def test_a_new_process_replays_the_same():
    formulas = [f"y ~ I({step.format('x')})" for step in STEPS]
    fits = [build(formula).fit() for formula in formulas]
    script = (
        "import pickle, sys; cut = knots = table = x = 0; fits, data = "
        "pickle.load(sys.stdin.buffer)\n"
        "pickle.dump([fit.predict(data) for fit in fits], sys.stdout.buffer)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], input=pickle.dumps((fits, DATA))
    )
    for fit, found in zip(fits, pickle.loads(output), strict=True):
        assert_allclose(found.dropna(), fit.fittedvalues)


def test_a_name_means_what_it_meant_at_the_fit():
    scale = [2.0]
    fit = build("y ~ I(x ** k) + times(w)", k=2, times=lambda values: values * scale[0]).fit()
    assert_allclose(fit.predict(DATA.assign(k=3)), fit.fittedvalues)
    x = DATA["x"]  # noqa: F841
    with pytest.raises(ValueError, match="lack 'x'"):
        fit.predict(DATA.drop(columns="x"))
    scale[0] = 3.0
    with pytest.raises(ValueError, match="'times' has changed"):
        fit.predict(DATA)


def test_lags_in_new_rows_count_the_samples_periods():
    fit = build("y ~ lag(x)").fit()
    assert fit.predict(DATA[::2]).isna().all() and fit.predict(DATA.iloc[[3, 9]]).isna().all()


def test_a_trend_counts_periods_and_needs_dates():
    with pytest.warns(UserWarning, match="gaps"):
        fit = build("y ~ trend()", DATA.drop(DATA.index[5])).fit()
    assert fit.model.exog[3:7, 1].tolist() == [4, 5, 7, 8]
    later = pd.DataFrame(index=pd.period_range("2001Q1", periods=2, freq="Q"))
    assert_allclose(
        fit.predict(later), fit.params.iloc[0] + fit.params.iloc[1] * np.array([85, 86])
    )
    with pytest.raises(ValueError, match="need dates"):
        fit.predict(DATA.reset_index(drop=True))
    assert build("y ~ trend(x)", trend=np.abs).exog[:, 1].min() >= 0  # the caller's own stays


def test_rows_numbered_from_zero_are_pointed_out():
    fit = build("y ~ x", DATA.reset_index(drop=True)).fit(1)
    with pytest.warns(UserWarning, match="numbered from 0.*regime=-1"):
        fit.predict(pd.DataFrame({"x": [1.0, 2.0]}))
    assert_allclose(fit.predict(DATA.reset_index(drop=True)[:2]), fit.fittedvalues[:2])


@pytest.mark.parametrize(
    "term", ["t^2", "t*t", "(x + t:t)", "np.log(t + 1)**2", "[x + x**2 ~ z + w]"]
)
def test_powers_in_another_languages_spelling(term):
    with pytest.warns(UserWarning, match=r"write I\(.* \*\* 2\)"):
        build(f"y ~ {term}")


@pytest.mark.parametrize(
    ("term", "advice"), [("I(x^2)", r"I\(x \*\* 2\)"), ("log(x)", "np.log"), ("L.x", r"lag\(x\)")]
)
def test_other_habits_get_the_spelling_that_works(term, advice):
    with pytest.raises(ValueError, match=advice):
        build(f"y ~ {term}")


def test_nonbreaking_takes_a_piece_of_the_formula():
    model = IVBreakModel.from_formula(
        "y ~ lag(x,n=1) + w*z + q:x", DATA, nonbreaking=["z*w", "1", "x:q"]
    )
    assert "May break: lag(x, n=1) Nonbreaking" in words(model.fit())


def test_a_trend_over_trading_days_goes_on_unless_holidays_leave_it_in_doubt():
    days = pd.bdate_range("2020", periods=81)
    plain, with_holiday = DATA.set_axis(days[:80]), DATA.set_axis(days.delete(9))
    expected = build("y ~ trend()", DATA[:70]).fit().predict(DATA[70:])
    assert_allclose(build("y ~ trend()", plain[:70]).fit().predict(plain[-2:]), expected[-2:])
    fit = build("y ~ trend()", with_holiday[:70]).fit()
    assert_allclose(fit.predict(with_holiday[70:]), expected)
    with pytest.raises(ValueError, match="go on from the sample's"):
        fit.predict(with_holiday[-2:])


def test_no_rows_and_rows_from_outside():
    assert build("y ~ lag(x) + center(w)").fit(1).predict(DATA[:0]).empty
    fit = build("y ~ frame.x + twice(trend())", frame=DATA, twice=lambda values: 2 * values).fit()
    assert_allclose(fit.predict(DATA), fit.fittedvalues)
