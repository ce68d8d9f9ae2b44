"""The designs of the simulation studies, as the manual describes them."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

BURN = 50
BEFORE = np.array([0.5, 0.5, 0.3, 0.5])  # the constant, r1, y_lag and x


def autoregression(shocks, rho):
    return lfilter([1.0], [1.0, -rho], shocks, axis=0)


def dynamic_frame(rng, nobs, shifts=(), case="A", rf_break=False):
    """A stationary system. Each shift (share, g) adds g to all coefficients but y_lag's."""
    time = np.arange(-BURN, nobs)
    variance = np.where((time >= nobs // 3) & (case == "C"), 2.0, 1.0)
    u = np.sqrt(variance) * rng.standard_normal(len(time))
    v = 0.5 / variance * u + np.sqrt(variance - 0.25 / variance) * rng.standard_normal(len(time))
    r = rng.standard_normal((len(time), 4))
    x = 0.5 + np.where((time < nobs // 4) & rf_break, 0.5, 1.0) * r.sum(axis=1) + v
    slope = 0.5 + sum(g * (time >= int(share * nobs)) for share, g in shifts)
    y = autoregression(slope * (1 + r[:, 0] + x) + u, 0.3)
    columns = {"y": y, "x": x, "y_lag": np.roll(y, 1)} | {f"r{i + 1}": r[:, i] for i in range(4)}
    return pd.DataFrame({name: values[BURN:] for name, values in columns.items()})


def iv_model(frame, controls=(), **options):
    """y on a constant, r1, y_lag, the controls and x, with all other columns as instruments."""
    frame = frame.assign(const=1.0)
    exog = frame[["const", "r1", "y_lag", *controls, "x"]]
    return IVBreakModel(frame["y"], exog, frame.drop(columns=["y", "x"]), **options)


def dynamic(rng, **design):
    return iv_model(dynamic_frame(rng, **design))


def seasonal(rng, nobs, shifts=()):
    """``dynamic`` with seasonal dummies, one outlier's dummy and r1 as nonbreaking terms."""
    frame, time = dynamic_frame(rng, nobs, case="C"), np.arange(nobs)
    dummies = {f"season{i}": 1.0 * (time % 4 == i) for i in (1, 2, 3)}
    dummies["outlier"] = 1.0 * (time == 9 * nobs // 10)
    added = dummies["season1"] - dummies["season3"] - 10 * dummies["outlier"]
    added = added + sum(g * (time >= int(share * nobs)) * (1 + frame["x"]) for share, g in shifts)
    effect = autoregression(added, 0.3)
    frame["y"] += effect
    frame["y_lag"] += np.append(0.0, effect[:-1])
    return iv_model(frame.assign(**dummies), list(dummies), nonbreaking=["r1", *dummies])


def stepped(rng, root, steps=(), nobs=200, dummy=False):
    """A constant and an AR(1) regressor, with AR(1) errors of variance one.

    Each step (share, size) raises the constant. The dummy marks one period, and does not break.
    """
    shocks, time = rng.standard_normal((2, BURN + nobs)), np.arange(nobs)
    x, u = (
        np.sqrt(1 - rho**2) * autoregression(row, rho)[BURN:]
        for row, rho in zip(shocks, (0.5, root), strict=True)
    )
    y = x + u + sum(size * (time >= round(share * nobs)) for share, size in steps)
    exog = pd.DataFrame({"const": 1.0, "x": x})
    if not dummy:
        return IVBreakModel(y, exog)
    exog["dummy"] = 1.0 * (time == 9 * nobs // 10)
    return IVBreakModel(y - 10 * exog["dummy"], exog, nonbreaking=["dummy"])


def lognormal(rng, nobs=100):
    return IVBreakModel(rng.lognormal(size=nobs), np.ones(nobs))


def changing(rng, instrumented=False, root=0.0, change=None, nobs=200):
    """A constant and one regressor. ``change`` maps the share of time to each one's rise."""
    shocks = rng.standard_normal((BURN + nobs, 4))
    u = np.sqrt(1 - root**2) * autoregression(shocks[:, 0], root)[BURN:]
    z = np.column_stack([np.ones(nobs), np.sqrt(0.75) * autoregression(shocks[:, 2:], 0.5)[BURN:]])
    x = z[:, 1] + z[:, 2] + 0.5 * u + np.sqrt(0.75) * shocks[BURN:, 1] if instrumented else z[:, 1]
    rise = np.zeros((2, 1)) if change is None else change(rng, np.arange(nobs) / nobs)
    y = 1 + rise[0] + (1 + rise[1]) * x + u
    return IVBreakModel(y, np.column_stack([np.ones(nobs), x]), z if instrumented else None)


def instrumented(rng, strength, n_endogenous, root, nobs=160):
    """Four instruments, errors that move with the first stage's, and slopes of 1 and then 2."""
    z = np.sqrt(0.75) * autoregression(rng.standard_normal((BURN + nobs, 4)), 0.5)[BURN:]
    u = np.sqrt(1 - root**2) * autoregression(rng.standard_normal(BURN + nobs), root)[BURN:]
    v = 0.8 * u[:, None] + 0.6 * rng.standard_normal((nobs, n_endogenous))
    x, one = strength * (z[:, :n_endogenous] + z[:, 2 : 2 + n_endogenous]) + v, np.ones((nobs, 1))
    y = 1 + (1 + (np.arange(nobs) >= nobs // 2)) * x.sum(axis=1) + u
    return IVBreakModel(y, np.hstack([one, x]), np.hstack([one, z]))


@cache
def _real_rate_autoregression():
    rate = pd.read_csv(Path(__file__).parents[1] / "examples" / "real_interest_rate.csv")["rate"]
    return sm.tsa.AutoReg(rate.to_numpy(), 3).fit().params[1:]


def real_rate_without_breaks(rng, nobs=103):
    """The AR(3) that fits the US real interest rate."""
    y = lfilter([1.0], [1.0, *-_real_rate_autoregression()], rng.standard_normal(4 * BURN + nobs))
    return IVBreakModel(y[-nobs:], np.ones(nobs))


MOVING = {
    "stationary": lambda rng, time, history: autoregression(rng.standard_normal(len(time)), 0.5),
    "a trend": lambda rng, time, history: time / 50,
    "a random walk": lambda rng, time, history: rng.standard_normal(len(time)).cumsum(),
    "a late step dummy": lambda rng, time, history: 1.0 * (time >= history - 12),
    "a rare dummy": lambda rng, time, history: 1.0 * (time % 50 == 7),
    "a dummy seen once": lambda rng, time, history: 1.0 * (time % 70 == 60),
}


def moving(rng, regressor, instrumented, root, history=100, nobs=300):
    """A stable model with one of the ``MOVING`` columns. With instruments, x moves with it too."""
    w, one = MOVING[regressor](rng, np.arange(nobs), history), np.ones(nobs)
    u = np.sqrt(1 - root**2) * autoregression(rng.standard_normal(BURN + nobs), root)[BURN:]
    if not instrumented:
        return IVBreakModel(1 + w + u, np.column_stack([one, w]))
    z = rng.standard_normal((nobs, 2))
    x = z.sum(axis=1) + w + 0.5 * u + rng.standard_normal(nobs)
    return IVBreakModel(1 + w + x + u, np.column_stack([one, w, x]), np.column_stack([one, w, z]))
