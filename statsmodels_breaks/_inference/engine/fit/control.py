"""The two OLS regressions that date the breaks of an instrumented equation."""

from dataclasses import replace

import numpy as np

from ...._common.linalg import independent_columns, projection
from ...._common.sample import Sample
from .two_stage import RegimeFit

# A change in the endogeneity misleads the sharp regression, so its date must lie in the
# valid one's set at this level.
GUARD_LEVEL = 0.01


def dating_regressions(null: RegimeFit) -> tuple[Sample, Sample]:
    """From an IV fit without breaks: a valid regression, and a sharp one.

    The valid one has the fitted regressors, and y without the first stage's errors. The sharp one
    has the observed regressors, and y without the part of its error that those errors explain
    (Perron and Yamamoto, 2015). It may date a break, but must not decide whether there is one.
    """
    ols, fitted, errors = null.sample.without_instruments(), null.first.fitted, null.first.residuals
    valid_y = np.sum(fitted * null.second.coefficients, axis=1) + null.residuals
    explained = projection(errors[:, independent_columns(errors)], null.residuals)
    valid = replace(ols, y=valid_y, exog=fitted, instrument=fitted)
    return valid, replace(ols, y=ols.y - explained)
