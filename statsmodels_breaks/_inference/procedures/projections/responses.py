"""The responses by a regression at each horizon, with HC3 standard errors."""

from typing import NamedTuple

import numpy as np

from ...._common.linalg import leverage_divisors
from ...._common.tolerances import COLLINEAR
from ...._common.types import Floats
from .clearing import Clearing, basis_of
from .leads import Leads


class Responses(NamedTuple):
    """A row a horizon, and a column for each side."""

    estimates: Floats
    cov: Floats  # between the sides
    effective_f: Floats


class Surprises:
    """The instruments, cleared of the controls on the whole sample."""

    def __init__(self, leads: Leads) -> None:
        self.clear = Clearing(leads.controls, leads.is_used)
        self.instruments = np.array([self.clear(column) for column in leads.instruments.T])
        bases = map(basis_of, self.instruments.transpose(1, 2, 0))
        self.fitted = np.array([own @ (x @ own) for own, x in zip(bases, leads.x, strict=True)])


def _effective_f(x: Floats, own_instruments: Floats, all_instruments: Floats) -> float:
    """Montiel Olea and Pflueger's, from two orthonormal bases."""
    residuals = x - all_instruments @ (x @ all_instruments)
    signal = np.sum((x @ own_instruments) ** 2)
    noise = np.sum((own_instruments * residuals[:, None]) ** 2)
    return float(signal / noise) if noise > COLLINEAR**2 * signal else np.inf


def _at_a_horizon(y: Floats, x: Floats, instruments: Floats, leverages: Floats) -> Responses:
    """All are cleared. ``x`` has a row a side, and ``instruments`` a matrix a side."""
    basis = basis_of(np.hstack(list(instruments)))
    fitted = x @ basis @ basis.T
    scales = np.linalg.norm(fitted, axis=1, keepdims=True)
    influence = np.linalg.pinv((fitted / scales).T) / scales
    estimates = influence @ y
    residuals = y - estimates @ x
    if np.linalg.norm(residuals) <= COLLINEAR * np.linalg.norm(y):
        residuals = np.zeros(len(y))
    scores = influence * residuals / leverage_divisors(leverages + np.sum(influence * fitted, 0))
    strength = [
        _effective_f(own_x, basis_of(own), basis) for own_x, own in zip(x, instruments, strict=True)
    ]
    return Responses(estimates, scores @ scores.T, np.array(strength))


def responses_of(leads: Leads, surprises: Surprises, point: int | None) -> Responses:
    """On the whole sample, or on each side of a breakpoint with its own first stage."""
    rows = np.arange(len(leads.controls))
    sides = [rows >= 0] if point is None else [rows < point, rows >= point]
    clear = surprises.clear if point is None else Clearing.split(leads, point)
    y = clear(leads.y)
    x = np.array([clear(leads.x * side) for side in sides])
    instruments = np.array([[clear(z * side) for z in surprises.instruments] for side in sides])
    found = [
        _at_a_horizon(y[h], x[:, h], instruments[:, :, h].transpose(0, 2, 1), leverages)
        for h, leverages in enumerate(clear.leverages())
    ]
    return Responses(*map(np.array, zip(*found, strict=True)))
