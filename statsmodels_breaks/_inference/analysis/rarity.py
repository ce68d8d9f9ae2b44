"""Which far-out periods are outliers. An outlier is rare: it neither recurs nor persists."""

import numpy as np

from ..._common.calendar import seasons
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import Flags, Floats, Ints
from ..engine.statistics.error_sizes import has_usual_value

# So many episodes are rare in any sample, and this share of the periods in a long one.
FEW_OUTLIERS = 4
_RARE_SHARE = 0.05
# An outlier is this many times the largest far-out value that stays in; and the second, if the
# tail does not reach that one either.
_LARGER = 1.5
_APART = 3
# So many episodes at nearly equal distances are no accident.
_RHYTHM = 5
# Fewer residuals say nothing about the shape of their tail.
_FEWEST_IN_A_TAIL = 5
# The calendar explains a peak that comes in this share of a season's periods.
_USUAL_IN_SEASON = 2 / 3


def episodes_of(sample: Sample, rows: Ints) -> list[Ints]:
    """The rows in runs of consecutive periods."""
    runs = np.split(rows, 1 + np.flatnonzero(np.diff(sample.periods[rows]) > 1))
    return [run for run in runs if len(run)]


def _in_season(sample: Sample, is_far: Flags) -> Flags:
    explained = np.zeros(sample.nobs, bool)
    for season in seasons(sample):
        codes = np.unique(season.codes, return_inverse=True)[1]
        hits = np.bincount(codes, is_far)
        counts = np.bincount(codes)
        explained |= ((hits >= 2) & (hits > _USUAL_IN_SEASON * counts))[codes]
    episodes = episodes_of(sample, np.flatnonzero(is_far & ~explained))
    distances = np.diff([sample.periods[rows[0]] for rows in episodes])
    if len(episodes) >= _RHYTHM and np.mean(np.abs(distances - np.median(distances)) <= 1) >= 0.75:
        return is_far
    return explained


def _reach_of_the_tail(sizes: Floats, n_larger: int) -> float:
    """What the largest error passes in 5% of samples, if the top fifth of them is exponential.

    That is about 4.5 deviations for normal errors, and far more for rainfall or insurance claims.
    ``n_larger`` further errors count as no larger than the largest of ``sizes``.
    """
    if len(sizes) <= _FEWEST_IN_A_TAIL:
        return _APART * float(sizes.max(initial=0.0))
    count = max((len(sizes) + n_larger) // 5 - n_larger, _FEWEST_IN_A_TAIL)
    start, *tail = np.sort(sizes)[-count - 1 :]
    mean_excess = (np.sum(tail - start) + n_larger * (tail[-1] - start)) / count
    return float(start + mean_excess * np.log((count + n_larger) / 0.05))


def rare_rows(
    sample: Sample, is_far: Flags, sizes: Floats, has_leverage: Flags, shortest_regime: int
) -> Flags:
    """Flag the largest few episodes that the rest of the data do not lead up to."""
    episodes = episodes_of(sample, np.flatnonzero(is_far & ~_in_season(sample, is_far)))
    episodes = [rows for rows in episodes if len(rows) < max(shortest_regime, FEW_OUTLIERS)]
    most = max(FEW_OUTLIERS, int(_RARE_SHARE * sample.nobs))
    rare = np.zeros(sample.nobs, bool)
    if sum(has_leverage[rows].any() for rows in episodes) <= most:
        for rows in episodes:
            rare[rows] = has_leverage[rows].any()
    episodes = [rows for rows in episodes if not rare[rows[0]]]
    episodes.sort(key=lambda rows: -sizes[rows].max())
    in_the_tail = (sizes > COLLINEAR) & ~has_usual_value(sample.y)
    for count in range(min(most, len(episodes)), 0, -1):
        chosen = rare | np.isin(np.arange(sample.nobs), np.concatenate(episodes[:count]))
        reach = _reach_of_the_tail(sizes[in_the_tail & ~chosen], count)
        smallest = sizes[episodes[count - 1]].max()
        following = sizes[~chosen & is_far].max(initial=0.0)
        if smallest > max(reach, following * (_LARGER if following <= reach else _APART)):
            return chosen
    return rare
