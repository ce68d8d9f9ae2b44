"""trend() follows the time, whichever way the dates are spaced."""

import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.tseries.holiday import USFederalHolidayCalendar

from statsmodels_breaks import IVBreakModel

from ...datasets import DATA

build = IVBreakModel.from_formula
RUN = {"reps": 199, "rng": 0, "alpha": 0.01}
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")

_rng = np.random.default_rng(1)
# Sampled more often later on. The last three are kept back, for predictions and forecasts.
TICKS = np.cumsum([0, *_rng.integers(10, 60, 49), *_rng.integers(2, 12, 70), 5, 40, 900])
STAMPS = pd.Timestamp("2010-01-04") + pd.to_timedelta(TICKS, "D")
MONTHS = pd.PeriodIndex([pd.Period("1800-01", "M") + int(tick) for tick in TICKS])
UNEVEN = {
    "days": STAMPS,
    "days in a zone": STAMPS.tz_localize("Europe/Paris"),
    "text": pd.Index(STAMPS.strftime("%Y-%m-%d")),
    "daily periods": STAMPS.to_period("D"),
    "monthly periods": MONTHS,
    "starts of months": MONTHS.to_timestamp(),
    "ends of months": MONTHS.to_timestamp(how="end").normalize(),
    "seconds": pd.Timestamp("2020-03-02 09:00") + pd.to_timedelta(TICKS, "s"),
    "durations": pd.to_timedelta(TICKS, "s"),
    "integers": pd.Index(TICKS + 7),
    "floats": pd.Index(TICKS + 0.25),
}
DAYS = pd.date_range("2017-01-02", "2019-12-31")
WORKDAYS = pd.bdate_range("2015-01-01", periods=600)
TRADING_DAYS = WORKDAYS.difference(USFederalHolidayCalendar().holidays())


def noise(nobs, seed=0):
    return np.random.default_rng(seed).standard_normal(nobs)


def line_on(labels):
    return pd.DataFrame({"y": 0.01 * TICKS + 0.3 * noise(len(TICKS))}, labels)


def trend_of(data, formula="y ~ trend()"):
    return np.asarray(build(formula, data).exog)[:, -1]


def findings(analysis):
    return " ".join(str(analysis.summary().tables[0]).split())


def stated(analysis, unit):
    """The rates that the summary gives in this unit."""
    number = r"(-?[\d.]+)%?"
    found = re.search(rf"(?:was|from) {number}(?: to {number})? {unit}", findings(analysis))
    assert found, findings(analysis)
    return [float(text) for text in found.groups() if text]


@pytest.mark.parametrize("name", UNEVEN)
def test_fit_predictions_and_forecasts_are_those_of_ols_on_the_time(name):
    data = line_on(UNEVEN[name])
    line = np.polyfit(TICKS[:-3], data["y"].iloc[:-3], 1)
    expected = np.polyval(line, TICKS)
    fit = build("y ~ trend()", data.iloc[:-3]).fit()
    in_data = build("y ~ trend()", data.assign(y=data["y"].where(TICKS < TICKS[-3]))).fit()
    for result in (fit, pickle.loads(pickle.dumps(fit)), in_data):
        assert result.params["trend()"] == pytest.approx(line[0])
        assert_allclose(result.predict(data), expected)
        assert_allclose(result.predict(data.iloc[[-1, 3]]), expected[[-1, 3]])
        assert_allclose(result.forecast(3, data.iloc[-3:, :0]), expected[-3:])
    assert_allclose(in_data.forecast(3), expected[-3:])


def test_a_date_between_the_rows_is_predicted_on_the_line():
    data = line_on(STAMPS)
    fit = build("y ~ trend()", data.drop(STAMPS[[10, 70]])).fit()
    expected = fit.params["Intercept"] + fit.params["trend()"] * (1 + TICKS[[10, 70]])
    assert_allclose(fit.predict(data.iloc[[10, 70]]), expected)


def test_undated_forecasts_go_on_by_the_average_step():
    fit = build("y ~ trend()", line_on(STAMPS)).fit()
    with pytest.warns(UserWarning, match="an average step apart"):
        path = np.append(fit.fittedvalues.iloc[-1], fit.forecast(2))
    assert_allclose(np.diff(path), fit.params["trend()"] * np.diff(TICKS).mean())


def test_a_forecast_for_a_distant_year_goes_the_whole_way():
    years = np.array([*range(1987, 1992), 1993, *range(1994, 2019, 2), 2021, 2022, 2024])
    data = pd.DataFrame({"year": years, "y": 0.8 * (years - 1980) + 0.3 * noise(len(years))})
    fit = build("y ~ trend()", data, time="year").fit()
    expected = np.polyval(np.polyfit(years, data["y"], 1), [2026, 2040])
    found = fit.forecast(2, {"year": [2026, 2040]})
    assert found.index.tolist() == [2026, 2040]
    assert_allclose(found, expected)


@pytest.mark.parametrize(
    "labels",
    [
        STAMPS,
        pd.date_range("1990", periods=40, freq="QS").union(
            pd.date_range("2000", periods=20, freq="MS")
        ),
    ],
    ids=["uneven days", "quarters, then months"],
)
def test_it_warns_once(labels):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        build(
            "y ~ trend() + I(trend() ** 2)", pd.DataFrame({"y": noise(len(labels))}, labels)
        ).fit()
    assert len(caught) == 1
    assert "trend() follows the time" in str(caught[0].message)


def test_numbers_that_come_near_a_grid_are_measured_exactly():
    doses = np.cumsum([0, *np.random.default_rng(0).uniform(0.7, 1.3, 58), 5])
    assert_allclose(trend_of(pd.DataFrame({"y": noise(60)}, doses)), 1 + doses)


def test_a_straight_line_on_uneven_dates_does_not_bend():
    data = line_on(STAMPS).iloc[:-3]
    analysis = build("y ~ trend()", data).analyze(**RUN)
    assert analysis.verdicts["coefficients"] == "none"
    slope = np.polyfit(TICKS[:-3] / 365.25, data["y"], 1)[0]
    assert stated(analysis, "a year") == pytest.approx([slope], abs=0.05)


def test_a_wandering_series_on_uneven_dates_keeps_its_slope_and_its_forecast():
    y = 0.1 * TICKS + 0.3 * np.cumsum(noise(len(TICKS)))
    data = pd.DataFrame({"y": y}, STAMPS)
    analysis = build("y ~ trend()", data.iloc[:-3]).analyze(**RUN)
    assert analysis.form == "differences"
    assert analysis.verdicts["coefficients"] == "none"
    assert stated(analysis, "a year") == pytest.approx([36.5], rel=0.05)
    slopes = (analysis.forecast(3, data.iloc[-3:, :0]) - y[-4]) / (TICKS[-3:] - TICKS[-4])
    assert_allclose(slopes, 0.1, rtol=0.05)
    assert_allclose(slopes, slopes.iloc[0])


@pytest.mark.parametrize(
    "is_kept",
    [
        (DAYS < "2017-10-01") | (DAYS.day_of_week < 5),
        (DAYS > "2019-10-01") | (DAYS.day_of_week < 5),
        DAYS.day_of_week < np.where(DAYS < "2018-10-01", 6, 5),
        DAYS.day_of_week < np.where(DAYS < "2017-03-01", 1, 5),
    ],
    ids=["weekends close", "weekends open", "Saturdays close", "weekly at first"],
)
@pytest.mark.parametrize("rows", ["absent", "empty"])
def test_a_change_of_opening_days_is_no_break(is_kept, rows):
    data = pd.DataFrame({"y": 100 + 0.1 * np.arange(len(DAYS)) + noise(len(DAYS))}, DAYS)[is_kept]
    data = data.asfreq("D") if rows == "empty" else data
    assert_array_equal(trend_of(data), 1 + np.flatnonzero(is_kept))
    analysis = build("y ~ trend()", data).analyze(**RUN)
    assert analysis.verdicts["coefficients"] == "none"
    assert stated(analysis, "a year") == pytest.approx([36.5], abs=0.6)


@pytest.mark.parametrize("rows", ["absent", "empty"])
def test_a_long_halt_counts_its_open_days(rows):
    whole = pd.DataFrame({"y": 100 + 0.1 * np.arange(600) + noise(600)}, WORKDAYS)
    kept = np.r_[:250, 380:597]
    data = whole.iloc[kept].asfreq("B") if rows == "empty" else whole.iloc[kept]
    line = np.polyfit(kept, whole["y"].iloc[kept], 1)
    fit = build("y ~ trend()", data).fit()
    assert_allclose(fit.fittedvalues, np.polyval(line, kept))
    assert_allclose(fit.predict(whole.iloc[-5:]), np.polyval(line, range(595, 600)))
    assert_allclose(fit.forecast(3), np.polyval(line, range(597, 600)))
    analysis = fit.model.analyze(**RUN)
    assert analysis.verdicts["coefficients"] == "none"
    assert stated(analysis, "a year") == [26]


def test_a_long_halt_counts_its_open_hours():
    hours = pd.DatetimeIndex(
        [day + pd.Timedelta(hours=h) for day in WORKDAYS[:80] for h in range(9, 16)]
    )
    kept = np.r_[:210, 350:560]
    assert_array_equal(trend_of(pd.DataFrame({"y": noise(len(kept))}, hours[kept])), 1 + kept)


def with_long_holidays(days):
    """Closed for ten days each February and for a week each October."""
    is_closed = ((days.month == 2) & (days.day <= 10)) | ((days.month == 10) & (days.day <= 7))
    return days[~is_closed]


@pytest.mark.parametrize(
    "days",
    [
        TRADING_DAYS,
        TRADING_DAYS[200:280],
        with_long_holidays(TRADING_DAYS),
        with_long_holidays(WORKDAYS[:60]),
    ],
    ids=["holidays", "one winter", "long holidays", "one long holiday"],
)
def test_a_trading_calendar_counts_its_rows_without_a_warning(days):
    data = pd.DataFrame({"y": noise(len(days))}, days)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_array_equal(trend_of(data), 1 + np.arange(len(data)))


@pytest.mark.parametrize("formula", ["np.log(price) ~ trend()", "np.log(price) ~ 1"])
@pytest.mark.parametrize("shape", ["empty weekends", "a long halt"])
def test_closed_days_do_not_inflate_growth(formula, shape):
    logs = np.cumsum(0.001 + 0.001 * noise(600))
    data = pd.DataFrame({"price": np.exp(logs)}, WORKDAYS)
    data = data.asfreq("D") if shape == "empty weekends" else data.drop(WORKDAYS[150:450])
    changes = np.log(data["price"].asfreq("B")).diff()
    analysis = build(formula, data).analyze(**RUN)
    assert analysis.form == "differences"
    row = re.search(r"(?:Drift|trend\(\)), a year +([\d.]+)", str(analysis.summary()))
    assert float(row[1]) == pytest.approx(261 * changes.mean(), rel=0.01)


def test_empty_rows_on_closed_days_are_as_absent_ones():
    x, y = noise((2, len(TRADING_DAYS)))
    absent = pd.DataFrame({"y": y, "x": x}, TRADING_DAYS)
    empty = absent.asfreq("D").assign(x=lambda frame: frame["x"].fillna(0.0))
    before = empty.copy()
    formula = "y ~ lag(y) + x + trend()"
    expected = build(formula, absent.iloc[:-8]).fit()
    with pytest.warns(UserWarning, match="taken as closed"):
        fit = build(formula, empty.loc[: TRADING_DAYS[-9]]).fit()
    assert_allclose(fit.params, expected.params)
    assert_allclose(fit.predict(empty).dropna(), expected.predict(absent).dropna())
    later = empty.loc[TRADING_DAYS[-8] :, ["x"]]
    assert_allclose(fit.forecast(8, later), expected.forecast(8, absent.iloc[-8:, 1:]))
    assert empty.equals(before)


def test_a_formula_that_counts_days_keeps_the_empty_ones():
    data = pd.DataFrame({"y": noise(len(DAYS))}, DAYS)
    data.loc[DAYS.day_of_week == 6, "y"] = np.nan
    assert_array_equal(trend_of(data, "y ~ lag(y, 7)"), data["y"].shift(7).dropna())
    assert_array_equal(
        trend_of(data, "y ~ I(trend() % 7)"), DAYS.day_of_week[data["y"].notna()] + 1
    )


def test_fast_growth_is_stated_by_the_period():
    logs = np.interp(np.arange(400), [0, 200, 399], [1, 25, 5]) + 0.1 * noise(400)
    data = pd.DataFrame({"cases": np.exp(logs)}, pd.date_range("2020-03-01", periods=400))
    analysis = build("np.log(cases) ~ trend()", data).analyze(joined=True, max_breaks=1, **RUN)
    expected = 100 * np.expm1([24 / 200, -20 / 199])
    assert stated(analysis, "a period") == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("formula", "time", "is_even"),
    [("y ~ dose", "dose", False), ("y ~ trend()", "dose", False), ("y ~ dose", None, True)],
)
def test_slopes_along_a_variable_are_in_its_units(formula, time, is_even):
    dose = (
        np.linspace(0, 10, 100)
        if is_even
        else np.sort(np.random.default_rng(0).uniform(0, 10, 100))
    )
    data = pd.DataFrame({"dose": dose, "y": dose + 2 * np.maximum(dose - 6, 0) + 0.05 * noise(100)})
    analysis = build(formula, data, time=time).analyze(joined=True, max_breaks=1, **RUN)
    assert stated(analysis, "a unit of dose") == pytest.approx([1, 3], abs=0.1)


def test_a_short_uneven_sample_has_its_slope_by_the_day():
    data = line_on(pd.Timestamp("2020-01-01") + pd.to_timedelta(2 * TICKS, "h")).iloc[:-3]
    analysis = build("y ~ trend()", data).analyze(**RUN)
    assert stated(analysis, "a day") == pytest.approx([0.12], abs=0.005)


def test_a_fit_saved_with_a_count_of_rows_goes_on_counting_them():
    """Format 4 wrote the file: ``y ~ trend()`` on ``line_on(STAMPS)``, less its last three rows."""
    fit = pickle.loads((DATA / "uneven_4.pickle").read_bytes())
    data = line_on(STAMPS)
    expected = np.polyval(np.polyfit(range(120), data["y"].iloc[:-3], 1), range(123))
    assert_allclose(fit.predict(data), expected)
    assert_allclose(fit.forecast(3, data.iloc[-3:, :0]), expected[-3:])
