"""Functions of a fit's coefficients, with their standard errors."""

from collections.abc import Callable

import numpy as np

from ..._common.types import Floats, Ints

_STEP = 1e-4  # in standard errors


def changes_at_breaks(params: Floats, cov: Floats, numbers: Ints) -> tuple[Floats, Floats]:
    """For each break, and each column of parameter numbers by regime."""
    before, after = numbers[:-1].ravel(), numbers[1:].ravel()
    variances = cov[before, before] + cov[after, after] - 2 * cov[before, after]
    return params[after] - params[before], np.sqrt(np.maximum(variances, 0.0))


def delta_method(
    function: Callable[[Floats], float], params: Floats, cov: Floats
) -> tuple[float, float]:
    steps = _STEP * np.maximum(np.sqrt(np.diag(cov)), 1e-4 * np.abs(params))
    slopes = np.array(
        [
            (function(params + move) - function(params - move)) / (2 * step) if step else 0.0
            for move, step in zip(np.diag(steps), steps, strict=True)
        ]
    )
    return function(params), float(np.sqrt(np.maximum(slopes @ cov @ slopes, 0.0)))
