"""Inputs that users really bring, each with its right result. Each stands for a kind of fault."""

import datetime as dt
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import linear_reset
from statsmodels.stats.sandwich_covariance import cov_hac

from statsmodels_breaks import IVBreakModel

model = IVBreakModel.from_formula
QUICK = dict(reps=99, rf_breaks=0, rng=0)


def frame(index=range(120)):
    """A clear break after the first half."""
    n = len(index)
    z, w, v, u = np.random.default_rng(0).normal(size=(4, n))
    y = z + v + w + u + 0.8 * v + 8 * (np.arange(n) >= n // 2)
    return pd.DataFrame(dict(y=y, x=z + v, z=z, w=w), index)


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


# A value that is missing in an expression's input is missing in its result, and only there.
@pytest.mark.parametrize(
    "term",
    [
        "I(lag(x, 4) > 0)",
        "np.where(diff(x, 4) > 0, 1, 0)",
        "center(lag(x, 4))",
        "bs(lag(x, 4), df=4)",
    ],
)
def test_lags_cost_their_rows(term):
    assert len(model(f"y ~ {term}", frame()).endog) == 116


def test_a_comparison_invents_no_data():
    data = frame().assign(w=lambda d: d.w.where(d.index >= 20))
    assert len(model("I(w > 0) ~ 1", data).endog) == 100
    assert len(model("y ~ w.fillna(0)", data).endog) == 120  # filling on purpose stays possible


# predict replays the fit.
def test_state_inside_a_comparison():
    data, formula = frame(), "y ~ I(center(x) > 0)"
    new = pd.DataFrame({"x": [1.0, 2.0, 3.0, 4.0]})
    assert_allclose(
        model(formula, data).fit().predict(new), smf.ols(formula, data).fit().predict(new)
    )


def test_a_factor_keeps_its_kind():
    data = frame().assign(q=pd.Categorical(np.arange(120) % 4))
    new = pd.DataFrame({"q": [1, 2]})
    assert_allclose(
        model("y ~ q", data).fit().predict(new), smf.ols("y ~ q", data).fit().predict(new)
    )


def test_row_numbers_are_not_years():
    data = frame().assign(year=range(1901, 2021))
    with pytest.raises(ValueError, match="year|date"):
        model("y ~ x", data, time="year").fit(1).predict(data[["x"]].tail(3))


def test_rows_without_any_index_are_not_the_first_rows():
    fit = model("y ~ x", frame()).fit(1)
    with pytest.warns(UserWarning, match="regime"):
        found = fit.predict({"x": [0.0]})
    assert_allclose(found, fit.predict({"x": [0.0]}, regime=-1))
    assert_allclose(
        fit.predict({"x": frame().x.to_numpy()}), fit.fittedvalues
    )  # as many as the data: its rows


def test_new_dates_are_read_as_the_samples_were():
    codes = [100 * year + month for year in range(2010, 2020) for month in range(1, 13)]
    fit = model("y ~ 1", frame().assign(ym=codes), time="ym").fit(1)
    assert_allclose(fit.predict({"ym": [202001, 202002]}), fit.params.iloc[1])


def test_a_trend_goes_on():
    data = frame(pd.period_range("1990Q1", periods=120, freq="Q"))
    fit = model("y ~ x + trend()", data).fit()
    assert_allclose(fit.predict(data.tail(2)), fit.fittedvalues.tail(2))


def test_a_term_that_restarts_on_new_rows_is_named():
    fit = model("y ~ np.arange(len(x))", frame()).fit()
    with pytest.warns(UserWarning, match="trend"):
        fit.predict(frame().tail(2))


def test_saving_keeps_the_names_that_a_formula_used():
    data = frame(pd.period_range("1990Q1", periods=120, freq="Q"))
    names = {"cut": pd.Period("2000Q1")}
    fit = model("y ~ I(x.index > cut)", data, eval_env=names).fit()
    cut = pd.Period("2010Q1")  # noqa: F841
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(data), fit.predict(data))


# Dates are read one way, wherever they are given.
YEARS = range(1960, 2020)
MONTHS = pd.date_range("2000", periods=60, freq="MS")
WEEKS = pd.date_range("2019-06-03", periods=120, freq="W-MON").isocalendar()
SPELLINGS = {
    "fiscal years": [f"{y}-{(y + 1) % 100:02}" for y in YEARS],
    "year, month name": MONTHS.strftime("%Y%b"),
    "year, M, month": MONTHS.strftime("%Y-M%m"),
    "padded quarters": [f"{y}Q0{q}" for y in YEARS[:15] for q in (1, 2, 3, 4)],
    "half years": [f"{y}-S{h}" for y in YEARS[:30] for h in (1, 2)],
    "half years with a colon": [f"{y}:{h}" for y in YEARS[:30] for h in (1, 2)],
    "prefixed years": [f"YR{y}" for y in YEARS],
    "weeks": [f"{y}W{w:02}" for y, w in zip(WEEKS.year, WEEKS.week, strict=True)],
    "week codes": [100 * int(y) + int(w) for y, w in zip(WEEKS.year, WEEKS.week, strict=True)],
    "quarter codes": [100 * y + q for y in YEARS[:15] for q in (1, 2, 3, 4)],
    "every six weeks": pd.date_range("2000", periods=60, freq="6W"),
}


@pytest.mark.parametrize("labels", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(labels):
    data = frame(labels)
    clean = model("y ~ lag(x)", data.reset_index(drop=True)).fit(1).params
    assert_allclose(model("y ~ lag(x)", data).fit(1).params, clean)
    with pytest.warns(UserWarning, match="order"):
        assert_allclose(model("y ~ lag(x)", data[::-1]).fit(1).params, clean)


def test_fiscal_quarters():
    data = frame(pd.period_range("2000Q1", periods=80, freq="Q-MAR"))
    assert [str(d) for d in model("y ~ x", data).fit(["2009-Q4"]).break_dates] == ["2009Q4"]


@pytest.mark.parametrize("row, as_text", [(30, True), (60, False)])
def test_hours_around_a_clock_change(row, as_text):
    hours = pd.date_range("2021-10-28 15:00", periods=120, freq="h", tz="Europe/Paris")
    assert model("y ~ x", frame(hours.astype(str) if as_text else hours)).fit(
        [hours[row]]
    ).breakpoints == [row + 1]


def test_a_saved_zone():
    days = pd.date_range("2000", periods=120, tz=dt.timezone(dt.timedelta(hours=9), "JST"))
    fit = model("y ~ x", frame(days)).fit(1)
    assert str(pickle.loads(pickle.dumps(fit)).break_dates[0]) == str(fit.break_dates[0])


def test_a_change_of_frequency_drops_nothing_unseen():
    dates = pd.date_range("1900", periods=50, freq="YS").append(
        pd.date_range("1950", periods=120, freq="MS")
    )
    with pytest.warns(UserWarning, match="1900|1949"):
        model("y ~ lag(x)", frame(dates))


def test_quarterly_values_on_monthly_rows():
    data = frame(MONTHS).assign(w=lambda d: d.w.where(d.index.month % 3 == 1))
    with pytest.raises(ValueError, match="every"):
        model("y ~ diff(w)", data)


# Formulas mean what their writer meant, or say that they do not.
@pytest.mark.parametrize("term", ["I(t^2)", "t**2"])
def test_powers(term):
    with pytest.warns(UserWarning, match=r"I\(t ?\*\* ?2\)"):
        model(f"y ~ t + {term}", frame().assign(t=range(120)))


def test_a_period_column_is_one():
    data = frame().assign(date=pd.period_range("1990Q1", periods=120, freq="Q"))
    assert len(model("y ~ C(date.dt.quarter) + I(date >= '2000Q1')", data).exog_names) == 5


def test_interactions_give_no_false_warning():
    assert model("y ~ w + [x + x:w ~ z + z:w]", frame()).test_breaks(**QUICK).pvalue < 0.05


def test_both_sides_of_the_bar_share_one_coding():
    data = frame().assign(g=np.resize(list("abc"), 120))
    assert len(model("y ~ C(g):w + x | w + C(g):w + z", data).fit().params) == 5


def test_names_as_they_were_typed():
    fit = model("y ~ lag(x,[1,2])", frame()).fit(1)
    assert fit.t_test("lag(x,1)[1] = 0").pvalue == fit.t_test("lag(x, 1)[1] = 0").pvalue


def test_regression_weights_are_not_draws():
    with pytest.warns(UserWarning, match="draw"):
        model("y ~ x", frame()).test_breaks(weights=frame().w.abs())


def test_a_stretch_of_zeros():
    data = pd.DataFrame({"y": np.r_[np.zeros(50), np.random.default_rng(0).poisson(20, 60)]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert model("y ~ 1", data).select_breaks(method="bic", reps=99, rng=0).breakpoints == [50]


# statsmodels' tools give the right number for 2SLS, or none.
def test_outside_sandwich():
    fit = model("y ~ w + [x ~ z]", frame()).fit()
    with pytest.raises(NotImplementedError, match="treat 2SLS as OLS.*get_robustcov_results"):
        cov_hac(fit, 3, use_correction=False)
    ours, theirs = model("y ~ w + x", frame()).fit(), smf.ols("y ~ w + x", frame()).fit()
    assert_allclose(cov_hac(ours, 3), cov_hac(theirs, 3))


def test_an_outside_refit_is_not_ols():
    with pytest.raises((NotImplementedError, TypeError, ValueError)):
        linear_reset(model("y ~ w + [x ~ z]", frame()).fit(), power=2, test_type="exog")


def test_ols_has_its_likelihood_and_influence():
    ours, theirs = model("y ~ x", frame()).fit(), smf.ols("y ~ x", frame()).fit()
    assert_allclose(ours.aic, theirs.aic)
    assert_allclose(
        ours.get_influence().cooks_distance[0], theirs.get_influence().cooks_distance[0]
    )


def test_introspection():
    assert getattr(model("y ~ [x ~ z]", frame()).fit(), "aic", None) is None
    assert "def test_breaks" in inspect.getsource(IVBreakModel)


def test_summary2_keeps_names_as_text():
    fit = model("y ~ Q('<b>x</b>')", frame().rename(columns={"x": "<b>x</b>"})).fit()
    assert "<b>" not in fit.summary2().as_html()
