"""Fits whose breaks move only what their kinds say, so that the lines meet at a kink."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from ..request.checks import held_steps
from ..request.regimes import parameter_map
from ..request.trend import Kinds, meeting_points, require_line, ties_of
from .two_stage import Linearised, RegimeFit


@dataclass(frozen=True, eq=False, kw_only=True)
class JoinedFit(RegimeFit):
    meetings: Floats  # the regressors at which the lines meet, a row a break
    with_jumps: RegimeFit  # the same, where each kink may jump too
    dates_estimated: bool

    def linearised(self) -> Linearised:
        """To first order, moving a kink's date is the same as a jump there."""
        if self.dates_estimated:
            return self.with_jumps.linearised()
        return super().linearised()


def _with_jumps(kinds: Kinds, where: list[bool]) -> Kinds:
    pairs = zip(kinds, where, strict=True)
    return tuple((*kind, "jump") if jumps else kind for kind, jumps in pairs)


def _moved_into_gaps(
    sample: Sample, points: Breakpoints, kinds: Kinds, fit_tied: Callable[[Floats], RegimeFit]
) -> Floats:
    """The meeting points. Where periods are absent after a kink, the lines cross among those."""
    meetings = meeting_points(sample, points)
    steps = held_steps(sample)
    is_free = [
        "jump" not in kind and not sample.follows[point] and point not in steps
        for point, kind in zip(points, kinds, strict=True)
    ]
    if not any(is_free):
        return meetings
    trend = require_line(sample).trend
    params = fit_tied(ties_of(sample, meetings, _with_jumps(kinds, is_free))).second.params
    changes = np.diff(params[parameter_map(sample.breaking, len(points) + 1)], axis=0)
    for which in np.flatnonzero(is_free):
        point = points[which]
        gap = sample.periods[point] - sample.periods[point - 1]
        step = (sample.exog[point, trend] - sample.exog[point - 1, trend]) / gap
        closing = changes[which, trend] * step
        if closing:
            crossing = -(changes[which] @ meetings[which]) / closing
            meetings[which, trend] += step * np.clip(np.round(crossing), 0, gap - 1)
    return meetings


def fit_joined(
    sample: Sample,
    points: Breakpoints,
    kinds: Kinds,
    dates_estimated: bool,
    fit_tied: Callable[[Floats], RegimeFit],
) -> JoinedFit:
    """``fit_tied`` fits the regimes under a matrix of ties."""
    if dates_estimated:
        meetings = _moved_into_gaps(sample, points, kinds, fit_tied)
    else:
        meetings = meeting_points(sample, points)
    fit = fit_tied(ties_of(sample, meetings, kinds))
    steps = held_steps(sample)
    loosened = _with_jumps(kinds, [point not in steps for point in points])
    return JoinedFit(
        sample,
        fit.first,
        fit.second,
        fit.residuals,
        fit.estimator,
        meetings=meetings,
        with_jumps=fit_tied(ties_of(sample, meetings, loosened)),
        dates_estimated=dates_estimated,
    )
