"""A sample from a formula, and the same regressors from new data."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._common.arguments import DeclaredLags, Subset
from ..._common.messages import choice, suggestion
from ..._common.sample import Sample
from ..._common.types import Flags, Floats
from ..assemble import Draft, assemble, check_length
from ..columns import as_floats, as_frame
from ..time.timeline import (
    Timeline,
    build_timeline,
    complete_rows,
    refuse_flagged,
    shortened_notes,
    unused_date_notes,
)
from .design import Levels, design_columns, factor_codes, observed_levels
from .factors import Code, Factor, Scope, layered
from .grammar import parse_formula
from .operators import Categories


@dataclass(frozen=True, eq=False)
class Recipe:
    """What it takes to build a formula's regressors from new data."""

    formula: str
    time: Hashable | None
    levels: Levels
    terms: dict[str, list[str]]  # the columns of each term of the equation
    memory: dict[str, Floats]  # the columns from which transforms such as center learnt
    borrowed: dict[str, Any]  # the caller's names that the formula reads


def frame_timeline(frame: pd.DataFrame, time: Hashable | None) -> Timeline:
    if time is None or (time not in frame.columns and time == frame.index.name):
        labels = frame.index
    elif time in frame.columns:
        labels = pd.Index(frame[time])
    elif time in frame.index.names:
        labels = frame.index.get_level_values(time)
    else:
        raise ValueError(f"time={time!r} is no column. {suggestion(time, frame.columns)}")

    def is_empty(rows: Any) -> Flags:
        cells = frame.iloc[rows]
        blank = cells.astype(str).apply(lambda column: column.str.strip() == "")
        return (cells.isna() | blank).all(axis=1).to_numpy()

    return build_timeline(labels, is_empty, must_be_dates=time is not None)


def _chosen(frame: pd.DataFrame, timeline: Timeline, subset: Subset) -> Flags:
    """Which rows of the timeline ``subset`` selects, as ``data.loc`` would."""
    if subset is None:
        return np.ones(len(timeline.order), bool)
    if isinstance(subset, slice):
        use_labels = timeline.clock is None or timeline.labels.dtype.kind in "iuf"
        positions = pd.Series(timeline.order, timeline.labels if use_labels else timeline.clock)
    else:
        positions = pd.Series(np.arange(len(frame)), frame.index)
    try:
        return np.isin(timeline.order, positions.loc[subset])
    except (KeyError, IndexError, TypeError, pd.errors.IndexingError) as error:
        raise ValueError(
            f"subset does not fit the data ({error}). Give one boolean a row, labels of "
            "the index, or a slice of dates."
        ) from None


def _dependent(terms: list[Any], factors: Mapping[str, Factor]) -> tuple[str, Floats]:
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
    timeline = frame_timeline(frame, time)
    chosen = _chosen(frame, timeline, subset)
    scope = Scope(frame, timeline.order, timeline.spacing.periods, layered(extras, outside))
    codes = factor_codes([*terms.y, *terms.regressors, *terms.instruments])
    factors = {code: scope.evaluate(Code(code)) for code in codes}
    if missing != "drop":  # the rows that lags cost are no missing data
        flags = {name: column.isna().to_numpy() for name, column in scope.columns.items()}
        flags |= {code: f.missing for code, f in factors.items() if not f.code.shifts}
        flags = {name: rows & chosen for name, rows in flags.items()}
        refuse_flagged(timeline, flags, "missing (NaN)", "Fill it, or pass missing='drop'.")
    rows = complete_rows({code: f.missing for code, f in factors.items()}, chosen)
    notes = unused_date_notes(frame, timeline) if time is None else []
    present = np.all([chosen, *(column.notna() for column in scope.columns.values())], axis=0)
    notes += shortened_notes(timeline, rows, present)

    y_name, y = _dependent(terms.y, factors)
    levels = observed_levels(factors, rows)
    exog, exog_terms = design_columns(terms.regressors, factors, rows, levels)
    instrument, instrument_terms = design_columns(terms.instruments, factors, rows, levels)
    for name in np.atleast_1d([] if drop_cols is None else drop_cols).tolist():
        if name not in exog | instrument:
            raise ValueError(
                f"drop_cols: {name!r} is no column. {suggestion(name, exog | instrument)}"
            )
        exog.pop(name, None)
        instrument.pop(name, None)

    def variables(term: Any) -> set[str]:
        names = {name for factor in term.factors for name in factors[factor.code].code.names}
        return names & set(scope.columns)

    by_term = [*instrument_terms.items(), *exog_terms.items(), (terms.y[0], [y_name])]
    columns_of: dict[str, list[str]] = {}
    for term, names in by_term[:-1]:
        columns_of.setdefault(term.name(), []).extend(n for n in names if n in exog | instrument)
    draft = Draft(
        timeline,
        rows,
        {y_name: y[rows]},
        exog,
        instrument,
        declared_endogenous=[n for t in terms.endogenous for n in exog_terms.get(t, ())],
        terms=columns_of,
        built_from={name: variables(term) for term, names in by_term for name in names},
        notes=notes,
    )
    learning = {name for f in factors.values() if f.is_stateful for name in f.code.names}
    recipe = Recipe(
        formula,
        time,
        levels,
        {term.name(): [n for n in names if n in exog] for term, names in exog_terms.items()},
        {name: as_floats(name, c) for name, c in scope.columns.items() if name in learning},
        scope.borrowed,
    )
    return assemble(draft, lags, nonbreaking), recipe
