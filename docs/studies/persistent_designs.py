"""Persistent regressors. Each design maps a NumPy Generator to a model with T = 200."""

from functools import partial

import hard_designs
import numpy as np
import pandas as pd
from designs import autoregression

from statsmodels_breaks import IVBreakModel

T = 200
TIME = np.arange(T)


def model(formula, **columns):
    return IVBreakModel.from_formula(formula, pd.DataFrame(columns))


def predictive(
    rng,
    root=0.99,
    correlation=-0.95,
    shift=0.0,
    at=0.5,
    late_sd=1.0,
    late_mean=0.0,
    formula="y ~ lag(x)",
):
    """Returns on last period's yield, whose shocks move against them."""
    v, e, other = rng.standard_normal((3, T)) * np.where(TIME >= T // 2, late_sd, 1.0)
    y = correlation * v + np.sqrt(1 - correlation**2) * e + shift * (TIME >= at * T)
    x = autoregression(v, root) + late_mean * (TIME >= T // 2)
    return model(formula, y=y, x=x, w=autoregression(other, 0.95))


def dickey_fuller(rng, formula="diff(y) ~ lag(y)"):
    return model(formula, y=rng.standard_normal(T).cumsum())


def error_correction(rng, speed=0.03):
    dx, u = rng.standard_normal((2, T))
    gap, x = autoregression(u - 0.5 * dx, 1 - speed), dx.cumsum()
    return model("diff(y) ~ diff(x) + lag(gap)", y=x + gap, x=x, gap=gap)


def instrumented(rng, shift=0.0):
    """The one instrument is last period's value of a persistent series that answers to u."""
    u, e, v = rng.standard_normal((3, T))
    z = autoregression(-0.95 * u + np.sqrt(1 - 0.95**2) * e, 0.99)
    x = 0.5 * np.append(0.0, z[:-1]) + 0.5 * u + 0.5 * v
    return model("y ~ [x ~ lag(z)]", y=x + u + shift * (TIME >= T // 2), x=x, z=z)


def spurious(rng, formula="y ~ x"):
    y, x = rng.standard_normal((2, T)).cumsum(1)
    return model(formula, y=y, x=x)


def cointegrated(rng):
    dx, e = rng.standard_normal((2, T))
    x = dx.cumsum()
    return model("y ~ x", y=x + autoregression(0.5 * dx + e, 0.5), x=x)


def trending(rng):
    return model("y ~ trend()", y=0.05 * TIME + autoregression(rng.standard_normal(T), 0.5))


# No break: the design, and the highest rejection rate allowed to the system bootstrap.
NULLS = {
    "predictor with root 0.99": (predictive, 10),
    "root 1": (partial(predictive, root=1.0), 10),
    "root 0.9": (partial(predictive, root=0.9), 10),
    "uncorrelated shocks": (partial(predictive, correlation=0.0), 10),
    "the deviation triples": (partial(predictive, late_sd=3.0), 10),
    "the predictor's mean shifts": (partial(predictive, late_mean=10.0), 10),
    "two lags of it": (partial(predictive, formula="y ~ lag(x, [1, 2])"), 10),
    "a second predictor": (partial(predictive, formula="y ~ lag(x) + lag(w)"), 10),
    "a difference on its lagged level": (dickey_fuller, 10),
    "the same with a trend": (partial(dickey_fuller, formula="diff(y) ~ lag(y) + trend()"), 12),
    "error correction at speed 0.1": (partial(error_correction, speed=0.1), 10),
    "at speed 0.03": (error_correction, 10),
    "2SLS, a persistent instrument": (instrumented, 10),
    "a trend, AR(1) errors of 0.5": (trending, 12),
}
ECONOMIES = {name: hard_designs.NULLS[name] for name in ("Phillips curve", "Taylor rule")}
COINTEGRATED = {"cointegration, AR(1) errors of 0.5": cointegrated}
SPURIOUS = {
    "a random walk on another": spurious,
    "on a constant": partial(spurious, formula="y ~ 1"),
    "on a trend": partial(spurious, formula="y ~ trend()"),
}
BREAKS = {
    **{f"the constant rises by {s:g}": partial(predictive, shift=s) for s in (0.7, 3, 50)},
    "by 3, at 84% of the sample": partial(predictive, shift=3, at=0.84),
    "2SLS, by 3": partial(instrumented, shift=3),
}
