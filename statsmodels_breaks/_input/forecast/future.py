"""Run a forecast step by step, feeding each step into the lags of the next."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import diags, eye, identity

from ..._common.responses import Responses
from ..._common.sample import Sample
from ..._common.types import Floats
from ..columns import as_floats
from ..formula.recipe import Recipe
from ..names import matching
from ..reading_rows import read_rows
from ..time.closures import closed_dates
from .formula_path import FormulaPath, required_variables
from .given import check_names, future_rows
from .origin import Origin


class Future:
    """The future regressors. Each is a plain lag, is given by name, or comes from the formula."""

    def __init__(
        self,
        sample: Sample,
        recipe: Recipe | None,
        origin: Origin,
        steps: int,
        exog: Any,
        caller: Mapping[str, object],
    ) -> None:
        self._sample = sample
        self._origin = origin
        self._steps = steps
        names = list(sample.exog_names)
        tail = recipe.tail if recipe else None
        automatic = {*origin.constants, *origin.lag_columns}
        needed = [name for column, name in enumerate(names) if column not in automatic]
        variables = needed
        layouts = [needed, names]
        time = origin.time
        last_values = dict(zip(names, origin.last_exog, strict=True))
        if recipe and recipe.time and tail:
            variables = required_variables(recipe, tail, sample.y_name, needed)
            layouts.insert(0, variables)
            time = recipe.time
            row = np.searchsorted(tail.periods, origin.periods[-1])
            last_values |= {name: column[row] for name, column in tail.columns.items()}
        rows = read_rows({} if exog is None else exog, sample, recipe, layouts, steps)
        if recipe and tail:
            check_names(rows, recipe, names, variables)
        if recipe and recipe.skips_closed and rows.dates is not None:
            is_open = ~closed_dates(time, rows.dates)
            rows = rows._replace(frame=rows.frame[is_open], dates=rows.dates[is_open])
        ahead = future_rows(rows, time, len(origin.time) - 1, last_values, steps)
        given = ahead.frame
        self.dates: pd.Index = given.index[:steps]
        self._given = np.full((steps, len(names)), np.nan)
        self._given[:, list(origin.constants)] = origin.last_exog[list(origin.constants)]
        for name, values in given.items():
            regressor = matching(name, names)
            if regressor and not (tail and name in tail.columns):
                self._given[:, names.index(regressor)] = as_floats(name, values)[:steps]
        self._formula = None
        self._feeds_back = False
        if recipe and tail:
            self._formula = FormulaPath(recipe, tail, origin, sample, ahead, caller)
            unset = [name for name in needed if np.isnan(self._given[:, names.index(name)]).any()]
            self._feeds_back = self._formula.target in self._formula.variables_of(unset)
        for column, variable, shift in origin.lags:
            known = self._known_lag(variable, shift)
            np.copyto(self._given[:shift, column], known, where=~np.isnan(known))

    def _known_lag(self, variable: int, shift: int) -> Floats:
        """The values of a lag in the first steps, where it still refers to observed periods."""
        origin = self._origin
        sample = self._sample
        periods = origin.periods[-1] + 1 + np.arange(min(shift, self._steps)) - shift
        values = pd.Series(origin.values[variable], origin.periods).reindex(periods)
        if self._formula and variable == 0:
            in_data = self._formula.lag_of_left_side(shift)[: len(periods)]
            values = values.fillna(pd.Series(in_data, periods))
        for column, other, reach in origin.lags:
            if sample.has_data and other == variable:
                values = values.fillna(pd.Series(sample.exog[:, column], sample.periods - reach))
        return values.to_numpy()

    def _design(self) -> Floats:
        if self._formula is None:
            return self._given.copy()
        return np.where(np.isnan(self._given), self._formula.design()[: self._steps], self._given)

    def _error_message(self, row: Floats, step: int) -> str:
        """Say why a step's regressors are not all numbers, and what to do."""
        column = int(np.isfinite(row).argmin())
        name = self._sample.exog_names[column]
        date = self.dates[step]
        if np.isinf(row[column]):
            return (
                f"{name!r} is infinite at {date}. Look for a logarithm of zero or a division by "
                "zero, or forecast fewer steps."
            )
        if self._formula:
            return f"The forecast for {date} {self._formula.explain_missing(name, step)}"
        if column in self._origin.lag_columns:
            return (
                f"At {date}, the lag {name!r} reaches a period that is missing from the sample. "
                f"Give the column {name!r} in exog, or forecast fewer steps."
            )
        return (
            f"The forecast for {date} needs future values of {name!r}. Give them in exog, a row "
            f"a period from {self.dates[0]} on."
        )

    def run(self, params: Floats, errors: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the forecasts and their regressors. ``errors`` are forecasts of the error term."""
        if self._formula:
            self._formula.restart()
        means = np.full(self._steps, np.nan)
        design = self._design()
        for step in range(self._steps):
            if self._formula and self._feeds_back and step:
                self._formula.feed(step - 1, means[step - 1])
                design[step] = self._design()[step]
            for column, variable, shift in self._origin.lags:
                if step >= shift:
                    source = design[:, self._sample.endogenous[variable - 1]] if variable else means
                    design[step, column] = source[step - shift]
            if not np.isfinite(design[step]).all():
                raise ValueError(self._error_message(design[step], step))
            means[step] = design[step] @ params + (0.0 if errors is None else errors[step])
        return means, design

    def responses(self) -> Responses:
        """After ``run``: how each step's regressors move with the earlier steps."""
        steps = self._steps
        left = identity(steps, format="csr")
        regressors = {}
        slopes = None
        if self._formula and self._feeds_back and steps > 1:
            slopes = self._formula.slopes(steps)
        if slopes is not None:
            for column, response in slopes.regressors.items():
                is_computed = np.isnan(self._given[:, column])  # a given value does not respond
                response = diags(is_computed.astype(float)) @ response
                if response.count_nonzero() and column not in self._origin.lag_columns:
                    regressors[column] = response
            if regressors:
                left = slopes.left
        is_steady = not regressors
        for column, variable, shift in self._origin.lags:
            if variable == 0 and shift < steps:
                regressors[column] = eye(steps, k=-shift, format="csr") @ left
        return Responses(left, regressors, is_steady)
