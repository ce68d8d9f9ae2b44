"""Dummies that belong together, such as those of the months."""

import numpy as np

from .sample import Sample


def blocks_of_dummies(sample: Sample) -> list[range]:
    """Runs of dummies, no two of which are on in the same period."""
    blocks: list[range] = []
    taken = np.zeros(sample.nobs, bool)
    for column in np.flatnonzero(sample.is_dummy).tolist():
        is_on = sample.exog[:, column] != 0
        goes_on = blocks and blocks[-1].stop == column and not np.any(taken & is_on)
        if goes_on and sample.breaking[column] == sample.breaking[column - 1]:
            blocks[-1] = range(blocks[-1].start, column + 1)
            taken |= is_on
        else:
            blocks.append(range(column, column + 1))
            taken = is_on
    return blocks
