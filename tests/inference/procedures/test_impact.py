"""The effect of an intervention, against dense matrices and a segmented regression."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import optimize, signal, stats

from statsmodels_breaks import IVBreakModel

from ...datasets import nile, quarterly, words

START = 60


def series(root=0.6, effect=2.0, nobs=84):
    shocks, control = np.random.default_rng(1).standard_normal((2, nobs))
    t = np.arange(nobs)
    y = 20 + 0.1 * t + control + signal.lfilter([1], [1, -root], shocks) + effect * (t >= START)
    return pd.DataFrame({"y": y, "control": control, "t": t, "law": t >= START})


def impact(formula, data, **options):
    return IVBreakModel.from_formula(formula, data).impact(**{"start": START} | options)


def literal_average(data):
    """The median, two bounds and p-value of the mixture over roots, by dense covariances."""
    times = data.index.to_numpy()
    is_early = times < START
    design = np.column_stack([np.ones(len(data)), times, data["control"]])
    early, late = design[is_early], design[~is_early]
    y = data["y"].to_numpy()
    freedom = len(early) - 3
    mean = np.full(len(late), 1 / len(late))
    rows = []
    for root in np.linspace(-0.6, 0.995, 1200):
        cov = root ** np.abs(np.subtract.outer(times, times)) / (1 - root**2)
        inverse = np.linalg.inv(cov[is_early][:, is_early])
        information = early.T @ inverse @ early
        params = np.linalg.solve(information, early.T @ inverse @ y[is_early])
        errors = y[is_early] - early @ params
        variance = errors @ inverse @ errors / freedom
        across = cov[~is_early][:, is_early]
        unknown = late - across @ inverse @ early
        spread = cov[~is_early][:, ~is_early] - across @ inverse @ across.T
        spread += unknown @ np.linalg.solve(information, unknown.T)
        gaps = y[~is_early] - late @ params - across @ inverse @ errors
        likelihood = np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(information)[1]
        likelihood -= freedom * np.log(variance)
        rows.append([mean @ gaps, np.sqrt(variance * mean @ spread @ mean), likelihood / 2])
    centres, scales, likelihoods = np.transpose(rows)
    odds = np.exp(likelihoods - likelihoods.max())

    def cdf(value):
        return odds @ stats.t.cdf(value, freedom, centres, scales) / odds.sum()

    shares = (0.5, 0.025, 0.975)
    figures = [optimize.brentq(lambda v, p=p: cdf(v) - p, -50, 50) for p in shares]
    return figures, 2 * min(cdf(0), 1 - cdf(0))


@pytest.mark.filterwarnings("ignore:The sample has gaps")
@pytest.mark.parametrize("absent", [[], [20, 21, 22, 59, 70]], ids=["whole", "with gaps"])
def test_the_mixture_over_roots(absent):
    data = series()
    data.loc[absent, "y"] = np.nan
    result = impact("y ~ trend() + control", data)
    figures, pvalue = literal_average(data.dropna())
    assert_allclose(result.effects.loc["average"], figures, atol=2e-3)
    assert_allclose(result.pvalue, pvalue, rtol=0.02)


def test_uncorrelated_errors_give_a_segmented_regression():
    data = series().assign(since=lambda frame: (frame["t"] - START).clip(lower=0))
    theirs = smf.ols("y ~ t + law + since", data).fit().params
    effects = impact("y ~ trend()", data, order=0).effects["estimate"]
    assert_allclose(effects[["step", "slope"]], theirs[["law[T.True]", "since"]])


def test_each_period_has_the_band_of_least_squares():
    data = series()
    theirs = smf.ols("y ~ t + control", data[:START]).fit().get_prediction(data[START:])
    ours = impact("y ~ trend() + control", data, order=0, alpha=0.1).counterfactual
    assert_allclose(ours["estimate"], theirs.predicted_mean)
    assert_allclose(ours[["lower", "upper"]], theirs.conf_int(obs=True, alpha=0.1))


def test_lags_of_y_are_fed_from_the_counterfactual():
    data = series()
    formula = "y ~ lag(y) + lag(y, 2) + control"
    earlier = IVBreakModel.from_formula(formula, data[:START]).fit(cov_type="nonrobust")
    forecast = earlier.get_forecast(24, data[["control"]][START:])
    ours = impact(formula, data, order=0).counterfactual
    assert_allclose(ours["estimate"], forecast.predicted_mean)
    assert_allclose(ours[["lower", "upper"]], forecast.conf_int(), rtol=1e-4)


def test_with_instruments_the_equation_shifts_at_the_observed_regressors():
    data = quarterly()
    formula = "y ~ w + [x ~ z]"
    params = IVBreakModel.from_formula(formula, data[:40]).fit().params
    gaps = data["y"] - params["Intercept"] - data[["w", "x"]] @ params[["w", "x"]]
    result = impact(formula, data, start="1990Q1", order=0)
    assert_allclose(result.counterfactual["effect"], gaps[40:])
    assert "the shift of the equation at the observed x" in words(result)


@pytest.mark.parametrize("formula", ["y ~ trend() + control", "y ~ lag(y) + trend()"])
def test_an_added_effect_moves_the_estimates_and_no_width(formula):
    base = impact(formula, series(effect=0)).effects.drop("relative")
    moved = impact(formula, series(effect=3)).effects.drop("relative")
    assert_allclose(moved - base, np.outer([3, 72, 3, 0], np.ones(3)), atol=1e-6)


def test_end_leaves_out_the_later_periods():
    data = series()
    assert_allclose(
        impact("y ~ trend()", data, end=70).effects, impact("y ~ trend()", data[:71]).effects
    )


def test_a_logarithm_is_told_in_percent_and_in_its_own_units():
    data = series().assign(y=lambda frame: 1000 * np.exp(frame["y"] / 10 - 2))
    result = impact("np.log(y) ~ trend() + control", data)
    average, relative = result.effects.loc[["average", "relative"], "estimate"]
    assert_allclose(relative, np.expm1(average))
    assert f"{100 * relative:.0f}% higher" in words(result)
    total = data["y"][START:].sum() * (1 - np.exp(-average))
    assert f"In all {round(total, -2):,.0f} more" in words(result)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ trend() + law", {}, "law.*Drop it from the formula"),
        ("y ~ trend()", {"start": 3}, "3 earlier periods.*needs 6"),
        ("y ~ trend()", {"start": 200}, "start"),
        ("y ~ trend()", {"end": 50}, "end"),
        ("y ~ lag(y).rolling(3).mean()", {}, "no plain lag"),
    ],
)
def test_refusals(formula, options, message):
    with pytest.raises(ValueError, match=message):
        impact(formula, series(), **options)


def test_a_break_in_the_history_is_named_with_a_remedy_that_works():
    caution = impact("volume ~ 1", nile(), start=1940).cautions["unstable_history"]
    assert "after 1898" in caution and "subset=slice(1899, None)" in caution
    later = IVBreakModel.from_formula("volume ~ 1", nile(), subset=slice(1899, None))
    assert "unstable_history" not in later.impact(start=1940).cautions


def test_a_known_date_and_an_analysis_point_to_the_first_new_period():
    model = IVBreakModel.from_formula("volume ~ 1", nile())
    assert "impact(start=1899)" in words(model.test_breaks(at=[1898], reps=19, rng=0))
    assert "impact(start=1899)" in words(model.analyze(reps=99, rng=0))


@pytest.mark.system
def test_the_effects_need_no_compiler():
    script = (
        "import sys, numpy as np, statsmodels_breaks as sb;"
        "y = np.sin(np.arange(50.0) ** 2);"
        "sb.IVBreakModel.from_formula('y ~ trend()', {'y': y}).impact(start=30).effects;"
        "from numba.core.dispatcher import Dispatcher; import gc;"
        "print(sum(len(o.signatures) for o in gc.get_objects() if isinstance(o, Dispatcher)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "0"


def test_a_second_lag_of_the_errors_widens_the_interval():
    y = signal.lfilter([1], [1, -0.2, -0.6], np.random.default_rng(0).standard_normal(224))
    chosen, first, second = (impact("y ~ 1", {"y": y}, start=200, order=p) for p in (None, 1, 2))
    assert_allclose(chosen.effects, second.effects)
    assert np.ptp(chosen.effects.loc["average"]) > 1.3 * np.ptp(first.effects.loc["average"])


@pytest.mark.filterwarnings("ignore:The sample has gaps")
@pytest.mark.parametrize("absent", [57, 58, 59, 60, 70])
def test_a_gap_beside_a_lag_lets_nothing_later_into_the_counterfactual(absent):
    data = series()
    data.loc[absent, "y"] = np.nan
    fit = smf.ols("y ~ before + t", data.assign(before=data["y"].shift())[:START]).fit()
    path = data["y"].where(data["t"] < START)
    for t in range(START - 1 if absent == START - 1 else START, len(data)):
        path[t] = fit.params @ [1, path[t - 1], t]
    ours = impact("y ~ lag(y) + trend()", data, order=0).counterfactual["estimate"]
    assert_allclose(ours, path[ours.index])


@pytest.mark.parametrize(
    "left", ["np.log10(y)", "I(100 * np.log(y))", "I(np.log(y) - np.log(1 + 0 * t))"]
)
def test_any_multiple_of_a_logarithm_gives_the_same_share(left):
    plain, other = (impact(f"{own} ~ trend()", series()) for own in ("np.log(y)", left))
    assert_allclose(other.effects.loc["relative"], plain.effects.loc["relative"], rtol=1e-6)
    assert str(other.summary().tables[0][0][1]) == str(plain.summary().tables[0][0][1])


def test_the_past_of_y_is_known_under_any_name():
    data = series().assign(before=lambda frame: frame["y"].shift())
    with pytest.raises(ValueError, match="'before' is built from the left side"):
        impact("np.log(y) ~ before", data)
