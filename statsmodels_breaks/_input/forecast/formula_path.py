"""A formula's columns in the periods to come, as the variable on its left fills in."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._common.types import Floats
from ..formula.code import Code
from ..formula.design import design_columns
from ..formula.evaluation import Evaluator
from ..formula.factors import Factor, evaluate_factor
from ..formula.grammar import parse_formula
from ..formula.operators import Categories
from ..formula.recipe import Recipe, Tail, check_witness
from ..formula.replay import outside_names, regressor_codes
from ..formula.scope import Scope
from ..time.time_index import Time
from .inverse import current_names, solve
from .origin import Origin


def _filled(factor: Factor, levels: list[object] | None) -> Factor:
    """With anything in place of what is missing, so that patsy codes the other terms."""
    if isinstance(values := factor.values, Categories) and levels:
        data = values.data.astype(object).where(~factor.missing, levels[0])
        return replace(factor, values=replace(values, data=data))
    return replace(factor, values=np.nan_to_num(np.asarray(values), posinf=np.inf, neginf=-np.inf))


class FormulaPath:
    """The data's last rows, and after them a row for each period to come."""

    def __init__(
        self,
        recipe: Recipe,
        tail: Tail,
        origin: Origin,
        y_name: str,
        given: pd.DataFrame,
        caller: Mapping[str, object],
    ) -> None:
        self._recipe, self._outside = recipe, outside_names(recipe, caller)
        check_witness(recipe, self._outside)
        self._left, self._codes = Code(y_name), regressor_codes(recipe)
        self._terms = parse_formula(recipe.formula).regressors
        last = origin.periods[-1]
        self._start = int(np.searchsorted(tail.periods, last, side="right"))
        self._periods = np.append(tail.periods[: self._start], last + 1 + np.arange(len(given)))
        past = origin.time[np.searchsorted(origin.time.periods, tail.periods[: self._start])]
        self.target = self._find_target(tail, given)
        self._frame = self._joined(tail, given, past)

    def _find_target(self, tail: Tail, given: pd.DataFrame) -> str | None:
        """The variable that a forecast of the left side determines."""
        names = [
            name for name in dict.fromkeys(current_names(self._left.tree)) if name in tail.columns
        ]
        on_the_right = {name for code in self._codes for name in current_names(code.tree)}
        free = [name for name in names if name not in on_the_right] or names
        return next(iter([name for name in free if name not in given] or free), None)

    def _joined(self, tail: Tail, given: pd.DataFrame, past: Time) -> pd.DataFrame:
        columns, periods = {}, self._periods[self._start :]
        for name, known in tail.columns.items():
            later = known.set_axis(tail.periods).reindex(periods).reset_index(drop=True)
            if name == self.target:
                later = pd.Series(np.nan, later.index)
            elif name in given:
                own = given[name].reset_index(drop=True)
                later = own.astype(object).where(own.notna(), later.astype(object))
            elif name == str(self._recipe.time_column) and given.index.dtype == past.labels.dtype:
                later = pd.Series(given.index)
            parts = [known[: self._start].astype(object), later.astype(object)]
            columns[name] = pd.concat(parts, ignore_index=True).infer_objects()
        is_alike = given.index.dtype == past.labels.dtype
        index = (past.labels if is_alike or past.clock is None else past.clock).append(given.index)
        return pd.DataFrame(columns, range(len(index))).set_axis(index)

    def _scope(self) -> Scope:
        return Scope(self._frame, np.arange(len(self._frame)), self._periods, self._outside)

    @property
    def variable(self) -> Floats:
        """The target's values in the periods to come."""
        return self._frame[self.target].to_numpy(float)[self._start :].copy()

    @variable.setter
    def variable(self, values: Floats) -> None:
        self._frame[self.target] = np.append(
            self._frame[self.target].to_numpy(float)[: self._start], values
        )

    def feed(self, step: int, value: float) -> None:
        """Set the target so that the left side has this value."""

        def evaluate(source: str) -> float:
            code = Code(source)
            found = Evaluator(code, self._scope(), self._recipe.memory, False).value(code.tree).data
            return float(np.asarray(found)[self._start + step] if np.ndim(found) else found)

        values = self.variable
        with np.errstate(all="ignore"):
            values[step] = solve(self._left, str(self.target), np.float64(value), evaluate)
        self.variable = values

    def left_side(self) -> Floats:
        factor = evaluate_factor(self._left, self._scope(), self._recipe.memory, "numbers")
        return np.ravel(factor.cells())[self._start :]

    def reads(self, column: str) -> set[str]:
        """The variables behind a regressor."""
        terms = [term for term in self._terms if column in self._recipe.terms[term.name()]]
        return {
            n
            for term in terms
            for f in term.factors
            for n in Code(f.code).names
            if n in self._frame
        }

    def lacking(self, column: str, step: int) -> list[str]:
        """Those of them that have no value somewhere up to a step, or else after it."""
        absent = self._frame[sorted(self.reads(column))].iloc[self._start :].isna()
        return list(
            absent.columns[absent.iloc[: step + 1].any()]
            if absent.iloc[: step + 1].any(axis=None)
            else absent.columns
        )

    @property
    def left_names(self) -> set[str]:
        return self._left.names

    def columns(self, names: tuple[str, ...]) -> Floats:
        """From the sample's last row on, with NaN where a term lacks a value."""
        recipe, scope = self._recipe, self._scope()
        factors = {
            c.text: evaluate_factor(c, scope, recipe.memory, recipe.kind(c)) for c in self._codes
        }
        rows = np.arange(self._start - 1, len(scope))
        filled = {text: _filled(own, recipe.levels.get(text)) for text, own in factors.items()}
        design, by_term, _ = design_columns(self._terms, filled, rows, recipe.levels)
        for term, own in by_term.items():
            missing = np.any(
                [np.zeros(len(rows), bool), *(factors[f.code].missing[rows] for f in term.factors)],
                axis=0,
            )
            design |= {name: np.where(missing, np.nan, design[name]) for name in own}
        return np.column_stack([design[name] for name in names])
