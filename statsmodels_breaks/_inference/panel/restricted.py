"""The fit under a null hypothesis, and what a step at each further date would add to it."""

from functools import cached_property

import numpy as np

from ..._common.linalg import tail_sums
from ..._common.types import Breakpoints, Floats
from .algebra import Span, cross, product
from .grid import Grid


def _by_period(left: Floats, right: Floats) -> Floats:
    """The sums of products: a row for each period and left column."""
    return np.einsum("ait,bit->tab", left, right).reshape(-1, len(right))


class RestrictedFit:
    """The regressors, split at the null's dates, have their first-stage fits as instruments.

    What belongs to steps is indexed by the breakpoint, from 0, and the breaking coefficient.
    """

    def __init__(self, grid: Grid, points: Breakpoints) -> None:
        self.grid = grid
        self.points = points
        self._shape = (grid.sample.n_periods, len(grid.fitted.may_break))
        self._instruments = grid.fitted.design(points)
        self._regressors = self._instruments
        if grid.sample.outline.endogenous:
            self._regressors = grid.regressors.design(points)
        self._gram = cross(self._instruments, self._instruments)
        self._span = Span.of(self._gram, grid.fitted.sizes(points))
        self._inverse = self._span.inverse(cross(self._instruments, self._regressors))
        self.coefficients = self._inverse @ cross(self._instruments, grid.y[None])[:, 0]
        self.residuals = grid.y - np.tensordot(self.coefficients, self._regressors, 1)

    @property
    def changes(self) -> Floats:
        """A row a break."""
        return self.coefficients[len(self.grid.fitted.values) :].reshape(-1, self._shape[1])

    def _with_periods(self, design: Floats) -> Floats:
        """Moments with each period's breaking columns. To those the kept mean is an effect."""
        moments = _by_period(self.grid.fitted.may_break, design)
        if self.grid.keeps_mean:
            moments[:, self.grid.sample.constant] = 0.0
        return moments

    @cached_property
    def _loadings(self) -> Floats:
        """The part of each period's columns that estimating the null takes back."""
        return self._with_periods(self._regressors) @ self._inverse

    @cached_property
    def period_totals(self) -> Floats:
        return np.einsum("cit,it->tc", self.grid.fitted.may_break, self.residuals)

    def step_scores(self) -> Floats:
        """Each cluster's part in the product of the residuals with each step."""
        grid = self.grid
        own = np.einsum("cit,it->itc", grid.fitted.may_break, self.residuals, order="C")
        scores = grid.by_cluster(own.reshape(len(own), -1))
        of_null = grid.by_cluster(np.einsum("cit,it->ic", self._instruments, self.residuals))
        scores -= product(of_null, self._loadings.T)
        if grid.fitted_on_dummies is not None:
            scores -= product(grid.by_cluster(grid.roots * self.residuals), grid.fitted_on_dummies)
        return tail_sums(scores.reshape(-1, *self._shape), axis=1)

    def score_moments(self) -> Floats:
        """The sums of products of the steps that ``step_scores`` takes."""
        return self._step_moments(self._loadings)

    def gain_moments(self) -> Floats:
        """The same with the first stage's fits for the regressors, as in the second stage."""
        inverse = self._span.inverse(self._gram)
        return self._step_moments(self._with_periods(self._instruments) @ inverse)

    def _step_moments(self, loadings: Floats) -> Floats:
        shared = self._with_periods(self._instruments) @ loadings.T
        moments = self.grid.fitted_moments - shared - shared.T
        moments += loadings @ self._gram @ loadings.T
        by_period = moments.reshape(*self._shape, *self._shape)
        return tail_sums(tail_sums(by_period, axis=0), axis=2)
