"""Local projections, against other programs and a regression at each date and horizon."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.draws.weights import weight_source

from ... import literal
from ...datasets import macrodata, stored, words

pytestmark = pytest.mark.filterwarnings("ignore:The sample has gaps")
RUN = {"reps": 39, "rng": 0}
CONTROLS = "y ~ lag(y) + lag(x) + "


def economy(nobs=120, later=1.0, root=0.0):
    """From the middle on, the response is times ``later``."""
    innovations, e, noise, other = np.random.default_rng(0).standard_normal((4, nobs))
    shock = lfilter([1], [1, -root], innovations)
    x = lfilter([1], [1, -0.5], shock + 0.3 * e)
    y = lfilter([0, 1], [1, -0.6], shock * np.where(np.arange(nobs) < nobs // 2, 1, later)) + e
    return pd.DataFrame({"y": y, "x": x, "z": shock + 0.5 * noise, "z2": shock + other})


def project(formula, data, horizons=4, nonbreaking=None, **options):
    model = IVBreakModel.from_formula(formula, data, nonbreaking=nonbreaking)
    return model.local_projections("x", horizons, **RUN | options)


def ahead(series, horizon, is_summed):
    return sum(series.shift(-h) for h in range(0 if is_summed else horizon, horizon + 1))


def test_each_side_equals_linearmodels():
    data = macrodata().assign(realint=lambda frame: frame["realint"].clip(lower=0))
    formula = "unemp ~ lag(unemp) + lag(tbilrate) + [tbilrate ~ infl + realint]"
    model = IVBreakModel.from_formula(formula, data)
    ours = model.local_projections("tbilrate", 8, at=["1984Q1"], **RUN).responses
    for side, theirs in stored("projections")["sides"].items():
        assert_allclose(ours[side], theirs, rtol=1e-8)
    assert_allclose(ours["difference"], ours["after"] - ours["before"])


@pytest.mark.parametrize("cumulative", [False, True, "both"])
def test_the_whole_sample_equals_tsecon(cumulative):
    model = IVBreakModel.from_formula("unemp ~ lag(unemp, [1, 2]) + [tbilrate ~ infl]", macrodata())
    ours = model.local_projections("tbilrate", 8, cumulative=cumulative, **RUN).responses
    assert_allclose(ours["whole sample"], stored("projections")[f"lp_iv, {cumulative}"], rtol=1e-8)


def test_the_errors_are_hc3():
    data = economy()
    result = project(CONTROLS + "x", data, at=[59])
    design = sm.add_constant(pd.concat([data["x"], data[["y", "x"]].shift()], axis=1).to_numpy())
    for side, rows in {
        "whole sample": slice(None),
        "before": slice(60),
        "after": slice(60, None),
    }.items():
        theirs = sm.OLS(data["y"].shift(-3).to_numpy()[rows], design[rows], missing="drop").fit(
            cov_type="HC3"
        )
        assert_allclose(result.bse.loc[3, side], theirs.bse[1])
        assert_allclose(result.conf_int()[side].loc[3], theirs.conf_int()[1])
    assert_allclose(result.bse["difference"], np.hypot(result.bse["before"], result.bse["after"]))


@pytest.mark.parametrize(
    ("shock", "cumulative", "nonbreaking"),
    [
        ("x", False, None),
        ("x", "both", None),
        ("x", False, ["lag(x)"]),
        ("[x ~ z]", True, None),
        ("[x ~ z + z2]", "both", ["lag(y)", "lag(x)"]),
    ],
)
def test_the_statistic_and_its_draws_equal_the_literal_ones(shock, cumulative, nonbreaking):
    data = economy(90)
    data.loc[[30, 31, 88, 89], "z"] = np.nan  # later values of y and x still come from those rows
    data.loc[50, "y"] = np.nan
    result = project(CONTROLS + shock, data, 3, nonbreaking, cumulative=cumulative)
    rows = result.model.data.row_labels
    controls = data[["y", "x"]].shift().assign(const=1.0).loc[rows].to_numpy()
    breaking = [name not in (nonbreaking or []) for name in ("lag(y)", "lag(x)", "Intercept")]
    instruments = data.loc[rows, re.findall(r"z2?", shock) or ["x"]].to_numpy()
    scores = [
        literal.response_scores(
            ahead(data["y"], h, cumulative)[rows].to_numpy(),
            ahead(data["x"], h * (cumulative == "both"), True)[rows].to_numpy(),
            instruments,
            controls,
            breaking,
            rows.get_loc(date) + 1,
        )
        for date in result.path.index
        for h in range(4)
    ]
    t_values, terms = map(np.array, zip(*scores, strict=True))
    weights = weight_source(result._record.options, len(rows), (0,))(range(39))
    assert_allclose(result.path, np.abs(t_values).reshape(-1, 4).max(axis=1), rtol=1e-7)
    assert_allclose(result.bootstrap_distribution, np.abs(weights @ terms.T).max(axis=1), rtol=1e-7)


def test_arrays_reach_dropped_rows_as_a_formula_does():
    data = economy().assign(const=1.0)
    data.loc[100:, "z"] = np.nan
    model = IVBreakModel(data["y"], data[["const", "x"]], data[["const", "z"]], missing="drop")
    ours = model.local_projections("x", 4, cumulative="both", **RUN)
    assert_allclose(ours.responses, project("y ~ [x ~ z]", data, cumulative="both").responses)
    assert "on 100 observations" in words(ours)


def test_a_change_is_found_dated_and_told():
    result = project(CONTROLS + "[x ~ z]", economy(240, later=-1))
    assert result.pvalue == 1 / 40 and abs(result.break_dates[0] - 119) <= 10
    before, after = result.responses.loc[1, ["before", "after"]]
    assert f"most clearly 1 period on: from {before:.1f} to {after:.1f}" in words(result)
    assert result.conf_int()["difference"].loc[1, "upper"] < 0


def test_the_band_of_the_difference_widens_with_the_search():
    searched = project(CONTROLS + "x", economy(), reps=199)
    known = project(CONTROLS + "x", economy(), reps=199, at=searched.break_dates)
    widths = [
        np.diff(own.conf_int()["difference"])[:, 0] / own.bse["difference"] / 2
        for own in (searched, known)
    ]
    assert np.all(widths[0] > widths[1]) and np.all(widths[1] > 2.2)
    widest = max(searched.conf_int()["difference"].to_numpy().ravel(), key=abs)
    assert re.search(rf"still allow a change of .* one of {widest:.2g}\.", words(searched))


def test_units_and_origins_change_no_verdict():
    data = economy()
    base = project(CONTROLS + "[x ~ z]", data)
    moved = project(CONTROLS + "[x ~ z]", data * [1e6, -1e-3, 7, 1] + [1e8, 1, -30, 0])
    assert_allclose(moved.statistic, base.statistic, rtol=1e-6)
    assert_allclose(moved.responses, -1e9 * base.responses, rtol=1e-6)


def test_a_dummy_that_vanishes_on_one_side_drops_its_period():
    data = economy().assign(crisis=lambda frame: frame.index == 117)
    with_dummy = project(CONTROLS + "crisis + [x ~ z]", data, at=[60])
    data.loc[117, "z"] = np.nan
    without = project(CONTROLS + "[x ~ z]", data, at=[60])
    assert_allclose(with_dummy.bse, without.bse)
    assert_allclose(with_dummy.statistic, without.statistic)


def test_an_exact_fit_on_impact_is_no_evidence():
    data = economy().assign(y=lambda frame: 2 * frame["x"] + frame["z2"])
    result = project("y ~ z2 + [x ~ z]", data)
    assert_allclose(result.responses.loc[0], [2, 2, 2, 0], atol=1e-10)
    assert result.bse.loc[0].eq(0).all() and result._record.t_values[0] == 0


def test_the_first_stage_by_side_and_its_caution():
    data = economy(200)
    data.loc[100:, "z"] = np.random.default_rng(1).standard_normal(100)
    result = project("y ~ [x ~ z]", data, at=[99])
    theirs = sm.OLS(data["x"][:100], sm.add_constant(data["z"][:100])).fit(cov_type="HC0")
    assert_allclose(result.first_stage.loc[0, "before"], theirs.tvalues["z"] ** 2)
    assert "in 100 to 199." in result.cautions["weak_instruments"]


def test_lags_cure_a_predictable_shock():
    data = economy(300, root=0.6)
    assert "Add more lags of z" in project("y ~ [x ~ z]", data).cautions["predictable_shock"]
    assert not project(CONTROLS + "lag(z) + [x ~ z]", data).cautions


def test_a_refusal_names_the_most_that_fit():
    formula = "y ~ lag(y, [1, 2, 3, 4]) + x"
    with pytest.raises(ValueError, match="at most horizons=") as refusal:
        project(formula, economy(), 500)
    most = int(re.search(r"horizons=(\d+)", str(refusal.value))[1])
    assert len(project(formula, economy(), most).responses) == most + 1
    with pytest.raises(ValueError, match="at most 4 breaking controls in place of 5"):
        project(formula, economy(), most + 1)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ z", {}, "'x' is no regressor"),
        ("y ~ x + [z2 ~ z]", {}, "only the shock may be endogenous"),
        ("y ~ z + x", {"nonbreaking": ["x"]}, "is nonbreaking"),
        ("y ~ x", {"at": [40, 80]}, "one date"),
        ("y ~ x", {"at": [2]}, "a more central date"),
        ("y ~ x", {"cumulative": "x"}, "cumulative"),
        ("y ~ [x ~ I(z > 2.3)]", {}, "periods with a shock"),
    ],
)
def test_refusals(formula, options, message):
    with pytest.raises(ValueError, match=message):
        project(formula, economy(), **options)


@pytest.mark.parametrize("point", [61, 333])
def test_a_large_change_near_an_end_is_dated_off_the_grid(point):
    x, e = np.random.default_rng(0).standard_normal((2, 400))
    y = lfilter([1], [1, -0.7], x * np.where(np.arange(400) < point, 9, -9) + e)
    assert project(CONTROLS + "x", {"y": y, "x": x}).break_dates == [point - 1]


def test_a_few_huge_shocks_get_a_caution_and_no_band_against_the_test():
    x, e = np.random.default_rng(0).standard_normal((2, 200))
    x[[30, 60]] = 40
    result = project("y ~ x", {"y": e + 0.1 * x * (np.arange(200) < 100) + x, "x": x}, at=[99])
    lower, upper = result.conf_int()["difference"].to_numpy().T
    assert result.pvalue > 0.05 and np.all((lower <= 0) & (upper >= 0))
    assert "A few shocks (30" in result.cautions["dominant_observations"]
