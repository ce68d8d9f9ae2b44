"""The sums of the scores' outer products, for each kind of standard error."""

from typing import Literal, get_args

import numpy as np

from ..._common.types import Floats
from ..engine.fit.covariance import long_run
from ..engine.request.options import default_maxlags
from .algebra import cross
from .grid import Grid

PanelCovType = Literal["cluster", "HC0", "driscoll-kraay"]
COV_TYPES = get_args(PanelCovType)


def meat(grid: Grid, columns: Floats, residuals: Floats, cov_type: PanelCovType) -> Floats:
    """With its small-sample factor."""
    sample = grid.sample
    if cov_type == "cluster":
        sums = grid.by_cluster(np.einsum("cit,it->ic", columns, residuals))
        return sums.T @ sums * len(sums) / (len(sums) - 1)
    if cov_type == "HC0":  # without the factor, two periods would halve the variance
        scores = columns * residuals
        return cross(scores, scores) * sample.nobs / (sample.nobs - grid.effects.count)
    maxlags = default_maxlags(sample.n_periods)
    steps = np.minimum(np.diff(sample.outline.periods), maxlags + 1)  # no lag bridges a gap
    places = np.append(0, np.cumsum(steps))
    sums = np.zeros((places[-1] + 1, len(columns)))
    sums[places] = np.einsum("cit,it->tc", columns, residuals)
    return long_run(sums, maxlags) * sample.n_periods / (sample.n_periods - 1)


def freedom_of(grid: Grid, cov_type: PanelCovType, n_coefficients: int) -> int:
    """Of the t distribution."""
    if cov_type == "HC0":
        return grid.freedom(n_coefficients)
    return (grid.n_clusters if cov_type == "cluster" else grid.sample.n_periods) - 1
