"""How persistent a series is."""

from ...._common.types import Floats
from ...engine.draws.sieve import fit_sieve

# Errors with a larger root than this swing so slowly that they can pass for breaks.
PERSISTENT = 0.5
# A random walk about a trend leaves T (1 - root) below this in about 97% of samples.
_NEAR_UNITY = 25


def is_near_unity(root: float, nobs: int) -> bool:
    """Whether an estimated root cannot be told from one."""
    return root > PERSISTENT and nobs * (1 - root) < _NEAR_UNITY


def autocorrelation(series: Floats) -> float:
    return float(series[1:] @ series[:-1] / (series[:-1] @ series[:-1]))


def largest_root(residuals: Floats) -> float:
    return fit_sieve(residuals[:, None], None).persistence.root
