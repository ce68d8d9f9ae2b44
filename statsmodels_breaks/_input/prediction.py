"""New rows to predict from: their regressors and their regimes."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._common.messages import is_count, quoted
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats, Ints
from .columns import as_floats, as_frame
from .formula.design import design_columns, factor_codes
from .formula.factors import Code, Scope
from .formula.grammar import parse_formula
from .formula.learning import Recipe, frame_timeline
from .time.locate import regimes_of


def _from_formula(
    recipe: Recipe, names: tuple[str, ...], data: Any, outside: Any
) -> tuple[pd.DataFrame, pd.Index]:
    """The regressors in new data, NaN where a value or lag is missing, and their dates."""
    terms = parse_formula(recipe.formula).regressors
    codes = [Code(code) for code in factor_codes(terms)]
    if isinstance(data, pd.Series) and not any(data.name in code.names for code in codes):
        data = data.to_frame().T.infer_objects()  # one row
    elif isinstance(data, Mapping):
        data = {name: np.atleast_1d(v) if np.isscalar(v) else v for name, v in data.items()}
    frame, extras = as_frame(data)
    time = recipe.time if recipe.time in [*frame.columns, *frame.index.names] else None
    order = periods = np.arange(len(frame))
    if any(code.shifts for code in codes):
        timeline = frame_timeline(frame, time)
        order, periods = timeline.order, timeline.spacing.periods
    known = ChainMap(extras, recipe.borrowed, outside)
    scope = Scope(frame, order, periods, known)
    learnt = pd.DataFrame(recipe.memory)
    memory = Scope(learnt, np.arange(len(learnt)), np.arange(len(learnt)), known)
    factors = {code.text: scope.evaluate(code, memory) for code in codes}
    complete = np.ones(len(order), bool)
    for factor in factors.values():
        complete &= ~factor.missing
    rows = np.flatnonzero(complete)
    matrix = np.full((len(frame), len(names)), np.nan)
    if len(rows):
        columns = design_columns(terms, factors, rows, recipe.levels)[0]
        matrix[order[rows]] = np.column_stack([columns[name] for name in names])
    dates = pd.Index(frame[time]) if time in frame.columns else frame.index
    return pd.DataFrame(matrix, frame.index, list(names)), dates


def _columns(names: tuple[str, ...], exog: Any) -> tuple[Floats, pd.Index | None]:
    """Regressors by name where the names are there, and else by position."""
    if isinstance(exog, pd.Series):
        exog = exog.to_frame() if len(names) == 1 else exog.to_frame().T
    if isinstance(exog, Mapping) or hasattr(exog, "columns"):
        frame = as_frame(exog)[0].rename(columns=str)
        absent = [name for name in names if name not in frame]
        if not absent:
            frame = frame[list(names)]
        elif len(absent) < len(names):
            raise ValueError(f"exog lacks the columns {quoted(absent)}. Add them.")
        matrix, index = (
            np.column_stack([as_floats(str(n), c) for n, c in frame.items()]),
            frame.index,
        )
    else:
        matrix, index = np.array(exog, float, ndmin=1), None
        if matrix.ndim == 1:
            matrix = matrix[:, None] if len(names) == 1 else matrix[None]
    if matrix.shape[1:] != (len(names),):
        raise ValueError(
            f"exog has the shape {matrix.shape}; it needs the columns {quoted(names)}."
        )
    return matrix, index


def new_rows(
    sample: Sample,
    recipe: Recipe | None,
    breakpoints: Breakpoints,
    exog: Any,
    regime: Any,
    caller: Mapping[str, Any],
) -> tuple[Floats, Ints, pd.Index | None]:
    """The regressors, each row's regime from 0, and the index for the predictions."""
    dates = None
    if recipe is not None:
        exog, dates = _from_formula(recipe, sample.exog_names, exog, caller)
    matrix, index = _columns(sample.exog_names, exog)
    count = len(breakpoints) + 1
    if regime is None and breakpoints:
        return matrix, regimes_of(sample, breakpoints, index if dates is None else dates), index
    regime = 1 if regime is None else regime
    if not is_count(regime) or not 0 < abs(regime) <= count:
        raise ValueError(f"regime must be from 1 to {count}, or -1 for the last, not {regime!r}.")
    return matrix, np.full(len(matrix), regime - 1 if regime > 0 else count + regime), index
