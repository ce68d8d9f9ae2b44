"""A panel laid out by entity and period, with what all its fits share."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._common.panel_sample import PanelSample, check_cells
from ..._common.types import Breakpoints, Flags, Floats
from .algebra import Span, cross, squares
from .effects import Effects


class Columns:
    """Weighted columns, from which designs with breaks are made."""

    def __init__(
        self, values: Floats, within: Floats, breaking: Flags, centres: Floats, effects: Effects
    ) -> None:
        self.values = values  # indexed by column, entity and period
        self.within = within  # the same without the effects
        self.breaking = breaking
        self.centres = centres  # what was taken off each, and the constant must make up for
        self._effects = effects

    @cached_property
    def may_break(self) -> Floats:
        return self.values if self.breaking.all() else self.values[self.breaking]

    def design(self, points: Breakpoints) -> Floats:
        """Without the effects: all columns, then for each break the breaking ones after it."""
        if not points:
            return self.within
        width, n_entities, n_periods = self.values.shape
        total = width + len(points) * len(self.may_break)
        check_cells(n_entities, n_periods, total)
        design = np.empty((total, n_entities, n_periods))
        design[:width] = self.within
        for point in points:
            is_later = np.arange(n_periods) >= point
            for column in self.may_break:
                design[width] = self._effects.remove(column * is_later)
                width += 1
        return design

    def sizes(self, points: Breakpoints) -> Floats:
        """The sums of squares by which to judge whether a design's columns are empty."""
        steps = [squares(self.may_break[:, :, point:]) for point in points]
        return np.concatenate([squares(self.within), *steps])

    def means(self, points: Breakpoints) -> Floats:
        """Of a design's columns, before the effects are removed."""
        periods = np.arange(self.values.shape[2])
        steps = [self._effects.means(self.may_break * (periods >= point)) for point in points]
        return np.concatenate([self._effects.means(self.values), *steps])


class Grid:
    """The columns are centred where that changes no slope, since moments would lose digits.

    Where entity effects absorb the constant, it stays in the design and y keeps its mean. The
    effects then average zero over the rows.
    """

    def __init__(self, sample: PanelSample) -> None:
        self.sample = sample
        outline = sample.outline
        self._cells = sample.entity * sample.n_periods + sample.period
        weights = np.ones(sample.nobs) if sample.weights is None else sample.weights
        self.roots = self._spread(np.sqrt(weights))
        self.effects = Effects(sample, self.roots)
        self.keeps_mean = sample.constant is not None and sample.has_entity_effects

        y = self._spread(sample.y) * self.roots
        self.y = self.effects.remove(self.deviations(y) if sample.effects else y)
        if self.keeps_mean:
            self.y = self.y + self.roots * self.effects.means(y[None])[0]
        self.regressors = self._columns(sample.exog, outline.exog_names, outline.breaking)
        self.instruments = self.regressors
        if outline.endogenous:
            names = outline.instrument_names
            self.instruments = self._columns(sample.instrument, names, outline.breaking_instruments)

    def _spread(self, rows: Floats) -> Floats:
        cells = np.zeros(self.sample.n_entities * self.sample.n_periods)
        cells[self._cells] = rows
        return cells.reshape(self.sample.n_entities, -1)

    def unweighted_rows(self, column: Floats) -> Floats:
        return column.ravel()[self._cells] / self.roots.ravel()[self._cells]

    @cached_property
    def _period_weights(self) -> Floats:
        return np.einsum("it,it->t", self.roots, self.roots)

    def deviations(self, column: Floats) -> Floats:
        """From each period's mean where there are time effects, and else from the overall one."""
        sums = np.einsum("it,it->t", self.roots, column)
        if self.sample.has_time_effects:
            return column - self.roots * (sums / self._period_weights)
        return column - self.roots * (sums.sum() / self._period_weights.sum())

    def _columns(self, rows: Floats, names: Iterable[str], breaking: Flags) -> Columns:
        sample = self.sample
        has_constant = sample.constant is not None
        constant_breaks = has_constant and sample.outline.breaking[sample.constant]
        values = np.empty((rows.shape[1], *self.roots.shape))
        within = np.empty(values.shape)
        centres = np.zeros(len(values))
        for j, name in enumerate(names):
            values[j] = self._spread(rows[:, j]) * self.roots
            if name == "Intercept":
                within[j] = values[j]
                continue
            if sample.has_time_effects:
                values[j] = self.deviations(values[j])
            elif constant_breaks or (has_constant and not breaking[j]):
                centres[j] = self.effects.means(values[j, None])[0]
                values[j] -= centres[j] * self.roots
            within[j] = self.effects.remove(values[j])
        return Columns(values, within, breaking, centres, self.effects)

    @cached_property
    def fitted(self) -> Columns:
        """The regressors as the instruments predict them, with none of the fitted effects."""
        regressors = self.regressors
        endogenous = self.sample.outline.endogenous
        if not endogenous:
            return regressors
        instruments = self.instruments
        gram = cross(instruments.within, instruments.within)
        moments = cross(instruments.within, regressors.within[endogenous])
        slopes = Span.of(gram, gram.diagonal()).inverse(gram) @ moments
        values = regressors.values.copy()
        within = regressors.within.copy()
        values[endogenous] = np.tensordot(slopes.T, instruments.values, 1)
        within[endogenous] = np.tensordot(slopes.T, instruments.within, 1)
        if self.sample.has_entity_effects:  # or their level would hang on the instruments' origin
            gaps = self.effects.means(regressors.values[endogenous] - values[endogenous])
            values[endogenous] += gaps[:, None, None] * self.roots
        return Columns(values, within, regressors.breaking, regressors.centres, self.effects)

    @cached_property
    def fitted_moments(self) -> Floats:
        """Of each period's breaking columns, without the effects."""
        return self.effects.period_moments(self.fitted.may_break, self.fitted.may_break)

    @cached_property
    def fitted_on_dummies(self) -> Floats | None:
        return self.effects.on_dummies(self.fitted.may_break)

    @cached_property
    def informative(self) -> Flags:
        """The entities that their own effects do not fit exactly."""
        return np.bincount(self.sample.entity) > self.effects.count_by_entity

    @cached_property
    def _membership(self) -> sparse.csr_matrix:
        """A row for each cluster that has an informative entity."""
        entities = np.flatnonzero(self.informative)
        clusters = entities if self.sample.clusters is None else self.sample.clusters[entities]
        labels, rows = np.unique(clusters, return_inverse=True)
        shape = (len(labels), self.sample.n_entities)
        return sparse.csr_matrix((np.ones(len(rows)), (rows, entities)), shape)

    @property
    def n_clusters(self) -> int:
        return int(self._membership.shape[0])

    def by_cluster(self, by_entity: Floats) -> Floats:
        return np.asarray(self._membership @ by_entity)

    def freedom(self, n_coefficients: int) -> int:
        """The residuals' degrees of freedom."""
        counted_twice = 1 if self.keeps_mean else 0
        return self.sample.nobs - self.effects.count - n_coefficients + counted_twice
