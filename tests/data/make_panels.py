"""Write panels.json: linearmodels' fits on split regressors, with no small-sample factor."""

import json

import linearmodels
import numpy as np
import pandas as pd
from linearmodels import IV2SLS, PanelOLS
from scipy.linalg import orth

from ..datasets import DATA
from ..panel.literal import dummies_of
from ..panel.peer_cases import CASES, DATES, peer_frame

FRAME = peer_frame()
REGIME = 1 + np.searchsorted(DATES, FRAME["year"])
LAGS = 2


def split(*names):
    columns = FRAME.assign(Intercept=1.0)
    return pd.DataFrame({f"{n}[{r}]": columns[n] * (REGIME == r) for r in (1, 2, 3) for n in names})


def by_panel_ols(case):
    index = pd.MultiIndex.from_frame(FRAME[["firm", "year"]])
    frame = FRAME.set_axis(index)
    constant = [] if "time" in case.effects else ["Intercept"]
    model = PanelOLS(
        frame["y"],
        split(*constant, "x", "w").set_axis(index),
        weights=frame[case.weights] if case.weights else None,
        entity_effects="entity" in case.effects,
        time_effects="time" in case.effects,
    )
    options = {
        "cluster": {"cov_type": "clustered", "cluster_entity": True},
        "region": {"cov_type": "clustered", "clusters": frame["region"]},
        "HC0": {"cov_type": "robust"},
        "driscoll-kraay": {"cov_type": "kernel", "bandwidth": LAGS},
    }
    fit = model.fit(debiased=False, auto_df=False, count_effects=False, **options[case.errors])
    return fit.params, fit.std_errors


def with_dummies(case):
    """The constants are left out of the comparison, since the dummies set their level."""
    constants = [] if "time" in case.effects else [split("Intercept").to_numpy()]
    held = orth(np.hstack([dummies_of(FRAME, case.effects, case.weights), *constants]), 1e-11)
    exog = pd.concat([split("w"), pd.DataFrame(held).add_prefix("effect")], axis=1)
    weights = FRAME[case.weights] if case.weights else None
    if case.iv:
        model = IV2SLS(FRAME["y"], exog, split("x"), split("z1", "z2"), weights=weights)
    else:
        model = IV2SLS(FRAME["y"], exog.join(split("x")), None, None, weights=weights)

    def cov_by(groups):
        return model.fit(cov_type="clustered", clusters=groups).cov

    if case.errors == "driscoll-kraay":
        # IV2SLS lacks it. Bartlett's weights are the mean over all cuts into blocks of periods.
        cuts = [(FRAME["year"] + offset) // (LAGS + 1) for offset in range(LAGS + 1)]
        cov = sum(map(cov_by, cuts)) / len(cuts)
    elif case.errors == "HC0":
        cov = model.fit(cov_type="robust").cov
    else:
        cov = cov_by(FRAME["firm" if case.errors == "cluster" else "region"])
    names = list(split("x", "w"))
    return model.fit().params[names], pd.Series(np.diag(cov), cov.index)[names] ** 0.5


def figures(case):
    is_plain = not case.iv and set(case.effects) <= {"entity", "time"}
    params, errors = by_panel_ols(case) if is_plain else with_dummies(case)
    return {name: [params[name], errors[name]] for name in params.index}


if __name__ == "__main__":
    found = {"linearmodels": linearmodels.__version__} | {str(c): figures(c) for c in CASES}
    (DATA / "panels.json").write_text(json.dumps(found) + "\n")
