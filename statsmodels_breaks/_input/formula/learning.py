"""A sample from a formula, with the recipe for the same regressors in new data."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from patsy import Term

from ..._common.arguments import DeclaredLags, Subset
from ..._common.limits import check_length
from ..._common.messages import choice
from ..._common.sample import Sample
from ..._common.types import Floats
from ..assemble import Draft, assemble
from ..columns import as_floats, as_frame
from ..complete import complete_rows
from ..foreign import native_subset
from ..names import find_name
from ..time.elapsed import elapsed, is_uneven
from ..time.subsets import select_rows
from ..time.time_notes import closure_notes, shortened_notes, unused_date_notes
from ..time.timeline import refuse_flagged
from .code import Code
from .design import design_columns, factor_codes, observed_levels
from .empty_rows import closed_rows_of
from .evaluation import Memory, is_plain
from .factors import Factor, evaluate_factor
from .grammar import parse_formula, power_notes
from .operators import Categories
from .recipe import Recipe
from .reproducing import is_contextual, take_witness
from .scope import Scope, layered
from .tail import take_tail


def _dependent(terms: list[Term], factors: Mapping[str, Factor]) -> tuple[str, Floats]:
    codes = factor_codes(terms)
    if len(codes) == len(terms) == 1:
        values = factors[codes[0]].values
        if isinstance(values, Categories):
            return codes[0], as_floats(codes[0], values.data)
        if values.size == len(values):
            return codes[0], values.ravel()
    raise ValueError("The left of ~ must be one variable. For a sum, write I(a + b).")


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
    missing = choice("missing", missing, ("drop", "raise", "none"))
    terms = parse_formula(formula)
    frame, extras = as_frame(data)
    check_length(len(frame))
    frame, timeline, chosen = select_rows(frame, time, native_subset(subset, data))
    codes = [Code(text) for text in factor_codes([*terms.y, *terms.regressors, *terms.instruments])]
    closed = np.zeros(len(chosen), bool)
    if missing == "drop" and codes:
        closed = closed_rows_of(codes, frame, timeline, time)
    closure = closure_notes(timeline, closed)
    timeline = timeline.without(closed)
    chosen = chosen[~closed]
    has_trend = any(code.trends for code in codes) and not callable(outside.get("trend"))
    passed = elapsed(timeline.time) if has_trend else timeline.periods
    trend_by_time = has_trend and (
        is_uneven(timeline.time) or not np.array_equal(passed, timeline.periods)
    )
    scope = Scope(frame, timeline.order, timeline.periods, layered(extras, outside), passed)
    memory = Memory()
    factors = {code.text: evaluate_factor(code, scope, memory) for code in codes}
    absent = {name: column.isna().to_numpy() for name, column in scope.columns.items()}
    if missing != "drop":  # the rows that lags cost are no missing data
        flags = absent | {code: f.missing for code, f in factors.items() if not f.code.shifts}
        flags = {name: rows & chosen for name, rows in flags.items()}
        refuse_flagged(timeline, flags, "missing (NaN)", "Fill it, or pass missing='drop'.")
    rows = complete_rows({code: f.missing for code, f in factors.items()}, chosen, absent)
    notes = [*power_notes(formula), *(note for f in factors.values() for note in f.code.notes)]
    notes += closure
    notes += unused_date_notes(frame, timeline) if time is None else []
    notes += shortened_notes(timeline, rows, ~np.any([~chosen, *absent.values()], axis=0))

    y_name, y = _dependent(terms.y, factors)
    levels = observed_levels(factors, rows)
    exog, exog_terms, codings = design_columns(terms.regressors, factors, rows, levels)
    instrument, instrument_terms, _ = design_columns(terms.instruments, factors, rows, levels)
    for given in np.atleast_1d([] if drop_cols is None else drop_cols).tolist():
        name = find_name("drop_cols", given, exog | instrument, "column")
        exog.pop(name, None)
        instrument.pop(name, None)

    def variables(term: Term, shifted: bool = True) -> set[str]:
        parts = [factors[factor.code].code for factor in term.factors]
        names = {name for code in parts if shifted or not code.shifts for name in code.names}
        return names.intersection(scope.columns)

    def numeric_part(term: Term) -> set[str]:
        return {factor.code for factor in term.factors} - set(levels)

    by_term = [*instrument_terms.items(), *exog_terms.items(), (terms.y[0], [y_name])]
    columns_of: dict[str, list[str]] = {}
    for term, names in by_term[:-1]:
        columns_of.setdefault(term.name(), []).extend(n for n in names if n in exog | instrument)
    instrumented = [numeric_part(term) for term in instrument_terms]
    draft = Draft(
        timeline,
        rows,
        {y_name: y[rows]},
        exog,
        instrument,
        declared_endogenous=[n for t in terms.endogenous for n in exog_terms.get(t, ())],
        recoded=[
            n for t, names in exog_terms.items() if numeric_part(t) in instrumented for n in names
        ],
        terms=columns_of,
        built_from={name: variables(term) for term, names in by_term for name in names},
        current={name: variables(term, False) for term, names in by_term for name in names},
        notes=notes,
        has_trend=has_trend,
    )
    predictors = [factors[code] for code in factor_codes(terms.regressors)]
    read = set().union(*(factor.code.names for factor in predictors))
    borrowed = {
        name: value
        for name, value in scope.borrowed.items()
        if name in read or (name in factors[y_name].code.names and callable(value))
    }
    contextual = [f.code.text for f in predictors if is_contextual(f, scope, memory)]
    sample = assemble(draft, lags, nonbreaking)
    tail = take_tail([factors[y_name], *predictors], y, scope, chosen, rows, bool(contextual))
    for column in sample.pinned:  # the user says that it is no lag
        tail.lags.pop(sample.instrument_names[column], None)
    recipe = Recipe(
        formula=formula,
        time_column=time,
        time=timeline.time,
        levels=levels,
        terms={t.name(): [n for n in names if n in exog] for t, names in exog_terms.items()},
        codings=codings,
        columns=sorted(read.intersection(scope.columns)),
        outside=sorted(borrowed),
        borrowed={n: copy.deepcopy(v) if is_plain(v) else v for n, v in borrowed.items()},
        memory=memory,
        contextual=contextual,
        witness=take_witness(predictors, scope, memory),
        learnt_from={},
        tail=tail,
        other_columns=[str(name) for name in frame.columns if str(name) not in read],
        trend_by_time=trend_by_time,
        skips_closed=bool(closed.any()),
    )
    return sample, recipe
