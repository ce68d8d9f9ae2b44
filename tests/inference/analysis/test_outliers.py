"""The periods that an analysis sets aside."""

import analysis as designs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.analysis.outliers import find_outliers
from statsmodels_breaks._inference.engine.request.options import read_options

from ...datasets import DYNAMIC, quarterly, words

build = IVBreakModel.from_formula
RUN = {"reps": 39, "rng": 0}


def outliers(model):
    return find_outliers(model._sample, read_options(model._sample.nobs, trim=0.1), 4)[0].tolist()


def noise(**added):
    data = dict(zip("yxzw", np.random.default_rng(0).standard_normal((4, 200)), strict=True))
    return {name: values + added.get(name, 0) for name, values in data.items()}


def at(*rows):
    return 1.0 * np.isin(np.arange(200), rows)


@pytest.mark.parametrize("size", [9, 1e3, 1e7])
@pytest.mark.parametrize("rows", [(0,), (100, 101, 102), (60, 199)])
def test_spikes_go_and_their_neighbours_stay(rows, size):
    assert outliers(build("y ~ x", noise(y=size * at(*rows)))) == list(rows)


def test_a_far_regressor_goes_in_either_stage():
    assert outliers(build("y ~ x", noise(x=15 * at(180), y=-15 * at(180)))) == [180]
    data = noise()
    data["x"] = data["x"] + 2 * data["z"] + 15 * at(90)
    data["z"] = data["z"] + 20 * at(30)  # mistyped, so x did not follow
    assert outliers(build("y ~ [x ~ z]", data | {"y": data["y"] + data["x"]})) == [30, 90]


def test_a_huge_shock_that_the_equation_fits_stays():
    data = noise(z=20 * at(30))
    data["x"] = data["x"] + 2 * data["z"] + 12 * at(31)  # and x takes a period to follow
    assert outliers(build("y ~ [x ~ z]", data | {"y": data["y"] + data["x"]})) == []
    assert outliers(build("y ~ z", data | {"y": data["y"] + data["z"]})) == []


@pytest.mark.parametrize("design", [{"log_sd": {170: np.log(10)}}, {"constant": {176: 100}}])
def test_a_volatile_or_a_distant_regime_stays(design):
    assert outliers(designs.regression(np.random.default_rng(0), **design)) == []


def test_the_users_dummies_stay_but_seasons_shield_nothing():
    data = noise(y=30 * at(50) - 10 * at(51) + 20 * at(121)) | {
        "dummy": at(50, 51),
        "month": np.arange(200) % 12,
    }
    assert outliers(build("y ~ dummy + C(month)", data, nonbreaking=["dummy", "C(month)"])) == [121]


def test_rare_events_are_no_outliers():
    assert outliers(build("y ~ x", noise() | {"y": at(*range(5, 200, 17))})) == []


@pytest.mark.filterwarnings("ignore:The sample has gaps")
def test_periods_set_aside_are_gaps():
    data, dates = quarterly(), ["1985Q2", "1985Q3", "1995Q1"]
    given = build(DYNAMIC, data).analyze(outliers=dates, **RUN)
    left_out = build(DYNAMIC, data, subset=~data.index.astype(str).isin(dates)).analyze(
        outliers=None, **RUN
    )
    assert given.pvalues == left_out.pvalues and given.break_dates == left_out.break_dates
    assert_allclose(
        given._record.coefficients.double_max.draws, left_out._record.coefficients.double_max.draws
    )
    assert "1985Q2 to 1985Q3, 1995Q1 were set aside, as you asked" in words(given)


def test_a_verdict_that_rests_on_them_is_announced():
    model = build("y ~ x", noise(x=15 * at(180), y=-15 * at(180)))
    found, left_in = model.analyze(**RUN), model.analyze(outliers=None, **RUN)
    assert found.verdicts["coefficients"] == "none" != left_in.verdicts["coefficients"]
    assert "180 was set aside. With it left in, the verdict differs" in words(found)
    assert "dominant_observations" not in found.cautions and len(found.fit().resid) == 199


def series(y, formula="y ~ 1", freq="M"):
    return build(
        formula, pd.DataFrame({"y": y}, pd.period_range("1985", periods=len(y), freq=freq))
    )


@pytest.mark.parametrize("rows", [range(107, 120), range(13), range(50, 63)], ids=str)
@pytest.mark.parametrize("size", [10, 1000])
def test_a_regime_that_trim_allows_is_no_outlier(rows, size):
    for seed in range(5):
        y = np.random.default_rng(seed).normal(size=120) + size * np.isin(range(120), rows)
        assert outliers(series(y)) == []


@pytest.mark.parametrize(
    "amounts",
    [lambda rng: rng.exponential(size=200), lambda rng: 1 + rng.poisson(6, 200)],
    ids=["rain", "orders"],
)
@pytest.mark.parametrize("share", [0.08, 0.3])
def test_events_among_zeros_stay_in_the_mean(amounts, share):
    kept = []
    for rng in map(np.random.default_rng, range(10)):
        y = (rng.random(200) < share) * amounts(rng)
        kept.append(np.delete(y, outliers(series(y))).mean() / y.mean())
    assert np.mean(kept) > 0.93


@pytest.mark.parametrize(
    ("freq", "cycle", "nobs", "name"),
    [
        ("M", 12, 114, "month"),
        ("M", 12, 36, "month"),
        ("Q", 4, 60, "quarter"),
        ("D", 7, 90, "weekday"),
    ],
)
def test_a_peak_of_the_calendar_stays_and_the_caution_names_its_term(freq, cycle, nobs, name):
    y = np.random.default_rng(0).normal(size=nobs) + 20 * (np.arange(nobs) % cycle == cycle - 1)
    found, term = series(y, freq=freq).analyze(**RUN), f"C(trend() % {cycle})"
    assert not found.outliers and f"each {name}, such as {term}" in found.cautions["seasonal"]
    with pytest.warns(UserWarning, match="season"):
        found.forecast()
    assert "seasonal" not in series(y, f"y ~ {term}", freq).fit().cautions


def test_a_gross_error_goes_and_the_season_stays():
    y = noise()["y"] + 20 * at(*range(11, 200, 12)) + 500 * at(40)
    found = series(y).analyze(**RUN)
    assert found.outliers == [pd.Period("1988-05")] and "left in: 1985-12, 1986-12" in words(found)


def test_what_cannot_go_is_named():
    found = series(noise()["y"][:20] + 1000 * at(10)[:20]).analyze(**RUN)
    assert "Far out, but left in: 1985-11" in words(found) and "None found" not in words(found)


def test_a_break_may_follow_a_period_that_was_set_aside():
    y = noise()["y"] + 20 * (np.arange(200) >= 100) + 90 * at(99)
    row = build("y ~ 1", {"y": y}).analyze(**RUN).table.iloc[0]
    assert (row["lower"], row["upper"]) == (98, 99)


@pytest.mark.parametrize("sought", ["auto", None])
def test_an_old_spike_is_no_change_under_way(sought):
    found = build("y ~ 1", noise(y=12 * at(197))).analyze(outliers=sought, **RUN)
    assert "under way" not in words(found)


def test_several_gross_errors_go_together():
    y = noise()["y"][:120] + 2 * (np.arange(120) >= 60) + 50 * at(7, 30, 52, 81, 110)[:120]
    found = series(y).analyze(**RUN)
    assert len(found.outliers) == 5 and found.verdicts == {
        "coefficients": "clear",
        "variance": "none",
    }


WEEKS, HOURS = (
    pd.date_range("2005-01-02", periods=520, freq="W"),
    pd.date_range("2021", periods=840, freq="60min"),
)


@pytest.mark.parametrize(
    ("index", "is_peak", "name"),
    [
        (WEEKS, (WEEKS.month == 12) & (WEEKS.day >= 19) & (WEEKS.day < 26), "week"),
        (HOURS, (HOURS.day_of_week == 0) & (HOURS.hour == 8), "hour of the week"),
        (range(260), np.arange(260) % 52 == 9, "period in a cycle of 52"),
    ],
    ids=["Christmas", "Monday morning", "undated"],
)
def test_a_rare_but_regular_peak_stays(index, is_peak, name):
    y = np.random.default_rng(0).normal(size=len(index)) + 15 * is_peak
    model = build("y ~ 1", pd.DataFrame({"y": y}, index))
    assert outliers(model) == [] and f"each {name}," in model.fit().cautions["seasonal"]


def test_a_december_at_the_end_is_no_change_under_way():
    found = series(noise()["y"][:120] + 10 * (np.arange(120) % 12 == 11)).analyze(**RUN)
    assert "under way" not in words(found)
