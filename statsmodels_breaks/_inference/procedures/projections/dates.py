"""The dates that leave enough on each side at every horizon, and the refusal where none does."""

import numpy as np

from ...._common.messages import plural
from ...._common.sample import Sample
from ...._common.types import Flags, Floats, Ints
from .leads import Leads

MOST_DATES = 100
# So many periods on each side must have a shock, such as a dummy's ones.
_FEWEST_SHOCKS = 5
_SPARE_ROWS = 4


def thinned(points: Ints) -> Ints:
    places = np.linspace(0, len(points) - 1, min(len(points), MOST_DATES))
    return np.asarray(points[places.round().astype(np.intp)])


def comparable(points: Ints, shocks: Floats, share: float) -> Flags:
    """The dates that leave that share of the shocks' variance on each side, or come nearest."""
    before = np.cumsum(shocks**2)[points - 1] / np.sum(shocks**2)
    smaller = np.minimum(before, 1 - before)
    return np.asarray(smaller >= min(share, smaller.max()))


def _on_the_shorter_side(counted: Flags) -> Ints:
    """A row a horizon, and a column for each breakpoint from zero on."""
    before = np.pad(np.cumsum(counted, axis=1), ((0, 0), (1, 0)))
    return np.asarray(np.minimum(before, before[:, -1:] - before))


def _shocks(leads: Leads) -> Ints:
    """The periods in which the instruments leave their usual value. A step has two such values."""
    _, values, counts = np.unique(
        leads.instruments, axis=0, return_inverse=True, return_counts=True
    )
    usual = np.argsort(counts)[-2:]
    unusual = [leads.is_used & (values.ravel() != value) for value in usual]
    return np.asarray(np.min([_on_the_shorter_side(rows) for rows in unusual], axis=0))


class Room:
    """A search needs two rows a coefficient on each side. A known date needs only some to spare."""

    def __init__(self, sample: Sample, leads: Leads, shortest: int, at: int | None) -> None:
        self._sample = sample
        self._at = at
        self._rows_a_column = 2 if at is None else 1
        self._instruments = leads.instruments.shape[1]
        self._breaking = int(leads.breaking.sum())
        columns = self._instruments + self._breaking + int(np.sum(~leads.breaking)) // 2
        self._least = self._rows_a_column * columns + _SPARE_ROWS
        self._points = np.arange(max(shortest, 1), sample.nobs - max(shortest, 1) + 1)
        if at is not None:
            self._points = np.array([at])
        self._rows = np.minimum.accumulate(_on_the_shorter_side(leads.is_used))[:, self._points]
        shocks = np.minimum.accumulate(_shocks(leads))[:, self._points]
        self._has_shocks = shocks >= _FEWEST_SHOCKS

    def breakpoints(self, horizons: int) -> Ints:
        """All that are admissible."""
        fits = self._has_shocks & (self._rows >= self._least)
        if horizons >= len(fits) or not fits[-1].any():
            raise ValueError(self._refusal(horizons, int(fits.any(axis=1).sum()) - 1))
        return np.asarray(self._points[fits[-1]])

    def _refusal(self, horizons: int, most_horizons: int) -> str:
        where = "No date leaves"
        if self._at is not None:
            where = f"at: {self._sample.label(self._at - 1)} does not leave"
        remedies = [f"at most horizons={most_horizons}"] if most_horizons >= 0 else []
        is_reached = horizons < len(self._rows)
        rows = int(self._rows[-1].max(initial=0)) if is_reached else 0
        if rows >= self._least:
            lack = f"{_FEWEST_SHOCKS} periods with a shock"
            remedies.append("a shock that varies in more periods")
        else:
            lack = f"{self._least} observations"
            spare = (rows - self._least) // self._rows_a_column
            if self._breaking + spare >= 1:
                most = plural(self._breaking + spare, "breaking control")
                remedies.append(f"at most {most} in place of {self._breaking}")
            else:
                remedies.append("a longer sample" if self._at is None else "a more central date")
        return f"{where} {lack} on each side at horizon {horizons}. Use {', or '.join(remedies)}."
