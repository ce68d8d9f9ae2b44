"""Linear algebra on moments, which may be singular: a regressor may not vary in some periods."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpstrf

from ..._common.interruption import interruptibly
from ..._common.types import Flags, Floats, Ints

# A column that keeps less than this share of its sum of squares adds nothing.
NEGLIGIBLE = 1e-11
_NO_PART = 1e-6


def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, which Ctrl-C can stop."""
    return interruptibly(left.size * right.shape[-1], lambda _: left @ right)


def solve(matrix: Floats, target: Floats) -> Floats:
    work = len(matrix) ** 3 + len(matrix) * target.size
    return interruptibly(work, lambda _: np.linalg.solve(matrix, target))


def cross(left: Floats, right: Floats) -> Floats:
    """The sums of products of two stacks of columns."""
    return product(left.reshape(len(left), -1), right.reshape(len(right), -1).T)


def squares(columns: Floats) -> Floats:
    return np.einsum("cit,cit->c", columns, columns)


@dataclass(frozen=True, eq=False)
class Span:
    """Which columns of a design suffice to span it."""

    kept: Ints
    scales: Floats  # of all columns
    idle: Floats  # a column for each combination of the scaled columns that is zero

    @classmethod
    def of(cls, gram: Floats, sizes: Floats) -> "Span":
        """``sizes`` are the sums of squares against which what is left of a column is judged."""
        scales = np.sqrt(np.where(sizes > 0, sizes, 1.0))
        scaled = gram / np.outer(scales, scales)
        triangle, pivots, rank, _ = interruptibly(
            len(gram) ** 3, lambda _: dpstrf(scaled, tol=NEGLIGIBLE)
        )
        if scaled.diagonal().max() <= NEGLIGIBLE:  # LAPACK takes the first pivot untested
            rank = 0
        kept = pivots[:rank] - 1
        dropped = pivots[rank:] - 1
        idle = np.zeros((len(gram), len(dropped)))
        idle[dropped] = np.eye(len(dropped))
        if len(kept) and len(dropped):
            idle[kept] = -solve_triangular(triangle[:rank, :rank], triangle[:rank, rank:])
        return cls(np.sort(kept), scales, idle)

    def inverse(self, moments: Floats) -> Floats:
        """That of the kept columns' moments, with zeros for the others."""
        block = np.ix_(self.kept, self.kept)
        units = np.outer(self.scales, self.scales)[block]
        inverse = np.zeros(moments.shape)
        inverse[block] = solve(moments[block] / units, np.eye(len(self.kept))) / units
        return inverse

    def identifies(self, combinations: Floats) -> Flags:
        """Whether each row's combination of coefficients is the same whichever columns are kept."""
        scaled = combinations / self.scales
        parts = np.abs(product(scaled, self.idle)).max(axis=1, initial=0.0)
        return parts <= _NO_PART * np.abs(scaled).max(axis=1)


def whitening(covariances: Floats, floors: Floats) -> Floats:
    """For each of a stack, L with ``|L x|^2 = x' inv(V) x``. Empty directions are left out."""
    count, size, _ = covariances.shape
    least = np.maximum(NEGLIGIBLE * np.einsum("nii->ni", covariances), floors)
    identity = np.broadcast_to(np.eye(size), (count, size, size))
    rows = np.concatenate([covariances, identity], axis=2)
    for j in range(size):
        pivot = rows[:, j, j]
        rows[:, j] /= np.sqrt(np.where(pivot > least[:, j], pivot, np.inf))[:, None]
        rows[:, j + 1 :] -= rows[:, j, j + 1 : size, None] * rows[:, j, None, :]
    return rows[:, :, size:]
