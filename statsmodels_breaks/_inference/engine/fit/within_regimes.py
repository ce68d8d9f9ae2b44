"""The estimator "iv", which uses the instruments within each regime."""

import numpy as np

from ...._common.linalg import collinear_columns, projection
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from ..request.checks import check_rank
from ..request.identification import check_identified
from ..request.regimes import by_regime, parameter_map
from .two_stage import FirstStage, RegimeFit, fit_first_stage, fit_regimes, solve, with_residuals


def _room(sample: Sample) -> int:
    """The periods that a first stage of its own needs."""
    return 2 * int(sample.breaking_instruments.sum())


def _with_the_dates_that_fit(sample: Sample, own: Breakpoints, dates: Breakpoints) -> Breakpoints:
    """Add those that leave room on both sides, and the instruments full rank."""
    for date in dates:
        joint = tuple(sorted((*own, date)))
        has_room = min(abs(date - edge) for edge in (0, *own, sample.nobs)) >= _room(sample)
        design = by_regime(sample.instrument, sample.breaking_instruments, joint)
        if has_room and not collinear_columns(design):
            own = joint
    return own


def _with_all_dates(sample: Sample, own: Breakpoints, dates: Breakpoints) -> Breakpoints:
    """A break of the first stage gives way to one of the equation's that is too near."""
    apart = [point for point in own if all(abs(point - date) >= _room(sample) for date in dates)]
    return tuple(sorted({*apart, *dates}))


def first_stage_within_regimes(
    sample: Sample, rf_points: tuple[Breakpoints, ...], points: Breakpoints
) -> FirstStage:
    if sample.nonbreaking:
        joint = tuple(_with_all_dates(sample, own, points) for own in rf_points)
        return fit_first_stage(sample, joint, drop_idle=True)
    joint = tuple(_with_the_dates_that_fit(sample, own, points) for own in rf_points)
    return fit_first_stage(sample, joint)


def fit_within_regimes(
    sample: Sample, first: FirstStage, points: Breakpoints, ties: Floats | None
) -> RegimeFit:
    """2SLS with the nonbreaking instruments, and each breaking one times each regime.

    A fitted x holds the nonbreaking controls. Split at the dates, it would make those times a
    regime into instruments. So x is split first, and each part is fitted.
    """
    check_identified(sample, points)
    check_rank(sample, first.fitted, points, ties=ties)
    if not sample.nonbreaking:
        return fit_regimes(sample, first, points, "iv", ties)
    regressors = by_regime(sample.exog, sample.breaking, points)
    numbers = parameter_map(sample.breaking, len(points) + 1)
    design = regressors.copy()
    for column, equation in zip(sample.endogenous, first.equations, strict=True):
        parts = np.unique(numbers[:, column])
        design[:, parts] = projection(equation.design, regressors[:, parts])
    second = solve(sample.y, design, sample.breaking, points, regressors, ties)
    return with_residuals(sample, first, second, "iv")
