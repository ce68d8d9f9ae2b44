"""The system bootstrap."""

import numpy as np
import persistent_designs as designs
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import DYNAMIC, macrodata, quarterly, steps, words
from .test_against_literal import assert_matches

RUN = {"reps": 99, "rng": 0}
build = IVBreakModel.from_formula
pytestmark = pytest.mark.filterwarnings("ignore:The (WR bootstrap held|sample has gaps)")


def answering(n_endogenous, y_lags=(), constant=(), gap=False):
    """Its second column answers to the errors of the period before."""
    rng = np.random.default_rng(0)
    data = literal.random_data(rng, 60, n_endogenous, y_lags, constant=constant)
    shocks = np.append(0.0, data.y[:-1] - data.y.mean()) + 0.3 * rng.standard_normal(60)
    data.z[:, 1] = designs.autoregression(shocks, 0.9)
    data.periods = np.arange(60) + 3 * gap * (np.arange(60) >= 25)
    return data


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (answering(0), {}),
        (answering(0, gap=True), {"statistic": "f"}),
        (answering(0, (2,)), {"null": 1}),
        (answering(1, (2,)), {"rf_counts": [1], "null": 1}),
        (answering(2), {"order": 2, "maxlags": 2, "cov_resid": "blend"}),
        (answering(1, constant=(1,)), {"order": 1, "maxlags": 1, "statistic": "f"}),
    ],
)
@pytest.mark.filterwarnings("ignore:The fitted model is explosive")
def test_the_draws_are_the_literal_ones(data, options):
    errors = literal.regress(data.y, literal.fitted_regressors(data, [()] * data.x.shape[1]), ())[1]
    assert 1 in literal.feedback(data, errors[:, None])
    assert_matches(data, 1 + options.get("null", 0), 14, scheme="system", **options)


@pytest.mark.parametrize("name", designs.NULLS)
def test_weights_of_one_return_the_sample(name):
    model = designs.NULLS[name][0](np.random.default_rng(0))
    test = model.test_breaks(1, "system", rf_breaks=0, weights=np.ones((1, len(model.endog))))
    assert_allclose(test.bootstrap_distribution, test.statistic, rtol=1e-12)


def test_trends_dummies_and_exogenous_series_leave_the_draws_of_wr():
    data = quarterly(shift=0).assign(q=lambda frame: frame.index.quarter)
    model = build(f"{DYNAMIC} + trend() + I(trend() ** 2) + C(q)", data)
    system, wr = (model.test_breaks(1, scheme, trim=0.25, **RUN) for scheme in ("system", "wr"))
    assert "answers" not in words(system) and system.bootstrap == "system"
    assert_array_equal(system.bootstrap_distribution, wr.bootstrap_distribution)


@pytest.mark.parametrize("call", ["test_breaks", "select_breaks", "test_fluctuation"])
def test_the_caution_names_the_column_that_the_remedy_rebuilds(call):
    run = getattr(designs.predictive(np.random.default_rng(0)), call)
    options = RUN | ({"statistic": "f"} if call == "select_breaks" else {})
    for scheme in ("auto", "wr", "wf"):
        text = run(bootstrap=scheme, **options).cautions["feedback"]
        assert "'lag(x)'" in text and "bootstrap='system'" in text
    mended = run(bootstrap="system", **options)
    assert "lag(x), which answers to past errors" in words(mended)
    assert "feedback" not in mended.cautions


def test_a_column_that_the_user_holds_fixed_stays_so():
    walk = {"y": np.random.default_rng(0).standard_normal(100).cumsum()}
    free, held = (build("diff(y) ~ lag(y)", walk, lags=lags) for lags in (None, {"lag(y)": None}))
    assert "held_fixed" not in free.test_breaks(1, "system", **RUN).cautions
    assert held.test_breaks(1, "system", **RUN).pvalue == held.test_breaks(1, "wf", **RUN).pvalue


def test_intervals_take_it():
    fit = designs.predictive(np.random.default_rng(0), shift=1.5).fit(1)
    drawn = [fit.break_conf_int(bootstrap=s, return_draws=True, **RUN)[1] for s in ("wr", "system")]
    assert not drawn[0].equals(drawn[1]) and abs(drawn[1][1].median() - 99) <= 5


def test_it_mends_the_size_and_keeps_power():
    def rate(scheme, **design):
        models = (designs.predictive(np.random.default_rng(i), **design) for i in range(50))
        return np.mean(
            [m.test_breaks(1, scheme, statistic="f", **RUN).pvalue <= 0.05 for m in models]
        )

    assert rate("system") <= 0.18 < rate("wr") and rate("system", shift=3, at=0.84) == 1


def test_a_spurious_relation_is_announced():
    model = build("np.log(realcons) ~ np.log(realdpi)", macrodata())
    bare = model.fit()
    bare.remove_data()
    results = [model.fit(1), bare, model.test_breaks(**RUN), model.test_end(4)]
    for result in (*results, model.select_breaks(2, statistic="f", **RUN)):
        assert "differences" in result.cautions["unit_root"] and "unit root" in words(result)


@pytest.mark.parametrize(
    ("levels", "lengths"),
    [([0, 100], [100, 100]), ([0, 50], [193, 7]), ([0, 30, 60, 20], [50] * 4)],
)
def test_huge_clean_breaks_are_no_unit_root(levels, lengths):
    model = steps(levels, lengths)
    for result in (model.fit(), model.fit(1), model.test_breaks(**RUN)):
        assert "unit_root" not in result.cautions
