"""Anderson-Rubin confidence sets, which hold however weak the instruments are.

The score statistic depends only on the direction of y - x b among the combinations of y and
x. Directions, unlike values of b, form a circle, so rays and the whole line need no special case.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from ..._common.linalg import collinear_columns, qr
from ..._common.types import Floats
from ..engine.fit.blocks import Block, endogenous_parameters
from ..engine.fit.covariance import long_run
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.regimes import parameter_map, spans_of

Pieces = list[tuple[float, float]]
_ANGLES = 360
_MOST_STEPS = 200
_SETTLED = 1e-11


@dataclass(frozen=True)
class WeakSet:
    name: str
    alpha: float
    by_regime: list[Pieces]


class _Score:
    """The statistic of combinations of orthonormal columns, with its covariance under the null."""

    def __init__(self, instruments: Floats, columns: Floats, maxlags: int) -> None:
        nobs, q = instruments.shape
        n = columns.shape[1]
        self.moments = instruments.T @ columns
        scores = (columns[:, :, None] * instruments[:, None]).reshape(nobs, n * q)
        self._meat = long_run(scores, maxlags).reshape(n, q, n * q)
        self._ridge = 1e-13 / nobs * np.eye(q)  # a short part's instruments may have no variance

    def __call__(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row of weights: the statistic, half its gradient, and about half its Hessian."""
        q, n = self.moments.shape
        cross = np.tensordot(weights, self._meat, 1).reshape(len(weights), q, n, q)
        precision = np.linalg.inv(np.einsum("sajb,sj->sab", cross, weights) + self._ridge)
        sums = weights @ self.moments.T
        duals = np.einsum("sab,sb->sa", precision, sums)
        jacobian = self.moments - np.einsum("sajb,sa->sbj", cross, duals)
        gradient = np.einsum("sa,saj->sj", duals, jacobian)
        hessian = jacobian.swapaxes(1, 2) @ precision @ jacobian
        return np.sum(duals * sums, axis=1), gradient, hessian

    def least(self, spaces: Floats) -> tuple[Floats, Floats]:
        """The minimum within each space of weights, given by orthonormal columns, and its place."""
        count, _, size = spaces.shape
        if size == 1:
            return self(spaces[:, :, 0])[0], spaces[:, :, 0]
        # Damped Gauss-Newton from LIML and from the other axes of its eigenproblem.
        reduced = self.moments @ spaces
        axes = np.linalg.eigh(reduced.swapaxes(1, 2) @ reduced)[1].swapaxes(1, 2)
        liml = axes[:, :1]
        others = axes[:, 1:]
        starts = np.concatenate([axes, liml + others, liml - others], axis=1)
        spaces = np.repeat(spaces, starts.shape[1], axis=0)
        weights = (spaces @ starts.reshape(-1, size, 1))[:, :, 0]
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        values, gradients, curvatures = self(weights)
        lengths = np.ones(len(weights))
        active = np.arange(len(weights))
        for _ in range(_MOST_STEPS):
            own = weights[active]
            space = spaces[active]
            damping = own[:, :, None] * own[:, None] + 1e-6 * np.eye(own.shape[1])
            curvature = space.swapaxes(1, 2) @ (curvatures[active] + damping) @ space
            slope = space.swapaxes(1, 2) @ gradients[active, :, None]
            step = (space @ np.linalg.solve(curvature, slope))[:, :, 0]
            trial = own - lengths[active, None] * step
            trial /= np.linalg.norm(trial, axis=1, keepdims=True)
            found = self(trial)
            promised = lengths[active] * np.sum(step * gradients[active], axis=1)
            better = found[0] < values[active] - promised / 2
            moved = active[better]
            weights[moved] = trial[better]
            values[moved] = found[0][better]
            gradients[moved] = found[1][better]
            curvatures[moved] = found[2][better]
            lengths[active] *= np.where(better, 1.5, 0.3)
            active = active[promised > _SETTLED]
            if len(active) == 0:
                break
        best = values.reshape(count, -1).argmin(axis=1) + np.arange(count) * starts.shape[1]
        return values[best], weights[best]


def _accepted_arcs(excess: Callable[[Floats], Floats], centre: float) -> Pieces:
    """Where ``excess`` is not positive among the angles from -pi / 2 to pi / 2."""
    angles = np.unique(np.append(np.linspace(-np.pi / 2, np.pi / 2, _ANGLES + 1), centre))
    inside = excess(angles) <= 0
    ends = [
        brentq(lambda angle: excess(np.array([angle]))[0], angles[i], angles[i + 1], xtol=1e-11)
        for i in np.flatnonzero(inside[1:] != inside[:-1])
    ]
    ends = np.tan(ends).tolist()
    if inside[0]:
        ends.insert(0, -np.inf)
    if inside[-1]:
        ends.append(np.inf)
    return list(zip(ends[::2], ends[1::2], strict=True))


def _regime_set(block: Block, which: int, alpha: float, maxlags: int) -> Pieces:
    columns = np.column_stack([np.delete(block.x, which, axis=1), block.x[:, which], block.y])
    n = columns.shape[1]
    freedom = block.excluded.shape[1] - block.x.shape[1] + 1
    if freedom < 1 or block.freedom < 1 or collinear_columns(columns[:, :-1]):
        return [(-np.inf, np.inf)]
    basis, triangle = qr(columns)
    ols = triangle[-2, -1] / triangle[-2, -2]
    unit = triangle[-1, -1] / triangle[-2, -2]
    if collinear_columns(columns):  # the regime is fitted exactly
        return [(float(ols), float(ols))]
    score = _Score(block.excluded, basis, maxlags)
    critical = stats.chi2.isf(alpha, freedom)

    def excess(angles: Floats) -> Floats:
        spaces = np.tile(np.eye(n, n - 1), (len(angles), 1, 1))
        spaces[:, -2, -1] = -np.sin(angles)
        spaces[:, -1, -1] = np.cos(angles)
        return score.least(spaces)[0] - critical

    # A narrow set could fall between the angles tried, so the best of all is among them.
    best = score.least(np.eye(n)[None])[1][0]
    arcs = _accepted_arcs(excess, float(np.arctan(-best[-2] / best[-1])) if best[-1] else 0.0)
    ends = np.sort(ols + unit * np.ravel(arcs)).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def weak_set(fit: RegimeFit, name: str, alpha: float, maxlags: int) -> WeakSet:
    sample = fit.sample
    spans = spans_of(fit.second.breakpoints, sample.nobs)
    which = sample.endogenous_names.index(name)
    if not sample.nonbreaking:
        blocks = [Block.of(sample, *span, fit.first.breakpoints) for span in spans]
        return WeakSet(name, alpha, [_regime_set(block, which, alpha, maxlags) for block in blocks])
    # The regimes share coefficients, so those of the other regimes are minimised out too.
    block = Block.of_all_regimes(fit)
    columns = endogenous_parameters(sample, len(spans))
    numbers = parameter_map(sample.breaking, len(spans))[:, sample.exog_names.index(name)]
    sets = {n: _regime_set(block, columns.index(n), alpha, maxlags) for n in set(numbers.tolist())}
    by_regime = [sets[number] for number in numbers]
    # One regime that is not identified leaves all unbounded. The others still have their own rows.
    for regime, span in enumerate(spans):
        if np.isinf(by_regime[regime]).any() and len(sets) > 1:
            alone = Block.of(replace(sample, nonbreaking=()), *span, fit.first.breakpoints)
            pieces = _regime_set(alone, which, alpha, maxlags)
            estimate = fit.second.params[numbers[regime]]
            if len(pieces) == 1 and np.isfinite(pieces).all():
                ends = [*pieces[0], float(estimate)]
                by_regime[regime] = [(min(ends), max(ends))]
    return WeakSet(name, alpha, by_regime)
