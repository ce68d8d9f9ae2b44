"""Invariances, and data on which running sums would cancel."""

import numpy as np
import pandas as pd
import pytest
from mpmath import mp
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.fit import sweeps
from statsmodels_breaks.simulation import simulate

from .. import literal
from ..datasets import DYNAMIC, numbers, phillips, quarterly

TESTS = [
    {},
    {"statistic": "f"},
    {"k": 2},
    {"k": 3, "statistic": "f"},
    {"k": 2, "null": 1, "rf_breaks": 1},
    {"cov_type": "HAC"},
    {"at": ["1990Q1"]},
]


@pytest.mark.parametrize("scheme", ["wr", "wf"])
@pytest.mark.parametrize("options", [*TESTS, {"functional": "exp"}], ids=str)
def test_weights_of_one_return_the_statistic(options, scheme):
    options = {"rf_breaks": 0} | options
    result = phillips().test_breaks(bootstrap=scheme, weights=np.ones((2, 199)), **options)
    assert_allclose(result.bootstrap_distribution, result.statistic, rtol=1e-12)
    assert result.pvalue == 1


@pytest.mark.parametrize("options", TESTS, ids=str)
@pytest.mark.parametrize("nonbreaking", [None, ["w"]])
def test_scale_and_shift_do_not_matter(options, nonbreaking):
    data = quarterly(120)
    expected = numbers(IVBreakModel.from_formula(DYNAMIC, data, nonbreaking=nonbreaking), **options)
    for column in data:
        values = data[column]
        changes = [values * 1e8, values * 1e-8, values + 1e6 * values.std()]
        for changed in changes:
            frame = data.assign(**{column: changed})
            model = IVBreakModel.from_formula(DYNAMIC, frame, nonbreaking=nonbreaking)
            assert_allclose(numbers(model, **options), expected, rtol=1e-6)


def exact_wald(y, w, points):
    """The Wald statistic in 60 digits."""
    with mp.workdps(60):
        d, fits = w.shape[1], []
        for a, b in literal.spans(points, len(y)):
            design, target = mp.matrix(w[a:b].tolist()), mp.matrix(y[a:b].tolist())
            gram = design.T * design
            params = gram**-1 * (design.T * target)
            residuals = target - design * params
            scores = mp.matrix(
                [[design[t, j] * residuals[t] for j in range(d)] for t in range(b - a)]
            )
            fits.append((params, gram * (scores.T * scores) ** -1 * gram))
        centre = sum((p for _, p in fits), mp.zeros(d)) ** -1 * sum(
            (p * b for b, p in fits), mp.zeros(d, 1)
        )
        return float(sum(((b - centre).T * p * (b - centre))[0] for b, p in fits))


HARD = ["trending unit root", "cubic trend", "level break", "slope break", "level break, lagged y"]


def hard_data(kind):
    rng, time = np.random.default_rng(0), np.arange(161)
    w, u = rng.standard_normal((2, 161))
    if kind == "trending unit root":
        y = np.cumsum(50 + u)
        return y[1:], np.column_stack([np.ones(160), time[1:], y[:-1]])
    if kind == "cubic trend":
        return u + time**2, np.vander(time, 4).astype(float)
    y = u + w + 1e6 * (time > 70) * (w if kind == "slope break" else 1)
    lagged = [y[:-1]] if kind == "level break, lagged y" else []
    return y[1:], np.column_stack([np.ones(160), w[1:], *lagged])


@pytest.mark.parametrize("kind", HARD)
def test_hard_data_against_sixty_digits(kind):
    y, w = hard_data(kind)
    model = IVBreakModel(y, w)
    path = model.test_breaks(1, None).path
    for date in {*path.index[::16], path.idxmax(), 68, 69, 70, 71}:
        assert_allclose(path[date], exact_wald(y, w, [date + 1]), rtol=1e-6)
    two = model.test_breaks(2, None)
    assert_allclose(two.statistic, exact_wald(y, w, two.sup_breakpoints), rtol=1e-6)
    f, d = model.test_breaks(1, None, statistic="f"), w.shape[1]
    scaled = w / np.abs(w).max(axis=0)
    assert tuple(f.breakpoints) == literal.least_ssr(y, scaled, 1, 24)
    ratio = literal.ssr(y, scaled, ()) / literal.ssr(y, scaled, f.breakpoints)
    assert_allclose(f.statistic, (ratio - 1) * (len(y) - 2 * d) / d, rtol=1e-6)


@pytest.mark.parametrize("kind", HARD)
def test_unrolled_fits_of_hard_data_against_sixty_digits(kind, monkeypatch):
    y, w = hard_data(kind)
    general = IVBreakModel(y, w).test_breaks(3, None)
    monkeypatch.setattr(sweeps, "_LEAST_SEGMENTS_UNROLLED", 0)
    monkeypatch.setattr(sweeps, "_SEGMENTS_WORTH_COMPILING", 0)
    unrolled = IVBreakModel(y, w).test_breaks(3, None)
    assert unrolled.sup_breakpoints == general.sup_breakpoints
    assert_allclose(unrolled.statistic, exact_wald(y, w, unrolled.sup_breakpoints), rtol=1e-6)


@pytest.mark.parametrize("statistic", ["wald", "f"])
def test_the_size_of_a_null_break_does_not_matter(statistic):
    data = quarterly(120, shift=0)
    late = np.arange(120) >= 50
    found = [
        numbers(
            IVBreakModel.from_formula("y ~ w", data.assign(y=data["y"] + size * late)),
            k=2,
            null=1,
            statistic=statistic,
        )
        for size in (100, 1e6)
    ]
    assert_allclose(*found, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The fitted model is explosive")
def test_draws_on_a_unit_root_with_drift():
    frame = simulate((0, 0), nobs=200, burn=5000, rng=0).assign(const=1.0)
    z = frame[["const", "r1", "y_lag", "r2", "r3", "r4", "x_lag"]]
    data = literal.Data(frame["y"].values, frame[["x"]].values, z.values, 3, {2: (0, 1), 6: (1, 1)})
    weights = np.random.default_rng(0).standard_normal((2, 200))
    model = IVBreakModel(frame["y"], pd.concat([z.iloc[:, :3], frame["x"]], axis=1), z)
    result = model.test_breaks(1, "wr", rf_breaks=0, weights=weights)
    expected = literal.Test(1, 30, rf_points=[()]).distribution(data, weights, recursive=True)
    assert_allclose(result.bootstrap_distribution, expected, rtol=1e-6)


def test_exp_does_not_overflow():
    result = IVBreakModel(*hard_data("level break")).test_breaks(1, None, functional="exp")
    assert_allclose(result.statistic, result.path.max() / 2 - np.log(len(result.path)), rtol=1e-14)


@pytest.mark.parametrize("kind", HARD[1:])
@pytest.mark.parametrize(
    "options", [{}, {"statistic": "f"}, {"cov_type": "HAC"}, {"k": 2, "null": 1}], ids=str
)
def test_running_sums_of_partial_change_equal_the_direct_fit(kind, options, monkeypatch):
    y, w = hard_data(kind)
    time = np.arange(len(y))
    columns = pd.DataFrame(w).assign(dummy=time == 140, season=time % 4 == 0)
    model = IVBreakModel(y, columns, nonbreaking=["dummy", "season"])
    found = model.test_breaks(bootstrap=None, **options).path
    monkeypatch.setattr(sweeps, "sums_serve", lambda *args: False)
    assert_allclose(found, model.test_breaks(bootstrap=None, **options).path, rtol=1e-7)


def test_one_break_with_nonbreaking_terms_in_a_long_sample():
    y, w = np.random.default_rng(0).standard_normal((2, 50_000))
    data = {"y": y + (np.arange(50_000) >= 40_000), "w": w, "dummy": 1.0 * (np.arange(50_000) == 9)}
    model = IVBreakModel.from_formula("y ~ w + dummy", data, nonbreaking=["dummy"])
    path = model.test_breaks(reps=2).path
    for date in (7500, 39_999):
        assert_allclose(path[date], model.test_breaks(at=[date], bootstrap=None).statistic, 1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_a_tie_beside_a_dummy_is_broken_as_the_direct_fit_breaks_it(seed, monkeypatch):
    data = quarterly(seed=seed, shift=30).assign(dummy=1.0 * (np.arange(80) == 40))
    model = IVBreakModel.from_formula("y ~ w + dummy", data, nonbreaking=["dummy"])
    found = model.test_breaks(1, None)
    monkeypatch.setattr(sweeps, "sums_serve", lambda *args: False)
    direct = model.test_breaks(1, None)
    assert (found.breakpoints, found.sup_breakpoints) == (
        direct.breakpoints,
        direct.sup_breakpoints,
    )
