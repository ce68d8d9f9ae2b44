"""The limit of the Wald statistic, on simulated Brownian motions.

``steps`` are indexed by (step, dimension, lane), and make one random walk in each lane. On
their bridge, a partition's statistic is the sum of |increment| ** 2 / length over its segments.
"""

import numpy as np

from .._common.types import Floats
from .jit import helper, kernel
from .lanes import LANES, lane, load, maximum, splat, store, workspace

_TILE = 4  # ends at a time, which share the loads of each start


@helper
def _bridge(steps: Floats) -> Floats:
    """Indexed by step and dimension, with its squared length as one more dimension."""
    n = len(steps)
    d = steps.shape[1]
    bridge = workspace(n + _TILE + 1, d + 1)
    for t in range(n):
        for i in range(d):
            store(bridge, (t + 1, i), load(bridge, (t, i)) + load(steps, (t, i)))
    for t in range(1, n + 1):
        square = splat(0.0)
        for i in range(d):
            value = load(bridge, (t, i)) - load(bridge, (n, i)) * (t / n)
            store(bridge, (t, i), value)
            square += value * value
        store(bridge, (t, d), square)
    return bridge


@kernel
def limit_paths(steps: Floats, shortest: int) -> Floats:
    """The statistic of one break, by date and lane."""
    n = len(steps)
    d = steps.shape[1]
    bridge = _bridge(steps)
    paths = np.empty((n - 2 * shortest + 1, LANES))
    for t in range(shortest, n - shortest + 1):
        store(paths, (t - shortest, 0), load(bridge, (t, d)) * (n / (t * (n - t))))
    return paths


@helper
def _extend(
    bridge: Floats,
    before: Floats,
    after: Floats,
    first: int,
    last: int,
    shortest: int,
    inverses: Floats,
) -> None:
    """The best partitions with one more segment, for the ends from ``first`` to ``last``.

    ``inverses`` holds -2 / length, which turns x'y - (x'x + y'y) / 2 into a segment's gain.
    """
    d = bridge.shape[1] - 1
    for end in range(first, last + 1, _TILE):
        best0 = best1 = best2 = best3 = splat(-np.inf)
        own0 = -0.5 * load(bridge, (end, d))
        own1 = -0.5 * load(bridge, (end + 1, d))
        own2 = -0.5 * load(bridge, (end + 2, d))
        own3 = -0.5 * load(bridge, (end + 3, d))
        for start in range(first - shortest, end - shortest + _TILE):
            other = -0.5 * load(bridge, (start, d))
            sum0 = own0 + other
            sum1 = own1 + other
            sum2 = own2 + other
            sum3 = own3 + other
            for i in range(d):
                other = load(bridge, (start, i))
                sum0 += other * load(bridge, (end, i))
                sum1 += other * load(bridge, (end + 1, i))
                sum2 += other * load(bridge, (end + 2, i))
                sum3 += other * load(bridge, (end + 3, i))
            other = load(before, (0, start))
            length = np.uintp(end - start + _TILE)
            best0 = maximum(other + sum0 * inverses[length], best0)
            best1 = maximum(other + sum1 * inverses[length + np.uintp(1)], best1)
            best2 = maximum(other + sum2 * inverses[length + np.uintp(2)], best2)
            best3 = maximum(other + sum3 * inverses[length + np.uintp(3)], best3)
        store(after, (0, end), best0)
        store(after, (0, end + 1), best1)
        store(after, (0, end + 2), best2)
        store(after, (0, end + 3), best3)


@kernel
def limit_suprema(steps: Floats, fewest: int, most: int, shortest: int) -> Floats:
    """The largest statistic over all partitions, by lane and by count of breaks."""
    n = len(steps)
    d = steps.shape[1]
    bridge = _bridge(steps)
    inverses = np.full(n + 3 * _TILE, np.nan)  # NaN never wins, so it rules out short segments
    for length in range(shortest, n + 1):
        inverses[length + _TILE] = -2.0 / length
    before = workspace(np.intp(1), n + _TILE)
    after = workspace(np.intp(1), n + _TILE)
    for t in range(shortest, n):
        store(before, (0, t), load(bridge, (t, d)) * (1.0 / t))
    suprema = np.empty((LANES, most - fewest + 1))
    for k in range(1, most + 1):
        first = k * shortest
        last = n - shortest * max(fewest - k + 1, 1)
        if k > 1:
            _extend(bridge, before, after, first, last, shortest, inverses)
            before, after = after, before
        if k >= fewest:
            best = splat(-np.inf)
            for t in range(first, last + 1):
                best = maximum(load(before, (0, t)) + load(bridge, (t, d)) * (1.0 / (n - t)), best)
            for i in range(LANES):
                suprema[i, k - fewest] = lane(best, i)
    return suprema
