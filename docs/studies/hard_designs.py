"""Data as applied users have it. Each design maps a NumPy Generator to a model."""

from functools import cache, partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

BURN = 100


def _ar(shocks, root):
    return lfilter([1], [1, -root], shocks, axis=0)[BURN:] * np.sqrt(1 - root**2)


def ols(rng, T=200, d=1, root=0.0, x_root=0.5, overlap=0, shift=0.0, at=0.5, late_sd=1.0):
    """A constant and d - 1 regressors. The constant rises by ``shift`` error deviations."""
    x, share = _ar(rng.standard_normal((T + BURN, d - 1)), x_root), np.arange(T) / T
    shocks = lfilter(np.ones(overlap + 1), [1], rng.standard_normal(T + BURN))
    u = _ar(shocks / np.sqrt(overlap + 1), root) * np.where(share > 0.7, late_sd, 1.0)
    return IVBreakModel(x.sum(1) + u + shift * (share >= at), np.c_[np.ones(T), x])


def iv(rng, T=200, root=0.0, z_root=0.5, strength=1.0, endogeneity=0.5, slope=1.0, shift=0.0):
    """One endogenous regressor and three instruments. The slope rises by ``shift`` at T/2."""
    z = _ar(rng.standard_normal((T + BURN, 3)), z_root)
    u = _ar(rng.standard_normal(T + BURN), root)
    v = endogeneity * u + np.sqrt(1 - endogeneity**2) * rng.standard_normal(T)
    x = strength * z.sum(1) / np.sqrt(3) + v
    y = 1 + (slope + shift * (np.arange(T) >= T // 2)) * x + u
    return IVBreakModel(y, np.c_[np.ones(T), x], np.c_[np.ones(T), z])


def pandemic(rng, T=200, size=15.0):
    """Three periods near the end in which all shocks are many times their usual size."""
    scale = np.ones(T)
    scale[int(0.9 * T) :][:3] = size * np.array([1, 0.7, 0.2])
    x = lfilter([1], [1, -0.5], rng.standard_normal(T) * scale)
    return IVBreakModel(1 + x + rng.standard_normal(T) * scale, np.c_[np.ones(T), x])


def outlier(rng, T=200):
    """One period that is far out in the regressor and in the error."""
    x, u = _ar(rng.standard_normal(T + BURN), 0.5), rng.standard_normal(T)
    x[int(0.9 * T)], u[int(0.9 * T)] = 15, -15
    return IVBreakModel(1 + x + u, np.c_[np.ones(T), x])


@cache
def _us_var():
    data = sm.datasets.macrodata.load_pandas().data.iloc[1:][["infl", "unemp", "tbilrate"]]
    return data, sm.tsa.VAR(data.to_numpy()).fit(4)


def stable_economy(rng, formula):
    """A VAR(4) of US data that never breaks, with the volatility that each quarter really had."""
    data, var = _us_var()
    rows = list(data.to_numpy()[:4])
    for shock in var.resid * rng.choice([-1, 1], (len(var.resid), 1)):
        rows.append(var.intercept + sum(var.coefs[i] @ rows[-1 - i] for i in range(4)) + shock)
    return IVBreakModel.from_formula(formula, pd.DataFrame(rows, columns=data.columns))


PHILLIPS = """infl ~ lag(infl)
    + [lead(infl) + unemp ~ lag(infl, 2) + lag(unemp, [1, 2]) + lag(tbilrate)]"""
TAYLOR = """tbilrate ~ lag(tbilrate)
    + [lead(infl, 4) + unemp ~ lag(infl, [1, 2]) + lag(unemp, [1, 2]) + lag(tbilrate, 2)]"""

# No break: the design, and the highest rejection rate allowed.
NULLS = {
    "independent": (ols, 7.5),
    "ar 0.5, T = 80": (partial(ols, T=80, root=0.5), 7.5),
    "ar 0.9": (partial(ols, root=0.9), 7.5),
    "ar 0.8, persistent regressor": (partial(ols, d=2, root=0.8, x_root=0.8), 7.5),
    "overlapping errors": (partial(ols, T=300, d=2, overlap=11, x_root=0.95), 7.5),
    "AR(1) of 0.5 with a variance break": (partial(ols, d=2, root=0.5, late_sd=3), 7.5),
    "eight regressors": (partial(ols, T=100, d=8), 7.5),
    "outlier": (outlier, 7.5),
    "pandemic": (pandemic, 12),
    "iv, ar 0.9": (partial(iv, root=0.9, z_root=0.9), 8.5),
    "iv, weak": (partial(iv, strength=0.12, endogeneity=0.9), 7.5),
    "Phillips curve": (partial(stable_economy, formula=PHILLIPS), 8.5),
    "Taylor rule": (partial(stable_economy, formula=TAYLOR), 8.5),
    "too few lags": (partial(stable_economy, formula="infl ~ lag(infl)"), 15),
}
# One break: the design, and the lowest rejection rate allowed.
BREAKS = {
    "0.5 in the middle": (partial(ols, shift=0.5), 77),
    "2, late": (partial(ols, T=100, shift=2, at=0.8), 83),
    "4, at the edge": (partial(ols, T=100, shift=4, at=0.84), 80),
    "100, late": (partial(ols, T=100, shift=100, at=0.8), 100),
    "2, late, four regressors, ar 0.5": (partial(ols, T=120, d=4, root=0.5, shift=2, at=0.75), 76),
    "1, eight regressors": (partial(ols, T=100, d=8, shift=1), 42),
    "iv, slope 1, ar 0.5": (partial(iv, root=0.5, shift=1), 33),
}
