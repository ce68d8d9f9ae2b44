"""Bootstrap samples, generated as deviations from the observed one."""

import numpy as np

from .._typing import Floats, Ints
from .jit import kernel


@kernel
def generate(
    observed: Floats,
    shocks: Floats,
    weights: Floats,
    lag_rows: Ints,
    lag_variables: Ints,
    lag_sources: Ints,
    responses: Floats,
) -> Floats:
    """One sample for each row of ``weights``.

    The first rows of ``observed`` are y and x, and ``shocks`` their reduced-form
    residuals. Row ``lag_rows[j]`` repeats variable ``lag_variables[j]`` of
    observation ``lag_sources[t, j]`` (-1: none), and moves variable i by
    ``responses[t, i, j]``. Fixed regressors cancel from the deviations, so weights of
    one return the observed sample to the last bit, even from an explosive fit.
    """
    n_rows, nobs = observed.shape
    n_variables, n_lags = len(shocks), len(lag_rows)
    samples = np.empty((len(weights), n_rows, nobs))
    # The spare last column stays zero and serves the source -1.
    moved = np.zeros((n_variables, nobs + 1))
    for s in range(len(weights)):
        for i in range(n_variables):
            for t in range(nobs):
                moved[i, t] = (weights[s, t] - 1.0) * shocks[i, t]
        for t in range(nobs if n_lags else 0):
            for j in range(n_lags):
                lagged = moved[lag_variables[j], lag_sources[t, j]]
                for i in range(n_variables):
                    moved[i, t] += responses[t, i, j] * lagged
        for i in range(n_rows):
            for t in range(nobs):
                samples[s, i, t] = observed[i, t]
        for i in range(n_variables):
            for t in range(nobs):
                samples[s, i, t] += moved[i, t]
        for j in range(n_lags):
            row, variable = lag_rows[j], lag_variables[j]
            for t in range(nobs):
                samples[s, row, t] += moved[variable, lag_sources[t, j]]
    return samples
