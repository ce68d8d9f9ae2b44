"""Studies of the forecasts' bands, and of the rules for their coefficients."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from joblib import Parallel, delayed
from sampling import QUIET, averages
from statsmodels.tsa.ar_model import ar_select_order
from trend_designs import trending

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
    "fit(1), a limit: the root from 0.2 to 0.95 after 75%": {
        "root": 0.2,
        "later_root": 0.95,
        "at": 150,
    },
    "fit(1) with errors='ar': the same": {"root": 0.2, "later_root": 0.95, "at": 150},
    "analysis: the constant by 1.5": {"shift": 1.5},
    "analysis: the deviation halves": {"later_sd": 0.5},
    "analysis: it triples": {"later_sd": 3},
}


def _inside(forecast, later):
    lower, upper = forecast.conf_int().to_numpy().T
    return ((lower <= later) & (later <= upper))[np.subtract(STEPS, 1)]


def _covered(rng, name):
    model, later, _ = autoregression(rng, **BANDS[name])
    source = model.fit(1) if name.startswith("fit") else model.analyze(reps=39, rng=rng, **QUIET)
    options = {"errors": "ar"} if "errors" in name else {}
    return _inside(source.get_forecast(len(later), **options), later)


def _by_step(rates, prefix=""):
    return {f"{prefix}{step} ahead": 100 * rate for step, rate in zip(STEPS, rates, strict=True)}


def bands():
    for name in BANDS:
        yield {"forecast": name} | _by_step(averages(partial(_covered, name=name)))


TRENDS = {
    **{f"a trend, AR(1) of {root}": {"roots": (root,), "slope": 0.1} for root in (0, 0.7, 0.9)},
    "a random walk with drift": {"roots": (1,), "slope": 0.5},
    "a kink of 0.3, AR(1) of 0.5": {"roots": (0.5,), "kinks": {99: 0.3}},
    "a random walk whose drift rises by 1": {"roots": (1,), "slope": 0.5, "kinks": {99: 1}},
}


def _covered_about_a_trend(rng, design):
    y, later = np.split(trending(rng, 150 + STEPS[-1], **design), [150])
    model = IVBreakModel.from_formula("y ~ trend()", {"y": y})
    fit = model.fit(len(design.get("kinks", ())), joined=True).get_forecast(len(later), errors="ar")
    analysis = model.analyze(reps=39, rng=rng, **QUIET).get_forecast(len(later))
    return [_inside(analysis, later), _inside(fit, later)]


def trend_bands():
    for name, design in TRENDS.items():
        analysis, fit = averages(partial(_covered_about_a_trend, design=design), 500)
        yield {"series": name} | _by_step(analysis, "analysis, ") | _by_step(fit, "fit, ")


LOGS = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi", "m1", "pop"]
RIVALS = ["analysis", "no change", "drift", "AutoReg"]


def _real_series():
    data = sm.datasets.macrodata.load_pandas().data.drop(columns=["year", "quarter"])
    for name, values in data.items():
        values = values.to_numpy()[int(name in ("infl", "realint")) :]  # the first are placeholders
        yield (f"log {name}", np.log(values)) if name in LOGS else (name, values)
    path = Path(__file__).parents[1] / "examples" / "temperature.csv"
    yield "temperature", pd.read_csv(path)["temperature"].to_numpy()


def _squared_errors(series, origin):
    """A row a rival, and a column for one and for four steps."""
    past, steps = series[:origin], np.arange(1, 5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = IVBreakModel.from_formula("y ~ trend()", {"y": past})
        forecasts = [
            model.analyze(reps=99, rng=origin, **QUIET).forecast(4),
            past[-1] + 0 * steps,
            past[-1] + np.diff(past).mean() * steps,
            ar_select_order(past, 8, trend="ct").model.fit().forecast(4),
        ]
    return ((np.array(forecasts) - series[origin : origin + 4]) ** 2)[:, [0, 3]]


def out_of_sample():
    def row(name, ratios):
        columns = [
            f"{rival}, {step}" for step in (1, 4) for rival in RIVALS if rival != "no change"
        ]
        return {"series": name} | dict(zip(columns, np.delete(ratios, 1, 0).T.ravel(), strict=True))

    everything = []
    for name, series in _real_series():
        origins = range(len(series) // 2, len(series) - 3)
        errors = np.sqrt(
            np.mean(Parallel(-1)(delayed(_squared_errors)(series, o) for o in origins), 0)
        )
        everything.append(100 * errors / errors[1])
        yield row(name, everything[-1])
    yield row("mean", np.mean(everything, axis=0))
    yield row("geometric mean", np.exp(np.mean(np.log(everything), axis=0)))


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
