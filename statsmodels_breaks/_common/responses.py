"""How a forecast's regressors move with its earlier steps."""

from typing import NamedTuple

from scipy.sparse import csr_matrix


class Responses(NamedTuple):
    """Derivatives of step i by the *target* at step j: the variable behind the left side.

    By the left side itself they would be dense: in ``diff(y) ~ lag(y)`` each change moves all
    later levels. By the target they reach only as far as the lags do.
    """

    left: csr_matrix
    regressors: dict[int, csr_matrix]  # by column; those that do not respond are left out
    is_steady: bool  # whether they depend on i - j alone
