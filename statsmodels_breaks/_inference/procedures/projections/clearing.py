"""Clear variables of the controls, at all horizons at once."""

import numpy as np

from ...._common.tolerances import COLLINEAR
from ...._common.types import Flags, Floats
from .leads import Leads


def basis_of(columns: Floats) -> Floats:
    """Orthonormal columns with the same span. A dummy may vanish on one side of a date."""
    norms = np.linalg.norm(columns, axis=0)
    scaled = columns[:, norms > 0] / norms[norms > 0]
    left, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    return np.asarray(left[:, sizes > COLLINEAR])


def dot(first: Floats, second: Floats) -> Floats:
    """For each horizon, as a column."""
    return np.asarray(np.einsum("ht,ht->h", first, second)[:, None])


def ratio(above: Floats, below: Floats) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.asarray(above / np.where(below == 0, np.inf, below))


class Clearing:
    """Each horizon lacks a few rows. So one basis serves all, with their products taken out."""

    def __init__(self, controls: Floats, is_used: Flags) -> None:
        self._basis = basis_of(controls)
        self._is_used = is_used
        identity = np.eye(self._basis.shape[1])
        dropped = (self._basis[~rows] for rows in is_used)
        products = np.array([identity - rows.T @ rows for rows in dropped])
        sizes, directions = np.linalg.eigh(products)
        scales = np.where(sizes > COLLINEAR, sizes, np.inf) ** -0.5
        self._whitening = directions * scales[:, None, :]

    @classmethod
    def split(cls, leads: Leads, point: int) -> "Clearing":
        """The breaking controls have their own coefficients on each side."""
        is_late = np.arange(len(leads.controls)) >= point
        later = leads.controls[:, leads.breaking] * is_late[:, None]
        return cls(np.hstack([leads.controls, later]), leads.is_used)

    def __call__(self, values: Floats) -> Floats:
        """The residuals, a row a horizon, and zero in the rows that it lacks."""
        values = values * self._is_used
        whitened = (values @ self._basis)[:, None, :] @ self._whitening
        coefficients = (whitened @ self._whitening.transpose(0, 2, 1))[:, 0]
        return np.asarray((values - coefficients @ self._basis.T) * self._is_used)

    def leverages(self) -> Floats:
        bases = (self._basis @ whitening for whitening in self._whitening)
        return np.array([np.einsum("tk,tk->t", own, own) for own in bases]) * self._is_used
