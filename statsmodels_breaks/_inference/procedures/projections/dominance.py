"""Whether a few large shocks carry the response on one side of the date."""

import numpy as np

from ...._common.types import Floats

# Normal shocks give a third of their periods, and a rare dummy about its number of ones.
_FEWEST_EFFECTIVE = 6


def dominant_shocks(shocks: Floats, point: int) -> tuple[int, ...]:
    """The rows that hold half of their side's variance, where it has few effective shocks."""
    rows: list[int] = []
    for side in np.split(np.arange(len(shocks)), [point]):
        shares = shocks[side] ** 2 / np.sum(shocks[side] ** 2)
        if np.sum(shares**2) > 1 / _FEWEST_EFFECTIVE:
            order = np.argsort(-shares)
            count = 1 + np.searchsorted(np.cumsum(shares[order]), 0.5)
            rows += side[order[:count]].tolist()
    return tuple(sorted(rows))
