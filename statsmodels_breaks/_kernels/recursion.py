"""Bootstrap samples, generated as deviations from the observed one."""

import numpy as np

from .._common.types import Flags, Floats, Ints
from .jit import helper, kernel


@helper
def _sieve_deviations(
    sieve: Floats, mixing: Floats, innovations: Floats, weights: Floats, moved: Floats
) -> None:
    n_series, nobs = innovations.shape
    series = np.empty((nobs, n_series))
    for t in range(nobs):
        for i in range(n_series):
            value = (weights[t] - 1.0) * innovations[i, t]
            for lag in range(min(len(sieve), t)):
                for j in range(n_series):
                    value += sieve[lag, i, j] * series[t - lag - 1, j]
            series[t, i] = value
        for i in range(len(moved)):
            value = 0.0
            for j in range(n_series):
                value += mixing[t, i, j] * series[t, j]
            moved[i, t] = value


@helper
def _recur_with_feedback(
    lag_variables: Ints,
    lag_sources: Ints,
    responses: Floats,
    follows: Flags,
    transition: Floats,
    impact: Floats,
    moved: Floats,
    joined: Floats,
) -> None:
    """Turn the shocks in ``moved`` into deviations, and fill those of the ``joined`` columns."""
    n_lags = len(lag_variables)
    n_joined = len(transition)
    now = np.empty(n_lags + n_joined)
    for t in range(len(follows)):
        for j in range(n_lags):
            now[j] = moved[lag_variables[j], lag_sources[t, j]]
        for j in range(n_joined):
            if not follows[t]:
                joined[j, t] = 0.0
            now[n_lags + j] = joined[j, t]
        for j in range(n_joined):
            value = 0.0
            for i in range(len(moved)):
                value += impact[t, j, i] * moved[i, t]
            for m in range(len(now)):
                value += transition[j, m] * now[m]
            joined[j, t + 1] = value
        for i in range(len(moved)):
            value = moved[i, t]
            for m in range(len(now)):
                value += responses[t, i, m] * now[m]
            moved[i, t] = value


@kernel
def generate(
    observed: Floats,
    weights: Floats,
    shocks: Floats,
    sieve: Floats,
    mixing: Floats,
    moving_rows: Ints,
    lag_variables: Ints,
    lag_sources: Ints,
    responses: Floats,
    follows: Flags,
    transition: Floats,
    impact: Floats,
) -> Floats:
    """One sample for each row of ``weights``.

    The first rows of ``observed`` are y and x, and ``shocks`` their reduced-form
    residuals. Row ``moving_rows[j]`` repeats variable ``lag_variables[j]`` of
    observation ``lag_sources[t, j]`` (-1: none), and moves variable i by
    ``responses[t, i, j]``. Fixed regressors cancel from the deviations, so weights of
    one return the observed sample to the last bit, even from an explosive fit.

    Unless ``sieve`` is empty, ``shocks`` are the innovations of a VAR with those
    coefficients, whose series j moves variable i by ``mixing[t, i, j]``.

    The ``moving_rows`` after the lags have joined them. Where a period ``follows`` the one
    before, they answer to its moving rows by ``transition``, and to its shocks by ``impact[t]``.
    """
    n_rows, nobs = observed.shape
    n_variables = responses.shape[1]
    n_lags = len(lag_variables)
    samples = np.empty((len(weights), n_rows, nobs))
    # The spare last column stays zero and serves the source -1.
    moved = np.zeros((n_variables, nobs + 1))
    joined = np.zeros((len(transition), nobs + 1))
    for s in range(len(weights)):
        if len(sieve):
            _sieve_deviations(sieve, mixing, shocks, weights[s], moved)
        else:
            for i in range(n_variables):
                for t in range(nobs):
                    moved[i, t] = (weights[s, t] - 1.0) * shocks[i, t]
        if len(joined):
            _recur_with_feedback(
                lag_variables, lag_sources, responses, follows, transition, impact, moved, joined
            )
        for t in range(nobs if n_lags and not len(joined) else 0):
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
            row = moving_rows[j]
            variable = lag_variables[j]
            for t in range(nobs):
                samples[s, row, t] += moved[variable, lag_sources[t, j]]
        for j in range(len(joined)):
            for t in range(nobs):
                samples[s, moving_rows[n_lags + j], t] += joined[j, t]
    return samples
