"""Whether differences would estimate the same slopes as the model that the user wrote.

They do only if the errors are unrelated to the regressors' past and future. Where y answers
slowly, they give the first period's effect.
"""

import numpy as np

from ...._common.linalg import collinear_columns
from ...._common.sample import Sample
from ...._common.types import Floats
from ...engine.fit.covariance import Covariance, covariance
from ...engine.fit.differences import differenced
from ...engine.fit.two_stage import fit_first_stage, fit_regimes
from ...engine.request.options import default_maxlags
from ...engine.request.trend import columns_of_time
from .overlap import overlaps
from .roots import autocorrelation, is_near_unity

# In standard errors: between the slopes in both forms, and of a lagged level in differences.
_SLOPES_APART = 2.5
_LEVEL_MATTERS = 4.0
_PLAIN_CORRELATION = 0.3


def _ols(sample: Sample) -> tuple[Floats, Floats]:
    """The coefficients without breaks, and their HAC standard errors."""
    fit = fit_regimes(sample, fit_first_stage(sample, ()), ())
    cov = covariance(fit, Covariance("HAC", default_maxlags(sample.nobs)))
    return fit.second.params, np.sqrt(np.abs(np.diag(cov)))


def _random_regressors(sample: Sample) -> list[int]:
    """All but the constant, the functions of time, and dummies that switch once or twice."""
    switches = np.count_nonzero(np.diff(sample.exog, axis=0), axis=0)
    return [c for c in np.flatnonzero(switches > 2).tolist() if c not in columns_of_time(sample)]


def _wanders(values: Floats) -> bool:
    return is_near_unity(autocorrelation(values - values.mean()), len(values))


def _lagged_level_matters(changes: Sample, level: Floats) -> bool:
    columns = np.column_stack([changes.exog, level])
    if collinear_columns(columns):
        return False
    names = (*changes.exog_names, "the lagged level")
    params, errors = _ols(changes.by_ols(changes.y, changes.y_name, columns, names))
    return bool(abs(params[-1]) > _LEVEL_MATTERS * errors[-1])


def _shocks_drop_out(changes: Floats) -> bool:
    """In a sum over h periods each shock leaves again, so the changes correlate at -1/2 at lag h.

    A season's changes correlate too, but positively at some later lag.
    """
    nobs = len(changes)
    centred = changes - changes.mean()
    spectrum = np.abs(np.fft.rfft(centred, 2 * nobs)) ** 2
    correlations = np.fft.irfft(spectrum)[: nobs // 2] / (centred @ centred)
    if nobs // 4 <= 2:
        return False
    lag = 2 + int(correlations[2 : nobs // 4].argmin())
    chance = np.sqrt((2 * np.sum(correlations[:lag] ** 2) - 1) / nobs)  # Bartlett's formula
    stands_out = correlations[lag] < -max(_PLAIN_CORRELATION, _LEVEL_MATTERS * chance)
    return bool(stands_out and correlations[lag:].max() < _PLAIN_CORRELATION)


def answers_slowly(sample: Sample) -> bool:
    """By the formula or else by the data. With instruments, it is y's answer to those."""
    if overlaps(sample):
        return True
    if sample.endogenous:
        sample = sample.by_ols(sample.y, sample.y_name, sample.instrument, sample.instrument_names)
    changes = differenced(sample)
    if changes.nobs <= len(sample.exog_names) + 1 or collinear_columns(changes.exog):
        return False
    params, errors = _ols(sample)
    change_params, change_errors = _ols(changes)
    if _shocks_drop_out(changes.y - changes.exog @ change_params):
        return True
    earlier_rows = np.flatnonzero(sample.follows) - 1
    for column in _random_regressors(sample):
        values = sample.exog[:, column]
        own = changes.exog_names.index(sample.exog_names[column])
        distance = abs(params[column] - change_params[own])
        are_apart = distance > _SLOPES_APART * np.hypot(errors[column], change_errors[own])
        if are_apart and not _wanders(values):
            return True
        if _lagged_level_matters(changes, values[earlier_rows]):
            return True
    return False
