"""Let breaks compete with persistent errors.

A set of breaks is scored by its gain in likelihood over none, less a penalty. Both have AR(2)
errors that may have a unit root, so slow swings that the errors explain earn nothing.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._common.linalg import triangle_of
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats, Ints
from ..engine.fit.candidates import Beside, Break, Candidates, filtered
from ..engine.fit.kinks import best_pair, kink_profile
from ..engine.fit.rows import is_rounding
from ..engine.fit.two_stage import fit_first_stage, fit_regimes
from ..engine.request.trend import Kind, Kinds, Line, trend_columns
from ..engine.statistics.error_sizes import variance_shift
from ..engine.statistics.profile import DateProfile, profile_from, with_held_steps
from ..procedures.diagnosis.roots import PERSISTENT, is_near_unity

# The price of a date and of a coefficient, in twice the log likelihood. With these, about one
# stable regression in ten has a positive score.
DATE_PENALTY = 10
_COEFFICIENT_PENALTY = 5
_WHITE_NOISE = np.zeros(2)
_UNIT_ROOT = np.array([1.0, 0.0])
# With lags of y the likelihood has several peaks, and breaks must beat the highest.
_OTHER_STARTS = [np.array([0.5, 0.3]), np.array([-0.4, -0.2])]
# A pair of kinks starts from so many dates.
_GRID = 40
# With many dates and coefficients, a break is sought on a coarse grid and then about its best date.
_MANY_DATES = 1000
_FEW_COEFFICIENTS = 6
_COARSE_DATES = 200
# The autoregression is refined so often at most, while the SSR falls by this share.
_MOST_STEPS = 12
_SETTLED = 1e-4
# Shocks with less than this share of the residuals' variance are rounding error.
_EXACT = 1e-20


@dataclass(frozen=True, eq=False)
class Scored:
    """A set of breaks, fitted by GLS."""

    breaks: tuple[Break, ...]
    ar: Floats
    params: Floats
    ssr: float  # of the innovations
    gain: float = 0.0  # in twice the log likelihood, over no break
    score: float = 0.0

    @property
    def points(self) -> Breakpoints:
        return tuple(own.point for own in self.breaks)

    @property
    def kinds(self) -> Kinds:
        return tuple(own.kind for own in self.breaks)

    @property
    def root(self) -> float:
        return float(self.ar.sum())


class _Gls(NamedTuple):
    ssr: float
    ar: Floats
    params: Floats


def _gls(columns: Floats, weights: Floats, starts: list[Floats]) -> _Gls:
    """The last column on the others, from the best of these autoregressions on."""
    lagged = np.hstack([columns[2:], columns[1:-1], columns[:-2]]) * weights[2:]
    now, *before = np.split(triangle_of(lagged), 3, axis=1)  # as good as the rows, and shorter
    fits = []
    for ar in starts:
        last_ssr = np.inf
        for _ in range(_MOST_STEPS):
            both = now - ar[0] * before[0] - ar[1] * before[1]
            params = np.linalg.lstsq(both[:, :-1], both[:, -1], rcond=1e-9)[0]
            combination = np.append(-params, 1.0)
            errors = both @ combination
            fits.append(_Gls(float(errors @ errors), ar, params))
            if fits[-1].ssr > (1 - _SETTLED) * last_ssr:
                break
            slopes = np.column_stack([both[:, :-1], *(own @ combination for own in before)])
            last_ssr = fits[-1].ssr
            ar = ar + np.linalg.lstsq(slopes, errors, rcond=1e-9)[0][-2:]
            ar[0] -= max(ar.sum() - 1, 0.0)
    return min(fits, key=lambda fit: fit.ssr)


class Scores:
    """The best-scoring breaks of an OLS regression, each of one of the ``kinds``."""

    def __init__(
        self,
        sample: Sample,
        line: Line | None,
        kinds: Kinds,
        shortest: int,
        partitions: list[Breakpoints],
    ) -> None:
        """``partitions`` are the dates of least SSR for each count from 1 on."""
        self._sample = sample
        self._kinds = kinds
        self._partitions = partitions
        search = Candidates(sample, line, shortest)
        self._search = search
        # Beside a lag of y, errors with a unit root would merely trade places with that lag.
        self._is_persistent = search.y[1:] @ search.y[:-1] > PERSISTENT * (search.y @ search.y)
        self._starts = [_WHITE_NOISE, _UNIT_ROOT] if self._is_persistent else [_WHITE_NOISE]
        self._find()
        if self._weigh_by_the_variance():
            self._find()

    def _find(self) -> None:
        """Add the best break, move each in turn until none moves, and go on."""
        self.stable = self._fit((), self._starts)
        self._stable_ssr = min(self.stable.ssr, self._fit((), _OTHER_STARTS).ssr)
        path = [self.stable]
        for points in self._partitions:
            starts = (path[-1].ar, *self._starts)
            trials = {self._with_one_more(path[-1].breaks, ar): ar for ar in starts}
            trials = dict.fromkeys(self._seeds(points, path), _WHITE_NOISE) | trials
            fits = [self._fit(breaks, [ar]) for breaks, ar in trials.items() if breaks]
            path.append(self._settled(max(fits, key=lambda fit: fit.score)))
        self.with_breaks = max(path[1:], key=lambda fit: fit.score)
        self.best = self.with_breaks if self.with_breaks.score > 0 else self.stable
        self._path = path

    def _seeds(self, points: Breakpoints, path: list[Scored]) -> list[tuple[Break, ...]]:
        """Breaks that undo each other gain little one at a time, so some are tried together."""
        search = self._search
        seeds = [(points, self._kinds[-1])]
        if search.line and len(path) > 1:
            dates = np.linspace(search.shortest, len(search.y) - search.shortest, _GRID).astype(int)
            seeds.append((best_pair(search, path[-2].points, dates, dates).points, self._kinds[0]))
        return [
            tuple(Break(b, kind) for b in own) for own, kind in seeds if len(own) == len(points)
        ]

    def _weigh_by_the_variance(self) -> bool:
        """Or else the noise of a volatile stretch would pass for breaks."""
        shocks = self._shocks(self.best)[2:]
        series = self._sample.take(np.arange(2, self._sample.nobs)).mean_of(shocks)
        shift = variance_shift(fit_regimes(series, fit_first_stage(series, ()), ()))
        if shift and min(shift.before, shift.after) > 0:
            self._search.weights[shift.point + 2 :] = np.clip(shift.before / shift.after, 1e-2, 1e2)
        return shift is not None

    def _shocks(self, fit: Scored) -> Floats:
        return filtered(self._search.y - self._search.design(fit.breaks) @ fit.params, fit.ar)

    def _scored(self, fit: Scored, n_added: int) -> Scored:
        k = len(fit.breaks)
        nobs, d = self._sample.exog.shape
        ratio = self._stable_ssr / fit.ssr
        gain = max(nobs - 2 - d - k - n_added, 1) * np.log(ratio)
        penalty = DATE_PENALTY * k + _COEFFICIENT_PENALTY * n_added
        return replace(fit, gain=gain, score=gain - penalty)

    def _fit(self, breaks: tuple[Break, ...], starts: list[Floats], *extra: Floats) -> Scored:
        columns = np.column_stack([self._search.design(breaks), *extra, self._search.y])
        ssr, ar, params = _gls(columns, self._search.weights, starts)
        fit = Scored(breaks, ar, params, max(ssr, 1e-24 * float(columns[:, -1] @ columns[:, -1])))
        n_added = len(params) - self._sample.exog.shape[1]
        return self._scored(fit, n_added) if n_added else fit

    def _with_one_more(self, breaks: tuple[Break, ...], ar: Floats) -> tuple[Break, ...]:
        """The best date and kind, for errors with this autoregression. Empty if none fits."""
        search = self._search
        points = np.flatnonzero(search.allowed(breaks))
        if len(points) == 0:
            return ()
        beside = search.beside(breaks, ar)
        if len(points) > _MANY_DATES and self._sample.n_breaking > _FEW_COEFFICIENTS:
            step = len(points) // _COARSE_DATES
            coarse = self._best_among(beside, points[::step])
            points = points[np.abs(points - coarse.point) <= 2 * step]
        return tuple(sorted([*breaks, self._best_among(beside, points)]))

    def _best_among(self, beside: Beside, points: Ints) -> Break:
        gains, offsets = self._search.gains(beside, points, self._kinds)
        left = np.maximum(1 - gains / (beside.ssr or 1.0), 1e-14)
        added = np.array([len(self._search.moving(kind)) for kind in self._kinds])
        costs = self._sample.nobs * np.log(left) + _COEFFICIENT_PENALTY * added[:, None]
        best, place = np.unravel_index(np.nanargmin(costs), costs.shape)
        return Break(int(points[place]), self._kinds[best], float(offsets[best, place]))

    def _settled(self, fit: Scored) -> Scored:
        which = 0
        unmoved = 0
        while unmoved < len(fit.breaks):
            breaks = self._with_one_more(fit.breaks[:which] + fit.breaks[which + 1 :], fit.ar)
            which = (which + 1) % len(fit.breaks)
            unmoved = unmoved + 1
            if breaks == fit.breaks:
                continue
            moved = self._fit(breaks, [fit.ar])
            if moved.score > fit.score:
                fit = moved
                unmoved = 0
        return fit

    @property
    def has_unit_root(self) -> bool:
        """Whether the errors wander, even with the best breaks."""
        return bool(self._is_persistent and is_near_unity(self.best.root, self._sample.nobs))

    @property
    def is_exact(self) -> bool:
        """Whether the best breaks leave nothing but rounding error."""
        y = self._search.y
        return bool(self.best.ssr <= _EXACT * (y @ y) or is_rounding(self.best.ssr, self._sample.y))

    @property
    def likeliest(self) -> int:
        """The breakpoint of the best single break."""
        return self._path[1].points[0]

    def gain_at(self, points: Breakpoints, kind: Kind) -> float:
        return self._fit(tuple(Break(point, kind) for point in points), self._starts).gain

    @cached_property
    def is_gradual(self) -> bool:
        """Whether a trend, which the model lacks, beats both stability and the best breaks."""
        if trend_columns(self._sample):
            return False
        periods = self._sample.periods
        trend = self._fit((), self._starts, (periods - periods.mean()) / periods.std())
        price = DATE_PENALTY + _COEFFICIENT_PENALTY
        rival = max(fit.gain - price * len(fit.breaks) for fit in self._path)
        return bool(trend.score > rival + _COEFFICIENT_PENALTY)

    def profiles(self) -> tuple[DateProfile, ...]:
        """How likely each date of ``with_breaks`` is."""
        fit = self.with_breaks
        search = self._search
        nobs = self._sample.nobs
        # Fitted lines absorb slow swings, so the errors look less persistent than they are.
        bias = len(fit.params) * (1 + max(fit.root, 0.0)) / nobs
        ar = fit.ar + np.array([min(bias, 1 - fit.root), 0.0])
        noise = fit.ssr / max(nobs - 4 - len(fit.params) - len(fit.breaks), 1)
        curves = (kink_profile(search, fit.points, fit.kinds, i, ar) for i in range(len(fit.kinds)))
        return tuple(
            profile_from(
                with_held_steps(self._sample, curve), noise, fit.points, which, search.shortest
            )
            for which, curve in enumerate(curves)
        )
