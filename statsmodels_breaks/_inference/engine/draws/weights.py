"""The laws of the wild weights."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from ...._common.types import Floats
from ..request.options import Options

_ROOT_5 = np.sqrt(5.0)
_WEBB = np.sqrt([1.5, 1.0, 0.5, 0.5, 1.0, 1.5]) * [-1, -1, -1, 1, 1, 1]


def _quantiles(law: str, uniform: Floats) -> Floats:
    if law == "rademacher":
        return np.copysign(1.0, uniform - 0.5)
    if law == "mammen":
        low = uniform < (_ROOT_5 + 1) / (2 * _ROOT_5)
        return np.where(low, (1 - _ROOT_5) / 2, (1 + _ROOT_5) / 2)
    return _WEBB[np.minimum(6 * uniform, 5).astype(np.intp)]


def _draw(law: str, window: int, generator: np.random.Generator, rows: int, nobs: int) -> Floats:
    """Row by row from the stream, so that the size of a batch does not matter.

    Dependent weights are moving sums of normals, mapped to the law's quantiles. The sums
    themselves stay large or small for a whole window, which makes the draws' statistics
    too small; their signs, the default, do not.
    """
    if window == 1 and law != "normal":
        return _quantiles(law, generator.random((rows, nobs)))
    normals = generator.standard_normal((rows, nobs + window - 1))
    if window > 1:
        sums = np.cumsum(np.pad(normals, ((0, 0), (1, 0))), axis=1)
        normals = (sums[:, window:] - sums[:, :-window]) / np.sqrt(window)
    return normals if law == "normal" else _quantiles(law, ndtr(normals))


def weight_source(
    options: Options, nobs: int, stream: tuple[int, ...]
) -> Callable[[range], Floats]:
    """A function that gives the next draws' weights, of mean zero and variance one."""
    given = options.given_weights
    if given is not None:
        return lambda draws: given[draws.start : draws.stop]
    generator = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=stream))
    return lambda draws: _draw(options.law, options.window, generator, len(draws), nobs)
