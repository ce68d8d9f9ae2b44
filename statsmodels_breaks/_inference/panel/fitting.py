"""A fit of the regimes, with the probabilities of its dates and the doubts about it."""

from dataclasses import dataclass

from ..._common.progress import one_bar, report_share
from ..._common.types import Breakpoints
from ..engine.request.options import Options, read_options
from ..engine.statistics.profile import DateProfile
from .by_entity import Scores
from .checks import check_dates, check_residuals, has_few_clusters, shortest_in
from .common_shocks import may_have_shocks, shocks_pvalue
from .covariance import PanelCovType
from .dating import Dating
from .estimates import PanelEstimates, SplitFit
from .grid import Grid
from .profiles import date_profiles
from .restricted import RestrictedFit


@dataclass(frozen=True, eq=False)
class Regimes:
    """Dates, and what is known at them whichever standard errors are asked for."""

    breakpoints: Breakpoints
    profiles: tuple[DateProfile, ...]  # none where the dates were given
    shocks_pvalue: float
    n_clusters: int
    n_singletons: int  # entities that their own effects fit exactly
    has_few_clusters: bool  # for the test by entity

    @property
    def clusters_suffice(self) -> bool:
        """Whether inference by entity can be trusted alone."""
        return not (self.has_few_clusters or may_have_shocks(self.shocks_pvalue))


@dataclass(frozen=True, eq=False)
class PanelFit:
    regimes: Regimes
    estimates: PanelEstimates


def regimes_of(scores: Scores, dating: Dating | None, shocks: float) -> Regimes:
    """At the dates of the scores' fit, which ``dating`` found unless they were given."""
    grid = scores.fit.grid
    profiles: tuple[DateProfile, ...] = ()
    if dating is not None and scores.fit.points:
        by_period = has_few_clusters(grid) or may_have_shocks(shocks)
        profiles = date_profiles(dating, scores, by_period)
    return Regimes(
        breakpoints=scores.fit.points,
        profiles=profiles,
        shocks_pvalue=shocks,
        n_clusters=grid.n_clusters,
        n_singletons=int((~grid.informative).sum()),
        has_few_clusters=has_few_clusters(grid),
    )


def examine(grid: Grid, points: Breakpoints, dating: Dating | None, options: Options) -> Regimes:
    scores = Scores(RestrictedFit(grid, points))
    return regimes_of(scores, dating, shocks_pvalue(scores, options))


def stable_fit(grid: Grid) -> RestrictedFit:
    fit = RestrictedFit(grid, ())
    check_residuals(grid, fit.residuals)
    return fit


def estimate(grid: Grid, regimes: Regimes, cov_type: PanelCovType) -> PanelFit:
    return PanelFit(regimes, SplitFit(grid, regimes.breakpoints).estimates(cov_type))


def date_and_fit(
    grid: Grid,
    breaks: int | Breakpoints,
    trim: float,
    cov_type: PanelCovType,
    progress: bool | None,
) -> PanelFit:
    """The check for common shocks has a fixed seed, so that a fit is always the same."""
    options = read_options(grid.sample.n_periods, rng=0, n_jobs=1, progress=False)
    dating = None
    with one_bar(3, "Fit", progress):
        if isinstance(breaks, tuple):
            check_dates(grid.sample, "breaks", breaks)
            points = breaks
        elif breaks == 0:
            points = ()
        else:
            shortest = shortest_in(grid.sample, trim, breaks)
            dating = Dating(stable_fit(grid), shortest)
            points = dating.best(breaks)
        report_share(1.0)
        return estimate(grid, examine(grid, points, dating, options), cov_type)
