"""The kernels against the literal implementation, on generated problems."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.fit import sweeps
from statsmodels_breaks._inference.engine.statistics import supremum

from ... import literal

pytestmark = pytest.mark.filterwarnings("ignore:The fitted model is explosive")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def model_of(data):
    z = pd.DataFrame(data.z, data.periods).add_prefix("z")
    x = pd.DataFrame(data.x, data.periods).add_prefix("x")
    exog = pd.concat([z.iloc[:, : data.n_included], x], axis=1)
    nonbreaking = [f"z{column}" for column in data.constant]
    return IVBreakModel(pd.Series(data.y, data.periods, name="y"), exog, z, nonbreaking=nonbreaking)


def assert_matches(data, k, shortest, *, null=0, rf_counts=(), scheme="wr", at=None, **settings):
    nobs, constant = len(data.y), data.constant_regressors
    weights = np.random.default_rng(0).standard_normal((2, nobs))
    rf_shortest = max(shortest, data.z.shape[1] - len(data.constant) + 1)
    rf_points = [
        literal.least_ssr(x, data.z, count, rf_shortest, data.constant)
        for x, count in zip(data.x.T, rf_counts or [0] * data.x.shape[1], strict=True)
    ]
    w = literal.fitted_regressors(data, rf_points)
    null_points, estimator = literal.least_ssr(data.y, w, null, shortest, constant), "2sls"
    if settings.get("estimator") == "iv":  # its dates have a test of their own
        counts = {f"x{c}": len(points) for c, points in enumerate(rf_points)}
        fit = model_of(data).fit(null, estimator="iv", trim=shortest, rf_breaks=counts)
        null_points, estimator = tuple(fit.breakpoints), "iv"
    test = literal.Test(
        k, shortest, null_points, rf_points, at=at, system=scheme == "system", **settings
    )
    values = test.values(data)
    if not values:  # no regime is long enough to split
        reject()

    value, peak = test.value(data)
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": test.maxlags, "order": test.order}}
    hac = hac if test.maxlags or test.order else {}
    result = model_of(data).test_breaks(
        k,
        scheme,
        null=null,
        at=at and [point - 1 for point in at],
        trim=shortest,
        trim_base="regime" if test.regime_share else "sample",
        rf_breaks={f"x{c}": len(points) for c, points in enumerate(rf_points)},
        estimator=estimator,
        statistic=test.statistic,
        cov_resid=test.cov_resid,
        weights=weights,
        **hac,
    )
    assert [tuple(points) for points in result.rf_breakpoints.values()] == rf_points
    assert tuple(result.null_breakpoints) == null_points
    assert tuple(result.sup_breakpoints) == peak
    assert_allclose(result.statistic, value, rtol=1e-7)
    expected = test.distribution(data, weights, recursive=scheme != "wf")
    assert_allclose(result.bootstrap_distribution, expected, rtol=1e-7)
    if result.path is not None:
        assert_allclose(result.path, list(values.values()), rtol=1e-7)
    if at is None and not (constant and k > 1) and estimator == "2sls":
        assert tuple(result.breakpoints) == literal.least_ssr(data.y, w, k, shortest, constant)


@st.composite
def problems(draw, k, constant=()):
    """Data, a shortest regime with little slack, and the settings of a test."""
    p = draw(st.integers(0, 2))
    y_lags = draw(st.sampled_from([(), (1,), (2,), (1, 3)]))
    shortest = 2 + len(y_lags) + p + draw(st.integers(4, 6))
    nobs = (k + 1) * shortest + draw(st.integers(0, {1: 40, 2: 18}.get(k, 4)))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    data = literal.random_data(
        rng, nobs, p, y_lags, draw(st.sampled_from([None, 1, 2])), 1, constant
    )
    options = {
        "rf_counts": [draw(st.integers(0, 2 if k == 2 else 1)) for _ in range(p)],
        "scheme": draw(st.sampled_from(["wr", "wf"])),
        "statistic": draw(st.sampled_from(["wald", "wald", "f"])),
        "cov_resid": draw(st.sampled_from(["alternative", "null", "blend"])),
        "order": draw(st.sampled_from([0, 0, 1, 2])),
        "maxlags": draw(st.sampled_from([0, 0, 1, 3])),
    }
    return data, shortest, options


@pytest.mark.parametrize("k", [1, 2, 3, 4])
@settings(seeded, max_examples=30)
@given(source=st.data())
def test_no_break_against_k(k, source):
    data, shortest, options = source.draw(problems(k))
    assert_matches(data, k, shortest, **options)


@pytest.mark.parametrize("k", [2, 3, 4])
@settings(seeded, max_examples=20)
@given(source=st.data(), by_regime=st.booleans())
def test_one_more_break(k, source, by_regime):
    data, shortest, options = source.draw(problems(k))
    # Splits down to d + 1 observations are too ill-conditioned for the oracle's inverse.
    by_regime = by_regime and (options["statistic"] == "f" or options["cov_resid"] != "alternative")
    share = shortest / len(data.y) if by_regime else None
    assert_matches(data, k, shortest, null=k - 1, regime_share=share, **options)


@pytest.mark.parametrize("k", [1, 2])
@settings(seeded, max_examples=20)
@given(source=st.data(), constant=st.sampled_from([(0,), (1,)]))
def test_one_added_break_with_nonbreaking_terms(k, source, constant):
    data, shortest, options = source.draw(problems(k, constant))
    options["rf_counts"] = [min(count, 1) for count in options["rf_counts"]]
    assert_matches(data, k, shortest, null=k - 1, **options)


@settings(seeded, max_examples=30)
@given(source=st.data(), k=st.integers(1, 3), constant=st.sampled_from([(), (1,)]))
def test_known_dates(source, k, constant):
    data, shortest, options = source.draw(problems(k, constant))
    options["rf_counts"] = [min(count, 1) for count in options["rf_counts"]]
    at = tuple(shortest * i for i in range(1, k + 1))
    assert_matches(data, k, shortest, at=at, **options)


@pytest.mark.parametrize(("k", "null"), [(1, 0), (2, 0), (2, 1)])
@settings(seeded, max_examples=16)
@given(source=st.data(), constant=st.sampled_from([(), (1,)]), system=st.booleans())
def test_the_iv_estimator(k, null, source, constant, system):
    data, shortest, options = source.draw(problems(k, constant if k == null + 1 else ()))
    options["rf_counts"] = [min(count, 1) for count in options["rf_counts"]]
    options["scheme"] = "system" if system and not options["order"] else options["scheme"]
    assert_matches(data, k, shortest, null=null, estimator="iv", **options)


@pytest.mark.parametrize("maxlags", [0, 2, 20])
@pytest.mark.parametrize(("nobs", "n_exogenous"), [(150, 1), (70, 9)], ids=["moments", "direct"])
def test_both_ways_to_the_meat(nobs, n_exogenous, maxlags):
    data = literal.random_data(np.random.default_rng(1), nobs, 1, (1,), 1, n_exogenous)
    assert_matches(data, 1, 25, maxlags=maxlags)


@pytest.mark.parametrize("maxlags", [0, 3])
@pytest.mark.parametrize("cov_resid", ["alternative", "null", "blend"])
@pytest.mark.parametrize(("k", "nobs"), [(2, 70), (3, 64)])
def test_the_unrolled_fits_of_long_samples(k, nobs, cov_resid, maxlags, monkeypatch):
    monkeypatch.setattr(sweeps, "_LEAST_SEGMENTS_UNROLLED", 0)
    monkeypatch.setattr(sweeps, "_SEGMENTS_WORTH_COMPILING", 0)
    data = literal.random_data(np.random.default_rng(4), nobs, 1, (1,), 1, 0)
    assert_matches(data, k, 14, cov_resid=cov_resid, maxlags=maxlags)


def test_lags_across_a_gap_keep_their_observed_values():
    data = literal.random_data(np.random.default_rng(2), 70, 1, (1, 3), 2)
    data.periods = np.delete(np.arange(70), [20, 41, 42])
    data.y, data.x, data.z = (array[data.periods] for array in (data.y, data.x, data.z))
    with pytest.warns(UserWarning, match="gaps.*20, 41 to 42"):
        assert_matches(data, 1, 15)


@pytest.mark.parametrize("splitting", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_search_is_exact_with_short_segments_and_heavy_tails(seed, splitting, monkeypatch):
    if splitting:  # with hardly any budget, every search has to split by segment
        monkeypatch.setattr(supremum._Search, "LEAST_BUDGET", 5)
        monkeypatch.setattr(supremum._Search, "SEGMENTS_A_STEP", 10**9)
    rng = np.random.default_rng(seed)
    z = np.column_stack([np.ones(36), rng.standard_t(3, 36)])
    y = rng.standard_t(2, 36) + 5 * (seed % 2) * (np.arange(36) > 15)
    data = literal.Data(y, np.empty((36, 0)), z, 2)
    values = literal.Test(3, 4).values(data)
    result = model_of(data).test_breaks(3, None, trim=4)
    assert tuple(result.sup_breakpoints) == max(values, key=values.get)
    assert_allclose(result.statistic, max(values.values()), rtol=1e-7)


def test_several_partial_breaks_take_the_wald_statistic_at_their_dates():
    data = literal.random_data(np.random.default_rng(3), 60, 1, (1,), 1, constant=(1,))
    data.y[20:40] += 6
    data.lags.pop(2)
    model, weights = model_of(data), np.random.default_rng(0).standard_normal((2, 60))
    result = model.test_breaks(2, "wf", trim=12, rf_breaks=0, weights=weights)
    test, expected = literal.Test(2, 12, rf_points=[()]), []
    for sample in [data, *(test.draw(data, row, False) for row in weights)]:
        w = literal.fitted_regressors(sample, [()])
        points = literal.least_ssr(sample.y, w, 2, 12, [1])
        expected.append(literal.wald(sample.y, w, points, [0, 1], [1]))
    assert_allclose([result.statistic, *result.bootstrap_distribution], expected, rtol=1e-8)
    assert "no exact supremum" in " ".join(str(result.summary()).split())


@pytest.mark.parametrize("maxlags", [0, 3])
def test_regime_covariance_is_the_two_step_sandwich(maxlags):
    data = literal.random_data(np.random.default_rng(4), 120, 2, (1,), 1)
    fit = model_of(data).fit(
        [39, 79],
        rf_breaks={"x0": [29], "x1": [59, 89]},
        cov_type="HAC",
        cov_kwds={"maxlags": maxlags},
    )
    scores = literal.two_step_scores(data, [(30,), (60, 90)], (40, 80))
    distance = np.abs(np.subtract.outer(range(120), range(120)))
    expected = scores.T @ np.maximum(1 - distance / (maxlags + 1), 0) @ scores
    assert_allclose(fit.cov_params(), expected, rtol=1e-7, atol=1e-12)


def test_hc3_divides_the_two_step_scores_by_one_less_the_leverage():
    data = literal.random_data(np.random.default_rng(4), 120, 2, (1,), 1)
    fit = model_of(data).fit([39, 79], rf_breaks=[59], cov_type="HC3")
    design = literal.expand(literal.fitted_regressors(data, [(60,)] * 2), (40, 80))
    scores = literal.two_step_scores(data, [(60,)] * 2, (40, 80))
    scores /= 1 - np.diag(design @ np.linalg.pinv(design))[:, None]
    assert_allclose(fit.cov_params(), scores.T @ scores, rtol=1e-7, atol=1e-12)
