"""A coefficient's size is fitted away, so it can change no test."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import quarterly

HAC = {"cov_type": "HAC"}


def with_draws(test):
    return [test.statistic, *test.bootstrap_distribution]


TESTS = {
    "sup-Wald": lambda model, run: with_draws(model.test_breaks(**run)),
    "sup-F of two": lambda model, run: with_draws(model.test_breaks(2, statistic="f", **run)),
    "one more, HAC": lambda model, run: with_draws(model.test_breaks(2, null=1, **HAC, **run)),
    "known date": lambda model, run: with_draws(model.test_breaks(at=["1989Q4"], **run)),
    "Bai-Perron": lambda model, run: with_draws(model.test_breaks(statistic="bai-perron", **run)),
    "count": lambda model, run: model.select_breaks(2, **run).table["statistic"],
    **{
        kind: lambda model, run, kind=kind: with_draws(model.test_fluctuation(kind, **run))
        for kind in ("cusum", "mosum", "recursive", "nyblom", "qll")
    },
}
# These read the structural residuals, so an endogenous regressor's coefficient cannot matter
# either. The others do with "iv". The paper's residuals hold it times the first stage's error.
STRUCTURAL = {
    "end": lambda model, run: [model.test_end(12).statistic, *model.test_end(12).path],
    "monitor": lambda model, run: (watch := model.monitor("1994Q4")).path / watch.boundary,
    "score monitor": lambda model, run: model.monitor("1994Q4", kind="score", **HAC).path,
}


@pytest.mark.parametrize("name", TESTS | STRUCTURAL)
@settings(max_examples=6, deadline=None, derandomize=True, database=None)
@given(
    multiples=st.lists(st.floats(-100, 100), min_size=5, max_size=5),
    start=st.integers(0, 55),
    length=st.integers(1, 4),
    estimator=st.sampled_from([None, "2sls", "iv"]),
)
def test_adding_regressors_to_y_changes_no_test(name, multiples, start, length, estimator):
    time = np.arange(80)
    data = quarterly().assign(one=1.0, t=time, dummy=1.0 * np.isin(time - start, range(length)))
    multiples[-1] *= name in STRUCTURAL or estimator != "2sls"
    moved = data.assign(y=data["y"] + data[["one", "w", "t", "dummy", "x"]] @ multiples)
    formula = "y ~ w + t + dummy + " + ("[x ~ z]" if estimator else "x")
    run = {"reps": 19, "rng": 0, "rf_breaks": 0, "estimator": estimator or "2sls"}
    found = [
        (TESTS | STRUCTURAL)[name](
            IVBreakModel.from_formula(formula, own, nonbreaking=["dummy"]), run
        )
        for own in (data, moved)
    ]
    assert_allclose(*found, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", TESTS)
def test_with_iv_the_size_of_an_endogenous_coefficient_changes_no_draw(name):
    data, run = quarterly(), {"reps": 19, "rng": 0, "rf_breaks": 1, "estimator": "iv"}
    found = [
        TESTS[name](IVBreakModel.from_formula("y ~ w + [x ~ z + lag(x)]", own), run)
        for own in (data, data.assign(y=data["y"] + 30 * data["x"]))
    ]
    assert_allclose(*found, rtol=1e-6, atol=1e-8)
