"""A formula's factors on all rows, before any row is dropped."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import patsy

from ..._common.limits import MAX_COLUMNS
from ..._common.types import Flags, Floats
from ..columns import as_floats, plain_column, refuse_numbers_as_text
from .code import Code
from .evaluation import Evaluator, Memory
from .missingness import Value
from .operators import Categories
from .scope import Scope

Kind = Literal["numbers", "categories"]


@dataclass(frozen=True, eq=False)
class Factor:
    """A factor's values in every row: floats, a column each, or categories."""

    code: Code
    values: Floats | Categories
    missing: Flags
    column_names: list[str] | None = None
    is_opaque: bool = False

    def cells(self) -> Floats:
        """One row of objects or floats for each row, to compare with another run's."""
        if isinstance(self.values, Categories):
            return self.values.data.astype(str).to_numpy(object)[:, None]
        return self.values.reshape(len(self.values), -1)


def evaluate_factor(code: Code, scope: Scope, memory: Memory, kind: Kind | None = None) -> Factor:
    """Without a ``kind``, this learns the factor: its kind, and its state into ``memory``."""
    if code.row_methods and scope.has_gaps:
        raise ValueError(
            f"{code.text!r} counts rows, so it would reach across the periods that are "
            "absent from the data. Use lag(), lead() or diff(), which count periods."
        )
    for name in sorted(code.names):
        with suppress(NameError):  # if it is needed, evaluation tells
            scope.lookup(name)
        if name in code.numeric and name in scope.columns and kind != "categories":
            refuse_numbers_as_text(name, scope.columns[name])
    evaluator = Evaluator(code, scope, memory, learning=kind is None)
    try:
        with np.errstate(all="ignore"):  # inf and NaN are reported with their dates
            value = evaluator.value(code.tree)
    except NameError as error:
        raise scope.unknown(error.name) from None
    except Exception as error:  # the user's own code may raise anything
        reason = error.message if isinstance(error, patsy.PatsyError) else error
        message = " ".join([f"Cannot evaluate {code.text!r}: {reason}", *code.notes])
        raise ValueError(message) from error
    if callable(value.data):  # a column that is absent, and a function of that name
        raise scope.unknown(code.text)
    return replace(_as_factor(code, value, scope.index, kind), is_opaque=evaluator.is_opaque)


def _as_factor(code: Code, value: Value, index: pd.Index, kind: Kind | None) -> Factor:
    coding = value.data if isinstance(value.data, Categories) else None
    data = coding.data if coding else value.data
    if np.ndim(data) not in (1, 2) or len(data) != len(index):
        raise ValueError(
            f"{code.text!r} must give one value for each of the {len(index)} rows, "
            f"but has the shape {np.shape(data)}. Make it a column of data."
        )
    if isinstance(data, pd.Series | pd.DataFrame) and not data.index.equals(index):
        if not data.index.equals(pd.RangeIndex(len(data))):
            raise ValueError(
                f"The index of {code.text!r} differs from the data's. Make it a column of data."
            )
    if np.ndim(data) == 2:
        floats = np.column_stack([as_floats(code.text, c) for _, c in pd.DataFrame(data).items()])
        missing = np.isnan(floats).any(axis=1) | value.hidden
        return Factor(code, floats, missing, code.column_names(data))
    column = plain_column(pd.Series(data))
    missing = column.isna().to_numpy() | value.hidden
    if coding:
        return Factor(code, replace(coding, data=column), missing)
    if kind == "numbers" or (kind is None and column.dtype.kind in "iufcmM"):
        numbers = column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column
        return Factor(code, as_floats(code.text, numbers), missing)
    if kind is None and column.nunique() > MAX_COLUMNS:
        raise ValueError(
            f"{code.text!r} holds {column.nunique()} different labels, such as "
            f"{column.dropna().iloc[0]!r}, and each would become a dummy. If they are "
            "numbers, convert them with pd.to_numeric."
        )
    return Factor(code, Categories(column), missing)
