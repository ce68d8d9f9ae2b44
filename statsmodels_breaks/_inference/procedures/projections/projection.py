"""Local projections on the whole sample and on each side of a date, with the test of a change."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...._common.blas import one_blas_thread
from ...._common.limits import check_bytes
from ...._common.messages import quoted
from ...._common.sample import Sample
from ...._common.types import Floats, Ints
from ...engine.draws.pvalues import critical_value, p_value
from ...engine.request.checks import check_can_reject, check_varies
from ...engine.request.options import Options, shortest_regime
from .dates import MOST_DATES, Room
from .dominance import dominant_shocks
from .foresight import Foresight, foresight_of
from .leads import Cumulation, leads_of
from .responses import Surprises, responses_of
from .scores import scores_at
from .search import Search

COLUMNS = ("whole sample", "before", "after", "difference")
# Beside the draws' terms, so many arrays of all horizons and rows are in use, and 4 an instrument.
_WORKING_ARRAYS = 20


@dataclass(frozen=True, eq=False)
class Projection:
    """``responses`` and ``errors`` have a row a horizon, and ``COLUMNS``."""

    options: Options
    shock: str
    cumulative: Cumulation
    alpha: float
    is_date_known: bool
    points: Ints  # the breakpoints that were tried
    path: Floats  # the largest |t| at each of those
    draws: Floats
    point: int
    t_values: Floats  # there, by horizon
    responses: Floats
    errors: Floats
    effective_f: Floats | None  # without the difference's column; None without an instrument
    counts: Ints  # each horizon's observations
    foresight: Foresight | None
    dominant: tuple[int, ...]  # rows

    @property
    def statistic(self) -> float:
        return float(self.path.max())

    @property
    def pvalue(self) -> float:
        return p_value(self.statistic, self.draws)

    @property
    def rejects(self) -> bool:
        return self.pvalue <= self.alpha

    @property
    def clearest_horizon(self) -> int:
        return int(np.abs(self.t_values).argmax())

    def bands(self, alpha: float) -> tuple[Floats, Floats]:
        """The difference's holds at all horizons, and at all dates that were tried, at once.

        Where a few shocks dominate, standard errors are too small and the test is not. So that
        band reaches zero wherever the test finds no change.
        """
        one_at_a_time = -ndtri(alpha / 2)
        at_once = max(critical_value(self.draws, alpha), one_at_a_time)
        multiples = np.array([one_at_a_time] * 3 + [at_once])
        margins = self.errors * np.where(self.errors > 0, multiples, 0.0)
        is_found = (np.abs(self.t_values) > at_once) & (self.pvalue <= alpha)
        to_zero = np.where(is_found | (self.errors[:, -1] == 0), 0.0, np.abs(self.responses[:, -1]))
        margins[:, -1] = np.maximum(margins[:, -1], to_zero)
        return self.responses - margins, self.responses + margins


def _check_shock(sample: Sample, shock: str) -> None:
    check_varies(sample)
    others = [name for name in sample.endogenous_names if name != shock]
    if others:
        remedy = "Lag the others, or drop them."
        if shock not in sample.endogenous_names:
            remedy = "Name that regressor as the shock, or drop its instruments."
        raise ValueError(
            f"In a local projection only the shock may be endogenous, and not {quoted(others)}. "
            + remedy
        )
    if shock in sample.nonbreaking:
        raise ValueError(
            f"The shock {shock!r} is nonbreaking, so its response cannot change. Leave it out of "
            "nonbreaking."
        )
    if np.ptp(sample.exog[:, sample.exog_names.index(shock)]) == 0:
        raise ValueError(f"The shock {shock!r} is constant. Use a regressor that varies.")


def _check_memory(sample: Sample, horizons: int, n_dates: int) -> None:
    arrays = n_dates + _WORKING_ARRAYS + 4 * len(sample.excluded)
    check_bytes(
        f"{horizons} horizons at T = {sample.nobs:,}",
        8 * arrays * (horizons + 1) * sample.nobs,
        "Use fewer horizons or observations, or a known date in at=.",
    )


def project(
    sample: Sample,
    shock: str,
    *,
    horizons: int,
    cumulative: Cumulation,
    at: int | None,
    alpha: float,
    options: Options,
) -> Projection:
    _check_shock(sample, shock)
    check_can_reject(options, alpha)
    reached = min(horizons, sample.nobs)  # more are refused with the most that fit
    _check_memory(sample, reached, MOST_DATES if at is None else 1)
    leads = leads_of(sample, sample.exog_names.index(shock), reached, cumulative)
    room = Room(sample, leads, shortest_regime(options.trim, sample.nobs), at)
    admissible = room.breakpoints(horizons)
    with one_blas_thread():
        surprises = Surprises(leads)
        search = Search(leads, surprises.fitted, admissible, options)
        point = search.date(alpha)
        t_values = scores_at(leads, surprises.fitted, point).t_values
        whole = responses_of(leads, surprises, None)
        sides = responses_of(leads, surprises, point)
    contrasts = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0]])
    variances = np.einsum("ci,hij,cj->hc", contrasts, sides.cov, contrasts)
    strength = np.hstack([whole.effective_f, sides.effective_f])
    return Projection(
        options=options,
        shock=shock,
        cumulative=cumulative,
        alpha=alpha,
        is_date_known=at is not None,
        points=search.points,
        path=search.path,
        draws=search.draws,
        point=point,
        t_values=t_values,
        responses=np.hstack([whole.estimates, sides.estimates @ contrasts.T]),
        errors=np.sqrt(np.hstack([whole.cov[:, 0], np.maximum(variances, 0)])),
        effective_f=strength if leads.is_instrumented else None,
        counts=leads.is_used.sum(axis=1),
        foresight=foresight_of(surprises.fitted[0], sample.periods),
        dominant=dominant_shocks(surprises.fitted[0], point),
    )
