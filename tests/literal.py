"""The method as it is written: refit each regression, visit each partition.

The tests' oracle. It shares no code with the package.
"""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.stats import chi2


@dataclass
class Data:
    """The regressors are ``z[:, :n_included]``, then ``x``."""

    y: np.ndarray
    x: np.ndarray
    z: np.ndarray
    n_included: int
    lags: dict = field(default_factory=dict)  # column of z: (0 for y or 1 + column of x, shift)
    constant: tuple = ()  # the columns of z whose coefficients do not break
    periods: np.ndarray | None = None

    @property
    def constant_regressors(self):
        return [column for column in self.constant if column < self.n_included]


def spans(points, nobs):
    return list(itertools.pairwise([0, *points, nobs]))


def partitions(nobs, k, shortest, start=0):
    if k == 0:
        yield ()
        return
    for point in range(start + shortest, nobs - k * shortest + 1):
        for rest in partitions(nobs, k - 1, shortest, point):
            yield (point, *rest)


def expand(w, points, constant=()):
    breaking = np.delete(w, list(constant), axis=1)
    blocks = block_diag(*(breaking[a:b] for a, b in spans(points, len(w))))
    return np.hstack([blocks, w[:, list(constant)]])


def regress(y, w, points, constant=()):
    """The coefficients in force at each observation, and the residuals."""
    params = np.linalg.lstsq(expand(w, points, constant), y, rcond=None)[0]
    breaking = [j for j in range(w.shape[1]) if j not in constant]
    coefficients = np.empty(w.shape)
    coefficients[:, list(constant)] = params[len(params) - len(constant) :]
    for i, (a, b) in enumerate(spans(points, len(y))):
        coefficients[a:b, breaking] = params[i * len(breaking) : (i + 1) * len(breaking)]
    return coefficients, y - np.sum(w * coefficients, axis=1)


def ssr(y, w, points, constant=()):
    return np.sum(regress(y, w, points, constant)[1] ** 2)


def least_ssr(y, w, k, shortest, constant=()):
    return min(partitions(len(y), k, shortest), key=lambda p: ssr(y, w, p, constant))


def fitted_regressors(data, rf_points):
    columns = [data.z[:, : data.n_included]]
    for x, points in zip(data.x.T, rf_points, strict=True):
        columns.append(x - regress(x, data.z, points, data.constant)[1])
    return np.column_stack(columns)


def iv_coefficients(data, w, points):
    """Those in force at each observation, with ``w`` as instruments."""
    constant, observed = data.constant_regressors, np.hstack([data.z[:, : data.n_included], data.x])
    instruments, regressors = (expand(own, points, constant) for own in (w, observed))
    params = np.linalg.solve(instruments.T @ regressors, instruments.T @ data.y)
    return regress(regressors @ params, observed, points, constant)[0]


def without_first_stage_errors(data, w, points):
    """y less the first stage's errors times their IV coefficients."""
    errors, b = data.x - w[:, data.n_included :], iv_coefficients(data, w, points)
    return data.y - np.sum(errors * b[:, data.n_included :], axis=1)


def sharp_dates(data, w, k, shortest):
    """Those of y, less what the first stage's errors explain of its own, on the observed x."""
    errors, observed = (
        data.x - w[:, data.n_included :],
        np.hstack([data.z[:, : data.n_included], data.x]),
    )
    u = data.y - np.sum(observed * iv_coefficients(data, w, ()), axis=1)
    y = data.y - errors @ np.linalg.lstsq(errors, u, rcond=None)[0]
    return least_ssr(y, observed, k, shortest, data.constant_regressors)


def wald(y, w, points, compared, constant=(), residuals=None, maxlags=0):
    """The Wald statistic for equal coefficients in each regime of ``compared`` and the next."""
    design = expand(w, points, constant)
    projector = np.linalg.pinv(design)
    params = projector @ y
    errors = y - design @ params if residuals is None else residuals
    times = np.arange(len(y))
    regime = np.searchsorted(points, times, side="right")
    d = w.shape[1] - len(constant)
    restrictions = np.zeros((len(compared) * d, len(params)))
    for row, i in enumerate(compared):
        restrictions[row * d : (row + 1) * d, i * d : (i + 2) * d] = np.kron([1, -1], np.eye(d))
    scores = restrictions @ projector * errors
    covariance = scores @ scores.T
    for lag in range(1, maxlags + 1):
        lagged = (scores[:, lag:] * (regime[lag:] == regime[:-lag])) @ scores[:, :-lag].T
        covariance += (1 - lag / (maxlags + 1)) * (lagged + lagged.T)
    difference = restrictions @ params
    return difference @ np.linalg.solve(covariance, difference)


def autoregression(r, order, first):
    """The VAR's coefficients by lag and its residuals, fitted from row ``first`` on."""
    lags = np.array([r[t - order : t][::-1].ravel() for t in range(first, len(r))])
    params = np.linalg.lstsq(lags, r[first:], rcond=None)[0]
    return np.split(params.T, order, axis=1), r[first:] - lags @ params


def sieve_order(r):
    nobs, n = r.shape
    longest = max(p for p in range(nobs) if p**3 <= nobs) + 1
    longest = max(min(longest, nobs // (4 * n)), 1)

    def schwarz(p):
        e = autoregression(r, p, longest)[1]
        return (nobs - longest) * np.log(np.linalg.det(e.T @ e)) + p * n**2 * np.log(nobs)

    return min(range(1, longest + 1), key=schwarz)


def sieve_draw(r, weights, order):
    if order == 0:
        return weights[:, None] * r
    order, n = order or sieve_order(r), r.shape[1]
    matrices = autoregression(r, order, order)[0]
    companion = np.eye(n * order, k=-n)
    companion[:n] = np.hstack(matrices)
    shrink = min(0.995 / np.abs(np.linalg.eigvals(companion)).max(), 1)
    matrices = {j: a * shrink**j for j, a in enumerate(matrices, start=1)}
    drawn = np.zeros(r.shape)
    for t in range(len(r)):
        innovation = r[t] - sum(a @ r[t - j] for j, a in matrices.items() if j <= t)
        drawn[t] = sum(a @ drawn[t - j] for j, a in matrices.items() if j <= t)
        drawn[t] += weights[t] * innovation
    return drawn


def feedback(data, r):
    """The columns that join the lags, with their coefficients on the moving columns and on r."""
    periods = np.arange(len(r)) if data.periods is None else np.asarray(data.periods)
    rows, q = 1 + np.flatnonzero(np.diff(periods) == 1), data.z.shape[1]
    before = np.hstack([data.z, r])[rows - 1]  # z has a constant
    projector = np.linalg.pinv(before)
    params = projector @ data.z[rows]
    moving = list(data.lags)
    while True:
        tested, joining = [*moving, *range(q, len(params))], []
        for column in set(range(q)) - set(moving):
            errors, own = data.z[rows, column] - before @ params[:, column], params[tested, column]
            scores = projector[tested] * errors
            if np.abs(errors).max() < 1e-9:
                joins = np.abs(own).max() > 1e-9
            else:
                joins = own @ np.linalg.solve(scores @ scores.T, own) > chi2.isf(0.01, len(own))
            joining += [column] * int(joins and len(set(data.z[:, column])) > 2)
        if not joining:
            break
        moving += joining
    root = np.abs(np.linalg.eigvals(params[np.ix_(moving, moving)])).max(initial=1.0)
    on_columns = np.where(np.isin(range(q), moving)[:, None], params[:q], 0.0) / root
    return {c: (on_columns[:, c], params[q:, c]) for c in moving if c not in data.lags}


@dataclass
class Test:
    __test__ = False

    k: int
    shortest: int
    null_points: tuple = ()
    rf_points: tuple = ()
    statistic: str = "wald"
    cov_resid: str = "alternative"
    maxlags: int = 0
    regime_share: float | None = None
    at: tuple | None = None
    order: int | None = 0
    system: bool = False
    estimator: str = "2sls"

    def _second_stage(self, data):
        w = fitted_regressors(data, self.rf_points)
        is_iv = self.estimator == "iv"
        y = without_first_stage_errors(data, w, self.null_points) if is_iv else data.y
        return y, w, data.constant_regressors

    def value(self, data):
        """The statistic and the partition at which it peaks."""
        if self.statistic == "wald" and self.cov_resid == "blend" and self._adds_several:
            first, second = self._factors(data)
            peak = max(second, key=second.get)
            return math.sqrt(max(first.values()) * second[peak]), peak
        values = self.values(data)
        return max(values.values()), max(values, key=values.get)

    @property
    def _adds_several(self):
        return not self.at and self.k > len(self.null_points) + 1

    def _factors(self, data):
        """The Wald statistics on null residuals, and on the alternative's deleted ones."""
        y, w, constant = self._second_stage(data)
        on_null = replace(self, cov_resid="null")
        first = on_null.values(data)
        if not first:
            return {}, {}
        design = expand(w, min(first, key=lambda points: ssr(y, w, points, constant)), constant)
        annihilator = np.eye(len(y)) - design @ np.linalg.pinv(design)
        left = np.diag(annihilator)
        deleted = np.divide(annihilator @ y, left, out=np.zeros(len(y)), where=left > 1e-10)
        return first, on_null.values(data, deleted)

    def values(self, data, given=None):
        """The statistic of each admissible partition."""
        if self.statistic == "wald" and self.cov_resid == "blend":
            first, second = self._factors(data)
            return {points: math.sqrt(first[points] * second[points]) for points in first}
        y, w, constant = self._second_stage(data)
        nobs, d = len(y), w.shape[1] - len(constant)
        null_residuals = regress(y, w, self.null_points, constant)[1]
        ssr_0 = np.sum(null_residuals**2)
        if given is None and self.cov_resid == "null":
            given = null_residuals
        found = {}
        if not self.null_points:
            for points in [self.at] if self.at else partitions(nobs, self.k, self.shortest):
                if self.statistic == "wald":
                    found[points] = wald(y, w, points, range(self.k), constant, given, self.maxlags)
                else:
                    ssr_k = ssr(y, w, points, constant)
                    freedom = nobs - (self.k + 1) * d - len(constant)
                    found[points] = (ssr_0 - ssr_k) / ssr_k * freedom / (self.k * d)
            return found
        for i, (a, b) in enumerate(spans(self.null_points, nobs)):
            margin = self.shortest
            if self.regime_share:
                margin = max(math.floor(self.regime_share * (b - a) + 1e-9), d + 1)
            for split in range(a + margin, b - margin + 1):
                points = tuple(sorted([*self.null_points, split]))
                if self.statistic == "wald":
                    found[points] = wald(y, w, points, [i], constant, given, self.maxlags)
                else:
                    gain = ssr_0 - ssr(y, w, points, constant)
                    found[points] = gain / np.sum(null_residuals[a:b] ** 2) * (b - a - d) / d
        return found

    def draw(self, data, weights, recursive):
        """One bootstrap sample from the null model."""
        first = [
            regress(x, data.z, points, data.constant)
            for x, points in zip(data.x.T, self.rf_points, strict=True)
        ]
        w = fitted_regressors(data, self.rf_points)
        b = regress(data.y, w, self.null_points, data.constant_regressors)[0]
        if self.estimator == "iv":
            b = iv_coefficients(data, w, self.null_points)
        u = data.y - np.sum(np.hstack([data.z[:, : data.n_included], data.x]) * b, axis=1)
        r = np.column_stack([u, *(v for _, v in first)])
        errors, joined = (
            sieve_draw(r, weights, self.order),
            feedback(data, r) if self.system else {},
        )
        y, x, z = data.y.copy(), data.x.copy(), data.z.copy()
        periods = list(range(len(y)) if data.periods is None else data.periods)
        for t, period in enumerate(periods):
            for column, (variable, shift) in data.lags.items() if recursive else ():
                if period - shift in periods:
                    source = periods.index(period - shift)
                    z[t, column] = y[source] if variable == 0 else x[source, variable - 1]
            for column, (a, g) in joined.items() if period - 1 in periods else ():
                z[t, column] += a @ (z[t - 1] - data.z[t - 1]) + g @ (errors[t - 1] - r[t - 1])
            for c, (coefficients, _) in enumerate(first):
                x[t, c] = z[t] @ coefficients[t] + errors[t, 1 + c]
            y[t] = np.append(z[t, : data.n_included], x[t]) @ b[t] + errors[t, 0]
        return replace(data, y=y, x=x, z=z)

    def distribution(self, data, weights, recursive):
        return [self.value(self.draw(data, row, recursive))[0] for row in weights]


def two_step_scores(data, rf_points, points):
    """The influence of each observation on the stacked regime coefficients."""
    w, nobs = fitted_regressors(data, rf_points), len(data.y)
    b, e = regress(data.y, w, points)
    blocks = []
    for start, stop in spans(points, nobs):
        score = np.zeros(w.shape)
        score[start:stop] = w[start:stop] * e[start:stop, None]
        for c, own_points in enumerate(rf_points):
            v = data.x[:, c] - w[:, data.n_included + c]
            for low, high in spans(own_points, nobs):
                both, z = slice(max(start, low), min(stop, high)), data.z[low:high]
                a = w[both].T @ data.z[both] @ np.linalg.inv(z.T @ z)
                score[low:high] -= z @ a.T * v[low:high, None] * b[start, data.n_included + c]
        blocks.append(score @ np.linalg.inv(w[start:stop].T @ w[start:stop]))
    return np.hstack(blocks)


def random_data(rng, nobs, n_endogenous, y_lags=(), x_lag=None, n_exogenous=1, constant=()):
    """A stable system. ``z`` holds the constant, other regressors, y's lags, then the rest."""
    total, p = nobs + 10, n_endogenous
    r = rng.standard_normal((total, n_exogenous + p))
    errors = rng.standard_normal((total, 1 + p)) * (1 + np.linspace(0, 1, total))[:, None]
    y, x = np.zeros(total), np.zeros((total, p))
    for t in range(total):
        x[t] = 0.3 * x[t - 1] + 2 * r[t, n_exogenous:] + errors[t, 1:] + 0.5 * errors[t, 0]
        y[t] = 1 + 0.3 * y[t - 1] + 0.5 * x[t].sum() + r[t, :n_exogenous].sum() + errors[t, 0]
    columns, lags = [np.ones(total), *r.T[:n_exogenous]], {}
    for shift in y_lags:
        lags[len(columns)] = 0, shift
        columns.append(np.roll(y, shift))
    n_included = len(columns)
    columns += list(r.T[n_exogenous:])
    if p and x_lag:
        lags[len(columns)] = p, x_lag
        columns.append(np.roll(x[:, -1], x_lag))
    return Data(y[10:], x[10:], np.column_stack(columns)[10:], n_included, lags, constant)


def spectral_covariance(w, e, prewhiten):
    """V of one regime in Bai and Perron's programs."""
    (n, d), v = w.shape, w * e[:, None]
    slopes = np.zeros((d, d))
    if prewhiten:
        slopes = np.linalg.lstsq(v[:-1], v[1:], rcond=None)[0].T
        v = v[1:] - v[:-1] @ slopes.T
    rho = np.sum(v[1:] * v[:-1], axis=0) / np.sum(v[:-1] ** 2, axis=0)
    sigma2 = np.mean((v[1:] - rho * v[:-1]) ** 2, axis=0)
    alpha = np.sum(4 * rho**2 * sigma2**2 / (1 - rho) ** 8) / np.sum(sigma2**2 / (1 - rho) ** 4)
    total = v.T @ v
    for lag in range(1, len(v)):
        x = 6 * np.pi / 5 * lag / (1.3221 * (len(v) * alpha) ** 0.2)
        total += (
            3 / x**2 * (np.sin(x) / x - np.cos(x)) * (v[lag:].T @ v[:-lag] + v[:-lag].T @ v[lag:])
        )
    bread = np.linalg.inv(w.T @ w) @ np.linalg.inv(np.eye(d) - slopes)
    return n * bread @ total @ bread.T / (len(v) - d)


def bai_perron(y, w, k, shortest, cov_type, prewhiten=True, constant=()):
    points, d = least_ssr(y, w, k, shortest, constant), w.shape[1] - len(constant)
    b, e = regress(y, w, points, constant)
    if cov_type == "nonrobust":
        value = (ssr(y, w, (), constant) - e @ e) / (e @ e / len(y))
    elif cov_type == "HC0":
        value = wald(y, w, points, range(k), constant)
    else:
        blocks = [spectral_covariance(w[i:j], e[i:j], prewhiten) for i, j in spans(points, len(y))]
        contrast = np.kron(np.diff(np.eye(k + 1), axis=0), np.eye(d))
        difference = contrast @ b[[0, *points]].ravel()
        value = difference @ np.linalg.solve(
            contrast @ block_diag(*blocks) @ contrast.T, difference
        )
    return value * (len(y) - (k + 1) * d - len(constant)) / (len(y) * k)


def _cleared(columns, values):
    return values - columns @ (np.linalg.pinv(columns) @ values)


def response_scores(y, x, instruments, controls, breaking, point):
    """One horizon's t value of a change at ``point``, and the terms of its draws.

    ``y`` and ``x`` are that horizon's, with NaN where the data end.
    """
    rows = ~np.isnan(y + x)
    late = (np.arange(len(y)) >= point)[rows]
    y, x, instruments, controls = y[rows], x[rows], instruments[rows], controls[rows]
    surprises = _cleared(controls, instruments)
    fitted = x - _cleared(surprises, x)
    split = np.hstack([controls, controls[:, breaking] * late[:, None]])
    leverages = np.diag(split @ np.linalg.pinv(split))
    y, x, z, later_z = (_cleared(split, values) for values in (y, x, fitted, fitted * late))
    u = y - x * (z @ y) / (z @ x)
    c = later_z - z * (later_z @ x) / (z @ x)
    terms = np.zeros(len(rows))
    terms[rows] = c * u / (1 - leverages)
    size = math.sqrt(terms @ terms)
    return c @ u / size, terms / size
