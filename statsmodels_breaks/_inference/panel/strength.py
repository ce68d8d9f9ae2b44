"""The strength of the instruments in each regime, clustered."""

from dataclasses import dataclass

import numpy as np

from ..._common.types import Breakpoints, Floats, Ints
from ..engine.fit.blocks import Strength
from ..engine.request.regimes import spans_of
from .algebra import Span, cross, whitening
from .covariance import meat
from .grid import Grid
from .regimes import to_regimes


@dataclass(frozen=True)
class RegimeStrength:
    strength: Strength
    fvalue: float


class _FirstStage:
    """Each endogenous regressor on the instruments, split at the breaks."""

    def __init__(self, grid: Grid, points: Breakpoints) -> None:
        self._grid = grid
        self._design = grid.instruments.design(points)
        gram = cross(self._design, self._design)
        self.span = Span.of(gram, grid.instruments.sizes(points))
        self.inverse = self.span.inverse(gram)
        endogenous = grid.regressors.within[grid.sample.outline.endogenous]
        self.slopes = self.inverse @ cross(self._design, endogenous)
        self._residuals = endogenous - np.tensordot(self.slopes.T, self._design, 1)

    def covariance(self, picks: Floats, mixture: Floats) -> Floats:
        """Of some coefficients, in the equation of a mixture of the endogenous regressors."""
        residuals = np.tensordot(mixture, self._residuals, 1)
        bread = picks @ self.inverse
        return bread @ meat(self._grid, self._design, residuals, "cluster") @ bread.T

    def wald(self, picks: Floats, mixture: Floats) -> float:
        if len(picks) >= self._grid.n_clusters:  # the covariance is singular
            return np.nan
        root = whitening(self.covariance(picks, mixture)[None], np.zeros(len(picks)))[0]
        return float(np.sum((root @ picks @ self.slopes @ mixture) ** 2))


def _in_regime(
    stage: _FirstStage, picks: Floats, which: int, name: str, span: tuple[int, int]
) -> RegimeStrength:
    """``picks`` gives the coefficients of the regime's excluded instruments."""
    count = stage.slopes.shape[1]
    if len(picks) == 0:
        return RegimeStrength(Strength(name, *span, 0.0, 0.0), 0.0)
    alone = np.eye(count)[which]
    root = whitening((picks @ stage.inverse @ picks.T)[None], np.zeros(len(picks)))[0]
    signals = root @ picks @ stage.slopes
    noise = np.trace(root @ stage.covariance(picks, alone) @ root.T)
    effective = float(np.sum(signals[:, which] ** 2) / noise)

    others: Ints = np.delete(np.arange(count), which)
    mixture = alone.copy()
    if len(others):
        mixture[others] = -np.linalg.lstsq(signals[:, others], signals[:, which], rcond=None)[0]
    spare = len(picks) - len(others)
    conditional = stage.wald(picks, mixture) / spare if spare > 0 else 0.0
    fvalue = stage.wald(picks, alone) / len(picks)
    return RegimeStrength(Strength(name, *span, effective, conditional), fvalue)


def strength_by_regime(grid: Grid, points: Breakpoints) -> tuple[RegimeStrength, ...]:
    outline = grid.sample.outline
    if not outline.endogenous:
        return ()
    stage = _FirstStage(grid, points)
    by_regime = to_regimes(outline.breaking_instruments, len(points))[:, outline.excluded]
    spans = spans_of(points, grid.sample.n_periods)
    return tuple(
        _in_regime(stage, picks[stage.span.identifies(picks)], which, name, span)
        for which, name in enumerate(outline.endogenous_names)
        for picks, span in zip(by_regime, spans, strict=True)
    )
