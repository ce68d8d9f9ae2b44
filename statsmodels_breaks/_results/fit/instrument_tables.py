"""The user's labels on what a fit says about its instruments."""

import numpy as np
import pandas as pd

from ..._common.sample import Sample
from ..._inference.engine.fit.two_stage import RegimeFit
from ..._inference.procedures.estimates import Estimates
from ..._inference.procedures.instruments import InstrumentChecks


def strength_table(
    sample: Sample, estimates: Estimates, checks: InstrumentChecks | None
) -> pd.DataFrame:
    rows = [
        (name, sample.index[start], sample.index[stop - 1], stop - start, r_squared, f)
        for name, start, stop, r_squared, f in estimates.strength
    ]
    columns = ["regressor", "start", "end", "nobs", "partial_rsquared", "fvalue"]
    table = pd.DataFrame(rows, columns=columns)
    for name in ("effective_f", "conditional_f"):
        table[name] = [getattr(own, name) for own in checks.by_first_stage] if checks else np.nan
    return table


def first_stage_table(fit: RegimeFit) -> pd.DataFrame:
    rows = {
        (name, regime): equation.coefficients[start]
        for name, equation in zip(fit.sample.endogenous_names, fit.first.equations, strict=True)
        for regime, start in enumerate((0, *equation.breakpoints), 1)
    }
    index = pd.MultiIndex.from_tuples(list(rows), names=["regressor", "regime"])
    return pd.DataFrame(list(rows.values()), index, list(fit.sample.instrument_names))


def tests_table(checks: InstrumentChecks, regimes: pd.Index) -> pd.DataFrame:
    columns = ["j_stat", "j_pvalue", "endogeneity_stat", "endogeneity_pvalue"]
    figures = checks.tests if len(checks.tests) else np.nan
    return pd.DataFrame(figures, regimes, columns, copy=True)
