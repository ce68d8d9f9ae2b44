"""Compute a formula's regressors in new data, with what was learnt at the fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._common.messages import quoted, warn
from ..._common.types import Floats, Ints
from ..time.closures import closed_dates
from ..time.elapsed import elapsed_at_dates, is_uneven
from ..time.timeline import frame_timeline
from .code import Code
from .design import design_columns, factor_codes
from .evaluation import is_plain
from .factors import evaluate_factor
from .grammar import parse_formula
from .missingness import has_rows
from .operators import by_period
from .recipe import Recipe
from .reproducing import check_witness
from .scope import Scope, layered


def outside_names(recipe: Recipe, caller: Mapping[str, object]) -> Mapping[str, object]:
    """Gather the user's names. Unsaved functions come from the caller; data there may be stale."""
    unsaved = {
        name: caller[name]
        for name in recipe.outside
        if name in caller and not is_plain(caller[name]) and not hasattr(caller[name], "shape")
    }
    return layered(recipe.borrowed, unsaved)


def _names(
    recipe: Recipe, frame: pd.DataFrame, extras: Mapping[str, object], caller: Mapping[str, object]
) -> tuple[pd.DataFrame, Mapping[str, object]]:
    """The columns and the outside names, each meaning what it meant at the fit."""
    if recipe.time is None:
        return frame, layered(extras, recipe.borrowed, caller)
    absent = [name for name in recipe.columns if name not in frame]
    if absent:
        raise ValueError(
            f"The new data lack {quoted(absent)}, which the formula uses. Add the column."
        )
    # What had a value for each row may come anew with the rows.
    renewable = {n for n, value in recipe.borrowed.items() if has_rows(value, len(recipe.time))}
    renewable |= set(recipe.outside) - set(recipe.borrowed)
    given = {name: value for name, value in extras.items() if name in renewable}
    is_used = [name in renewable or name in recipe.columns for name in frame.columns]
    return frame.loc[:, is_used], layered(given, outside_names(recipe, caller))


def regressor_codes(recipe: Recipe, columns: list[str] | None = None) -> list[Code]:
    """List the factors of all regressors, or of some columns in their order."""
    terms = parse_formula(recipe.formula).regressors
    if columns is not None:
        terms = [term for name in columns for term in terms if name in recipe.terms[term.name()]]
    return [Code(code) for code in factor_codes(terms)]


def _in_order(
    recipe: Recipe, frame: pd.DataFrame, dates: pd.Index | None, shifts: bool
) -> tuple[Ints, Ints, bool]:
    """The rows in time order, their periods, and whether those count from the data's first row."""
    placed = recipe.time.place(dates) if recipe.time and dates is not None else None
    if placed is not None:
        has_repeats = len(np.unique(placed.periods)) < len(placed.periods)
        if not (shifts and has_repeats):
            order = np.argsort(placed.periods, kind="stable")
            return order, placed.periods[order], placed.is_exact
    if shifts:
        timeline = frame_timeline(frame if dates is None else frame.set_axis(dates), None)
        return timeline.order, timeline.periods, False
    return np.arange(len(frame)), np.arange(len(frame)), False


def replay(
    recipe: Recipe,
    names: tuple[str, ...],
    frame: pd.DataFrame,
    dates: pd.Index | None,
    extras: Mapping[str, object],
    caller: Mapping[str, object],
) -> Floats:
    """Compute the regressors, with NaN in rows that lack a value or a lag."""
    if len(frame) == 0:
        return np.empty((0, len(names)))
    if dates is not None and dates.name in frame and recipe.time_column is None:
        frame = frame.set_axis(dates)  # a term may read the index
    codes = regressor_codes(recipe)
    open_rows = np.arange(len(frame))
    if recipe.skips_closed and recipe.time is not None and dates is not None:
        open_rows = np.flatnonzero(~closed_dates(recipe.time, dates))
        dates = dates[open_rows]
    if len(open_rows) == 0:
        return np.full((len(frame), len(names)), np.nan)
    shifts = any(code.shifts for code in codes)
    order, periods, is_exact = _in_order(recipe, frame.iloc[open_rows], dates, shifts)
    elapsed = recipe.elapsed_at(periods) if is_exact else None
    if recipe.trend_by_time and recipe.time and is_uneven(recipe.time) and dates is not None:
        elapsed = elapsed_at_dates(recipe.time, dates[order])
    order = open_rows[order]
    whole = is_exact and recipe.time is not None and np.array_equal(periods, recipe.time.periods)
    if recipe.contextual and not whole:
        warn(
            f"{quoted(recipe.contextual)} depends on which rows are present, so on these rows it "
            "may not mean what it did at the fit. Make it a column of the data; for a count of "
            "periods, use trend()."
        )
    columns, outside = _names(recipe, frame, extras, caller)
    scope = Scope(columns, order, outside, rows_before=by_period(periods), elapsed=elapsed)
    memory = recipe.memory_with(outside)
    factors = {code.text: evaluate_factor(code, scope, memory, recipe.kind(code)) for code in codes}
    check_witness(recipe, outside)
    missing = np.any([np.zeros(len(order), bool), *(f.missing for f in factors.values())], axis=0)
    matrix = np.full((len(frame), len(names)), np.nan)
    rows = np.flatnonzero(~missing)
    if len(rows):
        terms = parse_formula(recipe.formula).regressors
        design = design_columns(terms, factors, rows, recipe.levels).columns
        matrix[order[rows]] = np.column_stack([design[name] for name in names])
    return matrix
