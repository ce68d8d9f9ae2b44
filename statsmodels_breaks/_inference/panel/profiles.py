"""How likely each date is, for each break with its neighbours where they are."""

from dataclasses import dataclass

import numpy as np

from ..._common.linalg import leverage_divisors
from ..._common.types import Floats
from ..engine.request.regimes import spans_of
from ..engine.statistics.profile import DateProfile, long_run_factor, profile_from
from .algebra import NEGLIGIBLE
from .by_entity import Scores
from .dating import Dating
from .restricted import RestrictedFit

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class UntrimmedProfile(DateProfile):
    """Where a regime may be one period long, no date is hidden."""

    def open_ends(self, alpha: float) -> tuple[bool, bool]:
        return False, False


def _noise_by_cluster(scores: Scores, moments: Floats, change: Floats) -> Floats:
    """At each breakpoint, the variance of the gain lost by moving there, over its mean."""
    signal = np.einsum("i,titj,j->t", change, moments, change)
    variance = np.sum((scores.by_cluster @ change) ** 2, axis=0)
    return variance / np.where(signal > NEGLIGIBLE * signal.max(), signal, np.inf)


def _noise_by_period(fit: RestrictedFit, which: int) -> float:
    """The same from the periods' scores, as for a time series with serial correlation."""
    grid = fit.grid
    effect = np.tensordot(fit.changes[which], grid.fitted.may_break, 1)
    sizes = np.einsum("it,it->t", effect, effect)
    totals = fit.period_totals @ fit.changes[which]
    noises = [0.0]
    scores = []
    errors = []
    for start, stop in spans_of(fit.points, len(sizes))[which : which + 2]:
        periods = start + np.flatnonzero(sizes[start:stop] > NEGLIGIBLE * sizes.max())
        if len(periods) > 1:
            size = sizes[periods]
            score = totals[periods] / np.sqrt(leverage_divisors(size / size.sum()))
            noises.append(score @ score / size.sum())
            scores.append(score)
            errors.append(score / np.sqrt(size))
    return max(noises) * long_run_factor(scores, errors, 1) if scores else 0.0


def date_profiles(dating: Dating, scores: Scores, by_period: bool) -> tuple[DateProfile, ...]:
    """``scores`` are those of the fit with the breaks."""
    fit = scores.fit
    points = fit.points
    moments = fit.score_moments()
    edges = (0, *points, len(moments))
    profiles = []
    for which, change in enumerate(fit.changes):
        gains = dating.with_one_more(points[:which] + points[which + 1 :])
        gains[: edges[which]] = -np.inf
        gains[edges[which + 2] :] = -np.inf
        losses = gains.max() - gains
        losses[losses <= _ROUNDING * gains.max()] = 0.0
        noise = np.append(_noise_by_cluster(scores, moments, change), 0.0)
        if by_period:
            noise = np.maximum(noise, _noise_by_period(fit, which))
        with np.errstate(all="ignore"):  # the fit may be exact
            profile = profile_from(losses, noise, points, which, dating.shortest)
        if dating.shortest == 1:
            profile = UntrimmedProfile(profile.first, profile.probabilities, profile.cramped)
        profiles.append(profile)
    return tuple(profiles)
