"""A grid search by blocks equals one by sweeps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks._inference.engine.fit import dating
from statsmodels_breaks._inference.engine.fit.grid import least_on_the_grid
from statsmodels_breaks._inference.engine.fit.rows import Rows

TIME = np.arange(500)
X, E = np.random.default_rng(0).standard_normal((2, 500))
CASES = {
    "a year column": ([1950 + TIME / 12, X], E + (TIME > 200), True),
    "dummies": ([TIME % 4 == 1, TIME % 4 == 2], E * (1 + TIME / 100), True),
    "a huge break": ([X], E + 1e7 * (TIME >= 204), False),
    "a column that vanishes": ([X * (TIME > 90)], E, False),
}


@pytest.mark.parametrize("case", CASES)
def test_blocks_equal_sweeps_or_give_way_to_them(case, monkeypatch):
    regressors, y, is_precise = CASES[case]
    columns = np.array([np.ones(500), *regressors, y])
    rows = Rows.of(columns[None, :-1], y[None], y[None])
    expected = dating.least_ssr(rows, 50, range(1, 5), step=7)
    monkeypatch.setattr(dating, "_LARGEST_BY_SWEEPS", 0)
    for k, found in dating.least_ssr(rows, 50, range(1, 5), step=7).items():
        assert_allclose(found.values, expected[k].values, rtol=1e-9)
        assert_array_equal(found.breakpoints, expected[k].breakpoints)
    assert (least_on_the_grid(columns, 50, 7, 4) is not None) == is_precise
