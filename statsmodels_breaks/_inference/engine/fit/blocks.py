"""The instruments of a stretch or of a whole fit, with the exogenous regressors projected out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._common.linalg import collinear_columns, independent_columns, qr, quadratic_form
from ...._common.sample import Sample
from ...._common.tolerances import COLLINEAR
from ...._common.types import Breakpoints, Floats
from ..request.regimes import by_regime, parameter_map, spans_of
from .covariance import Covariance, long_run
from .two_stage import FirstStage, RegimeFit

# Staiger and Stock's rule of thumb.
WEAK_F = 10.0


def endogenous_parameters(sample: Sample, n_regimes: int) -> list[int]:
    return np.unique(parameter_map(sample.breaking, n_regimes)[:, sample.endogenous]).tolist()


@dataclass(frozen=True, eq=False)
class Block:
    y: Floats
    x: Floats  # the endogenous regressors
    excluded: Floats  # an orthonormal basis of the excluded instruments
    included: Floats  # and one of the exogenous regressors, to which all else is orthogonal

    @classmethod
    def _cleared(cls, y: Floats, x: Floats, exogenous: Floats, instruments: Floats) -> "Block":
        columns = np.hstack([exogenous, instruments])
        kept = independent_columns(columns)  # a dummy may vanish here
        basis = qr(columns[:, kept])[0]
        n_included = np.sum(np.less(kept, exogenous.shape[1]))
        included = basis[:, :n_included]
        both = np.column_stack([y, x])
        both = both - included @ (included.T @ both)
        return cls(both[:, 0], both[:, 1:], basis[:, n_included:], included)

    @classmethod
    def of(
        cls, sample: Sample, start: int, stop: int, first_stage: Iterable[Breakpoints]
    ) -> "Block":
        """The instruments count once for each part into which those breakpoints cut the stretch.

        Nonbreaking terms tie it to the other rows. Those then stay, with their instruments among
        the controls.
        """
        cuts = set().union(*first_stage)
        is_tied = bool(sample.nonbreaking)
        first, last = (0, sample.nobs) if is_tied else (start, stop)
        points = tuple(sorted(b - first for b in {*cuts, start, stop} if first < b < last))
        rows = slice(first, last)
        breaking = sample.breaking_instruments
        instruments = by_regime(sample.instrument[rows], breaking, points)
        is_inside = np.zeros(sample.nobs, bool)
        is_inside[start:stop] = True
        is_inside = is_inside[rows]
        exogenous = np.delete(sample.instrument[rows], sample.excluded, axis=1)
        splits = np.delete(breaking, sample.excluded)
        exogenous = np.where(splits & ~is_inside[:, None], 0.0, exogenous)
        elsewhere = instruments[:, ~instruments[is_inside].any(axis=0)]
        controls = np.hstack([exogenous, elsewhere])
        x = sample.exog[rows][:, sample.endogenous]
        return cls._cleared(sample.y[rows], x, controls, instruments)

    @classmethod
    def of_all_regimes(cls, fit: RegimeFit) -> "Block":
        """The whole equation, with a column of ``x`` for each endogenous parameter."""
        sample = fit.sample
        points = fit.second.breakpoints
        cuts = tuple(sorted(set(points).union(*fit.first.breakpoints)))
        instruments = by_regime(sample.instrument, sample.breaking_instruments, cuts)
        regressors = by_regime(sample.exog, sample.breaking, points)
        endogenous = endogenous_parameters(sample, len(points) + 1)
        exogenous = np.delete(regressors, endogenous, axis=1)
        return cls._cleared(sample.y, regressors[:, endogenous], exogenous, instruments)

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
    estimate = basis.T @ target
    scores = basis * residuals[:, None]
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
    own = Block.of(sample, *span, [first.breakpoints[which]])
    effective = 0.0
    conditional = 0.0
    x = own.x[:, which]
    if own.excluded.size:
        noise = np.trace(long_run(own.excluded * own.unexplained(x)[:, None], wanted.maxlags))
        signal = np.sum((own.excluded.T @ x) ** 2)
        effective = signal / noise if noise > COLLINEAR**2 * signal else np.inf
    block = Block.of(sample, *span, first.breakpoints) if len(first.equations) > 1 else own
    restrictions = block.excluded.shape[1] - block.x.shape[1] + 1
    if restrictions > 0:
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


class PartialFit(NamedTuple):
    """What the excluded instruments explain of one regressor, in one first-stage regime."""

    name: str
    start: int
    stop: int
    r_squared: float
    f: float


def first_stage_strength(sample: Sample, first: FirstStage, maxlags: int) -> list[PartialFit]:
    strength = []
    for which, points in enumerate(first.breakpoints):
        for start, stop in spans_of(points, sample.nobs):
            block = Block.of(sample, start, stop, [points])
            own_rows = slice(start, stop) if sample.nonbreaking else slice(None)
            r_squared, f = _partial_fit(block, which, own_rows, maxlags)
            strength.append(PartialFit(sample.endogenous_names[which], start, stop, r_squared, f))
    return strength


def _partial_fit(block: Block, which: int, own_rows: slice, maxlags: int) -> tuple[float, float]:
    x = block.x[:, which]
    explained = block.excluded.T @ x
    if len(explained) == 0:
        return 0.0, 0.0
    if block.freedom < 1 or collinear_columns(np.column_stack([block.excluded, x])):
        return 1.0, np.inf
    residuals = block.unexplained(x)
    gain = explained @ explained
    r_squared = float(gain / (gain + np.sum(residuals[own_rows] ** 2)))
    scores = block.excluded * residuals[:, None]
    if collinear_columns(scores, 1e-7):
        return r_squared, np.inf
    return r_squared, quadratic_form(explained, long_run(scores, maxlags)) / len(explained)


def weak_instruments(sample: Sample, first: FirstStage, maxlags: int) -> list[Strength]:
    strength = strength_by_first_stage(sample, first, Covariance("HAC", maxlags))
    return [own for own in strength if own.is_weak]
