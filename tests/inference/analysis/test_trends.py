"""The analysis of series that trend or wander."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import trend_designs
from analysis import statements
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.analysis.score import Scores
from statsmodels_breaks._inference.engine.fit.candidates import Break, Candidates
from statsmodels_breaks._inference.engine.request.trend import find_line

from ...datasets import macrodata, nile, temperature, words

build = IVBreakModel.from_formula
RUN = {"reps": 99, "rng": 0}
TIME = np.arange(120)
NOISE, X = np.random.default_rng(0).standard_normal((2, 120))
KINK, STEP = np.maximum(TIME - 59, 0), 1.0 * (TIME > 59)


def analysed(y, formula="y ~ trend()", freq="Q", **options):
    data = pd.DataFrame({"y": y, "x": X}, pd.period_range("1980", periods=len(y), freq=freq))
    return build(formula, data).analyze(**RUN | options)


def innovations(values, ar):
    return values[2:] - ar[0] * values[1:-1] - ar[1] * values[:-2]


@pytest.mark.parametrize("ar", [(0.5, 0.2), (1.0, 0.0)])
def test_the_gains_of_all_dates_are_those_of_a_regression_each(ar):
    sample = build("y ~ trend() + x", {"y": NOISE.cumsum(), "x": X})._sample
    search = Candidates(sample, find_line(sample), 12)
    beside = search.beside([Break(30, ("kink",))], np.array(ar))
    base = [np.ones(120), TIME, X, np.maximum(TIME - 29, 0)]
    for kind, added in {("kink",): [KINK], ("jump", "others"): [STEP, STEP * X]}.items():
        design = innovations(np.column_stack(base + added), ar)
        expected = sm.OLS(innovations(sample.y, ar), design[:, int(sum(ar) == 1) :]).fit().ssr
        for points in (np.arange(45, 100), np.array([45, 60, 99])):  # each has its own sums
            (gains,), _ = search.gains(beside, points, (kind,))
            assert_allclose(beside.ssr - gains[points == 60], expected)


def test_the_score_is_that_of_a_general_optimiser():
    y = 0.5 * KINK + np.convolve(NOISE, 0.5 ** np.arange(20))[:120]
    sample = build("y ~ trend()", {"y": y})._sample
    found = Scores(sample, find_line(sample), (("kink",),), 12, [(60,)]).best

    def ssr(*columns):
        design = np.column_stack(columns)
        start = [0.5, 0, *np.linalg.lstsq(design, y, rcond=None)[0]]
        fit = least_squares(lambda b: innovations(y - design @ b[2:], b[:2]), start, x_scale="jac")
        return 2 * fit.cost

    line = np.ones(120), TIME
    ratio = ssr(*line) / ssr(*line, np.maximum(TIME + 1 - found.points[0], 0))
    assert_allclose(found.score, (120 - 4 - 2) * np.log(ratio) - 15, atol=0.3)


@pytest.mark.parametrize(
    "name", ["a random walk", "its drift rises by 10, late", "two kinks, AR(1) of 0.5"]
)
def test_designs_whose_truth_is_known(name):
    design, claims = trend_designs.DESIGNS[name]
    said = [statements(np.random.default_rng(i), design, claims) for i in range(8)]
    for rate, (_, _, least, _) in zip(np.mean(said, axis=0), claims, strict=True):
        assert rate >= 4 / 8 if least else rate <= 3 / 8


def test_the_temperature_bends_once():
    found = temperature().analyze(joined=True, **RUN)
    row = found.table.iloc[0]
    assert found.moved == [["trend()"]] and row["lower"] <= 1973 <= row["upper"] < 1995
    assert re.search(
        r"without a jump. Its slope rose from 0.00\d+ to 0.020\d* a year", words(found)
    )


def test_a_fall_beside_a_year_is_called_a_fall():
    data = pd.DataFrame({"year": 1900 + TIME, "y": 80 - 0.5 * TIME - 15 * STEP + NOISE})
    found = build("y ~ year", data, time="year").analyze(**RUN)
    assert found.moved == [["Intercept"]] and found.break_dates == [1959]
    assert "The level fell by 15." in words(found) and "Intercept" not in words(found)
    assert found.fit().changes.loc[(1, "year"), "change"] == 0
    fixed = build("y ~ year", data, time="year", nonbreaking=["year"]).analyze(**RUN)
    assert "The level fell by 15." in words(fixed)


def test_growth_is_in_percent_a_year():
    found = analysed(np.exp(0.01 * TIME - 0.005 * KINK + 0.002 * NOISE), "np.log(y) ~ trend()")
    assert "Growth fell from 4.1% to 2.0% a year" in words(found)


def test_only_kinks_are_allowed_on_request():
    y = 0.1 * TIME + 4 * STEP + NOISE
    assert analysed(y).moved == [["Intercept"]]
    assert analysed(y, joined=True).moved == [["trend()"], ["trend()"]]  # a steep stretch
    assert analysed(y, joined=False).fit().df_resid == 116
    with pytest.raises(ValueError, match=r"Add trend\(\)"):
        analysed(y, "y ~ x", joined=True)
    with pytest.raises(ValueError, match="joined='yes'"):
        analysed(y, joined="yes")


def test_another_regressor_may_move_beside_a_trend():
    found = analysed(0.1 * TIME + X * (1 + 2 * STEP) + NOISE, "y ~ trend() + x")
    assert found.moved == [["x"]] and abs(found.breakpoints[0] - 60) <= 2


def test_a_break_beside_lags_says_what_it_did_to_y():
    y = np.convolve(10 - 3 * STEP + NOISE, 0.5 ** np.arange(120))[:120]
    found = build("y ~ lag(y)", {"y": y[10:]}).analyze(**RUN)
    size = re.search(r"after the break, y fell by ([\d.]+)", words(found))[1]
    later = found.fit().model._sample.exog[found.breakpoints[0] :]
    assert_allclose(float(size), -np.mean(later @ found.fit().changes["change"]), atol=0.05)


def test_no_change_still_names_a_date_and_the_persistence():
    found = analysed(np.convolve(NOISE, 0.6 ** np.arange(20))[:120], "y ~ x")
    assert found.verdicts["coefficients"] == "none" and not found.break_dates
    assert re.search(r"most likely after \d{4}Q\d. The errors are persistent", words(found))


def test_a_trend_under_a_constant_is_gradual():
    found = analysed(0.05 * TIME + NOISE, "y ~ 1")
    assert "Add trend()" in found.cautions["gradual"]
    with pytest.warns(UserWarning, match="gradual"):
        found.forecast()
    assert "gradual" not in build("volume ~ 1", nile()).analyze(**RUN).cautions


def test_in_differences_the_fit_is_the_users_model_with_the_slopes_of_the_changes():
    y = np.cumsum(0.5 + 3 * STEP + NOISE) + 2 * X
    found = analysed(y, "y ~ trend() + x")
    fit, (point,) = found.fit(), found.breakpoints
    assert (found.form, found.moved, found.cautions) == ("differences", [["trend()"]], {})
    late = TIME[1:] >= point
    design = np.column_stack([own * part for part in (~late, late) for own in (1, np.diff(X))])
    theirs = sm.OLS(np.diff(y), design).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    assert_allclose(fit.regime_params[["trend()", "x"]], theirs.params.reshape(2, 2))
    assert_allclose(fit.regime_bse[["trend()", "x"]], theirs.bse.reshape(2, 2))
    assert_allclose(fit.resid + fit.fittedvalues, y)
    assert abs(fit.resid.mean()) < 1e-9 and "estimated on the changes" in words(fit)
    assert_allclose(found.variance.regime_sd, theirs.resid.std(ddof=1))
    selection = pickle.loads(pickle.dumps(found.selection))
    assert selection.break_dates == found.break_dates and selection.fit().params.equals(fit.params)
    assert selection.breakpoints == found.breakpoints
    assert selection.fit(2).break_conf_set() and len(selection.fit(0).params) == 3
    assert fit.break_conf_int()["date"].tolist() == found.break_dates


def test_a_jump_and_a_spike_in_a_random_walk():
    found = analysed(NOISE.cumsum() - 20 * (TIME >= 40) + 15 * (TIME == 80))
    assert list(map(str, found.outliers)) == ["1990Q1", "2000Q1"] and not found.break_dates
    size = re.search(r"The level fell by (\d+) in 1990Q1. 2000Q1 was set aside", words(found))[1]
    assert abs(float(size) - (20 - NOISE[40])) <= 1


def test_a_jump_is_told_though_it_falls_in_a_gap_or_was_not_named():
    y = NOISE.cumsum() + 40 * STEP
    with pytest.warns(UserWarning, match="gaps"):
        found = analysed(np.where(TIME == 60, np.nan, y))
    size = re.search(r"level rose by (\d+) in 1995Q2", words(found))[1]
    assert abs(float(size) - (y[61] - y[59])) <= 1
    found = analysed(y, outliers=["1985Q1"])
    size = re.search(r"level rose by (\d+) in 1995Q1", words(found))[1]
    assert abs(float(size) - (y[60] - y[59])) <= 1
    assert len(found.outliers) == 1 and "dominant_observations" in found.cautions


def test_the_drift_is_that_given_the_regressors():
    x = np.cumsum(3 * (1 - STEP) + X)
    data = {"y": x + np.cumsum(1.5 * STEP + 0.5 * NOISE), "x": x}
    found = build("y ~ x", data).analyze(**RUN)
    before, after = re.search(r"the drift rose from (\S+) to (\S+) a period", words(found)).groups()
    assert_allclose([float(before), float(after)], [0, 1.5], atol=0.3)
    assert "Drift, a period" in words(found) and "steady trend" not in words(found)
    fitted = [line.get_ydata() for line in found.plot().axes[0].lines[1:3]]
    assert np.nanmax(np.abs(np.array(fitted) - data["y"])) < 6


def test_beside_a_lag_the_trends_coefficient_is_not_called_growth():
    assert "a year." not in words(analysed(0.5 * TIME + NOISE, "y ~ trend() + lag(y)"))
    bent = analysed(0.5 * TIME + KINK + NOISE, "y ~ trend() + lag(y)")
    assert "With the other terms held fixed, the trend's slope rose" in words(bent)
    curved = analysed(0.01 * TIME**2 + 2 * KINK + NOISE, "y ~ trend() + I(trend() ** 2)")
    assert curved.break_dates and "trend's slope" not in words(curved)


def test_the_selection_says_that_its_draws_stopped_early():
    assert "stopped early, at 200 draws" in words(analysed(NOISE, reps=999).selection)


def test_real_series_that_wander():
    gdp = build("np.log(realgdp) ~ trend()", macrodata()).analyze(**RUN)
    assert (gdp.form, gdp.break_dates, gdp.variance_dates) == (
        "differences",
        [],
        [pd.Period("1984Q2")],
    )
    assert "Growth was 3.1% a year" in words(gdp) and "deviation fell" in words(gdp)
    consumption = build("np.log(realcons) ~ np.log(realdpi)", macrodata()).analyze(**RUN)
    assert consumption.form == "differences" and "unit_root" not in consumption.cautions


def test_instruments_stay_in_levels_with_the_caution():
    z = np.random.default_rng(1).standard_normal(120)
    found = build("y ~ [x ~ z]", {"y": NOISE.cumsum() + z + X, "x": z + X, "z": z}).analyze(**RUN)
    assert found.form == "levels" and "unit_root" in found.cautions


@pytest.mark.parametrize("left", ["I(100 * np.log(y))", "np.log10(y)"])
def test_growth_is_the_same_in_any_multiple_of_a_logarithm(left):
    found = analysed(np.exp(0.01 * TIME - 0.005 * KINK + 0.002 * NOISE), f"{left} ~ trend()")
    assert "Growth fell from 4.1% to 2.0% a year" in words(found)


def test_a_rate_of_growth_keeps_its_own_units():
    y = np.exp(0.01 * TIME - 0.005 * KINK + 0.001 * NOISE.cumsum())
    text = words(analysed(y, "I(400 * (np.log(y) - np.log(lag(y)))) ~ 1"))
    assert "Intercept fell from" in text and "The level" not in text
