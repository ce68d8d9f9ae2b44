"""An autoregression of the residuals whose lags count periods, so that none steps over a gap."""

import numpy as np

from ...._common.linalg import triangle_of
from ...._common.types import Flags, Floats, Ints
from ...engine.draws.sieve import choose_order, lagged

# A longer gap counts as this many periods, by which the past has faded.
_LONGEST_GAP = 200
# An order must leave this share of the rows with all their lags.
_LEAST_SHARE = 0.25
# Absent periods are inferred from no more than so many last ones.
_MOST_PERIODS = 400


def ar_filter(ar: Floats, values: Floats) -> Floats:
    """What an autoregression makes of these shocks, along the first axis."""
    from scipy.signal import lfilter  # slow to import

    return np.asarray(lfilter([1.0], np.append(1.0, -ar), values, axis=0)) if len(ar) else values


class PeriodGrid:
    """The places of a sample's rows among all periods."""

    def __init__(self, periods: Ints) -> None:
        steps = np.minimum(np.diff(periods, prepend=periods[0]), _LONGEST_GAP)
        self.places = np.cumsum(steps)
        self.length = int(self.places[-1]) + 1

    def spread(self, values: Floats) -> Floats:
        """With zeros for the absent periods."""
        spread = np.zeros((self.length, *values.shape[1:]))
        spread[self.places] = values
        return spread

    def lags(self, series: Floats, order: int) -> Floats:
        return lagged(self.spread(series)[:, None], order)[self.places]

    def has_lags(self, order: int) -> Flags:
        """The rows whose lags up to this order are all there."""
        return np.asarray(self.lags(np.ones(len(self.places)), order).all(axis=1))

    def choose_order(self, series: Floats) -> int:
        """By Schwarz's criterion, from 0 on."""
        nobs = len(series)
        if self.length == nobs:
            return choose_order(series[:, None], least=0)
        longest = min(int(nobs ** (1 / 3) + 1e-9) + 1, nobs // 4)
        while longest and self.has_lags(longest).sum() < max(_LEAST_SHARE * nobs, 4 * longest):
            longest -= 1
        if longest == 0:
            return 0
        rows = self.has_lags(longest)
        triangle = triangle_of(np.column_stack([self.lags(series, longest), series])[rows])
        ssr = np.cumsum(triangle[::-1, -1] ** 2)[::-1]
        with np.errstate(divide="ignore"):
            criteria = rows.sum() * np.log(ssr) + np.arange(longest + 1) * np.log(nobs)
        return int(np.argmin(criteria))

    def last_periods(self, values: Floats, ar: Floats) -> Floats:
        """The rows of as many last periods as ``ar`` has lags, the latest first.

        An absent one gets its expectation, given those before and after it.
        """
        order = len(ar)
        is_present = self.spread(np.ones(len(values))) > 0
        spread = self.spread(values)
        if order and not is_present[-order:].all():
            spread = _interpolated(spread[-_MOST_PERIODS:], is_present[-_MOST_PERIODS:], ar)
        return spread[: -order - 1 : -1]


def _interpolated(values: Floats, is_present: Flags, ar: Floats) -> Floats:
    """With those absent values that make the shocks smallest."""
    length = len(values)
    to_shocks = np.eye(length)
    for lag, coefficient in enumerate(ar, 1):
        to_shocks -= coefficient * np.eye(length, k=-lag)
    to_shocks = to_shocks[len(ar) :]
    filled = values.copy()
    known_part = to_shocks @ values
    filled[~is_present] = np.linalg.lstsq(to_shocks[:, ~is_present], -known_part, rcond=None)[0]
    return filled
