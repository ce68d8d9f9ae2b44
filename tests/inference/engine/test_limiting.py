import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._kernels.brownian import limit_suprema
from statsmodels_breaks._kernels.lanes import LANES
from statsmodels_breaks._kernels.normals import NormalStream

from ... import literal
from ...datasets import nile, phillips


@pytest.mark.parametrize(
    ("k", "null", "published"), [(1, 0, 16.76), (2, 0, 14.72), (3, 0, 13.30), (2, 1, 18.56)]
)
def test_bai_and_perrons_critical_values(k, null, published):
    """Four coefficients, a trim of 0.10 and the 5% level; their scale is Wald / k, or d F."""
    wald, f = (
        phillips().test_breaks(k, None, null=null, trim=0.1, rf_breaks=0, statistic=statistic)
        for statistic in ("wald", "f")
    )
    assert_allclose(wald.asymptotic_critical_values[0.05] / (k - null), published, rtol=0.03)
    assert_allclose(4 * f.asymptotic_critical_values[0.05], published, rtol=0.03)
    assert (wald.asymptotic_pvalue < 0.05) == (
        wald.statistic > wald.asymptotic_critical_values[0.05]
    )


@pytest.mark.parametrize("functional", ["sup", "ave", "exp"])
def test_the_limit_is_what_the_bootstrap_gives_in_a_long_sample(functional):
    y, w = np.random.default_rng(0).standard_normal((2, 1000))
    model = IVBreakModel.from_formula("y ~ w", {"y": y, "w": w})
    result = model.test_breaks(statistic="f", functional=functional, reps=9999, rng=0)
    # Four standard errors of the difference between the two simulations.
    exceeding = np.mean(result.bootstrap_distribution > result.asymptotic_critical_values[0.10])
    assert abs(exceeding - 0.10) < 4 * np.sqrt(0.09 * (1 / 9999 + 1 / 20000))
    assert abs(result.asymptotic_pvalue - result.pvalue) < 4 * np.sqrt(
        0.25 * (1 / 9999 + 1 / 20000)
    )


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_the_limits_search_visits_every_partition(k):
    steps = np.random.default_rng(0).standard_normal((24, 2, LANES))
    walks = np.cumsum(np.pad(steps, [(1, 0), (0, 0), (0, 0)]), axis=0)
    sums = [
        sum(
            ((walks[b] - walks[a]) ** 2).sum(0) / (b - a)
            for a, b in itertools.pairwise([0, *p, 24])
        )
        for p in literal.partitions(24, k, 4)
    ]
    expected = np.max(sums, 0) - (walks[-1] ** 2).sum(0) / 24
    assert_allclose(limit_suprema(steps, k, k, 4)[:, 0], expected)
    assert_allclose(limit_suprema(steps, 1, 5, 4)[:, k - 1], expected)


def test_the_normals_are_numpys():
    stream, generator = NormalStream(0), np.random.default_rng(0)
    for shape in [(3,), (1000, 4, 16), (2_000_000,)]:
        assert_allclose(stream.take(*shape), generator.standard_normal(shape), rtol=1e-11)


def test_known_dates_are_chi_squared():
    result = IVBreakModel.from_formula("volume ~ 1", nile()).test_breaks(at=[1910, 1940], reps=9)
    assert_allclose(result.asymptotic_pvalue, stats.chi2.sf(result.statistic, 2))


def test_first_stage_breaks_invalidate_the_limit():
    result = phillips().test_breaks(1, None, trim=0.1, rf_breaks=1)
    with pytest.warns(UserWarning, match="first stage breaks.*invalid"):
        assert result.asymptotic_pvalue > 0
