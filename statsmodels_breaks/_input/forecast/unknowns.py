"""Compute a formula's regressors where some future values are still unknown."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._common.types import Floats
from ..formula.design import design_columns
from ..formula.factors import Factor, evaluate_factor
from ..formula.grammar import parse_formula
from ..formula.missingness import fills_on_purpose
from ..formula.operators import Categories
from ..formula.recipe import Recipe
from ..formula.replay import regressor_codes
from ..formula.scope import Scope

_TRIAL_SIZES = (0, 10**15, -(10**15))


def with_trial_values(frame: pd.DataFrame, start: int, names: list[str], size: int) -> pd.DataFrame:
    """Fill missing future values with ``size``, or for 0 with the last known value."""
    trial = frame.copy()
    is_future = np.arange(len(frame)) >= start
    for name in names:
        filler = size if size and frame[name].dtype.kind == "f" else frame[name].ffill()
        trial[name] = frame[name].mask(frame[name].isna() & is_future, filler)
    return trial


def _with_placeholders(factor: Factor, levels: list[object] | None) -> Factor:
    """Put a placeholder for missing values, which patsy would refuse."""
    values = factor.values
    if isinstance(values, Categories) and levels:
        data = values.data.astype(object).where(~factor.missing, levels[0])
        return replace(factor, values=replace(values, data=data))
    return replace(factor, values=np.nan_to_num(np.asarray(values), posinf=np.inf, neginf=-np.inf))


def regressors(
    recipe: Recipe,
    frame: pd.DataFrame,
    start: int,
    scope: Callable[[pd.DataFrame], Scope],
    target: str | None,
) -> dict[str, Floats]:
    """Compute the regressors from the row before ``start`` on, with NaN where one is unknown."""
    factors = {}
    rows = np.arange(start - 1, len(frame))
    for code in regressor_codes(recipe):
        factor = evaluate_factor(code, scope(frame), recipe.memory, recipe.kind(code))
        # A rolling mean, say, skips unknown values. It needs them if trial values change it.
        names = [n for n in frame if n == target or not fills_on_purpose(code)]
        sizes = _TRIAL_SIZES if factor.is_opaque else ()
        for size in sizes:
            with suppress(ValueError):  # a trial value may lie outside a spline's knots
                trial = scope(with_trial_values(frame, start, names, size))
                cells = evaluate_factor(code, trial, recipe.memory, recipe.kind(code)).cells()
                changed = (cells != factor.cells()).any(axis=1) & (np.arange(len(frame)) >= start)
                factor = replace(factor, missing=factor.missing | changed)
        factors[code.text] = _with_placeholders(factor, recipe.levels.get(code.text))
    terms = parse_formula(recipe.formula).regressors
    design, by_term, _ = design_columns(terms, factors, rows, recipe.levels)
    for term, names in by_term.items():
        missing = np.any([factors[factor.code].missing[rows] for factor in term.factors], axis=0)
        design |= {name: np.where(missing, np.nan, design[name]) for name in names}
    return design
