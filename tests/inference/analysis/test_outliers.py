"""The periods that an analysis sets aside."""

import analysis as designs
import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.analysis.outliers import find_outliers
from statsmodels_breaks._inference.engine.request.options import read_options

from ...datasets import DYNAMIC, quarterly, words

build = IVBreakModel.from_formula
RUN = {"reps": 39, "rng": 0}


def outliers(model):
    return find_outliers(model._sample, read_options(model._sample.nobs, trim=0.1), 4).tolist()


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
    data = noise(z=20 * at(30))
    data["x"] = data["x"] + 2 * data["z"] + 15 * at(90)
    assert outliers(build("y ~ [x ~ z]", data | {"y": data["y"] + data["x"]})) == [30, 90]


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
