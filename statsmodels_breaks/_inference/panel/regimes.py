"""From the coefficients of a design with steps to those of the regimes."""

import numpy as np

from ..._common.types import Breakpoints, Flags, Floats
from ..engine.request.regimes import parameter_map
from .grid import Grid


def to_regimes(breaking: Flags, n_breaks: int) -> Floats:
    """Indexed by regime, regressor and the design's column."""
    width = len(breaking)
    step = np.eye(width)[:, breaking]
    has_passed = np.tri(n_breaks + 1, n_breaks, -1)
    return np.array([np.hstack([np.eye(width), np.kron(own, step)]) for own in has_passed])


def to_parameters(grid: Grid, points: Breakpoints) -> Floats:
    """A row a parameter, in the user's origin of the regressors."""
    regressors = grid.regressors
    by_regime = to_regimes(regressors.breaking, len(points))
    constant = grid.sample.constant
    if constant is not None:
        by_regime[:, constant] -= np.einsum("j,rjc->rc", regressors.centres, by_regime)
    if grid.keeps_mean:
        means = regressors.means(points)
        means[constant] = 0.0
        by_regime[:, constant] -= means
    numbers = parameter_map(regressors.breaking, len(points) + 1)
    parameters = np.zeros((numbers.max() + 1, by_regime.shape[2]))
    parameters[numbers] = by_regime
    return parameters
