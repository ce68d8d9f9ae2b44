"""Studies of the forecasts' bands, and of the rules for their coefficients."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from joblib import Parallel, delayed
from sampling import QUIET, averages

from statsmodels_breaks import IVBreakModel

T, BURN, STEPS = 200, 50, [1, 4, 12]
RULES = ["last regime", "robust weights", "whole sample", "analysis"]


def autoregression(rng, root=0.5, later_root=None, shift=0.0, later_sd=1.0, at=120):
    """The model of the first T periods, the 12 that follow, and the mean of the first of those."""
    y, roots = np.zeros(BURN + T + STEPS[-1]), (root, root if later_root is None else later_root)
    for t, shock in enumerate(rng.standard_normal(len(y))[1:], 1):
        late = t >= BURN + at
        y[t] = shift * late + roots[late] * y[t - 1] + shock * later_sd**late
    model = IVBreakModel.from_formula("y ~ lag(y)", {"y": y[BURN : BURN + T]})
    return model, y[BURN + T :], shift + roots[1] * y[BURN + T - 1]


BANDS = {
    "fit(1): the constant by 1.5": {"shift": 1.5},
    "fit(1): the same after 80%": {"shift": 1.5, "at": 160},
    "fit(1): the root from 0.2 to 0.8": {"root": 0.2, "later_root": 0.8},
    "fit(1): the constant by 3, the deviation doubles": {"shift": 3, "later_sd": 2},
    "fit(1), a limit: the root from 0.2 to 0.9": {"root": 0.2, "later_root": 0.9},
    "analysis: the constant by 1.5": {"shift": 1.5},
    "analysis: the deviation halves": {"later_sd": 0.5},
    "analysis: it triples": {"later_sd": 3},
}


def _covered(rng, name):
    model, later, _ = autoregression(rng, **BANDS[name])
    source = model.fit(1) if name.startswith("fit") else model.analyze(reps=39, rng=rng, **QUIET)
    lower, upper = source.get_forecast(len(later)).conf_int().to_numpy().T
    return ((lower <= later) & (later <= upper))[np.subtract(STEPS, 1)]


def bands():
    for name in BANDS:
        rates = 100 * averages(partial(_covered, name=name))
        yield {"forecast": name} | {
            f"{step} ahead": rate for step, rate in zip(STEPS, rates, strict=True)
        }


def _by_each_rule(model, rng):
    whole, analysis = model.fit(), model.analyze(reps=39, rng=rng, **QUIET)
    found = (
        model.fit(1, trim=0.1).forecast(),
        whole.forecast(weighting="robust"),
        whole.forecast(),
        analysis.forecast(),
    )
    return np.ravel(found)


def _expected_squares(rng, **design):
    model, _, mean = autoregression(rng, **design)
    return 1 + (_by_each_rule(model, rng) - mean) ** 2


def _squares_at(series, origin):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = IVBreakModel.from_formula("y ~ lag(y, [1, 2])", {"y": series[:origin]})
        return (_by_each_rule(model, origin) - series[origin]) ** 2


def _relative(name, squares):
    return {"data": name} | dict(zip(RULES, 100 * squares / squares[2], strict=True))


def rules():
    yield _relative("no break", averages(_expected_squares, 300))
    for at in (100, 175):
        for shift in (0.3, 0.7, 2):
            squares = averages(partial(_expected_squares, shift=shift, at=at), 300)
            yield _relative(f"the constant by {shift:g} after {at}", squares)
    data = sm.datasets.macrodata.load_pandas().data
    table = {
        "US GDP growth": 400 * np.log(data["realgdp"]).diff(),
        "US inflation": data["infl"],
        "US unemployment": data["unemp"],
        "US real interest rate": data["realint"],
    }
    for name, series in pd.DataFrame(table)[1:].items():
        origins = range(103, len(series))  # from 1985Q1 on
        squares = Parallel(-1)(delayed(_squares_at)(series.to_numpy(), o) for o in origins)
        yield _relative(name, np.mean(squares, axis=0))
