"""What users wait for, as ratios within one run on one thread."""

import os
import tempfile
import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from ..datasets import phillips
from .timing import DRAWS, fastest, in_new_process, paper_model, readable

SEASONS = [f"month{month}" for month in range(1, 12)]
LIMIT = """
import time
from tests.benchmarks.timing import paper_model
options = {"bootstrap": None, "rf_breaks": 0, "n_jobs": 1, "progress": False}
paper_model().test_breaks(2, trim=0.33, **options).asymptotic_pvalue  # compiles
for k in (1, 2, 3):
    test = paper_model().test_breaks(k, **options)
    started = time.perf_counter()
    test.asymptotic_pvalue
    print(time.perf_counter() - started)
"""


def monthly(nobs=800, nonbreaking=()):
    """Five breaking coefficients, one of them on an endogenous regressor."""
    rng, months = np.random.default_rng(0), np.arange(nobs + 1)
    data = pd.DataFrame(
        rng.standard_normal((nobs + 1, 6)), columns=["w1", "w2", "z1", "z2", "u", "v"]
    )
    data["x"] = data["z1"] + data["z2"] + data["v"] + 0.5 * data["u"]
    data["y"] = lfilter([1], [1, -0.3], data["x"] + data["w1"] + data["u"])
    data["dummy"] = 1.0 * (months == 9 * nobs // 10)
    data[SEASONS] = 1.0 * (months[:, None] % 12 == np.arange(1, 12))
    terms = " + ".join(["lag(y)", "w1", "w2", *nonbreaking])
    return IVBreakModel.from_formula(
        f"y ~ {terms} + [x ~ z1 + z2]", data, nonbreaking=list(nonbreaking) or None
    )


def predictive(nobs=241):
    v, e = np.random.default_rng(0).standard_normal((2, nobs))
    data = {"y": 0.3 * e - v, "x": lfilter([1], [1, -0.99], v)}
    return IVBreakModel.from_formula("y ~ lag(x)", data)


def hourly_analysis(formula, nobs=4000, shift=0.0, reps=999, **options):
    x, e = np.random.default_rng(0).standard_normal((2, nobs))
    time = np.arange(nobs)
    data = {"y": x + e + shift * (time > 0.6 * nobs), "x": x, "hour": time % 24}
    model = IVBreakModel.from_formula(formula, data, **options)
    return partial(model.analyze, reps=reps, rng=0, n_jobs=1, progress=False)


def ratios():
    def draws(model, reps=300, **options):
        return partial(model.test_breaks, reps=reps, **DRAWS | options)

    hac, long = {"cov_type": "HAC"}, monthly(3000)
    pairs = {
        "a nonbreaking dummy, T = 800": (
            draws(monthly(800, ["dummy"])),
            draws(monthly()),
            "without it",
        ),
        "that, an observation at T = 100,000": (
            draws(monthly(100_000, ["dummy"]), 40),
            draws(monthly(800, ["dummy"]), 5000),
            "at T = 800",
        ),
        **{
            f"11 seasonals, {name}": (
                draws(monthly(800, SEASONS), **options),
                draws(monthly(), **options),
                "without them",
            )
            for name, options in {
                "HAC": hac,
                "null residuals": {"cov_resid": "null"},
                "F": {"statistic": "f"},
            }.items()
        },
        "a HAC draw, T = 240": (
            draws(paper_model(), 2000, **hac),
            draws(paper_model(), 2000),
            "the default",
        ),
        **{
            f"a draw of {name} with estimator='iv', T = 240": (
                draws(paper_model(), 4000, estimator="iv", statistic=statistic),
                draws(paper_model(), 4000, statistic=statistic),
                "the paper's",
            )
            for name, statistic in {"sup-Wald": "wald", "sup-F": "f"}.items()
        },
        "a system draw, a predictor, T = 240": (
            draws(predictive(), 4000, bootstrap="system", statistic="f"),
            draws(predictive(), 4000, statistic="f"),
            "WR",
        ),
        "a system draw, the Phillips curve": (
            draws(phillips(), 2000, bootstrap="system"),
            draws(phillips(), 2000),
            "WR",
        ),
        "select_breaks().n_breaks, T = 3,000": (
            partial(long.select_breaks, reps=199, **DRAWS),
            draws(long, 199),
            "one test",
        ),
    }
    warnings.simplefilter("ignore", UserWarning)
    for name, (ours, base, against) in pairs.items():
        own, other = fastest([ours, base], 6)
        yield {"work": name, "against": against, "ratio": round(own / other, 1)}
    own, other = fastest([hourly_analysis("y ~ x + C(hour)"), hourly_analysis("y ~ x")], 1)
    name = "an analysis with 23 breaking dummies, T = 4,000"
    yield {"work": name, "against": "without them", "ratio": round(own / other, 1)}
    two_years = partial(hourly_analysis, "y ~ x + C(hour)", nobs=17_520, shift=0.5, reps=199)
    own, other = fastest([two_years(nonbreaking=["C(hour)"]), two_years()], 1)
    name = "with 23 nonbreaking ones, T = 17,520, a break, 199 draws"
    yield {"work": name, "against": "with them breaking", "ratio": round(own / other, 1)}


def waits():
    plain, options = monthly(), {"rng": 0, "progress": False}
    timed = {
        "test_breaks().summary()": lambda: plain.test_breaks(**options).summary(),
        "the same with a nonbreaking dummy": lambda: (
            monthly(800, ["dummy"]).test_breaks(**options).summary()
        ),
        "the same with 11 nonbreaking seasonals": lambda: (
            monthly(800, SEASONS).test_breaks(**options).summary()
        ),
        "those under HAC": lambda: (
            monthly(800, SEASONS).test_breaks(cov_type="HAC", **options).summary()
        ),
        "select_breaks().summary()": lambda: plain.select_breaks(**options).summary(),
    }
    for name, duration in zip(timed, fastest(timed.values(), 1), strict=True):
        yield {"call": name, "time": readable(duration)}


def limits():
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (
            map(float, in_new_process(LIMIT, env=environment).split()) for _ in range(2)
        )
    for k, times in enumerate(zip(first, later, strict=True), 1):
        yield {"k": k, "first time": readable(times[0]), "in a later process": readable(times[1])}
