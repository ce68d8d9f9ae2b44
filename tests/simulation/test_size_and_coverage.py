"""Long simulations. Most run the studies that the manual publishes."""

import importlib

import pandas as pd
import pytest

from statsmodels_breaks.simulation import monte_carlo

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.* samples gave warnings")]


def study(name):
    return pd.DataFrame(importlib.import_module("studies").STUDIES[name]())


def test_size_in_the_papers_first_scenario():
    rates = monte_carlo(
        (0, 0), nobs=120, samples=1000, bootstrap="wr", rf_breaks=0, reps=399, rng=0
    )
    assert 0.035 <= rates.loc[0.05, "rate"] <= 0.075


def test_coverage():
    table = study("coverage")
    assert table["HC3, least"].min() >= 92
    table = table.query("`break` != 'paper'")
    assert table["HC0, least"].min() >= 92 and table["HC0, most"].max() <= 97
    assert table["bootstrap date"].min() >= 92


def test_sequential_selection():
    assert study("selection")["sequential"].min() >= 90


def test_hard_designs_meet_their_bounds():
    table, designs = study("hard").set_index("design"), importlib.import_module("hard_designs")
    for name, (_, most) in designs.NULLS.items():
        assert table.loc[name, "HAC"] <= most
        assert most > 7.5 or table.loc[name, "default, with no caution"] <= 8
    for name, (_, least) in designs.BREAKS.items():
        assert table.loc[name, "HAC"] >= least


def test_clean_data_rarely_get_a_caution():
    assert study("clean")["any but second_stage_noise"].max() <= 15


def test_size_and_power_of_the_other_hac_tests():
    table = study("hac")
    assert table["size"].max() <= 8.5 and table["least power, 200 deviations"].min() == 100


def test_the_hac_count():
    assert study("count").set_index("levels").min(axis=None) >= 85


def test_sets_that_bear_weak_instruments():
    assert study("weak")["Anderson-Rubin"].min() >= 92


def test_size_of_the_tests_for_other_changes():
    rates = study("stability").set_index("test")
    assert rates.max(axis=None) <= 8 and rates.drop("test_end(60)").min(axis=None) >= 3


def test_false_alarms():
    table = study("monitoring").query("`shift` == 'no' and history == 100")
    assert table[["cusum", "score"]].max(axis=None) <= 8


def test_false_alarms_where_the_regressors_move():
    assert study("drifting").set_index("regressor").drop("stationary").max(axis=None) <= 8


def test_the_system_bootstrap():
    table, designs = (
        study("system").set_index("design"),
        importlib.import_module("persistent_designs"),
    )
    for name, (_, most) in designs.NULLS.items():
        assert table.loc[name, "HAC, system"] <= most
        assert "AR(1)" in name or table.loc[name, "F, system"] <= most
    for name, (_, most) in designs.ECONOMIES.items():
        assert table.loc[name, "HAC, system"] <= most
    silent = table.loc[
        ["predictor with root 0.99", *designs.SPURIOUS], "HAC, auto, with neither caution"
    ]
    assert silent.max() <= 6


def test_the_dates_sets():
    table = study("sets").set_index("break")
    small = table.index.str.contains(r"(?:by|of) 0\.5") & ~table.index.str.contains("HAC")
    assert table["coverage"][small].min() >= 92 and table["coverage"][~small].min() >= 93
    assert table.loc[["the constant by 1", "a slope by 1"]].iloc[:, -1].max() <= 60


def test_the_variance_test():
    table = study("variance").set_index("change")["pvalue"]
    assert table.filter(like="none").between(3, 8).all()
    assert table.filter(regex="times (4|10|0.1) ").min() == 100


def test_the_sets_of_kinks():
    assert study("kink_sets")["coverage"].between(92, 99).all()


def test_the_sets_of_the_iv_estimator():
    table = study("iv_sets").set_index("break")["iv: coverage"]
    assert table[~table.index.str.contains("endogeneity")].between(92, 99).all()


@pytest.mark.parametrize("name", ["analysis", "iv_analysis", "trend_analysis"])
def test_the_analysis_meets_its_bounds(name):
    for row in study(name).itertuples():
        side, bound = row.bound.rsplit(" ", 1)
        assert row.rate >= int(bound) if side == "at least" else row.rate <= int(bound), row


def test_the_panels_analysis_meets_its_bounds():
    for row in study("panel_analysis").itertuples():
        side, bound = row.bound.rsplit(" ", 1)
        assert row.rate >= int(bound) if side == "at least" else row.rate <= int(bound), row


def test_the_panels_size():
    table = study("panel_size").set_index("design")
    assert table["analysis: clear"].max() <= 11
    independent = table[~table.index.str.contains("shocks|entities")]
    assert independent["test by entity"].max() <= 9


def test_the_panels_power():
    table = study("panel_power").set_index("design")
    assert (table.diff(axis=1).iloc[:, 1:] >= -3).all(axis=None)
    assert table.iloc[:, -1].min() >= 85


def test_the_forecasts_bands():
    rates = study("bands").set_index("forecast")
    rates = rates[~rates.index.str.contains("a limit")]
    assert rates.min(axis=None) >= 92 and rates.max(axis=None) <= 98


def test_size_of_the_extensions():
    assert study("extensions")["size"].between(3, 7.5).all()


def test_the_intervals_of_an_impact():
    table = study("impact").set_index("design")
    assert table["unstable_history"].max() <= 10
    limits = table.index.str.contains("random walk|lag of 0.9")
    assert table["average"][~limits].between(90, 99).all()


def test_local_projections():
    table = study("projections").set_index("design").drop("stable, no lags, no instrument")
    stable = table[table.index.str.startswith("stable")]
    assert stable[["rejects", "at the date"]].max(axis=None) <= 9
    assert table[["band before", "band after"]].stack().between(90, 98).all()
    assert table.loc["it flips", "rejects"] >= 90
