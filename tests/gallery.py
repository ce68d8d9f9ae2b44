"""Ordinary awkward series, each with the formula that a user would write for it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from statsmodels_breaks import IVBreakModel

T = 96
TIME = np.arange(T)


class Series(NamedTuple):
    """``make`` gives y from a Generator, standard normal errors and the regressor x."""

    make: object
    formula: str = "y ~ 1"
    freq: str = "M"
    nonbreaking: tuple = ()
    rows: object = TIME


SERIES = {
    "counts": Series(lambda rng, e, x: rng.poisson(2, T), "y ~ trend()", "D"),
    "zeros": Series(lambda rng, e, x: (rng.random(T) < 0.25) * rng.exponential(size=T), freq="D"),
    "binary": Series(lambda rng, e, x: 1.0 * (x + e > 0), "y ~ x"),
    "closed days": Series(
        lambda rng, e, x: (TIME % 7 < 6) * (20 + 8 * (TIME >= 50) + e), "y ~ C(trend() % 7)", "D"
    ),
    "rounded values": Series(lambda rng, e, x: np.round(x + 0.5 * e), "y ~ x"),
    "one-period dummies": Series(
        lambda rng, e, x: e + x + 9 * np.isin(TIME, [70, 71, 72]),
        "y ~ x + C(crisis)",
        nonbreaking=("C(crisis)",),
    ),
    "gaps": Series(
        lambda rng, e, x: e - 3 * (TIME >= 40), "y ~ lag(y)", rows=np.delete(TIME, [20, 21, 60])
    ),
    "a late step": Series(lambda rng, e, x: e + 10 * (TIME >= 85)),
    "a spike and a calmer end": Series(
        lambda rng, e, x: e * np.where(TIME < 48, 3, 0.5) + 50 * (TIME == 20)
    ),
    "a trend": Series(
        lambda rng, e, x: e + 0.1 * TIME - 0.5 * np.maximum(TIME - 60, 0), "y ~ trend()", "Y"
    ),
    "a random walk": Series(lambda rng, e, x: np.cumsum(e + 2 * (TIME > 50)), "y ~ trend()", "Q"),
    "a season": Series(lambda rng, e, x: e + 12 * (TIME % 12 == 11)),
    "20 rows": Series(lambda rng, e, x: e + 6 * (TIME >= 12), freq="Y", rows=TIME[:20]),
    "instruments": Series(lambda rng, e, x: e + x * np.where(TIME < 48, 3, 1), "y ~ [x ~ z]", "Q"),
}


def model_of(name, unit=1.0, origin=0.0):
    series, rng = SERIES[name], np.random.default_rng(0)
    e, z, v = rng.standard_normal((3, T))
    x = z + 0.5 * v
    columns = {"y": origin + unit * series.make(rng, e, x), "x": x, "z": z}
    columns["crisis"] = np.where(np.isin(TIME, [70, 71, 72]), TIME, 0)
    data = pd.DataFrame(columns, pd.period_range("1920", periods=T, freq=series.freq))
    return IVBreakModel.from_formula(
        series.formula, data.iloc[series.rows], nonbreaking=list(series.nonbreaking) or None
    )
