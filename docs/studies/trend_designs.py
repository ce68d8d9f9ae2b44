"""Series that trend or wander, how often ``analyze`` has to be right, and the sets of kinks."""

from functools import partial

import numpy as np
from analysis import (
    clear,
    near,
    rates_beside_bounds,
    regression,
    seldom_clear,
    seldom_variance,
    variance,
)
from dating import set_coverage
from persistent_designs import model, spurious
from sampling import QUIET, averages
from scipy.signal import lfilter


def trending(rng, T=150, roots=(0,), slope=0.0, kinks=None, jumps=None, late_sd=1.0):
    """``kinks`` and ``jumps`` map a date to a size, in deviations of the shocks."""
    time = np.arange(T)
    shocks = rng.standard_normal(T + 50) * np.where(np.arange(T + 50) >= 50 + T // 2, late_sd, 1)
    y = lfilter([1], np.poly(roots), shocks)[50:] + slope * time
    y += sum(size * np.maximum(time - date, 0) for date, size in (kinks or {}).items())
    return y + sum(size * (time > date) for date, size in (jumps or {}).items())


def series(rng, formula="y ~ trend()", **design):
    return model(formula, y=trending(rng, **design))


def found(least, most):
    return "clear or possible", lambda a: a.verdicts["coefficients"] != "none", least, most


def stable(most_clear, most_found):
    return [seldom_clear(most_clear), found(0, most_found), seldom_variance(10)]


def often_clear(least):
    return "coefficients clear", clear, least, 100


def right(least, *truth):
    return "dated", lambda a: near(a.break_dates, truth, 10), least, 100


def kind(least, *names):
    return f"{' and '.join(names)} moved", lambda a: a.moved == [list(names)], least, 100


def differences(least, most=100):
    return "in differences", lambda a: a.form == "differences", least, most


def gradual(least, most=100):
    return "caution gradual", lambda a: "gradual" in a.cautions, least, most


def calmer(a):
    return variance(a) and a.variance.regime_sd.iloc[-1] < 0.7 * a.variance.regime_sd.iloc[0]


S, R, WALK = series, regression, partial(series, roots=(1,), slope=0.5)
DESIGNS = {
    "a regression, AR(1) of 0.5": (partial(R, root=0.5), [*stable(8, 20), differences(0, 3)]),
    "a regression, AR(1) of 0.9": (partial(R, root=0.9), stable(10, 22)),
    "a trend, AR(1) of 0.6": (partial(S, roots=(0.6,), slope=0.1), stable(8, 20)),
    "a trend, AR(1) of 0.9": (partial(S, roots=(0.9,), slope=0.1), stable(8, 20)),
    "a random walk": (WALK, [*stable(11, 26), differences(82)]),
    "the same, T = 40": (partial(WALK, T=40), stable(11, 24)),
    "with AR(1) steps of 0.4": (partial(WALK, roots=(1, 0.4)), stable(11, 30)),
    "on a constant alone": (partial(WALK, formula="y ~ 1"), [*stable(11, 22), differences(88)]),
    "on another random walk": (spurious, [differences(70)]),
    "a trend on a constant alone": (partial(S, slope=0.04, formula="y ~ 1"), [gradual(85)]),
    "a random walk that calms down": (
        partial(WALK, late_sd=0.4),
        [("variance clear, and lower", calmer, 80, 100)],
    ),
    "a step of 1.2": (partial(R, constant={100: 1.2}), [often_clear(92), gradual(0, 12)]),
    "a step of 2, AR(1) of 0.8": (
        partial(R, constant={100: 2}, root=0.8),
        [often_clear(64), found(78, 100)],
    ),
    "a walk's drift rises by 1": (partial(WALK, kinks={74: 1}), [often_clear(90), right(70, 74)]),
    "its drift rises by 10, late": (
        partial(WALK, kinks={119: 10}),
        [right(80, 119), kind(80, "trend()"), seldom_variance(10)],
    ),
    "by 2 and back": (partial(WALK, kinks={48: 2, 98: -2}), [right(76, 48, 98)]),
    "two kinks, AR(1) of 0.5": (
        partial(S, roots=(0.5,), kinks={48: 0.3, 98: -0.3}),
        [right(70, 48, 98)],
    ),
    "a jump of 2": (partial(S, jumps={59: 2}), [right(92, 59), kind(86, "Intercept")]),
    "a kink and a jump at once": (
        partial(S, roots=(0.3,), kinks={74: 0.1}, jumps={74: -4}),
        [right(90, 74), kind(85, "Intercept", "trend()")],
    ),
}


def trend_analysis():
    return rates_beside_bounds(DESIGNS)


KINKS = {
    **{f"one of {size}": {"kinks": {74: size}} for size in (0.05, 0.1, 0.5)},
    "one of 0.3, near the end": {"kinks": {119: 0.3}},
    **{f"two of {size}": {"kinks": {48: size, 98: -size}} for size in (0.1, 0.3)},
    "three of 0.3": {"kinks": {36: 0.3, 74: -0.3, 112: 0.3}},
    "HAC: one of 0.2, AR(1) of 0.5": {"kinks": {74: 0.2}, "roots": (0.5,)},
    "HAC: one of 0.4, AR(1) of 0.8": {"kinks": {74: 0.4}, "roots": (0.8,)},
    "HAC: two of 0.3, AR(1) of 0.5": {"kinks": {48: 0.3, 98: -0.3}, "roots": (0.5,)},
}


def _sets(rng, design):
    own, truth = series(rng, **design), [date + 1 for date in design["kinks"]]
    fit = own.fit(len(truth), joined=True, cov_type="HAC" if "roots" in design else "HC0")
    analysed = own.analyze(joined=True, reps=19, rng=rng, **QUIET).fit()
    has_them = len(analysed.breakpoints) == len(truth)
    covers = set_coverage(analysed.break_conf_set(), truth)[0] if has_them else 0
    return *set_coverage(fit.break_conf_set(), truth), has_them, covers


def kink_sets():
    for name, design in KINKS.items():
        coverage, dates, counted, covers = averages(partial(_sets, design=design), 300)
        yield {
            "kinks": name,
            "coverage": coverage,
            "dates in the set": dates,
            "analysis: true count": 100 * counted,
            "analysis: coverage then": covers / counted,
        }


def _slope_is_covered(rng, date, size):
    fit = series(rng, T=100, kinks={date: size}).fit(1, joined=True)
    known = fit.model.fit(fit.break_dates, joined=True)
    bounds = [own.conf_int().loc["trend()[2]"] for own in (fit, known)]
    return [lower <= size <= upper for lower, upper in bounds]


def kink_slopes():
    for date, size in [(49, 0.1), (49, 0.5), (79, 0.2), (79, 0.5), (79, 2)]:
        ours, as_known = 100 * averages(partial(_slope_is_covered, date=date, size=size))
        yield {"kink": f"{size} after {date}", "coverage": ours, "with the date as known": as_known}
