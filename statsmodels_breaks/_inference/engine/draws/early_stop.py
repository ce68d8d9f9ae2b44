"""To save time, draws stop early once a test clearly cannot reject."""

import math
from collections.abc import Callable

import numpy as np

from ...._common.types import Floats

# The p-value is looked at after each so many draws per alpha: every 200 at the 5% level.
_DRAWS_PER_ALPHA = 10
# After that many, a p-value above this multiple of alpha will not come down to it.
_FAR_FROM_ALPHA = 4


class EarlyStop:
    """Call it with each batch of draws. Where it stops does not depend on the batches' size."""

    def __init__(self, pvalue: Callable[[Floats], float], alpha: float) -> None:
        self._pvalue = pvalue
        self._limit = _FAR_FROM_ALPHA * alpha
        self._interval = math.ceil(_DRAWS_PER_ALPHA / alpha)
        self._checked = 0
        self._batches: list[Floats] = []
        self.count: int | None = None  # of the draws to keep, once it has stopped

    def __call__(self, batch: Floats) -> bool:
        self._batches.append(batch)
        while self.count is None and self._checked + self._interval <= sum(map(len, self._batches)):
            self._checked += self._interval
            if self._pvalue(np.concatenate(self._batches)[: self._checked]) > self._limit:
                self.count = self._checked
        return self.count is not None
