"""Size, power and coverage of local projections, beside a Chow test at each horizon."""

from functools import partial

import numpy as np
from sampling import QUIET, averages
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

BURN = 60
HORIZONS = 12
SAMPLES = 300
HUMP = ([0, -0.5], np.convolve([1, -0.8], [1, -0.6]))
TRUTH = lfilter(*HUMP, np.eye(HORIZONS + 1)[0])
LAGS = ["lag(y, [1, 2, 3, 4])", "lag(x, [1, 2, 3, 4])"]


def economy(rng, nobs=300, later=1.0, at=0.5, shock="[x ~ z]", root=0.97, share=1.0, **model):
    """A shock moves a rate x, and y with a hump, times ``later`` after the share ``at``."""
    is_late = np.arange(-BURN, nobs) >= at * nobs
    shocks, e, v, noise, other = rng.standard_normal((5, BURN + nobs))
    is_seen = rng.random(BURN + nobs) < share
    data = {
        "z": (shocks + 0.7 * noise) * is_seen,
        "z2": shocks + other,
        "x": lfilter([1], [1, -0.8], shocks + 0.5 * (e + v) * ("~" in shock)),
        "y": lfilter(*HUMP, shocks * np.where(is_late, later, 1)) + lfilter([1], [1, -root], e),
    }
    formula = " + ".join([*model.pop("lags", LAGS), shock])
    data = {name: values[BURN:] for name, values in data.items()}
    return IVBreakModel.from_formula(f"y ~ {formula}", data, **model)


DESIGNS = {
    "stable": {},
    "stable, no instrument": {"shock": "x"},
    "stable, two instruments": {"shock": "[x ~ z + z2]"},
    "stable, T = 120": {"nobs": 120},
    "stable, a unit root": {"root": 1},
    "stable, shocks in 15% of periods": {"share": 0.15},
    "stable, nonbreaking lags, no instrument": {"shock": "x", "nonbreaking": LAGS},
    "stable, no lags, no instrument": {"shock": "x", "lags": []},
    "it halves, no instrument": {"later": 0.5, "shock": "x"},
    "it vanishes, no instrument": {"later": 0, "shock": "x"},
    "it flips": {"later": -1},
    "it flips after 80%": {"later": -1, "at": 0.8},
}


def _covers(result, column, truth):
    lower, upper = result.conf_int()[column].to_numpy().T
    return (lower <= truth) & (truth <= upper)


def _measure(rng, **design):
    model = economy(rng, **design)
    run = partial(model.local_projections, "x", HORIZONS, reps=199, rng=rng, **QUIET)
    searched = run()
    known = run(at=[int(design.get("at", 0.5) * design.get("nobs", 300)) - 1])
    later = design.get("later", 1) * TRUTH
    return [
        searched.pvalue <= 0.05,
        known.pvalue <= 0.05,
        np.any(known.responses["difference"].abs() > 1.96 * known.bse["difference"]),
        _covers(known, "before", TRUTH).mean(),
        _covers(known, "after", later).mean(),
        _covers(known, "difference", later - TRUTH).all(),
        _covers(searched, "difference", later - TRUTH).all(),
        "predictable_shock" in searched.cautions,
    ]


def projections():
    columns = [
        "rejects",
        "at the date",
        "any horizon's own test",
        "band before",
        "band after",
        "difference",
        "difference, date sought",
        "predictable_shock",
    ]
    for name, design in DESIGNS.items():
        rates = averages(partial(_measure, **design), SAMPLES)
        yield {"design": name} | dict(zip(columns, 100 * rates, strict=True))
