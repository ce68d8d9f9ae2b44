"""The analysis as a whole."""

import analysis as designs
import numpy as np
import pandas as pd
import persistent_designs
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.statistics.blend import blend_at

from ... import literal
from ...datasets import (
    DYNAMIC,
    gdp_growth,
    nile,
    quarterly,
    real_interest_rate,
    steps,
    words,
)
from ..engine.test_against_literal import model_of

build = IVBreakModel.from_formula
RUN = {"reps": 99, "rng": 0}


def test_the_nile():
    found = build("volume ~ 1", nile()).analyze(**RUN)
    assert found.verdicts == {"coefficients": "clear", "variance": "none"} and found.cautions == {}
    assert found.break_dates == found.selection.break_dates == found.fit().break_dates == [1898]
    assert "Intercept fell from 1098 to 850" in words(found) and "stable" not in words(found)
    assert "by the analysis" in words(found.selection)


def test_us_growth():
    found = gdp_growth().analyze(**RUN)
    assert found.verdicts == {"coefficients": "none", "variance": "clear"} and not found.break_dates
    assert found.variance_dates == found.variance.break_dates == [pd.Period("1984Q2")]
    assert "variance_break" in found.fit().cautions and "variance_break" not in found.cautions
    table = pd.concat(
        {"growth": found.table, "nile": build("volume ~ 1", nile()).analyze(**RUN).table}
    )
    assert table.query("verdict == 'clear'")["date"].tolist() == [pd.Period("1984Q2"), 1898]


def test_the_real_interest_rate_has_two_breaks_or_persistence():
    found = real_interest_rate().analyze(**RUN)
    assert found.verdicts["coefficients"] == "possible" and found.break_dates == [
        "1972Q3",
        "1980Q3",
    ]
    assert "Slow swings in the errors" in words(found)


def test_both_statistics_are_the_literal_ones():
    data = literal.random_data(np.random.default_rng(0), 48, 1)
    data.y[30:] += 4
    found = model_of(data).analyze(max_breaks=2, trim=10, outliers=None, rf_breaks=0, **RUN)
    finding, w = found._record.coefficients, literal.fitted_regressors(data, [()])
    options = {"rf_points": [()], "estimator": "iv"}
    fs = [literal.Test(k, 10, statistic="f", **options).value(data)[0] for k in (1, 2)]
    assert_allclose(finding.double_max.statistics, fs)
    y = literal.without_first_stage_errors(data, w, ())
    points = literal.least_ssr(y, w, 1 + np.argmax(fs), 10)
    blend = literal.Test(len(points), 10, cov_resid="blend", maxlags=3, at=points, **options)
    rows = found.selection._inquiry.problem.stages().sample_rows
    assert_allclose(blend_at(rows, np.array([points]), 3), blend.value(data)[0])


@pytest.mark.parametrize(
    "name",
    [
        "by 100, late",
        "three steps of 5",
        "it grows tenfold, late",
        "outlier",
        "predictive",
        "the constant by 1, slope 10",
        "the slope by 10",
    ],
)
def test_designs_whose_truth_is_known(name):
    design, claims = (designs.DESIGNS | designs.INSTRUMENTED)[name]
    said = [designs.statements(np.random.default_rng(i), design, claims) for i in range(6)]
    for rate, (_, _, least, _) in zip(np.mean(said, axis=0), claims, strict=True):
        assert rate >= 4 / 6 if least else rate <= 2 / 6


def test_a_change_in_the_first_stage_is_none_in_the_equation():
    z, u, v = np.random.default_rng(0).standard_normal((3, 200))
    x = np.repeat([1, 4], [70, 130]) * z + v + 0.5 * u
    model = build("y ~ [x ~ z]", {"y": x + u, "x": x, "z": z})
    found = model.analyze(**RUN)
    assert (found.verdicts["first_stage"], found.verdicts["coefficients"]) == ("clear", "none")
    assert abs(found.rf_break_dates["x"][0] - 69) <= 3 and "x: changed after" in words(found)
    assert "Fitted as stable" in words(model.analyze(rf_breaks=0, reps=19))


def test_a_first_stage_far_from_rejecting_stops_early_on_any_number_of_threads():
    model = build(DYNAMIC, quarterly(160))
    one, two = (model.analyze(rng=0, n_jobs=n_jobs) for n_jobs in (1, 2))
    assert one.pvalues == two.pvalues and one.pvalues["first_stage"] > 0.2
    assert 200 <= len(one._record.equations[0].double_max.draws) < 500
    assert len(one._record.coefficients.double_max.draws) == 999


def test_nonbreaking_terms_and_a_long_sample():
    time, (y, x) = np.arange(1500), np.random.default_rng(0).standard_normal((2, 1500))
    data = {"y": y + 20 * (time >= 517) + 3 * x * (time >= 1111), "x": x, "day": time % 5}
    found = build("y ~ x + C(day)", data, nonbreaking=["C(day)"]).analyze(
        reps=19, rng=0, max_breaks=2
    )
    assert found.breakpoints[0] == 517 and abs(found.breakpoints[1] - 1111) <= 3
    assert found.moved == [["Intercept"], ["x"]]


@pytest.mark.parametrize(("periods", "size"), [(1, 10), (4, 3), (9, 100)])
def test_a_change_that_trim_hides_may_be_under_way(periods, size):
    assert "may be under way" in words(steps([0, size], [200 - periods, periods]).analyze(**RUN))


def test_a_known_change_is_none_under_way():
    assert "under way" not in words(steps([0, 100], [176, 24]).analyze(**RUN))


def test_a_pvalue_near_alpha_is_borderline():
    model = steps([0], [60])
    pvalue = model.analyze(**RUN).pvalues["coefficients"]
    assert f"(p = {pvalue:.2f}, borderline)" in words(
        model.analyze(alpha=pvalue + 0.01, **RUN)
    ).replace("; p", " (p")
    assert "borderline" not in words(steps([0, 5], [30, 30]).analyze(reps=19, rng=0))


def test_a_floor_narrows_the_search_with_a_word():
    y = np.random.default_rng(0).standard_normal(120) + 5
    y[50:75] = 3.0
    found = build("y ~ lag(y)", {"y": y}).analyze(**RUN)
    assert "cut to 1 break" in found.cautions["untested_count"]


@pytest.mark.filterwarnings("error")
def test_it_warns_of_nothing_and_shows_one_bar(capsys):
    persistent_designs.dickey_fuller(np.random.default_rng(0)).analyze(progress=True, **RUN)
    shown = capsys.readouterr().err
    assert shown.count("Analysis:   0%") == 1 and "Bootstrap" not in shown


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (quarterly(15), {}, "15 observations are too few for an analysis"),
        (quarterly().assign(y=1.0), {}, "is constant"),
        (quarterly().assign(y=lambda frame: 2 * frame["w"]), {}, "fit is perfect"),
        (quarterly().assign(y=np.repeat([0.0, 1], 40)), {}, "fitted exactly"),
        (quarterly(), {"outliers": ["2020Q2"]}, "no date of the sample"),
        (quarterly().assign(w=np.eye(80)[0]), {"outliers": ["1980Q1"]}, "outliers, 'w' is zero"),
        (quarterly(), {"outliers": True}, "'auto', None or a list"),
        (quarterly(), {"reps": 9}, "reps=19"),
        (quarterly(), {"trim": 50}, "too few for two regimes of 50"),
        (quarterly(), {"max_breaks": 0}, "max_breaks must"),
    ],
)
def test_bad_requests(data, options, message):
    with pytest.raises(ValueError, match=message):
        build("y ~ w", data).analyze(**options)


@pytest.mark.parametrize("closed", [0, 6])
def test_a_closed_weekday_hides_no_break(closed):
    time = np.arange(210)
    level = 100 + 40 * (time >= 70) - 60 * (time >= 140)
    y = (time % 7 != closed) * (level + 5 * np.random.default_rng(0).normal(size=210))
    found = build("y ~ C(day)", {"y": y, "day": time % 7}).analyze(**RUN)
    assert found.pvalues["coefficients"] == 0.01 and np.allclose(
        found.breakpoints, [70, 140], atol=1
    )
    assert ("Intercept" in found.moved[0]) == (closed != 0)


def test_a_further_break_counts_where_a_closed_weekday_leaves_only_the_f_test():
    time = np.arange(210)
    level = 50 + 20 * (time >= 70) + 9 * (time >= 140)
    y = (time % 7 != 3) * (level + 5 * np.random.default_rng(0).normal(size=210))
    model = build("y ~ C(day)", {"y": y, "day": time % 7})
    with pytest.raises(ValueError, match="fitted exactly"):
        model.test_breaks(2, None, null=1, cov_type="HAC", cov_resid="null")
    assert_allclose(model.analyze(**RUN).breakpoints, [70, 140], atol=3)


def test_a_bare_forecast_warns_of_a_change_under_way():
    with pytest.warns(UserWarning, match="under way"):
        steps([0, 30], [112, 8]).analyze(**RUN).forecast()
