"""The periods that a named outlier spoils, since their lags hold its value."""

import re

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._common.sample import Sample
from ..._common.types import Flags, Floats, Ints
from ..engine.fit.two_stage import fit_first_stage, fit_regimes
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS
from .outliers import FAR_OUT, Outliers, can_be_fitted, equations_of, is_predicted

_READS_THE_PAST = re.compile(r"\b(lag|diff|shift|pct_change)\(")
# A spike is measured against the median of so many periods, and may echo for so many.
_NEIGHBOURHOOD = 9
_LONGEST_ECHO = 13


def _holding_as_a_lag(sample: Sample, rows: Ints) -> Ints:
    holds = [np.isin(lag.sources, rows) for lag in sample.lags]
    return np.flatnonzero(np.any(holds, axis=0))


def _mispredicted(sample: Sample, named: Ints) -> Ints:
    """The named rows that some equation misses, once it is fitted without them and their lags."""
    kept = np.setdiff1d(np.arange(sample.nobs), [*named, *_holding_as_a_lag(sample, named)])
    if not sample.lags or len(kept) < FEWEST_OBSERVATIONS or not can_be_fitted(sample.take(kept)):
        return named[:0]
    is_ordinary = np.ones(sample.nobs, bool)
    for equation in equations_of(sample):
        rest = equation.take(kept)
        fit = fit_regimes(rest, fit_first_stage(rest, ((),) * len(rest.endogenous)), ())
        is_ordinary &= is_predicted(equation, fit, kept)
    return named[~is_ordinary[named]]


def _spikes(columns: Floats) -> Flags:
    windows = pd.DataFrame(columns).rolling(_NEIGHBOURHOOD, center=True, min_periods=1)
    sizes = np.abs(columns - windows.median().to_numpy())
    scales = np.median(np.abs(np.diff(columns, axis=0)), axis=0) / ndtri(0.75)
    return np.asarray((sizes > FAR_OUT * scales) & (scales > 0))


def _repeating_a_spike(sample: Sample, named: Ints) -> Ints:
    """For any other lag, as of a regressor or in a difference: a spike soon after a named one."""
    names = (sample.y_name, *sample.exog_names, *sample.instrument_names)
    columns = np.column_stack([sample.y, sample.exog, sample.instrument])
    is_spike = _spikes(columns)
    reads_the_past = np.array([bool(_READS_THE_PAST.search(name)) for name in names])
    is_echo = np.zeros(sample.nobs, bool)
    for row in named[is_spike[named].any(axis=1)]:
        distances = sample.periods - sample.periods[row]
        later = np.flatnonzero((distances > 0) & (distances <= _LONGEST_ECHO))
        repeats = np.isin(columns[later], columns[row, is_spike[row]])
        is_echo[later] |= np.any(is_spike[later] & (reads_the_past | repeats), axis=1)
    return np.flatnonzero(is_echo)


def with_their_echoes(sample: Sample, named: Ints) -> Outliers:
    """A named value that is far out would stay in as a lag, so the rows that hold it go too."""
    if len(named) == 0:
        return Outliers(named, named)
    of_lags = _holding_as_a_lag(sample, _mispredicted(sample, named))
    echoes = np.setdiff1d(np.union1d(of_lags, _repeating_a_spike(sample, named)), named)
    return Outliers(np.union1d(named, echoes), named[:0], echoes=tuple(echoes.tolist()))
