"""A coefficient's size is fitted away, so it can change no test."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import quarterly

RUN, HAC = {"reps": 19, "rng": 0, "rf_breaks": 0}, {"cov_type": "HAC"}


def with_draws(test):
    return [test.statistic, *test.bootstrap_distribution]


TESTS = {
    "sup-Wald": lambda model: with_draws(model.test_breaks(**RUN)),
    "sup-F of two": lambda model: with_draws(model.test_breaks(2, statistic="f", **RUN)),
    "one more, HAC": lambda model: with_draws(model.test_breaks(2, null=1, **HAC, **RUN)),
    "known date": lambda model: with_draws(model.test_breaks(at=["1989Q4"], **RUN)),
    "Bai-Perron": lambda model: with_draws(model.test_breaks(statistic="bai-perron", **RUN)),
    "count": lambda model: model.select_breaks(2, **RUN).table["statistic"],
    **{
        kind: lambda model, kind=kind: with_draws(model.test_fluctuation(kind, **RUN))
        for kind in ("cusum", "mosum", "recursive", "nyblom", "qll")
    },
}
# These read the structural residuals, so an endogenous regressor's coefficient cannot matter
# either. The others read the second stage's, which hold that coefficient times the first stage's.
STRUCTURAL = {
    "end": lambda model: [model.test_end(12).statistic, *model.test_end(12).path],
    "monitor": lambda model: (watch := model.monitor("1994Q4")).path / watch.boundary,
    "score monitor": lambda model: model.monitor("1994Q4", kind="score", **HAC).path,
}


@pytest.mark.parametrize("name", TESTS | STRUCTURAL)
@settings(max_examples=6, deadline=None, derandomize=True, database=None)
@given(
    multiples=st.lists(st.floats(-100, 100), min_size=5, max_size=5),
    start=st.integers(0, 55),
    length=st.integers(1, 4),
    instrumented=st.booleans(),
)
def test_adding_regressors_to_y_changes_no_test(name, multiples, start, length, instrumented):
    time = np.arange(80)
    data = quarterly().assign(one=1.0, t=time, dummy=1.0 * np.isin(time - start, range(length)))
    multiples[-1] *= name in STRUCTURAL or not instrumented
    moved = data.assign(y=data["y"] + data[["one", "w", "t", "dummy", "x"]] @ multiples)
    formula = "y ~ w + t + dummy + " + ("[x ~ z]" if instrumented else "x")
    found = [
        (TESTS | STRUCTURAL)[name](IVBreakModel.from_formula(formula, own, nonbreaking=["dummy"]))
        for own in (data, moved)
    ]
    assert_allclose(*found, rtol=1e-6, atol=1e-8)
