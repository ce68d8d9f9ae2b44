"""Remove a panel's effects exactly, whether it is balanced or not.

A column is an array by entity and period, times the root of the weights, and zero where absent.
"""

import numpy as np

from ..._common.panel_sample import PanelSample
from ..._common.types import Floats
from .algebra import Span, cross, product

_SPANNED = 1e-8


def _common_series(sample: PanelSample) -> list[Floats]:
    """The series on which each entity has coefficients of its own."""
    series = [np.ones(sample.n_periods)] if sample.has_entity_effects else []
    if "trend" in sample.effects:
        series.append(sample.elapsed - sample.elapsed.mean())
    if "averages" in sample.effects:
        weights = np.ones(sample.nobs) if sample.weights is None else sample.weights
        totals = np.bincount(sample.period, weights)
        for column in sample.exog.T:
            averages = np.bincount(sample.period, weights * (column - column.mean())) / totals
            if np.ptp(averages) > _SPANNED * np.ptp(column) > 0:
                series.append(averages)
    return series


def _less(bases: list[Floats], column: Floats) -> Floats:
    for basis in bases:
        column = column - basis * np.einsum("it,it->i", basis, column)[:, None]
    return column


def _entity_bases(series: list[Floats], roots: Floats) -> list[Floats]:
    """Orthonormal within each entity; zero where an entity has too few rows for one more."""
    bases: list[Floats] = []
    for values in series:
        column = roots * values
        left = _less(bases, _less(bases, column))  # the second pass removes rounding error
        norms = np.linalg.norm(left, axis=1)
        is_new = norms > _SPANNED * np.linalg.norm(column, axis=1)
        bases.append(left / np.where(is_new, norms, np.inf)[:, None])
    return bases


def _times_each_period(columns: Floats, factor: Floats) -> Floats:
    """A row an entity, and a column for each period and column."""
    return np.einsum("cit,it->itc", columns, factor, order="C").reshape(len(factor), -1)


class Effects:
    """Each entity is regressed on its own terms, and the periods' dummies are regressors."""

    def __init__(self, sample: PanelSample, roots: Floats) -> None:
        self._roots = roots
        self._bases = _entity_bases(_common_series(sample), roots)
        self.count_by_entity = np.zeros(len(roots), int)
        for basis in self._bases:
            self.count_by_entity += basis.any(axis=1)
        self.count = int(self.count_by_entity.sum())
        self._dummies_inverse: Floats | None = None
        if sample.has_time_effects:
            gram = self._within_entities(roots[None], roots[None])
            span = Span.of(gram, np.sum(roots**2, axis=0))
            self._dummies_inverse = span.inverse(gram)
            self.count += len(span.kept)

    def remove(self, column: Floats) -> Floats:
        column = _less(self._bases, column)
        if self._dummies_inverse is None:
            return column
        levels = self._dummies_inverse @ np.einsum("it,it->t", self._roots, column)
        return column - _less(self._bases, self._roots * levels)

    def _within_entities(self, left: Floats, right: Floats) -> Floats:
        n_periods = left.shape[2]
        periods = np.arange(n_periods)
        blocks = np.zeros((n_periods, len(left), n_periods, len(right)))
        blocks[periods, :, periods] = np.einsum("ait,bit->tab", left, right)
        moments = blocks.reshape(n_periods * len(left), -1)
        for basis in self._bases:
            of_left = _times_each_period(left, basis)
            of_right = of_left if right is left else _times_each_period(right, basis)
            moments -= product(of_left.T, of_right)
        return moments

    def on_dummies(self, columns: Floats) -> Floats | None:
        """Cut into periods, the columns' coefficients on any time effects: a row a dummy."""
        if self._dummies_inverse is None:
            return None
        return product(self._dummies_inverse, self._within_entities(self._roots[None], columns))

    def period_moments(self, left: Floats, right: Floats) -> Floats:
        """``A' M B``, where A and B hold each column once for each period, period by period."""
        moments = self._within_entities(left, right)
        levels = self.on_dummies(right)
        if levels is not None:
            moments -= product(self._within_entities(left, self._roots[None]), levels)
        return moments

    def means(self, columns: Floats) -> Floats:
        """Weighted, over all rows."""
        return cross(columns, self._roots[None])[:, 0] / np.sum(self._roots**2)
