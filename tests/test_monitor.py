"""Monitoring."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from . import literal
from .datasets import DYNAMIC, macrodata, nile, quarterly, stored, words

build = IVBreakModel.from_formula


@pytest.mark.parametrize(
    ("name", "formula", "load"),
    [("nile", "volume ~ 1", nile), ("macrodata", "infl ~ unemp + tbilrate", macrodata)],
)
def test_the_path_the_boundary_and_the_alarm_equal_strucchange(name, formula, load):
    data, expected = load(), stored("peers")[name]["monitor"]
    result = build(formula, data).monitor(data.index[expected["history"] - 1])
    assert_allclose(result.path, expected["path"], rtol=1e-8)
    assert_allclose(result.boundary, expected["boundary"], rtol=1e-4)  # their root is that precise
    assert result.alarm_date == data.index[expected["alarm"] - 1]
    assert name != "nile" or result.alarm_date == 1913


@pytest.mark.parametrize("kind", ["cusum", "score"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cov_type": "HAC"},
        {"cov_type": "HAC", "cov_kwds": {"maxlags": None}, "rf_breaks": "auto"},
    ],
    ids=str,
)
def test_new_rows_move_nothing(kind, options):
    data = quarterly(240, shift=3)
    runs = [
        build(DYNAMIC, data[:end]).monitor("2004Q4", kind=kind, **options)
        for end in (100, 115, 170, 240)
    ]
    assert (
        runs[0].alarm_date is None
        and "nothing yet" in words(runs[0])
        and runs[1].alarm_date is None
    )
    assert runs[2].alarm_date == runs[3].alarm_date >= pd.Period("2010Q1")
    assert_allclose(runs[2].path, runs[3].path[:70], rtol=1e-12)


def test_under_hac_the_scale_is_the_historys_long_run_one():
    flow = nile()["volume"].to_numpy()
    errors = flow - flow[:60].mean()
    variance = 60**2 * literal.spectral_covariance(np.ones((60, 1)), errors[:60], True).item()
    result = build("volume ~ 1", nile()).monitor(1930, cov_type="HAC")
    assert_allclose(result.path, errors[60:].cumsum() / np.sqrt(variance))


def test_scores_name_the_coefficient_that_changed():
    z, u, v = np.random.default_rng(0).standard_normal((3, 260))
    x = 2 * z + v
    model = build(
        "y ~ [x ~ z]", {"y": x * (1 + 1.5 * (np.arange(260) >= 220)) + u + v, "x": x, "z": z}
    )
    assert model.monitor(199, kind="score").alarm_date >= 220
    assert "Raised by: x " in words(model.monitor(199, kind="score"))


def test_a_short_history_is_announced():
    assert "fewer than 50" in build("volume ~ 1", nile()).monitor(1890).cautions["false_alarms"]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ w", {"after": "1980Q3"}, "too short"),
        ("y ~ w", {"after": "2030Q1"}, "no date of the sample"),
        ("y ~ 0 + w", {}, "needs a constant"),
        ("y ~ I(w.index == '1995Q1')", {}, "In the history.*is zero"),
        ("y ~ [x ~ z]", {"rf_breaks": ["1995Q1"]}, "dates within it"),
    ],
)
def test_bad_requests(formula, options, message):
    with pytest.raises(ValueError, match=message):
        build(formula, quarterly()).monitor(**{"after": "1989Q4"} | options)
