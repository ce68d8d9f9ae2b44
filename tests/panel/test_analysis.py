import _thread
import pickle
import signal
import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks._inference.panel import by_entity

from .panels import IV, RUN, long_frame, model_of


def swinging(frame, size=0.5):
    """Each year has a slope of its own."""
    swings = size * np.random.default_rng(0).standard_normal(100)
    return frame.assign(y=frame["y"] + frame["x"] * swings[frame["year"] - 2000])


def test_a_stable_panel_has_no_break():
    analysis = model_of(long_frame(40, 20)).analyze(**RUN)
    assert analysis.verdicts == {"coefficients": "none"}
    assert analysis.break_dates == analysis.moved == analysis.fit().break_dates == []
    assert analysis.table["date"].tolist() == [None]


def test_two_breaks_are_dated_and_attributed():
    frame = long_frame(60, 20, change=1, after=2005)
    frame["y"] -= frame["w"] * (frame["year"] > 2013)
    analysis = model_of(frame, IV).analyze(alpha=0.02, **RUN)
    assert analysis.verdicts == {"coefficients": "clear"}
    assert analysis.break_dates == analysis.table["date"].tolist() == [2005, 2013]
    assert analysis.moved == [["x"], ["w"]]
    assert analysis.fit().break_conf_set() == {1: [(2005, 2005)], 2: [(2013, 2013)]}
    assert len(model_of(frame, IV).analyze(max_breaks=1, **RUN).break_dates) == 1


def test_swings_alone_are_no_clear_break():
    model = model_of(swinging(long_frame(200, 20)))
    analysis = model.analyze(**RUN)
    assert analysis.verdicts == {"coefficients": "possible"}
    test = model.test_breaks(**RUN)
    assert test.pvalue <= 0.05 < test.robust_pvalue
    assert all("common_shocks" in own.cautions for own in (analysis, test, test.fit()))


def test_a_lasting_break_stands_out_from_swings():
    analysis = model_of(swinging(long_frame(200, 30, change=2, after=2014))).analyze(**RUN)
    assert analysis.pvalues["common_shocks"] <= 0.1
    assert (analysis.verdicts["coefficients"], analysis.break_dates) == ("clear", [2014])


def test_with_few_clusters_the_periods_decide():
    frame = long_frame(3, 90, change=3, after=2029)
    frame["y"] -= 3 * frame["x"] * (frame["year"] > 2059)
    analysis = model_of(frame).analyze(**RUN)
    assert analysis.pvalues["coefficients"] <= 0.05 < analysis.pvalues["by_entity"]
    assert analysis.break_dates == [2029, 2059] and "few_clusters" in analysis.cautions


@pytest.mark.parametrize("change", [4, 400])
def test_a_large_break_near_an_end_does_not_drown_itself(change):
    model = model_of(long_frame(6, 60, change=change, after=2006), "y ~ x", effects="entity")
    analysis = model.analyze(**RUN)
    assert analysis.verdicts["coefficients"] == "clear" and 2006 in analysis.break_dates


def test_many_coefficients_do_not_hide_a_break():
    controls = {f"c{j}": np.random.default_rng(j).standard_normal(800) for j in range(1, 21)}
    frame = long_frame(20, 40, change=5, after=2020).assign(**controls)
    analysis = model_of(frame, f"y ~ x + w + {'+'.join(controls)}").analyze(**RUN | {"reps": 39})
    assert analysis.pvalues["by_entity"] == 1
    assert analysis.verdicts["coefficients"] == "clear" and 2020 in analysis.break_dates


def test_two_periods_cannot_tell_a_break_from_a_shock():
    model = model_of(long_frame(200, 2, change=1, after=2000))
    analysis = model.analyze(**RUN)
    assert (analysis.verdicts["coefficients"], analysis.break_dates) == ("possible", [2000])
    assert model.test_breaks(**RUN).robust_pvalue is None
    assert "trim hides" not in " ".join(str(analysis).split())


def test_a_drift_is_called_gradual_and_a_step_is_not():
    frame = long_frame(40, 20)
    drifting = frame.assign(y=frame["y"] + 0.1 * (frame["year"] - 2000) * frame["x"])
    assert "gradual" in model_of(drifting).analyze(**RUN).cautions
    assert "gradual" not in model_of(long_frame(40, 20, change=1)).analyze(**RUN).cautions


def test_lags_beside_entity_effects_are_cautioned_in_short_panels():
    def is_cautioned(frame, formula, **options):
        return "short_dynamic" in model_of(frame, formula, **options).fit().cautions

    short = long_frame(60, 8)
    short["before"] = short.groupby("firm")["y"].shift().astype("float32")
    assert is_cautioned(short, "y ~ x + lag(np.abs(y))")
    assert is_cautioned(short, "y ~ [x ~ z1 + lag(x)]")
    assert is_cautioned(short, "y ~ x + before")
    assert not is_cautioned(short, "y ~ x + lag(x)")
    assert not is_cautioned(short, "diff(y) ~ [lag(diff(y)) ~ lag(y, 2)]", effects="time")
    assert not is_cautioned(long_frame(20, 20), "y ~ x + lag(y)")


def test_too_few_draws_are_pointed_out():
    model = model_of(long_frame(change=3))
    assert "reps=28" in model.analyze(reps=27, rng=0).cautions["few_draws"]
    assert model.analyze(reps=28, rng=0).verdicts["coefficients"] != "none"


def test_the_figure_shows_each_period_the_regimes_and_the_dates():
    analysis = model_of(long_frame(change=1)).analyze(**RUN)
    fit = analysis.fit()
    of_x, of_w, dates = analysis.plot().axes
    assert [of_x.get_title(), of_w.get_title()] == ["x", "w"] and dates.collections
    periods, before, after, _ = of_x.lines
    assert_allclose(periods.get_ydata(), fit.by_period["params"]["x"])
    assert_allclose([before.get_ydata()[0], after.get_ydata()[0]], fit.regime_params["x"])


def test_batches_of_draws_change_no_number(monkeypatch):
    model = model_of(long_frame())
    expected = model.test_breaks(2, **RUN).bootstrap_distribution
    monkeypatch.setattr(by_entity, "_NUMBERS_A_BATCH", 1)
    assert_allclose(model.test_breaks(2, **RUN | {"n_jobs": 2}).bootstrap_distribution, expected)


def test_progress_is_shown(capsys):
    model_of(long_frame()).analyze(progress=True, **RUN)
    assert "Analysis" in capsys.readouterr().err


@pytest.mark.system
def test_ctrl_c_stops_a_long_analysis():
    model = model_of(long_frame(50, 1000))
    model.analyze(**RUN)  # compiles
    # A background job starts with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(1.0, _thread.interrupt_main).start()
            model.analyze(reps=999_999, progress=False)  # unstopped, it warns of minutes
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_saved_model_goes_on():
    model = model_of(long_frame(absent=0.1), IV, weights="size", cluster="region")
    opened = pickle.loads(pickle.dumps(model))
    pd.testing.assert_series_equal(opened.fit(1).resid, model.fit(1).resid)
    assert opened.analyze(**RUN).pvalues == model.analyze(**RUN).pvalues


def test_a_change_that_no_date_can_show_is_refused_and_not_accepted():
    frame = long_frame(50, 20).assign(law=lambda own: (own["firm"] < 25) * (own["year"] > 2017) * 1)
    model = model_of(
        frame.assign(y=frame["y"] + 20 * frame["law"] * (frame["year"] > 2018)), "y ~ law"
    )
    for call in (model.test_breaks, model.analyze):
        with pytest.raises(ValueError, match="cannot be made.*smaller trim"):
            call(**RUN)
    assert model.test_breaks(trim=1, **RUN).pvalue == 0.01


def test_a_break_beyond_the_trim_points_to_a_smaller_one():
    model = model_of(long_frame(50, 20, change=5, after=2018))
    assert "Try trim=1" in model.analyze(**RUN).cautions["edge"]
    found = model.analyze(trim=1, **RUN)
    assert found.break_dates == [2018] and "edge" not in found.cautions
