"""Whether residuals follow the calendar."""

import numpy as np
from scipy.special import fdtrc

from ...._common.calendar import Season, seasons
from ...._common.sample import Sample
from ...._common.types import Floats, Ints

# Several cycles may be tried, and a caution should be rare in clean data.
_SEASON_LEVEL = 1e-4
# A season that explains less of the residuals' variance does no harm.
_LEAST_SHARE = 0.1


def seasonal_means(values: Floats, codes: Ints) -> Floats:
    """For each row, the mean of its part of the cycle."""
    codes = np.unique(codes, return_inverse=True)[1]
    return (np.bincount(codes, values) / np.bincount(codes))[codes]


def _seasonal_f(values: Floats, codes: Ints) -> float:
    """The F statistic of the seasons' means; zero unless those are both certain and large."""
    parts = len(np.unique(codes))
    between = parts - 1
    within = len(values) - parts
    if between < 1 or within < between:  # fewer than two cycles
        return 0.0
    means = seasonal_means(values, codes)
    with np.errstate(all="ignore"):  # the season may explain all
        f = np.var(means) / between / (np.var(values - means) / within)
        share = (f - 1) * between / (f * between + within)
    is_certain = fdtrc(between, within, f) < _SEASON_LEVEL
    return float(f) if is_certain and not share < _LEAST_SHARE else 0.0


def find_season(sample: Sample, residuals: Floats) -> Season | None:
    """The residuals' strongest season, if they have one."""
    root = max(residuals[1:] @ residuals[:-1] / (residuals @ residuals), 0.0)
    shocks = residuals[1:] - root * residuals[:-1]  # slow swings would hide a season
    candidates = seasons(sample)
    strengths = [_seasonal_f(shocks, season.codes[1:]) for season in candidates]
    return candidates[int(np.argmax(strengths))] if any(strengths) else None
