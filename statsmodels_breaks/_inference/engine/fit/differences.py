"""A model whose errors wander: estimated on its changes, and stated in its own terms."""

from dataclasses import dataclass, replace

import numpy as np

from ...._common.calendar import departure, moments
from ...._common.linalg import least_squares, qr, tail_sums
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ..request.checks import DegenerateError
from ..request.regimes import among_rows, by_regime, parameter_map, regime_numbers
from ..request.trend import constant_column, find_line, trend_columns
from .two_stage import Linearised, RegimeFit, Regression, fit_first_stage, fit_regimes

# Weekends and holidays take a count of rows less far from the calendar than either of these.
_STRAY_SHARE = 0.02
_STRAY_PERIODS = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class DifferencedFit(RegimeFit):
    changes: RegimeFit
    influence: Floats  # of each change's error, a row, on each coefficient

    @property
    def run(self) -> RegimeFit:
        return self.changes

    @property
    def run_rows(self) -> Ints:
        return np.flatnonzero(self.sample.follows)

    def linearised(self) -> Linearised:
        return Linearised(self.changes, self.influence, np.eye(len(self.second.params)))


def _changed_columns(sample: Sample) -> list[int]:
    """A trend's change is the constant. Without one, the constant stays and becomes a drift."""
    dropped = constant_column(sample) if trend_columns(sample) else None
    return [column for column in range(len(sample.exog_names)) if column != dropped]


def time_steps(sample: Sample) -> Floats:
    """The periods from each row to the next; where the dates change pace, in average ones."""
    steps = np.diff(sample.periods).astype(float)
    times = moments(sample)
    is_single = steps == 1
    if times is None or is_single.sum() < 2:
        return steps
    lengths = np.diff(times)
    count = int(is_single.sum())
    strays = departure(np.cumsum(lengths[is_single]), np.arange(count))
    if strays < _STRAY_SHARE or strays * count < _STRAY_PERIODS:
        return steps
    return np.asarray(lengths / lengths[is_single].mean())


def changed_regressors(sample: Sample, rows: Ints) -> Floats:
    """Each row less the one before it. The constant counts the periods between them."""
    changes = sample.exog[rows] - sample.exog[rows - 1]
    changes[:, np.ptp(sample.exog, axis=0) == 0] = time_steps(sample)[rows - 1, None]
    return changes[:, _changed_columns(sample)]


def differenced(sample: Sample) -> Sample:
    """The OLS model of the changes, under the same names. A row after a gap has none."""
    rows = np.flatnonzero(sample.follows)
    columns = _changed_columns(sample)
    y = sample.y[rows] - sample.y[rows - 1]
    changes = changed_regressors(sample, rows)
    names = tuple(sample.exog_names[column] for column in columns)
    model = sample.take(rows).by_ols(y, f"diff({sample.y_name})", changes, names)
    return replace(model, held_fixed=sample.held_fixed, notes=sample.notes)


def check_can_difference(sample: Sample) -> None:
    remedy = "Write the changes in the formula, with diff(), or use form='levels'."
    if sample.endogenous:
        raise DegenerateError(
            "form='differences' would spoil the instruments, whose changes need not be valid. "
            + remedy
        )
    if constant_column(sample) is None or differenced(sample).n_breaking == 0:
        raise DegenerateError(
            "form='differences' needs a constant that may break, and a term that may still break "
            f"once a trend has taken its place. {remedy}"
        )


def _slopes_in_levels(sample: Sample, points: Breakpoints, changes: Sample) -> Floats:
    """The matrix that gives the model's coefficients, but for its level, from the changes'."""
    constant = constant_column(sample)
    columns = _changed_columns(sample)
    numbers, own = (parameter_map(s.breaking, len(points) + 1) for s in (sample, changes))
    matrix = np.zeros((numbers.max() + 1, own.max() + 1))
    matrix[numbers[:, columns], own] = 1.0
    matrix[numbers[:, constant]] = 0.0
    for regime, point in enumerate(points if find_line(sample) else ()):  # the lines meet
        last = sample.exog[point - 1]
        gap = last @ (matrix[numbers[regime]] - matrix[numbers[regime + 1]])
        matrix[numbers[regime + 1, constant]] = gap / last[constant]
    return matrix


def fit_in_differences(sample: Sample, points: Breakpoints) -> DifferencedFit:
    """The changes give the slopes, and the constant then centres the residuals."""
    changes = differenced(sample)
    rows = np.flatnonzero(sample.follows)
    inner = fit_regimes(changes, fit_first_stage(changes, ()), among_rows(points, rows))
    design = by_regime(sample.exog, sample.breaking, points)
    numbers = parameter_map(sample.breaking, len(points) + 1)
    constants = np.eye(design.shape[1])[:, numbers[:, constant_column(sample)]]
    if find_line(sample):
        constants = constants.sum(axis=1, keepdims=True)
    basis, triangle = qr(design @ constants)
    centring = constants @ np.linalg.solve(triangle, basis.T)
    slopes = _slopes_in_levels(sample, points, changes)
    slopes -= centring @ design @ slopes
    params = slopes @ inner.second.params + centring @ sample.y

    # A shock moves the slopes once, and the mean of the errors from its period on.
    basis, triangle = qr(inner.second.design)
    influence = basis @ least_squares(triangle.T, slopes.T) + tail_sums(centring.T)[rows]
    coefficients = params[numbers][regime_numbers(points, sample.nobs)]
    second = Regression(points, design, params, coefficients, sample.y - design @ params)
    first = fit_first_stage(sample, ())
    return DifferencedFit(
        sample, first, second, second.residuals, changes=inner, influence=influence
    )
