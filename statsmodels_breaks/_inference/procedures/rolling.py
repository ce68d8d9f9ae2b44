"""OLS or 2SLS in each window.

Windows are fitted in groups. Those of a group share a *core* of rows, which a QR decomposition
shrinks to a few, and differ by a *rim*. Nothing is squared or subtracted, so trends and huge
breaks cost no digits.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..._common.linalg import leverage_divisors, triangle_of
from ..._common.messages import plural, warn
from ..._common.progress import Progress
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import Flags, Floats, Ints
from ..engine.fit.blocks import WEAK_F
from ..engine.fit.covariance import Covariance
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.two_stage import STABLE
from ..engine.request.options import default_maxlags

_GROUP = 32
_NUMBERS_AT_ONCE = 2**23


@dataclass(frozen=True, eq=False)
class Rolling:
    window: int
    expanding: bool
    covariance: Covariance  # of the last window
    params: Floats  # a row for each window's last period; NaN where there is no estimate
    bse: Floats
    whole: Floats
    weak_share: float  # of the windows, in which some first stage has a classical F below 10

    def bounds(self, alpha: float) -> Floats:
        margins = np.multiply.outer(self.bse, ndtri([alpha / 2, 1 - alpha / 2]))
        return self.params[..., None] + margins


class _Core:
    """The triangle of a range of rows. Where the range only grows, the rest is not redone."""

    def __init__(self, width: int) -> None:
        self._span = (0, 0)
        self._triangle = np.empty((0, width))

    def of(self, start: int, stop: int, rows_of: Callable[[int, int], Floats]) -> Floats:
        if start != self._span[0] or stop < self._span[1]:
            self._span = (start, start)
            self._triangle = self._triangle[:0]
        width = self._triangle.shape[1]
        size = max(_NUMBERS_AT_ONCE // width, 2 * width)
        for first in range(self._span[1], stop, size):
            self._triangle = np.vstack([self._triangle, rows_of(first, min(first + size, stop))])
            if len(self._triangle) > width:
                self._triangle = triangle_of(self._triangle)
        self._span = start, stop
        return self._triangle


def _full_rank(triangles: Floats, norms: Floats) -> Flags:
    return np.all(np.abs(np.diagonal(triangles, axis1=1, axis2=2)) > COLLINEAR * norms, axis=1)


def _inverses(triangles: Floats, usable: Flags) -> Floats:
    return np.linalg.inv(np.where(usable[:, None, None], triangles, np.eye(triangles.shape[1])))


class _Windows:
    def __init__(self, sample: Sample, wanted: Covariance) -> None:
        self._wanted = wanted
        self._q = len(sample.instrument_names)
        endogenous = sample.exog[:, sample.endogenous]
        self._data = np.column_stack([sample.instrument, endogenous, sample.y])
        self._regressors = np.array(sample.instrument_of)
        self._regressors[sample.endogenous] = self._q + np.arange(len(sample.endogenous))
        self._equation = np.column_stack([sample.exog, sample.y])
        self._rows = _Core(self._data.shape[1])
        self._scores = _Core(self._q * self._equation.shape[1])

    def _products(self, start: int, stop: int) -> Floats:
        """Instruments times the equation's columns, summed over each period and its lags."""
        lags = self._wanted.maxlags
        rows = slice(start - lags, stop)
        products = self._data[rows, : self._q, None] * self._equation[rows, None]
        products = products.reshape(stop - start + lags, -1)
        return np.sum([products[lag : lag + stop - start] for lag in range(lags + 1)], axis=0)

    def _variances(
        self,
        starts: Ints,
        stops: Ints,
        influence: Floats,
        combination: Floats,
        leverage_root: Floats,
    ) -> Floats:
        """Bartlett's weights are the mean square of the scores' moving sums."""
        lags = self._wanted.maxlags
        power = {"HC2": 0.5, "HC3": 1.0}.get(self._wanted.cov_type)
        first = starts[-1] + lags
        last = stops[0]  # these sums lie within every window
        if power or last - first <= lags:  # leverages differ by window, so nothing is shared
            first = last = stops[0]
        early = np.arange(starts[0], first)
        ends = np.append(early, np.arange(last, stops[-1] + lags))
        rows = np.union1d(early, np.arange(max(last - lags, starts[0]), stops[-1]))
        inside = (rows >= starts[:, None]) & (rows < stops[:, None])
        errors = combination @ self._equation[rows].T * inside
        instruments = self._data[rows, : self._q]
        if power:
            errors /= leverage_divisors(np.sum((instruments @ leverage_root) ** 2, axis=2)) ** power
        scores = instruments @ influence * errors[:, :, None]
        if lags:
            distances = ends[:, None] - rows
            scores = ((distances >= 0) & (distances <= lags)).astype(float) @ scores
        core = self._scores.of(first, last, self._products).reshape(-1, combination.shape[1])
        shared = (combination @ core.T).reshape(len(starts), -1, self._q) @ influence
        squares = [np.einsum("wti,wti->wi", part, part) for part in (scores, shared)]
        return (squares[0] + squares[1]) / (lags + 1)

    def _weak(self, triangles: Floats, lengths: Ints) -> Flags:
        q = self._q
        exogenous = self._regressors[self._regressors < self._q]
        if len(exogenous) == len(self._regressors):
            return np.zeros(len(lengths), bool)
        rest = triangle_of(triangles[:, :q, [*exogenous, *range(q, triangles.shape[2] - 1)]])
        included = len(exogenous)
        signal = np.sum(rest[:, included:, included:] ** 2, axis=1) / (q - included)
        noise = np.sum(triangles[:, q:, q:-1] ** 2, axis=1) / (lengths - q)[:, None]
        return np.any(signal < WEAK_F * noise, axis=1)

    def fit(self, starts: Ints, stops: Ints) -> tuple[Floats, Floats, Flags]:
        """For windows that overlap: coefficients, standard errors and weak instruments."""
        q = self._q
        d = len(self._regressors)
        lengths = stops - starts
        core = self._rows.of(starts[-1], stops[0], lambda a, b: self._data[a:b])
        rim = np.append(np.arange(starts[0], starts[-1]), np.arange(stops[0], stops[-1]))
        inside = (rim >= starts[:, None]) & (rim < stops[:, None])
        cores = np.broadcast_to(core, (len(starts), *core.shape))
        rims = self._data[rim] * inside[:, :, None]
        triangles = triangle_of(np.concatenate([cores, rims], axis=1))
        norms = np.linalg.norm(triangles, axis=1)
        basis, second = np.linalg.qr(triangles[:, :q, self._regressors])
        usable = _full_rank(triangles[:, :q, :q], norms[:, :q])
        usable &= _full_rank(second, norms[:, self._regressors])
        inverse = _inverses(second, usable).swapaxes(1, 2)
        params = (triangles[:, None, :q, -1] @ basis @ inverse)[:, 0]
        combination = np.column_stack([-params, np.ones(len(params))])
        if self._wanted.cov_type == "nonrobust":
            residuals = triangles[:, :, [*self._regressors, -1]] @ combination[:, :, None]
            variances = np.sum(residuals**2, axis=1) * np.sum(inverse**2, axis=1) / lengths[:, None]
        else:
            root = _inverses(triangles[:, :q, :q], usable) @ basis
            variances = self._variances(starts, stops, root @ inverse, combination, root)
        if self._wanted.use_correction or self._wanted.cov_type in ("nonrobust", "HC1"):
            variances *= (lengths / (lengths - d))[:, None]
        params[~usable] = variances[~usable] = np.nan
        return params, np.sqrt(variances), self._weak(triangles, lengths)


def _groups(
    nobs: int, window: int, expanding: bool, maxlags: int | None
) -> Iterator[tuple[Ints, int]]:
    """The windows' ends, and the lags that all of a group have."""
    stops = np.arange(window, nobs + 1)
    lags = np.full(len(stops), default_maxlags(window) if maxlags is None else maxlags)
    if expanding and maxlags is None:
        lags = np.array([default_maxlags(stop) for stop in stops.tolist()])
    for value in np.unique(lags):
        own = stops[lags == value]
        size = min(_GROUP, window)
        yield from ((own[i : i + size], int(value)) for i in range(0, len(own), size))


def roll(
    sample: Sample,
    window: int,
    expanding: bool,
    wanted: Covariance,
    lags_given: bool,
    progress: bool | None,
) -> Rolling:
    """Unless they are given, each window has the lags of a fit on it alone."""
    least = len(sample.instrument_names) + 1
    if not least <= window <= sample.nobs:
        raise ValueError(
            f"window={window} does not fit. Use from {least} to {sample.nobs} observations."
        )
    if wanted.cov_type == "HC2" and sample.endogenous:
        raise ValueError("cov_type='HC2' is unbiased for OLS only. For 2SLS, use 'HC3'.")
    if wanted.kernel == "qs":
        raise ValueError("cov_kwds: rolling has Bartlett's kernel only. Drop 'kernel'.")
    whole = refit(sample, FitRequest((), False, window, (STABLE,) * len(sample.endogenous), wanted))
    params, bse = np.full((2, *sample.exog.shape), np.nan)
    weak = np.zeros(sample.nobs - window + 1, bool)
    windows = _Windows(sample, wanted)
    maxlags = wanted.maxlags if lags_given or wanted.cov_type != "HAC" else None
    with Progress(len(weak), "Windows", progress) as bar:
        for stops, lags in _groups(sample.nobs, window, expanding, maxlags):
            if lags != wanted.maxlags:
                wanted = replace(wanted, maxlags=lags)
                windows = _Windows(sample, wanted)
            starts = np.zeros_like(stops) if expanding else stops - window
            found = windows.fit(starts, stops)
            params[stops - 1], bse[stops - 1], weak[stops - window] = found
            bar.advance(len(stops))
    singular = window - 1 + np.flatnonzero(np.isnan(params[window - 1 :, 0]))
    if len(singular):
        warn(
            f"The columns are collinear in {plural(len(singular), 'window')}, the first ending at "
            f"{sample.label(singular[0])}, whose estimates are NaN. Use a longer window, or drop "
            "the column that is constant there."
        )
    return Rolling(window, expanding, wanted, params, bse, whole.second.params, float(weak.mean()))
