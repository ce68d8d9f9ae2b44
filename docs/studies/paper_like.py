"""Studies on designs like the paper's."""

import itertools
from functools import partial

import designs
import numpy as np
import pandas as pd
from sampling import QUIET, REPS, averages, rejected

from statsmodels_breaks.simulation import simulate


def _covered(rng, size, nobs, rf_break, case):
    if size == "paper":
        model = designs.iv_model(simulate((int(rf_break), 1), case, nobs, rng=rng))
        point, truth = 3 * nobs // 4, [0.5, 0.5, 0.8, 0.5, -0.5, -0.5, 0.1, -0.5]
    else:
        g = {"small": 0.25, "large": 1.0}[size]
        model = designs.dynamic(rng, nobs=nobs, shifts=[(0.5, g)], case=case, rf_break=rf_break)
        point, truth = nobs // 2, [*designs.BEFORE, *designs.BEFORE + g * np.array([1, 1, 0, 1])]
    known = partial(model.fit, [point - 1], rf_breaks=[nobs // 4 - 1] if rf_break else 0)
    bounds = pd.concat([known(cov_type=cov_type).conf_int() for cov_type in ("HC0", "HC3")])
    found, fit = [], model.fit(1, rf_breaks=int(rf_break))
    for method in ("bootstrap", "asymptotic"):
        lower, _, upper = fit.break_conf_int(method=method, reps=REPS, rng=rng, **QUIET).loc[1]
        found += [100 * (lower <= point - 1 <= upper), upper - lower + 1]
    return [*found, *100 * ((bounds[0] <= truth * 2) & (truth * 2 <= bounds[1]))]


def coverage():
    cells = itertools.product(["small", "large", "paper"], [240, 480], [False, True], "AC")
    for size, nobs, rf_break, case in cells:
        found = averages(partial(_covered, size=size, nobs=nobs, rf_break=rf_break, case=case))
        yield {
            "break": size,
            "T": nobs,
            "first-stage break": "yes" if rf_break else "no",
            "case": case,
            "HC0, least": found[4:12].min(),
            "HC0, most": found[4:12].max(),
            "HC3, least": found[12:].min(),
            "HC3, most": found[12:].max(),
            "bootstrap date": found[0],
            "bootstrap length": found[1],
            "asymptotic date": found[2],
            "asymptotic length": found[3],
        }


def _selected(rng, shifts):
    model = designs.dynamic(rng, nobs=240, shifts=shifts)
    selection = model.select_breaks(3, reps=99, rng=rng, **QUIET)
    counts = [selection.n_breaks, *selection.table[["bic", "lwz", "hq"]].idxmin()]
    return [*np.equal(counts, len(shifts)), *(selection.double_max["pvalue"] <= 0.05)]


def selection():
    names = ["sequential", "BIC", "LWZ", "HQ", "UDmax rejects", "WDmax rejects"]
    for shifts in ([], [(0.5, 1.0)], [(1 / 3, 1.0), (2 / 3, -1.5)]):
        found = averages(partial(_selected, shifts=shifts), samples=500)
        yield {"true breaks": len(shifts)} | dict(zip(names, 100 * found, strict=True))


def extensions():
    stable = partial(designs.dynamic, nobs=120, case="C")
    seasonal = partial(designs.seasonal, nobs=120)
    one_break = partial(seasonal, shifts=[(0.5, 1.5)])
    tests = {
        "one known date": (stable, {"at": [59]}),
        "two known dates": (stable, {"at": [39, 79]}),
        "ave-Wald": (stable, {"functional": "ave"}),
        "exp-Wald": (stable, {"functional": "exp"}),
        "nonbreaking, 0 against 1": (seasonal, {}),
        "nonbreaking, 1 against 2": (one_break, {"k": 2, "null": 1}),
        "nonbreaking, 0 against 2": (seasonal, {"k": 2}),
    }
    for name, (make_model, options) in tests.items():
        yield {"test": name, "size": rejected(make_model, reps=99, rf_breaks=0, **options)}


def _finds_least_ssr(rng, shifts, nobs=80, shortest=12):
    model = designs.seasonal(rng, nobs, shifts)
    fitted, time = model.fit().exog_hat, np.arange(nobs)[:, None]
    breaking = fitted[:, [model.exog_names.index(name) for name in ("const", "y_lag", "x")]]

    def ssr(points):
        design = np.hstack([fitted, *(breaking * (time >= point) for point in points)])
        return np.linalg.qr(np.column_stack([design, model.endog]), mode="r")[-1, -1] ** 2

    pairs = itertools.combinations(range(shortest, nobs - shortest + 1), 2)
    best = min((pair for pair in pairs if pair[1] - pair[0] >= shortest), key=ssr)
    found = tuple(model.test_breaks(2, None, trim=shortest, rf_breaks=0).breakpoints)
    return found == best, ssr(found) / ssr(best) - 1


def iteration():
    for name, g in {"none": 0.0, "small": 0.5, "large": 1.5}.items():
        measure = partial(_finds_least_ssr, shifts=[(1 / 3, g), (2 / 3, -g)])
        same, excess = 100 * averages(measure, samples=300)
        yield {"breaks": name, "same dates": same, "mean excess of SSR": round(excess, 3)}


def _both_pvalues(rng, nobs, case, statistic):
    model = designs.dynamic(rng, nobs=nobs, case=case)
    result = model.test_breaks(statistic=statistic, reps=REPS, rf_breaks=0, rng=rng, **QUIET)
    return result.asymptotic_pvalue <= 0.05, result.pvalue <= 0.05


def asymptotic():
    for statistic, case, nobs in itertools.product(["wald", "f"], "AC", [120, 480]):
        found = 100 * averages(partial(_both_pvalues, nobs=nobs, case=case, statistic=statistic))
        name = "sup-Wald" if statistic == "wald" else "sup-F"
        yield {"test": name, "case": case, "T": nobs, "asymptotic": found[0], "bootstrap": found[1]}
