"""How likely each date is: a posterior under a flat prior, whose sets also cover."""

from dataclasses import dataclass

import numpy as np

from ...._common.linalg import leverage_divisors, leverages
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats, Ints
from ..fit.dating import grid_step, least_ssr_up_to
from ..fit.kinks import kink_profile
from ..fit.rows import Rows
from ..fit.two_stage import RegimeFit
from ..request.checks import held_steps
from ..request.regimes import spans_of
from .least_ssr import LeastSsrSearch

# A noisy autocorrelation must neither shrink a set to nothing nor make it the whole sample.
_LEAST_FACTOR = 0.3
_LARGEST_AUTOCORRELATION = 0.97
# Above this, the scores' autocorrelation understates the errors', and sets would cover too little.
_STRONG = 0.6
# From these probabilities on, a break may lie beyond an end of the search, or its neighbour's room.
_NEGLIGIBLE = 0.01
_CRAMPED = 0.05


@dataclass(frozen=True, eq=False)
class DateProfile:
    """One break, with the others wherever they fit best."""

    first: int  # the earliest breakpoint that trim allows
    probabilities: Floats  # of that one and each that follows
    cramped: tuple[bool, bool]  # whether trim holds it away from the break before, and after

    def runs(self, alpha: float) -> list[tuple[int, int]]:
        """The likeliest breakpoints that together hold ``1 - alpha``, as (first, last) runs."""
        falling = np.sort(self.probabilities)[::-1]
        least = falling[np.sum(np.cumsum(falling)[:-1] < 1 - alpha)]
        inside = self.probabilities >= least * (1 - 1e-9)  # dates that tie go in together
        changes = self.first + np.flatnonzero(np.diff(inside, prepend=False, append=False))
        return list(zip(changes[::2].tolist(), (changes[1::2] - 1).tolist(), strict=True))

    def covers(self, point: int, alpha: float) -> bool:
        return any(first <= point <= last for first, last in self.runs(alpha))

    def among_all(self, rows: Ints) -> "DateProfile":
        """For a longer sample of which only ``rows`` were used.

        The data cannot tell a break before an unused period from one after it.
        """
        last = self.first + len(self.probabilities)
        chances = np.repeat(self.probabilities, np.diff(rows[self.first - 1 : last]))
        return DateProfile(int(rows[self.first - 1]) + 1, chances / chances.sum(), self.cramped)

    def bounds(self, alpha: float) -> tuple[int, int]:
        runs = self.runs(alpha)
        return runs[0][0], runs[-1][1]

    def open_ends(self, alpha: float) -> tuple[bool, bool]:
        """Whether the earliest and the latest date that trim allows are too likely to ignore."""
        lower, upper = self.bounds(alpha)
        chances = self.probabilities
        last = self.first + len(chances) - 1
        early = lower == self.first or chances[0] >= _NEGLIGIBLE or self.cramped[0]
        late = upper == last or chances[-1] >= _NEGLIGIBLE or self.cramped[1]
        return bool(early), bool(late)


def standardised(residuals: Floats, design: Floats) -> Floats:
    """Over the root of one less the leverage; zero where a period is fitted exactly."""
    return residuals / np.sqrt(leverage_divisors(leverages(design)))


def _root(parts: list[Floats], n_fitted: int) -> float:
    """The autocorrelation of the parts, each scaled to one deviation, less its bias."""
    series = np.concatenate([part / (part.std() or 1.0) for part in parts])
    root = float(series[1:] @ series[:-1] / (series @ series or 1.0))
    return min(root + n_fitted * (1 + 3 * root) / len(series), _LARGEST_AUTOCORRELATION)


def long_run_factor(scores: list[Floats], errors: list[Floats], n_breaking: int) -> float:
    """Several coefficients fit part of the slow swings, so the scores hide the strongest ones."""
    root = _root(scores, 1)
    own = _root(errors, 2 * n_breaking - 1)
    root = max(root, own) if own > _STRONG else root
    return max((1 + root) / (1 - root), _LEAST_FACTOR)


def _noise(fit: RegimeFit, errors: Floats, which: int, hac: bool) -> float:
    """The error variance where the break has effect. Each side's own would cover too little."""
    points = fit.second.breakpoints
    coefficients = fit.second.coefficients
    effect = fit.first.fitted @ (coefficients[points[which]] - coefficients[points[which] - 1])
    sides = [slice(*span) for span in spans_of(points, len(errors))[which : which + 2]]
    scores = [effect[side] * errors[side] for side in sides]
    noise = max(
        own @ own / (effect[side] @ effect[side])
        if effect[side].any()
        else np.mean(errors[side] ** 2)
        for own, side in zip(scores, sides, strict=True)
    )
    if hac:
        noise *= long_run_factor(scores, [errors[side] for side in sides], fit.sample.n_breaking)
    return float(noise)


def _with_the_others_free(problem: LeastSsrSearch, fit: RegimeFit) -> Floats:
    """A row a break: the least SSR with that break at each breakpoint.

    Held where they are, misplaced neighbours would shut out the true date of a small break.
    """
    sample = problem.sample
    points = fit.second.breakpoints
    shortest = problem.shortest
    k = len(points)
    nobs = sample.nobs
    breaking = sample.breaking
    y = sample.y - np.sum((fit.first.fitted * fit.second.coefficients)[:, ~breaking], axis=1)
    array = Rows.of(fit.first.fitted.T[None, breaking], y[None], y[None]).array
    grid = np.arange(shortest, nobs - shortest + 1, grid_step(nobs, shortest, k))
    dates = np.union1d(grid, points)
    forwards = Rows(np.ascontiguousarray(array), sample.n_breaking)
    backwards = Rows(np.ascontiguousarray(array[:, :, ::-1]), sample.n_breaking)
    before = least_ssr_up_to(forwards, dates, shortest, k)
    return before + least_ssr_up_to(backwards, nobs - dates[::-1], shortest, k)[::-1, ::-1]


def profile_from(
    ssr: Floats, noise: float | Floats, points: Breakpoints, which: int, shortest: int
) -> DateProfile:
    """One break's profile, from the SSR at each breakpoint and the variance of the errors."""
    excess = ssr - ssr.min()
    edges = (0, *points, len(ssr) - 1)
    odds = np.where(excess > 0, np.exp(-excess / (2 * noise)), 1.0)
    chances = odds / odds.sum()
    first = (which + 1) * shortest
    beside_neighbours = edges[which] + shortest, edges[which + 2] - shortest
    early, late = (bool(chances[point] >= _CRAMPED) for point in beside_neighbours)
    stop = len(ssr) - (len(points) - which) * shortest
    return DateProfile(first, chances[first:stop], (early, late))


def with_held_steps(sample: Sample, ssr: Floats) -> Floats:
    """The search passes over a nonbreaking step's date. It is as likely as the best beside it."""
    ssr = ssr.copy()
    for step in held_steps(sample):
        if np.isfinite(ssr[step - 1 : step + 2 : 2]).all():
            ssr[step] = ssr[step - 1 : step + 2].min()
    return ssr


def _ssr_curves(problem: LeastSsrSearch, fit: RegimeFit) -> Floats:
    points = fit.second.breakpoints
    k = len(fit.second.breakpoints)
    if problem.kinds:
        search = problem.candidates()
        return np.array([kink_profile(search, points, problem.kinds, i) for i in range(k)])
    curves = np.full((k, problem.sample.nobs + 1), np.inf)
    if k > 1:
        curves = _with_the_others_free(problem, fit)
    for which, curve in enumerate(curves):
        with np.errstate(all="ignore"):  # a date may be collinear
            splits, ssr = problem.ssr_by_date(points, which)
        curve[splits] = np.fmin(curve[splits], ssr)
    return curves


def date_profiles(
    problem: LeastSsrSearch, points: Breakpoints, hac: bool
) -> tuple[DateProfile, ...]:
    fit = problem.fit(points)
    shortest = problem.shortest
    errors = standardised(fit.second.residuals, fit.second.design)
    with np.errstate(all="ignore"):  # the fit may be exact
        curves = [with_held_steps(problem.sample, own) for own in _ssr_curves(problem, fit)]
        return tuple(
            profile_from(curve, _noise(fit, errors, which, hac), points, which, shortest)
            for which, curve in enumerate(curves)
        )
