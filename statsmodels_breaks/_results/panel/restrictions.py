"""t and F tests of linear restrictions, where some coefficients may be unknown."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from patsy import DesignInfo, PatsyError

from ..._common.messages import quoted
from ..._common.types import Floats
from ..._inference.panel.estimates import PanelEstimates
from ..._input.names import respell


class Contrasts(NamedTuple):
    values: Floats
    under_null: Floats
    cov: Floats


def read_contrasts(r_matrix: Any, names: Sequence[str], estimates: PanelEstimates) -> Contrasts:
    if isinstance(r_matrix, str):
        r_matrix = respell(r_matrix, names)
    elif isinstance(r_matrix, list) and all(isinstance(own, str) for own in r_matrix):
        r_matrix = [respell(own, names) for own in r_matrix]
    try:
        constraint = DesignInfo(list(names)).linear_constraint(r_matrix)
    except (PatsyError, ValueError) as error:
        reason = error.message if isinstance(error, PatsyError) else error
        raise ValueError(
            f"Cannot read the restrictions: {reason}. The parameters are {quoted(names)}."
        ) from None
    used = constraint.coefs.any(axis=0)
    unknown = used & np.isnan(estimates.cov.diagonal())
    if unknown.any():
        raise ValueError(
            f"{quoted(np.array(names, object)[unknown])} has no standard error in this fit. "
            "Leave it out of the restrictions."
        )
    matrix = constraint.coefs[:, used]
    cov = matrix @ estimates.cov[np.ix_(used, used)] @ matrix.T
    return Contrasts(matrix @ estimates.params[used], constraint.constants.ravel(), cov)


def check_independent(contrasts: Contrasts) -> None:
    scales = np.sqrt(contrasts.cov.diagonal())
    if not scales.all() or np.linalg.eigvalsh(contrasts.cov / np.outer(scales, scales))[0] < 1e-10:
        raise ValueError(
            "The restrictions' covariance is singular: one repeats the others, or they are more "
            "than the clusters can test. Use fewer restrictions."
        )
