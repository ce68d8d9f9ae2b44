"""One hypothesis about a panel's breaks, tested by entity and by period."""

from dataclasses import dataclass, replace

from ..._common.messages import plural
from ..._common.progress import one_bar, report_share
from ..._common.types import Breakpoints
from ..engine.request.checks import check_hypothesis
from ..engine.request.options import Options
from .by_entity import EntityTest, Scores
from .by_period import PeriodTests
from .checks import check_dates, check_testable, shortest_in
from .dating import Dating
from .fitting import Regimes, examine, stable_fit
from .grid import Grid
from .restricted import RestrictedFit
from .strength import RegimeStrength, strength_by_regime


@dataclass(frozen=True, eq=False)
class PanelTest:
    options: Options
    shortest: int | None  # None where the dates were given
    null: Breakpoints
    by_entity: EntityTest
    by_period: float  # its p-value; NaN if it cannot be made
    regimes: Regimes  # of the alternative
    strength: tuple[RegimeStrength, ...]


def _at_dates(grid: Grid, options: Options, at: Breakpoints) -> PanelTest:
    check_dates(grid.sample, "at", at)
    stable = stable_fit(grid)
    report_share(1.0)
    return PanelTest(
        options=options,
        shortest=None,
        null=(),
        by_entity=Scores(stable).test_at(at, options).check_was_made(),
        by_period=PeriodTests(stable, Dating(stable, shortest=1), options).at(at),
        regimes=examine(grid, at, None, options),
        strength=strength_by_regime(grid, at),
    )


def _at_unknown_dates(grid: Grid, options: Options, k: int, null: int) -> PanelTest:
    shortest = shortest_in(grid.sample, options.trim, k)
    fit = stable_fit(grid)
    dating = Dating(fit, shortest)
    periods = PeriodTests(fit, dating, options)
    report_share(1.0)
    if null:
        fit = RestrictedFit(grid, dating.best(null))
        by_entity = Scores(fit).test_one_more(shortest, options)
    else:
        by_entity = Scores(fit).test_against(k, shortest, options)
    if by_entity is None:
        raise ValueError(
            f"The test cannot be made: with {plural(null, 'break')} no regime has the "
            f"{2 * shortest} periods that a split needs. Use a smaller trim."
        )
    return PanelTest(
        options=options,
        shortest=shortest,
        null=fit.points,
        by_entity=by_entity if null else by_entity.check_was_made(),  # a null may fit exactly
        by_period=periods.one_more(fit) if null else periods.against(k),
        regimes=examine(grid, dating.best(k), dating, options),
        strength=strength_by_regime(grid, dating.best(k)),
    )


def run_test(grid: Grid, options: Options, k: int, null: int, at: Breakpoints | None) -> PanelTest:
    k = check_hypothesis(k, null, at, options.functional)
    check_testable(grid)
    quiet = replace(options, progress=False)
    with one_bar(3 + grid.sample.outline.n_breaking * (null + 1), "Test", options.progress):
        return _at_dates(grid, quiet, at) if at else _at_unknown_dates(grid, quiet, k, null)
