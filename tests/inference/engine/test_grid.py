"""A grid search by blocks equals one by sweeps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks import IVBreakModel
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
    assert (
        least_on_the_grid(columns, len(columns) - 1, 50, 7, range(1, 5)) is not None
    ) == is_precise


HELD = {
    "noise": ([X], E, True),
    "a trend that competes with the breaks": ([TIME, X], E + (TIME > 150) + (TIME > 330), True),
    "dummies": ([TIME % 4 == 1, TIME % 4 == 2], E + (TIME > 330), True),
    "a slope that breaks": ([X + 1], E + 3 * (X + 1) * (abs(TIME - 250) < 60), True),
    "an event": ([abs(TIME - 250) < 4], E + (TIME > 100), True),
    "a step between the dates": ([TIME >= 200], E + (TIME > 330), True),
    "a huge break": ([X], E + 1e7 * (TIME >= 204), False),
}


@pytest.mark.parametrize("n_breaking", [1, 2])
@pytest.mark.parametrize("case", HELD)
def test_with_nonbreaking_terms_blocks_equal_the_iteration_on_rows(case, n_breaking):
    held, y, is_precise = HELD[case]
    breaking = [np.ones(500), np.cos(TIME)][:n_breaking]
    columns = np.array([*breaking, *held, y])
    rows = Rows(np.vstack([columns, y])[None], n_breaking)
    counts = range(2, 5)
    expected = dating._by_rows(rows, 50, counts, False, 7)
    for k, found in dating.least_ssr(rows, 50, counts, step=7).items():
        assert_allclose(found.values, expected[k].values, rtol=1e-9)
        assert_array_equal(found.breakpoints, expected[k].breakpoints)
    assert (least_on_the_grid(columns, n_breaking, 50, 7, counts) is not None) == is_precise


@pytest.mark.parametrize("nonbreaking", [None, ["x"]])
@pytest.mark.parametrize("sizes", [(50, 1.5), (12, 0), (300, -40)])
@pytest.mark.parametrize("date", [168, 171, 173])
def test_a_large_break_between_the_grids_dates_is_one_break(date, sizes, nonbreaking):
    y = X + E + sizes[0] * (TIME >= date) + sizes[1] * (TIME >= 377)
    model = IVBreakModel.from_formula("y ~ x", {"y": y, "x": X}, nonbreaking=nonbreaking)
    analysis = model.analyze(reps=39, rng=0, n_jobs=1, max_breaks=3)
    exact = model.fit(np.count_nonzero(sizes), trim=50)
    assert analysis.break_dates == exact.break_dates
    assert np.all(np.diff(analysis.selection.table["ssr"]) < 0)
    found = analysis.table.query("finding == 'coefficients'")
    assert all(found["lower"] <= found["date"]) and all(found["date"] <= found["upper"])
