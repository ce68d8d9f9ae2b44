"""Write other programs' local projections of US unemployment on the interest rate."""

import json

import linearmodels
import pandas as pd
import tsecon
from linearmodels import IV2SLS

from ..datasets import DATA, macrodata

HORIZONS = 8
DATE = "1984Q1"


def by_linearmodels(data, horizon, rows):
    """With two instruments, so that each side's own first stage matters."""
    columns = {"ahead": data["unemp"].shift(-horizon), "const": 1.0}
    columns |= {f"{name}_1": data[name].shift() for name in ("unemp", "tbilrate")}
    frame = data.assign(**columns)[rows].dropna()
    controls = frame[["const", "unemp_1", "tbilrate_1"]]
    fit = IV2SLS(frame["ahead"], controls, frame["tbilrate"], frame[["infl", "realint"]]).fit()
    return fit.params["tbilrate"]


if __name__ == "__main__":
    data = macrodata()
    data["realint"] = data["realint"].clip(lower=0)  # or the two would add up to the rate
    is_late = pd.Series(data.index > DATE, data.index)
    sides = {"whole sample": is_late | True, "before": ~is_late, "after": is_late}
    saved = {"linearmodels": linearmodels.__version__, "tsecon": tsecon.__version__}
    saved["sides"] = {
        name: [by_linearmodels(data, h, rows) for h in range(HORIZONS + 1)]
        for name, rows in sides.items()
    }
    series = [data[name].to_numpy() for name in ("unemp", "tbilrate", "infl")]
    for cumulative in (False, True, "both"):
        theirs = tsecon.lp_iv(*series, horizons=HORIZONS, n_lag_controls=2, cumulative=cumulative)
        saved[f"lp_iv, {cumulative}"] = list(theirs["irf"])
    (DATA / "projections.json").write_text(json.dumps(saved) + "\n")
