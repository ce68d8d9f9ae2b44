"""An analysis may choose how to test, but not what is estimated; and says what its figures mean."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from ...datasets import words

build = IVBreakModel.from_formula
RUN = {"reps": 99, "rng": 0, "n_jobs": 1}


def slow_response(seed):
    """y answers to z with a hump, whose depth is 1 after 24 periods."""
    z, e = np.random.default_rng(seed).standard_normal((2, 460))
    y = np.convolve(z, -np.sin(np.pi * np.arange(49) / 48))[:460] + 0.3 * e.cumsum()
    data = pd.DataFrame({"y": y[60:], "z": z[60:]})
    return data.assign(ready_made=data["y"].shift(-24) - data["y"].shift())


@pytest.mark.parametrize("left", ["I(lead(y, 24) - lag(y))", "ready_made"])
def test_a_long_response_stays_in_levels(left):
    analyses = [build(f"{left} ~ z", slow_response(seed)).analyze(**RUN) for seed in range(5)]
    in_levels = [analysis for analysis in analyses if analysis.form == "levels"]
    assert len(in_levels) >= (4 if left == "ready_made" else 5)
    for analysis in in_levels:
        assert "overlap" in analysis.cautions and "in differences" not in words(analysis)


@pytest.mark.parametrize(
    ("left", "overlaps"),
    [
        ("lead(y, 4)", True),
        ("diff(np.exp(y / 9), n=12)", True),
        ("y.rolling(8).sum()", True),
        ("I(y.shift(-3) - y)", True),
        ("I(y - lag(y, 4))", True),
        ("diff(y)", False),
        ("lead(diff(y))", False),
        ("diff(diff(y))", False),
        ("y", False),
    ],
)
def test_an_overlap_in_the_formula_gets_its_caution_everywhere(left, overlaps):
    y, z = np.random.default_rng(0).standard_normal((2, 120))
    model = build(f"{left} ~ z", {"y": y, "z": z})
    for result in (model.fit(), model.test_breaks(**RUN), model.analyze(**RUN)):
        assert ("overlap" in result.cautions) == overlaps


def test_a_ready_made_sum_is_told_from_a_walk_by_its_changes():
    for seed in range(6):
        x, shocks = np.random.default_rng(seed).standard_normal((2, 400))
        y = pd.Series(shocks - pd.Series(x).rolling(24, min_periods=1).sum() / 24).cumsum()
        data = pd.DataFrame({"x": x, "y": y, "later": y.shift(-24) - y, "walk": shocks.cumsum()})
        assert build("later ~ x", data).analyze(max_breaks=1, **RUN).form == "levels"
        assert "overlap" not in build("lead(walk) ~ trend()", data).fit().cautions


def test_the_form_can_be_chosen_and_the_slope_as_written_is_told():
    model = build("I(lead(y, 24) - lag(y)) ~ z", slow_response(0))
    analysis = model.analyze(form="differences", max_breaks=1, **RUN)
    assert analysis.form == "differences" and "As you asked" in words(analysis)
    told = re.search(r"as you wrote the model, z has (.*?), and not", words(analysis))[1]
    overall = float(re.findall(r"-?[\d.]+", told)[-1])
    assert overall == pytest.approx(model.fit().params["z"], abs=0.005)
    walk = build("y ~ trend()", {"y": np.random.default_rng(0).standard_normal(200).cumsum()})
    assert walk.analyze(**RUN).form == "differences"
    assert "unit_root" in walk.analyze(form="levels", **RUN).cautions


def test_a_form_that_cannot_be_had_is_refused():
    y, x, z = np.random.default_rng(0).standard_normal((3, 60))
    data = {"y": y, "x": x + z, "z": z}
    for formula, cause in (("y ~ [x ~ z]", "spoil the instruments"), ("y ~ 0 + x", "a constant")):
        with pytest.raises(ValueError, match=f"{cause}.*form='levels'"):
            build(formula, data).analyze(form="differences", **RUN)
    with pytest.raises(ValueError, match="Did you mean 'levels'"):
        build("y ~ x", data).analyze(form="level")


def test_an_outlier_that_moves_a_slope_is_told_with_both_slopes():
    x, noise = np.random.default_rng(0).standard_normal((2, 200))
    x[50], noise[50] = 15, -30
    model = build("y ~ x", {"y": x + noise, "x": x})
    analysis = model.analyze(**RUN)
    pair = re.search(r"With all periods.*x has (\S+), and not (\S+)\.\s", words(analysis)).groups()
    expected = model.fit().params["x"], analysis.fit().params["x"]
    assert list(map(float, pair)) == pytest.approx(expected, abs=0.005)


def test_the_slope_as_written_comes_before_any_folded_dummies():
    x, noise = np.random.default_rng(0).standard_normal((2, 240))
    x[50], noise[50] = 15, -90
    data = {"y": x + noise, "x": x, "month": np.arange(240) % 12}
    text = words(build("y ~ C(month) + x", data, nonbreaking=["C(month)"]).analyze(**RUN))
    assert re.search(r"the model, x has \S+, and not \S+ These differ too: C\(month\)\.", text)
    assert "[T." not in text


def test_a_named_value_that_is_far_out_leaves_the_lags_too():
    y = 10 + lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal(200))
    clean = build("y ~ lag(y)", {"y": y})
    assert clean.analyze(outliers=[70], **RUN).outliers == [70]
    mistyped = build("y ~ lag(y)", {"y": np.where(np.arange(200) == 70, 10 * y, y)})
    analysis = mistyped.analyze(outliers=[70], **RUN)
    assert analysis.outliers == [70, 71] and "So was 71, whose lags hold" in words(analysis)
    slope = clean.analyze(outliers=[70, 71], **RUN).selection.fit(0).params["lag(y)"]
    assert analysis.selection.fit(0).params["lag(y)"] == pytest.approx(slope)


def test_a_kink_is_no_jump_where_everything_may_break():
    time = np.arange(160)
    y = 0.4 * np.maximum(time - 80, 0) + np.random.default_rng(0).normal(0, 0.3, 160)
    analysis = build("y ~ trend()", {"y": y}).analyze(joined=False, max_breaks=1, **RUN)
    sizes = re.findall(r"level (?:rose|fell) by ([\d.]+\d)", words(analysis))
    assert "trend()" in analysis.moved[0] and all(float(size) < 1 for size in sizes)


def test_a_shift_beside_a_lag_is_told_at_once_and_in_the_long_run():
    time = np.arange(200)
    shocks = np.random.default_rng(0).normal(0, 0.4, 200)
    y = lfilter([1], [1, -0.7], 3.0 * (time > 100) + 0.03 * time + shocks)
    text = words(build("y ~ trend() + lag(y)", {"y": y}).analyze(max_breaks=1, **RUN))
    sizes = re.search(r"rose by (\S+) at once, and in the long run it rose by (\S+)\. ", text)
    assert list(map(float, sizes.groups())) == pytest.approx([3, 10], rel=0.15)


def test_a_short_sample_is_not_said_to_wander():
    texts = []
    for seed in range(12):
        y = lfilter([1], [1, -0.7], np.random.default_rng(seed).standard_normal(40))
        analysis = build("y ~ trend()", {"y": y}).analyze(**RUN)
        if analysis.form == "differences":
            texts.append(words(analysis))
    assert any("40 periods are too few to tell" in text for text in texts)
    assert not any(re.search(r"wander \(root 0\.[5-7]", text) for text in texts)


def test_a_curve_is_not_put_down_to_chance():
    time = np.arange(150)
    y = 0.01 * time**2 + np.random.default_rng(0).normal(size=150)
    analysis = build("y ~ trend()", {"y": y}).analyze(**RUN)
    assert "smooth curve" in words(analysis) and "** 2" in analysis.cautions["gradual"]


def daily(y):
    return pd.DataFrame({"y": y}, pd.date_range("2013-01-01", periods=len(y)))


def test_breaks_that_come_each_year_are_a_season():
    days = np.arange(1340)
    noise = np.random.default_rng(0).normal(0, 0.05, len(days))
    sawtooth = build("y ~ trend()", daily((days + 8) % 365.25 / 365 + noise)).analyze(**RUN)
    assert sawtooth.break_dates == [] and "they are a season" in words(sawtooth)
    assert "same time each year" in sawtooth.cautions["seasonal"]
    rises = daily(np.minimum(days // 365, 3) + noise)
    for formula in ("y ~ 1", "y ~ trend()"):
        assert len(build(formula, rises).analyze(**RUN).break_dates) == 3
    there_and_back = build("y ~ 1", daily(1.0 * ((days >= 400) & (days < 765)) + noise))
    assert len(there_and_back.analyze(**RUN).break_dates) == 2


@pytest.mark.parametrize(
    ("formula", "y", "how"),
    [
        ("y ~ trend()", 5.0 * (np.arange(160) > 90), "with breaks after 90"),
        ("y ~ trend()", np.abs(np.arange(160) - 60.0), "exactly"),
        ("y ~ 1", 5.0 * (np.arange(160) > 90), "exactly"),
        ("y ~ 1", 2 + 0.1 * np.arange(160), "by its own past"),
        ("y ~ 1", np.sin(np.arange(160) / 9), "by its own past"),
    ],
)
def test_data_without_noise_get_no_verdict(formula, y, how):
    with pytest.raises(ValueError, match=how):
        build(formula, {"y": y}).analyze(**RUN)


def test_a_drift_on_uneven_dates_follows_the_time():
    rng = np.random.default_rng(0)
    steps = np.r_[rng.integers(20, 60, 80), rng.integers(2, 12, 100)]
    y = np.cumsum(0.2 * steps + rng.standard_normal(180))
    data = pd.DataFrame({"y": y}, pd.Timestamp("2000") + pd.to_timedelta(steps.cumsum(), "D"))
    analysis = build("y ~ 1", data).analyze(form="differences", **RUN)
    assert analysis.break_dates == []
    drift = float(re.search(r"Drift, a year (\S+)", words(analysis))[1])
    assert drift == pytest.approx(0.2 * 365.25, rel=0.02)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("y ~ x + lag(x)", [70, 71]),
        ("y ~ x + ready_made", [70, 72]),
        ("diff(x) ~ lag(x)", [70, 71]),
        ("diff(x) ~ lag(diff(x))", [70, 71, 72]),
        ("y ~ x", [70]),
    ],
)
def test_a_named_value_leaves_every_kind_of_lag(formula, expected):
    x, noise = np.random.default_rng(0).standard_normal((2, 160))
    data = pd.DataFrame({"y": x + noise, "x": x + 30 * (np.arange(160) == 70)})
    model = build(formula, data.assign(ready_made=data["x"].shift(2)))
    assert model.analyze(outliers=[70], **RUN).outliers == expected


def test_a_spike_in_differences_takes_no_ordinary_period_along():
    for seed in range(6):
        x, shocks = np.random.default_rng(seed).standard_normal((2, 160))
        data = {"x": x, "y": shocks.cumsum() + x + 25 * (np.arange(160) == 40)}
        assert build("y ~ x", data).analyze(form="differences", **RUN).outliers == [40]


def test_a_trend_as_written_is_in_the_units_of_the_table():
    y = np.random.default_rng(0).normal(0, 0.1, 160).cumsum() + 30 * (np.arange(160) >= 80)
    model = build(
        "y ~ trend()", pd.DataFrame({"y": y}, pd.period_range("1980", periods=160, freq="Q"))
    )
    told = re.search(
        r"trend\(\), a year, has (\S+),", words(model.analyze(form="differences", **RUN))
    )
    assert float(told[1]) == pytest.approx(4 * model.fit().params["trend()"], abs=0.005)
