"""The designs of the simulation studies, as the manual describes them."""

import numpy as np
import pandas as pd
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
