"""Two-stage least squares at given breakpoints."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...._common.arguments import Estimator
from ...._common.linalg import least_squares, qr
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Flags, Floats
from ..request.regimes import by_regime, parameter_map, regime_numbers
from ..request.trend import Kinds, ties_of


@dataclass(frozen=True, eq=False)
class Regression:
    """A least-squares fit whose coefficients change at breakpoints."""

    breakpoints: Breakpoints
    design: Floats
    params: Floats
    coefficients: Floats  # those in force at each observation
    residuals: Floats
    # Where the regimes' lines are tied together, this turns the design's coefficients into params.
    ties: Floats | None = None

    def all_params(self, free: Floats) -> Floats:
        return free if self.ties is None else self.ties @ free


def _tied(design: Floats, ties: Floats | None) -> Floats:
    return design if ties is None else design @ ties


def regress(
    y: Floats,
    columns: Floats,
    breaking: Flags,
    breakpoints: Breakpoints,
    instrumented: Floats | None = None,
    ties: Floats | None = None,
) -> Regression:
    """By least squares; or with ``columns`` as the instruments of ``instrumented``."""
    design = _tied(by_regime(columns, breaking, breakpoints), ties)
    if instrumented is None:
        free = least_squares(design, y)
    else:
        basis = qr(design)[0]
        moments = basis.T @ _tied(by_regime(instrumented, breaking, breakpoints), ties)
        free = np.linalg.solve(moments, basis.T @ y)
    params = free if ties is None else ties @ free
    numbers = parameter_map(breaking, len(breakpoints) + 1)[regime_numbers(breakpoints, len(y))]
    return Regression(breakpoints, design, params, params[numbers], y - design @ free, ties)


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

    @property
    def residuals(self) -> Floats:
        """A column an endogenous regressor."""
        columns = [equation.residuals for equation in self.equations]
        return np.reshape(columns, (-1, len(self.fitted))).T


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
    estimator: Estimator = "2sls"
    changes: "RegimeFit | None" = None  # the fit in differences behind this one
    influence: Floats | None = None  # of each of that fit's errors on these coefficients

    @property
    def noise(self) -> Floats:
        """The residuals against which this estimator's tests measure a break."""
        return self.residuals if self.estimator == "iv" else self.second.residuals

    @property
    def regressors(self) -> Floats:
        """The columns of which ``second.design`` are the instruments. For 2SLS, it is its own."""
        if self.estimator == "2sls":
            return self.second.design
        observed = by_regime(self.sample.exog, self.sample.breaking, self.second.breakpoints)
        return _tied(observed, self.second.ties)


def estimator_for(sample: Sample, estimator: Estimator) -> Estimator:
    """Without endogenous regressors both are OLS."""
    return estimator if sample.endogenous else "2sls"


def fit_regimes(
    sample: Sample,
    first: FirstStage,
    breakpoints: Breakpoints,
    estimator: Estimator = "2sls",
    kinds: Kinds = (),
) -> RegimeFit:
    """With ``kinds``, each break moves only what its kind says."""
    ties = ties_of(sample, breakpoints, kinds) if kinds else None
    estimator = estimator_for(sample, estimator)
    instrumented = sample.exog if estimator == "iv" else None
    second = regress(sample.y, first.fitted, sample.breaking, breakpoints, instrumented, ties)
    residuals = sample.y - np.sum(sample.exog * second.coefficients, axis=1)
    return RegimeFit(sample, first, second, residuals, estimator)
