"""Branch and bound for the largest Wald statistic over partitions.

A partition's statistic is the minimum over c of the sum of its segments' costs
|K (b - c)| ** 2. At any fixed c, a dynamic programme over those costs therefore bounds
the statistic of every completion of a partial partition.

``reach[t]`` describes the segments that start at t: the first and the last end
allowed short of the sample's, the table's column for the end 0 (so that adding an end
gives its column), and the column of the segment that runs to the sample's end, or -1.
"""

import numpy as np

from .._common.types import Floats, Ints
from .jit import helper, kernel
from .lanes import LANES, first_lanes, lane, largest, load, maximum, splat, store, workspace
from .segments import ROOT
from .triangles import absorb
from .wald import BACKWARD, FORWARD, ONE, unpack

FIRST_END = 0
LAST_END = 1
COLUMN = 2
FINAL_COLUMN = 3
# Bounds and statistics carry rounding error; without slack, ties are all visited.
SLACK = 1.0 + 1e-11


@helper
def _fill_costs(table: Floats, start: int, stop: int, centre: Floats, costs: Floats) -> None:
    d = len(centre)
    for column in range(start, stop, LANES):
        cost = load(costs, (1, column))
        row = ROOT
        for i in range(d):
            gap = load(table, (row + d - i, column))
            for j in range(i, d):
                gap -= centre[j] * load(table, (row + j - i, column))
            cost += gap * gap
            row += d - i + 1
        store(costs, (0, column), cost)


@kernel
def bound_completions(
    table: Floats, reach: Ints, centre: Floats, costs: Floats, rest: Floats
) -> None:
    """Set ``rest[r, t]``, the greatest cost of covering ``t:`` with r more breaks.

    ``costs[0]`` receives the costs at ``centre`` plus ``costs[1]``, which is minus
    infinity for the segments that are ruled out.
    """
    lowest = table.shape[1]
    highest = 0
    for t in range(len(reach)):
        if reach[t, FINAL_COLUMN] >= 0:
            lowest = min(lowest, reach[t, FINAL_COLUMN])
            highest = max(highest, reach[t, FINAL_COLUMN])
    _fill_costs(table, lowest, highest + 1, centre, costs)
    for t in range(len(reach) - 1, -1, -1):
        first = reach[t, FIRST_END]
        stop = reach[t, LAST_END] + 1
        column = reach[t, COLUMN]
        final = reach[t, FINAL_COLUMN]
        rest[0, t] = costs[0, final] if final >= 0 else -np.inf
        _fill_costs(table, column + first, column + stop, centre, costs)
        for r in range(1, len(rest)):
            best = splat(-np.inf)
            for end in range(first, stop, LANES):
                value = load(costs, (0, column + end)) + load(rest, (r - 1, end))
                best = maximum(first_lanes(stop - end, value, best), best)
            rest[r, t] = largest(best)


@kernel
def costliest_partition(
    reach: Ints, costs: Floats, rest: Floats, breaks: Ints, columns: Ints
) -> None:
    """Write the partition that attains the bound, and the columns of its segments."""
    start = 0
    k = len(breaks)
    for i in range(k):
        best = -np.inf
        column = reach[start, COLUMN]
        for end in range(reach[start, FIRST_END], reach[start, LAST_END] + 1):
            value = costs[0, column + end] + rest[k - i - 1, end]
            if value > best:
                best = value
                breaks[i] = end
        start = breaks[i]
        columns[i] = column + start
    columns[k] = reach[start, FINAL_COLUMN]


@kernel
def partition_wald(table: Floats, columns: Ints, centre: Floats) -> float:
    """The statistic of one partition; ``centre`` receives its minimising c."""
    d = len(centre)
    one = np.intp(ONE)
    root = workspace(d, d + 1)
    other = workspace(d, d + 1)
    unpack(table, columns[0], one, root)
    wald = 0.0
    for i in range(1, len(columns)):
        unpack(table, columns[i], one, other)
        wald += lane(absorb(root, other), 0)
    for i in range(d - 1, -1, -1):
        value = root[i, d, 0]
        for j in range(i + 1, d):
            value -= root[i, j, 0] * centre[j]
        centre[i] = value / root[i, i, 0]
    return wald


@kernel
def visit_partitions(
    table: Floats,
    d: int,
    reach: Ints,
    costs: Floats,
    rest: Floats,
    best: float,
    best_breaks: Ints,
    budget: int,
) -> tuple[float, bool]:
    """Evaluate each partition whose bound beats ``best``, in at most ``budget`` steps.

    Returns the best statistic, whose breaks are in ``best_breaks``, and whether the
    search came to its end. With a negative budget it only tells whether ``-budget``
    steps would do, which is far cheaper.
    """
    k = len(best_breaks)
    rehearsal = budget < 0
    steps = abs(budget)
    roots = workspace(k * d, d + 1)
    root = workspace(d, d + 1)
    other = workspace(d, d + 1)
    edges = np.zeros(k + 1, np.intp)
    prefix_costs = np.zeros(k)
    prefix_walds = np.zeros(k)
    depth = 0  # the number of breaks already placed
    edges[1] = reach[0, FIRST_END]
    while depth >= 0:
        start = edges[depth]
        end = edges[depth + 1]
        column = reach[start, COLUMN]
        last = reach[start, LAST_END]
        needed = best * SLACK - prefix_costs[depth]
        while end <= last and not costs[0, column + end] + rest[k - depth - 1, end] > needed:
            end += 1
        if end > last:
            depth -= 1
            edges[depth + 1] += 1
            continue
        steps -= 1
        if steps < 0:
            return best, False
        edges[depth + 1] = end
        is_last = depth == k - 1
        if not rehearsal:
            target = root if is_last else roots[depth * d : (depth + 1) * d]
            unpack(table, column + end, FORWARD if is_last else ONE, target)
            wald = splat(prefix_walds[depth])
            if depth > 0:
                for i in range(d):
                    for j in range(i, d + 1):
                        store(other, (i, j), load(roots, ((depth - 1) * d + i, j)))
                wald += absorb(target, other)
            if is_last:
                unpack(table, reach[end, FINAL_COLUMN], np.intp(BACKWARD), other)
                wald += absorb(target, other)
                for offset in range(min(LANES, last - end + 1)):
                    if lane(wald, offset) > best and reach[end + offset, FINAL_COLUMN] >= 0:
                        best = lane(wald, offset)
                        for i in range(k - 1):
                            best_breaks[i] = edges[i + 1]
                        best_breaks[k - 1] = end + offset
            else:
                prefix_walds[depth + 1] = lane(wald, 0)
        if is_last:
            edges[k] += LANES
        else:
            prefix_costs[depth + 1] = prefix_costs[depth] + costs[0, column + end]
            depth += 1
            edges[depth + 1] = reach[end, FIRST_END]
    return best, True
