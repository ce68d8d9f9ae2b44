"""New rows land on the right dates and columns. Any warning that is not expected fails a test."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas import offsets
from pandas.tseries.holiday import USFederalHolidayCalendar

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._input.forecast.future import Future

TRADING = offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())
MONTHS = pd.date_range("2015-01-01", periods=64, freq="MS", name="date")


pytestmark = pytest.mark.filterwarnings("ignore:The residuals are serially correlated")


def table(index=MONTHS):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(len(index), 4)), index, list("xwzy"))
    return data.assign(y=5 + data["y"] + data["x"], price=np.exp(data["z"]))


def fitted(formula, data, **options):
    return IVBreakModel.from_formula(formula, data, **options).fit()


def unknown_end(data, count=4):
    return data.assign(y=data["y"].where(np.arange(len(data)) < len(data) - count))


def reloaded(fit):
    return pickle.loads(pickle.dumps(fit))


def without_frequency(index):
    return pd.DatetimeIndex(index.tolist())


DATA = table()
PAST, LATER = DATA[:60], DATA[60:]
DATED = {
    "column": lambda: DATA.reset_index(),
    "column of another name": lambda: DATA.rename_axis("ds").reset_index(),
    "shuffled": lambda: DATA.reset_index().sample(frac=1, random_state=0),
    "dict": lambda: {"date": list(MONTHS), "x": DATA["x"].tolist()},
    "text": lambda: {"date": MONTHS.strftime("%Y-%m-%d"), "x": DATA["x"].to_numpy()},
    "periods": lambda: DATA.to_period("M").reset_index(),
    "series": lambda: DATA["x"],
    "series without a name": lambda: DATA["x"].rename(None),
    "polars": lambda: pytest.importorskip("polars").DataFrame(
        {"date": list(MONTHS.date), "x": DATA["x"].to_numpy()}
    ),
}


@pytest.mark.parametrize("form", DATED)
def test_dates_are_found_wherever_they_are(form):
    arrays = IVBreakModel(PAST["y"], PAST[["x"]])
    for model in (IVBreakModel.from_formula("y ~ 0 + x", PAST), arrays):
        fit = model.fit([MONTHS[30]])
        found = fit.forecast(3, DATED[form]())
        assert found.index.equals(MONTHS[60:63])
        assert_allclose(found, fit.params.iloc[1] * LATER["x"][:3])
        assert_allclose(np.sort(fit.predict(DATED[form]())), np.sort(fit.predict(DATA[["x"]])))


def test_other_columns_of_the_data_are_no_dates():
    data = DATA.assign(year=MONTHS.year, month=MONTHS.month, released=MONTHS.shift(2))
    fit = fitted("y ~ x", data[:60])
    assert_allclose(fit.forecast(4, data[60:].reset_index(drop=True)), fit.predict(LATER))


@pytest.mark.parametrize(("first", "steps"), [(0, 4), (0, 2), (60, 2)])
def test_undated_rows_of_another_count_are_announced(first, steps):
    fit = fitted("y ~ x", PAST.reset_index(), time="date")
    for exog in (DATA[["x"]][first:].reset_index(drop=True), DATA["x"][first:].tolist()):
        with pytest.warns(UserWarning, match="without dates"):
            assert_allclose(fit.forecast(steps, exog), fit.predict(LATER)[:steps])


def test_large_row_numbers_are_no_years():
    data = table(pd.date_range("2015", periods=1503, name="date"))
    later = data.reset_index()[1500:]
    for fit in (
        fitted("y ~ x", data[:1500]),
        fitted("y ~ x", data[:1500].reset_index(), time="date"),
    ):
        for exog in (later, later[["x"]]):
            assert_allclose(fit.forecast(3, exog), fit.predict(data[1500:]))


def test_a_ready_made_lag_that_cannot_be_fed_back_is_taken_from_exog():
    data = DATA.assign(before=DATA["y"].shift())
    fit = fitted(
        "np.abs(y) ~ before:x",
        data[:60].assign(y=lambda frame: -frame["y"], before=lambda frame: -frame["before"]),
    )
    assert_allclose(fit.forecast(4, data[60:]), fit.predict(data[60:]))


def test_a_left_side_may_call_the_users_function():
    fit = fitted("log(y) ~ lag(y)", PAST, eval_env={"log": np.log})
    assert_allclose(fit.forecast(3), fitted("np.log(y) ~ lag(y)", PAST).forecast(3))


def test_row_numbers_over_other_values_are_announced():
    fit = fitted("y ~ x", PAST.reset_index(drop=True))
    with pytest.warns(UserWarning, match="values differ"):
        fit.forecast(2, pd.DataFrame({"x": np.zeros(70)}))


def test_a_series_of_one_period_is_read_by_name():
    for fit in (fitted("y ~ 0 + x + w", PAST), IVBreakModel(PAST["y"], PAST[["x", "w"]]).fit()):
        for row in (pd.Series({"w": 5.0, "x": 1.0}), pd.Series({"w": 5, "x": 1}, name=MONTHS[60])):
            assert_allclose(fit.forecast(1, row), fit.params @ [1, 5])
            assert_allclose(fit.predict(row), fit.params @ [1, 5])
        with pytest.raises(ValueError, match="'x'"):
            fit.forecast(1, pd.Series({"W": 5.0, "X": 1.0}))


@pytest.mark.parametrize(
    "terms", ["np.log(price)", "price + I(price ** 2)", "lag(y) + lag(price) + trend()"]
)
def test_a_list_holds_the_variable(terms):
    fit = fitted(f"y ~ {terms}", PAST)
    assert_allclose(fit.forecast(4, LATER["price"].tolist()), fit.forecast(4, LATER))


def test_a_list_holds_categories_or_else_their_dummy():
    fit = fitted("y ~ group", PAST.assign(group=list("ab") * 30))
    assert_allclose(fit.forecast(2, ["a", "b"]), fit.params.cumsum())
    assert_allclose(fit.forecast(2, [0, 1]), fit.params.cumsum())


def test_rows_numbered_from_zero_follow_a_sample_counted_in_floats():
    fit = fitted("y ~ x", PAST.set_axis(np.arange(1.0, 61)))
    assert_allclose(fit.forecast(4, LATER.reset_index(drop=True)), fit.predict(LATER))


def test_a_guess_at_the_order_of_columns_is_announced():
    fit = fitted("y ~ np.log(price) + x", PAST)
    with pytest.warns(UserWarning, match="taken as 'price', 'x'"):
        assert_allclose(fit.forecast(4, LATER[["price", "x"]].to_numpy()), fit.predict(LATER))
    with pytest.warns(UserWarning, match="taken as 'x', 'w'"):
        IVBreakModel(PAST["y"], PAST[["x", "w"]]).fit().predict(LATER[["z", "price"]])


def test_a_misspelt_name_is_not_dropped():
    fit = reloaded(fitted("y ~ x + price", unknown_end(DATA)))
    with pytest.raises(ValueError, match="'Prize'.*Did you mean 'price'"):
        fit.forecast(2, {"x": 1.0, "Prize": 2.0})
    with pytest.warns(UserWarning, match="'cost'"):
        fit.forecast(2, {"x": 1.0, "cost": 2.0})
    assert_allclose(fit.forecast(4, LATER.drop(columns="price")), fit.predict(LATER))


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ {0} + {0}:x",
        "y ~ {0}:x",
        "y ~ I({0} ** 2)",
        "np.log(y) ~ np.log({0}) + {0}:x",
        "diff(y) ~ {0}",
        "I(y - {0}) ~ {0} + x",
    ],
)
@pytest.mark.parametrize("shift", [1, 3])
def test_a_ready_made_lag_is_a_lag_in_every_term(formula, shift):
    data = DATA.assign(before=DATA["y"].shift(shift))
    expected = fitted(formula.format(f"lag(y, {shift})"), PAST).get_forecast(4, LATER)
    fit = reloaded(fitted(formula.format("before"), data[:60]))
    for exog in (data[60:], LATER[["x"]]):
        assert_allclose(fit.get_forecast(4, exog).summary_frame(), expected.summary_frame(), 1e-6)


@pytest.mark.parametrize(
    "term",
    [
        "x.ewm(span=4).mean()",
        "x.rolling(4, min_periods=1).max()",
        "x.rolling(9, min_periods=1).median()",
        "x.expanding().min()",
        "I(x.ewm(span=4).mean() > 0)",
    ],
)
def test_a_window_makes_up_no_future(term):
    fit = fitted(f"y ~ {term}", PAST)
    for exog in (None, LATER[:2]):
        with pytest.raises(ValueError, match="future values of 'x'"):
            fit.forecast(3, exog)
    whole = fitted(f"y ~ {term}", unknown_end(DATA))
    assert_allclose(fit.forecast(4, LATER), whole.predict(DATA)[60:])


def test_a_window_over_the_past_and_a_fill_go_on():
    fit = fitted("y ~ lag(y).ewm(span=4).mean()", PAST)
    path = PAST["y"].tolist()
    for _ in range(3):
        path.append(fit.params @ [1, pd.Series(path).ewm(span=4).mean().iloc[-1]])
    assert_allclose(fit.forecast(3), path[60:])
    fit = fitted("y ~ x.fillna(0)", PAST)
    with pytest.warns(UserWarning, match="lacks 'x'"):
        assert_allclose(fit.forecast(2), fit.params.iloc[0])


@pytest.mark.parametrize(
    "freq",
    [
        offsets.BMonthEnd(),
        offsets.BMonthBegin(),
        offsets.BQuarterEnd(),
        offsets.BQuarterBegin(),
        offsets.BYearEnd(),
        offsets.BYearBegin(),
        offsets.MonthEnd(2),
        offsets.WeekOfMonth(week=2, weekday=4),
        offsets.LastWeekOfMonth(weekday=3),
        offsets.SemiMonthEnd(),
        offsets.SemiMonthBegin(),
        offsets.Week(13, weekday=5),
        offsets.Day(45),
        offsets.BDay(3),
    ],
    ids=str,
)
def test_dates_without_a_frequency_keep_their_pattern(freq):
    dates = pd.date_range(end="2019-07-31", periods=76, freq=freq)
    fit = fitted("y ~ lag(y)", table(without_frequency(dates[:60])))
    assert fit.forecast(16).index.tolist() == dates[60:].tolist()


@pytest.mark.parametrize(
    "freq",
    [
        TRADING,
        offsets.CustomBusinessDay(holidays=["2019-07-04"], weekmask="Mon Tue Wed Thu"),
        offsets.CustomBusinessDay(weekmask="Mon Wed Fri"),
        offsets.CustomBusinessMonthBegin(holidays=["2019-05-01"]),
        offsets.CustomBusinessHour(start="10:00", holidays=["2019-07-04"]),
    ],
    ids=["federal", "first holiday", "three days", "months", "hours"],
)
def test_holidays_of_a_frequency_are_known_and_saved(freq):
    data = table(pd.date_range(end="2019-07-08 12:00", periods=120, freq=freq))
    fit = IVBreakModel.from_formula("y ~ trend()", data[:100]).fit([data.index[50]])
    for own in (fit, reloaded(fit)):
        for exog in (None, data[100:], data[100:103]):
            assert own.forecast(20, exog).index.tolist() == data.index[100:].tolist()
        assert_allclose(own.predict(data[100:]), fit.forecast(20))


def test_given_dates_are_used_and_a_guess_is_announced():
    data = table(without_frequency(pd.date_range(end="2020-01-02", periods=105, freq=TRADING)))
    fit = fitted("y ~ x + trend()", data[:100])
    expected = fit.params.iloc[0] + fit.params.iloc[1] * data["x"][100:]
    expected += fit.params.iloc[2] * np.arange(101, 106)
    in_data = fitted("y ~ x + trend()", unknown_end(data, 5))
    for found in (fit.forecast(5, data[100:]), in_data.forecast(5), fit.predict(data)[100:]):
        pd.testing.assert_series_equal(found, expected, check_names=False)
    with pytest.warns(UserWarning, match="holidays"):
        fit.forecast(5, {"x": 1.0})
    workdays = table(pd.bdate_range(end="2019-12-24", periods=60))
    with pytest.warns(UserWarning, match="taken as consecutive"):
        assert fitted("y ~ x", workdays).forecast(3, data[101:]).index.equals(data.index[101:104])
    ends = LATER.set_axis(LATER.index + offsets.MonthEnd())
    assert fitted("y ~ x", PAST).forecast(4, ends).index.equals(ends.index)


@pytest.mark.parametrize(
    ("column", "term"),
    [
        *((pd.Series(range(1950, 2014), dtype=d), "t") for d in ("float32", "int16", "Int64", "O")),
        (pd.Series(range(1950, 2014)).astype(str), "t.astype(int)"),
        (pd.Series(2000 + np.arange(64) / 4), "t"),
        (pd.Series(MONTHS.as_unit("s").tz_localize("Asia/Tokyo")), "t.dt.month"),
        (pd.Series(MONTHS.date), "t.map(lambda day: day.month)"),
        (pd.Series(MONTHS.to_period("M")), "t.dt.month"),
    ],
)
def test_a_time_column_goes_on_in_any_dtype(column, term):
    data = DATA.reset_index(drop=True).assign(t=column)
    fit = fitted(f"y ~ {term}", data[:60], time="t")
    assert_allclose(fit.forecast(4), fit.predict(data[60:]))


def test_the_left_side_is_solved_for_the_variable_that_is_unknown():
    fit = fitted("I(x - y) ~ lag(y)", unknown_end(DATA))
    first = fit.params @ [1, PAST["y"].iloc[-1]]
    assert_allclose(fit.forecast(2), [first, fit.params @ [1, LATER["x"].iloc[0] - first]])
    with pytest.warns(UserWarning, match="solved for 'x'"):
        fitted("I(x - y) ~ lag(y)", PAST).forecast(2, LATER)


def test_the_bands_of_a_difference_ignore_the_level():
    errors = [
        fitted("diff(y) ~ I(lag(diff(y)) ** 2)", PAST + level).get_forecast(4).se_mean
        for level in (0, 1e8)
    ]
    assert_allclose(*errors, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:The sample has gaps")
def test_a_missing_value_stops_only_the_steps_that_reach_it():
    def fits(row):
        data = PAST.assign(y=PAST["y"].mask(np.arange(60) == row), const=1.0)
        ready = data.assign(y1=data["y"].shift(), y12=data["y"].shift(12))
        yield fitted("y ~ lag(y, [1, 12])", data)
        yield fitted("y ~ lag(y, [1, 12])", data.dropna())
        yield fitted("y ~ y1 + y12", ready)
        yield IVBreakModel(ready["y"], ready[["const", "y1", "y12"]], missing="drop").fit()

    for row, steps in ((40, 14), (55, 7)):
        for fit in fits(row):
            path = PAST["y"].tolist()
            for _ in range(steps):
                path.append(fit.params @ [1, path[-1], path[-12]])
            assert_allclose(fit.forecast(steps), path[60:])
    for fit in fits(55):
        with pytest.raises(ValueError, match="missing"):
            fit.forecast(8)
    for formula in ("y ~ lag(y, 12):x", "diff(y, 12) ~ lag(y)", "x ~ lag(y, 12)"):
        with pytest.raises(ValueError, match="missing in the data: 2019-08-01"):
            fitted(formula, PAST.assign(y=PAST["y"].drop(MONTHS[55]))).forecast(12, {"x": 1})


def test_forecasts_of_the_error_are_fed_back():
    for term, power in (("lag(y)", 1), ("I(lag(y) ** 2)", 2)):
        model = IVBreakModel.from_formula(f"y ~ 0 + {term}", PAST)
        future = Future(model._sample, model._recipe, model._origin(), 2, None, {})
        future.run(np.array([9.0]))
        first = 0.5 * PAST["y"].iloc[-1] ** power + 1
        means, _ = future.run(np.array([0.5]), np.array([1.0, 2.0]))
        assert_allclose(means, [first, 0.5 * first**power + 2])
