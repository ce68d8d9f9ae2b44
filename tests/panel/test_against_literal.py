import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.panel import by_entity, dating

from .literal import Literal
from .panels import IV, OLS, RUN, long_frame, model_of
from .peer_cases import EFFECTS

FRAME = long_frame(20, 9, absent=0.1, change=0.4)


def signs(stream, clusters):
    rng = np.random.default_rng(np.random.SeedSequence(RUN["rng"], spawn_key=(stream,)))
    return np.sign(rng.random((RUN["reps"], clusters)) - 0.5)


@pytest.mark.parametrize("effects", EFFECTS, ids="+".join)
@pytest.mark.parametrize("iv", [False, True])
@pytest.mark.parametrize("is_plain", [True, False])
def test_the_statistic_and_its_draws(effects, iv, is_plain):
    options = {} if is_plain else {"weights": "size", "cluster": "region"}
    held = [] if is_plain else ["w"]
    literal = Literal(FRAME, iv, effects, held=held, **options)
    model = model_of(FRAME, IV if iv else OLS, effects=effects, nonbreaking=held, **options)
    test = model.test_breaks(trim=2, **RUN)
    dates = literal.partitions(1, 2)
    assert_allclose(test.path, [literal.lm(own) for own in dates], rtol=1e-7)
    draws = [literal.lm(own, signs=signs(0, len(literal.members))) for own in dates]
    assert_allclose(test.bootstrap_distribution, np.max(draws, axis=0), rtol=1e-7)
    assert tuple(test.breakpoints) == max(dates, key=literal.gain)


@pytest.mark.parametrize("effects", [("entity",), ("entity", "time")])
@pytest.mark.parametrize("iv", [False, True])
def test_several_breaks_one_more_and_known_dates(iv, effects):
    literal = Literal(FRAME, iv, effects, weights="size")
    model = model_of(FRAME, IV if iv else OLS, effects=effects, weights="size")
    pairs = literal.partitions(2, 2)
    two = model.test_breaks(2, trim=2, **RUN)
    assert_allclose(two.statistic, max(map(literal.lm, pairs)))
    assert tuple(two.sup_breakpoints) == max(pairs, key=literal.lm)
    assert tuple(two.breakpoints) == max(pairs, key=literal.gain)

    further = model.test_breaks(2, null=1, trim=2, **RUN)
    null = max(literal.partitions(1, 2), key=literal.gain)
    added = sorted(tuple(set(pair) - set(null)) for pair in pairs if null[0] in pair)
    assert tuple(further.null_breakpoints) == null
    assert_allclose(further.path, [literal.lm(own, null) for own in added])
    draws = [literal.lm(own, null, signs(1, 20)) for own in added]
    assert_allclose(further.bootstrap_distribution, np.max(draws, axis=0))

    assert_allclose(model.test_breaks(at=[2000, 2005], **RUN).statistic, literal.lm((1, 6)))


def test_thinned_dates_still_reach_the_least_ssr(monkeypatch):
    frame = long_frame(15, 40, change=1, after=2012)
    frame["y"] -= frame["w"] * (frame["year"] > 2026)
    monkeypatch.setattr(dating, "_MOST_PARTITIONS", 10)
    assert model_of(frame).fit(2, trim=3).break_dates == [2012, 2026]


def test_normal_draws_follow_the_limit(monkeypatch):
    monkeypatch.setattr(by_entity, "MOST_SIGNS", 10)
    test = model_of(long_frame(40, 4)).test_breaks(at=[2000, 2002], reps=4999, rng=0)
    assert stats.kstest(test.bootstrap_distribution, stats.chi2(4).cdf).pvalue > 0.001


def test_the_test_by_period_is_the_hac_test_of_the_scores():
    frame = long_frame(6, 40, change=0.25, after=2019)
    literal = Literal(frame, held=["w"])
    centred = frame[["x", "w"]] - frame.groupby("year")[["x", "w"]].transform("mean")
    own = centred["x"] - centred["w"] * (centred["w"] @ centred["x"]) / (centred["w"] ** 2).sum()
    sizes = np.sqrt((own**2).groupby(frame["year"]).sum())
    series = (own * literal.residuals(())).groupby(frame["year"]).sum() / sizes
    run = {"reps": 4999, "rng": 0}
    expected = IVBreakModel(series, sizes.to_frame("a")).test_breaks(cov_type="HAC", **run).pvalue
    found = model_of(frame, nonbreaking=["w"]).test_breaks(**run).robust_pvalue
    assert 0.005 < expected < 0.9
    assert abs(found - expected) < 4 * np.sqrt(2 * expected * (1 - expected) / 5000)


def test_the_check_for_common_shocks():
    literal = Literal(FRAME, iv=True)
    analysis = model_of(FRAME, IV).analyze(**RUN)
    null = tuple(analysis.breakpoints)
    steps = np.array([literal.scores((point,), null) for point in range(10)])
    swings = np.diff(steps[:-1] - steps[1:], axis=0)
    swings /= np.linalg.norm(swings, axis=1, keepdims=True)
    weights = np.vstack([np.ones(20), signs(10_000, 20)])
    values = np.sum((weights @ swings) ** 2, axis=0).max(axis=1)
    assert analysis.pvalues["common_shocks"] == np.mean(values >= values[0])
