"""Forecasts."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from ...datasets import DATA as FOLDER
from ...datasets import DYNAMIC, gdp_growth, macrodata, phillips, quarterly
from ...input.time.test_placing import CALENDARS

pytestmark = pytest.mark.filterwarnings("ignore:The residuals are serially correlated")
build = IVBreakModel.from_formula
DATA = quarterly(120).assign(
    level=lambda frame: np.exp(0.1 * frame["y"]), q=lambda frame: frame.index.quarter
)
PAST, LATER = DATA[:112], DATA[112:]


def test_the_last_regime_forecasts_as_autoreg_does():
    found = build("y ~ lag(y, [1, 4]) + w + trend()", PAST).fit(["1994Q4"]).get_forecast(8, LATER)
    theirs = sm.tsa.AutoReg(PAST["y"][56:], [1, 4], "ct", exog=PAST[["w"]][56:]).fit()
    pd.testing.assert_series_equal(
        found.predicted_mean, theirs.forecast(8, LATER[["w"]]), check_names=False
    )
    assert list(found.summary_frame()) == list(
        theirs.get_prediction(56, 63, exog_oos=LATER[["w"]]).summary_frame()
    )


def simulated(params, shocks, kind):
    """The left side in the periods to come, by a recursion written out."""
    y, (a, b, c), path = PAST["level"].tolist(), params, []
    for shock, w in zip(shocks, LATER["w"], strict=True):
        value = (
            a
            + b * {"lag": y[-1], "square": y[-1] ** 2, "log": np.log(y[-1])}[kind[1]]
            + c * w
            + shock
        )
        y.append(
            {
                "level": value,
                "diff": y[-1] + value,
                "log": np.exp(value),
                "growth": y[-1] * np.exp(value / 100),
                "ratio": y[-1] * (1 + value),
                "net": value + w,
            }[kind[0]]
        )
        path.append(value)
    return np.array(path)


@pytest.mark.parametrize(
    ("formula", "kind"),
    [
        ("level ~ lag(level) + w", ("level", "lag")),
        ("level ~ I(lag(level) ** 2) + w", ("level", "square")),
        ("diff(level) ~ lag(level) + w", ("diff", "lag")),
        ("Q('level').diff() ~ level.shift() + w", ("diff", "lag")),
        ("np.log(level) ~ lag(np.log(level)) + w", ("log", "log")),
        ("np.log(level) ~ lag(level) + w", ("log", "lag")),
        ("I(100 * diff(np.log(level))) ~ np.log(lag(level)) + w", ("growth", "log")),
        ("I(level / lag(level) - 1) ~ lag(level) + w", ("ratio", "lag")),
        ("I(level - w) ~ lag(level) + w", ("net", "lag")),
    ],
)
def test_forecasts_and_their_errors_follow_the_recursion(formula, kind):
    fit = build(formula, PAST).fit(1)
    found, params, none = fit.get_forecast(8, LATER), fit.params.to_numpy()[3:], np.zeros(8)
    expected = simulated(params, none, kind)
    impulses = np.array([simulated(params, 1e-7 * e, kind) - expected for e in np.eye(8)]) / 1e-7
    slopes = (
        np.array([simulated(params + 1e-7 * e, none, kind) - expected for e in np.eye(3)]) / 1e-7
    )
    late = fit.resid[fit.breakpoints[0] :]
    variances = late @ late / (len(late) - 3) * np.sum(impulses**2, axis=0)
    variances += np.diag(slopes.T @ fit.cov_params().to_numpy()[3:, 3:] @ slopes)
    assert_allclose(found.predicted_mean, expected)
    assert_allclose(found.se_mean**2, variances, rtol=1e-4)


@pytest.mark.filterwarnings("ignore:.z.cumsum")
def test_one_step_is_the_prediction_whatever_the_terms():
    formula = "y ~ lag(y) + lag(x, 2) + C(q) + center(w):C(q > 2) + C(w.index.quarter == 4):trend()"
    formula += " + z.cumsum() + [x ~ I(z ** 2) + z]"
    fit = build(formula, PAST, nonbreaking=["C(q)"]).fit(1, trim=0.3)
    assert_allclose(fit.forecast(1, LATER), fit.predict(DATA)[112:113])


def test_known_lags_go_on_and_a_missing_value_is_refused_by_name():
    fit = build("y ~ lag(w, 2)", PAST).fit()
    assert_allclose(fit.forecast(2), fit.predict(DATA)[112:114])
    assert_allclose(fit.forecast(3, LATER[:1]), fit.predict(DATA)[112:115])
    with pytest.raises(ValueError, match="for 2008Q3 needs future values of 'w'"):
        fit.forecast(3)
    with pytest.raises(ValueError, match="future values of 'x'"):
        build(DYNAMIC, PAST).fit().forecast(2, LATER[["w"]])
    with pytest.raises(ValueError, match="for 2008Q1 needs"):
        build("y ~ w", PAST).fit().forecast(2, LATER[1:])


def test_a_lead_of_the_left_side_is_given_under_its_own_name():
    fit, future = phillips().fit(), {"unemp": [9.6, 10]}
    with pytest.raises(ValueError, match=r"give the column 'lead\(infl\)'"):
        fit.forecast(2, future)
    first = fit.params @ [1, macrodata()["infl"].iloc[-2], 2, 9.6]
    assert_allclose(
        fit.forecast(2, future | {"lead(infl)": 2}), [first, fit.params @ [1, first, 2, 10]]
    )


@pytest.mark.parametrize("left", ["I(y ** 2)", "np.abs(y)", "I(y + z)"])
def test_a_left_side_that_cannot_be_fed_back_is_refused(left):
    fit = build(f"{left} ~ lag(y)", PAST).fit()
    assert_allclose(fit.forecast(), fit.predict(DATA)[112:113])
    with pytest.raises(ValueError, match="cannot be fed back"):
        fit.forecast(2)


def test_every_form_of_exog_and_of_model_gives_the_same():
    expected = build("y ~ lag(y) + w", PAST).fit(1).forecast(8, LATER)
    ready = PAST.assign(const=1.0, before=PAST["y"].shift())[1:]
    fits = [
        build("y ~ lag(y) + w", DATA, subset=slice(None, "2007Q4")).fit(1),
        build("y ~ before + w", ready).fit(1),
        IVBreakModel(ready["y"], ready[["const", "before", "w"]]).fit(1),
    ]
    w = LATER["w"]
    for fit in fits:
        for exog in (
            LATER,
            DATA,
            LATER[::-1],
            w,
            w.to_numpy(),
            {"w": w.tolist()},
            LATER.reset_index(),
        ):
            pd.testing.assert_series_equal(fit.forecast(8, exog), expected)
    bare = IVBreakModel(ready["y"].to_numpy(), ready[["const", "before", "w"]].to_numpy()).fit(1)
    assert_allclose(bare.forecast(8, w.to_numpy()), expected)
    assert_allclose(build("y ~ lag(y) + w", DATA.assign(y=PAST["y"])).fit(1).forecast(8), expected)


@pytest.mark.parametrize("calendar", CALENDARS)
def test_the_dates_go_on(calendar):
    index = pd.Index(CALENDARS[calendar])
    index = pd.DatetimeIndex(index.tolist()) if isinstance(index, pd.DatetimeIndex) else index
    data = quarterly(200).set_axis(index)
    found = build("y ~ trend()", data.iloc[:150]).fit().get_forecast(50)
    dates = found.predicted_mean.index
    assert dates.tolist() == index[150:].tolist() or np.allclose(
        dates, index[150:], atol=2e-3, rtol=0
    )
    assert_allclose(
        found.predicted_mean, build("y ~ trend()", quarterly(200)[:150]).fit().forecast(50)
    )
    assert found.plot().axes[0].lines[0].get_ydata()[149] == data["y"].iloc[149]


def test_a_time_column_goes_on_and_irregular_dates_are_announced():
    data = PAST.assign(year=range(1900, 2012))
    fit = build("y ~ year", data, time="year").fit()
    assert fit.forecast(2).to_dict() == pytest.approx(
        {y: fit.params @ [1, y] for y in (2012, 2013)}
    )
    named = build("y ~ lag(y)", PAST.set_axis([f"row {chr(65 + i)}" for i in range(112)])).fit()
    with pytest.warns(UserWarning, match="numbered on"):
        assert named.forecast(2).index.tolist() == [112, 113]


@pytest.mark.parametrize("remove_data", [False, True])
def test_a_loaded_fit_forecasts(remove_data):
    fit = build("diff(y) ~ lag(y) + lag(w) + trend() + [x ~ z]", PAST).fit(1)
    expected = fit.get_forecast(8, LATER).summary_frame()
    if remove_data:
        fit.remove_data()
    loaded = pickle.loads(pickle.dumps(fit)).get_forecast(8, LATER)
    pd.testing.assert_frame_equal(loaded.summary_frame(), expected)
    assert loaded.plot().axes[0].has_data()


@pytest.mark.parametrize("file", ["kinds_1", "kinds_2"])
def test_a_fit_of_an_earlier_format_forecasts(file):
    fit = pickle.loads(pickle.loads((FOLDER / f"{file}.pickle").read_bytes())["fit"][0])
    future = {"w": [0.0, 1], "x": [1.0, 2]}
    assert_allclose(
        fit.forecast(2, future), build(DYNAMIC, quarterly(60)).fit().forecast(2, future)
    )


@pytest.mark.parametrize(("shift", "ratio"), [(0.5, 0.956), (1, 0.871), (2, 0.781)])
def test_the_robust_weights_give_the_published_ratios(shift, ratio):
    """Pesaran, Pick and Pranovich (2013), for a mean with a break after period 95 of 100."""
    weights = np.array(
        [
            IVBreakModel(y, np.ones(100)).fit().forecast(weighting="robust").item()
            for y in np.eye(100)
        ]
    )
    errors = [
        1 + own @ own + (shift * own[:95].sum()) ** 2 for own in (weights, np.full(100, 0.01))
    ]
    assert round(errors[0] / errors[1], 3) == ratio


def test_robust_weights_serve_both_stages():
    weights = np.append(-np.log(1 - np.arange(1, 112) / 112), np.log(112))
    z = sm.add_constant(PAST[["z", "w"]])
    fitted = sm.WLS(PAST["x"], z, weights).fit().fittedvalues
    expected = sm.WLS(PAST["y"], sm.add_constant(fitted), weights).fit().params @ [1, 3]
    assert_allclose(
        build("y ~ [x ~ z + w]", PAST).fit(1).forecast(1, {"x": 3}, weighting="robust"), expected
    )


def test_an_analysis_chooses_the_rule_and_the_variance():
    clear = build("y ~ w", quarterly(120, shift=8)).analyze(reps=39, rng=0)
    assert_allclose(clear.forecast(2, {"w": 1}), clear.fit().forecast(2, {"w": 1}, errors="ar"))
    growth = gdp_growth().analyze(reps=39, rng=0)
    assert_allclose(
        growth.get_forecast(4).predicted_mean,
        growth.fit().forecast(4, weighting="robust", errors="ar"),
    )
    assert_allclose(growth.get_forecast().se_mean, growth.variance.regime_sd[2], rtol=0.05)
    assert "variance_break" in growth.fit().get_forecast().cautions
    assert "variance_break" not in growth.get_forecast().cautions


def test_an_analysis_goes_on_from_the_last_period_though_that_was_set_aside():
    y = lfilter(
        [1], [1, -0.5], np.random.default_rng(0).standard_normal(120) + 30 * (np.arange(120) == 119)
    )
    found = build("y ~ lag(y)", DATA.assign(y=y)).analyze(reps=39, rng=0)
    forecast = pickle.loads(pickle.dumps(found)).get_forecast(2)
    assert (
        found.outliers == [DATA.index[-1]]
        and forecast.predicted_mean.index[0] == DATA.index[-1] + 1
    )
    assert forecast.predicted_mean.iloc[0] > 8 and "under way" in forecast.cautions["edge"]
    assert forecast.conf_int().iloc[0, 0] < 0  # it may have been a spike


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": 0}, "steps must be"),
        ({"steps": 10**6}, "above the limit"),
        ({"weighting": "robst"}, "Did you mean 'robust'"),
        ({"exog": {"w": np.inf}}, "'w' is infinite at 2008Q1"),
        ({"exog": np.ones((1, 5))}, "a row a step"),
        ({"exog": pd.DataFrame({"w": [1.0]}, ["soon"])}, "not like the sample's"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        build("y ~ w", PAST).fit().forecast(**options)


def test_row_numbers_are_not_taken_for_the_time_column():
    data = DATA.assign(t=range(1, 121)).reset_index(drop=True)
    expected = build("y ~ w", PAST).fit().forecast(8, LATER)
    fit = build("y ~ w", data[:112], time="t").fit()
    for exog in (data[112:], data[112:][["w"]], data):
        assert_allclose(fit.forecast(8, exog), expected)


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2021-01-04", periods=123).delete([10, 50, 114]),
        pd.to_datetime(np.random.default_rng(0).integers(9, 99, 120).cumsum(), unit="D"),
    ],
    ids=["holidays", "irregular"],
)
@pytest.mark.filterwarnings("ignore:The dates are unevenly spaced")
def test_exog_gives_the_dates_that_the_calendar_cannot(index):
    data, formula = DATA.set_axis(index), "y ~ lag(y) + w + trend()"
    is_trading = index.day_of_week.max() < 5
    timed = DATA.assign(t=range(120) if is_trading else (index - index[0]).days)
    expected = build("y ~ lag(y) + w + t", timed[:112]).fit().forecast(8, timed[112:][["w", "t"]])
    for exog in (data, data[112:]):
        found = build(formula, data[:112]).fit().forecast(8, exog)
        assert found.index.equals(index[112:]) and np.allclose(found, expected)


def test_an_estimated_root_costs_the_far_bands_degrees_of_freedom():
    y = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal(80))
    fit, powers = build("y ~ lag(y)", {"y": y}).fit(), 2 * np.arange(12)
    root, found = fit.params.iloc[1], fit.get_forecast(12).summary_frame()
    slopes = np.cumsum(powers * root ** (powers - 1.0)) / np.cumsum(root**powers)
    freedom = 2 / (2 / fit.df_resid + (slopes * fit.bse.iloc[1]) ** 2)
    assert freedom[0] == pytest.approx(77) and freedom[-1] < 40
    margins = stats.t.ppf(0.975, freedom) * found["mean_se"]
    assert_allclose(found["mean_ci_upper"] - found["mean"], margins)
