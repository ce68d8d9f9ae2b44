"""A whole draw beside one call of each peer."""

import shutil
import subprocess
from functools import partial

import numpy as np
import tsecon

from statsmodels_breaks.simulation import simulate

from .. import literal
from .timing import DRAWS, fastest, paper_model, readable

R_SCRIPT = """
suppressMessages(library(strucchange))
data <- read.table(file("stdin")); formula <- reformulate(names(data)[-1], "V1")
least <- function(call) min(replicate(5, system.time(call())[["elapsed"]]))
cat(least(function() Fstats(formula, data = data, vcov. = function(m) vcovHC(m, type = "HC0"))),
    least(function() breakpoints(formula, data = data, h = 0.15)))
"""


def strucchange_times(model):
    rows = "\n".join(" ".join(map(str, row)) for row in np.c_[model.endog, model.exog[:, 1:]])
    return map(
        float, subprocess.check_output(["Rscript", "-e", R_SCRIPT], input=rows, text=True).split()
    )


def _literal_draw():
    frame = simulate(nobs=240, rng=0).assign(const=1.0)
    z = frame[["const", "r1", "y_lag", "r2", "r3", "r4", "x_lag"]].to_numpy()
    data = literal.Data(frame["y"].values, frame[["x"]].values, z, 3, {2: (0, 1), 6: (1, 1)})
    test, weights = literal.Test(1, 36, rf_points=[()]), np.ones((1, 240))
    return fastest([partial(test.distribution, data, weights, True)], 5)[0]


def peers():
    model = paper_model()
    y, x = model.endog, model.exog
    draws = {
        "sup-Wald, k = 1": (2000, {"k": 1}),
        "exact sup-Wald, k = 3": (100, {"k": 3}),
        "sup-F, k = 3": (400, {"k": 3, "statistic": "f"}),
    }
    calls = [
        partial(model.test_breaks, reps=n, **options, **DRAWS) for n, options in draws.values()
    ]
    calls.append(lambda: [tsecon.sup_f_test(y, x) for _ in range(300)])
    calls.append(lambda: [tsecon.bai_perron(y, x, max_breaks=5) for _ in range(6)])
    *totals, sup_f, bai_perron = fastest(calls, 25)
    ours = [total / reps for total, (reps, _) in zip(totals, draws.values(), strict=True)]
    pairs = [(0, "tsecon sup_f_test", sup_f / 300), (0, "literal NumPy draw", _literal_draw())]
    pairs += [(i, "tsecon bai_perron", bai_perron / 6) for i in (1, 2)]
    if shutil.which("Rscript"):
        fstats, breakpoints = strucchange_times(model)
        pairs += [
            (0, "strucchange Fstats, HC0", fstats),
            (2, "strucchange breakpoints", breakpoints),
        ]
    for i, peer, theirs in sorted(pairs, key=lambda pair: pair[0]):
        yield {
            "WR draw": list(draws)[i],
            "time": readable(ours[i]),
            "one call of": peer,
            "its time": readable(theirs),
            "ratio": f"1/{theirs / ours[i]:,.{0 if theirs > 20 * ours[i] else 1}f}",
        }
