"""The one checked sample in which all input of a panel ends."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .limits import refuse_beyond
from .sample import Sample
from .types import Floats, Ints

# The moments of each period's slopes make a square matrix of this side.
MAX_SLOPES = 4_000
# The columns are laid out by entity and period, absent pairs included.
MAX_CELLS = 100_000_000


def check_slopes(n_periods: int, n_breaking: int) -> None:
    refuse_beyond(
        f"The number of periods times breaking coefficients ({n_periods:,} by {n_breaking})",
        n_periods * n_breaking,
        MAX_SLOPES,
        "Name the controls in nonbreaking, or aggregate to a lower frequency.",
    )


def check_cells(n_entities: int, n_periods: int, n_columns: int) -> None:
    shape = f"{n_entities:,} by {n_periods:,} by {n_columns:,}"
    refuse_beyond(
        f"The number of entities times periods times columns ({shape})",
        n_entities * n_periods * n_columns,
        MAX_CELLS,
        "Use fewer columns or breaks, a lower frequency, or a random share of the entities.",
    )


@dataclass(frozen=True, eq=False)
class PanelSample:
    """Complete, finite rows, sorted by entity and then by period."""

    outline: Sample  # the columns' names and roles, and one date a period; it holds no values
    y: Floats
    exog: Floats
    instrument: Floats
    entity: Ints  # each row's, from 0
    period: Ints  # each row's place among the outline's dates
    entities: pd.Index  # their labels
    elapsed: Floats  # the time from the first period to each
    effects: tuple[str, ...]
    weights: Floats | None
    weights_name: str | None
    clusters: Ints | None  # each entity's, from 0; None where the entities are the clusters
    cluster_name: str
    own_lags: tuple[str, ...]  # the instruments that are lags of y or an endogenous regressor
    n_dropped: int  # rows that lacked a value or a lag

    @property
    def nobs(self) -> int:
        return len(self.y)

    @property
    def n_entities(self) -> int:
        return len(self.entities)

    @property
    def n_periods(self) -> int:
        return self.outline.nobs

    @property
    def has_entity_effects(self) -> bool:
        return "entity" in self.effects

    @property
    def has_time_effects(self) -> bool:
        return "time" in self.effects

    @cached_property
    def rows_by_period(self) -> Ints:
        return np.bincount(self.period, minlength=self.n_periods)

    @cached_property
    def constant(self) -> int | None:
        """The constant's place among the regressors."""
        names = self.outline.exog_names
        return names.index("Intercept") if "Intercept" in names else None

    def row_labels(self) -> pd.MultiIndex:
        levels = [self.entities, self.outline.index]
        names = [level.name for level in levels]
        return pd.MultiIndex(levels, [self.entity, self.period], names=names)
