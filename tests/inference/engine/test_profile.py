"""How likely each date is."""

import pickle

import dating
import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.fit.dating import grid_step, least_ssr
from statsmodels_breaks._inference.engine.request.options import read_options
from statsmodels_breaks._inference.engine.statistics.problem import Problem

from ... import literal
from ...datasets import nile, steps, words
from .test_against_literal import model_of

pytestmark = pytest.mark.filterwarnings("ignore:The set for break")


def literal_probabilities(data, k, shortest, hac):
    y, constant = data.y, data.constant_regressors
    w = literal.fitted_regressors(data, [()] * data.x.shape[1])
    ssr = {p: literal.ssr(y, w, p, constant) for p in literal.partitions(len(y), k, shortest)}
    points = min(ssr, key=ssr.get)
    (b, e), design = literal.regress(y, w, points, constant), literal.expand(w, points, constant)
    e = e / np.sqrt(1 - np.diag(design @ np.linalg.pinv(design)))
    table = np.zeros((len(y), k))
    for i, point in enumerate(points):
        f = w @ (b[point] - b[point - 1])
        sides = [slice(*span) for span in literal.spans(points, len(y))[i : i + 2]]
        s = max(np.sum((f * e)[side] ** 2) / np.sum(f[side] ** 2) for side in sides)
        if hac:
            g = np.concatenate([(f * e)[side] / (f * e)[side].std() for side in sides])
            r = g[1:] @ g[:-1] / (g @ g)
            r = min(r + (1 + 3 * r) / len(g), 0.97)
            s *= max(0.3, (1 + r) / (1 - r))
        for own, value in ssr.items():
            table[own[i] - 1, i] = max(
                table[own[i] - 1, i], np.exp((ssr[points] - value) / (2 * s))
            )
    return table / table.sum(axis=0)


@pytest.mark.parametrize(
    ("k", "n_endogenous", "constant", "cov_type"),
    [
        (1, 0, (), "HC0"),
        (1, 2, (), "HAC"),
        (1, 1, (1,), "HC0"),
        (2, 1, (), "HC0"),
        (3, 0, (), "HAC"),
    ],
)
def test_the_probabilities_are_the_literal_ones(k, n_endogenous, constant, cov_type):
    data = literal.random_data(np.random.default_rng(k), 50, n_endogenous, constant=constant)
    fit = model_of(data).fit(k, trim=9, cov_type=cov_type)
    expected = literal_probabilities(data, k, 9, cov_type == "HAC")
    assert_allclose(fit.date_probabilities(), expected, atol=1e-9)


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-4])
def test_a_set_is_the_fewest_dates_that_hold_its_level(alpha):
    fit = IVBreakModel.from_formula("volume ~ 1", nile()).fit(1)
    chances, runs = fit.date_probabilities()[1], fit.break_conf_set(alpha)[1]
    inside = chances[[year for first, last in runs for year in range(first, last + 1)]]
    assert inside.sum() >= 1 - alpha > inside.sum() - inside.min()
    assert inside.min() > chances.drop(inside.index).max() and chances.idxmax() == 1898
    assert fit.break_conf_int(alpha, "profile").loc[1].tolist() == [runs[0][0], 1898, runs[-1][1]]


def test_sets_cover_and_narrow_as_the_break_grows():
    found = [
        np.mean(
            [dating._set(np.random.default_rng(i), {"constant": {100: size}}) for i in range(60)], 0
        )
        for size in (1, 3)
    ]
    assert min(own[0] for own in found) >= 87 and found[0][1] > 4 * found[1][1]


def test_the_edge_of_trim_is_named_beside_the_set():
    fit = steps([0, 8], [92, 8]).fit(1)
    assert "84, or later, which trim hides)" in words(fit)
    for call in (fit.break_conf_set, lambda: fit.break_conf_int(method="profile")):
        with pytest.warns(UserWarning, match="or later, which trim hides"):
            call()
    assert "trim hides" not in words(steps([0, 8], [50, 50]).fit(1))
    assert "trim hides" in words(steps([0, 8, 0], [50, 8, 50]).fit(2))


def test_sets_outlive_the_data():
    fit = steps([0, 1], [50, 50]).fit(1)
    expected = steps([0, 1], [50, 50]).fit(1).break_conf_set()
    fit.remove_data()
    assert pickle.loads(pickle.dumps(fit)).break_conf_set() == expected


@pytest.mark.parametrize(("breaks", "message"), [(0, "no break"), ([20], "given and are not")])
def test_dates_that_were_not_estimated_have_no_set(breaks, message):
    with pytest.raises(ValueError, match=message):
        steps([0, 3], [50, 50]).fit(breaks).break_conf_set()


def test_a_grid_is_searched_exactly_and_then_left():
    model = steps([0, 1, -1, 0.5], [303, 411, 257, 329])
    step, options = grid_step(1300, 130, 3), read_options(1300, trim=0.1)
    problem = Problem(model._sample, (), options, step=step)
    found = least_ssr(problem.stages().sample_rows, 130, range(2, 3), step=step)[2]
    dates = range(130, 1171, step)
    grid = [(a, b) for a in dates for b in dates if b - a >= 130]
    ssr = [sum(np.var(part) * len(part) for part in np.split(model.endog, p)) for p in grid]
    assert step > 1 and tuple(found.breakpoints[0]) == grid[np.argmin(ssr)]
    assert list(problem.least_ssr(3).points) == model.fit(3, trim=0.1).breakpoints
