"""The limit of the sup-Wald statistic, on simulated Brownian motions."""

import numpy as np

from .._common.types import Floats
from .jit import kernel
from .lanes import load, maximum, splat, store, workspace


@kernel
def limit_suprema(walks: Floats, k: int, shortest: int) -> Floats:
    """The largest sum of |increment| ** 2 / length over k + 1 segments, less its null.

    ``walks`` is indexed by (step, dimension, lane), starts at zero, and holds one
    random walk in each lane.
    """
    steps, d = len(walks) - 1, walks.shape[1]
    best = workspace(steps + 1, k + 2)
    for t in range(steps + 1):
        for r in range(k + 2):
            store(best, (t, r), splat(0.0 if t == r == 0 else -np.inf))
    for end in range(shortest, steps + 1):
        fewest = k + 1 if end == steps else max(1, k + 1 - (steps - end) // shortest)
        for start in range(end - shortest + 1):
            most = min(k + 1 if end == steps else k, start // shortest + 1)
            if most < fewest or 0 < start < shortest:
                continue
            gain = splat(0.0)
            for i in range(d):
                increment = load(walks, (end, i)) - load(walks, (start, i))
                gain += increment * increment
            gain *= 1.0 / (end - start)
            for r in range(fewest, most + 1):
                extended = load(best, (start, r - 1)) + gain
                store(best, (end, r), maximum(extended, load(best, (end, r))))
    supremum = load(best, (steps, k + 1))
    for i in range(d):
        supremum -= load(walks, (steps, i)) * load(walks, (steps, i)) * (1.0 / steps)
    store(best, (0, 0), supremum)
    return best[0, 0]
