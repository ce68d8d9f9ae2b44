"""Andrews' end-of-sample test."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import phillips, quarterly, steps
from ..engine.test_against_literal import model_of


@pytest.mark.parametrize(
    ("periods", "statistic", "pvalue"), [(4, 29.035666, 2 / 193), (8, 39.227922, 1 / 185)]
)
def test_the_phillips_curve(periods, statistic, pvalue):
    result = phillips().test_end(periods)
    assert_allclose([result.statistic, result.pvalue], [statistic, pvalue], atol=5e-7)
    assert (
        phillips().test_end(after=phillips().data.row_labels[-periods - 1]).statistic
        == result.statistic
    )


def literal_statistics(data, m, rf_points):
    """S of each earlier window, and last of the final one."""
    nobs, w = len(data.y), np.hstack([data.z[:, : data.n_included], data.x])
    design = literal.expand(data.z, rf_points, data.constant)
    tested = np.delete(data.z, data.constant, 1)

    def residuals(rows):
        fitted = design[rows] @ np.linalg.lstsq(design[rows], w[rows], rcond=None)[0]
        return data.y - w @ np.linalg.lstsq(fitted, data.y[rows], rcond=None)[0]

    whole = residuals(range(nobs))
    precision = np.linalg.inv(
        np.mean([np.outer(whole[j : j + m], whole[j : j + m]) for j in range(nobs - m + 1)], 0)
    )

    def statistic(errors, j):
        e, z = errors[j : j + m], tested[j : j + m]
        if m <= z.shape[1]:
            return e @ precision @ e
        return e @ precision @ z @ np.linalg.solve(z.T @ precision @ z, z.T @ precision @ e)

    kept = [
        [t for t in range(nobs - m) if not j <= t < j + np.ceil(m / 2)]
        for j in range(nobs - 2 * m + 1)
    ]
    return [
        *(statistic(residuals(rows), j) for j, rows in enumerate(kept)),
        statistic(whole, nobs - m),
    ]


@pytest.mark.parametrize("m", [1, 4, 9])
@pytest.mark.parametrize(
    ("n_endogenous", "rf_points", "constant"), [(0, (), ()), (2, (), ()), (1, (30,), (1,))]
)
def test_every_window_is_the_literal_one(m, n_endogenous, rf_points, constant):
    data = literal.random_data(
        np.random.default_rng(m), 70, n_endogenous, (1,), 1, constant=constant
    )
    result = model_of(data).test_end(m, rf_breaks=[point - 1 for point in rf_points])
    assert_allclose([*result.path, result.statistic], literal_statistics(data, m, rf_points), 1e-7)


def test_units_and_an_outlier_under_a_dummy_do_not_matter():
    data = quarterly(shift=0).assign(dummy=lambda frame: 1.0 * (frame.index == "1990Q1"))
    changed = data.assign(y=1e6 * (data["y"] + 50 * data["dummy"]), w=data["w"] + 1e5)
    found = [
        IVBreakModel.from_formula("y ~ w + dummy + [x ~ z]", own, nonbreaking=["dummy"]).test_end(6)
        for own in (data, changed)
    ]
    assert_allclose(*([own.statistic, *own.path] for own in found), rtol=1e-6)


@pytest.mark.parametrize("periods", [1, 7])
def test_it_finds_what_trim_hides_and_the_edge_caution_points_to_it(periods):
    models = [steps([0, size], [200 - periods, periods]) for size in (1, 3, 10)]
    found = [model.test_end(periods) for model in models]
    assert found[0].statistic < found[1].statistic < found[2].statistic and found[2].pvalue < 0.01
    assert "test_end" in models[2].test_breaks(reps=19).cautions["edge"]


def test_few_windows_are_announced():
    assert "few_draws" in steps([0], [20]).test_end(2).cautions


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either periods"),
        ({"periods": 4, "after": "2008Q1"}, "either periods"),
        ({"periods": "2008Q1"}, "use after="),
        ({"periods": 0}, "at least 1"),
        ({"periods": 120}, "Test 99 at most"),
        ({"after": "2009Q2"}, "nothing is left"),
        ({"periods": 40, "rf_breaks": ["2001Q1"]}, "breaks within the periods tested"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        phillips().test_end(**options)


def test_a_dummy_on_the_last_period_leaves_nothing_to_test():
    data = quarterly().assign(last=lambda frame: 1.0 * (frame.index == frame.index[-1]))
    with pytest.raises(ValueError, match="fit the last periods exactly"):
        IVBreakModel.from_formula("y ~ last", data).test_end(1)


def test_a_dummy_for_a_few_periods_costs_no_power():
    data = quarterly(100, shift=0).reset_index(drop=True)
    data["slump"] = data.index.isin([60, 61]).astype(float)
    data["y"] += 6.0 * (data.index >= 88) - 40 * data["slump"]
    model = IVBreakModel.from_formula("y ~ w + x + slump", data, nonbreaking=["slump"])
    assert model.test_end(12).pvalue <= 0.05


@pytest.mark.parametrize(
    ("index", "after", "periods"),
    [
        (pd.bdate_range(end="2021-07-09", periods=80), "2021-06-27", 10),
        (pd.date_range(end="2021-04-05 23:00", periods=80, freq="60min"), dt.date(2021, 4, 4), 24),
        (pd.date_range("2021-01-01", periods=80), np.datetime64("2021-02"), 21),
        (pd.date_range("2000-01-01", periods=80, freq="MS"), "2005-12-31", 8),
        (range(1800, 1960, 2), 1951, 4),
    ],
)
def test_after_counts_from_the_end_of_any_date_within_the_sample(index, after, periods):
    model = IVBreakModel.from_formula("y ~ w", quarterly().set_axis(index))
    assert model.test_end(after=after).periods == periods
