"""What one more break would gain at each date, from cumulative sums."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._common.linalg import projection, tail_sums
from ...._common.progress import report_share
from ...._common.sample import Sample
from ...._common.tolerances import COLLINEAR
from ...._common.types import Flags, Floats, Ints
from ..request.checks import held_steps
from ..request.trend import Kind, Kinds, Line, columns_of_time, moving_columns

# This share of a column's own sum of squares is added, so that a collinear one gains nothing.
_RIDGE = 1e-12
_NUMBERS_AT_ONCE = 2**20


class Break(NamedTuple):
    point: int
    kind: Kind
    offset: float = 0.0  # how far along the trend a kink lies within the gap that follows


class Moments(NamedTuple):
    """Of the columns that a break would add, indexed by its breakpoint first."""

    gram: Floats  # their cross products, once the rest of the design is projected out
    fit: Floats  # their products with the residuals
    overlap: Floats  # and with an orthonormal basis of the rest

    def gains(self, columns: list[int]) -> Floats:
        return explained(self.fit[:, columns], self.gram[:, columns][:, :, columns])


class Beside(NamedTuple):
    """A fit with some breaks, to which one more is to be added."""

    ssr: float
    rest: Floats  # an orthonormal basis of its design, and then its residuals
    new_rows: list[Floats]  # the breaking columns, filtered by none, one and so on of the lags


def explained(fit: Floats, gram: Floats) -> Floats:
    """The fall in the SSR, for stacks of regressions."""
    if fit.shape[-1] == 1:
        return fit[..., 0] ** 2 / gram[..., 0, 0]
    return np.sum(fit * np.linalg.solve(gram, fit[..., None])[..., 0], axis=-1)


def products_from(left: Floats, right: Floats, points: Ints) -> Floats:
    """For each of some rising points, the columns' cross products from that row on."""
    first, last = points[[0, -1]]
    if last - first < 2 * len(points):
        rows = slice(first, last + 1)
        products = left[rows, :, None] * right[rows, None]
        products[-1] = left[last:].T @ right[last:]
        return tail_sums(products)[points - first]
    spans = zip(points, [*points[1:], len(left)], strict=True)
    return tail_sums(np.array([left[start:stop].T @ right[start:stop] for start, stop in spans]))


def filtered(values: Floats, ar: Floats) -> Floats:
    """The innovations of an autoregression, with zeros for the rows that have no past."""
    order = len(ar)
    result = np.zeros(values.shape)
    result[order:] = values[order:]
    for lag, coefficient in enumerate(ar, 1):
        result[order:] -= coefficient * values[order - lag : -lag]
    return result


class Candidates:
    """An OLS regression to which kinks, jumps and other breaks are added."""

    def __init__(self, sample: Sample, line: Line | None, shortest: int) -> None:
        self.sample = sample
        self.line = line
        self.shortest = shortest
        self.columns = sample.exog / np.sqrt(np.mean(sample.exog**2, axis=0))
        self._breaking = np.flatnonzero(sample.breaking).tolist()
        self._timed: list[int] = []
        if line:  # as in ``meeting_point``. Measured from its end, a year column loses no digits
            self.columns -= self.columns.mean(axis=0)
            trend = sample.exog[:, line.trend]
            self.columns[:, line.trend] = (trend - trend[-1]) / np.ptp(trend)
            self.columns[:, line.constant] = 1.0
            self._timed = [c for c in columns_of_time(sample) if c in self._breaking]
        self.y = sample.y - projection(self.columns, sample.y)
        self.weights = np.ones((sample.nobs, 1))
        self._moving: dict[Kind, list[int]] = {}
        self._held_steps = held_steps(sample)
        self._gaps = np.diff(sample.periods, prepend=sample.periods[0])

    def moving(self, kind: Kind) -> list[int]:
        """Which of the breaking columns a break of this kind adds."""
        if kind not in self._moving:
            columns = moving_columns(self.sample, self.line, kind)
            self._moving[kind] = [self._breaking.index(column) for column in columns]
        return self._moving[kind]

    def pivoted(self, values: Floats, points: Ints | int) -> Floats:
        """Along the last axis, each function of time is measured from each breakpoint."""
        values = values.copy()
        if self.line is None:
            return values
        for column in self._timed:
            origins = self.columns[np.asarray(points) - 1, column]
            constant = values.T[self._breaking.index(self.line.constant)]
            values.T[self._breaking.index(column)] -= constant * origins
        return values

    def design(self, breaks: Sequence[Break]) -> Floats:
        added = []
        for point, kind, offset in breaks:
            columns = self.pivoted(self.columns[:, self._breaking], point)
            if self.line:
                columns[:, self._breaking.index(self.line.trend)] -= offset
            columns[:point] = 0.0
            added.append(columns[:, self.moving(kind)])
        return np.hstack([self.columns, *added])

    def gains(self, beside: Beside, points: Ints, kinds: Kinds) -> tuple[Floats, Floats]:
        """The fall in the SSR from a break, and its offset: a row a kind, a column a breakpoint."""
        size = max(_NUMBERS_AT_ONCE // (beside.rest.shape[1] * len(self._breaking)), 1)
        found = []
        for own in np.split(points, range(size, len(points), size)):
            moments = self.moments(beside, own)
            found.append([self._gains_of_a_kind(moments, own, kind) for kind in kinds])
            report_share(0.0)
        gains, offsets = np.concatenate(found, axis=2).swapaxes(0, 1)
        return gains, offsets

    def _gains_of_a_kind(self, moments: Moments, points: Ints, kind: Kind) -> tuple[Floats, Floats]:
        gains = moments.gains(self.moving(kind))
        offsets = np.zeros(len(points))
        if "jump" in kind:
            gains[np.isin(points, self._held_steps)] = -np.inf
            return gains, offsets
        places = np.flatnonzero(self._gaps[points] > 1)
        if self.line and len(places):
            at_gaps = Moments(*(part[places] for part in moments))
            within, own_offsets = self._within_gaps(at_gaps, points[places], kind, self.line)
            is_better = within > gains[places]
            gains[places[is_better]] = within[is_better]
            offsets[places[is_better]] = own_offsets[is_better]
        return gains, offsets

    def _within_gaps(
        self, own: Moments, points: Ints, kind: Kind, line: Line
    ) -> tuple[Floats, Floats]:
        """A kink's best place in a gap is where lines that need not meet would cross."""
        constant = self._breaking.index(line.constant)
        trend = self._breaking.index(line.trend)
        free = [*self.moving(kind), constant]
        changes = np.linalg.solve(own.gram[:, free][:, :, free], own.fit[:, free, None])[:, :, 0]
        gaps = self._gaps[points]
        steps = (self.columns[points, line.trend] - self.columns[points - 1, line.trend]) / gaps
        with np.errstate(all="ignore"):  # the lines may be parallel
            crossings = np.nan_to_num(-changes[:, -1] / changes[:, free.index(trend)] / steps)
        offsets = steps * np.clip(np.round(crossings), 0, gaps - 1)
        shift = np.tile(np.eye(len(self._breaking)), (len(points), 1, 1))
        shift[:, trend, constant] = -offsets
        gram = shift @ own.gram @ shift.swapaxes(1, 2)
        fit = (shift @ own.fit[:, :, None])[:, :, 0]
        return own._replace(gram=gram, fit=fit).gains(self.moving(kind)), offsets

    def allowed(self, breaks: Sequence[Break]) -> Flags:
        """The breakpoints that leave room on both sides."""
        edges = np.array([0, self.sample.nobs, *(own.point for own in breaks)])
        return np.abs(np.arange(self.sample.nobs) - edges[:, None]).min(axis=0) >= self.shortest

    def beside(self, breaks: Sequence[Break], ar: Floats) -> Beside:
        """The fit with ``breaks``, where the errors follow an autoregression with ``ar``."""
        report_share(0.0)
        design = self.weights * filtered(self.design(breaks), ar)
        axes, sizes, _ = np.linalg.svd(design, full_matrices=False)
        basis = axes[:, sizes > COLLINEAR * sizes[0]]  # a unit root takes the constant away
        y = self.weights * filtered(self.y[:, None], ar)
        rest = np.hstack([basis, y - basis @ (basis.T @ y)])
        columns = self.columns[:, self._breaking]
        new_rows = [self.weights * filtered(columns, ar[:since]) for since in range(len(ar) + 1)]
        padding = ((0, len(ar)), (0, 0))  # a break may lie that near the end
        rest, *new_rows = (np.pad(own, padding) for own in (rest, *new_rows))
        return Beside(float(rest[:, -1] @ rest[:, -1]), rest, new_rows)

    def moments(self, beside: Beside, points: Ints) -> Moments:
        """A new column is zero up to its break, and its filter needs some rows to fill up."""
        rest = beside.rest
        *filling, full = beside.new_rows
        order = len(filling)
        gram = products_from(full, full, points + order)
        cross = products_from(rest, full, points + order)
        for since, rows in enumerate(filling):
            row = rows[points + since, None]
            gram += row.swapaxes(1, 2) * row
            cross += rest[points + since, :, None] * row

        gram = self.pivoted(self.pivoted(gram, points).swapaxes(1, 2), points)
        cross = self.pivoted(cross, points)
        ridge = (_RIDGE * np.einsum("pii->pi", gram) + 1e-30)[:, None] * np.eye(gram.shape[1])
        overlap = cross[:, :-1].swapaxes(1, 2)
        return Moments(gram + ridge - overlap @ cross[:, :-1], cross[:, -1], overlap)
