"""The recursion of a forecast."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from scipy.sparse import csr_matrix

from ..._common.messages import quoted, warn
from ..._common.sample import Sample
from ..._common.types import Floats
from ..columns import as_floats
from ..formula.recipe import Recipe
from ..names import matching
from .formula_path import FormulaPath
from .given import future_rows
from .inverse import NoInverse
from .origin import Origin

_NUDGE = 1e-6


class Future:
    """A regressor is a plain lag, is given under its own name, or comes from the formula."""

    def __init__(
        self,
        sample: Sample,
        recipe: Recipe | None,
        origin: Origin,
        steps: int,
        exog: Any,
        caller: Mapping[str, object],
    ) -> None:
        self._sample, self._origin, self._steps = sample, origin, steps
        names, tail = sample.exog_names, recipe.tail if recipe else None
        known = {*origin.constants, *(column for column, _, _ in origin.lags)}
        needed = [name for column, name in enumerate(names) if column not in known]
        given = future_rows(origin, recipe, exog, [needed, list(names)], steps)
        self.dates: pd.Index = given.index[:steps]
        self._given = np.full((steps, len(names)), np.nan)
        self._given[:, list(origin.constants)] = origin.last_exog[list(origin.constants)]
        for name, values in given.items():
            if (own := matching(name, names)) and not (tail and name in tail.columns):
                self._given[:, names.index(own)] = as_floats(name, values)[:steps]
        self._formula, self._through_formula = None, False
        if recipe and tail:
            self._formula = FormulaPath(recipe, tail, origin, sample.y_name, given, caller)
            self._through_formula = any(
                self._formula.target in self._formula.reads(name)
                for name in needed
                if np.isnan(self._given[:, names.index(name)]).any()
            )

    def _from_the_formula(self) -> Floats:
        if self._formula is None:
            return self._given.copy()
        columns = self._formula.columns(self._sample.exog_names)
        known = np.isfinite(columns[0])  # a lead of y is not
        if not np.allclose(columns[0, known], self._origin.last_exog[known]):
            warn(
                "A term depends on which rows are present, so in the periods to come it may not "
                "mean what it did at the fit. Make it a column of the data."
            )
        return np.where(np.isnan(self._given), columns[1 : self._steps + 1], self._given)

    def _fill_lags(self, design: Floats, means: Floats, step: int) -> None:
        origin = self._origin
        for column, variable, shift in origin.lags:
            if step >= shift:
                source = design[:, self._sample.endogenous[variable - 1]] if variable else means
                design[step, column] = source[step - shift]
            elif len(
                rows := np.flatnonzero(origin.periods == origin.periods[-1] + 1 + step - shift)
            ):
                design[step, column] = origin.values[variable, rows[0]]

    def _refuse(self, column: int, step: int) -> ValueError:
        name, date, formula = self._sample.exog_names[column], self.dates[step], self._formula
        lacking = formula.lacking(name, step) if formula else []
        if (
            formula
            and (not lacking or formula.left_names.issuperset(lacking))
            and formula.left_names & formula.reads(name)
        ):
            return ValueError(
                f"{name!r} at {date} cannot be had from earlier forecasts: the left side, "
                f"{self._sample.y_name}, cannot be fed back into it. Write it in lags of the left "
                f"side, or give the column {name!r} in exog."
            )
        lacking = [own for own in lacking if formula and own != formula.target] or [name]
        return ValueError(
            f"The forecast for {date} needs future values of {quoted(lacking)}"
            f"{f', for {name}' * (lacking != [name])}. Give them in exog, a row a period from "
            f"{self.dates[0]} on."
        )

    def run(self, params: Floats) -> tuple[Floats, Floats]:
        """The forecasts, and the regressors that give them."""
        means, design = np.full(self._steps, np.nan), self._from_the_formula()
        for step in range(self._steps):
            if self._formula and self._through_formula and step:
                try:
                    self._formula.feed(step - 1, means[step - 1])
                    design[step] = self._from_the_formula()[step]
                except NoInverse:
                    pass  # if a regressor needs it, that is refused by name
            self._fill_lags(design, means, step)
            if np.isinf(design[step]).any():
                name = self._sample.exog_names[int(np.isinf(design[step]).argmax())]
                raise ValueError(
                    f"{name!r} is infinite at {self.dates[step]}. Look for a logarithm of zero or "
                    "a division by zero, or forecast fewer steps."
                )
            if len(absent := np.flatnonzero(np.isnan(design[step]))):
                raise self._refuse(int(absent[0]), step)
            means[step] = design[step] @ params
        return means, design

    def responses(self) -> dict[int, csr_matrix]:
        """After ``run``: how a regressor, a row a step, moves with each forecast, a column."""
        steps, lags = self._steps, self._origin.lags
        found = {
            column: csr_matrix(np.eye(steps, k=-shift))
            for column, variable, shift in lags
            if variable == 0
        }
        if not (self._formula and self._through_formula and steps > 1):
            return found
        formula, fed = self._formula, self._formula.variable
        if np.isnan(fed[: steps - 1]).any():
            return found

        def both_sides(values: Floats) -> Floats:
            formula.variable = values
            return np.nan_to_num([*self._from_the_formula().T, formula.left_side()[:steps]])

        nudges = _NUDGE * np.abs(fed[: steps - 1]).max() * np.eye(steps - 1, len(fed))
        base = both_sides(fed)
        *columns, left = np.stack([both_sides(fed + nudge) - base for nudge in nudges], axis=2)
        for column, moves in enumerate(columns):
            if moves.any() and column not in [own for own, _, _ in lags]:
                effects = solve_triangular(left[:-1].T, moves.T).T
                found[column] = csr_matrix(np.pad(effects, ((0, 0), (0, 1))))
        return found
