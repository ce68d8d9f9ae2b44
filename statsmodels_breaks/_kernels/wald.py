"""Wald statistics of partitions, from a table of segments."""

import numpy as np

from .._common.types import Floats
from .jit import helper, kernel
from .lanes import LANES, flip, load, splat, store, workspace
from .segments import ROOT, SINGULAR
from .triangles import absorb

ONE = 0
FORWARD = 1
BACKWARD = -1


@helper
def unpack(table: Floats, column: int, direction: int, root: Floats) -> None:
    """Fill the lanes with the segments from ``column`` on, back from it, or it alone."""
    row = ROOT
    for i in range(len(root)):
        for j in range(i, len(root) + 1):
            if direction == FORWARD:
                value = load(table, (row, column))
            elif direction == BACKWARD:  # may reach into the row above, which exists
                value = flip(load(table, (row, column - LANES + 1)))
            else:
                value = splat(table[row, column])
            store(root, (i, j), value)
            row += 1


@kernel
def split_walds(tables: Floats, d: int, count: int) -> Floats:
    """The two-segment statistic at each of ``count`` splits.

    The first segments fill the first ``count`` columns and the second ones the next,
    both by growing length. NaN marks a split with two singular covariances.
    """
    paths = np.empty((len(tables), count + LANES))
    left = workspace(d, d + 1)
    right = workspace(d, d + 1)
    for sample in range(len(tables)):
        table = tables[sample]
        last = 2 * count - 1
        for split in range(0, count, LANES):
            unpack(table, split, np.intp(FORWARD), left)
            unpack(table, last - split, np.intp(BACKWARD), right)
            store(paths, (sample, split), absorb(left, right))
        for split in range(count):
            if table[SINGULAR, split] + table[SINGULAR, last - split] > 1.0:
                paths[sample, split] = np.nan
    return paths[:, :count]
