"""The wild bootstrap's weights: mean zero and variance one."""

from collections.abc import Callable

import numpy as np

from .._typing import Floats
from .options import Options

_ROOT_5 = np.sqrt(5.0)
_WEBB = np.sqrt([1.5, 1.0, 0.5, 0.5, 1.0, 1.5]) * [-1, -1, -1, 1, 1, 1]


def _independent(law: str, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
    # Each law takes whole numbers from the stream, so the batch size does not matter.
    if law == "normal":
        return generator.standard_normal(shape)
    uniform = generator.random(shape)
    if law == "rademacher":
        return np.copysign(1.0, uniform - 0.5)
    if law == "mammen":
        low = uniform < (_ROOT_5 + 1) / (2 * _ROOT_5)
        return np.where(low, (1 - _ROOT_5) / 2, (1 + _ROOT_5) / 2)
    return _WEBB[(6 * uniform).astype(np.intp)]


def weight_source(options: Options, nobs: int, stream: tuple[int, ...]) -> Callable[[int], Floats]:
    """A function that gives the next so many rows of weights."""
    generator = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=stream))
    window, used = options.window, 0

    def take(rows: int) -> Floats:
        nonlocal used
        used += rows
        if options.given_weights is not None:
            return options.given_weights[used - rows : used]
        draws = _independent(options.law, generator, (rows, nobs + window - 1))
        if window == 1:
            return draws
        sums = np.cumsum(np.pad(draws, ((0, 0), (1, 0))), axis=1)
        return (sums[:, window:] - sums[:, :-window]) / np.sqrt(window)

    return take
