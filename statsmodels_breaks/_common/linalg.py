"""Least squares by QR, which is indifferent to the scale of the columns."""

from collections.abc import Sequence

import numpy as np

from .interruption import interruptibly
from .tolerances import COLLINEAR, FULL_LEVERAGE
from .types import Floats


def triangle_of(design: Floats) -> Floats:
    """R in the QR decomposition of a matrix, or of each in a stack."""
    work = design.size * design.shape[-1]
    return np.asarray(interruptibly(work, lambda _: np.linalg.qr(design, mode="r")))


def qr(design: Floats) -> tuple[Floats, Floats]:
    work = 2 * design.size * design.shape[-1]
    basis, triangle = interruptibly(work, lambda _: np.linalg.qr(design))
    return basis, triangle


def least_squares(design: Floats, target: Floats) -> Floats:
    basis, triangle = qr(design)
    return np.linalg.solve(triangle, basis.T @ target)


def projection(design: Floats, target: Floats) -> Floats:
    basis = qr(design)[0]
    return basis @ (basis.T @ target)


def leverages(design: Floats) -> Floats:
    return np.sum(qr(design)[0] ** 2, axis=1)


def leverage_divisors(leverages: Floats) -> Floats:
    """One less each leverage; infinite where a period is fitted exactly, so that it drops out."""
    return np.where(1 - leverages > FULL_LEVERAGE, 1 - leverages, np.inf)


def collinear_columns(design: Floats, tolerance: float = COLLINEAR) -> list[int]:
    """The first column that earlier ones span, after those that it takes; or none."""
    nobs, width = design.shape
    norms = np.linalg.norm(design, axis=0)
    triangle = triangle_of(design / np.where(norms > 0, norms, 1.0))
    pivots = np.pad(np.abs(np.diag(triangle)), (0, max(width - nobs, 0)))
    spanned = np.flatnonzero(~(pivots > tolerance))
    if len(spanned) == 0:
        return []
    last = int(spanned[0])
    shares = np.abs(np.linalg.solve(triangle[:last, :last], triangle[:last, last]))
    return [*np.flatnonzero(shares > 1e-7 * shares.max(initial=0.0)).tolist(), last]


def independent_columns(design: Floats, tolerance: float = COLLINEAR) -> list[int]:
    """The columns that earlier ones do not span."""
    kept = list(range(design.shape[1]))
    while kept:
        spanned = collinear_columns(design[:, kept], tolerance)
        if not spanned:
            break
        del kept[spanned[-1]]
    return kept


def describe_collinear(design: Floats, names: Sequence[str], columns: list[int]) -> str:
    """What ``collinear_columns`` found, as a clause."""
    last = design[:, columns[-1]]
    if len(columns) == 1:
        return f"{names[columns[-1]]!r} is zero"
    others = ", ".join(repr(names[i]) for i in columns[:-1])
    constant = "constant, so " if np.ptp(last) == 0 else ""
    return f"{names[columns[-1]]!r} is {constant}collinear with {others}"


def quadratic_form(vector: Floats, covariance: Floats) -> float:
    """``vector' inv(covariance) vector``, whatever the units of the entries."""
    scale = np.sqrt(np.diag(covariance))
    standard = vector / scale
    return float(standard @ np.linalg.solve(covariance / np.outer(scale, scale), standard))


def tail_sums(values: Floats, axis: int = 0) -> Floats:
    """For each entry along an axis, the sum over it and all later ones."""
    return np.flip(np.cumsum(np.flip(values, axis), axis), axis)
