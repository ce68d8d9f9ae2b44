"""Whether, when and how a panel's coefficients changed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from ..._common.progress import one_bar, report_share
from ..engine.request.options import Options
from ..engine.request.regimes import parameter_map
from ..procedures.estimates import changes_at_breaks
from .by_entity import Scores
from .by_period import PeriodTests
from .checks import check_testable, has_few_clusters, shortest_in
from .common_shocks import may_have_shocks, shocks_pvalue
from .dating import Dating
from .estimates import PanelEstimates, SplitFit
from .fitting import PanelFit, Regimes, regimes_of, stable_fit
from .grid import Grid
from .restricted import RestrictedFit

# The shares of the level that the tests against one break and against two get.
SHARE_OF_ONE = 0.7
SHARE_OF_TWO = 0.3
_PERIODS_A_BREAK = 4


@dataclass(frozen=True, eq=False)
class PanelAnalysis:
    options: Options
    alpha: float
    shortest: int
    verdict: str
    by_entity: float
    by_period: float  # NaN if that test cannot be made
    fit: PanelFit
    moved: tuple[tuple[str, ...], ...]
    is_gradual: bool

    @property
    def pvalue(self) -> float:
        """That of the test which decides whether anything changed."""
        return self.by_period if self.fit.regimes.has_few_clusters else self.by_entity


class _Search:
    """The tests of each count of breaks."""

    def __init__(self, grid: Grid, options: Options, alpha: float, max_breaks: int) -> None:
        self._grid = grid
        self._options = options
        self._alpha = alpha
        self._n_periods = grid.sample.n_periods
        self.shortest = shortest_in(grid.sample, options.trim, 1)
        fitting = self._n_periods // self.shortest - 1
        self._most = min(max_breaks, fitting, max((self._n_periods - 1) // _PERIODS_A_BREAK, 1))
        stable = stable_fit(grid)
        self.dating = Dating(stable, self.shortest)
        self._periods = PeriodTests(stable, self.dating, options)
        self._latest = Scores(stable)

    def scores(self, count: int) -> Scores:
        """Only the latest are kept, since they are as large as the data."""
        if len(self._latest.fit.points) != count:
            self._latest = Scores(RestrictedFit(self._grid, self.dating.best(count)))
        return self._latest

    def by_entity(self) -> float:
        scores = self.scores(0)
        test = scores.test_against(1, self.shortest, self._options)
        if not has_few_clusters(self._grid):
            test.check_was_made()
        against_one = test.pvalue
        if 3 * self.shortest > self._n_periods:
            return against_one
        against_two = scores.test_against(2, self.shortest, self._options).pvalue
        return min(against_one / SHARE_OF_ONE, against_two / SHARE_OF_TWO, 1.0)

    def by_period(self, decides: bool) -> float:
        """A second break passes for persistence, so a verdict may need the test against two.

        The test against one keeps its whole level, since it has little power to spare.
        """
        against_one = self._periods.against(1)
        if not decides or against_one <= self._alpha:
            return against_one
        against_two = self._periods.against(2, SHARE_OF_TWO * self._alpha) / SHARE_OF_TWO
        return against_two if against_two <= self._alpha else against_one

    def _count(self, one_more: Callable[[Scores], float]) -> int:
        count = 1
        while count < self._most and one_more(self.scores(count)) <= self._alpha:
            count += 1
        return count

    def count_by_entity(self) -> int:
        def one_more(scores: Scores) -> float:
            test = scores.test_one_more(self.shortest, self._options)
            return np.nan if test is None else test.pvalue

        return self._count(one_more)

    def count_by_period(self) -> int:
        return self._count(lambda scores: self._periods.one_more(scores.fit))


@dataclass(frozen=True)
class _Decision:
    verdict: str
    count: int
    by_entity: float
    by_period: float
    shocks_pvalue: float


def _with_few_clusters(search: _Search, options: Options, alpha: float) -> _Decision:
    by_entity = search.by_entity()
    by_period = search.by_period(decides=True)
    if np.isnan(by_period):
        raise ValueError(
            "Neither test can be made: the clusters are too few for that by entity, and the "
            "regressors vary in too few periods for that by period. Use more entities or periods, "
            "or a smaller trim."
        )
    count = search.count_by_period() if by_period <= alpha else 0
    shocks = shocks_pvalue(search.scores(count), options)
    return _Decision("clear" if count else "none", count, by_entity, by_period, shocks)


def _with_many_clusters(search: _Search, options: Options, alpha: float) -> _Decision:
    by_entity = search.by_entity()
    count = search.count_by_entity() if by_entity <= alpha else 0
    shocks = shocks_pvalue(search.scores(count), options)
    verdict = "clear" if count else "none"
    is_in_doubt = count > 0 and may_have_shocks(shocks)
    by_period = search.by_period(decides=is_in_doubt)
    if is_in_doubt:  # the count by entity would take every swing for a break
        count = search.count_by_period()
        verdict = "clear" if by_period <= alpha else "possible"
    return _Decision(verdict, count, by_entity, by_period, shocks)


def _moved(
    grid: Grid, estimates: list[PanelEstimates], alpha: float
) -> tuple[tuple[str, ...], ...]:
    """The changes that all ``estimates`` find. Those beside the clearest share the level."""
    outline = grid.sample.outline
    names = np.array(outline.exog_names, object)[outline.breaking]
    numbers = parameter_map(outline.breaking, len(estimates[0].breakpoints) + 1)
    by_errors = []
    for own in estimates:
        changes, errors = changes_at_breaks(own.params, own.cov, numbers[:, outline.breaking])
        with np.errstate(divide="ignore", invalid="ignore"):
            by_errors.append(np.abs(changes) / errors)
    # A coefficient without a standard error cannot be said to have moved.
    ratios = np.nan_to_num(np.fmin.reduce(by_errors), nan=0.0).reshape(-1, len(names))
    freedom = min(own.freedom for own in estimates)
    is_clearest = ratios == ratios.max(axis=1, keepdims=True)
    levels = np.where(is_clearest, alpha, alpha / max(len(names) - 1, 1))
    return tuple(tuple(names[own]) for own in ratios > stats.t.isf(levels / 2, freedom))


def _estimates(grid: Grid, regimes: Regimes) -> list[PanelEstimates]:
    """The clustered ones come first."""
    fit = SplitFit(grid, regimes.breakpoints)
    if regimes.clusters_suffice:
        return [fit.estimates("cluster")]
    return [fit.estimates("cluster"), fit.estimates("driscoll-kraay")]


def analyze(grid: Grid, options: Options, alpha: float, max_breaks: int) -> PanelAnalysis:
    check_testable(grid)
    quiet = replace(options, progress=False)
    with one_bar(7 + 2 * grid.sample.outline.n_breaking, "Analysis", options.progress):
        search = _Search(grid, quiet, alpha, max_breaks)
        report_share(1.0)
        decide = _with_few_clusters if has_few_clusters(grid) else _with_many_clusters
        decision = decide(search, quiet, alpha)
        regimes = regimes_of(search.scores(decision.count), search.dating, decision.shocks_pvalue)
        report_share(1.0)
        estimates = _estimates(grid, regimes)
    return PanelAnalysis(
        options=options,
        alpha=alpha,
        shortest=search.shortest,
        verdict=decision.verdict,
        by_entity=decision.by_entity,
        by_period=decision.by_period,
        fit=PanelFit(regimes, estimates[0]),
        moved=_moved(grid, estimates, alpha),
        is_gradual=decision.count > 0 and search.dating.is_gradual(),
    )
