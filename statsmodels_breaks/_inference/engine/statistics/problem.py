"""A sample with its first stage and options, and the estimated dates of its breaks."""

import copy
from functools import cached_property

import numpy as np

from ...._common.types import Breakpoints
from ..request.checks import DegenerateError
from ..request.options import Options
from .least_ssr import LeastSsrSearch
from .profile import date_profiles

# A change in the endogeneity misleads the sharp regression, so its date must lie in the
# valid one's set at this level.
GUARD_LEVEL = 0.01
# Beyond this ratio of SSRs, the slopes of the fit without breaks are unfit for dating.
_NOISIER = 1.5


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

    def _spoils_the_slopes(self, k: int) -> bool:
        """Whether a break takes the stable fit's slopes so far off as to hide the others."""
        ssr, points = self.least_ssr(k)
        try:
            valid, _ = self.by_ols(points)
            residuals = valid.fit(points).residuals
        except (DegenerateError, np.linalg.LinAlgError):
            return False
        return bool(ssr > _NOISIER * (residuals @ residuals))

    def dating_regression(self, k: int) -> "Problem":
        """The regression whose least SSR gives the dates of k breaks, and their sets."""
        if self.estimator == "2sls" or k == 0:
            return self.searched
        points = self.least_ssr(k).points
        valid, sharp = self.by_ols()
        if k > 1 and self._spoils_the_slopes(k):
            valid, sharp = self.by_ols(points)
            points = valid.least_ssr(k).points
        profiles = date_profiles(valid, points, hac=True)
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
