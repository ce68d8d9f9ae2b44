"""Simulated data whose truth is known, and how often ``analyze`` has to find it.

T is 200, so a change at row 100 has the date 99. Sizes are in error deviations.
"""

from functools import partial

import hard_designs
import numpy as np
import persistent_designs
from dating import SHOCKS
from designs import autoregression
from iv_designs import equation, levels
from sampling import QUIET, averages

T, BURN, SAMPLES = 200, 100, 400
HALF, DOUBLE = np.log(0.5), np.log(2)


def regression(rng, constant=None, slope=None, log_sd=None, root=0.0, shocks="normal", spikes=()):
    """y on a constant, x and w."""
    x, w = (autoregression(rng.standard_normal((T + BURN, 2)), 0.5)[BURN:] * np.sqrt(0.75)).T
    sd = np.append(np.ones(BURN), np.exp(levels(log_sd)))
    u = autoregression(SHOCKS[shocks](rng, T + BURN) * sd, root)[BURN:] * np.sqrt(1 - root**2)
    u[list(spikes)] = 12 * (-1) ** np.arange(len(spikes))
    y = 1 + levels(constant) + (1 + levels(slope)) * x + w + u
    return persistent_designs.model("y ~ x + w", y=y, x=x, w=w)


def near(dates, truth, within):
    return len(dates) == len(truth) and bool(np.all(np.abs(np.subtract(dates, truth)) <= within))


def clear(found):
    return found.verdicts["coefficients"] == "clear"


def variance(found):
    return found.verdicts["variance"] == "clear"


def nothing(found):
    return (
        found.verdicts["coefficients"] == found.verdicts["variance"] == "none"
        and not found.outliers
    )


# Each claim is a label, a statement about an analysis, and its least and most share in percent.
def seldom_clear(most):
    return "coefficients clear", clear, 0, most


def seldom_possible(most):
    return "clear or possible", lambda a: a.verdicts["coefficients"] != "none", 0, most


def seldom_variance(most):
    return "variance clear", variance, 0, most


def dated(least, *truth):
    return "clear, and dated", lambda a: clear(a) and near(a.break_dates, truth, 10), least, 100


def variance_dated(least, *truth):
    return (
        "variance clear, and dated",
        lambda a: variance(a) and near(a.variance_dates, truth, 15),
        least,
        100,
    )


def set_aside(*truth):
    return "set aside", lambda a: set(truth) <= set(a.outliers), 98, 100


def moved(least, name):
    return f"only {name} moved", lambda a: clear(a) and a.moved == [[name]], least, 100


def seldom_unit_root(most):
    return "caution unit_root", lambda a: "unit_root" in a.cautions, 0, most


R, HARD = regression, {name: design for name, (design, _) in hard_designs.NULLS.items()}
QUIETLY = [seldom_clear(8), seldom_variance(9)]
DESIGNS = {
    "stable": (R, [*QUIETLY, ("nothing found", nothing, 80, 100)]),
    "AR(1) of 0.9": (partial(R, root=0.9), [seldom_clear(10), seldom_variance(9)]),
    "t3 errors": (partial(R, shocks="t3"), QUIETLY),
    "skewed errors": (partial(R, shocks="skewed"), [seldom_clear(9), seldom_variance(10)]),
    "GARCH": (partial(R, shocks="garch"), [seldom_clear(9)]),
    "outlier": (HARD["outlier"], [*QUIETLY, set_aside(180)]),
    "pandemic": (HARD["pandemic"], [seldom_clear(10), seldom_variance(10)]),
    "2SLS, AR(1) of 0.9": (HARD["iv, ar 0.9"], [seldom_clear(12), seldom_possible(25)]),
    "Taylor rule": (HARD["Taylor rule"], [seldom_clear(9), seldom_possible(20)]),
    "Phillips curve": (HARD["Phillips curve"], [seldom_clear(8)]),
    "too few lags": (HARD["too few lags"], [seldom_clear(10)]),
    "predictive": (persistent_designs.predictive, [seldom_clear(10)]),
    "a difference on its level": (persistent_designs.dickey_fuller, [seldom_clear(10)]),
    "error correction": (persistent_designs.error_correction, [seldom_clear(9)]),
    "spurious": (
        persistent_designs.spurious,
        [("not clear, or cautioned", lambda a: not clear(a) or "unit_root" in a.cautions, 93, 100)],
    ),
    "the deviation halves": (
        partial(R, log_sd={120: HALF}),
        [seldom_clear(9), variance_dated(78, 119)],
    ),
    "it grows tenfold, late": (
        partial(R, log_sd={170: np.log(10)}),
        [seldom_clear(12), variance_dated(85, 169)],
    ),
    "it halves, with spikes": (
        partial(R, log_sd={100: HALF}, spikes=(185, 186)),
        [variance_dated(75, 99), set_aside(185, 186)],
    ),
    "the constant by 1.2": (
        partial(R, constant={100: 1.2}),
        [dated(82, 99), moved(80, "Intercept"), seldom_variance(9)],
    ),
    "a slope by 1.2": (
        partial(R, slope={60: 1.2}),
        [dated(80, 59), moved(78, "x"), seldom_variance(9)],
    ),
    "by 100, late": (
        partial(R, constant={176: 100}),
        [dated(90, 175), seldom_variance(9), seldom_unit_root(5)],
    ),
    "by 2 and back": (partial(R, constant={70: 2, 130: 0}), [dated(72, 69, 129)]),
    "by 10 and back": (partial(R, constant={70: 10, 130: 0}), [dated(88, 69, 129)]),
    "three steps of 5": (partial(R, constant={50: 5, 100: 10, 150: 15}), [dated(85, 49, 99, 149)]),
    "by 2, AR(1) of 0.5": (
        partial(R, constant={100: 2}, root=0.5),
        [dated(85, 99), seldom_unit_root(10)],
    ),
    "by 1.2, with spikes": (partial(R, constant={100: 1.2}, spikes=(20, 185)), [dated(85, 99)]),
    "both, apart": (
        partial(R, constant={60: 1.5}, log_sd={140: DOUBLE}),
        [dated(75, 59), variance_dated(75, 139)],
    ),
    "2SLS, a slope by 1.5": (
        partial(hard_designs.iv, shift=1.5),
        [("coefficients clear", clear, 60, 100), dated(32, 99)],
    ),
    "predictive, by 1.2": (
        partial(persistent_designs.predictive, shift=1.2),
        [("coefficients clear", clear, 83, 100)],
    ),
}
E, TIME = equation, np.arange(T)
INSTRUMENTED = {
    "stable, slope 3": (partial(E, slope=3), QUIETLY),
    "the first stage drifts": (partial(E, slope=3, strength=0.4 + 1.2 * TIME / T), QUIETLY),
    "the first stage breaks": (partial(E, slope=3, strength=1 + levels({60: 0.5})), QUIETLY),
    "weak instruments": (partial(E, strength=0.12, endogeneity=0.9), [seldom_clear(9)]),
    "the constant by 1, slope 10": (
        partial(E, slope=10, constant={100: 1}),
        [dated(86, 99), moved(80, "Intercept")],
    ),
    "the slope by 0.8, from 3": (
        partial(E, slope=3, change={100: 0.8}),
        [("coefficients clear", clear, 83, 100), dated(78, 99), seldom_variance(10)],
    ),
    "by 0.8, endogeneity -0.8": (
        partial(E, endogeneity=-0.8, change={100: 0.8}),
        [("coefficients clear", clear, 80, 100)],
    ),
    "the slope by 10": (partial(E, change={100: 10}), [dated(90, 99), seldom_variance(10)]),
    "by 3, weaker instruments": (partial(E, strength=0.4, change={100: 3}), [dated(70, 99)]),
    "the constant, then the slope": (
        partial(E, slope=3, constant={60: 2}, change={140: 1.5}),
        [dated(85, 59, 139)],
    ),
}


def statements(rng, design, claims):
    found = design(rng).analyze(reps=99, rng=rng, **QUIET)
    return [statement(found) for _, statement, _, _ in claims]


def rates_beside_bounds(designs):
    for name, (design, claims) in designs.items():
        rates = 100 * averages(partial(statements, design=design, claims=claims), SAMPLES, seed=30)
        for (label, _, least, most), rate in zip(claims, rates, strict=True):
            bound = f"at least {least}" if least else f"at most {most}"
            yield {"design": name, "statement": label, "rate": rate, "bound": bound}


def analysis():
    return rates_beside_bounds(DESIGNS)


def iv_analysis():
    return rates_beside_bounds(INSTRUMENTED)
