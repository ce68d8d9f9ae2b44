"""Fluctuation tests, against strucchange and against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ... import literal
from ...datasets import macrodata, nile, quarterly, steps, stored
from ..engine.test_against_literal import model_of

KINDS = ["cusum", "mosum", "recursive", "nyblom", "qll"]
NILE = IVBreakModel.from_formula("volume ~ 1", nile())


@pytest.mark.parametrize(
    ("kind", "published"),
    [("cusum", 2.9517661), ("mosum", 1.5309273), ("recursive", 2.0669209), ("nyblom", 2.5264565)],
)
def test_statistics_and_processes_equal_strucchange(kind, published):
    assert_allclose(NILE.test_fluctuation(kind, bootstrap=None).statistic, published, atol=5e-8)
    regression = IVBreakModel.from_formula("infl ~ unemp + tbilrate", macrodata())
    for name, model in (("nile", NILE), ("macrodata", regression)):
        result, expected = model.test_fluctuation(kind, reps=19), stored("peers")[name][kind]
        assert_allclose(result.statistic, expected["statistic"], rtol=1e-8)
        if "path" in expected:  # theirs may start with a zero
            assert_allclose(result.path, expected["path"][kind != "mosum" :], atol=1e-8)


def literal_statistic(data, kind, maxlags, rf_points):
    """The statistic, and for "nyblom" each coefficient's."""
    y, w, constant = data.y, literal.fitted_regressors(data, rf_points), data.constant_regressors
    (nobs, d), e = w.shape, literal.regress(y, w, ())[1]
    kernel = np.maximum(1 - np.abs(np.subtract.outer(range(nobs), range(nobs))) / (maxlags + 1), 0)
    scaling = [e]
    if maxlags:
        design = literal.expand(w, literal.least_ssr(y, w, 1, int(0.15 * nobs), constant), constant)
        annihilator = np.eye(nobs) - design @ np.linalg.pinv(design)
        scaling.append(annihilator @ y / np.diag(annihilator))

    def given(residuals):
        sigma = np.sqrt(residuals @ kernel @ residuals / (nobs if maxlags else nobs - d))
        if kind == "cusum":
            return [np.abs(e.cumsum()).max() / sigma / np.sqrt(nobs)]
        if kind == "mosum":
            return [
                np.abs(np.convolve(e, np.ones(int(0.15 * nobs)), "valid")).max()
                / sigma
                / np.sqrt(nobs)
            ]
        if kind == "recursive":
            loadings = [w[t] @ np.linalg.pinv(w[:t]) for t in range(d, nobs)]
            errors = np.array(
                [(y[len(a)] - a @ y[: len(a)]) / np.sqrt(1 + a @ a) for a in loadings]
            )
            shape = (1 + 2 * np.arange(1, nobs - d + 1) / (nobs - d)) * np.sqrt(nobs - d)
            return [
                np.max(np.abs(errors.cumsum()) / shape) / (sigma if maxlags else errors.std(ddof=1))
            ]
        x = np.delete(w, constant, 1)
        meat = (x.T * residuals) @ kernel @ (x.T * residuals).T / nobs
        white = np.linalg.solve(np.linalg.cholesky(meat), x.T * e).T
        if kind == "nyblom":
            parts = np.sum((x.T * e).cumsum(1) ** 2, 1) / np.diag(meat)
            return np.array([np.sum(white.cumsum(0) ** 2), *parts]) / nobs**2
        root, filtered = 1 - 10 / nobs, white.copy()
        for t in range(1, nobs):
            filtered[t] = root * filtered[t - 1] + white[t] - white[t - 1]
        ssr = np.linalg.lstsq(root ** np.arange(1.0, nobs + 1)[:, None], filtered, rcond=None)[1]
        return [np.sum(white**2) - root * ssr.sum()]

    return np.exp(np.mean(np.log([given(own) for own in scaling]), 0)) * (
        -1 if kind == "qll" else 1
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("maxlags", [0, 3])
@pytest.mark.parametrize("constant", [(), (1,)])
def test_statistic_and_draws_with_instruments_are_the_literal_ones(kind, maxlags, constant):
    data = literal.random_data(np.random.default_rng(6), 80, 1, (1,), 1, constant=constant)
    weights = np.random.default_rng(0).standard_normal((2, 80))
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": maxlags, "order": 2}} if maxlags else {}
    result = model_of(data).test_fluctuation(
        kind, bootstrap="wr", rf_breaks=[29], weights=weights, **hac
    )
    test = literal.Test(1, 12, (), [(30,)], order=2 * bool(maxlags))
    samples = [data, *(test.draw(data, row, True) for row in weights)]
    expected = np.array([literal_statistic(own, kind, maxlags, [(30,)]) for own in samples])
    assert_allclose([result.statistic, *result.bootstrap_distribution], expected[:, 0], rtol=1e-7)
    if kind == "nyblom":
        assert_allclose(result.by_coefficient["statistic"], expected[0, 1:], rtol=1e-7)
        assert_allclose(result.by_coefficient["pvalue"], np.mean(expected >= expected[0], 0)[1:])


@pytest.mark.parametrize(("d", "published"), [(1, -8.36), (2, -14.32), (3, -19.84)])
def test_qll_has_elliott_and_muellers_critical_values(d, published):
    y, *x = np.random.default_rng(0).standard_normal((d, 1000))
    result = IVBreakModel(y, np.column_stack([np.ones(1000), *x])).test_fluctuation(
        "qll", reps=3999, rng=0
    )
    assert_allclose(result.critical_values[0.05], published, rtol=0.04)
    assert (result.pvalue <= 0.05) == (result.statistic < result.critical_values[0.05])


@pytest.mark.parametrize("kind", ["cusum", "nyblom", "qll"])
def test_under_hac_the_statistic_grows_with_a_late_break(kind):
    found = [
        steps([0, size], [90, 30]).test_fluctuation(kind, cov_type="HAC", reps=99, rng=0)
        for size in (5, 50)
    ]
    assert abs(found[1].statistic) > 2 * abs(found[0].statistic) and found[1].pvalue == 0.01


@pytest.mark.parametrize("kind", KINDS)
def test_an_outlier_under_a_dummy_does_not_matter(kind):
    data = quarterly().assign(dummy=lambda frame: 1.0 * (frame.index == "1990Q1"))
    found = []
    for size in (0, 50):
        own = data.assign(y=data["y"] + size * data["dummy"])
        model = IVBreakModel.from_formula("y ~ w + dummy + [x ~ z]", own, nonbreaking=["dummy"])
        result = model.test_fluctuation(kind, cov_type="HAC", rf_breaks=0, reps=5, rng=0)
        found.append([result.statistic, *result.bootstrap_distribution])
    assert np.isfinite(found).all()
    assert_allclose(*found, rtol=1e-7)


@pytest.mark.parametrize("kind", KINDS[:3])
def test_the_process_leaves_its_band_just_where_the_test_rejects(kind):
    result = NILE.test_fluctuation(kind, reps=199, rng=0)
    ax = result.plot().axes[0]
    edge = ax.collections[0].get_paths()[0].vertices
    band = np.array([edge[edge[:, 0] == year, 1].max() for year in result.path.index])
    assert_allclose(
        np.max(result.path.abs() / band), result.statistic / result.critical_values[0.05]
    )
    assert (
        result.robust_pvalue == NILE.test_fluctuation(kind, cov_type="HAC", reps=199, rng=0).pvalue
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "cusm"}, "'cusum'"),
        ({"kind": "mosum", "bandwidth": 0.001}, "spans none"),
        ({"bandwidth": 2}, "between 0 and 1"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        NILE.test_fluctuation(**options)
