"""The variables of a local projection at each horizon."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...._common.sample import Sample
from ...._common.types import Flags, Floats, Ints

Cumulation = Literal[False, True, "both"]


@dataclass(frozen=True, eq=False)
class Leads:
    """``y``, ``x`` and ``is_used`` have a row a horizon, and a column a row of the sample."""

    y: Floats  # zero where it is not used
    x: Floats
    is_used: Flags
    instruments: Floats  # the excluded ones, or else the shock itself
    controls: Floats
    breaking: Flags  # which of the controls
    is_instrumented: bool  # whether x differs from its instrument


def _ahead(sample: Sample, own: Floats, unused: Floats | None, horizons: Ints) -> Floats:
    """A variable so many periods after each row; NaN where the data lack it."""
    periods = sample.periods
    values = own
    if sample.unused is not None and unused is not None:
        periods = np.append(periods, sample.unused.periods)
        values = np.append(own, unused)
    order = np.argsort(periods)
    wanted = sample.periods + horizons[:, None]
    found = order[np.minimum(np.searchsorted(periods[order], wanted), len(order) - 1)]
    return np.where((periods[found] == wanted) & np.isfinite(values[found]), values[found], np.nan)


def leads_of(sample: Sample, shock: int, horizons: int, cumulative: Cumulation) -> Leads:
    steps = np.arange(horizons + 1)
    unused = sample.unused
    y = _ahead(sample, sample.y, unused.y if unused else None, steps)
    x = sample.exog[:, shock]
    if cumulative:
        y = np.cumsum(y, axis=0)
    if cumulative == "both":
        later_x = unused.regressors.get(sample.exog_names[shock]) if unused else None
        x = np.cumsum(_ahead(sample, x, later_x, steps), axis=0)
    is_used = ~np.isnan(y + x)
    instruments = sample.exog[:, [shock]]
    if sample.endogenous:
        instruments = sample.instrument[:, sample.excluded]
    return Leads(
        y=np.where(is_used, y, 0.0),
        x=np.where(is_used, x, 0.0),
        is_used=is_used,
        instruments=instruments,
        controls=np.delete(sample.exog, shock, axis=1),
        breaking=np.delete(sample.breaking, shock),
        is_instrumented=bool(sample.endogenous) or cumulative == "both",
    )
