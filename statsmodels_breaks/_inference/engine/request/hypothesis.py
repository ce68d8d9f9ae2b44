"""What a test compares."""

from dataclasses import dataclass

from ...._common.types import Breakpoints
from .options import Options, floor_share, trim_share
from .regimes import spans_of


@dataclass(frozen=True)
class Hypothesis:
    """The breaks ``null`` against ``k`` breaks, or against the dates ``at``."""

    k: int
    shortest: int
    null: Breakpoints = ()
    at: Breakpoints | None = None

    @property
    def adds_one(self) -> bool:
        return self.at is None and self.k == len(self.null) + 1

    def margins(self, nobs: int, n_breaking: int, options: Options) -> dict[int, int]:
        """For each null regime that can be split, what a split leaves on both sides."""
        margins = {}
        for regime, (start, stop) in enumerate(spans_of(self.null, nobs)):
            margin = self.shortest
            if self.null and options.trim_base == "regime":
                share = trim_share(options.trim, nobs)
                margin = max(floor_share(share, stop - start), n_breaking + 1)
            if stop - start >= 2 * margin:
                margins[regime] = margin
        return margins
