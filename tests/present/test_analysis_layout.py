"""An analysis says each thing once, and its figure shows what moved."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ..datasets import macrodata, words

RUN = {"reps": 39, "rng": 0}


@pytest.fixture(scope="module")
def analysis():
    """The slope of x changes three times, late in the sample."""
    x, w, e = np.random.default_rng(0).standard_normal((3, 400))
    t = np.arange(400)
    y = x * np.select([t < 280, t < 320, t < 360], [1, 4, 0], 3) + w + np.sin(t % 7) + e
    days = pd.date_range("2020-01-01", periods=400)
    data = pd.DataFrame({"y": y, "x": x, "w": w, "day": t % 7}, days)
    model = IVBreakModel.from_formula("y ~ x + w + C(day)", data, nonbreaking=["w", "C(day)"])
    return model.analyze(**RUN)


def test_dummies_are_folded_and_nonbreaking_terms_shown_once(analysis):
    text = words(analysis)
    params = analysis.fit().params
    assert "C(day): 6 terms (all regimes) see fit()" in text and "[T." not in text
    assert text.count(f"{params['w']:.3f}") == 1 and "C(day)[T.6]" in params


def test_the_figure_has_the_slope_by_regime_and_labels_apart(analysis):
    figure = analysis.plot()
    figure.canvas.draw()
    heights = [line.get_ydata()[0] for line in figure.axes[-1].lines]
    assert_allclose(heights, analysis.fit().regime_params["x"])
    boxes = [label.get_window_extent() for label in figure.axes[0].texts]
    assert len(boxes) == 3
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_whole_years_print_without_decimals():
    model = IVBreakModel.from_formula(
        "volume ~ 1", sm.datasets.nile.load_pandas().data, time="year"
    )
    assert "Changed after 1898 (" in words(model.analyze(**RUN))


def test_a_regime_crowded_by_dummies_gets_a_caution_that_nonbreaking_ends():
    t = np.arange(200)
    data = {"y": np.random.default_rng(0).standard_normal(200) + 5 * (t >= 164), "month": t % 12}
    crowded, held = (
        IVBreakModel.from_formula("y ~ C(month)", data, nonbreaking=terms).analyze(**RUN)
        for terms in (None, ["C(month)"])
    )
    assert "36 periods for 12 coefficients" in crowded.cautions["dominant_observations"]
    assert "dominant_observations" not in held.cautions


def test_a_taylor_rule_with_instruments_fits_one_screen():
    formula = "tbilrate ~ lag(tbilrate) + [infl + unemp ~ lag(infl, [1, 2]) + lag(unemp, [1, 2])]"
    analysis = IVBreakModel.from_formula(formula, macrodata()).analyze(reps=199, rng=0)
    assert analysis.verdicts["variance"] == "clear" and len(analysis.cautions) >= 2
    assert len(str(analysis.summary()).splitlines()) <= 36
