"""Recursive residuals."""

import numpy as np

from .._common.tolerances import COLLINEAR
from .._common.types import Floats
from .jit import kernel


@kernel
def recursive_residuals(batch: Floats) -> Floats:
    """Each observation's scaled error of prediction from those before it, by Givens rotations.

    An observation that the earlier ones cannot predict, because it brings a new direction
    of the regressors, gets NaN.
    """
    d = batch.shape[1] - 2
    nobs = batch.shape[2]
    result = np.empty((len(batch), nobs))
    row = np.empty(d + 1)
    for s in range(len(batch)):
        triangle = np.zeros((d, d + 1))
        squares = np.zeros(d)
        for t in range(nobs):
            for i in range(d):
                row[i] = batch[s, i, t]
                squares[i] += row[i] * row[i]
            # The null residuals have the same errors as y, with less rounding.
            row[d] = batch[s, d + 1, t]
            for i in range(d):
                pivot = triangle[i, i]
                if pivot == 0.0 and not row[i] * row[i] > COLLINEAR * COLLINEAR * squares[i]:
                    continue
                length = np.sqrt(pivot * pivot + row[i] * row[i])
                cosine = pivot / length
                sine = row[i] / length
                for j in range(i, d + 1):
                    upper = triangle[i, j]
                    triangle[i, j] = cosine * upper + sine * row[j]
                    row[j] = cosine * row[j] - sine * upper
                if pivot == 0.0:
                    row[d] = np.nan
                    break
            result[s, t] = row[d]
    return result
