"""Each caution appears where it should, and its remedy works."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.procedures.diagnosis import evidence as diagnosis
from statsmodels_breaks._present.parts import tables

from ..datasets import DATA, nile, phillips, steps, words

RUN = {"reps": 99, "rng": 0}
HAC = {"cov_type": "HAC", **RUN}
build = IVBreakModel.from_formula


def share(measure, samples=40):
    return np.mean([measure(np.random.default_rng(seed)) for seed in range(samples)], axis=0)


def persistent(rng, root, nobs=200, shift=0.0):
    errors = lfilter([np.sqrt(1 - root**2)], [1, -root], rng.standard_normal(nobs + 50))[50:]
    return {"y": errors + shift * (np.arange(nobs) >= nobs // 2)}


def test_the_summary_opens_with_the_verdict_then_cautions_then_the_set_up():
    test, selection = phillips().test_breaks(**RUN), phillips().select_breaks(2, **RUN)
    for result, first in ((test, "Decision:"), (selection, "Chosen:")):
        marks = [first, "Break date", "Robust p-value:", "Cautions", "Set-up", "Notes:"]
        places = [words(result).index(mark) for mark in marks]
        assert places == sorted(places)
        shown = words(result)[places[3] : places[4]]
        assert sum(sentence in shown for sentence in result.cautions.values()) == 3
    assert "weak_instruments" in test.cautions and "cover this test" not in words(test)


def test_a_clear_break_in_clean_data_has_no_caution():
    result = steps([0, 2], [60, 60]).test_breaks(**RUN)
    assert result.cautions == {} and "cover this test" in words(result)
    assert "Cautions" not in words(result)


@pytest.mark.parametrize(
    "options", [{}, {"k": 2}, {"k": 2, "null": 1}, {"at": ["1980Q1"]}, {"statistic": "f"}], ids=str
)
def test_the_robust_pvalue_is_the_hac_test_on_the_same_first_stage(options):
    result = phillips().test_breaks(**options, **RUN)
    hac = phillips().test_breaks(rf_breaks=result.rf_break_dates, **options, **HAC)
    assert result.robust_pvalue == hac.pvalue == hac.robust_pvalue
    assert f"Robust p-value: {hac.pvalue:.3f}" in words(result)
    assert "Robust p-value" not in words(hac) and "Sieve: order" in words(hac)


def test_past_its_size_the_robust_test_waits_to_be_asked(monkeypatch):
    monkeypatch.setattr(diagnosis, "LONGEST_ROBUST", 99)
    result = build("volume ~ 1", nile()).test_breaks(**RUN)
    assert "ask for .robust_pvalue" in words(result)
    assert f"{result.robust_pvalue:.3f} (cov_type='HAC'" in words(result)


def test_false_rejections_under_persistence_are_announced():
    def verdicts(rng):
        result = build("y ~ 1", persistent(rng, 0.8)).test_breaks(**RUN)
        rejects, robust = result.pvalue <= 0.05, result.robust_pvalue <= 0.05
        assert ("robust_verdict" in result.cautions) == (rejects != robust)
        return rejects, robust, "serial_correlation" in result.cautions

    default, robust, cautioned = share(verdicts)
    assert default > 0.7 and robust <= 0.15 and cautioned == 1


def test_a_dummy_mends_a_dominant_observation():
    def verdicts(rng):
        x, u = rng.standard_normal((2, 200))
        x[180], u[180] = 15, -15
        data = {"y": x + u, "x": x, "dummy": 1.0 * (np.arange(200) == 180)}
        plain = build("y ~ x", data).test_breaks(**RUN)
        assert "180" in plain.cautions["dominant_observations"]
        mended = build("y ~ x + dummy", data, nonbreaking=["dummy"]).test_breaks(**RUN)
        assert "180" not in mended.cautions.get("dominant_observations", "")
        return plain.pvalue <= 0.05, mended.pvalue <= 0.05

    plain, mended = share(verdicts, 20)
    assert plain >= 0.6 and mended <= 0.2


def test_an_outlier_in_y_alone_is_named():
    y = np.random.default_rng(0).standard_normal(100) + 30 * (np.arange(100) == 70)
    assert (
        "of 70 dominate"
        in build("y ~ 1", {"y": y}).test_breaks(**RUN).cautions["dominant_observations"]
    )


def test_a_smaller_trim_frees_a_date_from_the_edge():
    model = steps([0, 8], [92, 8])
    assert "(84)" in model.test_breaks(**RUN).cautions["edge"] and "edge" in model.fit(1).cautions
    freed = model.test_breaks(trim=0.05, statistic="f", **RUN)
    assert freed.breakpoints == [92] and "edge" not in freed.cautions


def test_a_third_first_stage_break_is_named():
    u, v, z = np.random.default_rng(0).standard_normal((3, 240))
    x = np.repeat([1, 4, -2, 2], 60) * z + v
    model = build("y ~ [x ~ z]", {"y": x + u + v, "x": x, "z": z})
    assert "rf_breaks={'x': 3}" in model.test_breaks(**RUN).cautions["first_stage_breaks"]
    mended = model.test_breaks(rf_breaks={"x": 3}, **RUN)
    assert_allclose(mended.rf_breakpoints["x"], [60, 120, 180], atol=2)
    assert "first_stage_breaks" not in mended.cautions


@pytest.mark.parametrize("options", [RUN, HAC], ids=["robust line", "HAC"])
def test_breaks_that_hide_are_pointed_out(options):
    model = steps([0, 20, 0], [50, 50, 50])
    assert "analyze()" in model.test_breaks(**options).cautions["hidden_breaks"]
    assert model.select_breaks(**HAC).n_breaks == len(model.analyze(**RUN).break_dates) == 2


def test_a_known_date_or_more_data_help_where_persistence_masks_a_break():
    def verdicts(rng):
        model = build("y ~ 1", persistent(rng, 0.9, 100, 1.5))
        result, known = model.test_breaks(**HAC), model.test_breaks(at=[49], **HAC)
        longer = build("y ~ 1", persistent(rng, 0.9, 800, 1.5)).test_breaks(**HAC)
        masked = "persistence" in result.cautions
        assert not (masked and result.pvalue <= 0.05)
        return masked, *(test.pvalue <= 0.05 for test in (result, known, longer))

    masked, unknown, known, longer = share(verdicts)
    assert masked > 0.4 and known > unknown and longer > 0.9


def test_counts_that_disagree_are_announced():
    model = build("y ~ 1", persistent(np.random.default_rng(0), 0.9))
    selection = model.select_breaks(**HAC)
    assert selection.n_breaks == 0 and "no breaks and BIC" in selection.cautions["counts_disagree"]
    assert "counts_disagree" not in steps([0, 3], [60, 60]).select_breaks(**RUN).cautions


def test_too_few_draws():
    model = steps([0, 3], [60, 60])
    assert "reps=19" in model.test_breaks(reps=9, rng=0).cautions["few_draws"]
    assert model.test_breaks(reps=19, rng=0).pvalue == 0.05


def test_a_fit_says_that_it_took_the_first_stage_as_stable():
    text = words(phillips().fit(1))
    assert "taken as stable" in text and "count given" not in text


def test_each_row_of_the_sensitivity_table_is_the_call_that_names_it():
    result = phillips().test_breaks(**RUN)
    table = result.sensitivity()
    assert list(table) == ["statistic", "pvalue", "break_dates"] and len(table) == 10
    assert table.loc["as run"].tolist() == [result.statistic, result.pvalue, result.break_dates]
    for name, row in table[1:].iterrows():
        options = {"rf_breaks": result.rf_break_dates} | eval(f"dict({name})")
        own = phillips().test_breaks(**options, **RUN)
        assert row.tolist() == [own.statistic, own.pvalue, own.break_dates]


def test_sensitivity_leaves_out_what_does_not_fit():
    table = steps([0, 3], [50, 50]).test_breaks(3, trim=24, **HAC).sensitivity()
    assert "does not fit" in table.attrs["left_out"]["trim=32"]
    assert {"trim=16", "cov_type='HC0'"} <= set(table.index)
    known = steps([0, 3], [50, 50]).test_breaks(at=[49], bootstrap=None).sensitivity()
    assert pd.isna(known["pvalue"]).all() and not known.index.str.contains("trim").any()


def test_a_further_break_that_bic_misses_is_pointed_out():
    model, options = phillips(), {"cov_type": "HAC", "rf_breaks": 0, "rng": 0}
    assert "A test finds a further break" in model.test_breaks(**options).cautions["hidden_breaks"]
    assert model.select_breaks(2, **options).n_breaks == 2


def test_the_sizes_that_cautions_quote_are_those_of_the_studies():
    studies = DATA.parents[1] / "docs" / "studies"
    usual = pd.read_csv(studies / "asymptotic.csv").query("test == 'sup-Wald' and case == 'A'")
    persistent = pd.read_csv(studies / "persistent.csv")["asymptotic"]
    sizes = [(size, {}) for size in usual["asymptotic"]]
    variants = [
        {"statistic": "bai-perron", "cov_type": "HAC"},
        {"cov_type": "HAC"},
        {"statistic": "f"},
    ]
    for size, options in [*sizes, *zip(persistent, variants, strict=True)]:
        caution = steps([0], [60]).test_breaks(1, None, **options).cautions["asymptotic"]
        assert f"{int(size + 0.5)}%" in caution


def sentences(key, make_result):
    """Those of one caution, over samples of which it must appear in some."""
    found = [make_result(np.random.default_rng(seed)).cautions.get(key) for seed in range(8)]
    assert any(found)
    return " ".join(filter(None, found))


def test_the_advice_on_counts_fits_the_case():
    def wide(rng):
        columns = np.column_stack([np.ones(200), rng.standard_normal((200, 6))])
        return IVBreakModel(rng.standard_normal(200) + 0.7 * (np.arange(200) >= 100), columns)

    model, f = build("y ~ 1", persistent(np.random.default_rng(0), 0.9)), {"statistic": "f", **RUN}
    assert "HAC" not in model.select_breaks(**HAC).cautions["counts_disagree"]
    text = sentences("counts_disagree", lambda rng: wide(rng).select_breaks(1, **f))
    assert "1 break and BIC chooses 0" in text and "criteria count too many" not in text
    text = sentences("hidden_breaks", lambda rng: wide(rng).select_breaks(1, "bic", **f))
    assert "criterion misses" in text and "undo each other" not in text


def test_no_caution_advises_what_was_already_done():
    def at_a_known_date(rng):
        return build("y ~ 1", persistent(rng, 0.9, 100, 1.0)).test_breaks(at=[49], **HAC)

    assert "at=" not in sentences("persistence", at_a_known_date)
    early = steps([0, 8], [8, 92])
    assert "test_end" not in early.test_breaks(**RUN).cautions["edge"]
    assert "reps" not in early.test_breaks(weights=np.ones((2, 100))).cautions["few_draws"]


def test_a_count_that_was_not_chosen_shows_a_date_out_of_reach():
    y = np.repeat([0, 3, 3.8], [60, 120, 20]) + np.resize([1, -1, -1, 1], 200)
    selection = build("y ~ 1", {"y": y}).select_breaks(3, "lwz", **RUN)
    assert selection.n_breaks == 1 and "edge" in selection.cautions
    assert "edge" not in steps([0, 3], [60, 140]).select_breaks(**RUN).cautions


def test_a_summary_shows_the_three_gravest_and_names_the_rest():
    test = phillips().test_breaks(bootstrap="wr", reps=199, rng=0)
    text = words(test)
    shown = [key for key, sentence in test.cautions.items() if sentence in text]
    assert len(test.cautions) > 5 and len(shown) == 3 and "robust_verdict" in shown
    named = text.split("Also: ")[1].split(";")[0].split(", ")
    assert set(named) == set(test.cautions) - set(shown) and text.count("analyze()") == 1


def test_the_manual_lists_each_caution_in_the_order_of_gravity():
    page = (DATA.parents[1] / "docs" / "cautions.rst").read_text("utf-8")
    assert re.findall(r"\* - ``(\w+)``", page) == tables._GRAVEST_FIRST
