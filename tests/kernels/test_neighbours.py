"""The unrolled kernel of sweeps that share their sums. Few sizes, since each one compiles."""

import gc

import numba
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks._inference.engine.fit import sweeps
from statsmodels_breaks._inference.engine.fit import sweeps as fit_sweeps
from statsmodels_breaks._inference.engine.fit.rows import Rows
from statsmodels_breaks._inference.engine.request import segments as layouts
from statsmodels_breaks._inference.engine.request.segments import partition_sweeps
from statsmodels_breaks._kernels.jit import Kernel
from statsmodels_breaks._kernels.lanes import LANES
from statsmodels_breaks._kernels.neighbours import neighbours_kernel
from statsmodels_breaks._kernels.plan import moment_plan
from statsmodels_breaks._kernels.segments import ROOT, SINGULAR, SSR, table_height

D = 3


def random_rows(nobs):
    array = np.random.default_rng(nobs).standard_normal((1, D + 2, nobs))
    array[0, 0] = 1.0
    return Rows(array, D)


def run_alone(rows, layout, null_residuals=False, maxlags=0, stop=False):
    """The sweeps done and the table, with no general kernel to fall back on."""
    table = np.full((table_height(D), layouts.last_columns(layout)[-1] + 1 + LANES), -1.0)
    plan = moment_plan(D, null_residuals, maxlags)
    return neighbours_kernel(D, plan)(rows.array[0], layout, plan, table, np.array([stop])), table


@pytest.mark.parametrize("null_residuals", [False, True])
@pytest.mark.parametrize(
    ("nobs", "shortest", "fewest", "maxlags"),
    [(61, 12, 2, 0), (240, 36, 3, 0), (240, 33, 1, 4), (150, 25, 2, 17), (400, 64, 4, 40)],
)
def test_every_forward_segment_equals_the_general_kernels(
    nobs, shortest, fewest, maxlags, null_residuals
):
    rows, layout = random_rows(nobs), layouts.partition_sweeps(nobs, shortest, fewest, 4)
    done, table = run_alone(rows, layout, null_residuals, maxlags)
    expected = sweeps.segment_tables(rows, layout, moment_plan(D, null_residuals, maxlags))[0]
    backward = layout[-1, layouts.FIRST_COLUMN]
    assert done == len(layout) - 1
    assert_allclose(table[:, :backward], expected[:, :backward], rtol=1e-9, atol=1e-9)
    assert (table[:, backward:] == -1).all()


@pytest.mark.parametrize(
    ("trouble", "falls_back"),
    [("huge break", True), ("constant stretch", True), ("exact stretch", False)],
)
def test_hard_data_give_the_general_kernels_table(trouble, falls_back):
    rows, layout = random_rows(200), layouts.partition_sweeps(200, 24, 2, 3)
    if trouble == "huge break":
        rows.array[0, 1, 100:] += 1e5
    else:
        rows.array[0, 1 if trouble == "constant stretch" else D, 90:120] = 2.0
    assert (run_alone(rows, layout)[0] < len(layout) - 1) == falls_back
    found, expected = (
        sweeps.segment_tables(rows, layout, moment_plan(D, False, 0), side_by_side)[0, :, :-LANES]
        for side_by_side in (True, False)
    )
    assert_array_equal(found[SINGULAR], expected[SINGULAR])
    assert_allclose(found[SSR], expected[SSR], rtol=1e-8, atol=1e-20)
    regular = expected[SINGULAR] == 0
    assert_allclose(found[:, regular], expected[:, regular], rtol=1e-6, atol=1e-8)


def test_a_request_to_stop_ends_the_work():
    layout = layouts.partition_sweeps(240, 36, 3, 3)
    done, table = run_alone(random_rows(240), layout, stop=True)
    assert done == len(layout) and (table == -1).all()


@pytest.mark.parametrize("maxlags", [0, 3])
def test_the_unrolled_fit_is_ols_with_its_robust_covariance(maxlags):
    rows = random_rows(90)
    layout = layouts.partition_sweeps(90, 18, 2, 3)
    done, table = run_alone(rows, layout, maxlags=maxlags)
    assert done == len(layout) - 1 > 1
    upper = np.triu_indices(D, m=D + 1)
    for start, _, shortest, longest, first_column in layout[:done]:
        for column, length in enumerate(range(shortest, longest + 1), first_column):
            segment = rows.array[0, :, start : start + length]
            ols = sm.OLS(segment[D], segment[:D].T).fit()
            cov = ols.get_robustcov_results("HAC", maxlags=maxlags).cov_params()
            root = np.zeros((D, D + 1))
            root[upper] = table[ROOT:, column]
            assert_allclose(table[SSR, column], ols.ssr)
            assert_allclose(np.linalg.solve(root[:, :D], root[:, D]), ols.params, atol=1e-10)
            assert_allclose(root[:, :D].T @ root[:, :D] @ cov, np.eye(D), atol=1e-8)


@pytest.mark.parametrize(
    ("n_samples", "is_ready", "uses_it"),
    [(999, False, False), (999, True, True), (9999, False, True)],
)
def test_unrolled_code_serves_where_it_is_ready_or_repays_compiling(
    n_samples, is_ready, uses_it, monkeypatch
):
    used = []
    monkeypatch.setattr(Kernel, "is_ready", is_ready)
    monkeypatch.setattr(fit_sweeps, "_fit_side_by_side", lambda *arguments: used.append(True))
    rows = Rows(np.random.default_rng(0).standard_normal((1, D + 2, 240)), D)
    fit_sweeps.partition_table(
        rows, partition_sweeps(240, 36, 2, 3), moment_plan(D, False, 0), n_samples
    )
    assert bool(used) == uses_it


@pytest.mark.parametrize("was_on", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(was_on):
    def double(x):
        return 2 * x

    double.__module__ = Kernel.__module__
    if not was_on:
        gc.disable()
    try:
        assert numba.njit(double)(2) == 4 and gc.isenabled() == was_on
    finally:
        gc.enable()
