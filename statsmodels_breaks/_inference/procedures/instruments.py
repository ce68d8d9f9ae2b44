"""Checks on the instruments."""

import numpy as np
from scipy import stats

from ..._common.linalg import projection
from ..engine.two_stage import RegimeFit


def hausman(fit: RegimeFit, dof: int | None) -> tuple[float, float, int]:
    sample, equations = fit.sample, fit.first.equations
    if not equations:
        raise ValueError("spec_hausman needs an endogenous regressor, and this model has none.")
    ols = sample.y - projection(sample.exog, sample.y)
    controls = np.column_stack([sample.exog, *(e.residuals for e in equations)])
    statistic = float(sample.nobs * np.sum(projection(controls, ols) ** 2) / (ols @ ols))
    dof = dof or len(equations)
    return statistic, float(stats.chi2.sf(statistic, dof)), dof
