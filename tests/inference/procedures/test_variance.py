"""Breaks in the error variance."""

import dating
import hard_designs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import gdp_growth, steps, words

RUN = {"reps": 99, "rng": 0}


def rate(samples, statement, **design):
    fits = (dating.regression(np.random.default_rng(i), **design).fit() for i in range(samples))
    return np.mean([statement(fit.test_variance(reps=99, rng=i)) for i, fit in enumerate(fits)])


def rejects(test):
    return test.pvalue <= 0.05


@pytest.mark.parametrize("rounded", [False, True])
def test_the_statistic_and_the_dates_are_the_literal_ones(rounded):
    y = np.random.default_rng(0).standard_normal(60) * np.repeat([1, 6, 1], 20)
    y = np.round(y) if rounded else y
    test = IVBreakModel(y, np.ones(60)).fit().test_variance(2, **RUN)
    scores = stats.norm.ppf(0.5 + stats.rankdata(np.abs(y - y.mean())) / 122)
    ones = np.ones((60, 1))
    best = [literal.least_ssr(scores, ones, k, 6) for k in range(3)]
    ssr = [literal.ssr(scores, ones, points) for points in best]
    assert_allclose(test.statistic, max(ssr[0] - ssr[1], (ssr[0] - ssr[2]) / 2))
    assert tuple(test.breakpoints) == best[2] and test.robust_pvalue >= test.pvalue
    assert_allclose(test.regime_sd, [part.std(ddof=1) for part in np.split(y, best[2])])


def test_us_growth_has_stable_coefficients_and_a_fall_in_its_variance():
    model = gdp_growth()
    coefficients, test = model.test_breaks(cov_type="HAC", **RUN), model.fit().test_variance(**RUN)
    assert coefficients.pvalue > 0.05 and test.robust_pvalue == 0.01
    assert test.break_dates == [pd.Period("1984Q2")] and test.regime_sd[1] > 1.8 * test.regime_sd[2]
    assert test.date_probabilities()[1].idxmax() == test.break_dates[0]
    for result in (coefficients, model.fit(), model.select_breaks(2, **RUN), model.test_end(4)):
        assert "about 1984Q2" in result.cautions["variance_break"]


@pytest.mark.parametrize(
    "design", [{"shocks": "t3"}, {"root": 0.8, "iv": True}, {"rounded": True, "d": 1}], ids=str
)
def test_size(design):
    assert rate(60, rejects, **design) <= 0.15


def test_power_grows_near_an_end():
    rates = [rate(20, rejects, log_sd={176: np.log(factor)}) for factor in (1.3, 10, 0.1)]
    assert rates[0] < rates[1] == rates[2] == 1


def test_bursts_are_announced():
    def clusters(test):
        return "volatility_clustering" in test.cautions

    def in_spells(rng):
        volatile = np.cumsum(rng.random(600) < 0.1) % 2
        return IVBreakModel(rng.standard_normal(600) * 5.0**volatile, np.ones(600)).fit()

    assert all(clusters(in_spells(np.random.default_rng(i)).test_variance(**RUN)) for i in range(5))
    assert rate(40, clusters, log_sd={100: 1.0}) <= 0.15


def test_binary_data():
    even = IVBreakModel(
        np.resize([0.0, 1, 1, 0, 1, 0, 0, 1], 8 * 12)[np.random.default_rng(0).permutation(96)],
        np.ones(96),
    )
    test = even.fit().test_variance(**RUN)
    assert (test.statistic, test.pvalue, test.break_conf_set()) == (0, 1, {})
    assert "nan" not in words(test) and "variance_break" not in even.fit().cautions
    y = np.random.default_rng(0).random(400) < np.repeat([0.03, 0.4], 200)
    assert abs(IVBreakModel(y, np.ones(400)).fit().test_variance(**RUN).breakpoints[0] - 200) < 20


def test_a_break_in_the_mean_is_none_in_the_variance():
    model = steps([0, 30], [60, 140])
    assert "variance_break" not in model.fit().cautions | model.test_breaks(**RUN).cautions
    assert model.fit(1).test_variance(**RUN).n_breaks == 0


def test_a_long_sample_is_dated_off_its_grid():
    y = np.random.default_rng(0).standard_normal(3000) * np.repeat([1, 10], [1234, 1766])
    scores = stats.norm.ppf(0.5 + stats.rankdata(np.abs(y - y.mean())) / 6002)
    found, exact = (IVBreakModel(own, np.ones(3000)) for own in (y, scores))
    assert found.fit().test_variance(**RUN).breakpoints == exact.fit(1).breakpoints


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (steps([0], [12]), {}, "too few.*needs 20"),
        (
            IVBreakModel(np.arange(50.0) + 1, np.c_[np.ones(50), np.arange(50)]),
            {},
            "fit is perfect",
        ),
        (steps([0], [50]), {"max_breaks": 0}, "max_breaks must be"),
        (steps([0], [50]), {"trim": 0.6}, "trim must be"),
        (steps([0], [50]), {"trim": 1}, "least that works"),
        (steps([0], [50]), {"reps": 9}, "reps=19"),
        (steps([0], [50]), {"alpha": 5}, "alpha must"),
    ],
)
def test_bad_requests(model, options, message):
    with pytest.raises(ValueError, match=message):
        model.fit().test_variance(**options)


def test_with_instruments_the_size_of_a_break_does_not_reach_the_variance():
    def statistic(shift):
        model = hard_designs.iv(np.random.default_rng(0), shift=shift)
        return model.fit([99], rf_breaks=0).test_variance(reps=19, rng=0).statistic

    assert statistic(50) == pytest.approx(statistic(0))


def test_a_break_that_2sls_misdates_is_no_change_in_the_variance():
    models = [hard_designs.iv(np.random.default_rng(seed), shift=2) for seed in range(10)]
    fits = [model.fit([135], rf_breaks=0) for model in models]
    assert sum("variance_break" in fit.cautions for fit in fits) <= 1


TIME = np.arange(150)
AWKWARD = {
    "rare counts": lambda rng: rng.poisson(0.15, 150),
    "binary": lambda rng: rng.integers(0, 2, 150),
    "rounded": lambda rng: np.round(0.02 * TIME + 0.4 * rng.normal(size=150)),
    "rain": lambda rng: (rng.random(150) < 0.3) * rng.exponential(size=150),
    "skewed": lambda rng: rng.chisquare(1, 150),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_a_tiny_slope_is_no_change_in_the_variance(name):
    series = (AWKWARD[name](np.random.default_rng(i)) for i in range(30))
    fits = (IVBreakModel(y, np.c_[np.ones(150), TIME]).fit() for y in series)
    assert sum(rejects(fit.test_variance(**RUN)) for fit in fits) <= 5  # by chance in 0.3%


def test_rounded_data_keep_their_power():
    y = np.round(np.random.default_rng(0).normal(size=150) * np.repeat([0.7, 2], 75))
    test = IVBreakModel(y, np.c_[np.ones(150), TIME]).fit().test_variance(**RUN)
    assert abs(test.breakpoints[0] - 75) < 15 and "squares are permuted" in words(test)


def test_periods_with_a_dummy_of_their_own_take_no_part():
    y = np.random.default_rng(0).normal(size=150) * np.repeat([1, 3], 75)
    dummies, rest = np.eye(150)[:, 40:52], np.delete(TIME, range(40, 52))
    found = IVBreakModel(y, np.c_[np.ones(150), dummies]).fit().test_variance(**RUN)
    without = IVBreakModel(y[rest], np.ones(138)).fit().test_variance(**RUN)
    assert_allclose([found.statistic, *found.regime_sd], [without.statistic, *without.regime_sd])
    assert found.breakpoints == [point + 12 for point in without.breakpoints]


def test_the_deviations_are_those_of_the_shocks():
    shocks = np.random.default_rng(0).normal(size=300) * np.repeat([1, 0.4], 150)
    test = IVBreakModel(shocks.cumsum(), np.ones(300)).fit().test_variance(**RUN)
    assert_allclose(test.regime_sd, [1, 0.4], rtol=0.15)
    z, v = np.random.default_rng(1).normal(size=(2, 300))
    data = {"y": (z + v) * np.repeat([1, 10], 150) + shocks, "x": z + v, "z": z}
    test = IVBreakModel.from_formula("y ~ [x ~ z]", data).fit([149]).test_variance(**RUN)
    assert_allclose(test.regime_sd, [1, 0.4], rtol=0.15)
