"""Two-stage least squares at given breakpoints."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...._common.linalg import least_squares
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Flags, Floats
from ..request.regimes import parameter_map, regime_numbers, spread


@dataclass(frozen=True, eq=False)
class Regression:
    """A least-squares fit whose coefficients change at breakpoints."""

    breakpoints: Breakpoints
    design: Floats
    params: Floats
    coefficients: Floats  # those in force at each observation
    residuals: Floats


def regress(y: Floats, columns: Floats, breaking: Flags, breakpoints: Breakpoints) -> Regression:
    numbers = parameter_map(breaking, len(breakpoints) + 1)
    regimes = regime_numbers(breakpoints, len(y))
    design = spread(columns, numbers, regimes)
    params = least_squares(design, y)
    return Regression(breakpoints, design, params, params[numbers][regimes], y - design @ params)


@dataclass(frozen=True)
class FirstStageChoice:
    """One equation's breakpoints, and how they came about."""

    breakpoints: Breakpoints
    method: Literal["pre-test", "count", "dates", "same", "analysis"]
    notes: tuple[str, ...] = ()


STABLE = FirstStageChoice((), "count")


@dataclass(frozen=True, eq=False)
class FirstStage:
    """The first-stage equations, and the regressors with x replaced by its fit."""

    equations: tuple[Regression, ...]
    fitted: Floats

    @property
    def breakpoints(self) -> tuple[Breakpoints, ...]:
        return tuple(equation.breakpoints for equation in self.equations)


def fit_first_stage(sample: Sample, breakpoints: tuple[Breakpoints, ...]) -> FirstStage:
    fitted, equations = sample.exog.copy(), []
    for column, points in zip(sample.endogenous, breakpoints, strict=True):
        x = sample.exog[:, column]
        equations.append(regress(x, sample.instrument, sample.breaking_instruments, points))
        fitted[:, column] -= equations[-1].residuals
    return FirstStage(tuple(equations), fitted)


@dataclass(frozen=True, eq=False)
class RegimeFit:
    """Both stages. ``second.residuals`` use the fitted x, ``residuals`` the observed."""

    sample: Sample
    first: FirstStage
    second: Regression
    residuals: Floats


def fit_regimes(sample: Sample, first: FirstStage, breakpoints: Breakpoints) -> RegimeFit:
    second = regress(sample.y, first.fitted, sample.breaking, breakpoints)
    residuals = sample.y - np.sum(sample.exog * second.coefficients, axis=1)
    return RegimeFit(sample, first, second, residuals)
