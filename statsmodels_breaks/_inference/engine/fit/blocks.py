"""A stretch of the sample on its own, with its exogenous regressors projected out."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...._common.linalg import independent_columns, qr, quadratic_form
from ...._common.sample import Sample
from ...._common.tolerances import COLLINEAR
from ...._common.types import Breakpoints, Floats
from ..request.regimes import by_regime, spans_of
from .covariance import Covariance, long_run
from .two_stage import FirstStage

# Staiger and Stock's rule of thumb.
WEAK_F = 10.0


@dataclass(frozen=True, eq=False)
class Block:
    y: Floats
    x: Floats  # the endogenous regressors
    excluded: Floats  # an orthonormal basis of the excluded instruments
    included: Floats  # and one of the exogenous regressors, to which all else is orthogonal

    @classmethod
    def of(
        cls, sample: Sample, start: int, stop: int, first_stage: Iterable[Breakpoints]
    ) -> "Block":
        """The instruments count once for each part into which those breakpoints cut it."""
        cuts = tuple(sorted(b - start for b in set().union(*first_stage) if start < b < stop))
        z = by_regime(sample.instrument[start:stop], sample.breaking_instruments, cuts)
        exogenous = np.delete(sample.exog[start:stop], sample.endogenous, axis=1)
        columns = np.hstack([exogenous, z])
        kept = independent_columns(columns)  # a nonbreaking dummy may vanish here
        basis = qr(columns[:, kept])[0]
        n_included = np.sum(np.less(kept, exogenous.shape[1]))
        included = basis[:, :n_included]
        both = np.column_stack([sample.y, sample.exog[:, sample.endogenous]])[start:stop]
        both = both - included @ (included.T @ both)
        return cls(both[:, 0], both[:, 1:], basis[:, n_included:], included)

    @property
    def freedom(self) -> int:
        return len(self.y) - self.excluded.shape[1] - self.included.shape[1]

    def unexplained(self, values: Floats) -> Floats:
        return values - self.excluded @ (self.excluded.T @ values)

    def residuals(self, target: Floats, regressors: Floats) -> Floats:
        """Those of 2SLS."""
        moments = self.excluded.T @ np.column_stack([regressors, target])
        scale = np.linalg.norm(regressors, axis=0) + np.finfo(float).tiny
        params = np.linalg.lstsq(moments[:, :-1] / scale, moments[:, -1], rcond=None)[0]
        return target - regressors / scale @ params


def robust_wald(
    basis: Floats, target: Floats, residuals: Floats, wanted: Covariance, freedom: int
) -> float:
    """For zero coefficients on orthonormal columns; infinite where the fit is exact."""
    estimate, scores = basis.T @ target, basis * residuals[:, None]
    if freedom < 1 or residuals @ residuals <= COLLINEAR**2 * (target @ target):
        return np.inf
    if wanted.cov_type == "nonrobust":
        return float(estimate @ estimate * freedom / (residuals @ residuals))
    kept = independent_columns(scores, 1e-7)  # a part as short as its instruments has no residuals
    return quadratic_form(estimate[kept], long_run(scores[:, kept], wanted.maxlags))


@dataclass(frozen=True)
class Strength:
    name: str
    start: int
    stop: int
    effective_f: float
    conditional_f: float

    @property
    def is_weak(self) -> bool:
        return self.effective_f < WEAK_F or self.conditional_f < WEAK_F


def strength_of(
    sample: Sample, first: FirstStage, which: int, span: tuple[int, int], wanted: Covariance
) -> Strength:
    """Montiel Olea and Pflueger's effective F, and Sanderson and Windmeijer's conditional F."""
    own, effective, conditional = Block.of(sample, *span, [first.breakpoints[which]]), 0.0, 0.0
    x = own.x[:, which]
    if own.excluded.size:
        noise = np.trace(long_run(own.excluded * own.unexplained(x)[:, None], wanted.maxlags))
        signal = np.sum((own.excluded.T @ x) ** 2)
        effective = signal / noise if noise > COLLINEAR**2 * signal else np.inf
    block = Block.of(sample, *span, first.breakpoints) if len(first.equations) > 1 else own
    if (restrictions := block.excluded.shape[1] - block.x.shape[1] + 1) > 0:
        rest = block.residuals(x, np.delete(block.x, which, axis=1))
        wald = robust_wald(block.excluded, rest, block.unexplained(rest), wanted, block.freedom)
        conditional = wald / restrictions
    return Strength(sample.endogenous_names[which], *span, float(effective), conditional)


def strength_by_first_stage(
    sample: Sample, first: FirstStage, wanted: Covariance
) -> list[Strength]:
    return [
        strength_of(sample, first, which, span, wanted)
        for which, points in enumerate(first.breakpoints)
        for span in spans_of(points, sample.nobs)
    ]


def weak_instruments(sample: Sample, first: FirstStage, maxlags: int) -> list[Strength]:
    strength = strength_by_first_stage(sample, first, Covariance("HAC", maxlags))
    return [own for own in strength if own.is_weak]
