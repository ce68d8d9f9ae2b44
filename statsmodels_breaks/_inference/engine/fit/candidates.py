"""What one more break would gain at each date, from cumulative sums."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._common.linalg import projection
from ...._common.sample import Sample
from ...._common.tolerances import COLLINEAR
from ...._common.types import Flags, Floats, Ints
from ..request.trend import Kind, Line, moving_columns

# This share of a column's own sum of squares is added, so that a collinear one gains nothing.
_RIDGE = 1e-12


class Break(NamedTuple):
    point: int
    kind: Kind


class Moments(NamedTuple):
    """Of the columns that a break would add, indexed by its breakpoint first."""

    ssr: float  # without it
    gram: Floats  # their cross products, once the rest of the design is projected out
    fit: Floats  # their products with the residuals
    overlap: Floats  # and with an orthonormal basis of the rest

    def at(self, points: Ints) -> "Moments":
        return Moments(self.ssr, self.gram[points], self.fit[points], self.overlap[points])

    def gains(self, columns: list[int]) -> Floats:
        return explained(self.fit[:, columns], self.gram[:, columns][:, :, columns])


def explained(fit: Floats, gram: Floats) -> Floats:
    """The fall in the SSR, for stacks of regressions."""
    if fit.shape[-1] == 1:
        return fit[..., 0] ** 2 / gram[..., 0, 0]
    return np.sum(fit * np.linalg.solve(gram, fit[..., None])[..., 0], axis=-1)


def sums_from(values: Floats) -> Floats:
    """For each row, the sum over it and all later ones."""
    return np.cumsum(values[::-1], axis=0)[::-1]


def filtered(values: Floats, ar: Floats) -> Floats:
    """The innovations of an autoregression, with zeros for the rows that have no past."""
    order, result = len(ar), np.zeros(values.shape)
    result[order:] = values[order:]
    for lag, coefficient in enumerate(ar, 1):
        result[order:] -= coefficient * values[order - lag : -lag]
    return result


class Candidates:
    """An OLS regression to which kinks, jumps and other breaks are added."""

    def __init__(self, sample: Sample, line: Line | None, shortest: int) -> None:
        self.sample, self.line, self.shortest = sample, line, shortest
        self.columns = sample.exog / np.sqrt(np.mean(sample.exog**2, axis=0))
        if line:  # measured from its end, a year column loses no digits
            trend = sample.exog[:, line.trend]
            self.columns[:, line.trend] = (trend - trend[-1]) / np.ptp(trend)
            self.columns[:, line.constant] = 1.0
        self.y = sample.y - projection(self.columns, sample.y)
        self.weights = np.ones((sample.nobs, 1))
        self._breaking = np.flatnonzero(sample.breaking).tolist()
        self._moving: dict[Kind, list[int]] = {}

    def moving(self, kind: Kind) -> list[int]:
        """Which of the breaking columns a break of this kind adds."""
        if kind not in self._moving:
            columns = moving_columns(self.sample, self.line, kind)
            self._moving[kind] = [self._breaking.index(column) for column in columns]
        return self._moving[kind]

    def pivoted(self, values: Floats, points: Ints | int) -> Floats:
        """Along the last axis, the trend becomes the time since each breakpoint."""
        values = values.copy()
        if self.line:
            constant, trend = map(self._breaking.index, self.line)
            origins = self.columns[np.asarray(points) - 1, self.line.trend]
            values.T[trend] -= values.T[constant] * origins
        return values

    def design(self, breaks: Sequence[Break]) -> Floats:
        added = []
        for point, kind in breaks:
            added.append(self.pivoted(self.columns[:, self._breaking], point)[:, self.moving(kind)])
            added[-1][:point] = 0.0
        return np.hstack([self.columns, *added])

    def allowed(self, breaks: Sequence[Break]) -> Flags:
        """The breakpoints that leave room on both sides."""
        edges = np.array([0, self.sample.nobs, *(own.point for own in breaks)])
        return np.abs(np.arange(self.sample.nobs) - edges[:, None]).min(axis=0) >= self.shortest

    def moments(self, breaks: Sequence[Break], ar: Floats) -> Moments:
        """Beside ``breaks``, where the errors follow an autoregression with these coefficients."""
        design = self.weights * filtered(self.design(breaks), ar)
        axes, sizes, _ = np.linalg.svd(design, full_matrices=False)
        basis = axes[:, sizes > COLLINEAR * sizes[0]]  # a unit root takes the constant away
        y = self.weights * filtered(self.y[:, None], ar)
        rest = np.hstack([basis, y - basis @ (basis.T @ y)])

        # A new column is zero up to its break, and its filter needs some rows to fill up.
        columns, nobs, order = self.columns[:, self._breaking], len(y), len(ar)
        gram = np.zeros((nobs, columns.shape[1], columns.shape[1]))
        cross = np.zeros((nobs, rest.shape[1], columns.shape[1]))
        for since in range(order + 1):
            rows = (self.weights * filtered(columns, ar[:since]))[since:]
            total = sums_from if since == order else np.asarray
            gram[: len(rows)] += total(rows[:, :, None] * rows[:, None])
            cross[: len(rows)] += total(rest[since:, :, None] * rows[:, None])

        points = np.arange(nobs)
        gram = self.pivoted(self.pivoted(gram, points).swapaxes(1, 2), points)
        cross = self.pivoted(cross, points)
        ridge = (_RIDGE * np.einsum("pii->pi", gram) + 1e-30)[:, None] * np.eye(gram.shape[1])
        overlap = cross[:, :-1].swapaxes(1, 2)
        gram = gram + ridge - overlap @ cross[:, :-1]
        return Moments(float(rest[:, -1] @ rest[:, -1]), gram, cross[:, -1], overlap)
