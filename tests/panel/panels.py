"""Simulated panels for the tests."""

import numpy as np
import pandas as pd

from statsmodels_breaks import PanelBreakModel

OLS = "y ~ x + w"
IV = "y ~ w + [x ~ z1 + z2]"
RUN = {"reps": 99, "rng": 0, "n_jobs": 1}


def long_frame(entities=24, periods=10, *, absent=0.0, change=0.0, after=2004, seed=0):
    """Years count from 2000. The slope of x changes ``after`` a year."""
    rng = np.random.default_rng(seed)
    firm, year = np.indices((entities, periods))
    z1, z2, w, u, v = rng.standard_normal((5, entities, periods))
    effect = rng.standard_normal((entities, 1))
    x = 3 + z1 + z2 + 0.5 * u + v + effect + rng.standard_normal(periods)
    slope = 1 + change * (2000 + year > after)
    columns = {
        "firm": firm,
        "year": 2000 + year,
        "y": 2 + slope * x + w + effect + u,
        "x": x,
        "w": w + effect - 2,
        "z1": z1 + 5,
        "z2": z2,
        "size": np.exp(0.5 * rng.standard_normal((entities, periods))),
        "region": firm // 2,
    }
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return frame[rng.random(len(frame)) >= absent].reset_index(drop=True)


def model_of(frame, formula=OLS, **options):
    return PanelBreakModel.from_formula(formula, frame, entity="firm", time="year", **options)
