import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import nile, phillips, steps, words


@pytest.mark.parametrize("options", [{}, {"statistic": "f"}, {"cov_type": "HAC"}], ids=str)
def test_the_table_and_the_double_maxima_come_from_the_single_tests(options):
    model, options = phillips(), options | {"rf_breaks": 1, "reps": 39, "rng": 1}
    selection = model.select_breaks(3, **options)
    for k in (1, 2, 3):
        test, row = model.test_breaks(k, null=k - 1, **options), selection.table.loc[k]
        assert (row["statistic"], row["pvalue"]) == (test.statistic, test.pvalue)
        assert row["break_dates"] == test.break_dates
    tests = [model.test_breaks(k, **options) for k in (1, 2, 3)]
    values = np.array([[test.statistic, *test.bootstrap_distribution] for test in tests])
    critical = np.array([[test.critical_values[0.05]] for test in tests])
    per_break = 1 if options.get("statistic") == "f" else np.array([[1], [2], [3]])
    for name, weighted in (
        ("UDmax", values / per_break),
        ("WDmax", values * critical[0] / critical),
    ):
        maxima = weighted.max(axis=0)
        expected = [maxima[0], np.mean(maxima >= maxima[0]), np.sort(maxima[1:])[37]]
        assert_allclose(selection.double_max.loc[name], expected, rtol=1e-9)


@pytest.mark.parametrize("method", ["sequential", "bic", "lwz", "hq"])
def test_clear_breaks_are_counted(method):
    selection = steps([0, 3, 6], [80, 80, 80]).select_breaks(method=method, reps=99, rng=0)
    assert selection.n_breaks == 2
    assert_allclose(selection.breakpoints, [80, 160], atol=2)
    assert_allclose(selection.fit().params, [0, 3, 6], atol=0.4)


def test_criteria_on_the_nile():
    row = IVBreakModel.from_formula("volume ~ 1", nile()).select_breaks(reps=19).table.loc[1]
    ssr, params = 1597457.194, 3
    assert_allclose(row["lwz"], np.log(ssr / 97) + params * 0.299 * np.log(100) ** 2.1 / 100)
    assert_allclose(row["hq"], np.log(ssr / 100) + 2 * params * np.log(np.log(100)) / 100)


def test_max_breaks_is_lowered_to_what_fits():
    selection = steps([0, 3], [50, 50]).select_breaks(9, trim=0.3, reps=19)
    assert selection.max_breaks == 2 and np.isnan(selection.table.loc[2, "pvalue"])
    assert "lowered from 9 to 2" in str(selection) and "left out" in str(selection)


def test_breaks_that_undo_each_other_are_pointed_out():
    selection = steps([0, 6, 0], [108, 24, 108]).select_breaks(
        2,
        alpha=0.01,
        trim=0.1,
        cov_type="HAC",
        cov_kwds={"window": 20},
        reps=199,
        rng=0,
        statistic="f",
    )
    assert selection.n_breaks == 0
    assert "but no break was chosen" in selection.cautions["hidden_breaks"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "aic"}, "'sequential', 'bic', 'lwz', 'hq'"),
        ({"reps": 9}, "at least reps=19"),
        ({"alpha": 5}, "between 0 and 1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        phillips().select_breaks(**options)


@pytest.mark.parametrize("options", [{}, {"cov_type": "HAC"}, {"statistic": "f"}], ids=str)
@pytest.mark.parametrize("method", ["sequential", "bic"])
def test_a_test_that_cannot_be_made_is_left_out_with_its_reason(method, options):
    y = np.r_[np.zeros(50), np.random.default_rng(0).poisson(20, 60)]
    selection = IVBreakModel.from_formula("y ~ 1", {"y": y}).select_breaks(
        5, method, reps=99, rng=0, **options
    )
    assert selection.breakpoints == [50] and selection.table["pvalue"].isna().tolist()[1:3] == [
        False,
        True,
    ]
    assert "Left out: 1 against 2" in words(selection) and "fitted exactly" in words(selection)
    assert "untested_count" in selection.cautions and selection.double_max["pvalue"].max() <= 0.05


def test_a_floor_in_the_middle_leaves_the_test_for_one_break():
    y = np.random.default_rng(0).standard_normal(120) + 5
    y[50:75] = 0.25
    selection = IVBreakModel.from_formula("y ~ lag(y)", {"y": y}).select_breaks(reps=19, rng=0)
    assert selection.max_breaks == 1 and "Left out: more than one break" in words(selection)
