"""Compute a formula's regressors in future periods, as the forecasts fill in its left side."""

import datetime
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from ..._common.messages import listing, quoted, warn
from ..._common.responses import Responses
from ..._common.sample import Sample
from ..._common.types import Floats
from ..formula.code import Code
from ..formula.evaluation import Evaluator
from ..formula.missingness import fills_on_purpose
from ..formula.operators import by_period
from ..formula.recipe import Recipe, Tail
from ..formula.replay import outside_names, regressor_codes
from ..formula.reproducing import check_witness
from ..formula.scope import Scope
from ..names import matching
from ..time.elapsed import elapsed_ahead
from .given import FutureRows
from .inverse import current_names, is_invertible, solve
from .origin import Origin
from .slopes import slopes_by_step
from .unknowns import regressors, with_trial_values


def required_variables(recipe: Recipe, tail: Tail, y_name: str, columns: list[str]) -> list[str]:
    """List the data's variables that these regressors need and that the user must supply."""
    automatic = [*current_names(Code(y_name).tree)[:1], str(recipe.time_column), *tail.lags]
    names = [name for code in regressor_codes(recipe, columns) for name in code.read_order]
    return [name for name in dict.fromkeys(names) if name in tail.columns and name not in automatic]


class FormulaPath:
    """A formula's variables over the last rows of the data and the periods to forecast.

    The *target* is the variable behind the left side, such as y in log(y). Each forecast is
    written into its column, so that lags of it are right at the next step.
    """

    def __init__(
        self,
        recipe: Recipe,
        tail: Tail,
        origin: Origin,
        sample: Sample,
        rows: FutureRows,
        caller: Mapping[str, object],
    ) -> None:
        given = rows.frame
        self._recipe = recipe
        self._outside = outside_names(recipe, caller)
        check_witness(recipe, self._outside)
        self._left = Code(sample.y_name)
        self._names = sample.exog_names
        last_period = origin.periods[-1]
        self._start = int(np.searchsorted(tail.periods, last_period, side="right"))
        future_periods = last_period + 1 + np.arange(len(given))
        self._periods = np.append(tail.periods[: self._start], future_periods)
        self._elapsed = recipe.elapsed_at(self._periods)
        if recipe.trend_by_time and recipe.time is not None:
            ahead = elapsed_ahead(recipe.time, last_period, given.index, rows.are_dated)
            self._elapsed = np.append(self._elapsed[: self._start], ahead)
        self._past = origin.time[len(origin.time) - self._start :]
        self._frame = self._past_and_future(tail, origin, rows)
        self.target = self._find_target(given, tail)
        self._is_invertible = is_invertible(self._left, str(self.target))
        self._lags = self._lag_columns(tail, origin, sample)
        self.restart()
        self._warn_of_doubtful_terms(origin, given)

    def _past_and_future(self, tail: Tail, origin: Origin, rows: FutureRows) -> pd.DataFrame:
        """Each variable's last values, and then those from exog or from the data's later rows."""
        past = self._past
        given = rows.frame
        is_numbered = isinstance(given.index, pd.RangeIndex) and origin.time.spacing.ruler is None
        is_alike = past.is_written_like(given.index) and not is_numbered
        columns = {}
        for name, column in tail.columns.items():
            later = column.set_axis(tail.periods).reindex(rows.periods).to_numpy(object)
            is_time = name == str(self._recipe.time_column)
            if is_time and is_alike:
                later = given.index.to_numpy(object)
            elif is_time and type(past.labels[-1]) is datetime.date:
                later = getattr(given.index, "date", later)
            elif name in given:
                later = np.where(given[name].notna(), given[name].to_numpy(object), later)
            columns[name] = pd.Series(
                [*column[: self._start], *later], dtype=object
            ).infer_objects()
        past_index = past.labels if is_alike or past.clock is None else past.clock
        index = past_index.append(given.index)
        return pd.DataFrame(columns, range(len(index))).set_axis(index)

    def _lag_columns(
        self, tail: Tail, origin: Origin, sample: Sample
    ) -> dict[str, tuple[str, int]]:
        """The data's columns that are ready-made lags to be fed: of what, and the shift."""
        fed = {sample.y_name}
        if self._is_invertible:
            fed.add(f"Q({self.target!r})")
        lags = {n: (source, shift) for n, (source, shift) in tail.lags.items() if source in fed}
        for column, variable, shift in origin.lags:  # those that the tail does not list
            source = [sample.y_name, *sample.endogenous_names][variable]
            is_at_hand = variable == 0 or source in tail.columns
            for name in tail.columns:
                if is_at_hand and matching(name, [self._names[column]]):
                    lags[name] = source, shift
        return lags

    def _warn_of_doubtful_terms(self, origin: Origin, given: pd.DataFrame) -> None:
        last = self._regressors(self._frame)[0]
        if not np.allclose(last[np.isfinite(last)], origin.last_exog[np.isfinite(last)]):
            warn(
                "A term depends on which rows are present, so in the periods to come it may not "
                "mean what it did at the fit. Make it a column of the data."
            )
        for code in filter(fills_on_purpose, regressor_codes(self._recipe)):
            unknown = [n for n in self._unknown(code.names) if n not in [*given, self.target]]
            if unknown:
                warn(f"exog lacks {quoted(unknown)}, so {code.text} fills in its future. Give it.")

    def _find_target(self, given: pd.DataFrame, tail: Tail) -> str | None:
        """Choose the variable to solve the left side for: the one whose future is least known."""
        codes = regressor_codes(self._recipe)
        on_left = current_names(self._left.tree)
        names = [name for name in on_left if name in self._frame and name not in tail.lags]
        on_right = {name for code in codes for name in current_names(code.tree)}
        if not on_right.issuperset(names):
            names = [name for name in names if name not in on_right]
        known = self._frame.iloc[self._start :].count()

        def how_well_known(name: str) -> tuple[bool, int]:
            is_given = known[name] > 0 and name in given
            return is_given, known[name]

        target = min(names, key=how_well_known, default=None)
        others = sorted({n for code in codes for n in code.names if n in names and n != target})
        if others and known[target] and len(given) > 1:
            warn(
                f"The left side is solved for {target!r}, and the future of {quoted(others)} is "
                "taken as known. Leave the variable to be forecast out of exog."
            )
        return target

    def variables_of(self, columns: list[str]) -> set[str]:
        """Find the variables that these regressors read, and those that their lag columns copy."""
        names = {n for code in regressor_codes(self._recipe, columns) for n in code.names}
        copied = [source for name, (source, _) in self._lags.items() if name in names]
        sources = {name for source in copied for name in Code(source).names}
        return (names | sources) & set(self._frame.columns)

    def _unknown(self, names: set[str], steps: int | None = None) -> list[str]:
        """Which of these variables lack a value in the first ``steps`` future periods."""
        lacks = self._frame.iloc[self._start :][:steps].isna().any()
        return [name for name in lacks.index[lacks] if name in names and name not in self._lags]

    def _scope(self, frame: pd.DataFrame) -> Scope:
        return Scope(
            frame,
            np.arange(len(frame)),
            self._outside,
            rows_before=by_period(self._periods),
            elapsed=self._elapsed,
        )

    def _evaluate(self, source: str) -> Floats:
        code = Code(source)
        scope = self._scope(self._frame)
        with np.errstate(all="ignore"), suppress(NameError):
            values = (
                Evaluator(code, scope, self._recipe.memory, learning=False)
                .value(code.tree)
                .revealed()
            )
            return np.broadcast_to(np.ravel(values), len(scope)).astype(float)
        return np.full(len(scope), np.nan)  # a function on the left side was not saved

    def _set_target(self, row: int | slice, value: float | Floats) -> None:
        """Set values of the target, and update the data's columns that are lags of it."""
        if self.target is not None:
            values = self._frame[self.target].to_numpy(float, copy=True)
            values[row] = value
            self._frame[self.target] = values
        for name, (source, shift) in self._lags.items():
            lagged = self._evaluate(f"lag({source}, {shift})")
            rows = np.arange(len(self._frame))
            keeps = (rows < self._start) | ((rows < self._start + shift) & np.isnan(lagged))
            self._frame[name] = np.where(keeps, self._frame[name].to_numpy(float), lagged)

    def restart(self) -> None:
        self._set_target(slice(self._start, None), np.nan)

    def feed(self, step: int, forecast: float) -> None:
        """Set the target so that the left side equals the forecast."""
        if not self._is_invertible:  # then a regressor that needs the target is refused
            return
        row = self._start + step

        def value_of(source: str) -> float:
            return self._evaluate(source)[row]

        self._set_target(row, solve(self._left, str(self.target), forecast, value_of))

    def _regressors(self, frame: pd.DataFrame) -> Floats:
        columns = regressors(self._recipe, frame, self._start, self._scope, self.target)
        return np.column_stack([columns[name] for name in self._names])

    def design(self) -> Floats:
        return self._regressors(self._frame)[1:]

    def lag_of_left_side(self, shift: int) -> Floats:
        return self._evaluate(f"lag({self._left.text}, {shift})")[self._start :]

    def slopes(self, steps: int) -> Responses | None:
        """How both sides respond to each step of the target; None if that was not fed back."""
        levels = self._frame[self.target].to_numpy(float, copy=True)
        if np.isnan(levels[self._start : self._start + steps - 1]).any():
            return None

        def both_sides(values: Floats) -> Floats:
            self._set_target(slice(None), values)
            return np.nan_to_num(np.column_stack([self.design(), self.lag_of_left_side(0)]))[:steps]

        responses = slopes_by_step(both_sides, levels, self._start, steps)
        self._set_target(slice(None), levels)
        return responses

    def explain_missing(self, name: str, step: int) -> str:
        """Say why a regressor has no value at a step, and what to do."""
        frame = self._frame
        start = self._start
        variables = self.variables_of([name])
        trial = self._regressors(with_trial_values(frame, start, list(frame), 0))
        would_help = np.isfinite(trial[1 + step, self._names.index(name)])  # to know the future
        unknown = self._unknown(variables, step + 1)
        if self._is_invertible and self._unknown(variables, step) == [self.target]:
            variables = variables | self._left.names
            would_help = False
        past = frame.iloc[:start][[other for other in frame if other in variables]].isna()
        gaps = [self._past.label(row) for row in np.flatnonzero(past.any(axis=1)).tolist()]
        skips = np.flatnonzero(np.diff(self._periods) > 1).tolist()
        gaps += [f"the gap after {self._past.label(row)}" for row in skips]
        if gaps and not would_help:
            term = next(term for term, columns in self._recipe.terms.items() if name in columns)
            return (
                f"needs {term}, which reaches back to a value that is missing in the data: "
                f"{listing(gaps)}. Fill it and fit again, or forecast fewer steps."
            )
        if self._left.names & variables and self._left.names.issuperset(unknown):
            return (
                f"needs {name!r}, but the left side, {self._left.text}, cannot be fed back into "
                f"it. Write it in lags of the left side, or give the column {name!r} in exog."
            )
        suspects = unknown if unknown else sorted(variables)
        to_give = [other for other in suspects if other != self.target]
        if not to_give:
            to_give = [name]
        remedy = f"Give them in exog, a row a period from {frame.index[start]} on."
        if not (would_help or unknown):
            remedy += " If they are all there, look for the logarithm or root of a negative number."
        purpose = "" if to_give == [name] else f", for {name}"
        return f"needs future values of {quoted(to_give)}{purpose}. {remedy}"
