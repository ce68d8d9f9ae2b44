"""The test: a score for each date and horizon, and the largest of them in each draw."""

from typing import NamedTuple

import numpy as np

from ...._common.linalg import leverage_divisors
from ...._common.parallel import map_batches
from ...._common.progress import progress_of_draws
from ...._common.tolerances import COLLINEAR
from ...._common.types import Flags, Floats
from ...engine.draws.weights import weight_source
from ...engine.request.options import Options
from .clearing import Clearing, dot, ratio
from .leads import Leads

# It is fixed, since a product's rounding may depend on its shape.
_DRAWS_A_BATCH = 50


class Scores(NamedTuple):
    """At one date, a row a horizon."""

    t_values: Floats
    terms: Floats  # of the draws, scaled to unit length
    fit: float  # how well a change at this date fits, at the horizon where it fits best


def scores_at(leads: Leads, fitted: Floats, point: int) -> Scores:
    clear = Clearing.split(leads, point)
    y = clear(leads.y)
    x = clear(leads.x)
    z = clear(fitted)
    later_z = clear(fitted * (np.arange(len(leads.controls)) >= point))
    strength = dot(z, x)
    residuals = y - x * ratio(dot(z, y), strength)
    is_exact = dot(residuals, residuals) <= COLLINEAR**2 * dot(leads.y, leads.y)
    contrast = later_z - z * ratio(dot(later_z, x), strength)
    products = np.where(is_exact, 0.0, contrast * residuals)
    divisors = leverage_divisors(clear.leverages())
    terms = products / divisors
    size = np.sqrt(dot(terms, terms))
    total = products.sum(axis=1)
    left = residuals - contrast * ratio(total[:, None], dot(contrast, contrast))
    variances = _variance_by_side(contrast, left / divisors, leads.is_used, point)
    fit = float(ratio(total**2, variances).max())
    return Scores(ratio(total, size[:, 0]), ratio(terms, size), fit)


def _variance_by_side(contrast: Floats, residuals: Floats, is_used: Flags, point: int) -> Floats:
    """The test's own variance grows with the break, so its t value is flat about the true date.

    This one leaves the break out, and gives each side its own error variance, as Welch's t does.
    """
    variances = np.zeros(len(contrast))
    for side in (np.s_[:, :point], np.s_[:, point:]):
        noise = dot(residuals[side], residuals[side])[:, 0] / is_used[side].sum(axis=1)
        variances += noise * dot(contrast[side], contrast[side])[:, 0]
    return variances


def draw_largest(terms: Floats, options: Options) -> Floats:
    """``terms`` has a row for each date and horizon. One weight a period serves them all."""

    def largest(weights: Floats) -> Floats:
        return np.asarray(np.abs(weights @ terms.T).max(axis=1))

    return map_batches(
        largest,
        weight_source(options, terms.shape[1], (0,)),
        options.draws,
        _DRAWS_A_BATCH,
        n_jobs=options.n_jobs,
        progress=progress_of_draws(options.draws, "Draws", options.progress),
    )
