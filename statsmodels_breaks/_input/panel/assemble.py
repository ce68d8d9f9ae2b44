"""A panel's sample from a formula and a long frame."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._common.limits import check_width
from ..._common.messages import plural, warn
from ..._common.panel_sample import PanelSample, check_cells, check_slopes
from ..._common.sample import Sample
from ..._common.types import Flags, Ints
from ..columns import Columns, as_frame, as_matrix
from ..complete import complete_rows
from ..foreign import native_subset
from ..formula.code import Code
from ..formula.grammar import parse_formula, power_notes
from ..formula.scope import Scope, layered
from ..formula.to_columns import EvaluatedFormula, codes_of
from ..roles import Equation, Roles, assign_roles
from ..time.elapsed import elapsed
from ..time.time_notes import gap_notes
from ..time.timeline import Timeline
from . import checks
from .effects import read_effects, without_effects
from .extras import column_of, read_clusters, read_subset, read_weights
from .layout import Layout, read_layout
from .own_lags import own_lags


def _with_levels(frame: pd.DataFrame, codes: list[Code]) -> pd.DataFrame:
    """The levels of the index that the formula reads, as columns."""
    read = set().union(*(code.names for code in codes)) - set(frame.columns)
    levels = {n: frame.index.get_level_values(n) for n in frame.index.names if n in read}
    return frame.assign(**levels) if levels else frame


def _present(codes: Ints, count: int) -> Flags:
    return np.bincount(codes, minlength=count) > 0


def _renumbered(codes: Ints, present: Flags) -> Ints:
    return (np.cumsum(present) - 1)[codes]


def _unabsorbed(columns: Columns, effects: tuple[str, ...]) -> Columns:
    """Time effects leave no constant to estimate."""
    if "time" not in effects:
        return columns
    return {name: values for name, values in columns.items() if name != "Intercept"}


def _check_shape(n_entities: int, n_periods: int, nobs: int, equation: Equation) -> None:
    if n_entities == 1:
        raise ValueError("The sample has one entity, so it is a time series. Use IVBreakModel.")
    if n_periods == 1:
        raise ValueError(
            "The sample has one period, and a break needs two. Check the time column, the lags "
            "and the missing values."
        )
    width = max(len(equation.exog), len(equation.instrument))
    check_width(width)
    if nobs <= width:
        raise ValueError(
            f"The sample has {plural(nobs, 'complete observation')} for {width} regressors or "
            "instruments. Use more observations or fewer columns."
        )
    check_cells(n_entities, n_periods, 1 + len(equation.exog | equation.instrument))


def _outline(
    equation: Equation,
    roles: Roles,
    effects: tuple[str, ...],
    layout: Layout,
    dates: Ints,
    notes: list[str],
) -> Sample:
    exog = list(_unabsorbed(equation.exog, effects))
    instruments = list(_unabsorbed(roles.instrument, effects))
    breaking = [name for name in exog if name not in roles.nonbreaking]
    checks.check_something_breaks(breaking, "time" in effects)
    check_slopes(len(dates), len(breaking))
    timeline = Timeline(np.arange(len(layout.time)), layout.time)
    return Sample(
        y=np.empty(0),
        exog=np.empty((0, len(exog))),
        instrument=np.empty((0, len(instruments))),
        y_name=equation.y_name,
        exog_names=tuple(exog),
        instrument_names=tuple(instruments),
        instrument_of=tuple(instruments.index(n) if n in instruments else -1 for n in exog),
        time=layout.time[dates],
        periods=layout.time.periods[dates],
        nonbreaking=tuple(name for name in roles.nonbreaking if name in exog + instruments),
        notes=(*notes, *gap_notes(timeline, dates), *roles.notes),
    )


def panel_from_formula(
    formula: str,
    data: Any,
    outside: Mapping[str, object],
    *,
    entity: Hashable | None,
    time: Hashable | None,
    effects: str | Sequence[str] | None,
    nonbreaking: Sequence[str] | None,
    weights: Any,
    cluster: Any,
    subset: Any,
) -> PanelSample:
    terms = parse_formula(formula)
    kinds = read_effects(effects, terms)
    terms = without_effects(terms)
    codes = codes_of(terms)
    for code in codes:
        checks.refuse_row_methods(code)
    frame, extras = as_frame(data)
    layout = read_layout(frame, entity, time)
    passed = elapsed(layout.time)
    scope = Scope(
        _with_levels(frame, codes),
        layout.order,
        layered(extras, outside),
        rows_before=layout.rows_before,
        elapsed=passed[layout.period],
    )
    evaluated = EvaluatedFormula(terms, scope)
    chosen = read_subset(frame, native_subset(subset, data), layout)
    rows = complete_rows(evaluated.missing_factors, chosen, columns={})
    equation, _ = evaluated.columns(rows)

    has_entity = _present(layout.entity[rows], len(layout.entities))
    has_period = _present(layout.period[rows], len(layout.time))
    dates = np.flatnonzero(has_period)
    checks.check_something_breaks(list(_unabsorbed(equation.exog, kinds)), "time" in kinds)
    _check_shape(int(has_entity.sum()), len(dates), len(rows), equation)
    checks.check_values(equation, layout, rows)
    roles = assign_roles(equation, nonbreaking)
    checks.check_instruments_break(equation, roles)
    notes = [*power_notes(formula), *(note for code in codes for note in code.notes)]
    outline = _outline(equation, roles, kinds, layout, dates, notes)

    entities = layout.entities[has_entity]
    weighing = None if weights is None else column_of(frame, "weights", weights)
    grouping = None if cluster is None else column_of(frame, "cluster", cluster)
    cluster_name = entities.name if grouping is None else grouping.name
    sample = PanelSample(
        outline=outline,
        y=equation.y,
        exog=as_matrix(_unabsorbed(equation.exog, kinds)),
        instrument=as_matrix(_unabsorbed(roles.instrument, kinds)),
        entity=_renumbered(layout.entity[rows], has_entity),
        period=_renumbered(layout.period[rows], has_period),
        entities=entities,
        elapsed=passed[dates] - passed[dates[0]],
        effects=kinds,
        weights=None if weighing is None else read_weights(weighing, layout, rows),
        weights_name=None if weighing is None else str(weighing.name),
        clusters=None if grouping is None else read_clusters(grouping, layout, rows),
        cluster_name="entity" if cluster_name is None else str(cluster_name),
        own_lags=own_lags(equation, roles, layout, rows),
        n_dropped=int(chosen.sum()) - len(rows),
    )
    warn(*outline.notes)
    return sample
