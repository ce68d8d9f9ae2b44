"""The end of the sample, from which a forecast starts."""

from dataclasses import dataclass

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..formula.recipe import Recipe
from ..time.time_index import Time


@dataclass(frozen=True, eq=False)
class Origin:
    """The last observations. They survive ``remove_data``, and include any outliers."""

    time: Time  # up to the last observation
    periods: Ints  # the period numbers of the last rows
    values: Floats  # y and the endogenous regressors in those periods, a row each
    lags: tuple[tuple[int, int, int], ...]  # the regressor, its row of ``values``, and the shift
    last_exog: Floats
    constants: tuple[int, ...]  # the regressors that never vary

    @property
    def lag_columns(self) -> list[int]:
        return [column for column, _, _ in self.lags]

    @classmethod
    def of(cls, sample: Sample, recipe: Recipe | None) -> "Origin":
        time = Time(sample.index, sample.time.clock)
        if recipe and recipe.time and recipe.tail:  # it has dropped rows too
            time = recipe.time[: np.searchsorted(recipe.time.periods, sample.periods[-1]) + 1]
        lags = tuple(
            (sample.instrument_of.index(lag.column), lag.variable, lag.shift)
            for lag in sample.lags
            if lag.column in sample.instrument_of
        )
        rows = slice(-max((shift for _, _, shift in lags), default=1), None)
        values = np.vstack([sample.y[rows], sample.exog[rows].T[sample.endogenous]])
        constants = tuple(np.flatnonzero(np.ptp(sample.exog, axis=0) == 0).tolist())
        return cls(
            time=time,
            periods=sample.periods[rows],
            values=values,
            lags=lags,
            last_exog=sample.exog[-1],
            constants=constants,
        )
