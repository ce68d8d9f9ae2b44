"""A sample with its first stage and options, and the estimated dates of its breaks."""

import copy
from functools import cached_property

from ...._common.types import Breakpoints
from ..request.checks import DegenerateError
from ..request.options import Options
from .least_ssr import LeastSsrSearch
from .profile import date_profiles

# A change in the endogeneity misleads the sharp regression, so its date must lie in the
# valid one's set at this level.
GUARD_LEVEL = 0.01


class Problem(LeastSsrSearch):
    """Adds the estimator's own dates, for which "iv" chooses between two regressions."""

    @cached_property
    def _estimated(self) -> dict[int, Breakpoints]:
        return {}

    def under(self, options: Options) -> "Problem":
        """The same fits, for other options with the same trim."""
        problem = copy.copy(self)
        problem.options = options
        return problem

    def dating_regression(self, k: int) -> "Problem":
        """The regression whose least SSR gives the dates of k breaks, and their sets."""
        if self.estimator == "2sls" or k == 0:
            return self.searched
        valid, sharp = self.by_ols()
        profiles = date_profiles(valid, self.least_ssr(k).points, hac=True)
        try:
            pairs = zip(profiles, sharp.least_ssr(k).points, strict=True)
        except DegenerateError:
            return valid
        return sharp if all(own.covers(point, GUARD_LEVEL) for own, point in pairs) else valid

    def estimated_breakpoints(self, k: int) -> Breakpoints:
        """The estimated breakpoints of k breaks."""
        if k not in self._estimated:
            self._estimated[k] = self.dating_regression(k).least_ssr(k).points
        return self._estimated[k]
