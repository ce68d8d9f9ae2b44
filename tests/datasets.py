"""Data and formulas that several tests use."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

from statsmodels_breaks import IVBreakModel

DATA = Path(__file__).parent / "data"
PHILLIPS = (
    "infl ~ lag(infl) + [lead(infl) + unemp ~ lag(infl, 2) + lag(unemp) + lag(unemp, 2)"
    " + lag(tbilrate)]"
)
DYNAMIC = "y ~ w + lag(y) + [x ~ z + lag(x)]"


def stored(name):
    return json.loads((DATA / f"{name}.json").read_text())


def macrodata():
    data = sm.datasets.macrodata.load_pandas().data.iloc[1:]
    return data.set_axis(pd.period_range("1959Q2", periods=len(data), freq="Q"))


def nile():
    return sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")


def real_interest_rate():
    data = pd.read_csv(Path(__file__).parents[1] / "docs" / "examples" / "real_interest_rate.csv")
    return IVBreakModel.from_formula("rate ~ 1", data, time="quarter")


def temperature(formula="temperature ~ trend()"):
    data = pd.read_csv(Path(__file__).parents[1] / "docs" / "examples" / "temperature.csv")
    return IVBreakModel.from_formula(formula, data, time="year")


def gdp_growth():
    data = macrodata().assign(g=lambda frame: 400 * np.log(frame["realgdp"]).diff())
    return IVBreakModel.from_formula("g ~ lag(g)", data)


def phillips(**options):
    return IVBreakModel.from_formula(PHILLIPS, macrodata(), **options)


def quarterly(nobs=80, seed=0, shift=1.5):
    """Data for ``DYNAMIC`` from 1980Q1 on, whose intercept shifts at the middle."""
    w, z, u, v = np.random.default_rng(seed).standard_normal((4, nobs))
    x, y = np.zeros((2, nobs))
    for t in range(nobs):
        x[t] = 0.4 * x[t - 1] + z[t] + v[t]
        y[t] = 0.3 * y[t - 1] + 0.5 * x[t] + w[t] + shift * (t >= nobs // 2) + u[t] + 0.5 * v[t]
    index = pd.period_range("1980Q1", periods=nobs, freq="Q")
    return pd.DataFrame({"y": y, "x": x, "w": w, "z": z}, index)


def signs(nobs, draws=3):
    """Weights that need no random generator."""
    return np.where(np.sin(np.arange(1, draws * nobs + 1) ** 2.0) > 0, 1.0, -1.0).reshape(draws, -1)


def numbers(model, **options):
    """A model's WR statistic, draws and breakpoints, to compare with another's."""
    options = {"bootstrap": "wr", "rf_breaks": 0, "weights": signs(len(model.endog))} | options
    result = model.test_breaks(**options)
    return np.array([result.statistic, *result.bootstrap_distribution, *result.breakpoints])


def steps(levels, lengths):
    noise = np.random.default_rng(0).standard_normal(sum(lengths))
    return IVBreakModel.from_formula("y ~ 1", {"y": np.repeat(levels, lengths) + noise})


def words(result):
    return " ".join(str(result.summary()).split())
