"""The analysis and rolling estimates, beside their peers and as the sample grows."""

import shutil
import tracemalloc
import warnings
from functools import partial

import numpy as np
import tsecon
from statsmodels.regression.rolling import RollingOLS

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks.simulation import simulate

from .peers import strucchange_times
from .scaling import sized_model
from .timing import FORMULA, fastest, readable

OPTIONS = {"rng": 0, "progress": False}


def _by_ols(model):
    return IVBreakModel(model.endog, model.exog)


def _peak_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6)


def _trending(nobs):
    """A slope that doubles halfway."""
    time = np.arange(nobs)
    noise = np.random.default_rng(0).standard_normal(nobs)
    y = 20 * (time + np.maximum(time - nobs // 2, 0)) / nobs + noise
    return IVBreakModel.from_formula("y ~ trend()", {"y": y})


def _models():
    yield "2SLS, two breaks", sized_model(240, 4, size=1.0)
    for nobs in (240, 800, 8000):
        yield "OLS, two breaks", _by_ols(sized_model(nobs, 4, size=1.0))
    for nobs in (240, 800, 8000):
        yield "a trend with a kink", _trending(nobs)


def analysis():
    """With d = 4, or a trend. The memory is what the call itself allocates."""
    for estimator, model in _models():
        nobs = len(model.endog)
        run = partial(model.analyze, **OPTIONS)
        others = {
            "tsecon bai_perron": partial(tsecon.bai_perron, model.endog, model.exog, max_breaks=4)
        }
        if nobs == 8000 and "trend" in estimator:
            others = {}
        if nobs == 240:
            others["select_breaks, F, HAC"] = partial(
                model.select_breaks, statistic="f", cov_type="HAC", **OPTIONS
            )
        own, *times = fastest([run, *others.values()], 2 if nobs < 1000 else 0)
        row = {"T": nobs, "model": estimator, "analyze": readable(own), "MB": _peak_megabytes(run)}
        row |= dict(zip(others, map(readable, times), strict=True))
        if nobs == 240 and shutil.which("Rscript"):
            row["strucchange breakpoints"] = readable(list(strucchange_times(model))[1])
        yield row


def _stable(formula, slope, seed):
    y = slope * np.arange(240) + np.random.default_rng(seed).standard_normal(240)
    return partial(IVBreakModel.from_formula(formula, {"y": y}).analyze, **OPTIONS)


def _beside_a_selection(seed):
    model = IVBreakModel.from_formula(FORMULA, simulate(nobs=240, rng=seed))
    select = partial(model.select_breaks, statistic="f", cov_type="HAC", **OPTIONS)
    return partial(model.analyze, **OPTIONS), select


def stable():
    """Whether a test stops early depends on the sample, so each row has twenty."""
    pairs = {
        ("the paper's 2SLS model", "select_breaks, F, HAC"): _beside_a_selection,
        ("y ~ trend()", "analyze of y ~ 1"): lambda seed: (
            _stable("y ~ trend()", 0.1, seed),
            _stable("y ~ 1", 0.0, seed),
        ),
    }
    warnings.simplefilter("ignore", UserWarning)
    for (name, against), calls in pairs.items():
        own, other = np.transpose([fastest(calls(seed), 2) for seed in range(20)])
        ratios = {"median ratio": np.median(own / other), "largest ratio": np.max(own / other)}
        row = {"analyze of": name, "median time": readable(np.median(own)), "against": against}
        yield row | {column: round(ratio, 1) for column, ratio in ratios.items()}


def projections():
    """T = 500, 48 horizons, 25 controls and one instrument."""
    shock, noise, *others = np.random.default_rng(0).standard_normal((6, 506))
    data = dict(zip(("y", "v", "w", "x"), others, strict=True)) | {"z": shock + noise}
    data["x"] = data["x"] + shock
    lags = " + ".join(f"lag({name}, [1, 2, 3, 4, 5, 6])" for name in "yvwx")
    model = IVBreakModel.from_formula(f"y ~ {lags} + [x ~ z]", data)
    calls = {
        "local_projections": partial(model.local_projections, "x", 48, **OPTIONS),
        "analyze": partial(model.analyze, **OPTIONS),
    }
    for (name, call), time in zip(calls.items(), fastest(calls.values(), 1), strict=True):
        yield {"call": name, "time": readable(time), "MB": _peak_megabytes(call)}


def rolling():
    for nobs in (10_000, 40_000):
        instrumented = sized_model(nobs, 4)
        model = _by_ols(instrumented)
        theirs = RollingOLS(model.endog, model.exog, 250)
        calls = {
            "RollingOLS": lambda theirs=theirs: theirs.fit().bse,
            "RollingOLS, HC0": lambda theirs=theirs: theirs.fit(cov_type="HCCM").bse,
            "OLS, HC0": partial(model.rolling, 250),
            "expanding": partial(model.rolling, 250, expanding=True),
            "2SLS, HAC": partial(instrumented.rolling, 250, cov_type="HAC"),
        }
        yield {"T": nobs} | dict(zip(calls, map(readable, fastest(calls.values(), 1)), strict=True))
