"""The dynamic programme for the partition of least SSR."""

from .._common.types import Floats, Ints
from .jit import kernel
from .lanes import LANES, exceeds, first_lanes, load, maximum, store
from .segments import SSR


@kernel
def extend_partitions(tables: Floats, sweeps: Ints, gains: Floats, previous: Floats) -> None:
    """Append the segments of forward sweeps to the best partitions so far.

    ``gains[s, r, t]`` is minus the least SSR of r segments that cover ``:t`` in sample
    s, and ``previous`` where the last of them starts. Sweeps come by rising start, in
    one call or several, so memory need not hold all segments at once.
    """
    for s in range(len(tables)):
        for sweep in range(len(sweeps)):
            start = sweeps[sweep, 0]
            shortest = sweeps[sweep, 2]
            column = sweeps[sweep, 4]
            count = sweeps[sweep, 3] - shortest + 1
            for r in range(1, gains.shape[1]):
                before = gains[s, r - 1, start]
                if before < -1e300:
                    continue
                for offset in range(0, count, LANES):
                    at = (s, r, start + shortest + offset)
                    old = load(gains, at)
                    origin = load(previous, at)
                    new = before - load(tables, (s, SSR, column + offset))
                    new = first_lanes(count - offset, new, old)
                    store(gains, at, maximum(new, old))
                    store(previous, at, origin + exceeds(new, old) * (float(start) - origin))
