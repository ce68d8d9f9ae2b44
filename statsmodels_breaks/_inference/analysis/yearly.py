"""Breaks that come back each year are a season that the model lacks."""

import numpy as np

from ..._common.calendar import periods_a_year
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats

# Two dates are at one time of year within this share of it, as Christmas weeks are.
_SAME_TIME = 0.03
# With fewer periods a year, true breaks would often lie a year apart by chance.
_FEWEST_A_YEAR = 12
# The step must be there in this share of the other years too, at over half its size.
_MOST_YEARS = 2 / 3


def _step_at(residuals: Floats, point: int, width: int) -> float:
    return float(residuals[point : point + width].mean() - residuals[point - width : point].mean())


def _recurs(sample: Sample, residuals: Floats, point: int, year: float) -> bool:
    width = max(int(_SAME_TIME * year), 1)
    years = np.arange(-int(sample.nobs / year) - 1, int(sample.nobs / year) + 2)
    anniversaries = sample.periods[point] + np.round(years[years != 0] * year)
    rows = np.searchsorted(sample.periods, anniversaries)
    rows = rows[(rows >= width) & (rows <= sample.nobs - width)]
    size = _step_at(residuals, point, min(width, point))
    steps = np.array([_step_at(residuals, row, width) for row in rows])
    return bool(len(rows) and np.mean(steps * size > size**2 / 2) >= _MOST_YEARS)


def _is_undone(sample: Sample, residuals: Floats, point: int, year: float) -> bool:
    """Whether y comes back within the year. Steps that add up, as yearly price rises do, last."""
    width = min(max(int(_SAME_TIME * year), 1), point)
    span = min(round(year), point, sample.nobs - point)
    later = sample.y[point : point + span].mean()
    a_year_before = sample.y[max(point - round(year), 0) :][:span].mean()
    size = _step_at(residuals, point, width)
    return bool((later - a_year_before) * size < size**2 / 2)


def yearly_breaks(sample: Sample, residuals: Floats, points: Breakpoints) -> Breakpoints:
    """Those a whole number of years from another, where the residuals step in most years."""
    year = periods_a_year(sample)
    if year is None or year < _FEWEST_A_YEAR or len(points) < 2:
        return ()
    times = sample.periods[list(points)] / year
    distances = np.abs(times[:, None] - times)
    has_twin = np.any((np.abs(distances - distances.round()) <= _SAME_TIME) & (distances > 0.5), 1)
    candidates = np.array(points)[has_twin].tolist()
    yearly = tuple(
        point
        for point in candidates
        if _recurs(sample, residuals, point, year) and _is_undone(sample, residuals, point, year)
    )
    return yearly if len(yearly) > 1 else ()
