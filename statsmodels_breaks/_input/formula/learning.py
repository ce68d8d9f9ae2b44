"""A sample from a formula, with the recipe for the same regressors in new data."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.arguments import DeclaredLags, Subset
from ..._common.checking import choice
from ..._common.limits import check_length
from ..._common.sample import Sample
from ..._common.types import Flags, Ints
from ..assemble import Draft, assemble
from ..columns import as_frame
from ..complete import complete_rows
from ..foreign import native_subset
from ..time.elapsed import elapsed, is_uneven
from ..time.subsets import select_rows
from ..time.time_notes import closure_notes, shortened_notes, unused_date_notes
from ..time.timeline import Timeline, refuse_flagged
from ..unused import unused_rows
from .code import Code
from .empty_rows import closed_rows_of
from .evaluation import is_plain
from .grammar import parse_formula, power_notes
from .operators import by_period
from .recipe import Recipe
from .reproducing import is_contextual, take_witness
from .scope import Scope, layered
from .tail import take_tail
from .to_columns import Coding, EvaluatedFormula, as_dependent, codes_of


@dataclass(frozen=True, eq=False)
class _Rows:
    """The data that a formula is computed on, and its time."""

    frame: pd.DataFrame
    time_column: Hashable | None
    timeline: Timeline
    chosen: Flags  # by subset
    closure_notes: list[str]  # none unless empty rows were left out as closed


def _read_rows(
    frame: pd.DataFrame, codes: list[Code], time: Hashable | None, subset: Subset, may_drop: bool
) -> _Rows:
    frame, timeline, chosen = select_rows(frame, time, subset)
    closed = np.zeros(len(chosen), bool)
    if may_drop and codes:
        closed = closed_rows_of(codes, frame, timeline, time)
    notes = closure_notes(timeline, closed)
    return _Rows(frame, time, timeline.without(closed), chosen[~closed], notes)


def _refuse_missing(evaluated: EvaluatedFormula, data: _Rows) -> None:
    """The rows that lags cost are no missing data."""
    unshifted = {text: f.missing for text, f in evaluated.factors.items() if not f.code.shifts}
    flags = {n: rows & data.chosen for n, rows in (evaluated.missing_inputs | unshifted).items()}
    refuse_flagged(data.timeline, flags, "missing (NaN)", "Fill it, or pass missing='drop'.")


def _notes(formula: str, evaluated: EvaluatedFormula, data: _Rows, rows: Ints) -> list[str]:
    notes = power_notes(formula)
    for factor in evaluated.factors.values():
        notes += factor.code.notes
    notes += data.closure_notes
    if data.time_column is None:
        notes += unused_date_notes(data.frame, data.timeline)
    observed = ~np.any([~data.chosen, *evaluated.missing_inputs.values()], axis=0)
    return notes + shortened_notes(data.timeline, rows, observed)


def _learn_recipe(
    formula: str,
    evaluated: EvaluatedFormula,
    coding: Coding,
    data: _Rows,
    rows: Ints,
    trend_by_time: bool,
) -> Recipe:
    scope = evaluated.scope
    memory = evaluated.memory
    predictors = evaluated.predictors
    periods = data.timeline.periods
    read = set().union(*(factor.code.names for factor in predictors))
    borrowed = {
        name: value
        for name, value in scope.borrowed.items()
        if name in read or (name in evaluated.left.code.names and callable(value))
    }
    contextual = [f.code.text for f in predictors if is_contextual(f, scope, memory)]
    tail = take_tail(
        evaluated.left,
        predictors,
        scope,
        periods=periods,
        chosen=data.chosen,
        sample_rows=rows,
        whole=bool(contextual),
    )
    return Recipe(
        formula=formula,
        time_column=data.time_column,
        time=data.timeline.time,
        levels=coding.levels,
        terms=coding.terms,
        codings=coding.contrasts,
        columns=sorted(read.intersection(scope.columns)),
        outside=sorted(borrowed),
        borrowed={n: copy.deepcopy(v) if is_plain(v) else v for n, v in borrowed.items()},
        memory=memory,
        contextual=contextual,
        witness=take_witness(predictors, scope, memory, periods),
        tail=tail,
        other_columns=[str(name) for name in data.frame.columns if str(name) not in read],
        trend_by_time=trend_by_time,
        skips_closed=bool(data.closure_notes),
    )


def sample_from_formula(
    formula: str,
    data: Any,
    outside: Mapping[str, object],
    *,
    subset: Subset,
    drop_cols: Sequence[str] | None,
    time: Hashable | None,
    lags: DeclaredLags | None,
    nonbreaking: Sequence[str] | None,
    missing: str,
) -> tuple[Sample, Recipe]:
    may_drop = choice("missing", missing, ("drop", "raise", "none")) == "drop"
    terms = parse_formula(formula)
    frame, extras = as_frame(data)
    check_length(len(frame))
    codes = codes_of(terms)
    dated = _read_rows(frame, codes, time, native_subset(subset, data), may_drop)
    timeline = dated.timeline

    has_trend = any(code.trends for code in codes) and not callable(outside.get("trend"))
    passed = elapsed(timeline.time) if has_trend else timeline.periods
    trend_by_time = has_trend and (
        is_uneven(timeline.time) or not np.array_equal(passed, timeline.periods)
    )
    scope = Scope(
        dated.frame,
        timeline.order,
        layered(extras, outside),
        rows_before=by_period(timeline.periods),
        elapsed=passed,
    )
    evaluated = EvaluatedFormula(terms, scope)
    if not may_drop:
        _refuse_missing(evaluated, dated)
    rows = complete_rows(evaluated.missing_factors, dated.chosen, evaluated.missing_inputs)
    notes = _notes(formula, evaluated, dated, rows)
    equation, coding = evaluated.columns(rows, drop_cols)

    plain = {n: v for n, v in evaluated.plain_variables.items() if n in equation.exog}
    unused = unused_rows(timeline.periods, rows, as_dependent(evaluated.left), plain)
    draft = Draft(equation, timeline, rows, unused, notes=notes, has_trend=has_trend)
    sample = assemble(draft, lags, nonbreaking)
    recipe = _learn_recipe(formula, evaluated, coding, dated, rows, trend_by_time)
    assert recipe.tail is not None
    for column in sample.pinned:  # the user says that it is no lag
        recipe.tail.lags.pop(sample.instrument_names[column], None)
    return sample, recipe
