"""The blended statistic and the wild sieve, beyond the literal comparisons."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import nile, phillips, steps
from .test_against_literal import model_of

HAC = {"cov_type": "HAC", "reps": 99, "rng": 0}


@pytest.mark.parametrize("roots", [[0.0], [0.9], [0.0, 0.6], [0.2, 0.0, 0.6], [1.03]], ids=str)
@pytest.mark.parametrize("n_endogenous", [0, 2])
def test_the_chosen_order_and_its_draws_are_the_literal_ones(roots, n_endogenous):
    rng = np.random.default_rng(len(roots))
    data = literal.random_data(rng, 125, n_endogenous)
    data.y += 3 * lfilter([1], [1, *-np.array(roots)], rng.standard_normal(125))
    result = model_of(data).test_breaks(rf_breaks=0, cov_type="HAC", reps=2, rng=1)
    stream = np.random.default_rng(np.random.SeedSequence(1, spawn_key=(0,)))
    weights = np.sign(stream.random((2, 125)) - 0.5)
    test = literal.Test(1, 18, (), [()] * n_endogenous, cov_resid="blend", maxlags=4, order=None)
    assert_allclose(result.bootstrap_distribution, test.distribution(data, weights, True), 1e-7)


def test_weights_of_one_return_the_sample_through_the_sieve():
    options = {"cov_type": "HAC", "cov_kwds": {"order": 3}, "weights": np.ones((1, 199))}
    result = phillips().test_breaks(rf_breaks=1, **options)
    assert_allclose(result.bootstrap_distribution, result.statistic, rtol=1e-12)


def test_the_sieve_bears_first_stage_residuals_that_coincide():
    u, v, z1, z2, z3 = np.random.default_rng(0).standard_normal((5, 120))
    x1 = z1 + z2 + v
    data = {"y": x1 + u, "x1": x1, "x2": x1 + z3, "z1": z1, "z2": z2, "z3": z3}
    found = [
        IVBreakModel.from_formula(formula, data).test_breaks(rf_breaks=0, **HAC)
        for formula in ("y ~ [x1 + x2 ~ z1 + z2 + z3]", "y ~ z3 + [x1 ~ z1 + z2]")
    ]
    assert_allclose(*(result.bootstrap_distribution for result in found), rtol=1e-8)


def test_an_order_beyond_the_sample_is_refused():
    with pytest.raises(ValueError, match="order 60 for 3 series.*'order': 49"):
        phillips().test_breaks(rf_breaks=0, cov_kwds={"order": 60}, **HAC)


def test_the_nile_breaks():
    assert IVBreakModel.from_formula("volume ~ 1", nile()).test_breaks(**HAC).pvalue <= 0.05


@pytest.mark.parametrize("point", [16, 50, 80])
@pytest.mark.parametrize("options", [{}, {"k": 2}, {"functional": "exp"}, {"at": True}], ids=str)
def test_the_statistic_grows_with_the_break_wherever_it_lies(point, options):
    options = {"at": [point - 1]} if "at" in options else options
    found = [
        steps([0, size], [point, 100 - point]).test_breaks(**options, **HAC)
        for size in (1, 10, 100)
    ]
    assert 3 * found[0].statistic < found[1].statistic < found[2].statistic / 3
    assert found[2].pvalue == 0.01


@pytest.mark.parametrize("levels", [[0], [0, 20], [0, 20, 0], [0, 20, 40], [0, 20, 0, 20]], ids=str)
def test_the_count_finds_breaks_that_hide_from_a_test_for_one(levels):
    model = steps(levels, [156 // len(levels)] * len(levels))
    assert model.select_breaks(**HAC).n_breaks == len(levels) - 1


def test_the_pretest_finds_two_breaks_that_hide_from_a_test_for_one():
    u, v, z = np.random.default_rng(0).standard_normal((3, 150))
    x = np.repeat([0, 20, 0], 50) + z + v
    model = IVBreakModel.from_formula("y ~ [x ~ z]", pd.DataFrame({"y": x + u, "x": x, "z": z}))
    assert model.test_breaks(**HAC).rf_breakpoints == {"x": [50, 100]}
