"""A sample from arrays, lists, Series and DataFrames."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._common.arguments import DeclaredLags
from .._common.checking import choice
from .._common.limits import check_length, check_width
from .._common.messages import quoted
from .._common.sample import Sample
from .._common.types import Floats
from .assemble import Draft, assemble
from .columns import Columns, as_floats, as_frame, shared_index
from .complete import complete_rows
from .foreign import native
from .roles import Equation
from .time.closures import closed_rows
from .time.time_notes import closure_notes
from .time.timeline import build_timeline, refuse_flagged
from .unused import unused_rows


def _tabular(argument: str, value: Any) -> Any:
    if isinstance(value, pd.Series | pd.DataFrame):
        return native(value)
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return as_frame(value)[0]
    array = value if isinstance(value, np.ma.MaskedArray) else np.asarray(value)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{argument} must have one row an observation, in one or two dimensions, "
            f"not {array.ndim}."
        )
    return array


def named_columns(value: Any, prefix: str) -> Columns:
    """Float columns under their own names, or under names as statsmodels makes them."""
    if isinstance(value, pd.Series):
        value = value.to_numpy() if value.name is None else value.to_frame()
    check_width(1 if value.ndim == 1 else value.shape[1])
    if isinstance(value, pd.DataFrame):
        names = pd.Index([str(name) for name in value.columns])
        if names.has_duplicates:
            repeated = quoted(names[names.duplicated()].unique())
            raise ValueError(f"Several columns are named {repeated}. Drop or rename one.")
        return {name: as_floats(name, value.iloc[:, i]) for i, name in enumerate(names)}
    columns: Columns = {}
    for values in value.reshape(len(value), -1).T:
        number = len(columns) if "const" in columns else len(columns) + 1
        name = f"{prefix}{number}"
        floats = as_floats(name, values)
        known = floats[~np.isnan(floats)]
        constant = len(known) > 0 and known[0] != 0 and np.all(known == known[0])
        columns["const" if constant and "const" not in columns else name] = floats
    return columns


def _dependent(endog: Any) -> tuple[str, Floats]:
    columns = named_columns(endog, "y")
    if len(columns) != 1:
        raise ValueError(f"endog must be one column, not {len(columns)}.")
    name, values = columns.popitem()
    is_named = getattr(endog, "name", None) is not None or hasattr(endog, "columns")
    return name if is_named else "y", values


def _instruments(instrument: Any) -> Columns:
    """Frames made from arrays number their columns, so equal names mean nothing there."""
    columns = named_columns(instrument, "z")
    return {f"z{name}" if name.isdigit() else name: values for name, values in columns.items()}


def sample_from_arrays(
    endog: Any,
    exog: Any,
    instrument: Any,
    lags: DeclaredLags | None,
    nonbreaking: Sequence[str] | None,
    missing: str,
) -> Sample:
    missing = choice("missing", missing, ("none", "drop", "raise"))
    given = {"endog": endog, "exog": exog}
    if instrument is not None:
        given["instrument"] = instrument
    tables = {name: _tabular(name, value) for name, value in given.items()}
    index = shared_index(tables)
    check_length(len(index))
    if len(index) == 0:
        raise ValueError("The data have no rows.")
    y_name, y = _dependent(tables["endog"])
    x = named_columns(tables["exog"], "x")
    z = x if instrument is None else _instruments(tables["instrument"])

    absent = {name: np.zeros(len(index), bool) for name in [y_name, *x, *z]}
    for name, values in [(y_name, y), *x.items(), *z.items()]:
        absent[name] |= np.isnan(values)
    timeline = build_timeline(index, is_empty=absent[y_name].take)
    absent = {name: flags[timeline.order] for name, flags in absent.items()}
    if missing != "drop":
        refuse_flagged(timeline, absent, "missing (NaN)", "Fill it, or pass missing='drop'.")
    closed = closed_rows(timeline.time, absent[y_name])
    notes = closure_notes(timeline, closed)
    timeline = timeline.without(closed)
    absent = {name: flags[~closed] for name, flags in absent.items()}
    rows = complete_rows(absent, np.ones(len(timeline.order), bool), columns={})
    kept = timeline.order[rows]
    equation = Equation(
        y_name=y_name,
        y=y[kept],
        exog={name: values[kept] for name, values in x.items()},
        instrument={name: values[kept] for name, values in z.items()},
    )
    labelled = any(isinstance(table, pd.Series | pd.DataFrame) for table in tables.values())
    in_order = {name: values[timeline.order] for name, values in x.items()}
    unused = unused_rows(timeline.periods, rows, y[timeline.order], in_order)
    return assemble(Draft(equation, timeline, rows, unused, labelled, notes), lags, nonbreaking)
