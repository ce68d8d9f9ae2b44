"""The test: a score for each date and horizon, and the largest of them in each draw."""

import numpy as np

from ...._common.linalg import leverage_divisors
from ...._common.parallel import map_batches
from ...._common.progress import Progress
from ...._common.tolerances import COLLINEAR
from ...._common.types import Floats
from ...engine.draws.weights import weight_source
from ...engine.request.options import Options
from .clearing import Clearing, dot, ratio
from .leads import Leads

# It is fixed, since a product's rounding may depend on its shape.
_DRAWS_A_BATCH = 50


def scores_at(leads: Leads, fitted: Floats, point: int) -> tuple[Floats, Floats]:
    """Each horizon's t value, and the terms of its draws, scaled to unit length."""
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
    terms = products / leverage_divisors(clear.leverages())
    size = np.sqrt(dot(terms, terms))
    return ratio(products.sum(axis=1), size[:, 0]), ratio(terms, size)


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
        progress=Progress(options.draws, "Draws", options.progress),
    )
