"""Refuse panels that identify nothing, and requests that do not fit into them."""

import numpy as np

from ..._common.linalg import collinear_columns, describe_collinear
from ..._common.messages import listing, plural
from ..._common.panel_sample import PanelSample
from ..._common.types import Breakpoints, Floats
from ..engine.request.options import shortest_regime
from .algebra import NEGLIGIBLE, Span, cross, squares
from .grid import Columns, Grid

# With fewer clusters than this, the test by period decides alone.
FEW_CLUSTERS = 15
# The statistic by entity cannot exceed the clusters' number, so many coefficients leave no power.
_CLUSTERS_A_COEFFICIENT = 3
FEWEST_PERIODS = 5  # for the test by period
_ABSORBED = 1e-20
_ROUNDING = 1e-26
_COLLINEAR = 1e-5


def clusters_needed(sample: PanelSample) -> int:
    return max(FEW_CLUSTERS, _CLUSTERS_A_COEFFICIENT * sample.outline.n_breaking)


def has_few_clusters(grid: Grid) -> bool:
    return grid.n_clusters < clusters_needed(grid.sample)


def _effects(sample: PanelSample) -> str:
    return f"the effects ({listing(sample.effects)})"


def _check_columns(
    grid: Grid, columns: Columns, rows: Floats, names: tuple[str, ...], role: str
) -> None:
    sample = grid.sample
    left = squares(columns.within)
    least = np.maximum(_ABSORBED * squares(columns.values), _ROUNDING * np.sum(rows**2, axis=0))
    for name in np.array(names, object)[left <= least]:
        raise ValueError(
            f"The {role} {name!r} is absorbed by {_effects(sample)}: nothing is left of it once "
            "they are removed, as of a variable that is constant within each entity or within "
            "each period. Drop it, or drop that kind of effect from effects=. To estimate a change "
            "in its coefficient at a known date, write it times a dummy for the later periods."
        )
    gram = cross(columns.within, columns.within)
    if len(Span.of(gram, left).kept) < len(names):
        design = columns.within.reshape(len(names), -1).T
        clause = describe_collinear(design, names, collinear_columns(design, _COLLINEAR))
        beside = f" once {_effects(sample)} are removed" if sample.effects else ""
        raise ValueError(
            f"Among the {role}s, {clause}{beside}. Drop a column, or centre a variable "
            "before taking its powers."
        )


def check_panel(grid: Grid) -> None:
    sample = grid.sample
    outline = sample.outline
    width = len(outline.instrument_names)
    if grid.freedom(width) < 1:
        raise ValueError(
            f"The {sample.nobs} observations are too few for {plural(grid.effects.count, 'effect')}"
            f" and {plural(width, 'coefficient')}. Entities must be seen more than once: check the "
            "entity column, or use fewer effects."
        )
    if grid.n_clusters < 2:
        raise ValueError(
            f"All that the effects leave lies in one cluster of {sample.cluster_name!r}. Use finer "
            "clusters, or IVBreakModel for one time series."
        )
    _check_columns(grid, grid.regressors, sample.exog, outline.exog_names, "regressor")
    if not outline.endogenous:
        return
    names = outline.instrument_names
    _check_columns(grid, grid.instruments, sample.instrument, names, "instrument")
    gram = cross(grid.fitted.within, grid.fitted.within)
    if len(Span.of(gram, squares(grid.regressors.within)).kept) < len(gram):
        raise ValueError(
            "The instruments do not identify the equation once the effects are removed. Add "
            f"instruments that move {listing(outline.endogenous_names)} within an entity."
        )


def check_residuals(grid: Grid, residuals: Floats) -> None:
    y = grid.sample.y
    if np.sum(residuals**2) <= max(NEGLIGIBLE**2 * y.var() * len(y), _ROUNDING * (y @ y)):
        raise ValueError(
            f"The fit is perfect: the regressors and the effects explain all of "
            f"{grid.sample.outline.y_name!r}, so there is nothing to test. Look for an identity "
            "among the columns."
        )


def check_testable(grid: Grid) -> None:
    n_periods = grid.sample.n_periods
    if has_few_clusters(grid) and n_periods < FEWEST_PERIODS:
        raise ValueError(
            f"{grid.n_clusters} clusters in {n_periods} periods are too few for either test: that "
            f"by entity needs {clusters_needed(grid.sample)} clusters here, and that by period "
            f"{FEWEST_PERIODS} periods. Use more entities or periods, finer clusters, or fewer "
            "breaking coefficients."
        )


def shortest_in(sample: PanelSample, trim: float, k: int) -> int:
    """The periods of the shortest regime, if ``k`` breaks fit with it. One period can suffice."""
    n_periods = sample.n_periods
    shortest = max(shortest_regime(trim, n_periods), 1)
    if (k + 1) * shortest > n_periods:
        room = n_periods // (k + 1)
        remedy = f"Use fewer breaks, or at most trim={room}." if room else "Use fewer breaks."
        raise ValueError(
            f"{k + 1} regimes of {plural(shortest, 'period')} need more than the sample's "
            f"{n_periods}. {remedy}"
        )
    return shortest


def check_dates(sample: PanelSample, argument: str, points: Breakpoints) -> None:
    if points and points[-1] == sample.n_periods:
        raise ValueError(
            f"{argument}: no period follows {sample.outline.label(-1)}. A date is the last period "
            "of the earlier regime."
        )
