"""Least SSR on a grid of dates, from each block's cross products.

A sweep fits every length of a segment. With many rows and columns it is far quicker to sum each
block once, and to fit only the segments that start and end on the grid.
"""

from contextlib import suppress

import numpy as np
from numpy.linalg import LinAlgError
from scipy.linalg import solve_triangular

from ...._common.types import Floats, Ints

# The columns have unit length, so with this pivot about ten digits are left.
_LEAST_PIVOT = 1e-3
# Dates that merely start an iteration need fewer.
_LEAST_PIVOT_OF_A_START = 1e-5
_NUMBERS_AT_ONCE = 2**16

Found = tuple[float, Ints]


def _roots(products: Floats, least_pivot: float = _LEAST_PIVOT) -> Floats:
    """Cholesky's, of one matrix or a stack."""
    roots = np.linalg.cholesky(products)
    if not np.all(np.einsum("...ii->...i", roots) > least_pivot):
        raise LinAlgError("The sums would lose digits.")
    return roots


class _Blocks:
    """One sample's cross products up to each date of the grid, of orthonormalised columns.

    Breaks are given as places among the ``edges``, and an SSR as a share of ``scale``.
    """

    def __init__(self, columns: Floats, shortest: int, step: int) -> None:
        nobs = columns.shape[1]
        self.edges = np.array([0, *range(shortest, nobs - shortest + 1, step), nobs])
        self._starts, self._ends = np.nonzero(self.edges - self.edges[:, None] >= shortest)
        root = np.linalg.cholesky(columns @ columns.T)
        white = solve_triangular(root, np.eye(len(root)), lower=True) @ columns
        blocks = [block @ block.T for block in np.split(white, self.edges[:-1], axis=1)]
        self.sums = np.cumsum(blocks, axis=0)
        self.scale = float(root[-1, -1] ** 2)

    def _segment_ssr(self, sums: Floats, least_pivot: float) -> Floats:
        """By the edges at which a segment starts and ends."""
        ssr = np.full((len(self.edges), len(self.edges)), np.inf)
        size = max(_NUMBERS_AT_ONCE // sums[0].size, 1)
        for first in range(0, len(self._starts), size):
            starts = self._starts[first : first + size]
            ends = self._ends[first : first + size]
            ssr[starts, ends] = _roots(sums[ends] - sums[starts], least_pivot)[:, -1, -1] ** 2
        return ssr

    def least(self, sums: Floats, most: int, least_pivot: float = _LEAST_PIVOT) -> list[Found]:
        """For 1 to ``most`` breaks in the regression of the last column of ``sums`` on the rest."""
        ssr = self._segment_ssr(sums, least_pivot)
        least = ssr[0]
        paths = np.empty((len(self.edges), 0), np.intp)
        found = []
        for _ in range(most):
            totals = least[:, None] + ssr
            last_breaks = totals.argmin(axis=0)
            least = totals.min(axis=0)
            paths = np.column_stack([paths[last_breaks], last_breaks])
            found.append((float(least[-1]), paths[-1]))
        return found

    def in_own_units(self, found: Found) -> Found:
        ssr, places = found
        return self.scale * ssr, self.edges[places]

    def _held_fit(self, n_breaking: int, places: Ints) -> tuple[float, Floats]:
        """The SSR if the first columns alone break; and the sums of those and the rest of y."""
        regimes = np.diff(self.sums[[0, *places, -1]], axis=0)
        own = slice(n_breaking)
        held = slice(n_breaking, None)
        loadings = np.linalg.solve(_roots(regimes[:, own, own]), regimes[:, own, held])
        explained = np.einsum("rbi,rbj->ij", loadings, loadings)
        root = _roots(self.sums[-1, held, held] - explained)
        coefficients = np.linalg.solve(root[:-1, :-1].T, root[-1, :-1])
        reduced = np.eye(self.sums.shape[1], n_breaking + 1)
        reduced[held, -1] = np.append(-coefficients, 1.0)
        return float(root[-1, -1] ** 2), reduced.T @ self.sums @ reduced

    def alternate(self, n_breaking: int, starts: list[Ints]) -> Found:
        """Bai and Perron's steps between the constant coefficients and the dates, until at rest."""
        tried: dict[bytes, Found] = {}
        for places in starts:
            while places.tobytes() not in tried:
                ssr, reduced = self._held_fit(n_breaking, places)
                tried[places.tobytes()] = ssr, places
                _, places = self.least(reduced, len(places))[-1]
        return min(tried.values(), key=lambda found: found[0])

    def starts(self, n_breaking: int, most: int) -> dict[int, list[Ints]]:
        """By count: the breaks beside the stable fit's constant part, and those of all columns."""
        _, reduced = self._held_fit(n_breaking, np.empty(0, np.intp))
        found = self.least(reduced, most)
        with suppress(LinAlgError):  # a nonbreaking column need not vary in each regime
            found += self.least(self.sums, most, _LEAST_PIVOT_OF_A_START)
        return {k: [own for _, own in found if len(own) == k] for k in range(1, most + 1)}


def least_on_the_grid(
    columns: Floats, n_breaking: int, shortest: int, step: int, counts: range
) -> dict[int, Found] | None:
    """For each count of breaks in one sample; or None, where the sums would lose digits.

    ``columns`` has a row a regressor, those that break first, and then y.
    """
    try:
        blocks = _Blocks(columns, shortest, step)
        if n_breaking == len(columns) - 1:
            found = blocks.least(blocks.sums, counts[-1])
            return {k: blocks.in_own_units(found[k - 1]) for k in counts}
        starts = blocks.starts(n_breaking, counts[-1])
        return {k: blocks.in_own_units(blocks.alternate(n_breaking, starts[k])) for k in counts}
    except LinAlgError:
        return None
