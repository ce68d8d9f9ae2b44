"""Two-stage least squares at given breakpoints."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...._common.arguments import Estimator
from ...._common.linalg import independent_columns, least_squares, qr
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Flags, Floats, Ints
from ..request.regimes import by_regime, parameter_map, regime_numbers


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


def tied(design: Floats, ties: Floats | None) -> Floats:
    return design if ties is None else design @ ties


def solve(
    y: Floats,
    design: Floats,
    breaking: Flags,
    breakpoints: Breakpoints,
    instrumented: Floats | None = None,
    ties: Floats | None = None,
) -> Regression:
    """As ``regress``, for columns that are already split by regime."""
    design = tied(design, ties)
    if instrumented is None:
        free = least_squares(design, y)
    else:
        basis = qr(design)[0]
        free = np.linalg.solve(basis.T @ tied(instrumented, ties), basis.T @ y)
    params = free if ties is None else ties @ free
    numbers = parameter_map(breaking, len(breakpoints) + 1)[regime_numbers(breakpoints, len(y))]
    return Regression(breakpoints, design, params, params[numbers], y - design @ free, ties)


def regress(
    y: Floats,
    columns: Floats,
    breaking: Flags,
    breakpoints: Breakpoints,
    instrumented: Floats | None = None,
    ties: Floats | None = None,
) -> Regression:
    """By least squares; or with ``columns`` as the instruments of ``instrumented``."""
    design = by_regime(columns, breaking, breakpoints)
    if instrumented is not None:
        instrumented = by_regime(instrumented, breaking, breakpoints)
    return solve(y, design, breaking, breakpoints, instrumented, ties)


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


def fit_first_stage(
    sample: Sample, breakpoints: tuple[Breakpoints, ...], drop_idle: bool = False
) -> FirstStage:
    """With ``drop_idle``, an instrument gets a zero in a regime in which it does not vary."""
    fitted = sample.exog.copy()
    breaking = sample.breaking_instruments
    equations = []
    for column, points in zip(sample.endogenous, breakpoints, strict=True):
        design = by_regime(sample.instrument, breaking, points)
        ties = None
        if drop_idle:
            ties = np.eye(design.shape[1])[:, independent_columns(design)]
        equation = solve(sample.exog[:, column], design, breaking, points, ties=ties)
        fitted[:, column] -= equation.residuals
        equations.append(equation)
    return FirstStage(tuple(equations), fitted)


class Linearised(NamedTuple):
    """The coefficients' error is ``to_params @ loadings.T`` times the errors of ``fit``."""

    fit: "RegimeFit"
    loadings: Floats
    to_params: Floats

    @property
    def influence(self) -> Floats:
        """A row a coefficient, and a column a period."""
        return self.to_params @ self.loadings.T


@dataclass(frozen=True, eq=False)
class RegimeFit:
    """Both stages. ``second.residuals`` use the fitted x, ``residuals`` the observed.

    The coefficients and residuals are those of the user's model. Sums of squares, leverages and
    degrees of freedom come from ``run``, and covariances from ``linearised``.
    """

    sample: Sample
    first: FirstStage
    second: Regression
    residuals: Floats
    estimator: Estimator = "2sls"

    @property
    def run(self) -> "RegimeFit":
        """The regression that was really run."""
        return self

    @property
    def run_rows(self) -> Ints:
        """The rows of the sample that it has."""
        return np.arange(self.sample.nobs)

    def linearised(self) -> Linearised:
        basis, triangle = qr(self.second.design)
        moments = basis.T @ self.regressors if self.estimator == "iv" else triangle
        return Linearised(self, basis, self.second.all_params(np.linalg.inv(moments)))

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
        return tied(observed, self.second.ties)


def estimator_for(sample: Sample, estimator: Estimator) -> Estimator:
    """Without endogenous regressors both are OLS."""
    return estimator if sample.endogenous else "2sls"


def with_residuals(
    sample: Sample, first: FirstStage, second: Regression, estimator: Estimator
) -> RegimeFit:
    residuals = sample.y - np.sum(sample.exog * second.coefficients, axis=1)
    return RegimeFit(sample, first, second, residuals, estimator)


def fit_regimes(
    sample: Sample,
    first: FirstStage,
    breakpoints: Breakpoints,
    estimator: Estimator = "2sls",
    ties: Floats | None = None,
) -> RegimeFit:
    """With the first stage's fitted values, split at the breakpoints."""
    estimator = estimator_for(sample, estimator)
    instrumented = sample.exog if estimator == "iv" else None
    second = regress(sample.y, first.fitted, sample.breaking, breakpoints, instrumented, ties)
    return with_residuals(sample, first, second, estimator)
