"""With instruments, a large break must not hide the date of a small one."""

import numpy as np
import pytest
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

TIME = np.arange(200)


def two_breaks(seed, large):
    """The instrument is persistent, so a break that is left out biases the slope."""
    shocks, u, e = np.random.default_rng(seed).standard_normal((3, 200))
    z = lfilter([0.45], [1, -0.9], shocks)
    x = z + u + 0.5 * e
    y = x + e + 3 * (TIME >= 60) + large * (TIME >= 140)
    return IVBreakModel.from_formula("y ~ [x ~ z]", {"y": y, "x": x, "z": z})


@pytest.mark.parametrize("large", [10, 100, 10_000])
@pytest.mark.parametrize("seed", range(6))
def test_the_small_breaks_date_does_not_depend_on_the_large_ones_size(seed, large):
    dates = two_breaks(seed, large).fit(2, estimator="iv").break_dates
    assert dates == [pytest.approx(59, abs=3), 139]


def test_an_analysis_mostly_finds_just_those_two():
    analyses = [two_breaks(seed, 30).analyze(reps=99, rng=0, n_jobs=1) for seed in range(10)]
    assert sum(own.break_dates == [pytest.approx(59, abs=3), 139] for own in analyses) >= 8
