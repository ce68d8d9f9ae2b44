"""Faults lie where two features meet. So each pair is held to a regression written out by hand."""

import re
from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from .pairs import BREAK, PAIRS, SPIKE, Study, by_hand, counterfactual_by_hand, responses_by_hand

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
REFUSED = ("instruments", "differences")
every_pair = pytest.mark.parametrize("pair", [p for p in PAIRS if p != REFUSED], ids=" and ".join)
PARTS = {"jump": ["constant"], "kink": ["trend"], "others": ["x", "lag"]}
NUMBER = r"(-?\d+(?:\.\d+)?)%?"


@cache
def analysed(pair):
    study = Study(pair)
    analysis = study.analyze()
    (date,) = analysis.break_dates
    (kind,) = analysis._record.coefficients.kinds or [PARTS]
    moves = [name for part in kind for name in PARTS[part] if name in study.columns()[0]]
    maxlags = analysis.fit().cov_kwds["maxlags"]
    hand = by_hand(study, date, analysis.outliers, moves, maxlags, study.has.differences)
    return study, analysis, hand


def test_instruments_in_differences_are_refused():
    with pytest.raises(ValueError, match="spoil the instruments"):
        Study(REFUSED).analyze()


@every_pair
def test_the_break_and_the_outlier_are_found(pair):
    study, analysis, _ = analysed(pair)
    assert analysis.verdicts["coefficients"] == "clear"
    assert abs(study.data.index.get_loc(analysis.break_dates[0]) - (BREAK - 1)) <= 4
    assert (study.data.index[SPIKE] in analysis.outliers) == study.has.outliers


@every_pair
def test_the_fit_and_its_inherited_members(pair):
    study, analysis, hand = analysed(pair)
    fit = analysis.fit()
    assert_allclose(fit.regime_params["x"], [hand.before["x"], hand.after["x"]], rtol=1e-7)
    assert_allclose(fit.regime_bse.loc[1, "x"], hand.error_of_x, rtol=1e-7)
    assert_allclose(fit.wresid, hand.residuals, atol=1e-7)
    assert (fit.nobs, fit.df_resid) == (len(hand.y), len(hand.y) - hand.design.shape[1])
    assert_allclose(fit.ssr, hand.residuals @ hand.residuals)
    if study.has.instruments:
        assert not hasattr(fit, "aic") and not hasattr(fit, "get_influence")
        return
    theirs = sm.OLS(hand.y, hand.design).fit(
        cov_type="HAC", cov_kwds={"maxlags": fit.cov_kwds["maxlags"]}
    )
    for name in ("rsquared", "rsquared_adj", "scale", "llf", "aic", "bic", "fvalue"):
        assert_allclose(getattr(fit, name), getattr(theirs, name), rtol=1e-6, err_msg=name)
    assert_allclose(fit.get_influence().hat_matrix_diag, theirs.get_influence().hat_matrix_diag)


def assert_shown(text, value, rel=0.0):
    decimals = len(text.partition(".")[2])
    assert abs(float(text) - value) <= 0.51 * 10.0**-decimals + rel * abs(value)


@every_pair
def test_every_figure_in_the_sentences(pair):
    study, analysis, hand = analysed(pair)
    rows = [" ".join(cell.data for cell in row) for row in analysis.summary().tables[0]]
    first = next(i for i, row in enumerate(rows) if row.startswith("Coefficients"))
    text = rows[first + 1]

    def in_words(size):
        return 100 * np.expm1(size) if study.has.logs else size

    def check_movement(match):
        subject, before, after = match.groups()
        name = {"Intercept": "constant", "slope": "trend", "drift": "constant"}.get(
            subject, subject
        )
        name = "lag" if "lag(" in name else name
        values = np.array([hand.before[name], hand.after[name]])
        if subject in ("slope", "drift"):
            periods_a_year = (len(study.years) - 1) / study.years[-1] if subject == "drift" else 1
            values = in_words(values * periods_a_year)
        for shown, value in zip((before, after), values, strict=True):
            assert_shown(shown, value, rel=0.01 * (subject in ("slope", "drift")))
        return ""

    def check_effect(match):
        assert_shown(match[2], in_words(hand.effect) * (1 if match[1] == "rose" else -1))
        return ""

    assert "x rose from" in text
    text = re.sub(rf"(\S+) (?:rose|fell) from {NUMBER} to {NUMBER}", check_movement, text)
    text = re.sub(rf"(rose|fell) by {NUMBER}", check_effect, text)
    assert not re.search(r"\d", text), "a figure was not checked"


@every_pair
def test_no_origin_unit_or_base_category_changes_a_date_or_a_verdict(pair):
    _, analysis, _ = analysed(pair)
    other = Study(pair, x_unit=-1.8, x_origin=273.15, base="c").analyze()
    assert (other.verdicts, other.pvalues) == (analysis.verdicts, analysis.pvalues)
    assert (other.break_dates, other.outliers) == (analysis.break_dates, analysis.outliers)
    assert_allclose(other.fit().wresid, analysis.fit().wresid, atol=1e-7)


@pytest.mark.parametrize("pair", PAIRS, ids=" and ".join)
def test_the_counterfactual_of_an_intervention(pair):
    study = Study(pair)
    result = study.model.impact(start=study.data.index[BREAK], end=study.data.index[125], order=0)
    assert_allclose(result.counterfactual["estimate"], counterfactual_by_hand(study, 126))


@pytest.mark.parametrize("pair", PAIRS, ids=" and ".join)
def test_the_responses_on_each_side(pair):
    study = Study(pair)
    result = study.model.local_projections("x", 2, at=[study.data.index[BREAK - 1]], reps=19, rng=0)
    assert_allclose(result.responses.loc[2, ["before", "after"]], responses_by_hand(study, 2))
