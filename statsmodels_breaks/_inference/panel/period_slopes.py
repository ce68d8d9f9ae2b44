"""The breaking coefficients with a break after every period, and their clustered errors."""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Floats
from .algebra import Span, cross, product, squares
from .grid import Columns, Grid


@dataclass(frozen=True, eq=False)
class PeriodSlopes:
    """A row a period. NaN where a period does not identify a coefficient."""

    params: Floats
    bse: Floats


class _Design:
    """Each breaking column once a period, then the nonbreaking ones. It is never written out."""

    def __init__(self, grid: Grid, columns: Columns) -> None:
        self._grid = grid
        self.breaking = columns.may_break
        is_held = ~columns.breaking
        if grid.keeps_mean:
            is_held[grid.sample.constant] = False
        self.held = columns.within[is_held]
        self.held_means = grid.effects.means(columns.values)[is_held]
        self.held_centres = columns.centres[is_held]
        self.n_slopes = len(self.breaking) * grid.sample.n_periods

    def times(self, column: Floats) -> Floats:
        """The design's products with a column that is free of the effects."""
        by_period = np.einsum("cit,it->tc", self.breaking, column).ravel()
        return np.append(by_period, np.einsum("cit,it->c", self.held, column))

    def moments(self, other: "_Design") -> Floats:
        size = self.n_slopes
        moments = np.empty((size + len(self.held), size + len(self.held)))
        moments[:size, :size] = self._grid.effects.period_moments(self.breaking, other.breaking)
        for j, (own, others) in enumerate(zip(self.held, other.held, strict=True)):
            moments[:, size + j] = self.times(others)
            moments[size + j] = other.times(own)
        return moments

    def sizes(self) -> Floats:
        by_period = np.einsum("cit,cit->tc", self.breaking, self.breaking)
        # Against the largest period, so that one of mere rounding error counts as empty.
        by_period = np.maximum(by_period, 1e-9 * by_period.max(axis=0))
        return np.append(by_period, squares(self.held))

    def means(self) -> Floats:
        roots = self._grid.roots
        by_period = np.einsum("cit,it->tc", self.breaking, roots) / np.sum(roots**2)
        return np.append(by_period, self.held_means)

    def fit(self, coefficients: Floats) -> Floats:
        slopes = coefficients[: self.n_slopes].reshape(-1, len(self.breaking))
        by_period = self._grid.effects.remove(np.einsum("cit,tc->it", self.breaking, slopes))
        return by_period + np.tensordot(coefficients[self.n_slopes :], self.held, 1)

    def scores(self, residuals: Floats) -> Floats:
        grid = self._grid
        own = np.einsum("cit,it->itc", self.breaking, residuals, order="C")
        scores = grid.by_cluster(own.reshape(len(own), -1))
        if grid.fitted_on_dummies is not None:
            scores -= product(grid.by_cluster(grid.roots * residuals), grid.fitted_on_dummies)
        return np.hstack([scores, grid.by_cluster(np.einsum("cit,it->ic", self.held, residuals))])


def _to_slopes(grid: Grid, design: _Design) -> Floats:
    """A row for each period and breaking coefficient, in the user's origin of the regressors."""
    columns = grid.regressors
    slopes = np.eye(design.n_slopes, design.n_slopes + len(design.held))
    constant = grid.sample.constant
    if constant is not None and columns.breaking[constant]:
        by_period = slopes.reshape(grid.sample.n_periods, len(design.breaking), -1)
        intercepts = by_period[:, np.sum(columns.breaking[:constant])]
        intercepts -= np.einsum("j,tjc->tc", columns.centres[columns.breaking], by_period)
        intercepts[:, design.n_slopes :] -= design.held_centres
    return slopes


def period_slopes(grid: Grid) -> PeriodSlopes:
    """The first stage's fits are the instruments, as in the tests."""
    sample = grid.sample
    regressors = _Design(grid, grid.regressors)
    instruments = _Design(grid, grid.fitted)
    gram = instruments.moments(instruments)
    moments = instruments.moments(regressors) if sample.outline.endogenous else gram.copy()
    y = grid.effects.remove(grid.y)
    target = instruments.times(y)
    frees_mean = grid.keeps_mean and sample.outline.breaking[sample.constant]
    if frees_mean:  # the effects average zero, which settles the level of the periods' constants
        sums = instruments.means() * np.sum(grid.roots**2)
        gram += np.outer(sums, instruments.means())
        moments += np.outer(sums, regressors.means())
        target += instruments.means() * cross(grid.y[None], grid.roots[None]).item()
    span = Span.of(gram, instruments.sizes())
    inverse = span.inverse(moments)
    coefficients = inverse @ target
    residuals = y - regressors.fit(coefficients)

    slopes = _to_slopes(grid, regressors)
    influence = product(instruments.scores(residuals), product(slopes, inverse).T)
    # With few entities, each period's own coefficients take up much of its errors.
    left = sample.nobs - grid.effects.count
    freedom = left - len(span.kept) + (1 if frees_mean else 0)
    factor = left / freedom if freedom > 0 else np.nan
    variances = np.sum(influence**2, axis=0) * factor * grid.n_clusters / (grid.n_clusters - 1)
    is_known = span.identifies(slopes)
    return PeriodSlopes(
        params=np.where(is_known, slopes @ coefficients, np.nan).reshape(sample.n_periods, -1),
        bse=np.where(is_known, np.sqrt(variances), np.nan).reshape(sample.n_periods, -1),
    )
