"""Checks on the instruments."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..._common.linalg import independent_columns, projection, qr
from ..._common.types import Floats
from ..engine.fit.blocks import Block, Strength, robust_wald, strength_by_first_stage, strength_of
from ..engine.fit.covariance import Covariance
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.regimes import spans_of


@dataclass(frozen=True, eq=False)
class InstrumentChecks:
    by_first_stage: list[Strength]
    by_regime: list[Strength]  # of the equation
    tests: Floats  # by regime: J, its p-value, the endogeneity statistic and its p-value

    @property
    def weak(self) -> list[Strength]:
        return [own for own in dict.fromkeys(self.by_first_stage + self.by_regime) if own.is_weak]


def _hansen(block: Block, maxlags: int) -> tuple[float, float]:
    """J of two-step GMM. It depends only on the moments that the regressors cannot move."""
    moved = block.excluded.T @ block.x
    freedom = len(moved) - block.x.shape[1]
    if freedom < 1 or block.freedom < 1:
        return np.nan, np.nan
    spare = block.excluded @ np.linalg.qr(moved, mode="complete")[0][:, block.x.shape[1] :]
    residuals = block.residuals(block.y, block.x)
    j = robust_wald(spare, block.y, residuals, Covariance("HAC", maxlags), block.freedom)
    return (j, stats.chi2.sf(j, freedom)) if np.isfinite(j) else (np.nan, np.nan)


def _endogeneity(block: Block, wanted: Covariance) -> tuple[float, float]:
    """The Wald test of the first-stage residuals in the OLS equation."""
    columns = np.hstack([block.x, block.unexplained(block.x)])
    n = block.x.shape[1]
    kept = independent_columns(columns)
    if block.freedom < 1 or len(kept) <= n:
        return np.nan, np.nan
    basis = qr(columns[:, kept])[0]
    residuals = block.y - basis @ (basis.T @ block.y)
    wald = robust_wald(basis[:, n:], block.y, residuals, wanted, len(residuals))
    return (wald, stats.chi2.sf(wald, len(kept) - n)) if np.isfinite(wald) else (np.nan, np.nan)


def check_instruments(fit: RegimeFit, wanted: Covariance) -> InstrumentChecks:
    sample = fit.sample
    first = fit.first
    spans = spans_of(fit.second.breakpoints, sample.nobs) if sample.endogenous else []
    if spans and sample.nonbreaking:  # the regimes are one model, with one J
        blocks = [Block.of_all_regimes(fit)] * len(spans)
    else:
        blocks = [Block.of(sample, *span, first.breakpoints) for span in spans]
    by_first_stage = strength_by_first_stage(sample, first, wanted)
    regressors = range(len(first.equations))
    by_regime = [strength_of(sample, first, i, span, wanted) for span in spans for i in regressors]
    tests = [[*_hansen(block, wanted.maxlags), *_endogeneity(block, wanted)] for block in blocks]
    return InstrumentChecks(by_first_stage, by_regime, np.reshape(tests, (-1, 4)))


def first_stage_coefficients(fit: RegimeFit) -> Floats:
    """Of every regressor on the instruments, part by part of the first stage."""
    sample = fit.sample
    points = tuple(sorted(set().union(*fit.first.breakpoints)))
    parts = []
    for start in (0, *points):
        part = np.eye(len(sample.instrument_names))[:, sample.instrument_of]
        for column, equation in zip(sample.endogenous, fit.first.equations, strict=True):
            part[:, column] = equation.coefficients[start]
        parts.append(part)
    return np.vstack(parts)


def hausman(fit: RegimeFit, dof: int | None) -> tuple[float, float, int]:
    sample = fit.sample
    equations = fit.first.equations
    if not equations:
        raise ValueError("spec_hausman needs an endogenous regressor, and this model has none.")
    ols = sample.y - projection(sample.exog, sample.y)
    controls = np.column_stack([sample.exog, *(e.residuals for e in equations)])
    statistic = float(sample.nobs * np.sum(projection(controls, ols) ** 2) / (ols @ ols))
    dof = dof or len(equations)
    return statistic, float(stats.chi2.sf(statistic, dof)), dof
