"""OLS or 2SLS, with the regressors and the instruments split at the breaks."""

from dataclasses import dataclass

import numpy as np

from ..._common.messages import plural
from ..._common.types import Breakpoints, Flags, Floats
from .algebra import Span, cross
from .covariance import PanelCovType, freedom_of, meat
from .grid import Grid
from .regimes import to_parameters
from .strength import RegimeStrength, strength_by_regime

# A variance below this share of the usual one is rounding error.
_ROUNDING = 1e-16


@dataclass(frozen=True, eq=False)
class PanelEstimates:
    breakpoints: Breakpoints
    cov_type: PanelCovType
    params: Floats  # NaN where a regime does not identify one
    cov: Floats
    freedom: int  # of the t distribution
    within_rsquared: float
    strength: tuple[RegimeStrength, ...]
    carriers: Floats  # how many clusters of equal weight each parameter rests on, in effect


class SplitFit:
    def __init__(self, grid: Grid, points: Breakpoints) -> None:
        self._grid = grid
        self._points = points
        regressors = grid.regressors.design(points)
        self._fitted = self._first_stage(regressors)
        gram = cross(self._fitted, self._fitted)
        self._span = Span.of(gram, grid.regressors.sizes(points))
        self._inverse = self._span.inverse(gram)
        if grid.freedom(len(self._span.kept)) < 1:
            raise ValueError(
                f"With {plural(len(points), 'break')} the coefficients and the effects leave no "
                "residual. Use fewer breaks, or name the controls in nonbreaking."
            )
        self._coefficients = np.zeros(len(gram))
        self.residuals = grid.y
        for _ in range(2):  # the second pass regains the digits that moments lose
            self._coefficients += self._inverse @ cross(self._fitted, self.residuals[None])[:, 0]
            self.residuals = grid.y - np.tensordot(self._coefficients, regressors, 1)

    def _first_stage(self, regressors: Floats) -> Floats:
        if not self._grid.sample.outline.endogenous:
            return regressors
        instruments = self._grid.instruments.design(self._points)
        gram = cross(instruments, instruments)
        inverse = Span.of(gram, self._grid.instruments.sizes(self._points)).inverse(gram)
        return np.tensordot(cross(regressors, instruments) @ inverse, instruments, 1)

    def _carriers(self, bread: Floats) -> Floats:
        """One treated entity makes it about one, however many others there are."""
        counts = np.empty(len(bread))
        for i, row in enumerate(bread):
            influence = np.tensordot(row, self._fitted, 1)
            parts = self._grid.by_cluster(np.einsum("it,it->i", influence, influence))
            counts[i] = parts.sum() ** 2 / (parts @ parts) if parts.any() else np.inf
        return counts

    def estimates(self, cov_type: PanelCovType) -> PanelEstimates:
        grid = self._grid
        parameters = to_parameters(grid, self._points)
        bread = parameters @ self._inverse
        cov = bread @ meat(grid, self._fitted, self.residuals, cov_type) @ bread.T
        ssr = float(np.sum(self.residuals**2))
        usual = np.sum(bread * parameters, axis=1) * ssr / grid.sample.nobs
        is_known = self._span.identifies(parameters)
        # Scores that sum to zero by construction say nothing of a coefficient's error.
        has_error: Flags = is_known & (cov.diagonal() > _ROUNDING * usual)
        total = float(np.sum(grid.deviations(grid.y) ** 2))
        return PanelEstimates(
            breakpoints=self._points,
            cov_type=cov_type,
            params=np.where(is_known, parameters @ self._coefficients, np.nan),
            cov=np.where(np.outer(has_error, has_error), (cov + cov.T) / 2, np.nan),
            freedom=freedom_of(grid, cov_type, len(self._span.kept)),
            within_rsquared=1 - ssr / total if total > 0 else np.nan,
            strength=strength_by_regime(grid, self._points),
            carriers=np.where(is_known, self._carriers(bread), np.inf),
        )
