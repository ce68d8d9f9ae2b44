"""Least SSR on a grid of dates, from each block's cross products.

A sweep fits every length of a segment. With many rows and columns it is far quicker to sum each
block once, and to fit only the segments that start and end on the grid.
"""

import numpy as np
from scipy.linalg import solve_triangular

from ...._common.types import Floats, Ints

# The columns have unit length, so with this pivot about ten digits are left.
_LEAST_PIVOT = 1e-3


def _cumulated(columns: Floats, edges: Ints) -> tuple[Floats, float]:
    """The cross products up to each edge, of orthonormalised rows; and the last one's scale."""
    root = np.linalg.cholesky(columns @ columns.T)
    white = solve_triangular(root, np.eye(len(root)), lower=True) @ columns
    blocks = [block @ block.T for block in np.split(white, edges[:-1], axis=1)]
    return np.cumsum(blocks, axis=0), float(root[-1, -1] ** 2)


def _segment_ssr(columns: Floats, edges: Ints, shortest: int) -> Floats | None:
    """By the edges at which a segment starts and ends; None where the sums would lose digits."""
    ssr = np.full((len(edges), len(edges)), np.inf)
    try:
        sums, scale = _cumulated(columns, edges)
        for start, first_end in enumerate(np.searchsorted(edges, edges[:-1] + shortest)):
            pivots = np.einsum("sii->si", np.linalg.cholesky(sums[first_end:] - sums[start]))
            if not np.all(pivots > _LEAST_PIVOT):
                return None
            ssr[start, first_end:] = scale * pivots[:, -1] ** 2
    except np.linalg.LinAlgError:
        return None
    return ssr


def least_on_the_grid(
    columns: Floats, shortest: int, step: int, most: int
) -> list[tuple[float, Ints]] | None:
    """For 1 to ``most`` breaks in one sample. ``columns`` has a row a regressor, and then y."""
    nobs = columns.shape[1]
    edges = np.array([0, *range(shortest, nobs - shortest + 1, step), nobs])
    ssr = _segment_ssr(columns, edges, shortest)
    if ssr is None:
        return None
    least = ssr[0]
    paths = np.empty((len(edges), 0), np.intp)
    found = []
    for _ in range(most):
        totals = least[:, None] + ssr
        last_breaks = totals.argmin(axis=0)
        least = totals.min(axis=0)
        paths = np.column_stack([paths[last_breaks], edges[last_breaks]])
        found.append((float(least[-1]), paths[-1]))
    return found
